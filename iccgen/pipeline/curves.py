"""Evaluating and inverting single curves."""

import numpy as np

from iccgen.base.types import Array
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curve, Curves, ParametricCurve, SampledCurve

_INVERSE_SAMPLES = 4096


def curve_values(curve: Curve, x: Array) -> Array:
    return Pipeline((Curves((curve,)),))(x[..., None])[..., 0]


def through_curves(values: Array, curves: Array, inverse: bool = False) -> Array:
    """Rows of RGB through calibration curves shaped (entries, 3), or back."""
    levels = np.linspace(0, 1, len(curves))
    pairs = [(np.maximum.accumulate(c), levels) if inverse else (levels, c) for c in curves.T]
    return np.stack([np.interp(values[..., c], *pair) for c, pair in enumerate(pairs)], axis=-1)


def _inverse_formula(curve: Curve) -> ParametricCurve | None:
    if not isinstance(curve, ParametricCurve):
        return None
    if not (0.01 < curve.gamma < 50 and 1e-3 < curve.a < 1e3):
        return None
    gain = curve.a**-curve.gamma
    return ParametricCurve(
        gamma=1 / curve.gamma,
        a=gain,
        b=-curve.e * gain,
        c=1 / curve.c if curve.c else 0.0,
        d=min(max(curve.a * curve.d + curve.b, 0.0), 1e3) ** curve.gamma + curve.e,
        e=-curve.b / curve.a,
        f=-curve.f / curve.c if curve.c else 0.0,
    )


def inverse_values(curve: Curve, y: Array) -> Array:
    """The inputs in 0..1 that give y."""
    if formula := _inverse_formula(curve):
        return np.clip(curve_values(formula, y), 0, 1)
    count = len(curve.samples) if isinstance(curve, SampledCurve) else _INVERSE_SAMPLES
    x = np.linspace(0, 1, count)
    samples = curve_values(curve, x)
    if samples[0] > samples[-1]:
        x, samples = x[::-1], samples[::-1]
    rising = np.maximum.accumulate(samples)
    return np.asarray(np.interp(y, rising, x))


def inverse_curve(curve: Curve) -> Curve:
    """The inverse as engines make it: a formula if there is one, else 4096 samples."""
    return _inverse_formula(curve) or SampledCurve(
        inverse_values(curve, np.linspace(0, 1, _INVERSE_SAMPLES))
    )
