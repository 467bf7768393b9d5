"""Sums of Matérn covariances between points with four coordinates, and their gradients.

Points are arrays shaped (terms, 5, count): four coordinates in units of the length scale, then an
amplitude. A separable term is a product of 3/2 kernels, a round term one 5/2 kernel.
"""

import math

import numpy as np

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
def _matern(
    separable: bool, a: float, b: float, c: float, d: float
) -> tuple[float, float, float, float, float]:
    """The covariance at an offset, then how fast it falls with each coordinate."""
    if separable:
        pa, pb, pc, pd = 1.0 + abs(a), 1.0 + abs(b), 1.0 + abs(c), 1.0 + abs(d)
        decay = _decay(abs(a) + abs(b) + abs(c) + abs(d))
        first, last = decay * pa * pb, decay * pc * pd
        return first * pc * pd, last * pb * a, last * pa * b, first * pd * c, first * pc * d
    square = a * a + b * b + c * c + d * d
    r = math.sqrt(square)
    decay = _decay(r)
    fall = decay * (1.0 + r) * (1 / 3)
    return decay * (1.0 + r + square * (1 / 3)), fall * a, fall * b, fall * c, fall * d


@kernel
def add_covariance(rows: Array, columns: Array, separable: Array, lower: bool, out: Array) -> None:
    """Add to `out[row, column]`; with `lower`, up to the diagonal only."""
    for t in range(len(separable)):
        x, z, form = rows[t], columns[t], separable[t]
        for i in range(x.shape[1]):
            a, b, c, d, gain = x[0, i], x[1, i], x[2, i], x[3, i], x[4, i]
            for j in range(i + 1 if lower else z.shape[1]):
                k = _matern(form, a - z[0, j], b - z[1, j], c - z[2, j], d - z[3, j])[0]
                out[i, j] += gain * z[4, j] * k


@kernel
def weighted_sum(x: Array, z: Array, separable: bool, weights: Array, out: Array) -> None:
    """One term's correlations, which ignore amplitudes, times weights shaped (3, count)."""
    for i in range(x.shape[1]):
        a, b, c, d = x[0, i], x[1, i], x[2, i], x[3, i]
        first = second = third = 0.0
        for j in range(z.shape[1]):
            k = _matern(separable, a - z[0, j], b - z[1, j], c - z[2, j], d - z[3, j])[0]
            first += k * weights[0, j]
            second += k * weights[1, j]
            third += k * weights[2, j]
        out[i, 0], out[i, 1], out[i, 2] = first, second, third


def weighted_sum_on_lattice(x: Array, z: Array, weights: Array) -> Array:
    """The same for a separable term, and far faster. `x` is shaped (5, *lattice).

    Each of its coordinates changes along one axis alone, so the sum is a product of small matrices.
    """
    factors = []
    for axis, side in enumerate(x.shape[1:]):
        steps = np.moveaxis(x[axis], axis, 0).reshape(side, -1)[:, :1]
        distance = abs(steps - z[axis])
        factors.append((1 + distance) * np.exp(-distance))
    leading = np.ones((1, z.shape[1]))
    for factor in factors[:-1]:
        leading = (leading[:, None] * factor).reshape(-1, z.shape[1])
    last = (factors[-1][:, None] * weights).reshape(-1, z.shape[1])
    return np.asarray(leading @ last.T).reshape(-1, 3)


@kernel
def covariance_gradient(points: Array, separable: Array, weights: Array, out: Array) -> None:
    """The gradient of ½ Σ weights × covariance by each coordinate and each log amplitude."""
    for t in range(len(separable)):
        z, form = points[t], separable[t]
        for i in range(z.shape[1]):
            a, b, c, d, gain = z[0, i], z[1, i], z[2, i], z[3, i], z[4, i]
            total = by_a = by_b = by_c = by_d = 0.0
            for j in range(z.shape[1]):
                k, p, q, r, s = _matern(form, a - z[0, j], b - z[1, j], c - z[2, j], d - z[3, j])
                weight = weights[i, j] * z[4, j]
                total += weight * k
                by_a += weight * p
                by_b += weight * q
                by_c += weight * r
                by_d += weight * s
            out[t, 0, i] = -gain * by_a
            out[t, 1, i] = -gain * by_b
            out[t, 2, i] = -gain * by_c
            out[t, 3, i] = -gain * by_d
            out[t, 4, i] = gain * total
