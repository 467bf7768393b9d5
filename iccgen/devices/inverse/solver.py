"""The device values nearest to a colour: Gauss-Newton steps within the limits on each channel.

The device is a dense table of Lab and the fold penalty, shaped (n, n, n, blacks, 4). Three-channel
devices have one black level and a fourth channel that is held at zero, so one kernel serves both.

The cost is ΔE² + fold penalty² + Σ pull · (channel − wanted value)².
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.jit import inner, kernel
from iccgen.base.quad_algebra import (
    QuadMatrix,
    complement,
    extended,
    inverted,
    plus_diagonal,
    pulled_back,
    scaled,
    times,
    total,
    transposed,
    unit,
)
from iccgen.base.quads import Quad, above, below, load, maximum, minimum, quad_of, store, widened
from iccgen.base.types import Array


class _Tuning(NamedTuple):
    """Set by hand, for the fewest steps that give the same solutions."""

    max_step: float = 0.25
    """Of any channel, as a share of full scale. Without it, toner's worst miss nearly doubles."""
    damping: float = 1e-3
    """Added to the Hessian's diagonal, so that a flat device has a solution."""
    retreat: float = 0.35
    """A step that raises the cost is cut to this share."""
    settled: float = 1e-3
    """A step that promises under this ΔE² is the last, and is taken unseen."""


_TUNING = _Tuning()
_NO_LIMIT, _TOTAL_INK = -1, 4
"""Beside these, a channel's own limits have the channel's number."""


@inner
def _along(low: Quad, high: Quad, share: float) -> tuple[Quad, Quad]:
    """The point this far from `low` to `high`, and the whole step."""
    step = high - low
    return low + step * share, step


@inner
def _in_cube(
    nodes: Array, at: int, strides: tuple[int, int, int], shares: Quad
) -> tuple[Quad, Quad, Quad, Quad]:
    """Trilinear interpolation, and its step across the cell along each axis."""
    i, j, k = strides
    x, y, z = shares[0], shares[1], shares[2]
    a, da = _along(load(nodes, at), load(nodes, at + k), z)
    b, db = _along(load(nodes, at + j), load(nodes, at + j + k), z)
    c, dc = _along(load(nodes, at + i), load(nodes, at + i + k), z)
    d, dd = _along(load(nodes, at + i + j), load(nodes, at + i + j + k), z)
    (near, near_by_y), (far, far_by_y) = _along(a, b, y), _along(c, d, y)
    point, by_x = _along(near, far, x)
    by_z = _along(_along(da, db, y)[0], _along(dc, dd, y)[0], x)[0]
    return point, by_x, _along(near_by_y, far_by_y, x)[0], by_z


@inner
def _look_up(table: Array, values: Quad) -> tuple[Quad, QuadMatrix]:
    """L*, a*, b* and the penalty; and their slopes, a row each, by channel."""
    size, blacks = table.shape[0], table.shape[3]
    last, last_black = size - 1, blacks - 1
    cells = quad_of(last, last, last, last_black)
    place = values * cells
    i, j = min(int(place[0]), last - 1), min(int(place[1]), last - 1)
    k, m = min(int(place[2]), last - 1), max(min(int(place[3]), last_black - 1), 0)
    shares = place - quad_of(i, j, k, m)
    strides = size * size * blacks, size * blacks, blacks
    first = i * strides[0] + j * strides[1] + k * strides[2] + m
    point, by_x, by_y, by_z = _in_cube(table, first, strides, shares)
    by_black = point  # which counts for nothing without black
    if last_black:
        darker = _in_cube(table, first + 1, strides, shares)
        point, by_black = _along(point, darker[0], shares[3])
        by_x = _along(by_x, darker[1], shares[3])[0]
        by_y = _along(by_y, darker[2], shares[3])[0]
        by_z = _along(by_z, darker[3], shares[3])[0]
    steps = transposed((widened(by_x), widened(by_y), widened(by_z), widened(by_black)))
    return widened(point), (steps[0] * cells, steps[1] * cells, steps[2] * cells, steps[3] * cells)


@inner
def _first_limit(values: Quad, step: Quad, tops: Quad, spare_ink: float) -> tuple[float, int]:
    """The share of the step that can be taken, and the limit that then stops it."""
    reach, limit = 1.0, _NO_LIMIT
    for c in range(4):
        gap = tops[c] - values[c] if step[c] > 0.0 else values[c]
        if abs(step[c]) * reach > gap + 1e-14:
            reach, limit = gap / abs(step[c]), c
    rise = total(step)
    if rise * reach > spare_ink and rise > 1e-14:
        reach, limit = max(spare_ink, 0.0) / rise, _TOTAL_INK
    return reach, limit


@inner
def _needless_limit(values: Quad, slope: Quad, held: Quad, ink_price: float) -> int:
    """Of the limits that are held to, the one that the minimum lies furthest inside."""
    pull, limit = max(-ink_price, 1e-9), _TOTAL_INK if ink_price < -1e-9 else _NO_LIMIT
    for c in range(4):
        inward = -(slope[c] + ink_price) if values[c] <= 0.0 else slope[c] + ink_price
        if held[c] and inward > pull:
            pull, limit = inward, c
    return limit


@inner
def _minimise_quadratic(
    hessian: QuadMatrix, slope: Quad, values: Quad, tops: Quad, most: float
) -> Quad:
    """From `values`, the minimum within their `tops` and a total of `most` (active sets)."""
    present = above(tops, 0)
    can_rise, can_fall = below(values, tops), above(values, 0)
    free = maximum(can_rise, above(slope, 0) * can_fall) * maximum(can_fall, below(slope, 0))
    is_full = False
    for _ in range(12):
        inverse = inverted(plus_diagonal(scaled(hessian, free), complement(free)))
        step, ink_price = times(slope * free, inverse) * -1, 0.0
        if is_full and total(free):
            cheapest = times(free, inverse)
            ink_price = total(step) / total(cheapest)
            step -= cheapest * ink_price
        reach, limit = _first_limit(values, step, tops, np.inf if is_full else most - total(values))
        values = minimum(maximum(values + step * reach, 0), tops)
        slope += times(step * reach, hessian)
        if limit == _NO_LIMIT:
            limit = _needless_limit(values, slope, present - free, ink_price)
            if limit == _NO_LIMIT:
                break
            free, is_full = free + unit(limit), is_full and limit != _TOTAL_INK
        else:
            stopped = unit(limit)
            values = values * complement(stopped) + tops * above(step, 0) * stopped  # exactly
            free, is_full = free - stopped, is_full or limit == _TOTAL_INK
    return values


@inner
def _record(table: Array, values: Quad, row: int, reached: Array, slopes: Array) -> None:
    point, jacobian = _look_up(table, values)
    for r in range(3):
        reached[row, r] = point[r]
        store(slopes, 3 * row + r, jacobian[r])


@kernel
def evaluate(table: Array, values: Array, reached: Array, slopes: Array) -> None:
    """The colour and Jacobian at each row of `values`."""
    for row in range(len(values)):
        _record(table, load(values, row), row, reached, slopes)


@kernel
def solve(
    table: Array,
    tops: Array,
    most: float,
    targets: Array,
    metrics: Array,
    wanted: Array,
    pulls: Array,
    steps: int,
    values: Array,
    reached: Array,
    slopes: Array,
) -> None:
    """Improve each row of `values` towards its target and, more weakly, its wanted values.

    `reached` and `slopes` get what `evaluate` would give for the result.
    """
    for row in range(len(targets)):
        target = quad_of(targets[row, 0], targets[row, 1], targets[row, 2], 0.0)
        metric, pull = extended(metrics, row), load(pulls, row)
        trial = best = load(values, row)
        cost = promise = np.inf
        for attempt in range(steps + 1):
            point, jacobian = _look_up(table, trial)
            miss, drift = point - target, trial - load(wanted, row)
            weighted_miss = times(miss, metric)
            trial_cost = total(weighted_miss * miss + pull * drift * drift)
            if trial_cost > cost:
                promise *= _TUNING.retreat
                if promise < _TUNING.settled:
                    break
                trial = best + (trial - best) * _TUNING.retreat
                continue
            best, cost = trial, trial_cost
            if attempt == steps:
                break
            slope = times(weighted_miss, jacobian) + pull * drift
            hessian = plus_diagonal(pulled_back(metric, jacobian), pull + _TUNING.damping)
            trial = _minimise_quadratic(hessian, slope, best, load(tops, 0), most)
            step = trial - best
            promise = total(times(step, hessian) * step)
            if promise < _TUNING.settled:
                best = trial
                break
            longest = max(max(abs(step[0]), abs(step[1])), max(abs(step[2]), abs(step[3])))
            if longest > _TUNING.max_step:
                trial = best + step * (_TUNING.max_step / longest)
        store(values, row, best)
        _record(table, best, row, reached, slopes)
