"""`iccgen verify`: a written file against the direct mapping, rebuilt from its recipe."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Unpack

from iccgen.bake.profile import plan_tables
from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Progress, Step
from iccgen.base.files import as_paths, check_outputs, read_named
from iccgen.base.keywords import lists_keywords
from iccgen.base.limits import MAX_GRID_NODES
from iccgen.base.types import FileLike, PathLike
from iccgen.charts.chart import Chart
from iccgen.charts.options import ChartOptions, files_named, with_chart_keywords
from iccgen.devices.loading import DeviceLike, LoadedDevice, load_profile, open_device, with_inking
from iccgen.direct.calibration import calibrated
from iccgen.direct.link import Link, check_destination
from iccgen.direct.recipe import Recipe, Reference, parse_recipe, recipe_in_comments
from iccgen.direct.recipe_inputs import carried_input, reference_to
from iccgen.direct.settings import LinkSettings, ProfileSettings
from iccgen.gamut.device import device_gamut
from iccgen.icc.notes import RECIPE_NOTE, read_note
from iccgen.icc.profile import Profile, is_profile, parse_profile
from iccgen.icc.transform import check_profile, profile_pipeline
from iccgen.jobs.link import open_images
from iccgen.jobs.parameters.verify import VERIFY, VerifyKeywords
from iccgen.jobs.reporting import reported
from iccgen.luts.formats.files import not_a_lut, parse_lut
from iccgen.luts.formats.recognise import lut_format
from iccgen.pipeline.pipeline import Pipeline
from iccgen.quality.check import Check
from iccgen.quality.files import checks, limits, measurements
from iccgen.quality.files.display import display_checks
from iccgen.quality.files.input_profile import verify_input_profile
from iccgen.quality.files.links import (
    model_checks,
    of_another_release,
    unknown_link_checks,
    verify_link,
)
from iccgen.quality.files.result import Result
from iccgen.quality.files.tables import FULL_SAMPLES, verify_tables
from iccgen.quality.files.verification import Verification
from iccgen.quality.readings.aims import Aims, read_readings
from iccgen.quality.readings.comparison import compare
from iccgen.quality.readings.standards import USABLE_PROFILE


@dataclass
class _Inputs:
    """Finds each device of a build: the one the user gave, else the one that the file carries."""

    path: Path | None
    name: str
    given: dict[str, DeviceLike | None]
    options: ChartOptions | None
    progress: Progress
    profile: Profile | None = None
    recipe: Recipe | None = None
    warnings: list[Caution] = field(default_factory=list)

    @staticmethod
    def _same_input_in(item: DeviceLike, reference: Reference) -> LoadedDevice | None:
        """A profile that was built from the very input that is wanted stands for it."""
        if isinstance(item, Chart | LoadedDevice):
            return None
        if not isinstance(item, bytes) and not Path(item).is_file():
            return None
        data, name = read_named(item)
        if not is_profile(data):
            return None
        profile = parse_profile(data, name)
        note = read_note(profile, RECIPE_NOTE)
        inputs = parse_recipe(note, profile.name).inputs if note else {}
        inner = inputs.get("destination")
        if inner and inner.identity == reference.identity:
            return carried_input("destination", reference, profile, inputs.get("earlier"))
        return None

    def open(self, role: str) -> LoadedDevice:
        reference = self.recipe.inputs.get(role) if self.recipe else None
        item, is_destination = self.given.get(role), role == "destination"
        options = self.options if is_destination else None
        if item is None:
            earlier = self.recipe.inputs.get("earlier") if self.recipe and is_destination else None
            if reference and (carried := carried_input(role, reference, self.profile, earlier)):
                return carried
            known = f" ({reference.name})" if reference else ""
            raise InputError(
                f"does not hold its {role}{known}", file=self.name, cure=f"Give it with `{role}`."
            )
        if reference is None:
            return open_device(item, options, progress=self.progress)
        loaded = self._same_input_in(item, reference) or open_device(
            item, options, force=True, progress=self.progress, model=reference.model
        )
        if reference_to(loaded).identity != reference.identity:
            text = f"{loaded.device.name} is not the {role} in the recipe ({reference.name})"
            self.warnings.append(Caution(text, loaded.device.name))
        if loaded.device.colour_space.has_black_ink:
            return with_inking(loaded, reference.inking)
        return loaded


def _verify_third_party_profile(inputs: _Inputs, profile: Profile) -> Result:
    loaded = with_inking(load_profile(profile, inputs.name), None)
    found = checks.profile_checks(profile, loaded.device, limits.OTHERS, FULL_SAMPLES)
    notes = ["the profile has no iccgen recipe, so only the checks that need none were run"]
    if not loaded.device.traits.is_input:
        found.append(measurements.white_point_check(profile, None))
        try:
            found += measurements.embedded_chart_checks(profile)
        except InputError as error:
            notes.append(f"it is not held to its own measurements: {error}")
    source = open_device(inputs.given["source"] or "srgb")
    return Result(
        inputs.path,
        Verification(checks=tuple(found)),
        profile=profile,
        destination=loaded,
        gamut=device_gamut(loaded.device),
        source_gamut=device_gamut(source.device),
        notes=Note.each(notes, inputs.name),
    )


def _verify_profile(inputs: _Inputs, profile: Profile) -> Result:
    recipe = inputs.recipe
    if recipe is None or not isinstance(recipe.settings, ProfileSettings):
        return _verify_third_party_profile(inputs, profile)
    loaded = calibrated(inputs.open("destination"), recipe.settings)
    source = inputs.open("source")
    device = loaded.device
    if device.space != profile.space:
        raise InputError(f"is {device.space}, but the profile is {profile.space}", file=device.name)
    if loaded.input_model:
        found = verify_input_profile(profile, loaded, FULL_SAMPLES, recipe.is_current)
        return Result(inputs.path, found, recipe, profile, destination=loaded)
    check_destination(loaded)
    inputs.progress(Step("map", "Rebuilding the direct mapping", inputs.name))
    gamut, source_gamut = device_gamut(device), device_gamut(source.device)
    tables = plan_tables(loaded, source_gamut, gamut, recipe.settings)
    inputs.progress(Step("verify", "Comparing", inputs.name))
    verification = verify_tables(profile, device, tables, FULL_SAMPLES)
    verification += Verification(checks=tuple(display_checks(profile, loaded, recipe.settings)))
    if not recipe.is_current:
        # A model fitted to a chart differs between releases too. One read from a profile does not.
        of_model = () if loaded.fit else ("A2B1", "matrix")
        same = ("calibration", "mhc2", *of_model)
        names = [check.name for check in verification.checks if not check.name.startswith(same)]
        verification = verification.skipping(names)
    rest = checks.profile_checks(profile, device, limits.OURS, FULL_SAMPLES)
    verification += Verification(checks=(*rest, *measurements.measurement_checks(profile, loaded)))
    return Result(
        inputs.path,
        verification,
        recipe,
        profile,
        destination=loaded,
        gamut=gamut,
        source_gamut=source_gamut,
    )


def _verify_link(
    inputs: _Inputs, name: str, table: Pipeline, images: Sequence[PathLike], mapping: str | None
) -> Result:
    recipe, profile = inputs.recipe, inputs.profile
    if profile and not recipe and not (inputs.given["source"] or inputs.given["destination"]):
        found = tuple(unknown_link_checks(table, profile.space, profile.pcs))
        text = "the link has no iccgen recipe; `source` and `destination` allow a full comparison"
        notes = (Note(text, inputs.name),)
        return Result(inputs.path, Verification(checks=found), None, profile, table, notes=notes)
    settings = recipe.settings if recipe else LinkSettings()
    if not isinstance(settings, LinkSettings):
        raise InputError("is that of a profile, not a link", file=inputs.name, place="recipe")
    if mapping:
        settings = replace(settings, mapping=mapping)
    roles = recipe.inputs if recipe else {}
    if "image" in roles and not images:
        raise InputError(
            f"was made for {roles['image'].name}", file=inputs.name, cure="Give each with `images`."
        )
    source, destination = inputs.open("source"), inputs.open("destination")
    proof = inputs.open("proof") if "proof" in roles or inputs.given["proof"] else None
    image = open_images(images, inputs.progress)
    inputs.progress(Step("map", "Rebuilding the direct mapping", inputs.name))
    link = Link(source, destination, settings, proof=proof, image=image)
    inputs.progress(Step("verify", "Comparing", inputs.name))
    is_same_mapping = recipe and recipe.is_current and not inputs.warnings
    nodes = MAX_GRID_NODES if is_same_mapping else 0
    verification = verify_link(name, table, link, FULL_SAMPLES, nodes) + model_checks(destination)
    if recipe and not recipe.is_current:
        verification = of_another_release(verification, name)
    gamuts = link.rendering.destination, link.rendering.source
    result = Result(inputs.path, verification, recipe, profile, table, link, destination, *gamuts)
    if recipe:
        return result
    text = f"the file has no iccgen recipe, so it is held to the mapping {settings.mapping}"
    return replace(result, notes=(Note(text, inputs.name),))


@lists_keywords(VerifyKeywords, **VERIFY.arguments)
def verify_file(file: FileLike, **keywords: Unpack[VerifyKeywords]) -> Result:
    """Judge a profile, link or LUT. Only a LUT, or another program's link, needs its devices."""
    chart, report, progress = keywords["chart"], keywords["report"], keywords["progress"]
    options = with_chart_keywords(keywords["chart_options"], keywords)
    images = as_paths(keywords["images"])
    devices: dict[str, DeviceLike | None] = {
        "source": keywords["source"],
        "destination": keywords["destination"],
        "proof": keywords["proof"],
    }
    check_outputs([report], [file, chart, *devices.values(), *images, *files_named(options)])
    data, name = read_named(file)
    path = None if isinstance(file, bytes) else Path(file)
    inputs = _Inputs(path, name, devices, options, progress)
    result = _verify(inputs, data, chart, images, keywords["mapping"])
    return reported(replace(result, data=data), report, "Verification", progress)


def _verify(
    inputs: _Inputs,
    data: bytes,
    chart: FileLike | Chart | None,
    images: Sequence[PathLike],
    mapping: str | None,
) -> Result:
    path, extra, checked = inputs.name, [], None
    if is_profile(data):
        inputs.profile = profile = parse_profile(data, path)
        check_profile(profile)
        if note := read_note(profile, RECIPE_NOTE):
            inputs.recipe = parse_recipe(note, path)
        extra = checks.integrity_checks(
            data, profile, inputs.recipe.checksums if inputs.recipe else {}
        )
        if profile.device_class not in ("link", "abst"):
            if mapping or inputs.given["proof"] or images:
                raise InputError(
                    "`mapping`, `proof` and `images` are for links and LUTs", file=path
                )
            if chart is not None:
                aims = Aims.of(load_profile(profile, path))
                checked = compare(
                    aims, read_readings(chart, aims, inputs.options), None, USABLE_PROFILE
                )
                extra += measurements.reading_checks(checked)
                inputs.warnings += checked.warnings
            result = replace(_verify_profile(inputs, profile), readings=checked)
            return _completed(result, extra, inputs)
        name, table = "A2B0", profile_pipeline(profile)
    elif name := lut_format(data) or "":
        lut = parse_lut(data, path)
        inputs.recipe, table = recipe_in_comments(lut.comments, path), lut.pipeline
    else:
        raise not_a_lut(data, path, "is not an ICC profile or a LUT")
    inputs.given["destination"] = inputs.given["destination"] or chart
    return _completed(_verify_link(inputs, name, table, images, mapping), extra, inputs)


def _completed(result: Result, extra: list[Check], inputs: _Inputs) -> Result:
    verification = result.verification + Verification(checks=tuple(extra))
    notes = result.notes
    if result.recipe and verification.skipped:
        text = (
            f"iccgen {result.recipe.software} wrote this file, and its mapping was not this "
            "release's. The tables' distances from today's are for information, and these checks "
            f"do not apply: {', '.join(verification.skipped)}"
        )
        notes += (Note(text, inputs.name),)
    return replace(result, verification=verification, notes=notes, warnings=tuple(inputs.warnings))
