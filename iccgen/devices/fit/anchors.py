"""What a sampled model must get exactly right: white, a display's black, and the order of greys."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.color.device_types import ColourSpace
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.devices.fit.table import CubicTable
from iccgen.devices.linearisation import Linearisation


class _Tuning(NamedTuple):
    """Set by hand, so that each correction is too gradual to see."""

    white_reach: float = 0.3
    """In device values: how far from white its correction fades out."""
    black_reach: float = 25.0
    """In ΔE76: likewise for a display's black."""
    grey_reach: float = 0.2
    """In the standard deviation of a colour's channels: likewise for a correction of the greys."""
    grey_slopes: tuple[float, ...] = (10.0, 30.0, 60.0)
    """Ever firmer floors for the rise of greys, in L* per full scale."""
    display_toe: float = 0.1
    """In device values: a display starts off level, so its floor sets in over this much."""
    least_step: float = 0.3
    least_first_step: float = 0.2
    """As a share of the step beside it. A cubic turns back between more unequal steps."""


_TUNING = _Tuning()


def _fade(distance: Array) -> Array:
    """From 1 at distance 0 to nothing at 1, level at both ends."""
    return np.asarray((1 - np.minimum(distance, 1) ** 2) ** 2)[..., None]


def _lift_that_orders(greys: Array, slope: float, toe: float) -> Array:
    """What to add to the L* of greys, at even steps from black to white, to make them rise."""
    steps = np.linspace(0, 1, len(greys))
    floor = slope * steps**2 / (steps + toe)
    rises = np.diff(np.minimum(np.maximum.accumulate(greys - floor), 100 - floor[-1]) + floor)
    for _ in range(3):
        rises[1:] = np.maximum(rises[1:], _TUNING.least_step * rises[:-1])
        rises[1:-1] = np.maximum(rises[1:-1], _TUNING.least_step * rises[2:])
        rises[0] = max(rises[0], _TUNING.least_first_step * rises[1])
    lift = np.interp(np.cumsum([0, *rises]), [0, rises.sum()], [greys[0], 100]) - greys
    lift[[0, -1]] = 0
    return np.asarray(lift)


def _anchored(nodes: Array, black: Array | None) -> Array:
    """Nodes that run from black to white, with white exact and no negative light."""
    nodes, channels = nodes.copy(), nodes.ndim - 1
    darkest, white = (0,) * channels, (-1,) * channels
    squares = sum(np.meshgrid(*[np.linspace(1, 0, len(nodes)) ** 2] * channels, sparse=True))
    nodes += _fade(np.sqrt(squares) / _TUNING.white_reach) * ([100, 0, 0] - nodes[white])
    if black is not None:
        distance = np.linalg.norm(nodes - nodes[darkest], axis=-1)
        nodes += _fade(distance / _TUNING.black_reach) * (black - nodes[darkest])
    # X, Y or Z is negative only where CIELAB's f is below its value at zero.
    lightness, a, b = np.moveaxis(nodes, -1, 0)
    negative = lightness / 116 + np.minimum(np.minimum(a / 500, -b / 200), 0) < 0
    nodes[negative] = xyz_to_lab(np.maximum(lab_to_xyz(nodes[negative]), 0))
    nodes[white] = 100, 0, 0
    return nodes


def anchored_table(
    nodes: Array,
    linearisation: Linearisation,
    space: ColourSpace,
    *,
    black: Array | None,
    contradicts: Callable[[CubicTable, CubicTable], bool],
) -> CubicTable:
    """A table with white at exactly 100, 0, 0, `black` if given, and no negative light.

    Greys that turn back are put in order, unless that `contradicts(old, new)` the readings.
    """
    size, channels, white_at_zero = len(nodes), space.channels, space.is_subtractive
    axes = tuple(range(channels)) if white_at_zero else ()
    rising = _anchored(np.flip(nodes, axes), black)
    table = CubicTable(np.flip(rising, axes), linearisation)

    def grey_lightness(table: CubicTable, levels: Array) -> Array:
        return table(np.outer(1 - levels if white_at_zero else levels, np.ones(channels)))[:, 0]

    places = linearisation.axes(size, channels)
    for slope in () if space.has_black_ink else _TUNING.grey_slopes:
        if (np.diff(grey_lightness(table, np.linspace(0, 1, 1024))) > 0).all():
            break
        levels, values = places.mean(axis=1), lattice(*places.T)
        lift = _lift_that_orders(
            grey_lightness(table, levels), slope, 1e-9 if black is None else _TUNING.display_toe
        )
        near = _fade(values.std(axis=-1) / _TUNING.grey_reach)[..., 0]
        rising[..., 0] += near * np.interp(values.mean(axis=-1), levels, lift)
        ordered = CubicTable(np.flip(rising, axes), linearisation)
        if contradicts(table, ordered):
            break
        table = ordered
    return table
