"""Fitting a chart."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.types import Array, Progress, Transform, silent
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.models.fit.physical import fit_physical
from iccgen.models.fit.table import CubicTable

MODELS = ("auto", "polynomial", "matrix")


@dataclass(frozen=True, eq=False)
class ShaperMatrix:
    curves: Array
    """Shaped (3, samples): evenly spaced over 0..1, ending at 1, joined by straight lines."""
    matrix: Array
    """XYZ = matrix @ linear RGB. Its rows sum to D50."""

    def __call__(self, rows: Array) -> Array:
        at = np.linspace(0, 1, self.curves.shape[1])
        linear = np.stack([np.interp(rows[..., c], at, self.curves[c]) for c in range(3)], -1)
        return xyz_to_lab(linear @ self.matrix.T)


@dataclass(frozen=True, eq=False)
class Fit:
    chart: Chart
    name: str
    forward: Transform
    white_xyz: Array
    fit_errors: Array
    cross_validated_errors: Array
    predicted_lab: Array
    outliers: tuple[int, ...] = ()
    warnings: tuple[str, ...] = ()
    shaper_matrix: ShaperMatrix | None = None


def fit_chart(
    chart: Chart, model: str = "auto", *, force: bool = False, progress: Progress = silent
) -> Fit:
    progress("Fitting the model")
    white = chart.white_xyz
    lab = xyz_to_lab(chart.to_relative(chart.xyz, white))
    with threadpool_limits(1):
        physical = fit_physical(chart.device, lab, additive=chart.kind == "display")
        x, at = np.unique(chart.device, axis=0, return_inverse=True)
        counts = np.bincount(at)
        y = np.stack([np.bincount(at, v) for v in lab.T], 1) / counts[:, None] - physical(x)

        def along(a: Array, b: Array) -> Array:
            r = abs(a[:, None] - b) * 2.0
            return np.asarray((1 + r) * np.exp(-r))

        gram = np.prod([along(v, v) for v in x.T], axis=0)
        inverse = np.linalg.inv(gram + np.diag(1e-3 / counts))
        alpha = inverse @ y
        size = 21 if chart.channels == 4 else 65
        axis = np.linspace(0, 1, size)
        left, right = np.ones((1, len(x))), alpha.T
        for v in x.T[:2]:
            left = (left[:, None] * along(axis, v)).reshape(-1, len(x))
        for v in x.T[:1:-1]:
            right = (along(axis, v)[:, None] * right).reshape(-1, len(x))
        nodes = physical.on_lattice(axis)
        nodes += (left @ right.T).reshape(nodes.shape)
    corner = (0 if chart.space.startswith("CMY") else -1,) * chart.channels
    nodes = xyz_to_lab(np.maximum(lab_to_xyz(nodes), 0), lab_to_xyz(nodes[corner]))
    nodes[corner] = 100, 0, 0
    forward: Transform = CubicTable(nodes)
    shaper = None
    if model == "matrix":
        matrix = physical.primaries[1:].T
        forward = shaper = ShaperMatrix(physical.curves, matrix * (D50 / matrix.sum(1))[:, None])
    predicted = forward(chart.device)
    held_out = delta_e_2000(physical(x)[at] + (y - alpha / np.diag(inverse)[:, None])[at], lab)
    errors = delta_e_2000(predicted, lab)
    if chart.kind == "printer":
        predicted = xyz_to_lab(lab_to_xyz(predicted, white))
    name = f"{physical.name} with a smooth residual"
    return Fit(chart, name, forward, white, errors, held_out, predicted, shaper_matrix=shaper)
