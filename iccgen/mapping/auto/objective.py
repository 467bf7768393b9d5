"""The cost of a compression, over a lattice of source colours. It is the sum of:

| term | for each | is |
|---|---|---|
| closeness | colour | √(ΔE00² + 1) from its target |
| hue | colour | (hue_weight + blue_weight · blueness) · (change of IPT hue, in ΔE00)² |
| contrast | pair of neighbours | contrast_weight · max(1 − ΔE00 / wanted ΔE00, 0)² |
| radial contrast | clipped colour | see `radial_contrast` |
| smoothness | three in a line | smoothness · (second difference beyond the source's own)² |

Only its gradient is computed.
"""

import itertools
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import kernel
from iccgen.base.quads import load, padded, store
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.color.metric import de2000_tensors, perceived_hues
from iccgen.devices.standard import standard_device
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.auto.hue import blueness, hue_scale, with_realisable_chroma
from iccgen.mapping.auto.radial_contrast import RadialContrast
from iccgen.mapping.black_point import BlackPointMapping


class _Tuning(NamedTuple):
    """Set by hand on the bench charts. Weights are relative to one ΔE00 of mean error."""

    lattice_side: int = 17
    """Time grows with its cube."""
    hue_weight: float = 0.03
    blue_weight: float = 2
    """More keeps hue truer, and loses chroma."""
    most_hue_leeway: float = 4.0
    """In degrees: see `Objective.accept_hues`."""
    contrast_weight: float = 8.0
    """More keeps detail in saturated areas, and moves colours further."""
    run_weights: tuple[float, float, float] = 1 / 13, 0.5, 4.0
    """Of a pair or triple inside the source, on a face, and on an edge. Inside, 13 directions
    share one unit; gradients of saturated colours suffer most, so they count more."""
    radial_share: float = 0.25
    """The contrast wanted in the direction of compression, as a share of that in others."""
    lift_radius: float = 25.0
    """In chroma: where a colour's target follows half of the greys' lift towards black."""
    metric_interval: int = 10
    """In steps. The local ΔE00 metrics change slowly, and are costly to renew."""


_TUNING = _Tuning()
_SIDE = _TUNING.lattice_side


@dataclass(frozen=True)
class IntentWeights:
    """What sets the intents apart. Set by hand, like the rest."""

    chroma_gain: float
    """The target's chroma over the original's."""
    lightness_weight: float
    """Of ΔL*² in the closeness term."""
    detail: float
    """Scales the share of each colour difference that should survive."""
    smoothness: float
    """The weight of squared second differences in Lab."""
    steps: int
    """Of the descent."""


PERCEPTUAL = IntentWeights(
    chroma_gain=1.0, lightness_weight=1.0, detail=1.0, smoothness=0.05, steps=60
)
SATURATION = IntentWeights(
    chroma_gain=1.3, lightness_weight=0.3, detail=0.4, smoothness=0.25, steps=50
)


def source_lattice(source: Gamut) -> Array:
    """The source's colours on a lattice of its device values, or on sRGB's stretched to fit it."""
    cube = unit_lattice(_SIDE, 3).reshape(-1, 3)
    if source.device and source.device.colour_space.is_trichromatic:
        return source.device.to_relative_lab(cube)
    srgb, centre = standard_device("srgb"), source.vertices.mean(axis=0)
    depth = 2 * abs(cube - 0.5).max(axis=1, keepdims=True)
    rim = srgb.to_relative_lab(0.5 + (cube - 0.5) / np.maximum(depth, 1e-9)) - srgb.to_relative_lab(
        [0.5] * 3
    )
    rim[depth[:, 0] == 0] = 1, 0, 0
    reach = source.ray(np.tile(centre, (len(rim), 1)), rim, last=True)
    return np.asarray(centre + depth * rim * np.where(np.isfinite(reach), reach, 0)[:, None])


@cache
def _runs(length: int) -> tuple[Array, Array]:
    """Indices of each straight run of this many lattice points, and how much each run counts."""
    points, strides = np.indices([_SIDE] * 3).reshape(3, -1).T, np.array([_SIDE**2, _SIDE, 1])
    runs, weights = [], []
    for direction in (
        np.array(d) for d in itertools.product((-1, 0, 1), repeat=3) if d > (0, 0, 0)
    ):
        end = points + (length - 1) * direction
        starts = points[((end >= 0) & (end < _SIDE)).all(axis=1)]
        runs.append((starts @ strides)[:, None] + np.arange(length) * (strides @ direction))
        faces = ((starts % (_SIDE - 1) == 0) & (direction == 0)).sum(axis=1)
        weights.append(np.take(_TUNING.run_weights, faces))
    return np.concatenate(runs).astype(np.uint32), np.concatenate(weights)


@kernel
def _add_contrast_gradient(
    pairs: Array, weights: Array, wanted: Array, lab: Array, tensors: Array, gradient: Array
) -> None:
    """Add the gradient of Σ weight · (1 − distance / wanted)² over pairs that are too close."""
    for row in range(len(pairs)):
        i, j = pairs[row, 0], pairs[row, 1]
        dl, da, db = lab[j, 0] - lab[i, 0], lab[j, 1] - lab[i, 1], lab[j, 2] - lab[i, 2]
        cross = tensors[i, 1, 2] + tensors[j, 1, 2]
        ml = 0.5 * (tensors[i, 0, 0] + tensors[j, 0, 0]) * dl
        ma = 0.5 * ((tensors[i, 1, 1] + tensors[j, 1, 1]) * da + cross * db)
        mb = 0.5 * ((tensors[i, 2, 2] + tensors[j, 2, 2]) * db + cross * da)
        squared = ml * dl + ma * da + mb * db + 1e-4
        if squared < wanted[row] ** 2:
            distance = np.sqrt(squared)
            push = 2.0 * weights[row] * (1.0 - distance / wanted[row]) / (wanted[row] * distance)
            for c, amount in enumerate((ml, ma, mb)):
                gradient[i, c] += push * amount
                gradient[j, c] -= push * amount


@kernel
def _add_bending_gradient(
    triples: Array, weights: Array, slack: Array, values: Array, gradient: Array
) -> None:
    """Add the gradient of Σ weight · (length of the second difference beyond its slack)²."""
    for row in range(len(triples)):
        i, j, k = triples[row, 0], triples[row, 1], triples[row, 2]
        bend = load(values, i) - load(values, j) * 2 + load(values, k)
        squares = bend * bend
        squared = squares[0] + squares[1] + squares[2] + squares[3]
        if squared > slack[row] ** 2:
            pull = bend * (2.0 * weights[row] * (1.0 - slack[row] / np.sqrt(squared)))
            store(gradient, i, load(gradient, i) + pull)
            store(gradient, j, load(gradient, j) - pull * 2)
            store(gradient, k, load(gradient, k) + pull)


class Objective:
    """Gradients of the cost, given how the lattice `colours` are reproduced."""

    def __init__(
        self, colours: Array, clipped: Array, tone: BlackPointMapping, intent: IntentWeights
    ) -> None:
        contrast = intent.detail * tone.least_contrast
        self._radial = RadialContrast(colours, clipped, _SIDE, _TUNING.radial_share * contrast)
        self._colours, self._intent, self._calls = colours, intent, 0
        self.target = tone(colours) * [1, intent.chroma_gain, intent.chroma_gain]
        # Greys follow the tone curve. Colours need not be lifted with them if they can be shown.
        freedom = tone.colourfulness(colours, _TUNING.lift_radius)[:, 0]
        self.target[:, 0] += freedom * (colours[:, 0] - self.target[:, 0])
        self._hue = perceived_hues(with_realisable_chroma(colours))[0]
        self._hue_weights = _TUNING.hue_weight + _TUNING.blue_weight * blueness(self._hue)
        self._leeway = np.zeros(len(colours))
        self._pairs, weights = _runs(2)
        self._wanted_distances = contrast * delta_e_2000(*colours[self._pairs.T])
        self._pair_weights = (
            _TUNING.contrast_weight * weights * np.minimum(self._wanted_distances, 1) ** 2
        )
        self._triples, self._triple_weights = _runs(3)
        first, middle, last = colours[self._triples.T]
        self._own_bend = np.linalg.norm(first - 2 * middle + last, axis=1)

    def _hue_error(self, lab: Array) -> tuple[Array, Array]:
        hue, hue_gradient = perceived_hues(lab)
        return (hue - self._hue + np.pi) % (2 * np.pi) - np.pi, hue_gradient

    def accept_hues(self, lab: Array) -> None:
        """Charge nothing for hue errors as small as these reproductions have.

        Beside a display's blue primary, the last degree or two can cost half the chroma.
        """
        self._leeway = np.minimum(abs(self._hue_error(lab)[0]), np.radians(_TUNING.most_hue_leeway))

    def bending_gradient(self, values: Array, weight: float) -> Array:
        """Of second differences beyond the source's own."""
        rows = padded(values)
        gradient = np.zeros_like(rows)
        _add_bending_gradient(self._triples, self._triple_weights, self._own_bend, rows, gradient)
        return weight * gradient[:, : values.shape[1]]

    def colour_gradient(self, lab: Array) -> Array:
        """Of the whole cost, by the reproductions."""
        if self._calls % _TUNING.metric_interval == 0:
            self._tensors = de2000_tensors(lab)
            self._closeness = de2000_tensors((lab + self.target) / 2)
            self._closeness[:, 0, 0] *= self._intent.lightness_weight
            scale = np.minimum(hue_scale(lab), hue_scale(self._colours))
            self._hue_stiffness = self._hue_weights * scale**2
        self._calls += 1
        error = lab - self.target
        gradient = np.einsum("nij,nj->ni", self._closeness, error)
        gradient /= np.sqrt(np.einsum("ni,ni->n", gradient, error) + 1)[:, None]
        hue_error, hue_gradient = self._hue_error(lab)
        hue_error -= np.clip(hue_error, -self._leeway, self._leeway)
        gradient += (2 * self._hue_stiffness * hue_error)[:, None] * hue_gradient
        gradient += self._radial.gradient(lab)
        _add_contrast_gradient(
            self._pairs, self._pair_weights, self._wanted_distances, lab, self._tensors, gradient
        )
        return np.asarray(gradient + self.bending_gradient(lab, self._intent.smoothness))
