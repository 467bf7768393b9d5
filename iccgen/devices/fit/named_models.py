"""The two models that are offered by name: Sun's cubic, and shaper + matrix."""

import itertools
from dataclasses import dataclass

import numpy as np

from iccgen.base.jit import in_slices
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import D50, xyz_to_lab
from iccgen.devices.fit.additive import fit_additive


def _cubic_terms(device: Array) -> Array:
    factors = [np.ones(len(device)), *(2 * device.T - 1)]
    triples = itertools.combinations_with_replacement(factors, 3)
    return np.column_stack([a * b * c for a, b, c in triples])


@dataclass(frozen=True, eq=False)
class Polynomial:
    """Lab as a full cubic of the device values: Sun et al.'s 20 terms, or 35 for four inks."""

    channels: int
    coefficients: Array

    @property
    def name(self) -> str:
        return f"{len(self.coefficients)}-term cubic polynomial"

    def __call__(self, device: Array) -> Array:
        return np.asarray(_cubic_terms(device) @ self.coefficients)

    def nodes(self, size: int) -> Array:
        rows = unit_lattice(size, self.channels).reshape(-1, self.channels)
        lab = np.vstack(in_slices(lambda part: self(rows[part]), len(rows)))
        return lab.reshape(*[size] * self.channels, 3)


def fit_polynomial(device: Array, lab: Array) -> Polynomial:
    return Polynomial(device.shape[1], np.linalg.lstsq(_cubic_terms(device), lab, rcond=1e-6)[0])


@dataclass(frozen=True, eq=False)
class ShaperMatrix:
    """What a matrix/TRC profile holds."""

    curves: Array
    """Shaped (3, samples): evenly spaced over 0..1, ending at 1, joined by straight lines."""
    matrix: Array
    """XYZ = matrix @ linear RGB. Its rows sum to D50."""

    def __call__(self, rows: Array) -> Array:
        at = np.linspace(0, 1, self.curves.shape[1])
        linear = np.stack([np.interp(rows[..., c], at, self.curves[c]) for c in range(3)], -1)
        # Counted down from white, which is then exact.
        return xyz_to_lab(D50 - (1 - linear) @ self.matrix.T)


def fit_shaper_matrix(device: Array, lab: Array) -> ShaperMatrix:
    """The curves start above zero to hold the display's black, as far as its primaries can."""
    anchors = max(4, len(device) // 10)  # copies of white, which the model must meet
    device = np.vstack([device, np.ones((anchors, 3))])
    lab = np.vstack([lab, np.tile([100.0, 0, 0], (anchors, 1))])
    model = fit_additive(device, lab, matrix_only=True).model
    curves = np.minimum(model.curves * model.mixing.diagonal()[:, None], 1)
    black, lights = model.primaries[0], model.primaries[1:].T * curves[:, -1]
    offsets = np.clip(np.linalg.lstsq(lights, black)[0], 0, 1)[:, None]
    matrix = lights * np.linalg.lstsq(lights, np.ones(3))[0]
    matrix += (1 - matrix.sum(axis=1, keepdims=True)) / 3
    return ShaperMatrix((curves / curves[:, -1:] + offsets) / (1 + offsets), D50[:, None] * matrix)
