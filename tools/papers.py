"""Recompute the tables of the papers that iccgen implements, on real devices, as Markdown.

    python tools/papers.py [FOLDER] [--only morovic|bakke|sun]

FOLDER holds the charts named below, as NAME.train.ti3. It takes about three minutes.
"""

import argparse
from collections.abc import Iterable
from pathlib import Path

import papers_boundaries
import papers_clipping

from iccgen.devices.loading import open_device

DISPLAYS = ("lcd-aoc-q3279", "lcd-dell-u2718q", "lcd-macbook", "lcd-thinkpad-x61")
RGB_PRINTERS = ("inkjet-522", "inkjet-957", "inkjet-p800-glossy")
FITTED_ON = ("inkjet-957", "inkjet-p800-glossy", "offset-fogra39", "cmyk-noisy")
TESTED_ON = "inkjet-522"


def show(title: str, rows: Iterable[list[str]]) -> None:
    header, *body = rows
    lines = [f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *body)]
    print(f"### {title}", "", *lines, "", sep="\n", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description="Recompute the papers' tables.")
    default = Path(__file__).resolve().parents[2] / "shared" / "bench"
    parser.add_argument("folder", nargs="?", type=Path, default=default, help="the charts' folder")
    parser.add_argument("--only", choices=("morovic", "bakke", "sun"), help="one paper")
    arguments = parser.parse_args()
    names = sorted({*DISPLAYS, *RGB_PRINTERS, *FITTED_ON})
    paths = {name: arguments.folder / f"{name}.train.ti3" for name in names}
    if missing := [str(path) for path in paths.values() if not path.is_file()]:
        parser.error(f"missing charts: {', '.join(missing)}")
    loaded = {name: open_device(path) for name, path in paths.items()}
    if arguments.only in (None, "morovic"):
        printer = loaded[TESTED_ON].device
        fitting = [loaded[name].device for name in FITTED_ON]
        show("Morovic and Sun: X and Y by hue", papers_clipping.hue_parameters(fitting))
        show("Morovic and Sun, table 1", papers_clipping.simulation_errors(printer))
        agreement, speed = papers_clipping.search_tables(printer)
        show("Morovic and Sun, table 2", agreement)
        show("Morovic and Sun, table 3", speed)
    if arguments.only in (None, "bakke"):
        devices = [loaded[name] for name in DISPLAYS + RGB_PRINTERS]
        show("Bakke, Hardeberg and Farup, table 1", papers_boundaries.descriptor_errors(devices))
    if arguments.only in (None, "sun"):
        show("Sun, Liu, Li and Zhou, table 1", papers_boundaries.srgb_corners())
        displays = [loaded[name] for name in DISPLAYS]
        show("Sun, Liu, Li and Zhou, mismatch rates", papers_boundaries.display_mismatch(displays))
        show("Volumes of standard spaces", papers_boundaries.standard_volumes())


if __name__ == "__main__":
    main()
