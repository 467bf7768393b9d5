"""`iccgen inspect`."""

import argparse
from collections.abc import Iterator, Mapping
from typing import Any

from iccgen.cli import console
from iccgen.cli.arguments import keywords
from iccgen.cli.flags import JSON

EXAMPLE = "iccgen inspect printer.icc --patches > patches.csv"
SWITCHES = (JSON,)

_LABEL_WIDTH = 22
_LABELS = {
    "pcs": "connection space",
    "profile_id": "profile ID",
    "paper_lab": "paper Lab",
    "darkest_lab": "darkest Lab",
    "ink_limit": "ink limit, %",
    "luminance": "luminance, cd/m²",
    "black_luminance": "black, cd/m²",
}


def _in_words(value: object) -> str:
    if isinstance(value, list | tuple):
        return " ".join(map(_in_words, value))
    return f"{value:g}" if isinstance(value, float) else " ".join(str(value).splitlines())


def _lines(facts: Mapping[str, Any], indent: str = "") -> Iterator[tuple[str, str]]:
    """Labels, and the texts beside them."""
    for key, value in facts.items():
        label = indent + _LABELS.get(key, key.replace("_", " "))
        is_repeated = key == "white_xy" and "display" in facts
        if value in (None, "", [], {}) or key == "checksums" or is_repeated:
            continue
        if key == "tags":
            yield label, ""
            for tag in value:
                start = "  {signature:4}  {type:4} {bytes:>9} bytes  ".format(**tag)
                yield _in_words(start), _in_words(tag["content"])
        elif key == "comments":
            yield from ((label, ""), *(("  ", _in_words(line)) for line in value))
        elif isinstance(value, dict):
            yield from ((label, ""), *_lines(value, indent + "  "))
        else:
            yield f"{label:{_LABEL_WIDTH - 1}} ", _in_words(value)


def run(arguments: argparse.Namespace) -> int:
    from iccgen.charts.formats.write import chart_to_csv
    from iccgen.jobs.inspect import inspect

    found = inspect(**keywords(arguments))
    console.remarks(found)
    chart = found.chart if arguments.patches else None
    if arguments.json:
        values = (
            {"device": chart.device.tolist(), "lab": chart.absolute_lab.tolist()} if chart else {}
        )
        console.show_json(found.to_json() | values)
    elif chart:
        console.write(chart_to_csv(chart))
    else:
        for label, text in _lines(found.facts):
            console.show(text, label if text else label.rstrip(), "")
    return 0
