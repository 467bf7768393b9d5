"""The flags that set a CMYK device's ink limits and black generation."""

import argparse

from iccgen.cli.parser import percent
from iccgen.devices.inks.settings import BLACK_PRESETS, DEFAULT_INK_LIMIT


def add_ink_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("CMYK inks")
    group.add_argument(
        "--ink-limit",
        type=percent,
        metavar="PERCENT",
        help=f"most total ink (default: the chart's or profile's, else {DEFAULT_INK_LIMIT:g})",
    )
    group.add_argument("--black", choices=BLACK_PRESETS, help="black generation (default: medium)")
    for name, text in (
        ("limit", "most black ink (default: 100)"),
        ("start", "how far down the grey scale black begins, 0 to 90"),
        ("amount", "how fast black rises: 0 is late, 100 replaces all that it can"),
        ("width", "how far black reaches into saturated colours, 0 to 100"),
    ):
        group.add_argument(f"--black-{name}", type=percent, metavar="PERCENT", help=text)
