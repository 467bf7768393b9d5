"""Curves and a matrix: the whole of a matrix input profile, and the base of every other."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.devices.fit.least_squares import robust_fit
from iccgen.devices.fit.matrices import block_diagonal
from iccgen.devices.fit.physical import lab_slopes, ratios_to_lab, whitening
from iccgen.devices.input.curves import CurveFamily, ToneCurves

_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class MatrixModel:
    family: CurveFamily
    parameters: Array
    """The matrix, from linear light to XYZ over D50's; then the curves'."""

    @locked_cached_property
    def curves(self) -> ToneCurves:
        return self.family.curves(self.parameters[9:])

    @property
    def matrix(self) -> Array:
        return self.parameters[:9].reshape(3, 3)

    @locked_cached_property
    def white(self) -> Array:
        """The linear light of the perfect white. It may lie beyond full scale."""
        white = np.linalg.lstsq(self.matrix, np.ones(3))[0]
        return np.asarray(np.maximum(white, 0.02 * abs(white).max() + 1e-9))

    def xyz(self, rgb: Array) -> Array:
        return np.asarray(self.curves.light(rgb) @ self.matrix.T * D50)


def _first_matrix(light: Array, ratios: Array) -> Array:
    """By least squares on relative errors, which misread patches get less and less of."""
    scale = 1 / (ratios[:, 1:2].clip(0) + 0.05)
    weights = scale
    for _ in range(5):
        matrix = np.linalg.lstsq(light * weights, ratios * weights)[0]
        misses = np.linalg.norm((light @ matrix - ratios) * scale, axis=1, keepdims=True)
        weights = scale / np.hypot(1, misses / (2 * np.median(misses) + 1e-3))
    return np.asarray(matrix.T)


def fit_matrix(
    family: CurveFamily, rgb: Array, lab: Array, first: Array | None = None
) -> MatrixModel:
    """The cost is that of `robust_fit`, on errors in ΔE00."""
    whiten = whitening(lab)
    if first is None:
        light = family.curves(flat := np.zeros(family.size)).light(rgb)
        first = np.r_[_first_matrix(light, lab_to_xyz(lab) / D50).ravel(), flat]

    def with_jacobian(parameters: Array) -> tuple[Array, Array]:
        matrix, shape = parameters[:9].reshape(3, 3), parameters[9:]
        light = family.curves(shape).light(rgb)
        slopes = whiten @ lab_slopes(light @ matrix.T)
        parts = [(slopes[..., None] * light[:, None, None]).reshape(len(rgb), 3, 9)]
        for nudge in _NUDGE * np.eye(family.size):
            change = (family.curves(shape + nudge).light(rgb) - light) @ matrix.T / _NUDGE
            parts.append(slopes @ change[..., None])
        misses = whiten @ (ratios_to_lab(light @ matrix.T) - lab)[..., None]
        return misses[..., 0], np.concatenate(parts, axis=2)

    prior = block_diagonal(np.zeros((9, 9)), family.precision)
    return MatrixModel(family, robust_fit(with_jacobian, first, 0 * first, prior))
