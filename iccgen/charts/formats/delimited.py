"""CSV, TSV and other delimited text, as people and spreadsheets save it."""

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, pairwise

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_CHART_COLUMNS
from iccgen.charts.interpretation.columns import COLOUR_GROUPS, column_roles
from iccgen.charts.table import Budget, Table, over_limit, parse_number, quoted, split_lines

_SEPARATORS = "\t;|, "
_HEAD_ROWS = 200
_SUMMARY = re.compile(r"(?i)(total|sum|average|avg|mean|median|min|max|std|count)\w*\b.*|.*:")
_NOT_A_NUMBER = re.compile(r"(?i)[-+]?(nan|inf|infinity)|n/?a|#\S+")

_Row = tuple[int, list[str]]


def _rows(lines: list[str], separator: str, file: str, unit: str) -> Iterator[_Row]:
    """The rows that are not blank, with their line numbers and no empty cells at the end."""
    source = (" ".join(line.split()) if separator == " " else line for line in lines)
    reader = csv.reader(
        (f"{line}\n" for line in source), delimiter=separator, skipinitialspace=True
    )
    start = 1
    try:
        for row in reader:
            cells = [cell.strip().strip('"') for cell in row]
            cells = [cell.removeprefix('="') for cell in cells]  # Excel's forced text
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) == 1 and cells[0].count(separator) > 1 and separator != " ":
                cells = [cell.strip(' "') for cell in cells[0].split(separator)]  # quoted whole
            if cells:
                yield start, cells
            start = reader.line_num + 1
    except csv.Error as error:
        cause = "a cell is too long, or its quote is never closed"
        raise InputError(cause, file=file, place=f"{unit} {start}") from error


def _count_numbers(cells: list[str]) -> int:
    return sum(parse_number(cell) is not None for cell in cells)


def _header_score(cells: list[str]) -> int:
    """How many of the cells name something that we read."""
    roles = column_roles(cells)
    columns = [column for _, column in roles.bands]
    # A row of readings may hold numbers like wavelengths, but not a rising run and little else.
    are_bands = columns == sorted(columns) and len(columns) >= 0.9 * _count_numbers(cells)
    return len(roles.numeric) - (0 if are_bands else len(columns))


def _head(lines: list[str], separator: str, file: str, unit: str) -> list[_Row]:
    rows = []
    with suppress(InputError):  # a stray quote under the wrong separator
        for number, cells in islice(_rows(lines, separator, file, unit), _HEAD_ROWS):
            rows.append((number, cells[:MAX_CHART_COLUMNS]))
    return rows


def _find_unknown_header(lines: list[str], file: str, unit: str) -> tuple[str, int, bool] | None:
    """A row of words above a row of some numbers among other text, as in a program's log."""
    for separator in _SEPARATORS.strip():
        for (number, names), (_, cells) in pairwise(_head(lines, separator, file, unit)):
            if 3 <= _count_numbers(cells) <= len(cells) <= len(names) and not _count_numbers(names):
                return separator, number, True
    return None


def _transposed(lines: list[str], budget: Budget, unit: str) -> Table | None:
    """A table with a patch in each column, and the names of the values down the first."""
    for separator in _SEPARATORS.strip():
        if not any(line.count(separator) > 2 for line in lines[:_HEAD_ROWS]):
            continue
        rows = _head(lines, separator, budget.file, unit)
        roles = column_roles([cells[0] for _, cells in rows])
        widths = {len(rows[row][1]) for row in roles.numeric}
        is_numeric = all(_count_numbers(rows[row][1][1:3]) for row in roles.numeric)
        has_header = any(_header_score(cells) for _, cells in rows[: min(roles.numeric, default=0)])
        if roles.groups.keys() & set(COLOUR_GROUPS) and is_numeric and not has_header:
            width = max(widths)
            if width == MAX_CHART_COLUMNS:
                raise over_limit("columns", MAX_CHART_COLUMNS - 1, budget.file)
            padded = ((cells + [""] * width)[:width] for _, cells in rows)
            names, *patches = zip(*padded, strict=True)
            return Table(
                budget.file,
                columns=list(names),
                rows=list(map(list, patches)),
                places=[f"column {column + 2}" for column in range(len(patches))],
                header_place="column 1",
            )
    return None


def _find_start(lines: list[str], file: str, unit: str) -> tuple[str, int, bool] | None:
    """The separator, the line that the table starts at, and whether that is a header."""
    best, start = (0, 0), None
    for separator in _SEPARATORS:
        data_rows = 0
        for number, cells in _head(lines, separator, file, unit):
            numbers = _count_numbers(cells)
            numeric = numbers >= max(3, len(cells) - 2)
            could_be_header = len(cells) - numbers >= 2 or numbers >= 10
            named = _header_score(cells) if could_be_header else 0
            score = (named, numbers if numeric and not data_rows else 0)
            if score > best:
                best, start = score, (separator, number, named > 0)
            data_rows += numeric
            if data_rows > 10:
                break
    return start


def _is_remark(cells: list[str], numeric: list[int], first: bool) -> bool:
    """A comment, a row of units, a footer or a summary."""
    label = next(cell for cell in cells if cell)
    if label.startswith("#") and not re.fullmatch(r"#[\w/!?]+", label):
        return True
    if all(parse_number(cell) is None for cell in reversed(cells)):
        failed = any(_NOT_A_NUMBER.fullmatch(cell) for cell in cells)
        return not failed and (first or sum(map(bool, cells)) <= 2)
    if not _SUMMARY.fullmatch(label[:100]):
        return False
    whole = len(cells) > max(numeric, default=0) and all(cells[column] for column in numeric)
    exact = label.lower() in ("total", "sum", "average", "mean")
    return exact or not whole


def _check_last_value(table: Table) -> None:
    """Text with no final line end may stop within a number."""
    *earlier, last = (len(re.split("[.,]", row[-1] + ".")[1]) for row in table.rows)
    if len(earlier) >= 5 and len(set(earlier)) == 1 and last < earlier[0]:
        raise InputError(
            f"the last value, {quoted(table.rows[-1][-1])}, looks cut off",
            file=table.file,
            place=table.places[-1],
            cure="Copy the file again. If it is whole, add a line end after that value.",
        )


def parse_delimited(text: str, budget: Budget, unit: str = "line") -> Table | None:
    """The table in a text, below any titles. None if there is none."""
    file = budget.file
    lines = split_lines(text, file)
    found = _find_start(lines, file, unit)
    if not (found and found[2]) and (turned := _transposed(lines, budget, unit)):
        return turned
    if (found := found or _find_unknown_header(lines, file, unit)) is None:
        return None
    separator, start, named = found
    table, numeric, width = Table(file, header_place=f"{unit} {start}"), [], 0
    above: list[list[str]] = []
    previous = start
    for number, cells in _rows(lines, separator, file, unit):
        place = f"{unit} {number}"
        budget.spend(len(table.rows) + 1, len(cells), place)
        if number < start:
            above.append(cells)
            previous = number
            continue
        if number == start:
            width = len(cells)
            if named:
                table.columns, numeric = cells, column_roles(cells).numeric
                continue
            if above and len(above[-1]) == width and not _count_numbers(above[-1]):
                table.header_place = f"{unit} {previous}"
                table.columns = above.pop()  # names that we do not know: never guess past them
        if cells == table.columns:
            continue
        if _is_remark(cells, numeric, first=not table.rows):
            table.skipped.append(place)
            continue
        if len(cells) > width and (not named or _count_numbers(cells[width:])):
            hint = "Numbers with a decimal comma need semicolons between them, or quotes."
            raise InputError(
                f"the row has {len(cells)} values for {width} columns",
                file=file,
                place=place,
                cure=hint if separator == "," else "Mend or remove the row.",
            )
        table.rows.append((cells + [""] * width)[:width])
        table.places.append(place)
    for cells in above:
        pair = re.split("[:=]", " ".join(cells), maxsplit=1)
        name, *values = pair if len(pair) > 1 else cells
        table.keywords[name.strip("# ").upper().replace(" ", "_")] = " ".join(values).strip()
    if table.rows and not text.endswith("\n") and width - 1 in numeric:
        _check_last_value(table)
    return table
