"""Herzog and Büring's image boundary: a weighted maximum of chroma over lightness and hue."""

import numpy as np

from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_lch, lch_to_lab
from iccgen.gamut.hulls import THINNEST
from iccgen.gamut.topology import Mesh, globe

_NODE_STEP = 2.0  # every colour is on the plateau of all four nodes around it, so it stays inside


def _weighted_maximum(table: Array, gaps: Array, plateau: float, ramp: float) -> Array:
    """Over the first axis. `gaps` holds each node's distance from each cell."""
    weights = np.clip(1 - (gaps - plateau / 2) / ramp, 0, 1)
    return np.array([(row[:, None] * table).max(axis=0) for row in weights])


def smoothed_boundary(lab: Array) -> Mesh:
    """Cells of 1 L* and 1°; a plateau of 4 L* and 5°, with ramps of 6 L* and 7°."""
    lightness, chroma, hue = lab_to_lch(lab).T
    low, high = lightness.min() - THINNEST, lightness.max() + THINNEST
    cells = np.arange(np.floor(low), np.floor(high) + 1)
    table = np.zeros((len(cells), 360))
    np.maximum.at(table, ((lightness - cells[0]).astype(int), hue.astype(int) % 360), chroma)
    levels = np.linspace(low, high, int(np.ceil((high - low) / (0.75 * _NODE_STEP))) + 1)
    hues = np.arange(0, 360, _NODE_STEP)
    table = _weighted_maximum(table, abs(levels[:, None] - cells - 0.5), 4, 6)
    turns = abs((hues[:, None] - np.arange(360) - 0.5 + 180) % 360 - 180)
    table = _weighted_maximum(table.T, turns, 5, 7).T
    rings = lattice(levels, np.ones(1), hues)[:, 0]
    rings[..., 1] = table / np.cos(np.radians(_NODE_STEP / 2)) + THINNEST
    return globe(lch_to_lab(rings), np.array([low, 0, 0]), np.array([high, 0, 0]))
