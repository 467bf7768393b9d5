"""`iccgen build`: a device becomes a verified profile, and perhaps a .cube."""

from pathlib import Path
from typing import Unpack

from iccgen.bake.inverse_table import InverseTable
from iccgen.bake.profile import DEFAULT_COPYRIGHT, ProfileText, assemble_profile, plan_tables
from iccgen.base.errors import InputError
from iccgen.base.files import IN_MEMORY, check_outputs, write_files
from iccgen.base.jit import in_threads
from iccgen.base.keywords import lists_keywords
from iccgen.base.types import PathLike, Progress, silent
from iccgen.charts.formats.write import calibration_to_cal
from iccgen.charts.options import ChartKeywords, ChartOptions, files_named, with_chart_keywords
from iccgen.devices.diagnosis import diagnose
from iccgen.devices.inks.settings import InkKeywords, InkOptions, with_ink_keywords
from iccgen.devices.keywords import DeviceKeywords
from iccgen.devices.loading import (
    DeviceLike,
    LoadedDevice,
    load_profile,
    load_update,
    open_device,
    with_inking,
)
from iccgen.direct.calibration import calibrated
from iccgen.direct.link import Link, check_destination
from iccgen.direct.recipe import Recipe
from iccgen.direct.recipe_inputs import reference_to, with_recipe
from iccgen.direct.settings import LinkSettings, ProfileSettings
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import Profile, parse_profile, profile_bytes
from iccgen.jobs.build_input import build_input
from iccgen.jobs.link import baked_link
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
) -> tuple[bytes, Recipe, dict[str, InverseTable], list[Gamut]]:
    check_destination(destination)
    progress("Computing the gamuts and mappings")
    gamuts = in_threads(device_gamut, [source.device, destination.device])
    tables = plan_tables(destination, gamuts[0], gamuts[1], settings)
    progress("Baking the tables")
    inputs = {"source": source, "destination": destination}
    inputs |= {"earlier": destination.earlier} if destination.earlier else {}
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
    if (kind := Path(output or "").suffix.lower()[1:]) in LUT_FORMATS:
        lut = "name the LUT with `cube`" if kind == "cube" else "make a link for such a LUT"
        cure = f"End the profile's name in .icc, and {lut}."
        raise InputError("names a LUT, but a build writes a profile", file=output, cure=cure)
    if Path(cube or "").suffix.lower()[1:] in {*LUT_FORMATS, "icc", "icm"} - {"cube"}:
        cure = "End the name in .cube, or make a link for other formats."
        raise InputError("writes a .cube only", file=cube, parameter="cube", cure=cure)


def _updated(
    item: DeviceLike,
    earlier: DeviceLike,
    options: ChartOptions,
    model: str,
    refit: bool,
    force: bool,
    progress: Progress,
) -> LoadedDevice:
    if model != "auto" or isinstance(item, LoadedDevice):
        raise InputError("takes a chart of new readings, and no `model`", parameter="update")
    old = open_device(earlier, refit=refit, force=force, progress=progress)
    check_destination(old)
    if old.update:  # its own earlier device would have to be carried too
        raise InputError("is an update itself", parameter="update", cure="Give its profile.")
    return load_update(old, read_readings(item, Aims.of(old), options), force, progress)


@lists_keywords(InkKeywords, ChartKeywords)
def build(
    device: DeviceLike,
    output: PathLike | None,
    *,
    cube: PathLike | None = None,
    source: DeviceLike = "srgb",
    model: str = "auto",
    perceptual: str = "auto",
    colorimetric: str = "auto",
    saturation: str = "auto",
    grid: int = 33,
    forward_grid: int | None = None,
    icc_version: int = 4,
    white: str | None = None,
    curve: str | None = None,
    luminance: float | None = None,
    cal: PathLike | None = None,
    mhc2: str | None = None,
    ink: InkOptions | None = None,
    chart_options: ChartOptions | None = None,
    refit: bool = False,
    force: bool = False,
    description: str | None = None,
    copyright: str = DEFAULT_COPYRIGHT,
    progress: Progress = silent,
    report: PathLike | None = None,
    update: DeviceLike | None = None,
    **keywords: Unpack[DeviceKeywords],
) -> Result:
    """Make a profile of a device, and verify its bytes.

    Bad input raises InputError and writes nothing. A file that fails a check is still written,
    and the result's `passed` is false.

    Args:
        device: A chart or profile (its path or bytes, or a Chart), or a standard space's name.
        output: The profile to write. With None, the result's `data` alone holds it.
        cube: A .cube to write too: the perceptual intent, from the source.
        source: The space that pictures will be in. The perceptual intent makes room for it.
        model: The model fitted to a chart: "auto", "polynomial" or "matrix".
        perceptual: The gamut mapping of that intent, such as "auto", "gamma" or "rlc50".
        colorimetric: Likewise, but only a clip, such as "min-de".
        saturation: Likewise for the saturation intent.
        grid: Nodes a side of the 3D tables, 5 to 129.
        forward_grid: The same from device values to colours. By default `grid`, or 17 for CMYK.
        icc_version: 4, or 2 for older software.
        white: Calibrate a display to "native", "d65", "d50", a temperature ("6000K") or "x,y".
        curve: Calibrate it to "gamma:2.2" or another power, "srgb" or "bt1886".
        luminance: Calibrate its white to so many cd/m².
        cal: A file to write the calibration curves to, for ArgyllCMS's dispwin.
        mhc2: Write the tag that Windows loads: "native", "srgb" or "display-p3".
        update: An earlier chart or profile of the device. `device` is then a small new chart.
        refit: Use the measurements that a profile carries, not its tables.
        description: The name that menus show. By default it comes from the inputs' names.
        copyright: The profile's notice.
        report: An HTML report to write.
        ink: The keywords for inks, as one object.
        chart_options: The keywords for reading a chart, as one object.
        force: Use a chart that looks mismeasured.
        progress: Called with the name of each long step.
    """
    ink = with_ink_keywords(ink, keywords)
    chart_options = with_chart_keywords(chart_options, keywords)
    settings = ProfileSettings(
        perceptual,
        colorimetric,
        saturation,
        grid,
        forward_grid,
        icc_version,
        white,
        curve,
        luminance,
        mhc2,
    )
    _check_names(output, cube)
    check_outputs(
        [output, cube, cal, report], [device, source, update, *files_named(chart_options)]
    )
    origin = open_device(source, force=force, progress=progress)
    if cube and not origin.device.colour_space.is_rgb:
        raise InputError(
            f"a .cube needs an RGB source, not {origin.device.space}", parameter="cube"
        )
    if update:
        loaded = with_inking(
            _updated(device, update, chart_options, model, refit, force, progress), ink
        )
    else:
        loaded = open_device(
            device, chart_options, model=model, ink=ink, refit=refit, force=force, progress=progress
        )
    text = ProfileText(loaded.title if description is None else description, copyright)
    if loaded.input_model:
        given = {"cube": bool(cube), "cal": bool(cal), "source": origin.standard != "srgb"}
        result = build_input(loaded, output, settings, text, given, progress)
        return reported(result, report, "Build", progress)
    if cube and not loaded.device.colour_space.is_rgb:
        raise InputError(
            f"a .cube holds RGB only, and this device is {loaded.device.space}",
            file=loaded.device.name,
            parameter="cube",
            cure="For a soft proof, link to a display and give this device as `proof`.",
        )
    diagnosed, loaded = loaded.device, calibrated(loaded, settings)
    contents: dict[PathLike, bytes] = {cal: _cal_file(loaded, settings)} if cal else {}
    data, recipe, tables, (source_gamut, gamut) = _bake(loaded, origin, settings, text, progress)

    progress("Verifying")
    name = str(output or IN_MEMORY)
    written = parse_profile(data, name)
    contents |= {output: data} if output else {}
    found, notes = _verify(written, loaded, tables, settings), matrix_notes(written, loaded)
    if cube:
        shown, rendering = loaded, tables["B2A0"].direct.rendering if tables else None
        if loaded.correction or loaded.update:  # only the profile can stand for that later
            shown, rendering = load_profile(written, name), None
        link = Link(origin, shown, LinkSettings(perceptual, grid=grid), rendering=rendering)
        inputs = {"source": origin, "destination": shown}
        contents[cube], baked = baked_link(link, inputs, Path(cube), "cube", text)
        found += baked.verification.renamed("cube")
        notes += _cube_notes(loaded)
    diagnosis = diagnose(diagnosed)
    warnings = origin.warnings + loaded.warnings + diagnosis.warnings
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
        notes=origin.notes + loaded.notes + diagnosis.notes + notes,
        warnings=warnings + source_gamut.warnings + gamut.warnings,
        data=data,
    )
    return reported(result, report, "Build", progress)
