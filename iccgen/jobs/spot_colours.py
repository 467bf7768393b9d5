"""Named colours as a profile's device values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.errors import InputError
from iccgen.base.events import Note
from iccgen.base.files import read_named
from iccgen.base.scales import check_lab_scale
from iccgen.base.text import decode_text
from iccgen.base.types import Array, FileLike, Intent
from iccgen.charts.formats.recognise import file_readings
from iccgen.charts.formats.workbook import is_workbook
from iccgen.charts.formats.write import csv_text, number_rows
from iccgen.charts.interpretation.colorimetry import print_xyz
from iccgen.charts.options import ChartOptions
from iccgen.charts.table import parse_number
from iccgen.color.device_types import COLOUR_SPACES
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.loading import load_profile, with_inking
from iccgen.gamut.device import device_gamut
from iccgen.icc.profile import Profile, parse_profile
from iccgen.icc.transform import media_white, profile_pipeline

_IN_GAMUT = 0.5
"""In ΔE00 from the nearest colour that the device has."""


@dataclass(frozen=True, eq=False)
class SpotColours:
    """A row for each colour."""

    names: tuple[str, ...]
    lab: Array
    space: str
    device: Array
    """As they would be typed: whole numbers of 0..255 for RGB, and else percent to one decimal."""
    predicted_lab: Array
    delta_e: Array
    in_gamut: Array
    notes: tuple[Note, ...] = ()

    def to_csv(self) -> str:
        channels = COLOUR_SPACES[self.space].channel_names
        header = ["name", "L*", "a*", "b*", *channels, *(f"predicted_{axis}" for axis in "Lab")]
        numbers = number_rows(
            np.column_stack([self.lab, self.device, self.predicted_lab, self.delta_e]), 2
        )
        rows = zip(self.names, numbers, self.in_gamut, strict=True)
        body = [[name, *row, "yes" if inside else "no"] for name, row, inside in rows]
        return csv_text([[*header, "delta_e", "in_gamut"], *body])


def _named_row(line: str) -> tuple[str, list[float]] | None:
    """A name, which may hold spaces and digits, and then three numbers."""
    for separator in ("\t", ";", ",", None):
        name, *cells = line.strip().rsplit(separator, 3) or [""]
        values = [parse_number(cell.strip(' "')) for cell in cells]
        if len(values) == 3 and None not in values:
            return name.strip(' "'), [value for value in values if value is not None]
    return None


def read_colours(data: bytes, name: str) -> tuple[tuple[str, ...], Array]:
    """Names and Lab, from bare rows or from any format of chart."""
    text = "" if is_workbook(data) else decode_text(data, name)
    lines = [
        (n, line) for n, line in enumerate(text.split("\n"), 1) if re.match(r"\s*[^\s#]|#\S", line)
    ]
    rows = [_named_row(line) for _, line in lines]
    if rows and rows[0] and not re.search(r"(?i)BEGIN_DATA", text):
        for (number, line), row in zip(lines, rows, strict=True):
            if row is None and not line.startswith("#"):
                cause = f"expected a name and L*, a* and b*, found {line.strip()[:60]!r}"
                raise InputError(cause, file=name, place=f"line {number}")
        found = [row for row in rows if row]
        return tuple(row[0] for row in found), np.array([row[1] for row in found])
    readings = file_readings(data, name, ChartOptions())
    if not readings.is_measured:
        raise readings.fault("has no colours", "Head its columns name, L, a and b.", 0)
    lab = xyz_to_lab(print_xyz(readings, ChartOptions(), [])[0])
    names = readings.locations if any(readings.locations) else readings.ids
    return names or tuple(str(n + 1) for n in range(len(lab))), lab


def spot_colours(
    profile: FileLike,
    colours: FileLike | Mapping[str, ArrayLike] | tuple[tuple[str, ...], Array],
    *,
    intent: Intent = "relative",
) -> SpotColours:
    """The device values that a profile gives for named colours, and how close they come.

    Args:
        profile: Its path or bytes.
        colours: Lab by name; a pair of names and rows of Lab; or a table, as CSV, CGATS, CxF or
            xlsx.
        intent: "absolute" for Lab as measured, or "relative" for Lab with the paper as white.
    """
    if isinstance(colours, Mapping):
        names, lab = tuple(colours), np.array(list(colours.values()), float).reshape(-1, 3)
    else:
        names, lab = colours if isinstance(colours, tuple) else read_colours(*read_named(colours))
    return _matched(parse_profile(*read_named(profile)), names, lab, intent)


def _matched(profile: Profile, names: tuple[str, ...], lab: Array, intent: Intent) -> SpotColours:
    check_lab_scale(lab, "colours")
    device = with_inking(load_profile(profile, profile.name), None).device
    scale, is_absolute = device.colour_space.usual_scale, intent == "absolute"
    exact = scale * profile_pipeline(profile, intent, inverse=True)(lab)
    values = exact.round(1 if scale == 100 else 0)
    predicted = profile_pipeline(profile, "absolute" if is_absolute else "relative")(values / scale)
    relative = xyz_to_lab(lab_to_xyz(lab) * D50 / media_white(profile)) if is_absolute else lab
    inside = delta_e_2000(relative, device_gamut(device).clip(relative)) < _IN_GAMUT
    note = "Lab is taken as relative to the paper; for Lab as measured, give `intent='absolute'`"
    notes = () if is_absolute or device.traits.emits_light else (Note(note, profile.name),)
    return SpotColours(
        names, lab, device.space, values, predicted, delta_e_2000(lab, predicted), inside, notes
    )
