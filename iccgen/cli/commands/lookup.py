"""`iccgen lookup`."""

import argparse

from iccgen.cli import console
from iccgen.cli.arguments import keywords

EXAMPLE = "echo 0.2 0.4 0.6 | iccgen lookup printer.icc --intent absolute"
SWITCHES = ()


def run(arguments: argparse.Namespace) -> int:
    from iccgen.cli.rows import has_names, print_rows, read_input, read_rows
    from iccgen.jobs.lookup import open_lookup

    transform = open_lookup(**keywords(arguments))
    console.note(transform.notes)
    data = read_input(transform.pipeline.inputs)
    if transform.takes_lab and has_names(data):
        from iccgen.jobs.spot_colours import read_colours, spot_colours

        spots = spot_colours(
            arguments.path, read_colours(data, "standard input"), intent=arguments.intent
        )
        console.note(spots.notes)
        console.show_csv(spots.to_csv())
        return 0
    rows = read_rows(transform.pipeline.inputs, data)
    if transform.takes_unit_values and (top := rows.max(initial=0)) > 1.001:
        console.warn([f"device values run 0..1, so larger ones (up to {top:g}) count as 1"])
        rows = rows.clip(max=1)
    results = transform(rows)
    if count := transform.out_of_reach(rows, results):
        console.warn([f"the LUT never gives {count} of these colours, so they get a close input"])
    print_rows(results)
    return 0
