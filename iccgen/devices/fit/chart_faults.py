"""Whether a chart can be trusted, and if not, the likely reason."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.charts.sheet import is_shuffled, sheet_order
from iccgen.color.device_types import BLACK_INK
from iccgen.color.difference import delta_e_2000
from iccgen.devices.fit.patches import DIMMEST_WHITE, lightest

FEWEST_PATCHES = {1: 5, 3: 25, 4: 50}
FEWEST_FORCED = {1: 3, 3: 8, 4: 16}
"""By channel count: the different patches that a chart needs, and needs even when forced."""
_CORNER_NAMES = {
    "RGB": ("black", "blue", "green", "cyan", "red", "magenta", "yellow", "white"),
    "CMY": ("white", "yellow", "magenta", "red", "cyan", "green", "blue", "black"),
}
_NAMED = 12
"""The most patches that a warning lists."""


class _Tuning(NamedTuple):
    """Set by hand, so that the real charts pass and the same charts with planted faults do not."""

    corner_near: float = 0.2
    corner_far: float = 0.4
    """In device values from a corner to its nearest patch: for a warning, and for a refusal."""
    least_contrast: float = 1.25
    """The ratio of the lightest luminance to the darkest."""
    darkest_paper: float = 0.02
    """In Y. Readings that were divided by 100 once too often stay under it."""
    most_drift: float = 0.05
    """The share by which readings of white may differ in luminance."""
    poor_error: float = 2.0
    """A mean cross-validated ΔE00 above this gets a warning."""
    hopeless_error: float = 6.0
    hopeless_range: tuple[float, float] = (3.0, 7.0)
    """One above this is refused, at 100 patches. It follows their spacing, within the range."""
    most_misread: float = 0.05
    misread_allowance: int = 4
    """More misread patches than both this share and this count are refused."""
    large_medians: float = 3.0
    """An error of more than so many median errors may be part of a strip."""
    shortest_strip: int = 5
    longest_ramp: int = 12
    """In patches."""
    shifted_match: float = 0.35
    """A shifted reading leaves at most this share of its error against the row beside it."""
    gap_cost: float = 0.1
    """Per row of a run of shifted readings, where each such reading scores 1."""
    shifted_score: float = 0.8
    """What that run must score, as a share of the shortest strip."""


_TUNING = _Tuning()
HOPELESS_ERROR = _TUNING.hopeless_range[1]
"""In ΔE00: no chart of any size that predicts itself worse is in order."""


@dataclass(frozen=True)
class Fault:
    cause: str
    cure: str
    place: str | None = None
    forcible: bool = True
    refuses: bool = True
    """False for what is only worth a warning."""


def warnings_or_refusal(chart: Chart, faults: Iterable[Fault], force: bool) -> list[str]:
    warnings = []
    for fault in faults:
        if fault.refuses and not (force and fault.forcible):
            cure = f"{fault.cure}, or use `force` to go on." if fault.forcible else f"{fault.cure}."
            raise InputError(fault.cause, file=chart.name, place=fault.place, cure=cure)
        text = f"{fault.place}: {fault.cause}" if fault.place else fault.cause
        warnings.append(f"{text[0].upper()}{text[1:]}. {fault.cure}.")
    return warnings


def _corner_gaps(chart: Chart) -> dict[str, float]:
    """For each colour that a chart must reach, how far off its nearest patch is."""
    if chart.colour_space.is_grey:
        return {"black": float(chart.device.min())}
    corners = np.zeros((8, chart.channels))
    corners[:, :3] = unit_lattice(2, 3).reshape(-1, 3)
    if chart.colour_space.has_black_ink:
        corners[7] = np.arange(chart.channels) == BLACK_INK
    if chart.colour_space.is_subtractive:
        limit = max(chart.device.sum(axis=1).max(), 1)
        corners *= limit / np.maximum(corners.sum(axis=1, keepdims=True), limit)
    # A display's lights add up, so its primaries tell its secondaries.
    gaps = {}
    for name, corner in zip(_CORNER_NAMES[chart.space[:3]], corners, strict=True):
        if name != "white" and (not chart.traits.emits_light or corner.sum() < 2):
            gaps[name] = float(abs(chart.device - corner).max(axis=1).min())
    return gaps


def faults_of_layout(chart: Chart) -> Iterator[Fault]:
    """What can be told before any fit."""
    if not (np.isfinite(chart.xyz).all() and np.isfinite(chart.device).all()):
        row = int(np.argmin(np.isfinite(np.hstack([chart.device, chart.xyz])).all(axis=1)))
        place = f"patch {chart.patch_name(row)}"
        yield Fault("a value is not a finite number", "Measure it again", place, forcible=False)
    count, fewest = len(np.unique(chart.device, axis=0)), FEWEST_PATCHES[chart.channels]
    if count < fewest:
        yield Fault(
            f"too few patches: {count} different ones, and {chart.space} needs at least {fewest}",
            "Measure a larger chart",
            forcible=count >= FEWEST_FORCED[chart.channels],
        )
    if not lightest(chart)[1] > max(_TUNING.least_contrast * chart.xyz[:, 1].min(), 1e-6):
        cause = "all patches measure about equally light, so these are not readings of the chart"
        yield Fault(cause, "Check the instrument and the file's columns", forcible=False)
    elif not chart.traits.emits_light and lightest(chart)[1] < _TUNING.darkest_paper:
        cause = f"the lightest patch reflects only {lightest(chart)[1]:.1%}, which no paper does"
        yield Fault(cause, "Check the scale of the readings")
    if not chart.is_white.any():
        yield Fault(
            f"there is no white patch ({chart.traits.white_patch})", "Measure a chart that has one"
        )
    gaps = _corner_gaps(chart)
    cure = "Measure a chart that spans the whole device"
    if far := [name for name, gap in gaps.items() if gap > _TUNING.corner_far]:
        cause = f"the chart covers too little of the device: no patch is near {', '.join(far)}"
        yield Fault(cause, cure)
    elif far := [name for name, gap in gaps.items() if gap > _TUNING.corner_near]:
        cause = f"no patch is close to full {', '.join(far)}, so the model guesses there"
        yield Fault(cause, cure, refuses=False)


def _best_run(scores: Array) -> tuple[float, slice]:
    """The stretch with the largest sum."""
    sums = np.concatenate([[0], np.cumsum(scores)])
    end = int(np.argmax(sums - np.minimum.accumulate(sums)))
    start = end - int(np.argmin(sums[end::-1]))
    return float(sums[end] - sums[start]), slice(start, end)


def _strip_fault(chart: Chart, rows: slice, shift: int) -> Fault:
    cause = "a run of readings is wrong: a strip was probably shifted, reversed or mixed up"
    if shift:
        distance = "1 row" if abs(shift) == 1 else f"{abs(shift)} rows"
        direction = "earlier" if shift > 0 else "later"
        cause = f"the readings belong {distance} {direction}, so a strip has probably shifted"
    place = f"around patches {chart.patch_name(rows.start)} to {chart.patch_name(rows.stop - 1)}"
    return Fault(cause, "Measure these patches again", place)


def _shifted_strip(chart: Chart, lab: Array, expected: Array, misread: Array) -> Fault | None:
    """Readings that match the rows beside them better than their own."""
    errors = delta_e_2000(lab, expected)
    large = errors > _TUNING.large_medians * np.median(errors)
    moved = {s: delta_e_2000(lab, np.roll(expected, s, axis=0)) for s in (-1, 1, -2, 2, -3, 3)}
    closer = {shift: there < _TUNING.shifted_match * errors for shift, there in moved.items()}
    farther = {shift: there > errors + 1 for shift, there in moved.items()}
    runs = {s: _best_run((large & closer[s]) - 1.0 * farther[s] - _TUNING.gap_cost) for s in moved}
    shift = max(runs, key=lambda s: runs[s][0])
    if runs[shift][0] > _TUNING.shifted_score * _TUNING.shortest_strip:
        return _strip_fault(chart, runs[shift][1], shift)
    # Shifted ramps still look like ramps, and only the rows where a new one starts stand out.
    for shift in (-1, 1):
        starts = np.flatnonzero(misread & closer[shift])
        if len(starts) >= max(2, 0.4 * misread.sum()):
            return _strip_fault(chart, slice(starts[0], starts[-1] + 1), shift)
        # One such row is enough, if the ramp that it starts or ends has moved with it.
        with_it = closer[shift] & (errors > _TUNING.poor_error)
        for start in starts:
            for first in (start, start + 1 - _TUNING.shortest_strip):
                rows = slice(max(first, 0), first + _TUNING.shortest_strip)
                if with_it[rows].sum() >= _TUNING.shortest_strip - 1:
                    return _strip_fault(chart, rows, shift)
    return None


def _disturbed_stretch(errors: Array, misread: Array) -> slice | None:
    """Most of the misread patches, in a row or with poorly predicted ones between them."""
    rows = np.flatnonzero(misread)
    for group in np.split(rows, np.flatnonzero(np.diff(rows) > _TUNING.longest_ramp) + 1):
        if len(group) < max(3, 0.5 * len(rows)):
            continue
        stretch = slice(group[0], group[-1] + 1)
        between = errors[stretch][~misread[stretch]]
        if len(group) >= _TUNING.shortest_strip > len(between):
            return stretch
        if len(between) > 3 and np.median(between) > _TUNING.large_medians * np.median(errors):
            return stretch
    return None


def faults_of_readings(
    chart: Chart, lab: Array, held_out: Array, physical: Array, misread: Array
) -> Iterator[Fault]:
    """What the fit shows. Each array has a row per reading; `physical` is the stiff model's Lab."""
    if is_shuffled(chart.locations):  # strips were read in the order of the sheet
        order = np.array(sheet_order(chart.locations))
        chart = replace(chart, ids=chart.locations).take(order)
        lab, held_out, physical, misread = (a[order] for a in (lab, held_out, physical, misread))
    errors = delta_e_2000(lab, held_out)
    spacing = (100 / len(lab)) ** (1 / chart.channels)  # sparse charts predict themselves less well
    hopeless = np.clip(_TUNING.hopeless_error * spacing, *_TUNING.hopeless_range)
    most_misread = max(_TUNING.misread_allowance, _TUNING.most_misread * len(lab))
    mismatch = Fault(
        f"{(misread | (errors > hopeless)).sum()} of {len(lab)} readings do not match their "
        f"device values (mean error ΔE00 {errors.mean():.1f}): the rows are probably shuffled or "
        "shifted, or belong to another chart",
        "Check that readings and patches are in the same order",
    )
    # The residual can learn a shifted ramp, which the physical model cannot.
    strips = (_shifted_strip(chart, lab, expected, misread) for expected in (held_out, physical))
    if np.median(errors) > hopeless:
        yield mismatch
    elif strip := next(filter(None, strips), None):
        yield strip
    elif stretch := _disturbed_stretch(errors, misread):
        yield _strip_fault(chart, stretch, 0)
    elif misread.sum() > most_misread or errors[~misread].mean() > hopeless:
        yield mismatch
    elif errors[~misread].mean() > _TUNING.poor_error:
        cause = f"the chart predicts its own patches only to ΔE00 {errors[~misread].mean():.1f}"
        yield Fault(cause, "More patches or steadier readings would help", refuses=False)


def faults_of_white(chart: Chart, modelled: Array, whites: Array) -> Iterator[Fault]:
    """`modelled` is the XYZ that the model gives for white; `whites` are its trusted readings."""
    measured = len(whites) > 0
    if not (modelled[1] > DIMMEST_WHITE * lightest(chart)[1] and modelled.min() > 0):
        yield Fault(
            "device white is far from the lightest colour: the device values are probably "
            "inverted, or the rows shuffled",
            f"Check that they are {chart.space} and match the readings",
            forcible=measured and chart.white_xyz.min() > 0,
        )
    elif chart.is_white.any() and not measured:
        cause = "white was misread, so it is estimated from the other patches"
        yield Fault(cause, "Measure it again", refuses=False)
    elif measured and (drift := np.ptp(whites[:, 1]) / whites[:, 1].mean()) > _TUNING.most_drift:
        cause = f"the readings of white differ by {drift:.0%} in luminance"
        yield Fault(cause, "Check that the device and the instrument were stable", refuses=False)


def misread_warning(chart: Chart, outliers: tuple[int, ...], errors: Array) -> str:
    worst = sorted(outliers, key=lambda row: -errors[row])
    names = ", ".join(f"{chart.patch_name(row)} (ΔE00 {errors[row]:.1f})" for row in worst[:_NAMED])
    more = f" and {len(worst) - _NAMED} more" if len(worst) > _NAMED else ""
    subject = "1 patch looks" if len(worst) == 1 else f"{len(worst)} patches look"
    return f"{subject} misread, left out of the fit: {names}{more}."
