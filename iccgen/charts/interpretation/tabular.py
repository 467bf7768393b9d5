"""Readings from the tables of a CGATS file, a CSV file or a workbook."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.charts.interpretation.columns import (
    COLOUR_GROUPS,
    DEVICE_GROUPS,
    ColumnRoles,
    column_roles,
)
from iccgen.charts.interpretation.keywords import with_keywords
from iccgen.charts.interpretation.unnamed import guess_columns
from iccgen.charts.options import CONDITIONS, ChartOptions
from iccgen.charts.readings import Readings
from iccgen.charts.table import Table, quoted
from iccgen.color.device_types import KIND_TRAITS
from iccgen.color.lab import lch_to_lab
from iccgen.color.spectra import illuminant_name

NAME_COLUMNS = (
    "Name the columns with `columns`: all in order, such as id,_,R,G,B,X,Y,Z, or by their "
    "headers, such as R=Rot,G=Gruen."
)
_MOST_LISTED = 60
_EXACTLY_LINEAR = 1e-3
"""As a share of the largest value. No instrument and device are so steady."""
_TARGETS = ("CTI1", "CTI2")
_LIGHT_AND_ANGLE = re.compile(r"(?i)(D[567][05]|FL?\d{1,2}|[AC]) ?[/_] ?(2|10)\D{0,8}")


def xyy_to_xyz(xyy: Array) -> Array:
    """Instruments report a black with no chromaticity as y = 0."""
    x, y, luminance = xyy.T
    total = np.divide(luminance, y, out=np.zeros_like(y), where=y > 1e-6)
    return np.column_stack([x * total, y * total, (1 - x - y) * total])


def _listed(names: Iterable[str]) -> str:
    shown = [quoted(name) for name in names if name.strip("_")]
    more = ", ..." if len(shown) > _MOST_LISTED else ""
    return ", ".join(shown[:_MOST_LISTED]) + more


def _renamed(table: Table, pairs: tuple[str, ...]) -> Table:
    """By pairs such as R=display_r. The other columns keep their names."""
    names, headers = list(table.columns), [name.casefold() for name in table.columns]
    for role, _, header in (pair.partition("=") for pair in pairs):
        if header.strip().casefold() not in headers:
            cause = f"has no column {quoted(header or role)}, only {_listed(table.columns)}"
            raise InputError(cause, file=table.file, place=table.header_place, cure=NAME_COLUMNS)
        names[headers.index(header.strip().casefold())] = role.strip()
    return replace(table, columns=names)


def _without_computed_rgb(table: Table) -> tuple[Table, tuple[str, ...]]:
    """Some programs list linear RGB that they work out from each reading.

    Real device values reach the same top value in every channel, even on a linear display.
    """
    groups = column_roles(table.columns).groups
    if not {"RGB", "XYZ"} <= groups.keys() or len(table.rows) < 5 or table.title.startswith("CTI"):
        return table, ()
    rgb, xyz = table.numbers(groups["RGB"]), table.numbers(groups["XYZ"])
    if not np.ptp(rgb.max(axis=0)):
        return table, ()
    misses = abs(xyz @ np.linalg.lstsq(xyz, rgb)[0] - rgb)
    if np.percentile(misses, 80) > _EXACTLY_LINEAR * rgb.max():
        return table, ()
    names = ["_" if column in groups["RGB"] else name for column, name in enumerate(table.columns)]
    note = "its R, G, B are computed from the readings, and are no device values"
    return replace(table, columns=names), (f"{note} (`columns` changes it)",)


def _name_columns(table: Table, options: ChartOptions) -> tuple[Table, tuple[str, ...]]:
    width = len(table.rows[0])
    if any("=" in name for name in options.columns):
        return _renamed(table, options.columns), ()
    if options.columns:
        if len(options.columns) != width:
            cause = f"has {width} columns, but `columns` names {len(options.columns)}"
            raise InputError(cause, file=table.file, place=table.header_place, cure=NAME_COLUMNS)
        return replace(table, columns=list(options.columns)), ()
    if not table.columns:
        names = guess_columns(table)
        note = f"no header; the columns are taken as {','.join(names)} (`columns` changes it)"
        return replace(table, columns=names), (note,)
    # ANSI's long form gives each band two columns: its wavelength, then its value.
    names = list(table.columns)
    for column in range(1, width):
        if table.columns[column - 1].upper() == "SPECTRAL_NM":
            names[column] = f"SPECTRAL_{table.rows[0][column - 1]}"
    table, kind = replace(table, columns=names), options.kind
    # A camera's raw values may well be linear in XYZ.
    return (table, ()) if kind and KIND_TRAITS[kind].is_input else _without_computed_rgb(table)


def _device(table: Table, roles: ColumnRoles) -> tuple[str, Array | None, tuple[str, ...]]:
    inks = [group for group in roles.groups if group not in DEVICE_GROUPS + COLOUR_GROUPS]
    spaces = inks or [group for group in DEVICE_GROUPS if group in roles.groups]
    if len(spaces) > 1:  # some programs fill in the space that they do not use
        spaces = [s for s in spaces if len(set(table.texts(roles.groups[s][0]))) > 1] or spaces
    if not spaces:
        return "", None, ()
    note = f"it has {' and '.join(spaces)} columns; {spaces[0]} is used (`columns` changes it)"
    notes = (note,) if len(spaces) > 1 else ()
    return spaces[0], table.numbers(roles.groups[spaces[0]]), notes


def _with_colours(readings: Readings, table: Table, roles: ColumnRoles) -> Readings:
    groups = roles.groups
    if "XYZ" in groups:
        readings = replace(readings, xyz=table.numbers(groups["XYZ"]))
    elif "xyY" in groups:
        xyy = table.numbers(groups["xyY"])
        if (wrong := (abs(xyy[:, :2]) > 1).any(axis=1) & (xyy[:, 2] > 0)).any():
            raise readings.fault("x or y is over 1", NAME_COLUMNS, int(wrong.argmax()))
        readings = replace(readings, xyz=xyy_to_xyz(xyy))
    if "Lab" in groups:
        readings = replace(readings, lab=table.numbers(groups["Lab"]))
    elif "LCh" in groups:
        readings = replace(readings, lab=lch_to_lab(table.numbers(groups["LCh"])))
    if not roles.bands:
        return readings
    wavelengths = np.array([wavelength for wavelength, _ in roles.bands])
    even = np.linspace(wavelengths[0], wavelengths[-1], len(wavelengths))
    rounded = abs(wavelengths - even).max() <= 0.51  # SPEC_383 stands for 383.33 nm
    spectra = table.numbers([column for _, column in roles.bands])
    return replace(readings, wavelengths=even if rounded else wavelengths, spectra=spectra)


def _split_by_settings(readings: Readings, table: Table, roles: ColumnRoles) -> list[Readings]:
    """Instruments' exports give the condition and the illuminant in columns of their own."""
    conditions = None
    for column in sorted(set(range(len(table.columns))) - {*roles.numeric, roles.id}):
        values = table.texts(column)
        if set(values) <= set(CONDITIONS) and column != roles.location:
            conditions = values
        elif len(set(values)) == 1 and (light := _LIGHT_AND_ANGLE.fullmatch(values[0])):
            readings = replace(readings, illuminant=illuminant_name(light[1]), observer=light[2])
    if conditions is None:
        return [readings]
    rows = {name: [i for i, c in enumerate(conditions) if c == name] for name in CONDITIONS}
    return [replace(readings.take(rows[name]), condition=name) for name in rows if rows[name]]


def _table_readings(table: Table, options: ChartOptions) -> list[Readings]:
    if not table.rows:
        raise InputError("the table has no patches", file=table.file, place=table.header_place)
    table, notes = _name_columns(table, options)
    roles = column_roles(table.columns)
    if roles.problem:
        raise InputError(
            roles.problem, file=table.file, place=table.header_place, cure=NAME_COLUMNS
        )
    if not roles.numeric:
        return []
    has_colours = bool(roles.bands or roles.groups.keys() & set(COLOUR_GROUPS))
    has_device = bool(roles.groups.keys() - set(COLOUR_GROUPS))
    if len(roles.incomplete) >= 2 and has_device and not has_colours:
        names = quoted(" ".join(table.columns[column] for column in roles.incomplete))
        cause = f"a column is missing: {names} is not a whole colour or device value"
        raise InputError(cause, file=table.file, place=table.header_place, cure=NAME_COLUMNS)
    if table.skipped:
        more = f" and {len(table.skipped) - 1} more" if len(table.skipped) > 1 else ""
        notes += (f"passed over as not a patch: {table.skipped[0]}{more}",)
    space, device, device_notes = _device(table, roles)
    known = {*roles.numeric, roles.id, roles.location}
    readings = Readings(
        table.file,
        tuple(table.places),
        title=table.title,
        ids=() if roles.id is None else table.texts(roles.id),
        locations=() if roles.location is None else table.texts(roles.location),
        space=space,
        device=device,
        notes=notes + device_notes,
        unread_columns=_listed(name for c, name in enumerate(table.columns) if c not in known),
    )
    readings = with_keywords(readings, table)
    if table.title in _TARGETS:  # its colours are predictions
        return [readings]
    return _split_by_settings(_with_colours(readings, table, roles), table, roles)


def _calibration(table: Table) -> Array | None:
    """Video card curves at even steps. None for a printer's calibration."""
    names = [name.upper() for name in table.columns]
    wanted = ["RGB_I", "RGB_R", "RGB_G", "RGB_B"]
    if table.keyword("DEVICE_CLASS").upper() == "OUTPUT" or not set(wanted) <= set(names):
        return None
    values = table.numbers([names.index(name) for name in wanted])
    steps = values[:, 0]
    if not 2 <= len(steps) < 2**16 or (np.diff(steps) <= 0).any() or abs(values - 0.5).max() > 0.51:
        raise InputError(
            "the calibration curves do not run from 0 to 1",
            file=table.file,
            place=table.header_place,
            cure="Copy the file again, or remove its CAL table.",
        )
    even, curves = np.linspace(0, 1, len(steps)), np.clip(values[:, 1:], 0, 1)
    if abs(steps - even).max() < 1e-5:
        return curves
    return np.column_stack([np.interp(even, steps, curve) for curve in curves.T])


def _chosen(tables: list[Table], choice: str) -> Table:
    named = [table for table in tables if table.title.casefold() == choice.casefold()]
    numbered = [table for n, table in enumerate(tables, 1) if str(n) == choice]
    if not named + numbered:
        known = ", ".join(f"{n} {quoted(t.title)}" for n, t in enumerate(tables[:10], 1))
        cause = f"has no table {quoted(choice)}"
        raise InputError(cause, file=tables[0].file, cure=f"Give `table` one of: {known}.")
    return (named + numbered)[0]


def tables_readings(tables: list[Table], options: ChartOptions) -> list[Readings]:
    """The sets of patches in a file's tables. There is at least one."""
    curves = [table for table in tables if table.title == "CAL"]
    tables = [table for table in tables if table.title != "CAL"]
    if not tables:
        cause = "holds calibration curves, not a measured chart"
        raise InputError(cause, file=curves[0].file, cure="Use the .ti3 that was measured with it.")
    if options.table is not None:
        tables = [_chosen(tables, options.table)]
    elif tables[0].title in _TARGETS:  # the further tables are the colours of spacers
        tables = tables[:1]
    else:  # later tables inherit the file's header
        first = tables[0]
        tables = [
            replace(t, keywords=first.keywords | t.keywords, title=t.title or first.title)
            for t in tables
        ]
    sets = [readings for table in tables for readings in _table_readings(table, options)]
    if not sets:
        raise InputError(
            f"no device values or readings among the columns {_listed(tables[0].columns)}",
            file=tables[0].file,
            place=tables[0].header_place,
            cure=NAME_COLUMNS,
        )
    calibration = _calibration(curves[0]) if curves else None
    if curves and calibration is None:
        note = "the profile is for the printer with the chart's calibration applied"
        return [readings.noting(note) for readings in sets]
    return [replace(readings, calibration=calibration) for readings in sets]
