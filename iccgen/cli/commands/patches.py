"""`iccgen patches`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON

EXAMPLE = "iccgen patches shot.tif --target colorchecker24 -o shot.ti3"
SWITCHES = (JSON,)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.patches import read_patches

    result = read_patches(**keywords(arguments), progress=console.progress)
    console.remarks(result)
    if arguments.json:
        console.show_json(result.to_json())
    else:
        console.show(f"Wrote {len(result.chart.device)} patches to {result.path}.")
    return 0
