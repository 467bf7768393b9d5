"""`iccgen gamut`."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from iccgen.cli import console
from iccgen.cli.chart_options import add_chart_options
from iccgen.cli.flags import worded
from iccgen.cli.parser import InputPath, keywords, percent
from iccgen.cli.results import check_report_path

if TYPE_CHECKING:
    from iccgen.gamut.result import GamutResult

SUMMARY = "Measure the gamut of a device or an image, and compare it with another"
EXAMPLE = "iccgen gamut printer.icc srgb --report gamut.html"


def add_gamut_inputs(parser: argparse.ArgumentParser) -> None:
    """The flags that change the first device's gamut."""
    add = parser.add_argument
    add(
        "--ink-limit",
        type=percent,
        metavar="PERCENT",
        help="CMYK: most total ink (default: its own)",
    )
    add(
        "--black-limit", type=percent, metavar="PERCENT", help="CMYK: most black ink (default: 100)"
    )
    add("--force", action="store_true", help="use a chart although its measurements look wrong")
    add_chart_options(parser)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "item",
        metavar="DEVICE|IMAGE",
        type=InputPath,
        help="a chart, a profile, a standard space or an image",
    )
    add(
        "other",
        metavar="OTHER",
        type=InputPath,
        nargs="?",
        help="the same, as the reference to compare with",
    )
    add(
        "--method",
        metavar="NAME",
        help="how the first boundary is drawn: faces (default for devices), hull, modified-hull "
        "(default for images), segment-maxima, alpha, segments, overhauser or smoothed",
    )
    add("--other-method", metavar="NAME", help="the same, for OTHER")
    add("-o", "--mesh", metavar="OUT", help="write the first boundary as .ply, .gltf or .glb")
    for flag, name, metavar, what in (
        ("--lightness", "lightnesses", "L", "this L*"),
        ("--hue", "hues", "DEGREES", "this hue"),
    ):
        text = f"print the first gamut's outline at {what}; may be repeated"
        add(flag, dest=name, type=float, action="append", default=[], metavar=metavar, help=text)
    add("--report", metavar="OUT.html", help="write a page with the gamuts in 3D and in slices")
    add("--json", action="store_true", help="print the result as one JSON object")
    add_gamut_inputs(parser)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.gamut import measure_gamut

    check_report_path(arguments, [arguments.mesh])
    result = measure_gamut(**keywords(arguments, "report"), progress=console.progress)
    for item in result.gamuts:
        console.note(item.notes)
        console.warn(item.warnings)
    if arguments.report:
        from iccgen.report.pages import write_gamut_report

        other = result.other and worded(result.other)
        write_gamut_report(
            replace(result, first=worded(result.first), other=other), arguments.report
        )
    if arguments.json:
        console.show_json(result.as_dict())
    else:
        console.show_table(_lines(result))
    return 0


def _lines(result: "GamutResult") -> list[str]:
    lines = []
    for facts in (item.as_dict() for item in result.gamuts):
        lines += [
            f"{facts['name']} ({facts['method']})",
            f"  volume     {facts['volume']:,.0f} cubic Lab units",
            f"  lightness  {facts['black'][0]:.1f} to {facts['white'][0]:.1f}",
        ]
        cusps = facts["cusps"]
        cusps = [cusp for cusp in cusps if cusp[2] % 30 == 0] if len(cusps) > 12 else cusps
        for label, column in (("cusp hue", 2), ("     L*", 0), ("     C*", 1)) if cusps else ():
            lines.append(f"  {label:9}" + "".join(f"{cusp[column]:5.0f}" for cusp in cusps))
    if result.other and (found := result.comparison):
        first, other = result.first.name, result.other.name
        lines += [
            f"{first} covers {found.coverage:.1%} of {other}",
            f"{other} covers {found.covered:.1%} of {first}",
            f"mismatch: {found.mismatch:.2%} of the volume of {other}",
        ]
    for outline in result.outlines:
        heading = f"outline at {outline.constant} {outline.value:g}"
        for run in outline.paths:
            lines += [f"{heading}: L* a* b*", *("{:9.3f}{:9.3f}{:9.3f}".format(*p) for p in run)]
        if not outline.paths:
            lines.append(f"{heading}: none")
    return lines
