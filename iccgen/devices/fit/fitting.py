"""Fitting a chart: judge it, try the candidate models, and keep the one that predicts best."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.errors import InputError
from iccgen.base.events import Progress, Step, silent
from iccgen.base.jit import in_slices
from iccgen.base.options import check_choice
from iccgen.base.types import Array, Transform
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.devices.fit import chart_faults
from iccgen.devices.fit.additive import fit_additive
from iccgen.devices.fit.anchors import anchored_table
from iccgen.devices.fit.chart_faults import warnings_or_refusal
from iccgen.devices.fit.cross_validation import capped_mean_error, held_out_by_folds
from iccgen.devices.fit.named_models import ShaperMatrix, fit_polynomial, fit_shaper_matrix
from iccgen.devices.fit.neugebauer import fit_neugebauer
from iccgen.devices.fit.patches import Patches, merge_repeats, relative_lab, rough_white
from iccgen.devices.fit.physical import PhysicalFit, PhysicalModel
from iccgen.devices.fit.regression import ResidualModel, fit_residual
from iccgen.devices.fit.table import PROCESS_NODES, TABLE_NODES, resampled
from iccgen.devices.linearisation import UNCHANGED, Linearisation

MODELS = ("auto", "polynomial", "matrix")


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    poor_additive_fit: float = 1.0
    """In mean ΔE00: a display that the additive model fits worse is also tried as a printer."""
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


def fit_with_errors(
    chart: Chart,
    name: str,
    forward: Transform,
    white_xyz: Array,
    *,
    measured: Array,
    predicted: Array,
    held_out: Array,
    misread: Array,
    warnings: list[str],
) -> Fit:
    """The arrays have a row for each reading: three of Lab on one scale, and a mask."""
    fit_errors, errors = delta_e_2000(predicted, measured), delta_e_2000(held_out, measured)
    outliers = tuple(np.flatnonzero(misread).tolist())
    if outliers:
        warnings = [*warnings, chart_faults.misread_warning(chart, outliers, errors)]
    return Fit(
        chart,
        name,
        forward,
        white_xyz,
        fit_errors,
        errors,
        predicted,
        held_out,
        outliers,
        tuple(warnings),
    )


def _best_residual_model(chart: Chart, patches: Patches) -> ResidualModel:
    device, lab = patches.device, patches.lab
    if not chart.traits.emits_light:
        return fit_residual(fit_neugebauer(device, lab), patches)
    additive = fit_additive(device, lab)
    candidates: list[PhysicalFit[PhysicalModel]] = [additive]
    additive_error = capped_mean_error(additive.model(device), lab)
    if additive_error > _TUNING.poor_additive_fit:  # the channels interact in some other way
        neugebauer = fit_neugebauer(device, lab)
        if capped_mean_error(neugebauer.model(device), lab) < additive_error:
            candidates.append(neugebauer)
    models = [fit_residual(candidate, patches) for candidate in candidates]
    return min(models, key=lambda model: capped_mean_error(model.held_out, lab))


def _rewhitened(chart: Chart, lab: Array, old: Array, new: Array) -> Array:
    """Lab relative to one white, made relative to another."""
    if np.array_equal(old, new):
        return lab
    there, back = chart.to_relative(np.eye(3), old), chart.to_relative(np.eye(3), new)
    return xyz_to_lab(lab_to_xyz(lab) @ np.linalg.solve(there, back))


def _to_measured(chart: Chart, lab: Array, white: Array) -> Array:
    """Relative Lab to XYZ on the chart's own scale."""
    return np.asarray(lab_to_xyz(lab) @ np.linalg.inv(chart.to_relative(np.eye(3), white)))


def _nodes(model: ResidualModel, linearisation: Linearisation, rewhitened: Transform) -> Array:
    """Lab on the table's lattice. Only the physical model is evaluated at every node."""
    physical, channels = model.physical, model.physical.channels
    axes = linearisation.axes(PROCESS_NODES[channels], channels)
    coarse = physical.on_lattice(axes, slice(None))
    residual = model.residual_on_lattice(axes)
    nodes = resampled(rewhitened(coarse + residual) - coarse, TABLE_NODES[channels])
    fine_axes = model.rippled(linearisation.axes(len(nodes), channels))

    def add_physical(planes: slice) -> None:
        nodes[planes] += physical.on_lattice(fine_axes, planes)

    in_slices(add_physical, len(nodes), 5)
    return nodes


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


class _Choice(NamedTuple):
    name: str
    forward: Transform
    held_out: Array
    """Relative Lab for each merged patch."""


def _chosen_model(
    chart: Chart, model: str, best: ResidualModel, patches: Patches, rough: Array, white: Array
) -> _Choice:
    """It is relative to `white`, where `best` and `patches` are relative to the `rough` white."""
    rewhitened = partial(_rewhitened, chart, old=rough, new=white)
    device, lab, kept = patches.device, rewhitened(patches.lab), ~best.ignored
    if model == "matrix":
        held_out = held_out_by_folds(fit_shaper_matrix, device, lab, kept)
        return _Choice("shaper + matrix", fit_shaper_matrix(device[kept], lab[kept]), held_out)
    name, held_out = best.name, rewhitened(best.held_out)
    cubic = held_out_by_folds(fit_polynomial, device, lab, kept)
    if model == "polynomial" or capped_mean_error(cubic, lab) < capped_mean_error(held_out, lab):
        polynomial = fit_polynomial(device[kept], lab[kept])
        name, held_out = polynomial.name, cubic
        linearisation, nodes = UNCHANGED, polynomial.nodes(TABLE_NODES[chart.channels])
    else:
        linearisation = Linearisation.of(best.physical, 3) if chart.is_rgb_display else UNCHANGED
        nodes = _nodes(best, linearisation, rewhitened)
    misread = best.ignored[patches.of_reading]
    table = _table(chart, nodes, linearisation, relative_lab(chart, white), misread)
    return _Choice(name, table, held_out)


def _as_chart_lab(chart: Chart, xyz: Array, white: Array) -> Array:
    """Printers are compared with their readings as measured, displays relative to white."""
    if chart.traits.emits_light:
        xyz = chart.to_relative(xyz, chart.white_xyz if chart.is_white.any() else white)
    return xyz_to_lab(xyz)


def _fit(chart: Chart, model: str, force: bool) -> Fit:
    warnings = warnings_or_refusal(chart, chart_faults.faults_of_layout(chart), force)
    rough = rough_white(chart)
    lab = relative_lab(chart, rough)
    patches = merge_repeats(chart.device, lab)
    best, rows = _best_residual_model(chart, patches), patches.of_reading
    misread, physical = best.ignored[rows], best.physical(chart.device)
    faults = chart_faults.faults_of_readings(chart, lab, best.held_out[rows], physical, misread)
    warnings += warnings_or_refusal(chart, faults, force)

    # Only now is it known which readings of white can be trusted.
    modelled = _to_measured(chart, best(chart.colour_space.white[None])[0], rough)
    whites = chart.xyz[chart.is_white & ~misread]
    faults = chart_faults.faults_of_white(chart, modelled, whites)
    warnings += warnings_or_refusal(chart, faults, force)
    white = whites.mean(axis=0) if len(whites) else modelled

    name, forward, held_out = _chosen_model(chart, model, best, patches, rough, white)
    fit = fit_with_errors(
        chart,
        name,
        forward,
        white / white[1] if chart.traits.emits_light else white,
        measured=_as_chart_lab(chart, chart.xyz, white),
        predicted=_as_chart_lab(chart, _to_measured(chart, forward(chart.device), white), white),
        held_out=_as_chart_lab(chart, _to_measured(chart, held_out[rows], white), white),
        misread=misread,
        warnings=warnings,
    )
    if isinstance(forward, ShaperMatrix):
        return replace(fit, shaper_matrix=forward)
    return replace(fit, process=best)


def fit_chart(
    chart: Chart, model: str = "auto", *, force: bool = False, progress: Progress = silent
) -> Fit:
    """Fit one of MODELS. A chart that cannot be trusted is refused, unless `force` is set."""
    check_choice("model", model, MODELS)
    if model == "matrix" and not chart.is_rgb_display:
        cause = "the matrix model describes RGB displays only"
        raise InputError(cause, file=chart.name, cure="Use `model='auto'`.")
    progress(Step("fit", "Fitting the model", chart.name))
    # Threads inside BLAS would make the last bits depend on their number.
    with threadpool_limits(1, "blas"):
        return _fit(chart, model, force)
