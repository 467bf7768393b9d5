"""`iccgen build`: a device becomes a verified profile, and perhaps a .cube."""

from pathlib import Path
from typing import Unpack

from iccgen.bake.inverse_table import InverseTable
from iccgen.bake.profile import ProfileText, assemble_profile, plan_tables
from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Progress, Step
from iccgen.base.files import IN_MEMORY, check_outputs, write_files
from iccgen.base.jit import in_threads
from iccgen.base.keywords import given, lists_keywords
from iccgen.base.types import PathLike
from iccgen.charts.formats.write import calibration_to_cal
from iccgen.charts.options import ChartOptions, files_named, with_chart_keywords
from iccgen.devices.diagnosis import diagnose
from iccgen.devices.inks.settings import with_ink_keywords
from iccgen.devices.loading import (
    DeviceLike,
    LoadedDevice,
    load_profile,
    load_update,
    open_device,
    with_inking,
)
from iccgen.direct.calibration import calibrated
from iccgen.direct.intents import gamuts_of
from iccgen.direct.link import Link, check_destination
from iccgen.direct.recipe import Recipe
from iccgen.direct.recipe_inputs import reference_to, with_recipe
from iccgen.direct.settings import LinkSettings, ProfileSettings
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import Profile, parse_profile, profile_bytes
from iccgen.jobs.build_input import build_input
from iccgen.jobs.link import baked_link, profile_text
from iccgen.jobs.parameters.build import BUILD, BuildKeywords
from iccgen.jobs.reporting import reported
from iccgen.luts.formats.files import LUT_FORMATS
from iccgen.quality.files.checks import profile_checks
from iccgen.quality.files.display import display_checks, matrix_notes
from iccgen.quality.files.limits import OURS
from iccgen.quality.files.measurements import measurement_checks
from iccgen.quality.files.result import Result
from iccgen.quality.files.tables import QUICK_SAMPLES, verify_tables
from iccgen.quality.files.verification import Verification
from iccgen.quality.readings.aims import Aims, read_readings


def _bake(
    destination: LoadedDevice,
    source: LoadedDevice,
    settings: ProfileSettings,
    text: ProfileText,
    progress: Progress,
) -> tuple[bytes, Recipe, dict[str, InverseTable], tuple[Gamut, Gamut]]:
    check_destination(destination)
    progress(Step("map", "Computing the gamuts and mappings", destination.device.name))
    gamuts = gamuts_of(source, destination)
    tables = plan_tables(destination, *gamuts, settings)
    progress(Step("bake", "Baking the tables", destination.device.name))
    inputs = {"source": source, "destination": destination}
    if destination.earlier:
        inputs["earlier"] = destination.earlier
    recipe = Recipe(settings, {role: reference_to(item) for role, item in inputs.items()})
    profile = with_recipe(assemble_profile(destination, tables, settings, text), recipe, inputs)
    return profile_bytes(profile), recipe, tables, gamuts


def _verify(
    written: Profile,
    loaded: LoadedDevice,
    tables: dict[str, InverseTable],
    settings: ProfileSettings,
) -> Verification:
    def own_tables() -> Verification:
        checks = profile_checks(written, loaded.device, OURS, QUICK_SAMPLES)
        checks += display_checks(written, loaded, settings)
        return Verification(checks=(*checks, *measurement_checks(written, loaded)))

    jobs = [lambda: verify_tables(written, loaded.device, tables, QUICK_SAMPLES), own_tables]
    return sum(in_threads(lambda job: job(), jobs), Verification())


def _cal_file(loaded: LoadedDevice, settings: ProfileSettings) -> bytes:
    if settings.emulated_space:
        cause = f"curves alone cannot hold a display to {settings.emulated_space}"
        raise InputError(cause, parameter="cal", cure="Leave out `cal`, or use `mhc2='native'`.")
    if loaded.calibration is None:
        cure = "Give `white`, `curve` or `luminance` to make some."
        raise InputError(
            "has no calibration curves", file=loaded.device.name, parameter="cal", cure=cure
        )
    return calibration_to_cal(loaded.calibration).encode("ascii")


def _cube_notes(loaded: LoadedDevice) -> tuple[str, ...]:
    if not loaded.device.traits.emits_light:
        return ()
    if loaded.calibration is None:
        return ("the cube holds no calibration curves, and needs none",)
    return (
        "the cube holds no calibration curves, so the profile's must stay loaded. For a LUT box, "
        "make a link with `calibration`",
    )


def _check_names(output: PathLike | None, cube: PathLike | None) -> None:
    kind, cube_kind = (Path(name or "").suffix.lower()[1:] for name in (output, cube))
    if kind in LUT_FORMATS:
        lut = "name the LUT with `cube`" if kind == "cube" else "make a link for such a LUT"
        cure = f"End the profile's name in .icc, and {lut}."
        raise InputError("names a LUT, but a build writes a profile", file=output, cure=cure)
    if cube_kind != "cube" and cube_kind in (*LUT_FORMATS, "icc", "icm"):
        cure = "End the name in .cube, or make a link for other formats."
        raise InputError("writes a .cube only", file=cube, parameter="cube", cure=cure)


def _open_destination(
    device: DeviceLike, options: ChartOptions, keywords: BuildKeywords
) -> LoadedDevice:
    """The device as it is given, or the earlier one carried to its new chart."""
    ink, model = with_ink_keywords(keywords["ink"], keywords), keywords["model"]
    refit, force, progress = keywords["refit"], keywords["force"], keywords["progress"]
    if not keywords["update"]:
        return open_device(
            device, options, model=model, ink=ink, refit=refit, force=force, progress=progress
        )
    if model != "auto" or isinstance(device, LoadedDevice):
        raise InputError("takes a chart of new readings, and no `model`", parameter="update")
    earlier = open_device(keywords["update"], refit=refit, force=force, progress=progress)
    check_destination(earlier)
    if earlier.update:  # its own earlier device would have to be carried too
        raise InputError("is an update itself", parameter="update", cure="Give its profile.")
    readings = read_readings(device, Aims.of(earlier), options)
    return with_inking(load_update(earlier, readings, force, progress), ink)


@lists_keywords(BuildKeywords, **BUILD.arguments)
def build(device: DeviceLike, output: PathLike | None, **keywords: Unpack[BuildKeywords]) -> Result:
    """Make a profile of a device, and verify its bytes.

    Bad input raises InputError and writes nothing. A file that fails a check is still written,
    and the result's `passed` is false.
    """
    cube, cal, report = keywords["cube"], keywords["cal"], keywords["report"]
    source, progress = keywords["source"], keywords["progress"]
    chart_options = with_chart_keywords(keywords["chart_options"], keywords)
    settings = ProfileSettings(**given(keywords, ProfileSettings))
    _check_names(output, cube)
    named = [device, source, keywords["update"], *files_named(chart_options)]
    check_outputs([output, cube, cal, report], named)
    origin = open_device(source, force=keywords["force"], progress=progress)
    if cube and not origin.device.colour_space.is_rgb:
        raise InputError(
            f"a .cube needs an RGB source, not {origin.device.space}", parameter="cube"
        )
    loaded = _open_destination(device, chart_options, keywords)
    text = profile_text(loaded.title, keywords)
    if loaded.input_model:
        asked = {"cube": bool(cube), "cal": bool(cal), "source": origin.standard != "srgb"}
        result = build_input(loaded, output, settings, text, asked, progress)
        return reported(result, report, "Build", progress)
    if cube and not loaded.device.colour_space.is_rgb:
        raise InputError(
            f"a .cube holds RGB only, and this device is {loaded.device.space}",
            file=loaded.device.name,
            parameter="cube",
            cure="For a soft proof, link to a display and give this device as `proof`.",
        )
    as_measured = loaded.device
    loaded = calibrated(loaded, settings)
    contents: dict[PathLike, bytes] = {cal: _cal_file(loaded, settings)} if cal else {}
    data, recipe, tables, (source_gamut, gamut) = _bake(loaded, origin, settings, text, progress)

    progress(Step("verify", "Verifying", output))
    name = str(output or IN_MEMORY)
    written = parse_profile(data, name)
    if output:
        contents[output] = data
    found = _verify(written, loaded, tables, settings)
    notes = matrix_notes(written, loaded)
    if cube:
        shown = loaded
        rendering = tables["B2A0"].direct.rendering if tables else None
        if loaded.correction or loaded.update:  # only the profile can stand for that later
            shown, rendering = load_profile(written, name), None
        link = Link(
            origin,
            shown,
            LinkSettings(settings.perceptual, grid=settings.grid),
            rendering=rendering,
        )
        inputs = {"source": origin, "destination": shown}
        contents[cube], baked = baked_link(link, inputs, Path(cube), "cube", text)
        found += baked.verification.renamed("cube")
        notes += _cube_notes(loaded)
    diagnosis = diagnose(as_measured)
    warnings = (
        *origin.warnings,
        *loaded.warnings,
        *diagnosis.warnings,
        *Caution.each(source_gamut.warnings, origin.device.name),
        *gamut.warnings,
    )
    write_files(contents)
    result = Result(
        Path(output) if output else None,
        found,
        recipe,
        written,
        destination=loaded,
        gamut=gamut,
        source_gamut=source_gamut,
        cube=Path(cube) if cube else None,
        cal=Path(cal) if cal else None,
        notes=Note.each(origin.notes + loaded.notes + diagnosis.notes + notes, loaded.device.name),
        warnings=Caution.each(warnings, loaded.device.name),
        data=data,
    )
    return reported(result, report, "Build", progress)
