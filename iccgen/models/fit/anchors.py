"""What a sampled model must get exactly right: white, a display's black, and the order of greys."""

import numpy as np

from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz, xyz_to_lab

_WHITE_REACH = 0.3
_BLACK_REACH = 25.0
"""In ΔE76 from black."""
_LEAST_GREY_SLOPE = 0.5
"""In L* per full scale, away from black."""


def _fade(distance: Array) -> Array:
    """From 1 at distance 0 to nothing at 1, level at both ends."""
    return np.asarray((1 - np.minimum(distance, 1) ** 2) ** 2)[..., None]


def _order_greys(nodes: Array) -> None:
    """Make L* rise along the diagonal, by a change that fades out away from it."""
    size, channels = len(nodes), nodes.ndim - 1
    steps = np.linspace(0, 1, size)
    floor = _LEAST_GREY_SLOPE * steps**2 / (steps + 0.1)
    above = nodes[(np.arange(size),) * channels][:, 0] - floor
    lift = np.minimum(np.maximum.accumulate(above), above[-1]) - above
    if lift.any():
        values = unit_lattice(size, channels)
        near = _fade(values.std(axis=-1) / 0.2)[..., 0]
        nodes[..., 0] += near * np.interp(values.mean(axis=-1), steps, lift)


def anchored(nodes: Array, *, white_at_zero: bool, black: Array | None) -> Array:
    """Lab nodes with white at exactly 100, 0, 0, `black` if given, and no negative light."""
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
    if channels < 4:
        _order_greys(rising)
    return nodes
