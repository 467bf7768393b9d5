"""`iccgen map`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords

EXAMPLE = "echo 30 68 -112 | iccgen map printer.icc --mapping rlc50:space=ipt"
SWITCHES = ()


def run(arguments: argparse.Namespace) -> int:
    from iccgen.cli.rows import print_rows, read_rows
    from iccgen.jobs.gamut import open_mapping

    mapping, gamuts = open_mapping(**keywords(arguments), progress=console.progress)
    for item in gamuts:
        console.remarks(item)
    print_rows(mapping(read_rows(3)))
    return 0
