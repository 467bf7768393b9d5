"""`iccgen apply`."""

import argparse

from iccgen.cli import console
from iccgen.cli.chart_options import add_chart_options
from iccgen.cli.ink_options import add_ink_options
from iccgen.cli.mapping_options import add_mapping_options
from iccgen.cli.parser import InputPath, keywords

SUMMARY = "Convert PNG, JPEG or TIFF images through a LUT or to a device"
EXAMPLE = "iccgen apply photo.jpg -o print.tif --to printer.icc"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "images",
        nargs="+",
        metavar="IMAGE",
        type=InputPath,
        help="grey, RGB or CMYK, of 8 or 16 bits",
    )
    add(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="a .png, .jpg or .tif to write; a folder for several images",
    )
    add(
        "--lut",
        metavar="FILE",
        type=InputPath,
        action="append",
        help="a LUT or device link for the image's numbers; several are applied in order",
    )
    add(
        "--to",
        metavar="DEVICE",
        type=InputPath,
        help="a chart, an ICC profile, or a name such as srgb",
    )
    add(
        "--proof",
        metavar="DEVICE",
        type=InputPath,
        help="show how this printer would print, on the display that --to names (default: srgb)",
    )
    add("--proof-paper", action="store_true", help="show the paper's own colour too")
    add(
        "--gamut-warning",
        nargs="?",
        const="magenta",
        metavar="COLOUR",
        help="paint what it cannot print: a name, or such as 808080 (default: magenta)",
    )
    add(
        "--embed",
        metavar="DEVICE",
        type=InputPath,
        help="with --lut: the device whose profile the result carries",
    )
    add(
        "--source",
        metavar="DEVICE",
        type=InputPath,
        help="with --to: use this in place of the embedded profile",
    )
    add_mapping_options(parser, "a profile's own tables, else auto")
    add(
        "--source-gamut",
        choices=("space", "image", "all"),
        help="map from the gamut of the image's colour space, of each image, or of all the images "
        "(default: image for the papers' compressions such as gamma, else space)",
    )
    add("--grid", type=int, metavar="N", help="nodes a side (default: 65, or 17 from CMYK)")
    add("--bits", type=int, choices=(8, 16), help="of the result (default: as the image has)")
    add(
        "--compression",
        choices=("deflate", "none"),
        default="deflate",
        help="of a TIFF (default: deflate)",
    )
    add(
        "--no-metadata", action="store_true", help="leave out author, copyright, Exif, XMP and IPTC"
    )
    add("--force", action="store_true", help="use a chart that looks mismeasured")
    add("--json", action="store_true", help="print the result as one JSON object")
    add_ink_options(parser)
    add_chart_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.apply.files import apply

    result = apply(**keywords(arguments), progress=console.progress)
    console.note(result.notes)
    console.warn(result.warnings)
    if arguments.json:
        console.show_json(result.to_json())
        return 0
    for path, info in result.files.items():
        kind = f"{info.bits}-bit {info.space}{' with alpha' * info.has_alpha}"
        profile = "profile embedded" if info.profile else "no profile"
        console.show(f"Wrote {path}: {info.width} x {info.height}, {kind}, {profile}.")
    return 0
