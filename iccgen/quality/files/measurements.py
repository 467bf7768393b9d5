"""A profile or a model against what was measured."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from iccgen.base.types import Array, Transform
from iccgen.charts.chart import Chart
from iccgen.charts.formats.embedded import embedded_chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.loading import LoadedDevice
from iccgen.devices.profiled import stated_white
from iccgen.icc.profile import Profile
from iccgen.icc.transform import media_white, profile_pipeline
from iccgen.quality.check import Check
from iccgen.quality.files import limits
from iccgen.quality.readings.result import CheckResult

_WORST_PERCENTILE = 99


def _errors(forward: Transform, white: Array, chart: Chart, misread: Sequence[int]) -> Array:
    """Printers are compared as measured, displays relative to white. Misreads count as zero."""
    predicted = forward(chart.device)
    if not chart.traits.emits_light:
        predicted = xyz_to_lab(lab_to_xyz(predicted) * white / D50)
        measured = chart.absolute_lab
    else:
        if len(whites := _trusted_whites(chart, misread)):
            white = whites.mean(axis=0)
        elif chart.is_white.any():  # the chart is scaled by its misread white
            white = white * np.median(chart.xyz[:, 1] / (lab_to_xyz(predicted)[:, 1] + 1e-6))
        measured = xyz_to_lab(chart.to_relative(chart.xyz, white))
    if chart.colour_space.is_grey:  # a grey profile holds no tint
        predicted, measured = predicted * [1, 0, 0], measured * [1, 0, 0]
    errors = delta_e_2000(predicted, measured)
    errors[list(misread)] = 0
    return errors


def _trusted_whites(chart: Chart, misread: Sequence[int]) -> Array:
    rows = np.setdiff1d(np.flatnonzero(chart.is_white), misread).astype(int)
    return np.asarray(chart.xyz[rows])


def reading_checks(checked: CheckResult) -> list[Check]:
    """How well the profile predicts further measurements."""
    worst = checked.chart.patch_name(int(checked.errors.argmax()))
    text = f"against {checked.chart.name}: {checked.delta_e}, at patch {worst}"
    checks = [limits.OTHER_CHART.check("chart", checked.delta_e.mean, text)]
    verb = "Build" if checked.chart.traits.is_input else "Update"
    advice = f"{verb} the profile from these readings"
    checks += [replace(each, name=f"chart_{each.name}", advice=advice) for each in checked.checks]
    return checks


def own_chart_checks(
    forward: Transform, white: Array, chart: Chart, misread: Sequence[int]
) -> list[Check]:
    """Against the chart that it was made from, less the patches that were reported as misread."""
    errors = _errors(forward, white, chart, misread)
    kept, worst = np.delete(errors, list(misread)), chart.patch_name(int(errors.argmax()))
    mean, high = kept.mean(), np.percentile(kept, _WORST_PERCENTILE)
    return [
        limits.OWN_CHART.check(
            "measurements", mean, f"its own chart is missed by ΔE00 {mean:.2f} on average"
        ),
        limits.OWN_CHART_WORST.check(
            "measurements_worst",
            high,
            f"1% of its own chart is missed by ΔE00 {high:.2f} or more; patch {worst} most",
        ),
    ]


def white_point_check(profile: Profile, measured: Array | None) -> Check:
    """Against the measured white, or without one, against what a white can be."""
    stated = stated_white(profile)
    found = "the white point, XYZ {:.3f} {:.3f} {:.3f},".format(*stated)
    # A display's absolute white is D50, and engines believe a version 4 tag that says otherwise.
    adapted = media_white(profile) if profile.device_class == "mntr" else D50
    if measured is None:
        tint = float(np.linalg.norm(xyz_to_lab(stated) - [100, 0, 0]))
        text = f"{found} is ΔE76 {tint:.0f} from D50"
        return limits.WHITE_POINT_TINT.check("white_point", tint, text)
    if profile.device_class == "mntr":
        measured = measured / measured[1]
    miss = delta_e_2000(xyz_to_lab([stated, adapted]), xyz_to_lab([measured, D50])).max()
    text = f"{found} is ΔE00 {miss:.2f} from the device's"
    return limits.WHITE_POINT.check("white_point", miss, text)


def embedded_chart_checks(profile: Profile) -> list[Check]:
    """Another program's profile against the chart that it carries, if it carries one."""
    chart = embedded_chart(profile, profile.name)
    if chart is None or chart.space != profile.space:
        return []
    mean = _errors(profile_pipeline(profile), stated_white(profile), chart, ()).mean()
    text = f"its own chart is missed by ΔE00 {mean:.2f} on average"
    return [limits.THIRD_PARTY_CHART.check("measurements", mean, text)]


def measurement_checks(profile: Profile, made_from: LoadedDevice) -> list[Check]:
    """One of our profiles against the readings behind it, whatever the model made of them."""
    fit, correction, forward = made_from.fit, made_from.correction, profile_pipeline(profile)
    white, checks = made_from.device.white_xyz, []
    if fit and correction:
        chart = correction.as_seen(fit.chart, fit.outliers)
        if len(chart.device):
            checks = own_chart_checks(forward, stated_white(profile), chart, ())
    elif fit:
        checks = own_chart_checks(forward, stated_white(profile), fit.chart, fit.outliers)
        if len(whites := _trusted_whites(fit.chart, fit.outliers)):
            white = whites.mean(axis=0)
    elif made_from.profile and not correction:
        white = stated_white(made_from.profile)
    return [*checks, white_point_check(profile, white)]
