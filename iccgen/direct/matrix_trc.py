"""Matrix/TRC tags: a whole matrix profile, or a table profile's fallback."""

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.color.metric import de2000_tensors
from iccgen.devices.device import Device
from iccgen.devices.loading import LoadedDevice
from iccgen.devices.primaries import display_primaries
from iccgen.icc.tags.curves import encode_curve
from iccgen.icc.tags.numbers import encode_xyz
from iccgen.pipeline.stages import SampledCurve

_LEVELS = np.linspace(0, 1, 1024)
_STRIDE = 93
"""Through those levels: the matrix is fitted on a lattice of 12 a side."""
_MATRIX_STEPS = 4


def _best_matrix(display: Device, greys: Array) -> Array:
    """Gauss-Newton from the measured primaries, on the squared ΔE00 of a lattice of colours.

    `greys` are the XYZ at the lattice's levels. Rows add up to D50 throughout, so white stays.
    """
    indices = np.indices([len(greys)] * 3).reshape(3, -1).T
    lab = display.to_relative_lab(indices / (len(greys) - 1))
    weights = np.linalg.cholesky(de2000_tensors(lab))

    def residuals(matrix: Array) -> Array:
        light = np.clip(np.linalg.solve(matrix, greys.T).T, 0, 1)[indices, [0, 1, 2]]
        return np.asarray(
            np.einsum("nij,ni->nj", weights, xyz_to_lab(light @ matrix.T) - lab)
        ).ravel()

    best = display_primaries(display, np.zeros(3))
    floor = np.minimum(best, 0)  # the ICC's validator objects to negative primaries
    moves = np.array([np.outer(row, to) for row in np.eye(3) for to in ([1, -1, 0], [0, -1, 1])])
    for _ in range(_MATRIX_STEPS):
        now = residuals(best)
        slopes = np.column_stack([(residuals(best + 1e-5 * move) - now) / 1e-5 for move in moves])
        trial = np.maximum(best - np.tensordot(np.linalg.lstsq(slopes, now)[0], moves, 1), floor)
        trial *= (D50 / trial.sum(axis=1))[:, None]
        if not np.linalg.norm(residuals(trial)) < np.linalg.norm(now):
            break
        best = trial
    return best


def _along_the_greys(device: Device) -> tuple[Array, Array]:
    """A matrix, with the curves that make the device's greys exact."""
    greys = lab_to_xyz(device.to_relative_lab(np.outer(_LEVELS, np.ones(device.channels))))
    if device.colour_space.is_grey:
        return greys[None, :, 1], np.empty((3, 0))
    matrix = _best_matrix(device, greys[::_STRIDE])
    return np.linalg.solve(matrix, greys.T), matrix


def _from_zero(light: Array) -> Array:
    """A curve eased down to zero in its deepest shadows, and exact from three times its black up.

    The ICC's validator wants curves that run from 0 to 1. A matrix profile also has no other place
    to keep shadows from being crushed against a raised black.
    """
    black = light[0]
    depth = np.clip(1 - (light - black) / np.clip(2 * black, 1e-12, 1 - black), 0, 1)
    return np.asarray(light - black * depth**2)


def shaper_tags(loaded: LoadedDevice, version: int) -> dict[str, bytes]:
    fitted = loaded.fit.shaper_matrix if loaded.fit and not loaded.correction else None
    curves, matrix = (fitted.curves, fitted.matrix) if fitted else _along_the_greys(loaded.device)
    letters = "k" if len(curves) == 1 else "rgb"
    tags = {f"{letter}XYZ": encode_xyz(xyz) for letter, xyz in zip(letters, matrix.T, strict=False)}
    for letter, curve in zip(letters, curves, strict=True):
        rising = np.maximum.accumulate(np.clip(curve, 0, 1))
        if loaded.device.traits.emits_light:  # an ink's black is far too light to be eased away
            rising = _from_zero(rising)
        tags[f"{letter}TRC"] = encode_curve(SampledCurve(rising), version)
    return tags
