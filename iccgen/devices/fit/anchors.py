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

    reach: float = 0.3
    """In device values: how far from white, black or the grey axis a correction fades out."""
    grey_slopes: tuple[float, ...] = (10.0, 30.0, 60.0)
    """Ever firmer floors for the rise of greys, in L* per full scale."""
    display_toe: float = 0.1
    """In device values: a display starts off level, so its floor sets in over this much."""
    least_step: float = 0.3
    """As a share of the step beside it. A cubic turns back between more unequal steps."""


_TUNING = _Tuning()


def _fade(distance: Array) -> Array:
    """From 1 at distance 0 to nothing at the reach, level at both ends."""
    return np.asarray((1 - np.minimum(distance / _TUNING.reach, 1) ** 2) ** 2)


def _lift_that_orders(greys: Array, slope: float, toe: float) -> Array:
    """What to add to the L* of greys, at even steps from black to white, to make them rise."""
    steps = np.linspace(0, 1, len(greys))
    floor = slope * steps**2 / (steps + toe)
    above_floor = np.maximum.accumulate(greys - floor).clip(max=100 - floor[-1])
    rises = np.diff(floor + above_floor)
    for _ in range(3):
        rises[1:] = np.maximum(rises[1:], _TUNING.least_step * rises[:-1])
        rises[:-1] = np.maximum(rises[:-1], _TUNING.least_step * rises[1:])
    ordered = np.interp(np.cumsum([0, *rises]), [0, rises.sum()], [greys[0], 100])
    lift = ordered - greys
    lift[[0, -1]] = 0
    return np.asarray(lift)


def _move_first_corner(nodes: Array, lab: Array) -> None:
    """To `lab`, and the nodes near it along with it."""
    channels, steps = nodes.ndim - 1, np.linspace(0, 1, len(nodes))
    steps = steps[steps < _TUNING.reach]
    distance = np.linalg.norm(lattice(*[steps] * channels), axis=-1, keepdims=True)
    nodes[(slice(len(steps)),) * channels] += _fade(distance) * (lab - nodes[(0,) * channels])


def _anchor(nodes: Array, black: Array | None) -> None:
    """Give nodes that run from black to white an exact white, and no negative light."""
    channels, white = nodes.ndim - 1, np.array([100.0, 0, 0])
    _move_first_corner(np.flip(nodes, tuple(range(channels))), white)
    if black is not None:
        _move_first_corner(nodes, black)
    # X, Y or Z is negative only where CIELAB's f is below its value at zero.
    lightness, a, b = np.moveaxis(nodes, -1, 0)
    negative = lightness / 116 + np.minimum(np.minimum(a / 500, -b / 200), 0) < 0
    nodes[negative] = xyz_to_lab(np.maximum(lab_to_xyz(nodes[negative]), 0))
    nodes[(-1,) * channels] = white


def anchored_table(
    nodes: Array,
    linearisation: Linearisation,
    space: ColourSpace,
    *,
    black: Array | None,
    contradicts: Callable[[CubicTable, CubicTable], bool],
) -> CubicTable:
    """A table with white at exactly 100, 0, 0, `black` if given, and no negative light.

    Greys that turn back are put in order, unless that `contradicts(old, new)` the readings. The
    `nodes` are changed in place.
    """
    size, channels, white_at_zero = len(nodes), space.channels, space.is_subtractive
    axes = tuple(range(channels)) if white_at_zero else ()
    rising = np.flip(nodes, axes)
    _anchor(rising, black)
    table = CubicTable(nodes, linearisation)

    def grey_lightness(table: CubicTable, levels: Array) -> Array:
        return table(np.outer(1 - levels if white_at_zero else levels, np.ones(channels)))[:, 0]

    places = linearisation.axes(size, channels)
    for slope in () if space.has_black_ink else _TUNING.grey_slopes:
        if (np.diff(grey_lightness(table, np.linspace(0, 1, 1024))) > 0).all():
            break
        levels, values = places.mean(axis=1), np.meshgrid(*places.T, indexing="ij", sparse=True)
        toe = 1e-9 if black is None else _TUNING.display_toe
        lift = _lift_that_orders(grey_lightness(table, levels), slope, toe)
        level = sum(values) / channels
        from_grey = np.sqrt(sum((value - level) ** 2 for value in values))
        rising[..., 0] += _fade(from_grey) * np.interp(level, levels, lift)
        ordered = CubicTable(nodes, linearisation)
        if contradicts(table, ordered):
            break
        table = ordered
    return table
