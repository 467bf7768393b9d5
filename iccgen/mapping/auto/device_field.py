"""Compression for printers: a smooth field of the device values themselves, in percent.

Each plate is then smooth whatever the wrinkles of the printer's response, and the black plate is
free to round off the creases that an exact separation has at the gamut's edges. The cost is that
of `objective` on the printed colours, plus, with values in percent:

    bend_weight · Σ (a plate's second difference beyond the source's own)²
    ½ · black_weight · (black ink − the separation's)²
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import kernel
from iccgen.base.quads import load, store
from iccgen.base.types import Array
from iccgen.color.device_types import BLACK_INK
from iccgen.devices.inverse.sampled import Solution
from iccgen.mapping.auto.clip import ContinuousClip
from iccgen.mapping.auto.descent import FIELD_SPACE, descend
from iccgen.mapping.auto.objective import IntentWeights, Objective
from iccgen.mapping.black_point import BlackPointMapping


class _Tuning(NamedTuple):
    """Set by hand on the bench's printers, for plate roughness, banding and perceptual error."""

    high_knee: float
    low_knee: float = 4.5
    """In percent: how far a plate's limits are rounded off. Ink saturates, so its last fifth shows
    little; its first dots show at once."""
    bend_weight: float = 0.045
    """More gives smoother plates, and colours further from their aims."""
    rate: float = 2.0
    """In percent: the most that a knot moves in one step."""
    black_weight: float = 0.001
    """More follows the black generation settings closely, creases included."""
    grey_radius: float = 15.0
    """In chroma: where the correction that puts greys on the grey curves counts half."""


_THREE_CHANNELS = _Tuning(high_knee=8.0)
_WITH_BLACK = _Tuning(high_knee=20.0, bend_weight=0.003, rate=3.0)
_GREY_STEPS = 401


@dataclass(frozen=True, eq=False)
class _Colours:
    """Colours made ready for the field."""

    places: Array
    between_greys: tuple[Array, Array, Array]
    """The grey level below each, the share of the way to the next, and how much greys count."""
    low_knees: Array
    high_knees: Array
    """They close up towards the greys, which must reach bare paper and full black."""


@kernel
def _exchange_greys(
    levels: Array, below: Array, shares: Array, greyness: Array, values: Array, to_levels: bool
) -> None:
    """Add what the grey levels hold to `values`, or add `values` to the levels (the adjoint)."""
    for row in range(len(values)):
        for level, share in (below[row], 1 - shares[row]), (below[row] + 1, shares[row]):
            weight = share * greyness[row]
            if to_levels:
                store(levels, level, load(levels, level) + load(values, row) * weight)
            else:
                store(values, row, load(values, row) + load(levels, level) * weight)


@kernel
def _clamp_roundly(values: Array, low: Array, high: Array, tops: Array, slopes: Array) -> None:
    """Clamp in place, with a parabola round each corner. `slopes` gets the clamp's."""
    for row in range(len(values)):
        for c in range(4):
            value = values[row, c]
            rise = min(max((value + low[row, c]) / (2 * low[row, c]), 0.0), 1.0)
            fall = min(max((tops[c] + high[row, c] - value) / (2 * high[row, c]), 0.0), 1.0)
            if fall < 1.0:
                values[row, c] = tops[c] - high[row, c] * fall**2
            elif rise < 1.0:
                values[row, c] = low[row, c] * rise**2
            slopes[row, c] = rise * fall


class DeviceValueField:
    """Optimised on `colours`, a lattice of the source."""

    def __init__(
        self, colours: Array, tone: BlackPointMapping, clip: ContinuousClip, weights: IntentWeights
    ) -> None:
        device = clip.device
        self._tone, self._device = tone, device.sampled
        self._tuning = _WITH_BLACK if device.colour_space.has_black_ink else _THREE_CHANNELS
        self._tops = 100 * self._device.limits.tops
        self._grey_levels = np.linspace(tone.source_black[0], 100, _GREY_STEPS)
        greys = tone.source_greys(self._grey_levels)
        assert device.greys
        self._grey_values = 100 * device.greys.values_at(tone(greys)[:, 0])
        self._grey_places = FIELD_SPACE.places(greys)

        knots = FIELD_SPACE.knots.reshape(-1, 3)
        start = 100 * clip(tone(knots) * [1, weights.chroma_gain, weights.chroma_gain]).linearised
        at_knots = self._prepare(knots)
        start += (start >= self._tops) * at_knots.high_knees / 2 - (start <= 0) * at_knots.low_knees
        self._field = start.reshape(FIELD_SPACE.zeros().shape)

        clipped = clip(tone(colours) * [1, weights.chroma_gain, weights.chroma_gain])
        objective = Objective(colours, clipped.lab, tone, weights)
        prepared, usual_black = self._prepare(colours), 100 * clipped.linearised[:, BLACK_INK]
        descend(
            self._field,
            lambda: self._gradient(objective, prepared, usual_black),
            weights.steps,
            self._tuning.rate,
        )

    def _gradient(self, objective: Objective, colours: _Colours, usual_black: Array) -> Array:
        values, slopes = self._values(colours)
        found, tuning = self._print(values), self._tuning
        gradient = np.einsum("ni,nij->nj", objective.colour_gradient(found.lab), found.slopes) / 100
        gradient += objective.bending_gradient(100 * found.linearised, tuning.bend_weight)
        if self._device.space.has_black_ink:
            gradient[:, BLACK_INK] += tuning.black_weight * (values[:, BLACK_INK] - usual_black)
            # Over the ink limit all four are scaled back, so more of one means less of the others.
            limit = self._device.limits.total
            is_over = values.sum(axis=1, keepdims=True) > 100 * limit
            shared = np.einsum("ni,ni->n", gradient, found.linearised)[:, None] / limit
            gradient -= is_over * shared
        gradient *= slopes
        by_level = np.zeros_like(self._grey_values)
        _exchange_greys(by_level, *colours.between_greys, gradient, True)
        on_greys = FIELD_SPACE.gather(by_level, self._grey_places)
        return np.asarray(FIELD_SPACE.gather(gradient, colours.places) - on_greys)

    def _prepare(self, lab: Array) -> _Colours:
        lightness = np.clip(lab[:, 0], self._grey_levels[0], 100)
        level = np.interp(lightness, self._grey_levels[[0, -1]], [0, _GREY_STEPS - 1])
        rows = np.minimum(level.astype(np.int64), _GREY_STEPS - 2)
        colourfulness = self._tone.colourfulness(lab, self._tuning.grey_radius)
        knee_shares = colourfulness * self._tops / 100 + 1e-9
        return _Colours(
            FIELD_SPACE.places(np.column_stack([lightness, lab[:, 1:]])),
            (rows, level - rows, 1 - colourfulness[:, 0]),
            self._tuning.low_knee * knee_shares,
            self._tuning.high_knee * knee_shares,
        )

    def _values(self, colours: _Colours) -> tuple[Array, Array]:
        """Device values, and the slope of their clamp."""
        grey_misses = self._grey_values - FIELD_SPACE.read(self._field, self._grey_places)
        values = FIELD_SPACE.read(self._field, colours.places)
        _exchange_greys(grey_misses, *colours.between_greys, values, False)
        slopes = np.empty_like(values)
        _clamp_roundly(values, colours.low_knees, colours.high_knees, self._tops, slopes)
        return values, slopes

    def _print(self, percents: Array) -> Solution:
        return self._device.at(self._device.limits.clamp(percents / 100))

    def __call__(self, lab: Array) -> Solution:
        return self._print(self._values(self._prepare(lab))[0])
