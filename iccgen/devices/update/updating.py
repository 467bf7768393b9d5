"""An earlier device and a small new chart, made into the device as it is now."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.errors import InputError
from iccgen.base.jit import in_slices
from iccgen.base.sampling import lattice
from iccgen.base.types import Array, Transform
from iccgen.charts.chart import Chart
from iccgen.color.device_types import device_phrase
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.device import Device
from iccgen.devices.fit.anchors import anchored_table
from iccgen.devices.fit.chart_faults import Fault, warnings_or_refusal
from iccgen.devices.fit.covariance import Observations
from iccgen.devices.fit.fitting import Fit, fit_chart, fit_with_errors
from iccgen.devices.fit.hyperparameters import learn_hyperparameters
from iccgen.devices.fit.misreadings import (
    MOST_MISREAD,
    Limits,
    Trial,
    in_medians,
    without_misreadings,
)
from iccgen.devices.fit.patches import Patches, merge_repeats
from iccgen.devices.fit.process import Posterior, solve
from iccgen.devices.fit.table import PROCESS_NODES, TABLE_NODES, resampled
from iccgen.devices.update.drift import DriftCovariance, resting_values
from iccgen.devices.update.medium import with_new_medium


class _Tuning(NamedTuple):
    """Set by hand on real and simulated devices. Errors are mean ΔE00 at the new patches."""

    fewest: int = 10
    most: int = 1000
    """Different patches. A larger chart stands by itself."""
    least_gain: float = 0.25
    certainty: float = 3.0
    """A change counts if it removes this share of the error, and so many standard errors."""
    steady: float = 3.0
    """With less error before, both charts are also tried as one."""
    same_white: float = 1.0
    white_medians: float = 3.0
    """They are not one if their whites differ by this ΔE00, and by so many median errors."""
    poor: float = 1.5
    hopeless: float = 5.0
    """More error after gets a warning, and a refusal."""
    widest_gap: float = 0.75
    """In device values, in the channel that differs most: from any corner to its nearest patch."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class Update:
    """Errors are mean ΔE00 at the new patches."""

    fit: Fit
    before: float
    after: float
    """Cross-validated."""
    method: str
    """changed, unchanged, or joined: both charts fitted as one."""


def _faults_of_layout(old: Device, chart: Chart) -> Iterator[Fault]:
    count = len(np.unique(chart.device, axis=0))
    if count < _TUNING.fewest:
        cause = f"too few patches: {count} different ones, and an update needs {_TUNING.fewest}"
        yield Fault(cause, "Measure about 50", forcible=count > 3)
    if count > _TUNING.most:
        cause = f"has {count} different patches, and an update takes {_TUNING.most} at most"
        yield Fault(cause, "So large a chart needs no `update`", forcible=False)
    if not chart.is_white.any():
        cause = f"there is no white patch ({chart.traits.white_patch}), so white is estimated"
        yield Fault(cause, "Measure one too", refuses=False)
    solids = abs(np.eye(old.channels) - old.white)
    gaps = abs(chart.device - solids[:, None]).max(axis=2).min(axis=1)
    if gaps.max() > _TUNING.widest_gap:
        cause = "the patches leave out much of the device, so the change is a guess there"
        yield Fault(cause, "Measure a chart that is chosen for this device", refuses=False)


def _faults_of_fit(before: float, after: float) -> Iterator[Fault]:
    left = f"the error is still ΔE00 {after:.1f}, from {before:.1f}"
    if after > _TUNING.hopeless:
        cause = f"the readings are not those of this device, changed: {left}"
        yield Fault(cause, "Check that they are in order and of the right device")
    elif after > _TUNING.poor:
        cause = f"the change is too large or too uneven for so few patches: {left}"
        yield Fault(cause, "Measure more patches, or a whole new chart", refuses=False)


@dataclass(frozen=True, eq=False)
class _Change:
    on_new_medium: Transform
    rest: Array
    posterior: Posterior[DriftCovariance]
    held_out: Array
    """Each patch's Lab as predicted from the others."""

    def drift(self, values: Array) -> Array:
        """What the process adds to the Lab of the device on its new medium."""

        def work(rows: slice) -> Array:
            points = DriftCovariance.of(self.on_new_medium, values[rows], self.rest)
            return points.to_lab_steps(self.posterior.at(points))

        return np.vstack(in_slices(work, len(values), 2048))


def _fit_change(forward: Transform, patches: Patches, rest: Array) -> tuple[_Change, Array]:
    """Also which patches were left out as misread."""

    def attempt(ignored: Array) -> Trial[_Change]:
        moved = with_new_medium(forward, patches.device[~ignored], patches.lab[~ignored])
        covariance = DriftCovariance.of(moved, patches.device, rest)
        changes = covariance.from_lab_steps(patches.lab - covariance.lab)
        observations = Observations(covariance, changes, patches.repeats)
        posterior = solve(observations, learn_hyperparameters(observations[~ignored]), ignored)
        held_out = patches.lab - covariance.to_lab_steps(posterior.misses)
        # One wild reading inflates the noise, so deviations are set against the usual one.
        errors, deviations = delta_e_2000(held_out, patches.lab), in_medians(posterior.deviations)
        return Trial(_Change(moved, rest, posterior, held_out), errors, deviations)

    none = np.zeros(len(patches.lab), bool)
    return without_misreadings(attempt, none, Limits(share=MOST_MISREAD))


def _is_real(before: Array, after: Array) -> bool:
    gains = before - after
    doubt = _TUNING.certainty * gains.std() / np.sqrt(len(gains))
    return bool(gains.mean() > max(_TUNING.least_gain * before.mean(), doubt))


def _changed(old: Device, change: _Change) -> tuple[Transform, Array]:
    """The new device's relative Lab, and its white on the scale of the readings."""
    linearisation, channels = old.linearisation, old.channels
    coarse = lattice(*linearisation.axes(PROCESS_NODES[channels], channels).T)
    drift = change.drift(coarse.reshape(-1, channels)).reshape(*coarse.shape[:-1], 3)
    drift = resampled(drift, TABLE_NODES[channels])
    rows = lattice(*linearisation.axes(len(drift), channels).T).reshape(-1, channels)
    xyz = lab_to_xyz(change.on_new_medium(rows).reshape(drift.shape) + drift)
    white = xyz[old.colour_space.white_node]
    nodes = xyz_to_lab(xyz * D50 / white)

    def contradicts(first: Transform, second: Transform) -> bool:
        return bool(abs(first(rows[::7]) - second(rows[::7])).max() > 1)

    space = old.colour_space
    return anchored_table(nodes, linearisation, space, black=None, contradicts=contradicts), white


def _joined(earlier: Chart, chart: Chart) -> Fit | None:
    """Both charts as one, if they can pass for that."""
    new_names = [chart.patch_name(row) for row in range(len(chart.xyz))]
    old_names = [f"{earlier.patch_name(row)} (earlier)" for row in range(len(earlier.xyz))]
    both = Chart(
        chart.name,
        chart.space,
        chart.kind,
        np.vstack([chart.device, earlier.device]),
        np.vstack([chart.xyz, earlier.xyz]),
        (*new_names, *old_names),
        chart.luminance,
        chart.calibration,
        chart.ink_limit or earlier.ink_limit,
        chart.notes,
        condition=chart.condition,
        adapted_from=chart.adapted_from,
    )
    with suppress(InputError):
        return fit_chart(both)
    return None


def _as_measured(forward: Transform, white: Array) -> Transform:
    return lambda rows: xyz_to_lab(lab_to_xyz(forward(rows)) * white / D50)


def _update(old: Device, earlier: Chart | None, chart: Chart, force: bool) -> Update:
    warnings = warnings_or_refusal(chart, _faults_of_layout(old, chart), force)
    is_light = old.traits.emits_light
    new_white = chart.white_xyz if chart.is_white.any() else old.white_xyz
    measured = xyz_to_lab(chart.to_relative(chart.xyz, new_white) if is_light else chart.xyz)
    patches, was = merge_repeats(chart.device, measured), _as_measured(old.forward, old.media_white)
    change, misread = _fit_change(was, patches, resting_values(old))
    held_out, misread = change.held_out[patches.of_reading], misread[patches.of_reading]
    before = delta_e_2000(was(chart.device), measured)[~misread]
    after = delta_e_2000(held_out, measured)[~misread]
    is_real = _is_real(before, after)
    if earlier and before.mean() < _TUNING.steady and (fit := _joined(earlier, chart)):
        errors = fit.cross_validated_errors[: len(measured)][~misread]
        most = max(_TUNING.same_white, _TUNING.white_medians * np.median(errors))
        is_same_white = delta_e_2000(*xyz_to_lab([new_white, old.white_xyz])) < most
        if is_same_white and not (is_real and after.mean() < errors.mean()):
            return Update(fit, before.mean(), errors.mean(), "joined")
    if is_real:
        forward, white = _changed(old, change)
    else:
        forward, white = old.forward, old.media_white
        held_out, after = was(chart.device), before
    warnings += warnings_or_refusal(chart, _faults_of_fit(before.mean(), after.mean()), force)
    fit = fit_with_errors(
        chart,
        "earlier device with a smooth change" if is_real else "earlier device, unchanged",
        forward,
        new_white / new_white[1] if is_light else white,
        measured=measured,
        predicted=_as_measured(forward, D50 if is_light else white)(chart.device),
        held_out=held_out,
        misread=misread,
        warnings=warnings,
    )
    return Update(fit, before.mean(), after.mean(), "changed" if is_real else "unchanged")


def update_device(old: Device, earlier: Chart | None, chart: Chart, force: bool) -> Update:
    """`earlier` is the chart that the old device was fitted to, if it was."""
    chart = chart.as_grey() if old.colour_space.is_grey else chart
    if (chart.space, chart.kind) != (old.space, old.kind):
        found, wanted = (device_phrase(side.space, side.kind) for side in (chart, old))
        raise InputError(f"is of {found}, but {old.name} is {wanted}", file=chart.name)
    if not np.isfinite(chart.xyz).all():
        raise InputError("a reading is not a finite number", file=chart.name)
    with threadpool_limits(1, "blas"):  # or the last bits would depend on the thread count
        return _update(old, earlier, chart, force)
