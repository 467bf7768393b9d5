"""`iccgen apply`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON

EXAMPLE = "iccgen apply photo.jpg -o print.tif --to printer.icc"
SWITCHES = (JSON,)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.jobs.apply.files import apply

    result = apply(**keywords(arguments), progress=console.progress)
    console.remarks(result)
    if arguments.json:
        console.show_json(result.to_json())
        return 0
    for path, info in result.files.items():
        kind = f"{info.bits}-bit {info.space}" + (" with alpha" if info.has_alpha else "")
        profile = "profile embedded" if info.profile else "no profile"
        console.show(f"Wrote {path}: {info.width} x {info.height}, {kind}, {profile}.")
    return 0
