"""What each column of a table holds, from the many names that programs give it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

DEVICE_GROUPS = ("CMYK", "RGB", "CMY", "GRAY", "K")
COLOUR_GROUPS = ("XYZ", "Lab", "xyY", "LCh")
_LETTERS = ("CMYK", "RGB", "XYZ", "Lab", "CMY", "xyY", "Yxy", "LCh")
_MIN_BANDS = 6

_FULL_NAMES = {
    "CMYK": ("CMYKC CMYKM CMYKY CMYKK", "CYAN MAGENTA YELLOW BLACK", "CYAN MAGENTA YELLOW KEY"),
    "RGB": ("RGBR RGBG RGBB", "RED GREEN BLUE", "IRGBR IRGBG IRGBB"),
    "CMY": ("CMYC CMYM CMYY", "CYAN MAGENTA YELLOW"),
    "XYZ": ("XYZX XYZY XYZZ",),
    "Lab": ("LABL LABA LABB",),
    "xyY": ("XYYX XYYY XYYCAPY",),
    "LCh": ("LCHL LCHC LCHH", "LABL LABC LABH"),
}
_SYNONYMS = {"LV": "Y", "LUMINANCE": "Y", "LUM": "Y", "HAB": "h", "CAB": "C"}
_ONE_CHANNEL = {"GRAY": "GRAYW GRAY GREY", "K": "GRAYK K BLACK 1CLR1"}
_MORE_INKS = re.compile(r"[OGV]|ORANGE|GREEN|VIOLET|L[CMK]|LIGHT(CYAN|MAGENTA|BLACK)|SPOT\d*")
_NUMBERED_INK = re.compile(r"(?:[2-9A-F]CLR|1[0-5]CLR|PC[2-9]|MCH[2-9A-F]|INK)_?\d+|CMY\w\w+_\w+")
_PART = re.compile(r"(XYZ|LAB|RGB|CMYK)?[XYZLABRGCMK]")
_BAND = re.compile(
    r"(?:SPECTRAL|SPECTRUM|SPECT?|REFL(?:ECTANCE)?|NM|WL|LAMBDA|Λ|PCT|DEC|[RSTLX]|[\W_])*+"
    r"(\d{3,4}(?:[.,]\d+)?)[\s_]*(?:NM)?"
)
_ID = "SAMPLEID ID PATCHID SAMPLENO PATCHNO PATCHNUMBER INDEX NO NR NUMBER PATCH SAMPLE # MEASURE"
_LOCATION = "SAMPLELOC LOC LOCATION POSITION SAMPLENAME PATCHNAME NAME LABEL COLOR COLOUR"
_GREY_LEVEL = "WHITE IRE STIMULUS"
"""What video programs call the level of a grey, sent as R = G = B."""


@dataclass
class ColumnRoles:
    """Column numbers, by what they hold."""

    groups: dict[str, list[int]] = field(default_factory=dict)
    """By a name in DEVICE_GROUPS or COLOUR_GROUPS, or a count of inks such as 6CLR."""
    bands: list[tuple[float, int]] = field(default_factory=list)
    """Wavelength and column, by rising wavelength."""
    id: int | None = None
    location: int | None = None
    incomplete: list[int] = field(default_factory=list)
    """Columns named like part of a colour or device value, whose other parts are missing."""
    problem: str | None = None
    """Why the names cannot be trusted."""

    @property
    def numeric(self) -> list[int]:
        named = [column for columns in self.groups.values() for column in columns]
        return named + [column for _, column in self.bands]


def _bare(name: str) -> str:
    """A name without its unit, in the case that it was written in."""
    name = unicodedata.normalize("NFKC", name[:100])
    return re.sub(r"[(\[].*|(?<=[\s_])cd\W?m\W*2|%", "", name.strip().lstrip("([")).strip()


def _key(name: str) -> str:
    key = re.sub(r"[\W_]", "", name)
    short = re.sub(
        r"(?i)^(measured|meas|device|cie)+|(measured|star|value|(?<=[XYZ])(nits?|cdm2))$", "", key
    )
    # A target's RGB is what was sent; its XYZ or Lab is a wish, not a reading.
    short = re.sub(r"(?i)^(target|patch|input)(?=[RG]$|(?-i:B)$)", "", short)
    short = re.sub(
        r"(?i)^(display|stimulus|signal|drive|code)(?=([RGB]|red|green|blue)$)", "", short
    )
    return _SYNONYMS.get(short.upper(), short or key or name)


def _take_full_names(keys: dict[int, str], roles: ColumnRoles) -> None:
    upper = [(key.upper(), column) for column, key in keys.items()]
    counts, where = Counter(key for key, _ in upper), dict(upper)
    for group, spellings in _FULL_NAMES.items():
        for names in map(str.split, spellings):
            if group not in roles.groups and all(name in where for name in names):
                roles.groups[group] = [where[name] for name in names]
                if twice := [name for name in names if counts[name] > 1]:
                    roles.problem = f"two columns are named {twice[0]}"


def _take_letters(keys: dict[int, str], roles: ColumnRoles) -> None:
    """B, Y and C each mean two things. Neighbours settle which, and failing that, the case."""
    letters = {c: key for c, key in keys.items() if len(key) == 1 and key.isascii()}
    spelt = set(letters.values())
    chromaticity = {"x", "y", "Y"} <= spelt and "X" not in spelt  # so z is not Z either

    def take(group: str, columns: list[int]) -> None:
        if group == "Yxy":
            group, columns = "xyY", [*columns[1:], columns[0]]
        if roles.groups.setdefault(group, columns) != columns:
            roles.problem = f"there are two sets of {group} columns"
        for column in columns:
            del letters[column]

    groups = [group for group in _LETTERS if not (chromaticity and group == "XYZ")]
    for group in groups:
        for start in list(letters):
            run = list(range(start, start + len(group)))
            if "".join(letters.get(column, " ") for column in run).upper() == group.upper():
                take(group, run)
    for same_case in (True, False):
        for group in groups:
            fold = str if same_case else str.upper
            found = [[c for c in letters if fold(letters[c]) == fold(name)] for name in group]
            only = [columns[0] for columns in found if len(columns) == 1]
            if len(set(only)) == len(group):  # each letter has one column, and its own
                take(group, only)
            elif all(found) and not same_case and "y" not in group:
                roles.problem = f"it is not clear which columns are {group}"


def _take_inks(names: list[str], keys: dict[int, str], roles: ColumnRoles) -> None:
    inks = [column for column in keys if _NUMBERED_INK.fullmatch(names[column].upper())]
    if not inks and "CMYK" in roles.groups:
        spare = sorted(keys.keys() - set(roles.numeric))
        if more := [column for column in spare if _MORE_INKS.fullmatch(keys[column].upper())]:
            inks = roles.groups["CMYK"] + more
    if len(inks) > 1:
        roles.groups = {g: c for g, c in roles.groups.items() if g in COLOUR_GROUPS}
        roles.groups[f"{len(inks)}CLR"] = inks


def _take_one_channel(keys: dict[int, str], roles: ColumnRoles) -> None:
    """A lone K beside C or M is a CMYK chart with a column missing."""
    spare = {keys[column].upper() for column in keys.keys() - set(roles.numeric)}
    if roles.groups.keys() - set(COLOUR_GROUPS) or spare & {"M", "MAGENTA", "CYAN"}:
        return
    for group, spellings in _ONE_CHANNEL.items():
        if roles.numeric and (column := _find(keys, spellings)) is not None:
            roles.groups[group] = [column]
    is_bare = roles.numeric and roles.groups.keys() <= set(COLOUR_GROUPS)
    if is_bare and (column := _find(keys, _GREY_LEVEL)) is not None:
        roles.groups["RGB"] = [column] * 3


def _find(keys: dict[int, str], spellings: str) -> int | None:
    where = {key.upper(): column for column, key in reversed(keys.items())}
    return next((where[name] for name in spellings.split() if name in where), None)


def column_roles(columns: Sequence[str]) -> ColumnRoles:
    names = [_bare(name) for name in columns]
    roles, keys = ColumnRoles(), {}
    for column, name in enumerate(names):
        band = _BAND.fullmatch(name.upper())
        if band and 300 <= (wavelength := float(band[1].replace(",", "."))) <= 1100:
            roles.bands.append((wavelength, column))
        else:
            keys[column] = _key(name)
    roles.bands.sort()
    if len(roles.bands) < _MIN_BANDS:
        roles.bands = []
    elif len(dict(roles.bands)) < len(roles.bands):
        roles.problem = "two columns have the same wavelength"
    _take_full_names(keys, roles)
    _take_letters(keys, roles)
    if "CMYK" in roles.groups:
        roles.groups.pop("CMY", None)
    _take_inks(names, keys, roles)
    _take_one_channel(keys, roles)
    spare = sorted(keys.keys() - set(roles.numeric))
    roles.incomplete = [column for column in spare if _PART.fullmatch(keys[column].upper())]
    roles.id, roles.location = _find(keys, _ID), _find(keys, _LOCATION)
    return roles
