"""Measuring and comparing gamuts, and mapping colours between them."""

import os
from pathlib import Path
from typing import TypeAlias, Unpack

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Progress, silent
from iccgen.base.files import check_outputs, write_files
from iccgen.base.keywords import lists_keywords
from iccgen.charts.chart import Chart
from iccgen.charts.options import ChartOptions, files_named, with_chart_keywords
from iccgen.charts.read import read_chart
from iccgen.color.lab import xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.inks.settings import InkOptions, with_ink_keywords
from iccgen.devices.loading import DeviceLike, open_device
from iccgen.gamut.boundaries import FACES, FOR_COLORS, colors_gamut, read_method, sampled_gamut
from iccgen.gamut.compare import compare
from iccgen.gamut.export import mesh_encoder
from iccgen.gamut.image import image_gamut
from iccgen.gamut.outlines import hue_outline, lightness_outline, paths
from iccgen.gamut.result import GamutResult, NamedGamut, Outline
from iccgen.icc.profile import is_profile
from iccgen.images.image import Image
from iccgen.images.read import is_image
from iccgen.jobs.parameters.gamut import GAMUT, MAP, GamutKeywords, MapKeywords
from iccgen.mapping.base import Mapping
from iccgen.mapping.methods import make_mapping
from iccgen.mapping.spec import check_spec

GamutLike: TypeAlias = DeviceLike | Image
"""Anything that can be a device, or an image or its path."""


def _head(item: GamutLike) -> bytes:
    """The start of a regular file. Anything else is left for `open_device` to explain."""
    if isinstance(item, bytes):
        return item[:256]
    if not isinstance(item, str | os.PathLike) or str(item).lower() in STANDARD_SPACES:
        return b""
    try:
        if not Path(item).is_file():  # a pipe can be read only once
            return b""
        with Path(item).open("rb") as stream:
            return stream.read(256)
    except OSError:
        return b""


def _patches_gamut(chart: Chart, method: str, ink: InkOptions | None) -> NamedGamut:
    if ink and ink != InkOptions():
        raise InputError(
            "ink limits do not apply to a chart's measured patches",
            file=chart.name,
            cure=f"Use `method='{FACES}'`, which fits a model.",
        )
    if not chart.is_white.any():
        raise InputError("the chart has no white patch to take colours against", file=chart.name)
    lab = xyz_to_lab(chart.to_relative(chart.xyz, chart.white_xyz))
    notes = Note.each(chart.notes, chart.name)
    return NamedGamut(Path(chart.name).name, method, colors_gamut(lab, method), notes)


def open_gamut(
    item: GamutLike,
    method: str | None = None,
    *,
    chart_options: ChartOptions | None = None,
    ink: InkOptions | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> NamedGamut:
    """The gamut of a device or image. Methods other than `faces` take a chart's raw patches."""
    head = _head(item)
    if isinstance(item, Image) or (isinstance(item, str | os.PathLike) and is_image(head)):
        file = item.name if isinstance(item, Image) else item
        name = Path(file).name
        if ink and ink != InkOptions():
            raise InputError("ink limits do not apply to an image", file=name)
        gamut = image_gamut(item, method or FOR_COLORS)
        return NamedGamut(name, method or FOR_COLORS, gamut, Note.each(gamut.warnings, file))
    method = method or FACES
    if read_method(method)[0].name != FACES:
        if isinstance(item, str | os.PathLike | bytes) and head and not is_profile(head):
            item = read_chart(item, chart_options)
        if isinstance(item, Chart):
            return _patches_gamut(item, method, ink)
    loaded = open_device(item, chart_options, ink=ink, force=force, progress=progress)
    gamut = sampled_gamut(loaded.device, method)
    warnings = loaded.warnings + Caution.each(gamut.warnings, loaded.device.name)
    return NamedGamut(loaded.title, method, gamut, loaded.notes, warnings)


@lists_keywords(GamutKeywords, **GAMUT.arguments)
def measure_gamut(
    item: GamutLike, other: GamutLike | None = None, **keywords: Unpack[GamutKeywords]
) -> GamutResult:
    """Measure a gamut, and compare it with another. Ink and chart keywords apply to the first."""
    method, other_method = keywords["method"], keywords["other_method"]
    lightnesses, hues = keywords["lightnesses"], keywords["hues"]
    mesh, report = keywords["mesh"], keywords["report"]
    force, progress = keywords["force"], keywords["progress"]
    ink = with_ink_keywords(keywords["ink"], keywords)
    chart_options = with_chart_keywords(keywords["chart_options"], keywords)
    check_outputs([mesh, report], [item, other, *files_named(chart_options)])
    encode = None if mesh is None else mesh_encoder(mesh)
    for name in filter(None, (method, other_method)):
        read_method(name)
    if other_method and other is None:
        raise InputError("there is no second gamut", parameter="other_method")
    if not np.isfinite([*lightnesses, *hues]).all():
        raise InputError("an outline's lightness or hue must be a finite number")
    first = open_gamut(
        item, method, chart_options=chart_options, ink=ink, force=force, progress=progress
    )
    second = comparison = None
    if other is not None:
        second = open_gamut(other, other_method, force=force, progress=progress)
        comparison = compare(first.gamut, second.gamut)
    outlines = [
        Outline("lightness", at, paths(lightness_outline(first.gamut, at))) for at in lightnesses
    ]
    outlines += [Outline("hue", at, paths(hue_outline(first.gamut, at))) for at in hues]
    if mesh is not None and encode:
        write_files({mesh: encode(first.gamut)})
    result = GamutResult(first, second, comparison, tuple(outlines))
    if report:
        from iccgen.report.pages import write_gamut_report  # its libraries are slow to import

        write_gamut_report(result, report)
    return result


@lists_keywords(MapKeywords, **MAP.arguments)
def open_mapping(
    destination: GamutLike,
    spec: str = "auto",
    source: GamutLike = "srgb",
    **keywords: Unpack[MapKeywords],
) -> tuple[Mapping, list[NamedGamut]]:
    """A gamut mapping from Lab to Lab, with no table, and the two gamuts that it joins.

    Ink and chart keywords apply to the destination.
    """
    force, progress = keywords["force"], keywords["progress"]
    ink = with_ink_keywords(keywords["ink"], keywords)
    chart_options = with_chart_keywords(keywords["chart_options"], keywords)
    spec = keywords["mapping"] or spec
    check_spec(spec)
    goal = open_gamut(
        destination, chart_options=chart_options, ink=ink, force=force, progress=progress
    )
    if goal.gamut.device is None:
        raise InputError("is an image, and a destination must be a device", file=goal.name)
    start = open_gamut(source, force=force, progress=progress)
    return make_mapping(spec, start.gamut, goal.gamut), [start, goal]
