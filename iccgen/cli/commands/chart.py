"""`iccgen chart`."""

import argparse

from iccgen.charts.options import DEFAULT_PATCHES, PATCH_FORMATS
from iccgen.cli import console

SUMMARY = "Write a set of patches to show or print, and then measure"
EXAMPLE = "iccgen chart rgb-printer -o patches.ti1 --patches 840"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    defaults = ", ".join(f"{count} for {target}" for target, count in DEFAULT_PATCHES.items())
    add("target", choices=list(DEFAULT_PATCHES), help="the kind of device")
    add(
        "-o",
        "--output",
        metavar="OUT",
        required=True,
        help=".ti1 for Argyll, .txt (CGATS) for i1Profiler, or .csv",
    )
    add("--patches", metavar="N", type=int, help=f"exactly this many (default: {defaults})")
    add("--grid", metavar="N", type=int, help="a regular grid of N levels instead; 9 is Sun's")
    add("--ink-limit", metavar="PERCENT", type=float, help="most total ink, CMYK (default: 300)")
    add("--format", choices=PATCH_FORMATS, help="what to write (default: by the output's suffix)")
    add("--json", action="store_true", help="print the result as one JSON object")


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.chart import make_chart

    result = make_chart(
        arguments.target,
        arguments.output,
        patches=arguments.patches,
        grid=arguments.grid,
        ink_limit=arguments.ink_limit,
        format=arguments.format,
    )
    console.note(result.notes)
    if arguments.json:
        console.show_json(result.to_json())
    else:
        console.show(f"Wrote {len(result.device)} {result.space} patches to {result.output}")
    return 0
