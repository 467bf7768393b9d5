"""Matérn covariances between points with four coordinates, and their gradients.

Points are arrays shaped (5, count): four coordinates in units of the length scale, then an
amplitude. The separable form is a product of 3/2 kernels, the round form one 5/2 kernel.
"""

import math

from iccgen.base.jit import inner, kernel
from iccgen.base.types import Array


@inner
def _decay(distance: float) -> float:
    """exp(-distance) as a polynomial, because a call to exp would stop loops from vectorising."""
    t = min(distance, 40.0) * (-1.0 / 64.0)
    p = 1.0 + t * (1.0 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t * (1 / 720))))))
    p *= p
    p *= p
    p *= p
    p *= p
    p *= p
    return p * p


@inner
def _separable(a: float, b: float, c: float, d: float) -> tuple[float, float, float, float, float]:
    """The covariance at an offset, then how fast it falls with each coordinate."""
    pa, pb, pc, pd = 1.0 + abs(a), 1.0 + abs(b), 1.0 + abs(c), 1.0 + abs(d)
    decay = _decay(abs(a) + abs(b) + abs(c) + abs(d))
    first, last = decay * pa * pb, decay * pc * pd
    return first * pc * pd, last * pb * a, last * pa * b, first * pd * c, first * pc * d


@inner
def _round(a: float, b: float, c: float, d: float) -> tuple[float, float, float, float, float]:
    r = math.sqrt(a * a + b * b + c * c + d * d)
    decay = _decay(r)
    fall = decay * (1.0 + r) * (1 / 3)
    return decay * (1.0 + r + r * r * (1 / 3)), fall * a, fall * b, fall * c, fall * d


@kernel
def add_covariance(rows: Array, columns: Array, separable: bool, lower: bool, out: Array) -> None:
    """Add to `out[row, column]`; with `lower`, up to the diagonal only."""
    z0, z1, z2, z3, gain = columns[0], columns[1], columns[2], columns[3], columns[4]
    for i in range(rows.shape[1]):
        a, b, c, d, g, line = rows[0, i], rows[1, i], rows[2, i], rows[3, i], rows[4, i], out[i]
        count = i + 1 if lower else len(gain)
        if separable:
            for j in range(count):
                line[j] += g * gain[j] * _separable(a - z0[j], b - z1[j], c - z2[j], d - z3[j])[0]
        else:
            for j in range(count):
                line[j] += g * gain[j] * _round(a - z0[j], b - z1[j], c - z2[j], d - z3[j])[0]


@kernel
def covariance_gradient(points: Array, separable: bool, weights: Array, out: Array) -> None:
    """The gradient of ½ Σ weights × covariance by each coordinate and each log amplitude."""
    z0, z1, z2, z3, gain = points[0], points[1], points[2], points[3], points[4]
    for i in range(len(gain)):
        a, b, c, d, g, line = z0[i], z1[i], z2[i], z3[i], gain[i], weights[i]
        total = sa = sb = sc = sd = 0.0
        if separable:
            for j in range(len(gain)):
                k, p, q, r, s = _separable(a - z0[j], b - z1[j], c - z2[j], d - z3[j])
                w = line[j] * gain[j]
                total, sa, sb, sc, sd = (
                    total + w * k,
                    sa + w * p,
                    sb + w * q,
                    sc + w * r,
                    sd + w * s,
                )
        else:
            for j in range(len(gain)):
                k, p, q, r, s = _round(a - z0[j], b - z1[j], c - z2[j], d - z3[j])
                w = line[j] * gain[j]
                total, sa, sb, sc, sd = (
                    total + w * k,
                    sa + w * p,
                    sb + w * q,
                    sc + w * r,
                    sd + w * s,
                )
        out[0, i], out[1, i], out[2, i], out[3, i] = -g * sa, -g * sb, -g * sc, -g * sd
        out[4, i] = g * total
