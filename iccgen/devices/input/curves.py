"""Tone curves from a scanner's or camera's values to linear light. All rise from zero."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.color.spaces import SRGB_TRANSFER, Transfer

_LOG_VALUES = np.linspace(np.log(2e-6), 0, 1024)
"""Where curves are sampled. Between samples, they are straight in logarithms."""

USUAL_ENCODINGS = {
    "linear values": Transfer(1.0),
    "gamma 1.8": Transfer(1.8),
    "gamma 2.2": Transfer(2.2),
    "the sRGB curve": SRGB_TRANSFER,
    "the Rec. 709 curve": Transfer(1 / 0.45, 1 / 1.099, 0.099 / 1.099, 1 / 4.5, 0.081),
    "the L* curve": Transfer(3.0, 1 / 1.16, 0.16 / 1.16, 2700 / 24389, 0.08),
}


class _Tuning(NamedTuple):
    """Set by cross-validation on a real scan's training patches, and on simulated devices."""

    knots: int = 7
    """At so many levels, even in lightness, a free curve's exponent may differ from its power's."""
    smoothness: float = 10.0
    channel_precision: float = 30.0
    """Of the priors on the log exponent: its change between knots, and that of one channel."""
    least_slope: float = 1 / 128
    """A free curve never falls below this line, so that the deepest shadows stay apart."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class ToneCurves:
    log_light: Array
    """Shaped (3, samples). It is 0 at full scale."""

    @classmethod
    def of(cls, transfer: Transfer) -> "ToneCurves":
        return cls(np.tile(np.log(transfer.to_light(np.exp(_LOG_VALUES))), (3, 1)))

    def light(self, rgb: Array) -> Array:
        logs = np.log(np.maximum(rgb, 1e-30)).T
        found = [np.interp(v, _LOG_VALUES, c) for v, c in zip(logs, self.log_light, strict=True)]
        return np.asarray(np.exp(np.array(found) + np.minimum(logs - _LOG_VALUES[0], 0)).T)

    def values(self, light: Array) -> Array:
        logs = np.log(np.maximum(light, 1e-30)).T
        found = [np.interp(v, c, _LOG_VALUES) for v, c in zip(logs, self.log_light, strict=True)]
        return np.asarray(np.exp(np.array(found).T) * (light > 0))


@dataclass(frozen=True, eq=False)
class CurveFamily:
    """Curves whose exponent, the slope of log light over log value, has this logarithm:

        log(exponent of `first`) + Σ parameter · basis

    The bases fade outside the target's values, so beyond them the curve is a power again.
    """

    name: str
    first: Transfer
    bases: Array
    """Shaped (3, samples, parameters)."""
    precision: Array
    """Of the parameters' prior, whose mean is zero."""

    @classmethod
    def fixed(cls, name: str) -> "CurveFamily":
        return cls(name, USUAL_ENCODINGS[name], np.empty((3, len(_LOG_VALUES), 0)), np.eye(0))

    @classmethod
    def power(cls, gamma: float) -> "CurveFamily":
        return cls("a fitted gamma", Transfer(gamma), np.ones((3, len(_LOG_VALUES), 1)), np.eye(1))

    @classmethod
    def free(cls, gamma: float, rgb: Array, *, by_channel: bool) -> "CurveFamily":
        count = _TUNING.knots
        low, high = np.percentile(rgb[rgb > 0], [1, 100])
        even = np.linspace(low ** (gamma / 3), high ** (gamma / 3), count)
        knots = np.log(even) * 3 / gamma
        padded = np.r_[2 * knots[0] - knots[1], knots, 2 * knots[-1] - knots[-2]]
        hats = np.array([np.interp(_LOG_VALUES, padded, row) for row in np.eye(count + 2)[1:-1]]).T
        steps = np.diff(np.eye(count + 2)[:, 1:-1], axis=0)  # from zero, and back to it
        bases = [np.ones((3, len(hats), 1)), np.tile(hats, (3, 1, 1))]
        # Channels do not part near white or below the darkest patch, or greys beyond the target
        # would take on a tint. Vivid patches reach lower, but say nothing of greys.
        is_known = np.log(np.percentile(rgb.mean(axis=1), 1)) < _LOG_VALUES
        parting = hats[:, :-2] * is_known[:, None]
        if by_channel:
            bases += [own[:, None, None] * parting for own in np.eye(3)]
        stacked = np.concatenate(bases, axis=2)
        precision = np.diag([1.0] + [_TUNING.channel_precision] * (stacked.shape[2] - 1))
        precision[1 : count + 1, 1 : count + 1] = _TUNING.smoothness * steps.T @ steps
        return cls("fitted curves", Transfer(gamma), stacked, precision)

    @property
    def size(self) -> int:
        return len(self.precision)

    def curves(self, parameters: Array) -> ToneCurves:
        if not self.size:
            return ToneCurves.of(self.first)
        exponents = self.first.gamma * np.exp(np.clip(self.bases @ parameters, -3, 3))
        rises = np.cumsum(exponents, axis=1) * (_LOG_VALUES[1] - _LOG_VALUES[0])
        logs = rises - rises[:, -1:]
        if self.size > 1:
            logs = np.logaddexp(4 * logs, 4 * (_LOG_VALUES + np.log(_TUNING.least_slope))) / 4
        return ToneCurves(logs - logs[:, -1:])
