"""The device values nearest to a colour: Gauss-Newton steps within the limits on each channel.

The device is a dense table of Lab, shaped (n, n, n, blacks, 3). Three-channel devices have one
black level and a fourth channel that is held at zero, so one kernel serves both.
"""

import numpy as np

from iccgen.base.jit import inner, kernel
from iccgen.base.types import Array

_MAX_STEP = 0.25
_DAMPING = 1e-3
_SETTLED = 2e-6
"""A step that promises less than this, in squared colour difference, is the last."""


@inner
def _look_up(table: Array, values: Array, lab: Array, slopes: Array) -> None:
    """Multilinear Lab at `values`, and its derivative by each channel."""
    last, last_black = table.shape[0] - 1, table.shape[3] - 1
    x, y, z, w = values[0] * last, values[1] * last, values[2] * last, values[3] * last_black
    i, j, k = min(int(x), last - 1), min(int(y), last - 1), min(int(z), last - 1)
    m = max(min(int(w), last_black - 1), 0)
    n = min(m + 1, last_black)
    x, y, z, w = x - i, y - j, z - k, w - m
    for c in range(3):
        total = by_x = by_y = by_z = by_w = 0.0
        for corner in range(8):
            di, dj, dk = corner >> 2, (corner >> 1) & 1, corner & 1
            low = table[np.uint64(i + di), np.uint64(j + dj), np.uint64(k + dk), np.uint64(m), c]
            high = table[np.uint64(i + di), np.uint64(j + dj), np.uint64(k + dk), np.uint64(n), c]
            value = low + w * (high - low)
            wx, wy, wz = x if di else 1.0 - x, y if dj else 1.0 - y, z if dk else 1.0 - z
            total += wx * wy * wz * value
            by_w += wx * wy * wz * (high - low)
            by_x += (2 * di - 1) * wy * wz * value
            by_y += (2 * dj - 1) * wx * wz * value
            by_z += (2 * dk - 1) * wx * wy * value
        lab[c] = total
        slopes[c, 0], slopes[c, 1], slopes[c, 2] = by_x * last, by_y * last, by_z * last
        slopes[c, 3] = by_w * last_black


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
    hessian: Array, slope: Array, values: Array, limits: Array, held: Array, work: Array
) -> None:
    """Move `values` to the minimum within limits[:4] and a total of limits[4] (active sets)."""
    total = values[0] + values[1] + values[2] + values[3]
    full = False
    for c in range(4):
        at_floor, at_top = values[c] <= 0.0, values[c] >= limits[c]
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
            gap = limits[c] - values[c] if step > 0.0 else values[c]
            if abs(step) * reach > gap + 1e-14:
                reach, blocker = gap / abs(step), c
        if not full and rise * reach > limits[4] - total and rise > 1e-14:
            reach, blocker = max(limits[4] - total, 0.0) / rise, 4
        total += reach * rise
        for c in range(4):
            values[c] = min(max(values[c] + reach * work[c, 4], 0.0), limits[c])
            for r in range(4):
                slope[r] += hessian[r, c] * reach * work[c, 4]
        if blocker == 4:
            full = True
        elif blocker >= 0:
            held[blocker] = True
            values[blocker] = limits[blocker] if work[blocker, 4] > 0.0 else 0.0
        else:
            pull, loosest = max(-price, 1e-9), 4 if price < -1e-9 else -1
            for c in range(4):
                inward = -(slope[c] + price) if values[c] <= 0.0 else slope[c] + price
                if held[c] and limits[c] > 0.0 and inward > pull:
                    pull, loosest = inward, c
            if loosest < 0:
                return
            if loosest == 4:
                full = False
            else:
                held[loosest] = False


@kernel
def solve(
    table: Array,
    limits: Array,
    targets: Array,
    metrics: Array,
    blacks: Array,
    black_pull: float,
    steps: int,
    values: Array,
    reached: Array,
    slopes: Array,
    scratch: Array,
) -> None:
    """Improve each row of `values` towards its target and, more weakly, its wanted black.

    `reached` and `slopes` get the colour and Jacobian there. `scratch` is (14, 6).
    """
    hessian, work, weighted = scratch[0:4], scratch[4:8], scratch[8:11]
    slope, trial, held = scratch[11], scratch[12], scratch[13]
    for row in range(len(targets)):
        lab, jacobian, metric, best = reached[row], slopes[row], metrics[row], values[row]
        cost, tries, done = np.inf, 0, False
        for c in range(4):
            trial[c] = best[c]
        for attempt in range(steps + 2):
            _look_up(table, trial, lab, jacobian)
            if done:
                break
            off_black = trial[3] - blacks[row]
            trial_cost = black_pull * off_black * off_black
            for r in range(3):
                weighted[r, 4] = 0.0
                for c in range(3):
                    weighted[r, 4] += metric[r, c] * (lab[c] - targets[row, c])
                trial_cost += weighted[r, 4] * (lab[r] - targets[row, r])
            if trial_cost > cost:
                tries += 1
                done = tries > 3 or attempt >= steps
                for c in range(4):
                    trial[c] = best[c] + (0.0 if done else 0.35) * (trial[c] - best[c])
                continue
            cost, tries = trial_cost, 0
            for c in range(4):
                best[c] = trial[c]
            if attempt >= steps:
                break
            for c in range(4):
                slope[c] = 0.0
                for r in range(3):
                    slope[c] += jacobian[r, c] * weighted[r, 4]
                    weighted[r, c] = (
                        metric[r, 0] * jacobian[0, c]
                        + metric[r, 1] * jacobian[1, c]
                        + metric[r, 2] * jacobian[2, c]
                    )
            for r in range(4):
                for c in range(4):
                    hessian[r, c] = (
                        jacobian[0, r] * weighted[0, c]
                        + jacobian[1, r] * weighted[1, c]
                        + jacobian[2, r] * weighted[2, c]
                    )
                hessian[r, r] += _DAMPING
            hessian[3, 3] += black_pull
            slope[3] += black_pull * off_black
            _minimise_quadratic(hessian, slope, trial, limits, held, work)
            longest, promise = 0.0, 0.0
            for r in range(4):
                longest = max(longest, abs(trial[r] - best[r]))
                for c in range(4):
                    promise += (trial[r] - best[r]) * hessian[r, c] * (trial[c] - best[c])
            done = promise < _SETTLED + 1e-5 * cost and longest < 0.01
            for c in range(4):
                if done:
                    best[c] = trial[c]
                elif longest > _MAX_STEP:
                    trial[c] = best[c] + (trial[c] - best[c]) * _MAX_STEP / longest
