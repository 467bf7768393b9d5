"""Points in the unit cube of any dimension."""

import numpy as np

from iccgen.base.types import Array


def lattice(*axes: Array) -> Array:
    """Every combination of the axes' values, shaped (len(first), ..., len(last), axes)."""
    return np.stack(np.meshgrid(*axes, indexing="ij", copy=False), axis=-1)


def unit_lattice(size: int, dimensions: int) -> Array:
    return lattice(*[np.linspace(0, 1, size)] * dimensions)


def neighbour_mean(field: Array) -> Array:
    """Of each point of a lattice and its six neighbours. Axes after the third are carried along."""
    padded = np.pad(field, [(1, 1)] * 3 + [(0, 0)] * (field.ndim - 3), mode="edge")
    sums = padded[2:, 1:-1, 1:-1] + padded[:-2, 1:-1, 1:-1]
    sums += padded[1:-1, 2:, 1:-1] + padded[1:-1, :-2, 1:-1]
    sums += padded[1:-1, 1:-1, 2:] + padded[1:-1, 1:-1, :-2]
    return np.asarray((sums + field) / 7)


def spread(count: int, dimensions: int) -> Array:
    """Evenly spread points that lie on no grid: the additive recurrence on a golden ratio."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (dimensions + 1))
    steps = ratio ** -np.arange(1.0, dimensions + 1)
    points = 0.5 + np.arange(1, count + 1)[:, None] * steps
    return points - np.floor(points)


def spread_to_edges(count: int, dimensions: int, overhang: float = 0.15) -> Array:
    """Like `spread`, with a share of the points on the faces, edges and corners."""
    return np.clip(spread(count, dimensions) * (1 + 2 * overhang) - overhang, 0, 1)
