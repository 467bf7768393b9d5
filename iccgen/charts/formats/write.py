"""Charts as text."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from iccgen.base.ascii import ascii_line
from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.charts.sheet import is_shuffled

XYZ_FIELDS = ("XYZ_X", "XYZ_Y", "XYZ_Z")


def device_fields(space: str, channels: int) -> list[str]:
    """What CGATS calls the channels."""
    if space in ("RGB", "CMY", "CMYK"):
        return [f"{space}_{letter}" for letter in space]
    return ["GRAY_W"] if space == "GRAY" else [f"{channels}CLR_{n + 1}" for n in range(channels)]


def number_rows(values: Array, decimals: int) -> list[list[str]]:
    """Numbers with no exponent, trailing zero or minus zero."""
    rounded = (np.round(values, decimals) + 0.0).tolist()
    return [[f"{v:.{decimals}f}".rstrip("0").rstrip(".") for v in row] for row in rounded]


def _string(text: str) -> str:
    return '"' + ascii_line(text).strip('"').replace('"', '""') + '"'


def cgats_table(
    title: str,
    keywords: Mapping[str, str],
    fields: Sequence[str],
    rows: Sequence[Sequence[str]],
    separator: str = " ",
) -> str:
    lines = [title, ""]
    lines += [f"{name}{separator}{_string(value)}" for name, value in keywords.items()]
    lines += ["", f"NUMBER_OF_FIELDS{separator}{len(fields)}"]
    lines += ["BEGIN_DATA_FORMAT", separator.join(fields), "END_DATA_FORMAT"]
    lines += ["", f"NUMBER_OF_SETS{separator}{len(rows)}"]
    lines += ["BEGIN_DATA", *map(separator.join, rows), "END_DATA", ""]
    return "\n".join(lines)


def _identifier(text: str) -> str:
    needs_quotes = not (text.isascii() and text.isalnum())
    return _string(text) if needs_quotes else text


def chart_to_cgats(chart: Chart, *, with_context: bool = True) -> str:
    """A chart as Argyll's .ti3, in ASCII. It reads back as the same chart, less any spectra.

    The context is how it was measured, which changes no colour of its model.
    """
    display = chart.traits.emits_light
    inks = {"RGB": "RGB" if display else "iRGB", "GRAY": "W"}.get(chart.space, chart.space)
    keywords = {
        "ORIGINATOR": "iccgen",
        "DEVICE_CLASS": "DISPLAY" if display else "OUTPUT",
        "COLOR_REP": f"{inks}_XYZ",
    }
    if chart.traits.is_input:
        keywords |= {"DEVICE_CLASS": "INPUT", "COLOR_REP": f"XYZ_{chart.space}"}
        keywords |= {"INPUT_DEVICE": chart.kind.upper()} if with_context else {}
    if display:
        keywords["NORMALIZED_TO_Y_100"] = "YES"
    if chart.luminance is not None:
        # Rounded first, so that a chart that was read back gives the same X and Z.
        white = np.round(100 * chart.xyz, 8)[chart.is_white].mean(axis=0)
        absolute = round(chart.luminance, 8) * white / white[1]
        keywords["LUMINANCE_XYZ_CDM2"] = " ".join(number_rows(absolute[None], 8)[0])
    if chart.ink_limit is not None:
        keywords["TOTAL_INK_LIMIT"] = f"{chart.ink_limit:.10g}"
    fields = [*device_fields(chart.space, chart.channels), *XYZ_FIELDS]
    rows = number_rows(100 * np.hstack([chart.device, chart.xyz]), 8)
    if with_context and chart.condition:
        keywords["MEASUREMENT_CONDITION"] = chart.condition
    if with_context and chart.adapted_from is not None:
        keywords["ADAPTED_FROM_XYZ"] = " ".join(number_rows(chart.adapted_from[None], 6)[0])
    if with_context and is_shuffled(chart.locations):
        fields = ["SAMPLE_LOC", *fields]
        rows = [[_string(place), *row] for place, row in zip(chart.locations, rows, strict=True)]
    if chart.ids:
        fields = ["SAMPLE_ID", *fields]
        rows = [[_identifier(name), *row] for name, row in zip(chart.ids, rows, strict=True)]
    text = cgats_table("CTI3", keywords, fields, rows)
    if chart.calibration is None:
        return text
    return f"{text}\n{calibration_to_cal(chart.calibration)}"


def calibration_to_cal(curves: Array) -> str:
    """Video card curves as Argyll's .cal."""
    rows = number_rows(np.column_stack([np.linspace(0, 1, len(curves)), curves]), 10)
    keywords = {"DEVICE_CLASS": "DISPLAY", "COLOR_REP": "RGB"}
    return cgats_table("CAL", keywords, ["RGB_I", "RGB_R", "RGB_G", "RGB_B"], rows)


def csv_text(rows: Iterable[Sequence[str]], names: int = 1) -> str:
    """The first `names` cells of each row are users' text, which no spreadsheet may run."""

    def inert(cell: str) -> str:
        is_formula = cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
        return f"'{cell}" if is_formula else cell

    text = io.StringIO()
    csv.writer(text).writerows([*map(inert, row[:names]), *row[names:]] for row in rows)
    return text.getvalue().replace("\r\n", "\n")


def chart_to_csv(chart: Chart) -> str:
    """A header, then each patch's device values (0..1) and Lab, in file order."""
    header = [*chart.colour_space.channel_names, "L", "a", "b"]
    rows = number_rows(np.hstack([chart.device, chart.absolute_lab]), 6)
    return "".join(",".join(row) + "\n" for row in (header, *rows))
