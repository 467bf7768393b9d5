"""Fitting a scanner's or camera's chart: the simplest curves that serve, then what is left."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.errors import InputError
from iccgen.base.events import Progress, Step
from iccgen.base.options import check_choice
from iccgen.base.types import Array, Transform
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import xyz_to_lab
from iccgen.devices.fit.chart_faults import warnings_or_refusal
from iccgen.devices.fit.cross_validation import capped_mean_error, held_out_by_folds
from iccgen.devices.fit.fitting import MODELS, Fit, fit_with_errors
from iccgen.devices.fit.misreadings import (
    Limits,
    Trial,
    in_medians,
    suspect_error,
    without_misreadings,
)
from iccgen.devices.fit.patches import SAMPLE_PATCHES, even_subset, merge_repeats
from iccgen.devices.input import faults
from iccgen.devices.input.curves import USUAL_ENCODINGS, CurveFamily
from iccgen.devices.input.matrix import MatrixModel, fit_matrix
from iccgen.devices.input.model import InputModel
from iccgen.devices.input.residual import Levels, RefinedModel, fit_residual


class _Tuning(NamedTuple):
    """Set by cross-validation on a real scan's training patches, and on simulated devices."""

    camera_lead: float = 0.8
    """A camera's freer curves must leave less than this share of the error. A wrong curve costs
    little on the target, and much at another exposure."""
    camera_misread: float = 5.0
    """In ΔE00: no matrix fits all of a camera's colours, so a misread one misses by more."""
    most_overlap: float = 8.0
    """The matrix's condition number. Above it, as on a Foveon sensor, all colours crowd into so few
    of a table's cells that it cannot hold a residual."""
    clipped_share: float = 0.4
    """A patch at the end of the scale is left out if it misses by this share of a misreading."""


_TUNING = _Tuning()


def _by_folds(
    base: MatrixModel,
    rgb: Array,
    lab: Array,
    refine: Callable[[MatrixModel, Array, Array], RefinedModel] | None = None,
) -> Array:
    """Each patch's Lab, from a model that was fitted again without it."""

    def refit(known_rgb: Array, known_lab: Array) -> Transform:
        again = fit_matrix(base.family, known_rgb, known_lab, base.parameters)
        model = refine(again, known_rgb, known_lab) if refine else again
        return lambda rows: xyz_to_lab(model.xyz(rows))

    return held_out_by_folds(refit, rgb, lab)


def best_matrix_model(rgb: Array, lab: Array, exposure_varies: bool) -> MatrixModel:
    """Of a usual encoding, a fitted gamma and free curves, the one that predicts best."""
    rows = even_subset(len(rgb), SAMPLE_PATCHES)
    some_rgb, some_lab = rgb[rows], lab[rows]

    def fitted(family: CurveFamily) -> MatrixModel:
        return fit_matrix(family, some_rgb, some_lab)

    def fit_error(model: MatrixModel) -> float:
        return capped_mean_error(xyz_to_lab(model.xyz(some_rgb)), some_lab)

    def cross_validated_error(model: MatrixModel) -> float:
        return capped_mean_error(_by_folds(model, some_rgb, some_lab), some_lab)

    best = min((fitted(CurveFamily.fixed(name)) for name in USUAL_ENCODINGS), key=fit_error)
    power = fitted(CurveFamily.power(best.family.first.gamma))
    gamma = float(np.clip(power.family.first.gamma * np.exp(power.parameters[9]), 0.5, 4))
    free = fitted(CurveFamily.free(gamma, rgb, by_channel=not exposure_varies))
    lead = _TUNING.camera_lead if exposure_varies else 1
    least = cross_validated_error(best)
    for model in (power, free):
        if (error := cross_validated_error(model)) < lead * least:
            best, least = model, error
    return fit_matrix(best.family, rgb, lab, best.parameters)


def _cross_validated(
    base: MatrixModel, rgb: Array, lab: Array, matrix_only: bool, exposure_varies: bool
) -> tuple[InputModel, Array]:
    """The model, and each patch's Lab as predicted without it."""
    if matrix_only or np.linalg.cond(base.matrix * base.white) > _TUNING.most_overlap:
        return InputModel(base, None, exposure_varies), _by_folds(base, rgb, lab)
    levels = Levels() if exposure_varies else Levels.of_target(base, rgb)
    refined = fit_residual(base, rgb, lab, levels)
    model = InputModel(base, refined, exposure_varies)
    if len(rgb) > SAMPLE_PATCHES:  # one patch then no longer moves the curves or the matrix
        return model, refined.held_out
    refine = partial(fit_residual, levels=levels, hyperparameters=refined.posterior.hyperparameters)
    return model, _by_folds(base, rgb, lab, refine)


def _without_misread_patches(
    first: MatrixModel, rgb: Array, lab: Array, matrix_only: bool, exposure_varies: bool
) -> tuple[tuple[InputModel, Array], Array]:
    """The model with each patch's Lab as predicted without it, and the patches left out.

    `first` was fitted to all but the clipped ones.
    """
    clipped = faults.is_clipped(rgb)
    leeway = np.where(clipped, _TUNING.clipped_share, 1)

    def attempt(ignored: Array) -> Trial[tuple[InputModel, Array]]:
        known = rgb[~ignored], lab[~ignored]
        base = first if (ignored == clipped).all() else best_matrix_model(*known, exposure_varies)
        model, unseen = _cross_validated(base, *known, matrix_only, exposure_varies)
        held_out = xyz_to_lab(model.xyz(rgb))
        held_out[~ignored] = unseen
        errors = delta_e_2000(held_out, lab)
        return Trial((model, held_out), errors / leeway, in_medians(errors) / leeway)

    limits = Limits(error=_TUNING.camera_misread) if exposure_varies else Limits()
    errors = delta_e_2000(xyz_to_lab(first.xyz(rgb)), lab)
    suspect = errors / leeway > max(suspect_error(errors), limits.error)
    return without_misreadings(attempt, suspect, limits)


def _name(model: InputModel) -> str:
    name = f"{model.base.family.name} and a matrix"
    return f"{name}, with a smooth residual" if model.refined else name


def _fit(chart: Chart, matrix_only: bool, force: bool) -> Fit:
    warnings = warnings_or_refusal(chart, faults.faults_of_layout(chart), force)
    patches, varies = merge_repeats(chart.device, chart.absolute_lab), chart.traits.exposure_varies
    rgb, lab, rows = patches.device, patches.lab, patches.of_reading
    sound = ~faults.is_clipped(rgb)
    base = best_matrix_model(rgb[sound], lab[sound], varies)
    errors = delta_e_2000(xyz_to_lab(base.xyz(rgb)), lab)
    warnings += warnings_or_refusal(chart, faults.faults_of_order(errors), force)
    (model, held_out), misread = _without_misread_patches(base, rgb, lab, matrix_only, varies)
    errors = delta_e_2000(held_out, lab)
    warnings += warnings_or_refusal(chart, faults.faults_of_fit(errors, misread & sound), force)
    return fit_with_errors(
        chart,
        _name(model),
        model,
        model.white_xyz,
        measured=chart.absolute_lab,
        predicted=xyz_to_lab(model.xyz(chart.device)),
        held_out=held_out[rows],
        misread=misread[rows],
        warnings=warnings,
    )


def fit_input_chart(chart: Chart, model: str, *, force: bool, progress: Progress) -> Fit:
    """The fit's `forward` is an InputModel."""
    check_choice("model", model, MODELS)
    if model == "polynomial":
        cause = f"a polynomial would run wild beyond the target, so a {chart.kind} takes none"
        raise InputError(cause, parameter="model", cure="Use auto or matrix.")
    if not np.isfinite(np.hstack([chart.device, chart.xyz])).all():
        raise InputError("a reading is not a finite number", file=chart.name)
    progress(Step("fit", "Fitting the model", chart.name))
    with threadpool_limits(1, "blas"):  # or the last bits would depend on the thread count
        return _fit(chart, model == "matrix", force)
