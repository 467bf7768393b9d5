"""CMYK to CMYK with black text and single-ink tints left on their own plates."""

from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array, Transform
from iccgen.color.device_types import BLACK_INK
from iccgen.color.difference import delta_e_2000
from iccgen.color.metric import de2000_tensors
from iccgen.devices.device import Device
from iccgen.devices.inverse.sampled import BLACK_PULL

_LEVELS = np.linspace(0, 1, 257)


class _Tuning(NamedTuple):
    """Set by hand on real press profiles, for rich blacks and the error of other colours.

    A pull is the squared ΔE00 that a full-scale change of an ink counts as.
    """

    fade: float = 0.3
    """How much of the other inks it takes for a pure ink's special treatment to wear off."""
    ink_pull: float = 2.0
    solid_ink_pull: float = 400.0
    """Towards the source's own inks, with no black and under solid black. There a great deal of
    ink changes the colour very little."""
    solid_black_pull: float = 1e6
    """Towards the source's black where that is solid."""
    onset: float = 3.0
    """Pulls move to their solid values with this power of the black."""


_TUNING = _Tuning()


def _tone(device: Device, ink: int, top: float) -> Array:
    """How far each tint of one ink has come from paper to solid, 0..1."""
    ramp = device.to_relative_lab(np.outer(_LEVELS * top, np.arange(device.channels) == ink))
    steps = np.maximum(delta_e_2000(ramp[1:], ramp[:-1]), 1e-6)
    return np.concatenate([[0], np.cumsum(steps) / steps.sum()])


class PureInks:
    """Wraps a colorimetric conversion so that the chosen inks stay pure, with no jump nearby."""

    def __init__(
        self, convert: Transform, source: Device, destination: Device, inks: list[int]
    ) -> None:
        self._convert, self._device, self._inks = convert, destination, inks
        self._curves = [
            top * np.interp(_tone(source, ink, 1), _tone(destination, ink, top), _LEVELS)
            for ink, top in enumerate(destination.limits.tops)
        ]

    def _same_tones(self, values: Array) -> Array:
        pairs = zip(values.T, self._curves, strict=True)
        return np.column_stack([np.interp(ink, _LEVELS, curve) for ink, curve in pairs])

    def _within_limits(self, values: Array) -> Array:
        """Where black is kept, the other inks alone give way."""
        if BLACK_INK not in self._inks:
            return self._device.within_limits(values)
        limits = self._device.limits
        values = np.clip(values, 0, limits.tops)
        room = limits.total - values[:, BLACK_INK:]
        total = values[:, :BLACK_INK].sum(axis=1, keepdims=True)
        values[:, :BLACK_INK] *= np.minimum(room / np.maximum(total, 1e-9), 1)
        return values

    def _with_source_black(self, values: Array) -> Array:
        """Minimises the squared ΔE00 from the conversion, plus the pulls to the source's inks."""
        result = self._convert(values)
        if BLACK_INK not in self._inks:
            return result
        lab, start = (
            self._device.to_relative_lab(result),
            self._within_limits(self._same_tones(values)),
        )
        solid, blacks = values[:, BLACK_INK] ** _TUNING.onset, start[:, BLACK_INK]
        result = self._device.sampled.solve(
            start,
            lab,
            de2000_tensors(lab),
            blacks,
            black_pull=BLACK_PULL * (_TUNING.solid_black_pull / BLACK_PULL) ** solid,
            pull=_TUNING.ink_pull + _TUNING.solid_ink_pull * solid,
        ).values
        result[:, BLACK_INK] += solid**_TUNING.onset * (blacks - result[:, BLACK_INK])
        return result

    def __call__(self, values: Array) -> Array:
        result, channels = self._with_source_black(values), np.arange(values.shape[1])
        for ink in self._inks:
            others = (values * (channels != ink)).max(axis=1)
            near = np.flatnonzero(others < _TUNING.fade)
            alone = values[near] * (channels == ink)
            share = (1 - others[near, None] / _TUNING.fade) ** 2
            result[near] += share * (self._same_tones(alone) - self._with_source_black(alone))
        for ink in self._inks:  # exactly, whatever the rounding
            result[~(values * (channels != ink)).any(axis=1)] *= channels == ink
        return self._within_limits(result)
