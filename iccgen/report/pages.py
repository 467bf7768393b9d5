"""Writing a report: one HTML file that needs no network."""

import shlex
from dataclasses import asdict
from typing import Any

import numpy as np
from plotly.offline import get_plotlyjs

from iccgen.base.files import write_files
from iccgen.base.types import PathLike, Transform
from iccgen.charts.options import DEFAULT_PATCHES
from iccgen.color.statistics import Statistics
from iccgen.devices.loading import LoadedDevice
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.result import GamutResult
from iccgen.quality.files.result import Result
from iccgen.report import figures, ramps
from iccgen.report.chart_gaps import SPARSE_ERROR, chart_gaps
from iccgen.report.check_page import check_section
from iccgen.report.conclusion import gamut_conclusion, result_conclusion
from iccgen.report.gamut_views import slices
from iccgen.report.rendering import rendered
from iccgen.report.summary import base_name, device_facts, kind_of_file

_WORST_PATCHES = 12


def _write(template: str, path: PathLike, **content: Any) -> None:
    write_files({path: rendered(template, **content, plotly=get_plotlyjs())})


def _gamut_section(
    gamut: Gamut, reference: Gamut | None, mapping: Transform | None
) -> dict[str, Any]:
    cuts = slices(gamut, reference, mapping)
    return {
        "solid": figures.solid(gamut, reference),
        "slices": list(zip(cuts, figures.slice_figures(cuts), strict=True)),
        "has_arrows": any(len(cut.arrows) for cut in cuts),
    }


def _command_for_gaps(loaded: LoadedDevice) -> tuple[str, str] | None:
    """The kind of chart and the device to name, for the command that adds patches."""
    device = loaded.device
    kind = "display" if device.is_rgb_display else f"{device.space.lower()}-{device.kind}"
    if kind not in DEFAULT_PATCHES or loaded.update:
        return None
    return (kind, shlex.quote(base_name(device.name)))


def _chart_section(loaded: LoadedDevice | None) -> dict[str, Any] | None:
    if loaded is None or (fit := loaded.fit) is None:
        return None
    gaps = [] if loaded.input_model else chart_gaps(fit, loaded.device)  # a target is ready-made
    # One of each set of repeats, or the corners would fill the list.
    order = np.argsort(-fit.cross_validated_errors, kind="stable")
    firsts = np.unique(fit.chart.device[order], axis=0, return_index=True)[1]
    is_estimated = fit.chart.traits.emits_light and not fit.chart.is_white.any()
    return {
        "fit": fit,
        "measured": fit.predicted_lab if is_estimated else fit.chart.absolute_lab,
        "statistics": {
            "Cross-validated": Statistics.of(fit.cross_validated_errors),
            "Fit to the patches": Statistics.of(fit.fit_errors),
        },
        "worst": order[np.sort(firsts)[:_WORST_PATCHES]].tolist(),
        "histogram": figures.error_histogram(fit),
        "map": figures.patch_map(fit, gaps),
        "gaps": gaps,
        "sparse_error": SPARSE_ERROR,
        "command": _command_for_gaps(loaded),
    }


def _recipe_rows(result: Result) -> dict[str, object]:
    if (recipe := result.recipe) is None:
        return {}
    rows: dict[str, object] = {role: item.name for role, item in recipe.inputs.items()}
    rows |= {
        key.replace("_", " "): value for key, value in asdict(recipe.settings).items() if value
    }
    for role, item in recipe.inputs.items():
        if (inking := item.inking) and role != "source":
            black = inking.black
            rows["ink limit"] = f"{inking.total_limit:g}% in all, {inking.black_limit:g}% black"
            rows["black generation"] = (
                f"start {black.start:g}, amount {black.amount:g}, width {black.width:g}"
            )
    return rows | {"made by": f"iccgen {recipe.software}"}


def _name_of(gamut: Gamut | None) -> str:
    if not gamut:
        return ""
    return base_name(gamut.device.name) if gamut.device else "the image"


def write_result_report(result: Result, path: PathLike, activity: str) -> None:
    gamut, source, tables = result.gamut, result.source_gamut, result.verification.tables
    section = None
    if gamut and source and not (gamut.device and gamut.device.colour_space.is_grey):
        section = _gamut_section(gamut, source, ramps.file_mapping(result))
    greys = ramps.greys(result)
    _write(
        "result.html",
        path,
        title=result.path.name if result.path else kind_of_file(result),
        activity=activity,
        kind=kind_of_file(result),
        result=result,
        verdict=result_conclusion(result),
        device=device_facts(result) | (result.display.in_words() if result.display else {}),
        names=[_name_of(gamut), _name_of(source)],
        gamut=section,
        readings=result.readings and check_section(result.readings),
        chart=_chart_section(result.destination),
        table_errors=figures.table_errors(tables) if tables else None,
        greys=greys and {"route": greys.route, "figures": figures.grey_figures(greys)},
        gradients=ramps.gradients(result),
        recipe=_recipe_rows(result),
        notes=result.notes,
    )


def write_build_report(result: Result, path: PathLike) -> None:
    """The report on a file that `build` or `link` has just written.

    Args:
        result: What the job returned.
        path: The HTML file to write.
    """
    write_result_report(result, path, "Build")


def write_verify_report(result: Result, path: PathLike) -> None:
    """The report on a profile, link or LUT that `verify_file` has examined.

    Args:
        result: What the job returned.
        path: The HTML file to write.
    """
    write_result_report(result, path, "Verification")


def write_gamut_report(result: GamutResult, path: PathLike) -> None:
    """The report on one gamut, or on one against another.

    Args:
        result: What `measure_gamut` returned.
        path: The HTML file to write.
    """
    gamut, other = result.first.gamut, result.other.gamut if result.other else None
    names = [named.name for named in result.gamuts]
    _write(
        "gamut.html",
        path,
        title=" against ".join(names),
        activity="Gamut",
        result=result,
        verdict=gamut_conclusion(result),
        device={},
        names=names,
        gamut=_gamut_section(gamut, other, gamut.clip if gamut.device else None),
        notes=[note for named in result.gamuts for note in named.notes],
    )
