"""`iccgen check`."""

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from iccgen.cli import console
from iccgen.cli.chart_options import add_chart_options
from iccgen.cli.flags import worded
from iccgen.cli.parser import InputPath, keywords

if TYPE_CHECKING:
    from iccgen.quality.readings.result import CheckResult

SUMMARY = "Hold new readings to a profile, chart or standard space"
EXAMPLE = "iccgen check press.icc proof.txt --report proof.html"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "reference",
        metavar="REFERENCE",
        nargs="+",
        type=InputPath,
        help="a profile, a chart, or a name such as rec709; several are ranked",
    )
    add("measurements", metavar="MEASUREMENTS", type=InputPath, help="the readings")
    add(
        "--standard",
        metavar="NAME",
        type=InputPath,
        help=(
            "contract-proof (default for prints), validation-print, display, input, or a TOML file"
        ),
    )
    add("--relative", action="store_true", help="compare a print's colours relative to the paper")
    add("--curve", metavar="NAME", help="a standard space's curve: srgb, gamma:2.4 or bt1886")
    add(
        "--range",
        choices=("full", "video"),
        default="full",
        help="of the device values (default: full)",
    )
    add("--report", metavar="OUT.html", help="write a one-page report")
    add("--csv", metavar="OUT.csv", help="write every patch")
    add("--json", action="store_true", help="print the result as one JSON object")
    add_chart_options(parser)


def _table(result: "CheckResult") -> Iterator[str]:
    for figure in result.figures:
        limit = (
            "" if figure.limit is None else f"limit {figure.limit:g}{'%' * (figure.unit == '%')}"
        )
        status = {True: "ok", False: "FAILED", None: ""}[figure.passed]
        if figure.value is not None or figure.limit is not None:
            yield f"  {figure.label:21}{figure.figure:14}{limit:11}{status}".rstrip()
    for place, other in enumerate(result.ranking, 1):
        found = other.delta_e
        yield (
            f"{place}. mean {found.mean:.2f}, p95 {found.p95:.2f}, max {found.max:.2f}: "
            f"{other.reference}"
        )


def run(arguments: argparse.Namespace) -> int:
    from iccgen.base.files import check_outputs
    from iccgen.jobs.check import check, write_check
    from iccgen.report.summary import check_facts

    given = keywords(arguments, "report", "csv")
    inputs = [
        item for value in given.values() for item in (value if isinstance(value, list) else [value])
    ]
    check_outputs([arguments.report, arguments.csv], inputs)
    result = worded(check(**given, progress=console.progress))
    write_check(result, arguments.report, arguments.csv)
    console.note(result.notes)
    console.warn(result.warnings)
    if arguments.json:
        console.show_json(result.to_json())
    else:
        console.show_facts(check_facts(result))
        console.show_table(_table(result))
        for finding in result.findings:
            console.show(finding)
        console.show_verdict(result.headline, "good" if result.passed else "failed")
    return 0 if result.passed else 1
