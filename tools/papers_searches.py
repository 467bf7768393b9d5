"""The two convergent searches that Morovic and Sun compare with. Baselines, not for use."""

import numpy as np
from scipy.spatial.distance import cdist

from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array, Transform
from iccgen.devices.device import Device
from iccgen.gamut.mesh import Gamut

_LOCAL_SIZE = 5


def _converge(lab: Array, colors_at: Transform, dimensions: int, size: int) -> tuple[Array, int]:
    """Try a lattice over the unit cube, then ever finer ones round the best, to an 8-bit step.

    Returns the colours found, and the number of candidates that each was compared with.
    """
    places = unit_lattice(size, dimensions).reshape(-1, dimensions)
    colors = colors_at(places)
    best = places[[cdist(color[None], colors, "sqeuclidean").argmin() for color in lab]]
    offsets = unit_lattice(_LOCAL_SIZE, dimensions).reshape(-1, dimensions) * 2 - 1
    interval, candidates = 1 / (size - 1), len(places)
    while interval > 1 / 255:
        tried = best[:, None] + interval * offsets
        distances = np.linalg.norm(colors_at(tried) - lab[:, None], axis=-1)
        best = tried[np.arange(len(lab)), distances.argmin(axis=1)]
        interval, candidates = interval / 2, candidates + len(offsets)
    return colors_at(best), candidates


def search_device(lab: Array, device: Device, size: int) -> tuple[Array, int]:
    """Convergent search in device values."""
    return _converge(lab, device.to_relative_lab, device.channels, size)


def search_boundary(lab: Array, gamut: Gamut, size: int) -> tuple[Array, int]:
    """Convergent search over the boundary, by two angles seen from middle grey."""
    centre = np.array([50.0, 0, 0])

    def colors_at(places: Array) -> Array:
        polar, turn = np.pi * places[..., 0], 2 * np.pi * places[..., 1]
        across = np.sin(polar)
        directions = np.stack([np.cos(polar), across * np.cos(turn), across * np.sin(turn)], -1)
        return centre + directions * gamut.ray(centre, directions, last=True)[..., None]

    return _converge(lab, colors_at, 2, size)
