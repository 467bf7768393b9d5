"""Which reader a file needs, from its content."""

import re

from iccgen.base.errors import InputError
from iccgen.base.other_formats import refuse_unsupported_format
from iccgen.base.text import decode_text
from iccgen.charts.formats.cgats import is_cgats, parse_cgats
from iccgen.charts.formats.delimited import parse_delimited
from iccgen.charts.formats.web_page import report_tables
from iccgen.charts.formats.workbook import is_workbook, read_sheets
from iccgen.charts.interpretation.selection import select
from iccgen.charts.interpretation.tabular import tables_readings
from iccgen.charts.options import ChartOptions
from iccgen.charts.readings import Readings
from iccgen.charts.table import Budget, Table, quoted
from iccgen.luts.formats.recognise import is_lut

_FORMATS = "Charts are read from .ti3, CGATS, CxF, CSV, xlsx, .bcs and ICC profiles."
_WEB_PAGE = re.compile(r"(?i)<!DOCTYPE html|<html[\s>]")
_HEAD = 4096


def _tables(text: str, budget: Budget, unit: str) -> list[Table]:
    if is_cgats(text):
        return parse_cgats(text, budget, unit)
    table = parse_delimited(text, budget, unit)
    return [table] if table else []


def _cxf_sets(text: str, name: str, options: ChartOptions, unit: str) -> list[Readings]:
    from iccgen.charts.formats.cxf import parse_cxf  # lxml

    sets = parse_cxf(text, name, unit)
    if options.table is None:
        return sets
    measured = [s for s in sets if s.is_measured] or sets
    wanted = options.table.casefold()
    chosen = [s for n, s in enumerate(measured, 1) if wanted in (str(n), s.title.casefold())]
    if not chosen:
        known = ", ".join(quoted(s.title) for s in measured[:10])
        cause = f"has no set {quoted(options.table)}"
        raise InputError(cause, file=name, cure=f"Give `table` one of: {known}.")
    return chosen


def _markup_readings(text: str, name: str, options: ChartOptions, unit: str) -> Readings:
    if _WEB_PAGE.search(text, 0, _HEAD):
        return select(tables_readings(report_tables(text, Budget(name), unit), options), options)
    if "<builder_color_space" in text[:_HEAD]:
        from iccgen.charts.formats.colourspace import parse_bcs  # lxml

        return parse_bcs(text, name, unit)
    return select(_cxf_sets(text, name, options, unit), options)


def text_readings(data: bytes, name: str, options: ChartOptions, unit: str = "line") -> Readings:
    """`unit` is what messages call a line."""
    text = decode_text(data, name)
    if re.match(r"\s*<", text):
        return _markup_readings(text, name, options, unit)
    tables = _tables(text, Budget(name), unit)
    if not tables:
        cause = "no table of patches was found" if text.strip() else "the file is empty"
        raise InputError(cause, file=name, place=f"{unit} 1", cure=_FORMATS)
    return select(tables_readings(tables, options), options)


def _workbook_readings(data: bytes, name: str, options: ChartOptions) -> Readings:
    budget, tables = Budget(name), []
    for title, text in read_sheets(data, name).items():
        for table in _tables(text, budget, f"sheet {title}, row"):
            table.title = table.title or title
            tables.append(table)
    if options.table is None and any(table.columns for table in tables):
        tables = [table for table in tables if table.columns]  # the others are notes
    if not tables:
        raise InputError("no sheet has a table of patches", file=name, cure=_FORMATS)
    return select(tables_readings(tables, options), options, joinable=False)


def file_readings(data: bytes, name: str, options: ChartOptions) -> Readings:
    """The patches of any file but a profile."""
    if is_workbook(data):
        return _workbook_readings(data, name, options)
    if data.startswith((b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*")):
        cure = f"{_FORMATS} The command patches makes one from a picture of a target."
        raise InputError("is an image, not a measured chart", file=name, cure=cure)
    if is_lut(data):
        raise InputError("is a LUT, not a measured chart", file=name, cure=_FORMATS)
    refuse_unsupported_format(data, name, "a chart")
    return text_readings(data, name, options)
