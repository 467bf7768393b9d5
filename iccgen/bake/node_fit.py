"""Choosing a table's nodes by least squares, so that it is right between them too.

The cost is

    Σ weight · ΔE00² over the samples + bends along ramps (ramps.py) + creases (creases.py)

where a sample's ΔE00² is a quadratic form in its miss of the codes. Samples whose true error
passes a bound get more weight as the fit goes on, which approximates a constraint on the maximum.
"""

from typing import NamedTuple

import numpy as np

from iccgen.bake.creases import CreasePenalty
from iccgen.bake.output_encoding import OVERHANG
from iccgen.bake.ramps import RAMP_LENGTH, Ramps, add_bending_gradient
from iccgen.bake.samples import Samples, add_error_gradient, interpolate, scatter_metrics
from iccgen.base.jit import inner, kernel
from iccgen.base.quad_algebra import QuadMatrix, inverted, load_matrix, store_matrix, times, total
from iccgen.base.quads import Quad, above, load, maximum, minimum, store, widened
from iccgen.base.types import Array
from iccgen.devices.inks.limits import InkLimits


class _Tuning(NamedTuple):
    """Set by hand on the bench charts and the imperfect devices, for table error and build time."""

    steps: int = 24
    """Of descent. The time of a table's fit grows in proportion."""
    review_interval: int = 4
    """After so many steps, the table is searched anew for large errors and creases."""
    bound: float = 1.5
    """In ΔE00. Each review charges the error past it anew, whatever the sample's own weight."""
    suspect_miss: float = 0.015
    """In codes. Smaller misses cannot amount to a large error, and are not looked into."""


_TUNING = _Tuning()


@kernel
def _invert(curvatures: Array, inverses: Array) -> None:
    for node in range(len(curvatures)):
        store_matrix(inverses, node, inverted(load_matrix(curvatures, node)))


@inner
def _within_ink_limit(codes: Quad, inverse: QuadMatrix, limit: float) -> Quad:
    """Excess ink is shed in the way that changes the colour least."""
    for _ in range(3):
        inked = above(codes, 0)
        excess = total(codes * inked) - limit
        if excess <= 0.0:
            break
        cheapest = times(inked, inverse)
        codes -= cheapest * (excess / total(cheapest * inked))
    return codes


@kernel
def _descend(
    gradient: Array, inverses: Array, limit: float, momentum: float, nodes: Array, ahead: Array
) -> None:
    """One accelerated step, kept within the overhang and the total ink limit."""
    for node in range(len(nodes)):
        inverse = load_matrix(inverses, node)
        codes = widened(load(ahead, node)) - times(widened(load(gradient, node)), inverse)
        codes = _within_ink_limit(codes, inverse, limit)
        codes = minimum(maximum(codes, -OVERHANG), 1.0 + OVERHANG)
        store(ahead, node, codes + (codes - widened(load(nodes, node))) * momentum)
        store(nodes, node, codes)


class _Fit:
    """Nesterov's descent. Each node steps by the inverse of its share of the cost's curvature.

    That share bounds the true curvature, so a full step is always safe.
    """

    def __init__(self, start: Array, samples: Samples, ramps: Ramps, limits: InkLimits) -> None:
        size = len(start)
        self.samples, self.ramps, self.tops = samples, ramps, limits.tops.astype(np.float32)
        self.offsets = np.indices((2, 2, 2)).reshape(3, -1).T @ [size * size, size, 1]
        self.nodes = start.reshape(-1, 4).astype(np.float32)
        self.curvatures = np.zeros((size**3, 4, 4), np.float32)
        self._stiffen(slice(None), samples.metrics)
        self._stiffen(ramps.rows, ramps.curvatures())

    def _stiffen(self, rows: Array | slice, metrics: Array) -> None:
        places = self.samples.cells[rows], self.samples.corners[rows]
        scatter_metrics(
            *places, metrics.reshape(-1, 16), self.offsets, self.curvatures.reshape(-1, 16)
        )

    def reweight_outliers(self) -> None:
        """Add weight to the samples that are truly far off.

        A metric holds only near its sample. Where a device is flat, it calls a long miss harmless.
        """
        samples, codes = self.samples, np.empty_like(self.samples.codes)
        interpolate(samples.cells, samples.corners, self.offsets, self.nodes.ravel(), codes)
        misses = np.clip(codes, 0, self.tops, out=codes) - samples.codes
        squares = np.einsum("ni,ni->n", misses, misses)
        rows = np.flatnonzero(squares > _TUNING.suspect_miss**2)
        errors = samples.true_errors(rows, codes[rows])
        rows, errors = rows[errors > _TUNING.bound], errors[errors > _TUNING.bound]
        weights = (errors - _TUNING.bound) * errors / squares[rows]
        extra = (weights[:, None, None] * np.eye(4)).astype(np.float32)
        samples.metrics[rows] += extra
        self._stiffen(rows, extra)

    def add_gradient(self, nodes: Array, gradient: Array) -> None:
        samples, ramps = self.samples, self.ramps
        places = samples.cells, samples.corners, samples.codes
        table = self.offsets, self.tops, nodes.ravel(), gradient.ravel()
        add_error_gradient(*places, *table, samples.metrics.reshape(-1, 16))
        along = samples.cells[ramps.rows], samples.corners[ramps.rows], samples.codes[ramps.rows]
        work = np.zeros((4, RAMP_LENGTH, 4), np.float32)
        add_bending_gradient(*along, *table, ramps.lab, ramps.slopes, ramps.strengths, work)


def fit_nodes(
    start: Array,
    samples: Samples,
    ramps: Ramps,
    creases: CreasePenalty,
    limits: InkLimits,
    pinned: list[int],
) -> Array:
    """Improve `start`, shaped (size, size, size, 4), except at the pinned flat indices."""
    fit = _Fit(start, samples, ramps, limits)
    limit = limits.total + 1e-6 if limits.restricts_total else np.inf
    nodes, diagonals = fit.nodes, fit.curvatures.reshape(-1, 16)[:, ::5]
    ahead, inverses = nodes.copy(), np.empty_like(fit.curvatures)
    for step in range(_TUNING.steps):
        if step % _TUNING.review_interval == 0:
            if step:
                diagonals += creases.review(nodes)
                fit.reweight_outliers()
            _invert(fit.curvatures, inverses)
            inverses[pinned] = 0
        gradient = np.zeros_like(nodes)
        fit.add_gradient(ahead, gradient)
        creases.add_gradient(ahead, gradient)
        _descend(gradient, inverses, limit, step / (step + 3), nodes, ahead)
    ink = np.maximum(nodes, 0).sum(axis=1, keepdims=True)
    nodes = np.where(nodes > 0, nodes / np.maximum(ink / limit, 1), nodes)
    return nodes.reshape(start.shape).astype(float)
