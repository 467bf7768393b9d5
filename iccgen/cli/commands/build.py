"""`iccgen build`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON, VERBOSE
from iccgen.cli.results import present

EXAMPLE = "iccgen build chart.ti3 -o printer.icc --report printer.html"
SWITCHES = (JSON, VERBOSE)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.build import build

    result = build(**keywords(arguments, "report"), progress=console.progress)
    return present(result, arguments, written=True)
