"""`iccgen link`: one device straight to another, as a LUT or a device link profile."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Unpack

from iccgen.bake.link_table import link_profile, link_table
from iccgen.bake.profile import ProfileText
from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Progress, Step
from iccgen.base.files import IN_MEMORY, as_paths, check_outputs, format_for, write_files
from iccgen.base.keywords import given, lists_keywords
from iccgen.base.types import PathLike
from iccgen.charts.options import files_named, with_chart_keywords
from iccgen.devices.diagnosis import diagnose
from iccgen.devices.inks.settings import with_ink_keywords
from iccgen.devices.loading import DeviceLike, LoadedDevice, open_device
from iccgen.direct.link import Link
from iccgen.direct.recipe import Recipe, Reference
from iccgen.direct.recipe_inputs import reference_to, with_recipe
from iccgen.direct.settings import LinkSettings
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import parse_profile, profile_bytes
from iccgen.icc.transform import profile_pipeline
from iccgen.jobs.parameters.job import BakeKeywords
from iccgen.jobs.parameters.link import LINK, LinkKeywords
from iccgen.jobs.reporting import reported
from iccgen.luts.formats.files import LUT_FORMATS, format_warnings, lut_bytes, parse_lut
from iccgen.luts.lut import LutFile
from iccgen.quality.files.links import model_checks, verify_link
from iccgen.quality.files.result import Result
from iccgen.quality.files.tables import QUICK_SAMPLES


def profile_text(usual_title: str, keywords: BakeKeywords) -> ProfileText:
    description = keywords["description"]
    return ProfileText(usual_title if description is None else description, keywords["copyright"])


def _summary(link: Link, names: Sequence[str]) -> tuple[str, ...]:
    settings = link.settings
    return (
        f"Written by iccgen: {' to '.join(names)}",
        f"Source curve: {settings.curve or 'as the source defines it'}",
        f"Range: {settings.range_in} in, {settings.range_out} out",
    )


def open_images(paths: Sequence[PathLike], progress: Progress) -> Gamut | None:
    if not paths:
        return None
    from iccgen.gamut.image import image_gamut

    progress(Step("read", "Reading the images"))
    return image_gamut(paths)


def baked_link(
    link: Link,
    inputs: Mapping[str, LoadedDevice],
    path: Path | None,
    kind: str,
    text: ProfileText,
    images: Sequence[PathLike] = (),
) -> tuple[bytes, Result]:
    """The file's bytes, and what reading them back shows."""
    references = {role: reference_to(item) for role, item in inputs.items()}
    names = [references[role].name for role in ("source", "proof", "destination") if role in inputs]
    if images:
        references["image"] = Reference("image", ", ".join(PurePath(p).name for p in images))
    recipe = Recipe(link.settings, references)
    profile, warnings = None, []
    table = link_table(link, curves_allowed=kind == "icc")
    if kind == "icc":
        data = profile_bytes(with_recipe(link_profile(link, table, text, names), recipe, inputs))
        profile = parse_profile(data, str(path or IN_MEMORY))
        written, name = profile_pipeline(profile), "A2B0"
    else:
        lut = LutFile(table, text.description, _summary(link, names) + recipe.to_comments())
        data, warnings = lut_bytes(lut, kind), format_warnings(lut, kind)
        written, name = parse_lut(data, str(path or IN_MEMORY)).pipeline, kind
    found = verify_link(name, written, link, QUICK_SAMPLES, QUICK_SAMPLES // 4)
    found += model_checks(inputs["destination"])
    gamuts = link.rendering.destination, link.rendering.source
    result = Result(path, found, recipe, profile, written, link, inputs["destination"], *gamuts)
    return data, replace(result, warnings=Caution.each(warnings, path), data=data)


@lists_keywords(LinkKeywords, **LINK.arguments)
def link(
    source: DeviceLike,
    destination: DeviceLike,
    output: PathLike | None,
    settings: LinkSettings | None = None,
    **keywords: Unpack[LinkKeywords],
) -> Result:
    """Make a LUT or device link from one device straight to another, and verify its bytes.

    The model and the keywords for charts apply to the destination. Those for inks apply to the
    proofed printer if there is one, else to the destination.
    """
    proof, report = keywords["proof"], keywords["report"]
    force, progress = keywords["force"], keywords["progress"]
    ink = with_ink_keywords(keywords["ink"], keywords)
    chart_options = with_chart_keywords(keywords["chart_options"], keywords)
    settings = replace(settings or LinkSettings(), **given(keywords, LinkSettings))
    path = Path(output) if output else None
    images = as_paths(keywords["images"])
    kind = format_for(path, keywords["format"], ("icc", *LUT_FORMATS))
    if settings.shaper and kind == "3dl":
        raise InputError("is for .cube, .clf and .icc", parameter="shaper")
    check_outputs(
        [path, report], [source, destination, proof, *images, *files_named(chart_options)]
    )
    inputs = {
        "source": open_device(source, force=force, progress=progress),
        "destination": open_device(
            destination,
            chart_options,
            model=keywords["model"],
            ink=None if proof else ink,
            force=force,
            progress=progress,
        ),
    }
    for role, loaded in inputs.items():
        if kind != "icc" and not loaded.device.colour_space.is_rgb:
            raise InputError(
                f"a .{kind} holds RGB only, and the {role} is {loaded.device.space}",
                file=path,
                cure="Write an .icc link, or see a soft proof with `proof`.",
            )
    if proof:
        inputs["proof"] = open_device(proof, ink=ink, force=force, progress=progress)
    image = open_images(images, progress)
    progress(Step("map", "Computing the gamuts and the mapping", inputs["destination"].device.name))
    direct = Link(
        inputs["source"], inputs["destination"], settings, proof=inputs.get("proof"), image=image
    )

    progress(Step("bake", "Baking and verifying the table", path))
    title = f"{inputs['source'].title} to {inputs['destination'].title}"
    text = profile_text(title, keywords)
    data, result = baked_link(direct, inputs, path, kind, text, images)
    diagnosis = diagnose(inputs["destination"].device)
    write_files({path: data} if path else {})
    warnings = [warning for loaded in inputs.values() for warning in loaded.warnings]
    for gamut in (direct.rendering.source, direct.rendering.destination):
        warnings += Caution.each(gamut.warnings, gamut.device.name if gamut.device else None)
    name = inputs["destination"].device.name
    warnings += Caution.each(diagnosis.warnings, name) + result.warnings
    notes = [note for loaded in inputs.values() for note in loaded.notes] + list(diagnosis.notes)
    result = replace(result, notes=Note.each(notes, name), warnings=tuple(warnings))
    return reported(result, report, "Build", progress)
