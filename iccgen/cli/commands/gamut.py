"""`iccgen gamut`."""

import argparse
from dataclasses import replace
from typing import TYPE_CHECKING

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON, worded

if TYPE_CHECKING:
    from iccgen.gamut.result import GamutResult

EXAMPLE = "iccgen gamut printer.icc srgb --report gamut.html"
SWITCHES = (JSON,)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.gamut import measure_gamut

    result = measure_gamut(**keywords(arguments, "report"), progress=console.progress)
    for item in result.gamuts:
        console.remarks(item)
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
        if cusps:
            for label, column in (("cusp hue", 2), ("     L*", 0), ("     C*", 1)):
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
