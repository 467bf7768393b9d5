"""The flags that choose how one device's colours are taken to another's."""

import argparse


def add_mapping_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--mapping", default="auto", metavar="SPEC", help="such as min-de or gamma (default: auto)")
    add(
        "--intent",
        choices=("perceptual", "relative", "saturation"),
        default="perceptual",
        help="relative only clips; the others first move black to black (default: perceptual)",
    )
