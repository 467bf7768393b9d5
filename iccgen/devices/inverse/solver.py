"""The device values nearest to a colour: Gauss-Newton steps within the limits on each channel.

The device is a dense table of Lab and the fold penalty, shaped (n, n, n, blacks, 4). Three-channel
devices have one black level and a fourth channel that is held at zero, so one kernel serves both.

The cost is ΔE² + fold penalty² + Σ pull · (channel − wanted value)².
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.jit import inner, kernel
from iccgen.base.quads import Quad, load
from iccgen.base.types import Array


class _Tuning(NamedTuple):
    """Set by hand, for the fewest steps that give the same solutions."""

    max_step: float = 0.25
    """Of any channel, as a share of full scale."""
    damping: float = 1e-3
    """Added to the Hessian's diagonal, so that a flat device has a solution."""
    retreat: float = 0.35
    retreats: int = 3
    """A step that raises the cost is cut to this share, so many times at most."""
    settled: float = 2e-6
    settled_share: float = 1e-5
    settled_step: float = 0.01
    """The last step promises under this ΔE² plus this share of the cost, and is this short."""


_TUNING = _Tuning()


@inner
def _along(low: Quad, high: Quad, share: np.float32) -> tuple[Quad, Quad]:
    """The point this far from `low` to `high`, and the whole step."""
    step = high - low
    return low + step * share, step


@inner
def _in_cube(
    nodes: Array, at: int, strides: tuple[int, int, int], shares: tuple[np.float32, ...]
) -> tuple[Quad, Quad, Quad, Quad]:
    """Trilinear interpolation, and its step across the cell along each axis."""
    (i, j, k), (x, y, z, _) = strides, shares
    a, da = _along(load(nodes, at), load(nodes, at + k), z)
    b, db = _along(load(nodes, at + j), load(nodes, at + j + k), z)
    c, dc = _along(load(nodes, at + i), load(nodes, at + i + k), z)
    d, dd = _along(load(nodes, at + i + j), load(nodes, at + i + j + k), z)
    (near, near_by_y), (far, far_by_y) = _along(a, b, y), _along(c, d, y)
    point, by_x = _along(near, far, x)
    by_z = _along(_along(da, db, y)[0], _along(dc, dd, y)[0], x)[0]
    return point, by_x, _along(near_by_y, far_by_y, x)[0], by_z


@inner
def _look_up(nodes: Array, size: int, blacks: int, values: Array, found: Array) -> None:
    """Row r of `found` gets the slopes of L*, a*, b* or the penalty by channel, then its value."""
    last, last_black = size - 1, blacks - 1
    x, y, z, w = values[0] * last, values[1] * last, values[2] * last, values[3] * last_black
    i, j, k = min(int(x), last - 1), min(int(y), last - 1), min(int(z), last - 1)
    m = max(min(int(w), last_black - 1), 0)
    shares = np.float32(x - i), np.float32(y - j), np.float32(z - k), np.float32(w - m)
    strides, at = (
        (size * size * blacks, size * blacks, blacks),
        ((i * size + j) * size + k) * blacks,
    )
    point, by_x, by_y, by_z = _in_cube(nodes, at + m, strides, shares)
    by_w = point  # which counts for nothing without black
    if last_black:
        above = _in_cube(nodes, at + m + 1, strides, shares)
        point, by_w = _along(point, above[0], shares[3])
        by_x = _along(by_x, above[1], shares[3])[0]
        by_y = _along(by_y, above[2], shares[3])[0]
        by_z = _along(by_z, above[3], shares[3])[0]
    for r in range(4):
        found[r, 0], found[r, 1], found[r, 2] = by_x[r] * last, by_y[r] * last, by_z[r] * last
        found[r, 3], found[r, 4] = by_w[r] * last_black, point[r]


@inner
def _solve_free(hessian: Array, slope: Array, held: Array, work: Array) -> None:
    """Solve for the channels not held: column 4 of `work` gets -H⁻¹·slope, column 5 H⁻¹·1."""
    for r in range(4):
        for c in range(4):
            work[r, c] = 0.0 if held[r] or held[c] else hessian[r, c]
        work[r, 4], work[r, 5] = (0.0, 0.0) if held[r] else (-slope[r], 1.0)
        if held[r]:
            work[r, r] = 1.0
    for pivot in range(4):
        scale = 1.0 / work[pivot, pivot]
        for c in range(6):
            work[pivot, c] *= scale
        for r in range(4):
            factor = 0.0 if r == pivot else work[r, pivot]
            for c in range(6):
                work[r, c] -= factor * work[pivot, c]


@inner
def _minimise_quadratic(
    hessian: Array, slope: Array, values: Array, tops: Array, most: float, held: Array, work: Array
) -> None:
    """Move `values` to the minimum within their `tops` and a total of `most` (active sets)."""
    total = values[0] + values[1] + values[2] + values[3]
    full = False
    for c in range(4):
        at_floor, at_top = values[c] <= 0.0, values[c] >= tops[c]
        held[c] = (at_floor and (at_top or slope[c] > 0.0)) or (at_top and slope[c] < 0.0)
    for _ in range(12):
        _solve_free(hessian, slope, held, work)
        price = 0.0
        room = work[0, 5] + work[1, 5] + work[2, 5] + work[3, 5]
        if full and room > 0.0:
            price = (work[0, 4] + work[1, 4] + work[2, 4] + work[3, 4]) / room
        reach, blocker, rise = 1.0, -1, 0.0
        for c in range(4):
            step = work[c, 4] = work[c, 4] - price * work[c, 5]
            rise += step
            gap = tops[c] - values[c] if step > 0.0 else values[c]
            if abs(step) * reach > gap + 1e-14:
                reach, blocker = gap / abs(step), c
        if not full and rise * reach > most - total and rise > 1e-14:
            reach, blocker = max(most - total, 0.0) / rise, 4
        total += reach * rise
        for c in range(4):
            values[c] = min(max(values[c] + reach * work[c, 4], 0.0), tops[c])
            for r in range(4):
                slope[r] += hessian[r, c] * reach * work[c, 4]
        if blocker == 4:
            full = True
        elif blocker >= 0:
            held[blocker] = True
            values[blocker] = tops[blocker] if work[blocker, 4] > 0.0 else 0.0
        else:
            pull, loosest = max(-price, 1e-9), 4 if price < -1e-9 else -1
            for c in range(4):
                inward = -(slope[c] + price) if values[c] <= 0.0 else slope[c] + price
                if held[c] and tops[c] > 0.0 and inward > pull:
                    pull, loosest = inward, c
            if loosest < 0:
                return
            if loosest == 4:
                full = False
            else:
                held[loosest] = False


@kernel
def evaluate(table: Array, values: Array, reached: Array, slopes: Array, found: Array) -> None:
    """The colour and Jacobian at each row of `values`. `found` is scratch, (4, 6)."""
    nodes = table.reshape(-1)
    for row in range(len(values)):
        _look_up(nodes, table.shape[0], table.shape[3], values[row], found)
        for r in range(3):
            reached[row, r] = found[r, 4]
            for c in range(4):
                slopes[row, r, c] = found[r, c]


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
    scratch: Array,
) -> None:
    """Improve each row of `values` towards its target and, more weakly, its wanted values.

    `scratch` is (19, 6).
    """
    hessian, work, weighted, found = scratch[0:4], scratch[4:8], scratch[8:11], scratch[11:15]
    slope, trial, held, best = scratch[15], scratch[16], scratch[17], scratch[18]
    nodes = table.reshape(-1)
    for row in range(len(targets)):
        cost, tries = np.inf, 0
        for c in range(4):
            trial[c] = best[c] = values[row, c]
        for attempt in range(steps + 1):
            _look_up(nodes, table.shape[0], table.shape[3], trial, found)
            trial_cost = found[3, 4] ** 2
            for r in range(3):
                weighted[r, 4] = 0.0
                for c in range(3):
                    weighted[r, 4] += metrics[row, r, c] * (found[c, 4] - targets[row, c])
                trial_cost += weighted[r, 4] * (found[r, 4] - targets[row, r])
            for c in range(4):
                trial_cost += pulls[row, c] * (trial[c] - wanted[row, c]) ** 2
            if trial_cost > cost:
                tries += 1
                if tries > _TUNING.retreats:
                    break
                for c in range(4):
                    trial[c] = best[c] + _TUNING.retreat * (trial[c] - best[c])
                continue
            cost, tries = trial_cost, 0
            for c in range(4):
                best[c] = trial[c]
            if attempt == steps:
                break
            for c in range(4):
                slope[c] = pulls[row, c] * (trial[c] - wanted[row, c])
                slope[c] += found[3, c] * found[3, 4]
                for r in range(3):
                    slope[c] += found[r, c] * weighted[r, 4]
                    weighted[r, c] = (
                        metrics[row, r, 0] * found[0, c]
                        + metrics[row, r, 1] * found[1, c]
                        + metrics[row, r, 2] * found[2, c]
                    )
            for r in range(4):
                for c in range(4):
                    hessian[r, c] = (
                        found[0, r] * weighted[0, c]
                        + found[1, r] * weighted[1, c]
                        + found[2, r] * weighted[2, c]
                        + found[3, r] * found[3, c]
                    )
                hessian[r, r] += _TUNING.damping + pulls[row, r]
            _minimise_quadratic(hessian, slope, trial, tops, most, held, work)
            longest, promise = 0.0, 0.0
            for r in range(4):
                longest = max(longest, abs(trial[r] - best[r]))
                for c in range(4):
                    promise += (trial[r] - best[r]) * hessian[r, c] * (trial[c] - best[c])
            negligible = _TUNING.settled + _TUNING.settled_share * cost
            if promise < negligible and longest < _TUNING.settled_step:
                for c in range(4):
                    best[c] = trial[c]
                break
            if longest > _TUNING.max_step:
                for c in range(4):
                    trial[c] = best[c] + (trial[c] - best[c]) * _TUNING.max_step / longest
        for c in range(4):
            values[row, c] = best[c]
