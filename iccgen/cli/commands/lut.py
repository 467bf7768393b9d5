"""`iccgen lut`."""

import argparse
from typing import TYPE_CHECKING

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON
from iccgen.cli.results import show_verification

if TYPE_CHECKING:
    from iccgen.quality.files.lut_result import LutResult

EXAMPLE = "iccgen lut look.cube monitor.cube -o both.cube --grid 33"
SWITCHES = (JSON,)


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
        is_inverse = result.true_share is not None
        clf = "" if is_inverse else ", or a .clf, which holds chains and shapers exactly"
        facts["Next"] = f"Use a larger --grid{clf}."
    return facts


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.lut import make_lut

    result = make_lut(**keywords(arguments), progress=console.progress)
    console.remarks(result)
    if arguments.json:
        console.show_json(result.to_json())
    else:
        console.show_facts(_facts(result))
        show_verification(f"Wrote {result.path}", result.verdict, "a flaw")
    return 0 if result.passed else 1
