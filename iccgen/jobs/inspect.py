"""`iccgen inspect`: what a profile, chart or LUT holds."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any, Unpack

from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note
from iccgen.base.files import read_named
from iccgen.base.keywords import lists_keywords
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array, FileLike
from iccgen.charts.chart import Chart
from iccgen.charts.options import with_chart_keywords
from iccgen.charts.read import parse_chart
from iccgen.color.lab import xyz_to_lab
from iccgen.devices.loading import LoadedDevice, load_profile
from iccgen.devices.profiled import profile_ink_limit
from iccgen.direct.recipe import (
    RECIPE_COMMENT,
    Recipe,
    parse_recipe,
    recipe_in_comments,
)
from iccgen.gamut.display_facts import display_facts
from iccgen.icc.describe import profile_summary
from iccgen.icc.notes import RECIPE_NOTE, read_note
from iccgen.icc.profile import Profile, is_profile, parse_profile, profile_id_matches
from iccgen.icc.transform import media_white, native_white
from iccgen.images.read import is_image
from iccgen.jobs.parameters.inspect import INSPECT, InspectKeywords
from iccgen.luts.formats.files import parse_lut
from iccgen.luts.formats.recognise import is_lut, lut_format
from iccgen.pipeline.describe import describe_pipeline

_ID_STATES = {None: "none", True: "right", False: "wrong"}


@dataclass(frozen=True, eq=False)
class Inspection:
    """What was found in a file."""

    facts: Mapping[str, Any]
    """Values that JSON can hold. `kind` is profile, chart or lut."""
    chart: Chart | None = None
    notes: tuple[Note, ...] = ()
    """What was assumed."""
    warnings: tuple[Caution, ...] = ()

    def to_json(self) -> dict[str, object]:
        return {**self.facts, "notes": list(self.notes), "warnings": list(self.warnings)}


def _rounded(values: Array, decimals: int) -> list[float]:
    return [round(float(value), decimals) + 0.0 for value in values]


def _recipe_facts(find: Callable[[], Recipe | None], warnings: list[str]) -> dict[str, Any]:
    try:
        recipe = find()
    except InputError as error:
        warnings.append(str(error))
        return {}
    return {"recipe": json.loads(recipe.to_json())} if recipe else {}


def _profile_recipe(profile: Profile) -> Recipe | None:
    note = read_note(profile, RECIPE_NOTE)
    return None if note is None else parse_recipe(note, profile.name)


def _display_facts(load: Callable[[], LoadedDevice], warnings: list[str]) -> dict[str, Any]:
    try:
        found = display_facts(load())
    except InputError as error:
        warnings.append(f"the display cannot be described: {error}")
        return {}
    return {"display": asdict(found)} if found else {}


def _inspect_profile(data: bytes, name: str) -> Inspection:
    profile = parse_profile(data, name)
    summary, warnings = profile_summary(profile)
    tags = summary.pop("tags")
    facts = {"file": name, "kind": "profile", **summary}
    facts["profile_id"] = _ID_STATES[profile_id_matches(data)]
    if facts["profile_id"] == "wrong":
        warnings.append("the profile ID is wrong: the file was changed after it was written")
    if profile.device_class == "mntr":
        white = native_white(profile)
        facts["white_xy"] = _rounded(white[:2] / white.sum(), 4)
        if profile.space == "RGB":
            facts |= _display_facts(lambda: load_profile(profile, name), warnings)
    elif profile.device_class == "prtr":
        facts["paper_lab"] = _rounded(xyz_to_lab(media_white(profile)), 2)
        facts["ink_limit"] = profile_ink_limit(profile)
    facts |= _recipe_facts(lambda: _profile_recipe(profile), warnings) | {"tags": tags}
    return Inspection(facts, warnings=Caution.each(warnings, name))


def _inspect_lut(data: bytes, name: str) -> Inspection:
    lut, warnings = parse_lut(data, name), list[str]()
    black, white = lut.pipeline(unit_lattice(2, 1).repeat(3, axis=1))
    facts = {
        "file": name,
        "kind": "lut",
        "format": lut_format(data),
        "title": lut.title,
        "stages": describe_pipeline(lut.pipeline),
        "output_at_0": _rounded(black, 6),
        "output_at_1": _rounded(white, 6),
        "comments": [line for line in lut.comments if not line.startswith(RECIPE_COMMENT)],
        **_recipe_facts(lambda: recipe_in_comments(lut.comments, name), warnings),
    }
    return Inspection(
        facts, notes=Note.each(lut.notes, name), warnings=Caution.each(warnings, name)
    )


def _inspect_chart(chart: Chart, name: str) -> Inspection:
    facts: dict[str, Any] = {
        "file": name,
        "kind": "chart",
        "class": chart.kind,
        "space": chart.space,
        "patches": len(chart.device),
        "distinct_patches": len(set(map(tuple, chart.device.tolist()))),
    }
    if chart.tells_white:
        white, lab = chart.white_xyz, chart.absolute_lab
        if chart.traits.emits_light:
            facts["white_xy"] = _rounded(white[:2] / white.sum(), 4)
        else:
            facts["paper_lab"] = _rounded(xyz_to_lab(white), 2)
        facts["darkest_lab"] = _rounded(lab[lab[:, 0].argmin()], 2)
    facts |= {"luminance": chart.luminance, "ink_limit": chart.ink_limit}
    if chart.calibration is not None:
        facts["calibration_entries"] = len(chart.calibration)
    return Inspection(facts, chart, Note.each(chart.notes, name))


@lists_keywords(InspectKeywords, **INSPECT.arguments)
def inspect(path: FileLike, **keywords: Unpack[InspectKeywords]) -> Inspection:
    """Describe a profile, chart or LUT."""
    patches = keywords["patches"]
    chart_options = with_chart_keywords(keywords["chart_options"], keywords)
    data, name = read_named(path)
    if is_profile(data) and not patches:
        return _inspect_profile(data, name)
    if is_image(data) and not is_lut(data):
        cure = "Its gamut can be measured."
        raise InputError("is an image, not a profile, chart or LUT", file=name, cure=cure)
    if not is_lut(data):
        options = replace(chart_options, any_device=True)
        return _inspect_chart(parse_chart(data, name, options), name)
    if patches:
        raise InputError("is a LUT, which has no patches", file=name, cure="Leave out `patches`.")
    return _inspect_lut(data, name)
