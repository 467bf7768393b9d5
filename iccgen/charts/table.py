"""Rows of text under named columns: what CGATS, CSV and spreadsheets have in common."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.lazy import locked_cached_property
from iccgen.base.limits import MAX_CHART_COLUMNS, MAX_CHART_LINES, MAX_CHART_VALUES, MAX_PATCHES
from iccgen.base.types import Array

_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_GROUPED = re.compile(r"[-+]?[0-9]{1,3}([,.' ])[0-9]{3}(?:\1[0-9]{3})*+(?!\1)[.,][0-9]*+")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL = re.compile(r"^-?[0-9]++[.,][0-9]++$", re.MULTILINE)
_SPELLINGS = str.maketrans("−–\u00a0\u202f’", "--  '")
_SPELLINGS |= {0xFEE0 + code: code for code in range(33, 127)}  # full-width forms
_MAX_LINE = 100 * MAX_CHART_COLUMNS
_LARGEST = 1e12


def parse_number(cell: str) -> float | None:
    """A finite number with a decimal point or comma, or None."""
    if not _NUMBER.fullmatch(cell):
        cell = cell.translate(_SPELLINGS).strip("'% ")
        if grouped := _GROUPED.fullmatch(cell):
            cell = cell.replace(grouped[1], "")
        cell = cell.replace(",", ".")
        if not _NUMBER.fullmatch(cell):
            return None
    value = float(cell)
    return value if math.fabs(value) < _LARGEST else None


def quoted(text: str) -> str:
    """Text from a file, short enough for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "...")


def over_limit(what: str, limit: int, file: str, place: str | None = None) -> InputError:
    return InputError(f"has more {what} than the limit of {limit:,}", file=file, place=place)


def split_lines(text: str, file: str) -> list[str]:
    """The lines of a text. Only a comment may be of any length."""
    if text.count("\n") > MAX_CHART_LINES:
        raise over_limit("lines", MAX_CHART_LINES, file)
    lines = text.split("\n")
    for index, line in enumerate(lines):
        if len(line) > _MAX_LINE:
            if not line.lstrip().startswith("#"):
                raise over_limit("characters in a line", _MAX_LINE, file, f"line {index + 1}")
            lines[index] = "#"
    return lines


@dataclass
class Budget:
    """Counts what is read from one file, to stop as soon as it passes a limit."""

    file: str
    values: int = 0

    def spend(self, rows_so_far: int, columns: int, place: str) -> None:
        self.values += columns
        for what, count, limit in (
            ("patches", rows_so_far, MAX_PATCHES),
            ("columns", columns, MAX_CHART_COLUMNS),
            ("values", self.values, MAX_CHART_VALUES),
        ):
            if count > limit:
                raise over_limit(what, limit, self.file, place)


@dataclass
class Table:
    file: str
    title: str = ""
    """A CGATS table's first word, or a sheet's name."""
    keywords: dict[str, str] = field(default_factory=dict)
    """By upper-case name. The values of a repeated keyword are joined by line ends."""
    columns: list[str] = field(default_factory=list)
    """Empty if the file does not name them."""
    rows: list[list[str]] = field(default_factory=list)
    places: list[str] = field(default_factory=list)
    """Where each row is, such as "line 12"."""
    header_place: str = "line 1"
    skipped: list[str] = field(default_factory=list)
    """Where rows were passed over as remarks."""

    def keyword(self, name: str) -> str:
        return self.keywords.get(name, "").partition("\n")[0]

    def texts(self, column: int) -> tuple[str, ...]:
        return tuple(row[column] for row in self.rows)

    @locked_cached_property
    def _thousands_mark(self) -> str | None:
        """1,023 is a thousand only where other cells show that the decimal mark is the point."""
        text = "\n".join(cell for row in self.rows for cell in row)
        if "," not in text or "." not in text:
            return None
        decimals = (cell for cell in _DECIMAL.findall(text) if not _THOUSANDS.fullmatch(cell))
        marks = {"," if "," in cell else "." for cell in decimals}
        return ({",", "."} - marks).pop() if len(marks) == 1 else None

    def numbers(self, columns: Sequence[int]) -> Array:
        cells = [[row[column] for column in columns] for row in self.rows]
        if mark := self._thousands_mark:
            cells = [
                [c.replace(mark, "") if _THOUSANDS.fullmatch(c) else c for c in r] for r in cells
            ]
        values = [list(map(parse_number, row)) for row in cells]
        for row, place, parsed in zip(self.rows, self.places, values, strict=True):
            if None in parsed:
                column = columns[parsed.index(None)]
                name = self.columns[column] if self.columns else f"column {column + 1}"
                found = f"is {quoted(row[column])}, not a number" if row[column] else "is empty"
                raise InputError(
                    f"{name} {found}",
                    file=self.file,
                    place=place,
                    cure="Measure the patch again, or remove its row.",
                )
        return np.array(values, dtype=float).reshape(len(self.rows), len(columns))
