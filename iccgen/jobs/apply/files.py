"""`iccgen apply`: images through LUTs, or to a device."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from iccgen.base.errors import InputError
from iccgen.base.files import as_files, as_paths, check_outputs, check_writable
from iccgen.base.keywords import lists_keywords
from iccgen.base.options import UNNAMED_MAPPING, check_choice
from iccgen.base.types import FileLike, PathLike, Progress, silent
from iccgen.charts.options import ChartKeywords, ChartOptions, files_named, with_chart_keywords
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.inks.settings import InkKeywords, InkOptions, with_ink_keywords
from iccgen.devices.keywords import DeviceKeywords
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
from iccgen.jobs.apply.conversion import AssignedProfile, Conversion, SourceGamut, Way
from iccgen.jobs.apply.through_luts import ThroughLuts

if TYPE_CHECKING:
    from iccgen.devices.loading import DeviceLike


@dataclass(frozen=True)
class Applied:
    """The images that were written."""

    files: dict[Path, ImageInfo]
    notes: tuple[str, ...] = ()
    """What was assumed."""
    warnings: tuple[str, ...] = ()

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
    standard, title = "srgb" if conversion.is_untagged_srgb else None, ""
    if info.profile and info.metadata != Metadata():
        with suppress(InputError):  # after a look, a picture's own profile is passed on as it is
            profile = parse_profile(info.profile, "profile")
            spaces = ((name, STANDARD_SPACES[name]) for name in ("srgb", "adobe-rgb"))
            standard = next((name for name, s in spaces if not profile_differs(profile, s)), None)
            title = profile_description(profile) or ""
    return info.metadata.corrected((info.width, info.height), info.space, standard, title)


def _convert(
    image: Image, target: Path, way: Way, bits: int | None, no_metadata: bool, compress: bool
) -> Applied:
    usual = 8 if output_format(target) == "JPEG" else image.info.bits
    info = replace(image.info, space=way.space, bits=bits or usual, profile=None)
    check_fits(target, info)
    conversion = way(image)
    info = replace(info, profile=conversion.profile)
    info = replace(info, metadata=Metadata() if no_metadata else _corrected(info, conversion))
    strips = converted_strips(image, conversion.pipeline, info.bits, conversion.overlay)
    warnings = write_image(target, info, strips, compress)
    if info.profile and is_dim_in_chromium(info.profile):
        warnings.append(
            f"{target}: Chromium shows a picture with this version 2 profile at half brightness; "
            "a version 4 one is right everywhere"
        )
    if not bits and usual < image.info.bits:
        warnings.append(f"{target}: a JPEG keeps 8 of the image's 16 bits")
    return Applied({target: info}, conversion.notes, (*conversion.warnings, *warnings))


@lists_keywords(InkKeywords, ChartKeywords)
def apply(
    images: PathLike | Sequence[PathLike],
    output: PathLike,
    *,
    lut: FileLike | Sequence[FileLike] | None = None,
    embed: "DeviceLike | None" = None,
    to: "DeviceLike | None" = None,
    source: "DeviceLike | None" = None,
    mapping: str = UNNAMED_MAPPING,
    intent: str = "perceptual",
    source_gamut: SourceGamut | None = None,
    grid: int | None = None,
    bits: int | None = None,
    ink: InkOptions | None = None,
    chart_options: ChartOptions | None = None,
    force: bool = False,
    progress: Progress = silent,
    bpc: bool = False,
    proof: "DeviceLike | None" = None,
    proof_paper: bool = False,
    gamut_warning: str | None = None,
    no_metadata: bool = False,
    compression: str = "deflate",
    **keywords: Unpack[DeviceKeywords],
) -> Applied:
    """Convert image files through LUTs, to a device, or to a soft proof of a printer.

    A profile as `to` converts by its own tables, as in any other program. Naming a mapping (even
    "auto"), a grid, a source gamut or an ink setting makes new tables instead.

    The first bad image raises InputError; those before it stay written.

    Args:
        images: One or several PNG, JPEG or TIFF files.
        output: The image to write, or a folder for several.
        lut: A LUT or device link for the images' numbers; or several, to apply in order.
        embed: With `lut`, the device whose profile the result carries.
        to: A chart, a profile or a standard space to convert to.
        source: With `to`, a device to use in place of each image's own profile.
        mapping: With `to`, the gamut mapping, such as "auto", "min-de" or "gamma".
        intent: With `to`: "perceptual", "relative", "saturation" or "absolute".
        bpc: Black point compensation: move black to black, in the relative intent too.
        proof: A printer, to show how it would print. The mapping, intent, inks and chart keywords
            then apply to it, and `to` is the display, by default sRGB.
        proof_paper: Show the paper's own colour too.
        gamut_warning: Paint what the printer cannot print in this colour, such as "magenta".
        no_metadata: Leave out the author, copyright, Exif, XMP and IPTC.
        compression: Of a TIFF: "deflate" or "none".
        grid: With `to`, nodes a side of the table. By default 65, or 17 from CMYK.
        source_gamut: With `to`, map from the gamut of the "space", of each "image", or of "all".
        bits: Of the result, 8 or 16. By default as the image has.
        ink: The keywords for inks, as one object.
        chart_options: The keywords for reading a chart, as one object.
        force: Use a chart that looks mismeasured.
        progress: Called with the name of each long step.
    """
    ink = with_ink_keywords(ink, keywords)
    chart_options = with_chart_keywords(chart_options, keywords)
    paths, luts = as_paths(images), as_files(lut, "lut") if lut else []
    request = Request(mapping, intent, bpc, grid, source_gamut, ink, chart_options, force, progress)
    if lut and (source or not request.is_default):
        raise InputError("`source`, `mapping`, `intent`, `source_gamut` and `grid` go with `to`")
    if (to or proof) and (lut or embed):
        raise InputError("`lut` and `embed` do not go with `to` or `proof`, which embed a profile")
    if (proof_paper or gamut_warning) and not proof:
        raise InputError("`proof_paper` and `gamut_warning` need `proof`")
    if not (lut or to or proof):
        raise InputError("give one of `lut`, `to` and `proof`")
    check_choice("bits", bits or 8, (8, 16))
    check_choice("compression", compression, ("deflate", "none"))
    inputs = [*paths, *luts, embed, to, source, proof, *files_named(chart_options)]
    to_folder = _is_folder(output, len(paths))
    if to_folder:
        check_writable(Path(output) if Path(output).is_dir() else Path(output).parent, output)
    else:
        check_outputs([output], inputs)
        output_format(output)

    assigned = request.profile_of(source) if source else None
    every = (_read(path, assigned) for path in paths)
    if proof:
        way = request.proof_of(proof, to or "srgb", every, proof_paper, gamut_warning)
    elif to:
        way = request.way_to(to, every)
    else:
        way = ThroughLuts(luts, request.profile_of(embed, is_destination=True) if embed else None)

    names = (Path(path).stem + usual_suffix(path, way.space) for path in paths)
    targets = [Path(output, name) for name in names] if to_folder else [Path(output)]
    results = [Applied({}, tuple(request.notes), tuple(request.warnings))]
    with _made(Path(output)) if to_folder else nullcontext():
        check_outputs(targets, inputs)
        for path, target in zip(paths, targets, strict=True):
            progress(f"Converting {os.fspath(path)}")
            options = bits, no_metadata, compression != "none"
            results.append(_convert(_read(path, assigned), target, way, *options))
    return Applied(
        {path: info for result in results for path, info in result.files.items()},
        tuple(dict.fromkeys(note for result in results for note in result.notes)),
        tuple(dict.fromkeys(warning for result in results for warning in result.warnings)),
    )
