"""`iccgen apply`: images through LUTs, or to a device."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Unpack

from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Step
from iccgen.base.files import as_files, as_paths, check_outputs, check_writable
from iccgen.base.keywords import lists_keywords
from iccgen.base.types import PathLike
from iccgen.charts.options import files_named
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.icc.describe import profile_description
from iccgen.icc.embedding import is_dim_in_chromium
from iccgen.icc.profile import parse_profile
from iccgen.images.colors import check_space, profile_differs
from iccgen.images.convert import converted_strips
from iccgen.images.image import Image, ImageInfo
from iccgen.images.metadata import Metadata
from iccgen.images.read import read_image
from iccgen.images.write import check_fits, output_format, usual_suffix, write_image
from iccgen.jobs.apply.choice import Request
from iccgen.jobs.apply.conversion import AssignedProfile, Conversion, Converter
from iccgen.jobs.apply.through_luts import ThroughLuts
from iccgen.jobs.parameters.apply import APPLY, ApplyKeywords


@dataclass(frozen=True)
class Applied:
    """The images that were written."""

    files: dict[Path, ImageInfo]
    notes: tuple[Note, ...] = ()
    """What was assumed."""
    warnings: tuple[Caution, ...] = ()

    def to_json(self) -> dict[str, object]:
        facts = ("width", "height", "space", "bits", "has_alpha")
        images = [
            {"file": str(path), "has_profile": bool(info.profile)}
            | {fact: getattr(info, fact) for fact in facts}
            for path, info in self.files.items()
        ]
        return {"images": images, "notes": list(self.notes), "warnings": list(self.warnings)}


def _is_folder(output: PathLike, count: int) -> bool:
    if Path(output).is_dir():
        return True
    if count > 1 and (Path(output).exists() or usual_suffix(output, "RGB") == Path(output).suffix):
        cure = "Name a folder; it is made if need be."
        raise InputError("names one file, but there are several images", file=output, cure=cure)
    return count > 1 or os.fspath(output).endswith(("/", os.sep))


@contextmanager
def _made(folder: Path) -> Iterator[None]:
    """A folder made here is removed again if nothing came to be written in it."""
    is_new = not folder.exists()
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder cannot be made: {error.strerror}", file=folder) from error
    try:
        yield
    finally:
        if is_new and not any(folder.iterdir()):
            folder.rmdir()


def _read(path: PathLike, source: AssignedProfile | None) -> Image:
    image = read_image(path)
    if source is None:
        return image
    check_space(image, source.space, "`source`")
    return replace(image, info=replace(image.info, profile=source.profile))


def _corrected(info: ImageInfo, conversion: Conversion) -> Metadata:
    standard = "srgb" if conversion.is_untagged_srgb else None
    title = ""
    if info.profile and info.metadata != Metadata():
        with suppress(InputError):  # after a look, a picture's own profile is passed on as it is
            profile = parse_profile(info.profile, "profile")
            spaces = ((name, STANDARD_SPACES[name]) for name in ("srgb", "adobe-rgb"))
            standard = next((name for name, s in spaces if not profile_differs(profile, s)), None)
            title = profile_description(profile) or ""
    return info.metadata.corrected((info.width, info.height), info.space, standard, title)


def _convert(image: Image, target: Path, converter: Converter, keywords: ApplyKeywords) -> Applied:
    bits, compress = keywords["bits"], keywords["compression"] != "none"
    usual = 8 if output_format(target) == "JPEG" else image.info.bits
    info = replace(image.info, space=converter.space, bits=bits or usual, profile=None)
    check_fits(target, info)
    conversion = converter(image)
    info = replace(info, profile=conversion.profile)
    metadata = Metadata() if keywords["no_metadata"] else _corrected(info, conversion)
    info = replace(info, metadata=metadata)
    strips = converted_strips(image, conversion.pipeline, info.bits, conversion.overlay)
    warnings = write_image(target, info, strips, compress)
    if info.profile and is_dim_in_chromium(info.profile):
        warnings.append(
            f"{target}: Chromium shows a picture with this version 2 profile at half brightness; "
            "a version 4 one is right everywhere"
        )
    if not bits and usual < image.info.bits:
        warnings.append(f"{target}: a JPEG keeps 8 of the image's 16 bits")
    cautions = Caution.each(conversion.warnings, image.name) + Caution.each(warnings, target)
    return Applied({target: info}, Note.each(conversion.notes, image.name), cautions)


@lists_keywords(ApplyKeywords, **APPLY.arguments)
def apply(
    images: PathLike | Sequence[PathLike], output: PathLike, **keywords: Unpack[ApplyKeywords]
) -> Applied:
    """Convert image files through LUTs, to a device, or to a soft proof of a printer.

    A profile as `to` converts by its own tables, as in any other program. Naming a mapping, a grid,
    a source gamut or an ink setting makes new tables instead, for each image's own colour space.
    So `mapping="auto"` and no `mapping` give different results, though the signature shows "auto".

    The first bad image raises InputError; those before it stay written.
    """
    lut, embed, to, source = keywords["lut"], keywords["embed"], keywords["to"], keywords["source"]
    proof, proof_paper = keywords["proof"], keywords["proof_paper"]
    gamut_warning = keywords["gamut_warning"]
    paths = as_paths(images)
    luts = as_files(lut, "lut") if lut else []
    request = Request.of(
        keywords, keywords["source_gamut"], keywords["ink"], keywords["chart_options"]
    )
    if lut and (source or not request.is_default):
        raise InputError("`source`, `mapping`, `intent`, `source_gamut` and `grid` go with `to`")
    if (to or proof) and (lut or embed):
        raise InputError("`lut` and `embed` do not go with `to` or `proof`, which embed a profile")
    if (proof_paper or gamut_warning) and not proof:
        raise InputError("`proof_paper` and `gamut_warning` need `proof`")
    if not (lut or to or proof):
        raise InputError("give one of `lut`, `to` and `proof`")
    inputs = [*paths, *luts, embed, to, source, proof, *files_named(request.chart_options)]
    to_folder = _is_folder(output, len(paths))
    if to_folder:
        check_writable(Path(output) if Path(output).is_dir() else Path(output).parent, output)
    else:
        check_outputs([output], inputs)
        output_format(output)

    assigned = request.profile_of(source) if source else None
    all_images = (_read(path, assigned) for path in paths)
    if proof:
        converter = request.proof_of(proof, to or "srgb", all_images, proof_paper, gamut_warning)
    elif to:
        converter = request.converter_to(to, all_images)
    else:
        converter = ThroughLuts(
            luts, request.profile_of(embed, is_destination=True) if embed else None
        )

    names = (Path(path).stem + usual_suffix(path, converter.space) for path in paths)
    targets = [Path(output, name) for name in names] if to_folder else [Path(output)]
    results = [Applied({}, Note.each(request.notes), Caution.each(request.warnings))]
    with _made(Path(output)) if to_folder else nullcontext():
        check_outputs(targets, inputs)
        for number, (path, target) in enumerate(zip(paths, targets, strict=True), 1):
            text = f"Converting {os.fspath(path)}"
            request.progress(Step("convert", text, path, number, len(paths)))
            results.append(_convert(_read(path, assigned), target, converter, keywords))
    return Applied(
        {path: info for result in results for path, info in result.files.items()},
        tuple(dict.fromkeys(note for result in results for note in result.notes)),
        tuple(dict.fromkeys(warning for result in results for warning in result.warnings)),
    )
