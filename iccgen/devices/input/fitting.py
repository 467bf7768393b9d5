"""Fitting a scanner's or camera's chart: the simplest curves that serve, then what is left."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.errors import InputError
from iccgen.base.options import check_choice
from iccgen.base.types import Array, Progress
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import xyz_to_lab
from iccgen.devices.fit.chart_faults import misread_warning
from iccgen.devices.fit.fitting import MODELS, Fit, warnings_or_refusal
from iccgen.devices.fit.patches import merge_repeats
from iccgen.devices.fit.precision import even_subset
from iccgen.devices.input import faults
from iccgen.devices.input.curves import USUAL_ENCODINGS, CurveFamily
from iccgen.devices.input.matrix import MatrixModel, fit_matrix
from iccgen.devices.input.model import InputModel
from iccgen.devices.input.residual import Levels, RefinedModel, fit_residual


class _Tuning(NamedTuple):
    """Set by cross-validation on a real scan's training patches, and on simulated devices."""

    folds: int = 8
    fold_steps: int = 4
    most_folded: int = 400
    """Patches. With more, leaving one out no longer moves the curves or the matrix."""
    scanner_lead: float = 0.97
    camera_lead: float = 0.8
    """Freer curves must leave less than this share of the error. A camera's wrong curve costs
    little on the target, and much at another exposure."""
    residual_lead: float = 1.1
    """Likewise the residual. It is over 1, as a small target's patches are far apart."""
    error_cap: float = 8.0
    scanner_misread: float = 3.0
    camera_misread: float = 5.0
    misread_medians: float = 6.0
    """A misread patch misses by both this ΔE00 and so many median errors."""
    most_rounds: int = 4
    """Of leaving patches out and taking them back."""
    most_overlap: float = 8.0
    """The matrix's condition number. Above it, as on a Foveon sensor, all colours crowd into so few
    of a table's cells that it cannot hold a residual."""
    clipped_share: float = 0.4
    """A patch at the end of the scale is left out if it misses by this share of that."""


_TUNING = _Tuning()


def _errors(xyz: Array, lab: Array) -> Array:
    return delta_e_2000(xyz_to_lab(xyz), lab)


def _score(held_out: Array, lab: Array) -> float:
    return float(np.minimum(delta_e_2000(held_out, lab), _TUNING.error_cap).mean())


def _by_folds(
    base: MatrixModel,
    rgb: Array,
    lab: Array,
    refine: Callable[[MatrixModel, Array, Array], RefinedModel] | None = None,
) -> Array:
    """Each patch's Lab, from a model that was fitted again without it."""
    held_out, folds = np.empty_like(lab), np.arange(len(lab)) % _TUNING.folds
    for left in (folds == fold for fold in np.unique(folds)):
        known = rgb[~left], lab[~left]
        again = fit_matrix(base.family, *known, base.parameters, _TUNING.fold_steps)
        held_out[left] = xyz_to_lab((refine(again, *known) if refine else again).xyz(rgb[left]))
    return held_out


def best_matrix_model(rgb: Array, lab: Array, exposure_varies: bool) -> MatrixModel:
    """Of a usual encoding, a fitted gamma and free curves, the one that predicts best."""
    rows = even_subset(len(rgb), _TUNING.most_folded)
    some = rgb[rows], lab[rows]
    usual = [fit_matrix(CurveFamily.fixed(name), *some) for name in USUAL_ENCODINGS]
    best = min(usual, key=lambda model: _score(xyz_to_lab(model.xyz(some[0])), some[1]))
    power = fit_matrix(CurveFamily.power(best.family.first.gamma), *some)
    gamma = float(np.clip(power.family.first.gamma * np.exp(power.parameters[9]), 0.5, 4))
    free = fit_matrix(CurveFamily.free(gamma, rgb, by_channel=not exposure_varies), *some)
    lead = _TUNING.camera_lead if exposure_varies else _TUNING.scanner_lead
    least = _score(_by_folds(best, *some), some[1])
    for model in (power, free):
        if (score := _score(_by_folds(model, *some), some[1])) < lead * least:
            best, least = model, score
    return fit_matrix(best.family, rgb, lab, best.parameters)


def _predicted(
    base: MatrixModel, rgb: Array, lab: Array, is_plain: bool, exposure_varies: bool
) -> tuple[InputModel, Array]:
    """The model, and each patch's Lab as predicted without it."""
    plain = InputModel(base, None, exposure_varies), _by_folds(base, rgb, lab)
    if is_plain or np.linalg.cond(base.matrix * base.white) > _TUNING.most_overlap:
        return plain
    levels = Levels() if exposure_varies else Levels.of_target(base, rgb)
    refined = fit_residual(base, rgb, lab, levels)
    held_out = refined.held_out
    if len(rgb) <= _TUNING.most_folded:
        held_out = _by_folds(
            base,
            rgb,
            lab,
            partial(fit_residual, levels=levels, hyperparameters=refined.hyperparameters),
        )
    if _score(held_out, lab) > _TUNING.residual_lead * _score(plain[1], lab):
        refined, held_out = replace(refined, weights=0 * refined.weights), plain[1]
    return InputModel(base, refined, exposure_varies), held_out


def _misread(errors: Array, rgb: Array, exposure_varies: bool) -> Array:
    least = _TUNING.camera_misread if exposure_varies else _TUNING.scanner_misread
    bound = max(least, _TUNING.misread_medians * float(np.median(errors)))
    return np.asarray(errors > bound * np.where(faults.is_clipped(rgb), _TUNING.clipped_share, 1))


def _name(model: InputModel) -> str:
    is_refined = model.refined and model.refined.weights.any()
    return f"{model.base.family.name} and a matrix" + ", with a smooth residual" * bool(is_refined)


def _fit(chart: Chart, is_plain: bool, force: bool) -> Fit:
    warnings = warnings_or_refusal(chart, faults.faults_of_layout(chart), force)
    patches, varies = merge_repeats(chart.device, chart.absolute_lab), chart.traits.exposure_varies
    rgb, lab, rows = patches.device, patches.lab, patches.of_reading
    sound = ~faults.is_clipped(rgb)
    base = best_matrix_model(rgb[sound], lab[sound], varies)
    errors = _errors(base.xyz(rgb), lab)
    warnings += warnings_or_refusal(chart, faults.faults_of_order(errors), force)
    # On a large chart a few wrong patches do little harm, and the matrix misses vivid ones by much.
    misread = _misread(errors / (2 if len(rgb) > _TUNING.most_folded else 1), rgb, varies)
    for _ in range(_TUNING.most_rounds):  # the residual may explain a suspect, or show up another
        kept = ~misread
        if (kept != sound).any():
            base, sound = best_matrix_model(rgb[kept], lab[kept], varies), kept
        model, unseen = _predicted(base, rgb[kept], lab[kept], is_plain, varies)
        held_out = xyz_to_lab(model.xyz(rgb))
        held_out[kept] = unseen
        misread = _misread(errors := delta_e_2000(held_out, lab), rgb, varies)
        if (misread != kept).all():
            break
    misread &= ~kept
    unexplained = misread & ~faults.is_clipped(rgb)
    warnings += warnings_or_refusal(chart, faults.faults_of_fit(errors, unexplained), force)
    errors, outliers = (
        delta_e_2000(held_out[rows], chart.absolute_lab),
        np.flatnonzero(misread[rows]),
    )
    warnings += [misread_warning(chart, tuple(outliers), errors)] if len(outliers) else []
    predicted = xyz_to_lab(model.xyz(chart.device))
    return Fit(
        chart,
        _name(model),
        model,
        model.white_xyz,
        delta_e_2000(predicted, chart.absolute_lab),
        errors,
        predicted,
        held_out[rows],
        tuple(outliers.tolist()),
        tuple(warnings),
    )


def fit_input_chart(chart: Chart, model: str, *, force: bool, progress: Progress) -> Fit:
    """The fit's `forward` is an InputModel."""
    check_choice("model", model, MODELS)
    if model == "polynomial":
        cause = f"a polynomial would run wild beyond the target, so a {chart.kind} takes none"
        raise InputError(cause, parameter="model", cure="Use auto or matrix.")
    if not np.isfinite(np.hstack([chart.device, chart.xyz])).all():
        raise InputError("a reading is not a finite number", file=chart.name)
    progress("Fitting the model")
    with threadpool_limits(1, "blas"):  # or the last bits would depend on the thread count
        return _fit(chart, model == "matrix", force)
