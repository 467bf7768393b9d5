"""Reading a chart from any supported file, recognised by its content."""

import os

from iccgen.base.files import read_bytes
from iccgen.base.text import decode_text
from iccgen.base.types import PathLike
from iccgen.charts.cgats import parse_cgats
from iccgen.charts.chart import Chart
from iccgen.charts.options import ChartOptions


def read_chart(path: PathLike, options: ChartOptions | None = None) -> Chart:
    return parse_chart(read_bytes(path), os.fspath(path), options)


def parse_chart(data: bytes, name: str, options: ChartOptions | None = None) -> Chart:
    table, *more = parse_cgats(decode_text(data, name), name)
    space = "CMYK" if "CMYK_K" in table.columns else "RGB"
    device = table.numbers([table.columns.index(f"{space}_{c}") for c in space]) / 100
    xyz = table.numbers([table.columns.index(f"XYZ_{c}") for c in "XYZ"]) / 100
    ids = table.texts(0) if table.columns[0] == "SAMPLE_ID" else ()
    if table.keyword("DEVICE_CLASS") != "DISPLAY":
        limit = table.keyword("TOTAL_INK_LIMIT")
        return Chart(name, space, "printer", device, xyz, ids, ink_limit=float(limit or 0) or None)
    xyz /= xyz[(device == 1).all(axis=1), 1].mean()
    white = table.keyword("LUMINANCE_XYZ_CDM2").split()
    curves = more[0].numbers([1, 2, 3]) if more else None
    return Chart(
        name, space, "display", device, xyz, ids, float(white[1]) if white else None, curves
    )
