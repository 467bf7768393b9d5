"""Making a three-channel device fit to be inverted.

The best predictor is not the best thing to invert. Its ripples would become ripples on the
plates, and where it is flat or folded many values give one colour. So the inverse sees a copy
with the ripples smoothed away, and a penalty keeps it out of what is flat or folded.
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.jit import kernel
from iccgen.base.types import Array

LEAST_RESPONSE = 5.0
"""In ΔE76 per full scale. Sound displays and inkjets respond by more nearly everywhere."""


class _Tuning(NamedTuple):
    """Set by hand on real and simulated imperfect devices, for the ripples and jumps in ramps."""

    fold_penalty: float = 30.0
    """The ΔE that a full-scale depth into a flat region counts as: a usual channel's effect."""
    roughness: float = 0.135
    """The most that the response may ripple, as a share of itself. Good inkjets stay under it."""
    ripple_width: float = 0.065
    """As a share of full scale: what smoothing over this width removes counts as ripple."""
    widths: tuple[float, ...] = (0.02, 0.03, 0.045, 0.065, 0.09, 0.12)
    """Ever stronger smoothing, tried in turn."""
    white_reach: float = 15.0
    """In ΔE76 from white, which is kept exact: where that correction has fallen to 1/e."""


_TUNING = _Tuning()


def smoother(size: int, width: float) -> Array:
    """Whittaker's, as a matrix. Third differences leave slopes and bends alone."""
    turns = np.diff(np.eye(size), 3, axis=0)
    return np.linalg.inv(np.eye(size) + (width * (size - 1)) ** 6 * turns.T @ turns)


def _smoothed(table: Array, width: float) -> Array:
    hat = smoother(len(table), width)
    for _ in range(3):
        table = np.tensordot(hat.astype(table.dtype), table, (1, 2))
    return table


def _cell_slopes(table: Array) -> list[Array]:
    """d(Lab)/d(channel) in the middle of each cell."""
    slopes = []
    for axis in range(3):
        steps = np.moveaxis(np.diff(table, axis=axis), axis, 0)
        total = steps[:, 1:, 1:] + steps[:, 1:, :-1] + steps[:, :-1, 1:] + steps[:, :-1, :-1]
        slopes.append(np.moveaxis(total, 0, axis) * (len(table) - 1) / 4)
    return slopes


def _cofactors(slopes: list[Array]) -> tuple[list[Array], Array]:
    """The rows of the Jacobian's adjugate, and its determinant."""
    rows = [np.cross(slopes[axis - 2], slopes[axis - 1]) for axis in range(3)]
    return rows, np.einsum("...i,...i", rows[0], slopes[0])


def weakest_response(table: Array) -> Array:
    """Per cell, about the least ΔE76 per full scale in any direction; negative where it folds."""
    rows, volume = _cofactors(_cell_slopes(table))
    areas = np.sqrt(sum(np.einsum("...i,...i", row, row) for row in rows) + 1e-9)
    return np.asarray(volume * np.sign(volume.sum()) / areas)


def _roughness(table: Array) -> float:
    """The typical share by which ripples change a step in device values, where it responds."""
    smooth = _cell_slopes(_smoothed(table, _TUNING.ripple_width))
    rows, volume = _cofactors(smooth)
    ripples = [own - smooth for own, smooth in zip(_cell_slopes(table), smooth, strict=True)]
    squares = np.sum(
        [np.einsum("...i,...i", r, ripple) ** 2 for r in rows for ripple in ripples], 0
    )
    responds = weakest_response(table) > LEAST_RESPONSE
    shares = np.sqrt(squares[responds]) / (abs(volume[responds]) + 1e-9)
    return float(np.median(shares)) if len(shares) else 0.0


def without_ripples(table: Array, white: tuple[int, ...]) -> Array:
    """The table with the least smoothing that is enough. The node at `white` is kept exact."""
    coarse = table[::2, ::2, ::2].astype(float)
    last_width, last = 0.0, _roughness(coarse)
    if last <= _TUNING.roughness:
        return table
    for width in _TUNING.widths:
        roughness = _roughness(_smoothed(coarse, width))
        if roughness <= _TUNING.roughness:
            width = float(np.interp(_TUNING.roughness, [roughness, last], [width, last_width]))
            break
        last_width, last = width, roughness
    smooth = _smoothed(table.astype(float), width)
    distance = np.linalg.norm(table - table[white], axis=-1, keepdims=True)
    nearness = np.exp(-((distance / _TUNING.white_reach) ** 2))
    return np.asarray(smooth + (table[white] - smooth[white]) * nearness)


@kernel
def _cheapest_paths(costs: Array, totals: Array) -> None:
    """Lower each total to the least sum of costs along a path to it. The rim is not visited."""
    size = len(costs)
    for sweep in range(8):
        for p in range(1, size - 1):
            i = size - 1 - p if sweep & 1 else p
            for q in range(1, size - 1):
                j = size - 1 - q if sweep & 2 else q
                for r in range(1, size - 1):
                    k = size - 1 - r if sweep & 4 else r
                    nearest = min(totals[i - 1, j, k], totals[i + 1, j, k])
                    nearest = min(nearest, min(totals[i, j - 1, k], totals[i, j + 1, k]))
                    nearest = min(nearest, min(totals[i, j, k - 1], totals[i, j, k + 1]))
                    totals[i, j, k] = min(totals[i, j, k], nearest + costs[i, j, k])


def fold_penalties(table: Array) -> Array:
    """Per node, in ΔE: how deep it lies in flat or folded regions, coming from the sound bulk.

    Of all the values that give one colour, the solver thus takes the one that continues the
    sound region, and it is led back there from a start where the colour shows it no way.
    """
    coarse = table[::2, ::2, ::2].astype(float)
    response = weakest_response(coarse)
    cells = len(response)
    costs = np.pad(np.clip(1 - response / LEAST_RESPONSE, 0, 2), 1) * _TUNING.fold_penalty / cells
    totals = np.full(costs.shape, np.inf)
    middle = response[cells // 4 : -cells // 4, cells // 4 : -cells // 4, cells // 4 : -cells // 4]
    totals[tuple(np.add(np.unravel_index(middle.argmax(), middle.shape), cells // 4 + 1))] = 0
    _cheapest_paths(costs, totals)
    # A cell's total holds at its far side. Less a cell's worth, the rim of the sound bulk is free.
    depth = np.maximum(totals - costs, 0)[1:-1, 1:-1, 1:-1]
    places = np.clip(np.arange(len(table)) / 2 - 0.5, 0, cells - 1)
    spread = np.maximum(1 - abs(places[:, None] - np.arange(cells)), 0)
    for _ in range(3):
        depth = np.tensordot(spread, depth, (1, 2))
    return np.asarray(depth)
