"""Black generation: how much black ink each colour gets, and the darkest black."""

from typing import NamedTuple

import numpy as np

from iccgen.base.sampling import neighbour_mean
from iccgen.base.types import Array
from iccgen.color.device_types import BLACK_INK
from iccgen.devices.inks.settings import BlackGeneration
from iccgen.devices.inverse.sampled import SampledDevice, Solution


class _Tuning(NamedTuple):
    """Set by hand on the bench presses, for a deep black and smooth plates."""

    nearly_neutral: float = 2.3
    """The most chroma that black may have: about one just noticeable difference."""
    tint_weights: tuple[float, ...] = (0.6, 1.0, 2.0, 4.0, 8.0)
    """Of a*² and b*² against L*², tried in turn until black is that neutral."""
    black_starts: int = 48
    overshoot: float = 4.0
    """The search starts from so many dark samples, and aims this far below them in L*."""
    latest_power: float = 2.5
    """Black rises with this power of darkness at an amount of 0, and at once at 100."""
    least_reach: float = 10.0
    half_width_reach: float = 45.0
    """In chroma, where black has fallen to 1/e: at a width of 0, and how much more at 50."""
    extreme_pull: float = 40.0
    """In ΔE00² per full scale: draws black to its least or its most."""
    room: float = 4.0
    """Black stays under so many times what is asked for and what is needed."""
    smoothing_passes: int = 40
    faithfulness: float = 0.06
    """How hard each pass pulls back to the black curve. Less spreads forced black more widely."""
    heavy_power: int = 6
    """That pull rises to 1 with this power of the amount."""


_TUNING = _Tuning()


def darkest_neutral(device: SampledDevice) -> Array:
    """The inks of the darkest colour within the limits that is close to neutral."""
    lightness = device.coarse_samples.lab[:, 0]
    darkest = np.argsort(lightness, kind="stable")[: _TUNING.black_starts]
    starts = device.coarse_samples.linearised[darkest]
    target = np.tile([lightness.min() - _TUNING.overshoot, 0, 0], (len(starts), 1))
    for tint_weight in _TUNING.tint_weights:
        weights = np.array([1.0, tint_weight, tint_weight])
        metrics = np.tile(np.diag(weights), (len(starts), 1, 1))
        found = device.solve(starts, target, metrics, np.ones(len(starts)), steps=60)
        best = np.argmin((found.lab - target) ** 2 @ weights)
        if np.hypot(*found.lab[best, 1:]) <= _TUNING.nearly_neutral:
            break
    return np.asarray(found.linearised[best])


def black_curve(device: SampledDevice, lab: Array, settings: BlackGeneration) -> Array:
    """The black that the settings ask for, whether or not the colour can be made with it."""
    ramp = np.zeros((33, 4))
    ramp[:, BLACK_INK] = np.linspace(0, device.limits.tops[BLACK_INK], len(ramp))
    ramp_lightness = np.minimum.accumulate(device.at(ramp).lab[:, 0])
    black_alone = np.interp(-lab[..., 0], -ramp_lightness, ramp[:, BLACK_INK])
    darkness = (100 - lab[..., 0]) / (100 - device.coarse_samples.lab[:, 0].min())
    start = settings.start / 100
    power = _TUNING.latest_power * (1 - settings.amount / 100)
    share = np.clip((darkness - start) / (1 - start), 0, 1) ** power
    widening = _TUNING.half_width_reach * settings.width / max(100 - settings.width, 1e-3)
    reach = _TUNING.least_reach + widening
    falloff = np.exp(-(lab[..., 1] ** 2 + lab[..., 2] ** 2) / reach**2)
    return np.asarray(black_alone * share * falloff * (darkness > start))


def _extreme_black(device: SampledDevice, start: Solution, metrics: Array, end: float) -> Array:
    """The least (`end` 0) or most (`end` 1) black that each colour can be printed with."""
    # A firm pull gets round the curve of equal colour quickly; a faint one then restores it.
    blacks = np.full(len(metrics), float(end))
    # Heavy ink may fold over, so the way to the most black starts from half the ink.
    first = start.linearised * (1 - 0.5 * end)
    pulled = device.solve(
        first, start.lab, metrics, blacks, black_pull=_TUNING.extreme_pull, steps=10
    )
    restored = device.solve(pulled.linearised, start.lab, metrics, blacks, steps=6)
    return restored.linearised[:, BLACK_INK]


def black_field(
    device: SampledDevice, lab: Array, nearest: Solution, metrics: Array, settings: BlackGeneration
) -> Array:
    """The black for each node of a Lab lattice, given each node's nearest printable colour.

    A colour can be printed with any black between a least and a most. Merely clamping the black
    curve to those would put creases in the plates. Instead the field is stretched like a membrane
    between them, so it bends early towards the black that saturated and dark colours need.
    """
    shape = lab.shape[:-1]
    least, most = (_extreme_black(device, nearest, metrics, end).reshape(shape) for end in (0, 1))
    wanted = black_curve(device, nearest.lab.reshape(lab.shape), settings)
    room = _TUNING.room * (wanted + least)  # none where none is asked
    most = np.maximum(np.minimum(most, room), least)
    field = np.clip(wanted, least, most)
    # Heavy black generation lives on the upper bound, and smoothing would pull it off.
    heaviness = (settings.amount / 100) ** _TUNING.heavy_power
    pull = _TUNING.faithfulness + (1 - _TUNING.faithfulness) * heaviness
    for _ in range(_TUNING.smoothing_passes):
        field = np.clip((1 - pull) * neighbour_mean(field) + pull * wanted, least, most)
    return np.asarray(field)
