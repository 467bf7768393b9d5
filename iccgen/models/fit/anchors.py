"""What a sampled model must get exactly right: white, a display's black, and the order of greys."""

import numpy as np

from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.models.fit.table import CubicTable

_WHITE_REACH = 0.3
_BLACK_REACH = 25.0
"""In ΔE76 from black."""
_GREY_SLOPES = (0.5, 10.0, 30.0, 60.0)
"""Ever firmer floors for the rise of greys, in L* per full scale. A display starts off level."""


def _fade(distance: Array) -> Array:
    """From 1 at distance 0 to nothing at 1, level at both ends."""
    return np.asarray((1 - np.minimum(distance, 1) ** 2) ** 2)[..., None]


def _order_greys(nodes: Array, slope: float, toe: float) -> None:
    """Make L* rise along the diagonal, by a change that fades out away from it."""
    size, channels = len(nodes), nodes.ndim - 1
    steps = np.linspace(0, 1, size)
    floor = slope * steps**2 / (steps + toe)
    greys = nodes[(np.arange(size),) * channels][:, 0]
    rises = np.diff(np.minimum(np.maximum.accumulate(greys - floor), 100 - floor[-1]) + floor)
    for _ in range(3):
        # Between nodes, a cubic turns back where a small step lies beside a large one.
        rises[1:] = np.maximum(rises[1:], 0.3 * rises[:-1])
        rises[1:-1] = np.maximum(rises[1:-1], 0.3 * rises[2:])
        rises[0] = max(rises[0], 0.2 * rises[1])
    lift = np.interp(np.cumsum([0, *rises]), [0, rises.sum()], [greys[0], 100]) - greys
    lift[[0, -1]] = 0
    if abs(lift).max() > 1e-9:
        values = unit_lattice(size, channels)
        near = _fade(values.std(axis=-1) / 0.2)[..., 0]
        nodes[..., 0] += near * np.interp(values.mean(axis=-1), steps, lift)


def anchored_table(nodes: Array, *, white_at_zero: bool, black: Array | None) -> CubicTable:
    """A table with white at exactly 100, 0, 0, `black` if given, and no negative light."""
    channels = nodes.ndim - 1
    nodes = nodes.copy()
    rising = np.flip(nodes, tuple(range(channels))) if white_at_zero else nodes
    darkest, white = (0,) * channels, (-1,) * channels
    squares = sum(np.meshgrid(*[np.linspace(1, 0, len(nodes)) ** 2] * channels, sparse=True))
    rising += _fade(np.sqrt(squares) / _WHITE_REACH) * ([100, 0, 0] - rising[white])
    if black is not None:
        distance = np.linalg.norm(rising - rising[darkest], axis=-1)
        rising += _fade(distance / _BLACK_REACH) * (black - rising[darkest])
    # X, Y or Z is negative only where CIELAB's f is below its value at zero.
    lightness, a, b = np.moveaxis(rising, -1, 0)
    negative = lightness / 116 + np.minimum(np.minimum(a / 500, -b / 200), 0) < 0
    rising[negative] = xyz_to_lab(np.maximum(lab_to_xyz(rising[negative]), 0))
    rising[white] = 100, 0, 0
    if channels == 4:
        return CubicTable(nodes)
    greys = np.repeat(np.linspace(0, 1, 1024)[:, None], channels, axis=1)
    for slope in _GREY_SLOPES:
        _order_greys(rising, slope, toe=1e-9 if black is None else 0.1)
        table = CubicTable(nodes)
        if (np.diff(table(1 - greys if white_at_zero else greys)[:, 0]) > 0).all():
            break
    return table
