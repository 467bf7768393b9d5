"""`iccgen verify`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON, VERBOSE
from iccgen.cli.results import present

EXAMPLE = "iccgen verify printer.icc --chart reprint.ti3"
SWITCHES = (JSON, VERBOSE)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.verify import verify_file

    result = verify_file(**keywords(arguments, "report"), progress=console.progress)
    return present(result, arguments, written=False)
