"""Whether samples are those of the target, and what is wrong with the picture."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, compress, xyz_to_lab
from iccgen.devices.input.curves import USUAL_ENCODINGS
from iccgen.devices.input.fitting import best_matrix_model
from iccgen.devices.input.matrix import MatrixModel
from iccgen.targets.reference import Target
from iccgen.targets.sampling import Samples


class _Tuning(NamedTuple):
    """Set by hand on rendered and real pictures."""

    clipped_share: float = 0.3
    fewest_sound: int = 12
    wrong_error: float = 12.0
    most_wrong: float = 0.1
    """A placement is wrong if more than this share of the patches, and more than three, miss by
    that ΔE00 or are uneven."""
    uneven_step: float = 3.5
    uneven_deviations: float = 4.0
    uneven_parts: int = 2
    """A patch is uneven if so many of its parts differ by this L* and so much of their noise."""
    glare_step: float = 5.0
    glare_medians: float = 4.0
    """A patch has glare if it is lighter than predicted by this L*, and by so many medians."""
    veil: float = 0.02
    """As a share of white: more light than this on every patch is glare too."""
    falloff: float = 0.1
    falloff_deviations: float = 4.0
    """Light is uneven if it varies by this share, and by so many standard errors."""
    darkest_judged: float = 0.08
    """In Y. Darker patches say little of the light."""


_TUNING = _Tuning()
_NAMED = 8


@dataclass(frozen=True, eq=False)
class Judgement:
    is_placed: bool
    is_suspect: Array
    warnings: tuple[str, ...]
    model: MatrixModel


def _listed(names: Array) -> str:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return ", ".join(names[:_NAMED]) + more


def _is_uneven(samples: Samples, model: MatrixModel) -> Array:
    def lightness(rgb: Array) -> Array:
        light = model.curves.light(rgb.reshape(-1, 3)) / model.white
        return 116 * compress(light).reshape(rgb.shape)

    rgb = samples.rgb[:, None]
    differs = abs(lightness(samples.parts) - lightness(rgb)) > _TUNING.uneven_step
    differs &= abs(samples.parts - rgb) > _TUNING.uneven_deviations * samples.doubt[:, None]
    return np.asarray(differs.any(axis=2).sum(axis=1) >= _TUNING.uneven_parts)


def _robust_regression(design: Array, values: Array) -> tuple[Array, Array]:
    """The coefficients, and their covariance."""
    weights = np.ones(len(values))
    for _ in range(6):
        inverse = np.linalg.pinv(design.T @ (design * weights[:, None]))
        found = inverse @ design.T @ (values * weights)
        misses = design @ found - values
        scale = 1.4826 * np.median(abs(misses)) + 1e-4
        weights = 1 / np.maximum(abs(misses) / (2 * scale), 1)
    return found, inverse * scale**2 * len(values) / max(len(values) - design.shape[1], 1)


def _falloff(centres: Array, xyz: Array, predicted: Array) -> float:
    """By what share the light varies over the target. Zero if that may be the model's own error."""
    lit = (xyz[:, 1] > _TUNING.darkest_judged) & (predicted[:, 1] > 0)
    places = (centres[lit] - centres.mean(axis=0)) / np.ptp(centres, axis=0).max()
    field = np.column_stack([places, (places**2).sum(axis=1)])
    lab = xyz_to_lab(xyz[lit]) / 100
    design = np.column_stack([field, lab, lab[:, 0] ** 2, np.ones(len(lab))])
    if len(design) < 2 * design.shape[1] - 2:
        return 0.0
    found, covariance = _robust_regression(design, np.log(predicted[lit, 1] / xyz[lit, 1]))
    levels = field @ found[:3]
    across = field[levels.argmax()] - field[levels.argmin()]
    doubt = np.sqrt(across @ covariance[:3, :3] @ across)
    is_sure = np.ptp(levels) > _TUNING.falloff_deviations * doubt
    return float(1 - np.exp(-np.ptp(levels))) if is_sure else 0.0


def _veil(rgb: Array, xyz: Array) -> float:
    """The light that every patch has on top of its own, under the encoding that fits best."""
    design, found = np.column_stack([xyz / D50, np.ones(len(xyz))]), []
    for transfer in USUAL_ENCODINGS.values():
        light = transfer.to_light(rgb[:, 1])
        weights = 1 / (xyz[:, 1] + 0.05)
        fitted = _robust_regression(design * weights[:, None], light * weights)[0]
        white = max(fitted.sum(), 1e-9)
        misfit = np.mean(abs(design @ fitted - light) * weights)
        found.append((misfit / white, fitted[3] / white))
    return float(min(found)[1])


def judge(target: Target, centres: Array, samples: Samples) -> Judgement:
    rgb, lab, names = samples.rgb, target.lab, target.names
    clipped = samples.clipped > _TUNING.clipped_share
    sound = ~clipped if (~clipped).sum() >= _TUNING.fewest_sound else np.ones(len(rgb), bool)
    model = best_matrix_model(rgb[sound].clip(1e-4), lab[sound], exposure_varies=False)
    predicted = model.xyz(rgb)
    predicted_lab = xyz_to_lab(predicted)
    uneven = sound & _is_uneven(samples, model)
    wrong = sound & (delta_e_2000(predicted_lab, lab) > _TUNING.wrong_error)
    is_placed = (wrong | uneven).sum() <= max(_TUNING.most_wrong * len(rgb), 3)
    lighter = predicted_lab[:, 0] - lab[:, 0]
    glare = lighter > max(_TUNING.glare_step, _TUNING.glare_medians * np.median(abs(lighter)))
    found = {
        "Clipped at an end of the scale: {}. Change the exposure.": clipped,
        "Too light, as from glare: {}. Light the target from the side.": glare & ~clipped,
        "Uneven, as from dirt, glare or an edge: {}.": uneven & ~glare,
        "Unlike their reference colours: {}.": wrong & ~(glare | uneven),
    }
    warnings = [text.format(_listed(names[rows])) for text, rows in found.items() if rows.any()]
    if (falloff := _falloff(centres[sound], target.xyz[sound], predicted[sound])) > _TUNING.falloff:
        warnings.append(
            f"The light is uneven: {falloff:.0%} less at one end. Light it from both sides."
        )
    if (veil := _veil(rgb[sound], target.xyz[sound])) > _TUNING.veil:
        warnings.append(
            f"Dark patches are too light by {veil:.0%} of white, as from glare or a tone curve. "
            "Shade the lens, and keep light walls out of the target's reflection."
        )
    return Judgement(bool(is_placed), clipped | glare | uneven | wrong, tuple(warnings), model)
