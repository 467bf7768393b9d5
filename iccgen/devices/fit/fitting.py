"""Fitting a chart: judge it, try the candidate models, and keep the one that predicts best."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.errors import InputError
from iccgen.base.options import check_choice
from iccgen.base.types import Array, Progress, Transform, silent
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.devices.fit import chart_faults
from iccgen.devices.fit.additive import fit_additive
from iccgen.devices.fit.anchors import anchored_table
from iccgen.devices.fit.named_models import (
    ShaperMatrix,
    fit_polynomial,
    fit_shaper_matrix,
    held_out_by_folds,
)
from iccgen.devices.fit.neugebauer import fit_neugebauer
from iccgen.devices.fit.patches import Patches, merge_repeats, relative_lab, rough_white
from iccgen.devices.fit.physical import PhysicalFit, PhysicalModel
from iccgen.devices.fit.regression import ResidualModel, fit_residual
from iccgen.devices.linearisation import UNCHANGED, Linearisation

MODELS = ("auto", "polynomial", "matrix")
_NODES = {1: 257, 3: 65, 4: 17}
"""By channel count: the side of the table that a model is sampled into."""


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    error_cap: float = 10.0
    """In ΔE00, so that misread patches do not decide between models."""
    poor_additive_fit: float = 1.0
    """In mean ΔE00: a display that the additive model fits worse is also tried as a printer."""
    polynomial_lead: float = 0.95
    """The cubic is chosen if it leaves less than this share of the error."""
    contradiction: float = 0.3
    """In L*: a change that takes the model this much farther from a reading is not the truth. On an
    unsteady chart it must also pass nearly all of the model's own errors."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class Fit:
    """A chart's model. Arrays have one entry per patch, in file order; errors are ΔE00."""

    chart: Chart
    name: str
    forward: Transform
    """Rows of device values to media-relative Lab. White is exactly 100, 0, 0."""
    white_xyz: Array
    """A printer's paper under D50, or a display's own white at Y = 1."""
    fit_errors: Array
    cross_validated_errors: Array
    """Of each patch against a model that saw neither it nor its repeats."""
    predicted_lab: Array
    """On the scale of `chart.lab`."""
    cross_validated_lab: Array
    """Likewise, as predicted without the patch."""
    outliers: tuple[int, ...] = ()
    """The patches that were left out as misread."""
    warnings: tuple[str, ...] = ()
    shaper_matrix: ShaperMatrix | None = None
    """The same as `forward`, for the matrix model alone."""
    process: ResidualModel | None = None
    """The Gaussian process, which knows where the chart leaves the device uncertain."""


def warnings_or_refusal(
    chart: Chart, faults: Iterable[chart_faults.Fault], force: bool
) -> list[str]:
    warnings = []
    for fault in faults:
        if fault.refuses and not (force and fault.forcible):
            cure = f"{fault.cure}, or use `force` to go on." if fault.forcible else f"{fault.cure}."
            raise InputError(fault.cause, file=chart.name, place=fault.place, cure=cure)
        text = f"{fault.place}: {fault.cause}" if fault.place else fault.cause
        warnings.append(f"{text[0].upper()}{text[1:]}. {fault.cure}.")
    return warnings


def _score(held_out: Array, patches: Patches) -> float:
    return float(np.minimum(delta_e_2000(held_out, patches.lab), _TUNING.error_cap).mean())


def _best_residual_model(chart: Chart, patches: Patches) -> ResidualModel:
    if not chart.traits.emits_light:
        return fit_residual(fit_neugebauer(patches.device, patches.lab), patches)
    usual = fit_additive(patches.device, patches.lab)
    candidates: list[PhysicalFit[PhysicalModel]] = [usual]
    if (residual := _score(usual.model(patches.device), patches)) > _TUNING.poor_additive_fit:
        # The channels interact in some other way.
        other = fit_neugebauer(patches.device, patches.lab)
        if _score(other.model(patches.device), patches) < residual:
            candidates.append(other)
    models = [fit_residual(candidate, patches) for candidate in candidates]
    return min(models, key=lambda model: _score(model.held_out, patches))


def _rewhitened(chart: Chart, lab: Array, old: Array, new: Array) -> Array:
    """Lab relative to one white, made relative to another."""
    if np.array_equal(old, new):
        return lab
    there, back = chart.to_relative(np.eye(3), old), chart.to_relative(np.eye(3), new)
    return xyz_to_lab(lab_to_xyz(lab) @ np.linalg.solve(there, back))


def _to_measured(chart: Chart, lab: Array, white: Array) -> Array:
    """Relative Lab to XYZ on the chart's own scale."""
    return np.asarray(lab_to_xyz(lab) @ np.linalg.inv(chart.to_relative(np.eye(3), white)))


def _table(
    chart: Chart, nodes: Array, linearisation: Linearisation, lab: Array, misread: Array
) -> Transform:
    blacks = (chart.device == 0).all(axis=1) & ~misread
    # A display's black is read far more exactly than any model can predict it.
    black = lab[blacks].mean(axis=0) if chart.traits.emits_light and blacks.any() else None

    def contradicts(old: Transform, new: Transform) -> bool:
        before, after = (abs(table(chart.device) - lab)[~misread, 0] for table in (old, new))
        return bool((after - before).max() > max(_TUNING.contradiction, np.percentile(before, 99)))

    return anchored_table(
        nodes, linearisation, chart.colour_space, black=black, contradicts=contradicts
    )


@dataclass(frozen=True, eq=False)
class _Choice:
    name: str
    forward: Transform
    held_out: Array
    """Relative Lab for each merged patch."""


def _matrix_choice(patches: Patches, kept: Array) -> _Choice:
    forward = fit_shaper_matrix(patches.device[kept], patches.lab[kept])
    held_out = held_out_by_folds(fit_shaper_matrix, patches.device, patches.lab, kept)
    return _Choice("shaper + matrix", forward, held_out)


def _with_errors(
    chart: Chart, choice: _Choice, white: Array, rows: Array, misread: Array, warnings: list[str]
) -> Fit:
    """Printers are compared with their readings as measured, displays relative to white."""

    def as_chart_lab(xyz: Array) -> Array:
        if not chart.traits.emits_light:
            return xyz_to_lab(xyz)
        return xyz_to_lab(
            chart.to_relative(xyz, chart.white_xyz if chart.is_white.any() else white)
        )

    measured = as_chart_lab(chart.xyz)
    predicted = as_chart_lab(_to_measured(chart, choice.forward(chart.device), white))
    held_out = as_chart_lab(_to_measured(chart, choice.held_out[rows], white))
    errors, outliers = delta_e_2000(held_out, measured), tuple(np.flatnonzero(misread).tolist())
    named = [chart_faults.misread_warning(chart, outliers, errors)] if outliers else []
    return Fit(
        chart,
        choice.name,
        choice.forward,
        white / white[1] if chart.traits.emits_light else white,
        delta_e_2000(predicted, measured),
        errors,
        predicted,
        held_out,
        outliers,
        (*warnings, *named),
        choice.forward if isinstance(choice.forward, ShaperMatrix) else None,
    )


def _fit(chart: Chart, model: str, force: bool) -> Fit:
    warnings = warnings_or_refusal(chart, chart_faults.faults_of_layout(chart), force)
    rough = rough_white(chart)
    lab = relative_lab(chart, rough)
    patches = merge_repeats(chart.device, lab)
    best = _best_residual_model(chart, patches)
    rows, kept = patches.of_reading, ~best.ignored
    misread, stiff = best.ignored[rows], best.physical(chart.device)
    faults = chart_faults.faults_of_readings(chart, lab, best.held_out[rows], stiff, misread)
    warnings += warnings_or_refusal(chart, faults, force)

    # Only now is it known which readings of white can be trusted.
    linearisation = Linearisation.of(best.physical, 3) if chart.is_rgb_display else UNCHANGED
    nodes = best.nodes(_NODES[chart.channels], linearisation)
    corner = chart.colour_space.white_node
    modelled = _to_measured(chart, nodes[corner], rough)
    whites = chart.xyz[chart.is_white & ~misread]
    warnings += warnings_or_refusal(
        chart, chart_faults.faults_of_white(chart, modelled, whites), force
    )
    white = whites.mean(axis=0) if len(whites) else modelled
    patches = replace(patches, lab=_rewhitened(chart, patches.lab, rough, white))

    if model == "matrix":
        return _with_errors(chart, _matrix_choice(patches, kept), white, rows, misread, warnings)
    name, held_out = best.name, _rewhitened(chart, best.held_out, rough, white)
    cubic = held_out_by_folds(fit_polynomial, patches.device, patches.lab, kept)
    if model == "polynomial" or _score(cubic, patches) < _TUNING.polynomial_lead * _score(
        held_out, patches
    ):
        polynomial = fit_polynomial(patches.device[kept], patches.lab[kept])
        name, held_out, nodes = polynomial.name, cubic, polynomial.nodes(len(nodes))
        linearisation = UNCHANGED
    else:
        nodes = _rewhitened(chart, nodes, rough, white)
    table = _table(chart, nodes, linearisation, relative_lab(chart, white), misread)
    fit = _with_errors(chart, _Choice(name, table, held_out), white, rows, misread, warnings)
    return replace(fit, process=best)


def fit_chart(
    chart: Chart, model: str = "auto", *, force: bool = False, progress: Progress = silent
) -> Fit:
    """Fit one of MODELS. A chart that cannot be trusted is refused, unless `force` is set."""
    check_choice("model", model, MODELS)
    if model == "matrix" and not chart.is_rgb_display:
        cause = "the matrix model describes RGB displays only"
        raise InputError(cause, file=chart.name, cure="Use `model='auto'`.")
    progress("Fitting the model")
    # Threads inside BLAS would make the last bits depend on their number.
    with threadpool_limits(1, "blas"):
        return _fit(chart, model, force)
