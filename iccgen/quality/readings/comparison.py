"""One set of readings against one reference."""

from dataclasses import replace

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note
from iccgen.charts.chart import Chart
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.loading import condition_warnings
from iccgen.quality.readings.aims import Aims
from iccgen.quality.readings.common import Pairs
from iccgen.quality.readings.displays import Light, black_share, display_figures
from iccgen.quality.readings.inputs import input_figures
from iccgen.quality.readings.prints import print_figures
from iccgen.quality.readings.result import CheckResult
from iccgen.quality.readings.standards import Standard


def _paper_relative(pairs: Pairs) -> Pairs:
    if not (paper := pairs.chart.is_white).any():
        cause = "has no patch of bare paper"
        raise InputError(cause, file=pairs.chart.name, cure="Leave out `relative`.")
    sides = map(lab_to_xyz, (pairs.aim, pairs.measured))
    return Pairs(pairs.chart, *(xyz_to_lab(xyz * D50 / xyz[paper].mean(axis=0)) for xyz in sides))


def compare(
    aims: Aims, chart: Chart, curve: str | None, standard: Standard, relative: bool = False
) -> CheckResult:
    """Prints are compared as measured unless `relative`; displays each against its own white."""
    if not np.isfinite(chart.xyz).all():
        raise InputError("a reading is not a finite number", file=chart.name)
    is_light, has_white = chart.traits.emits_light, chart.is_white.any()
    if has_white:
        seen = chart.white_xyz
    elif is_light:
        seen = aims.white_xyz
    else:
        seen = D50
    measured = xyz_to_lab(chart.to_relative(chart.xyz, seen) if is_light else chart.xyz)
    black = black_share(Pairs(chart, measured, measured), measured)
    notes = list(chart.notes)
    if curve:
        aims = aims.with_curve(curve, black or 0.0)
        if black is None and "1886" in curve:
            notes.append("there is no black patch, so BT.1886 is taken with a black of zero")
    aim, modelled = aims.lab(chart)
    if chart.colour_space.is_grey and aims.chart is None:
        notes.append("a grey profile holds no tint, so only lightness is compared")
        aim = np.column_stack([aim[:, 0], measured[:, 1:]])
    if modelled:
        notes.append(f"{modelled} patches are not in {aims.name}, so its model gives their aims")
    pairs, white = Pairs(chart, aim, measured), {}
    if is_light:
        wanted = Light(aims.white_xyz, aims.luminance, black_share(pairs, aim))
        found = Light(seen if has_white else None, chart.luminance, black)
        figures, curves = display_figures(pairs, wanted, found)
        white = found.to_json() | wanted.to_json("aim_")
    elif chart.traits.is_input:
        if relative:
            raise InputError(f"does not apply to a {chart.kind}", parameter="relative")
        pairs, figures = input_figures(chart, aim, chart.traits.exposure_varies, notes)
        curves = ()
    else:
        as_measured = pairs
        pairs = _paper_relative(pairs) if relative else pairs
        figures, curves = print_figures(pairs, as_measured)
    limits = dict(standard.limits_for(len(aim)))
    if relative and not is_light and "paper" in limits:
        del limits["paper"]
        notes.append("colours are relative to each side's paper, which is shown but not judged")
    if aims.standard and "luminance" in limits:
        del limits["luminance"]
        notes.append("a standard space sets no luminance, so that is not judged")
    return CheckResult(
        aims.name,
        standard.title,
        chart,
        pairs.aim,
        pairs.measured,
        tuple(replace(f, limit=limits.get(f.name)) for f in (*figures, *pairs.overall())),
        curves,
        white,
        notes=Note.each(notes, chart.name),
        warnings=Caution.each(condition_warnings(chart, aims.name, aims.condition), chart.name),
    )
