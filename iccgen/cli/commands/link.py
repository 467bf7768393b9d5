"""`iccgen link`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON, VERBOSE
from iccgen.cli.results import present

EXAMPLE = "iccgen link rec709 monitor.ti3 -o monitor.cube --curve bt1886 --grid 65"
SWITCHES = (JSON, VERBOSE)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.link import link

    result = link(**keywords(arguments, "report"), progress=console.progress)
    return present(result, arguments, written=True)
