"""What gradients look like after a conversion: greys, jumps and ripples."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from iccgen.base.sampling import spread, unit_lattice
from iccgen.base.types import Array, Transform
from iccgen.color.difference import delta_e_2000
from iccgen.quality.check import Check
from iccgen.quality.files.limits import SEPARATION_RIPPLE
from iccgen.quality.limit import Limit

_RAMPS, _STEPS = 200, 97
_RIPPLE_STEPS = 9
_STRETCH = 1.5
"""A mapping may enlarge differences by this much, as black point compensation does in shadows."""
_DEEP_SHADOWS = 15.0
"""In L* above black: below this, greys may take on black's tint."""


def grey_check(lab: Array, limit: Limit) -> Check:
    """A ramp from black to white must not get darker anywhere."""
    reversals = np.maximum.accumulate(lab[:, 0]) - lab[:, 0]
    text = "greys never turn back"
    if reversals.max() >= 0.005:
        text = (
            f"greys turn back by {reversals.max():.2f} L*, at L* {lab[reversals.argmax(), 0]:.0f}"
        )
    return limit.check("grey_ramp", reversals.max(), text)


def grey_tint_check(lab: Array, limit: Limit) -> Check:
    darkest_judged = min(lab[0, 0] + _DEEP_SHADOWS, lab[:, 0].max())
    lab = lab[lab[:, 0] >= darkest_judged]
    chroma = np.hypot(lab[:, 1], lab[:, 2])
    text = f"greys are tinted by up to {chroma.max():.2f} in chroma"
    return limit.check("grey_tint", chroma.max(), f"{text}, at L* {lab[chroma.argmax(), 0]:.0f}")


def ramps(channels: int) -> Array:
    """Straight runs of device values: from black and white to each corner, then all over."""
    corners = unit_lattice(2, channels).reshape(-1, channels)
    pairs = [(end, corner) for end in corners[[0, -1]] for corner in corners[1:-1]]
    ends = np.clip(1.6 * spread(_RAMPS, 2 * channels) - 0.3, 0, 1).reshape(-1, 2, channels)
    if channels > 3:  # within the usual ink limits
        ends, pairs = ends * 0.7, []
    starts, stops = np.array([*pairs, *ends]).transpose(1, 0, 2)
    return np.linspace(starts, stops, _STEPS, axis=1)


def _finding(name: str, what: str, sizes: Array, source: Array, limit: Limit) -> Check:
    lightness, a, b = source[np.unravel_index(sizes.argmax(), sizes.shape)]
    size = max(sizes.max(), 0.0)
    text = f"{what} by up to ΔE00 {size:.2f}, near Lab {lightness:.0f} {a:.0f} {b:.0f}"
    return limit.check(name, size, text)


def gradient_checks(
    intent: str, source: Array, values: Array, shown: Transform, limits: tuple[Limit, Limit]
) -> list[Check]:
    """Ramps of `source` colours became these device `values`, which `shown` turns into colours.

    A jump is what a step grows beyond the source's. A ripple is what a running median of each
    channel removes: it leaves slopes and steps alone.
    """
    reach = _RIPPLE_STEPS // 2
    padded = np.pad(values.astype(np.float32), [(0, 0), (reach, reach), (0, 0)], mode="edge")
    windows = sliding_window_view(padded, _RIPPLE_STEPS, axis=1)
    medians = np.sort(windows, axis=-1)[..., reach]
    lab, median_lab = (
        shown(v.reshape(-1, v.shape[-1])).reshape(source.shape) for v in (values, medians)
    )
    steps, source_steps = (delta_e_2000(c[:, 2:], c[:, :-2]) for c in (lab, source))
    jumps = steps - _STRETCH * source_steps
    ripples = delta_e_2000(lab, median_lab)
    jump, ripple = limits
    if values.shape[-1] > 3:
        ripple = replace(SEPARATION_RIPPLE, most=max(SEPARATION_RIPPLE.most, ripple.most))
    return [
        _finding(f"{intent}_jump", f"{intent} gradients jump", jumps, source, jump),
        _finding(f"{intent}_ripple", f"{intent} gradients ripple", ripples, source, ripple),
    ]
