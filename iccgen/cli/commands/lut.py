"""`iccgen lut`."""

import argparse
from typing import TYPE_CHECKING

from iccgen.cli import console
from iccgen.cli.parser import InputPath, keywords

if TYPE_CHECKING:
    from iccgen.quality.files.lut_result import LutResult

SUMMARY = "Convert, resize, chain or invert LUTs"
EXAMPLE = "iccgen lut look.cube monitor.cube -o both.cube --grid 33"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "luts",
        nargs="+",
        metavar="LUT",
        type=InputPath,
        help=".cube, .3dl, CLF, .csp, .spi1d, .spi3d, Hald PNG or RGB device link; several are "
        "applied in order",
    )
    add(
        "-o",
        "--output",
        required=True,
        metavar="OUT",
        help="a .cube, .3dl, .clf, .spi3d, Hald .png or .icc to write",
    )
    add("--grid", type=int, metavar="N", help="nodes a side (default: as it is, or else 65)")
    add("--invert", action="store_true", help="write the inverse")
    add("--no-shaper", action="store_true", help="write a 3D table alone, with no 1D one before it")
    add("--description", metavar="TEXT", help="its title")
    add("--icc-version", type=int, choices=(4, 2), default=4, help="of a device link (default: 4)")
    add("--json", action="store_true", help="print the result as one JSON object")


def _facts(result: "LutResult") -> dict[str, str]:
    mean, most = result.error.mean, result.error.max
    error = (
        f"{mean:.2g} of full scale on average ({255 * mean:.2f} of an 8-bit code), at most "
        f"{most:.2g}"
    )
    facts = {"Holds": result.stages, "Error": "none: it is exact" if result.is_exact else error}
    if result.true_share is not None:
        facts["Inverse"] = (
            f"true for {result.true_share:.1%} of all colours, and smooth beyond. It "
            f"brings back {result.recovered_share:.1%} of the LUT's inputs."
        )
    if result.verdict != "good":
        clf = ", or a .clf, which holds chains and shapers exactly" * (result.true_share is None)
        facts["Next"] = f"Use a larger --grid{clf}."
    return facts


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.lut import make_lut

    result = make_lut(**keywords(arguments), progress=console.progress)
    console.note(result.notes)
    console.warn(result.warnings)
    if arguments.json:
        console.show_json(result.to_json())
    else:
        console.show_facts(_facts(result))
        verdict = {"good": "passed", "usable": "passed, usable with a flaw", "failed": "FAILED"}
        text = f"Wrote {result.path}: verification {verdict[result.verdict]}."
        console.show_verdict(text, result.verdict)
    return 0 if result.passed else 1
