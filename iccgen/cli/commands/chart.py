"""`iccgen chart`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON

EXAMPLE = "iccgen chart rgb-printer -o patches.ti1 --patches 840"
SWITCHES = (JSON,)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.chart import make_chart

    result = make_chart(**keywords(arguments), progress=console.progress)
    console.remarks(result)
    if arguments.json:
        console.show_json(result.to_json())
    else:
        console.show(f"Wrote {len(result.device)} {result.space} patches to {result.output}.")
    return 0
