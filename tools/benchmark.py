"""Every figure in docs/benchmarks.md, as Markdown tables. Run it on an otherwise idle machine."""

import argparse
import importlib.metadata
import os
import platform
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import bench_evaluator
import bench_gamut
import bench_images
import bench_inputs
import bench_least_squares
import bench_patches
import bench_speed
from bench_devices import Devices
from bench_quality import Quality

_TIMED = ["lcd-aoc-q3279", "inkjet-957", "offset-fogra39"]


class Needs(NamedTuple):
    """What a part of the benchmark cannot run without."""

    shared: bool
    programs: tuple[str, ...] = ()

    def missing(self, shared: Path) -> list[str]:
        absent = [program for program in self.programs if not shutil.which(program)]
        if self.shared and not (shared / "bench").is_dir():
            absent.append(f"the real charts and measuring tools in {shared}")
        return absent


_PARTS = {
    "quality": Needs(shared=True),
    "devices": Needs(shared=True),
    "release": Needs(shared=True, programs=("git",)),
    "builds": Needs(shared=True, programs=("colprof",)),
    "link": Needs(shared=True, programs=("collink",)),
    "start-up": Needs(shared=False),
    "growth": Needs(shared=False),
    "evaluator": Needs(shared=False),
    "gamut": Needs(shared=False),
    "solver": Needs(shared=True),
    "images": Needs(shared=True, programs=("tificc", "ffmpeg", "colprof")),
    "patches": Needs(shared=True),
    "updates": Needs(shared=True),
    "inputs": Needs(shared=True),
    "scans": Needs(shared=True),
}


def show(title: str, rows: Iterable[list[str]]) -> None:
    print(f"\n## {title}\n")
    for number, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if number == 0:
            print("|---" * len(row) + "|")


def figures(cases: Mapping[str, Mapping[str, float]]) -> Iterator[list[str]]:
    yield ["case", "figures"]
    for name, values in cases.items():
        yield [name, ", ".join(f"{key} {value:.4g}" for key, value in values.items())]


def quality(shared: Path, folder: Path) -> None:
    found = Quality(shared, folder)
    show("Held-out error, iccgen / Argyll", found.forward())
    show("Held-out error beside i1Profiler", found.beside_i1profiler())
    show("Inverse tables, iccgen / Argyll", found.inverse())
    show("Targets missed", found.missed())


def devices(shared: Path, folder: Path) -> None:
    found = Devices(shared, folder)
    show("Imperfect devices: the worst of each group", found.worst())
    show("Other programs' profiles, and ours from them", found.beside_others())
    show("Limits missed", found.missed())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = Path(__file__).resolve().parents[2] / "shared"
    parser.add_argument("--data", type=Path, default=default, help="the charts and scorecard")
    parser.add_argument("--only", nargs="+", choices=_PARTS, default=list(_PARTS))
    parser.add_argument("--charts", nargs="+", default=_TIMED, help="those timed beside colprof")
    parser.add_argument("--release", default="212eaa3", help="the git revision to time against")
    arguments = parser.parse_args()
    shared = arguments.data.resolve()

    packages = ("iccgen", "numpy", "numba", "scipy", "opencolorio")
    versions = ", ".join(f"{name} {importlib.metadata.version(name)}" for name in packages)
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}",
        versions,
    )
    with tempfile.TemporaryDirectory() as name:
        folder, bench = Path(name), shared / "bench"
        parts: dict[str, Callable[[], None]] = {
            "quality": lambda: quality(shared, folder),
            "devices": lambda: devices(shared, folder),
            "release": lambda: show(
                "Against a release", bench_speed.against_release(shared, arguments.release, folder)
            ),
            "builds": lambda: show("Builds", bench_speed.builds(bench, arguments.charts, folder)),
            "link": lambda: show("Link", bench_speed.link(bench, folder)),
            "start-up": lambda: show("Start-up", bench_speed.start_up(folder)),
            "growth": lambda: show("Growth", bench_speed.growth(folder)),
            "evaluator": lambda: show("Evaluator", figures(bench_evaluator.measure())),
            "gamut": lambda: show("Gamuts", figures(bench_gamut.measure())),
            "images": lambda: show("Images", bench_images.images(shared, folder)),
            "patches": lambda: show("Patch counts", bench_patches.patch_counts(shared, folder)),
            "updates": lambda: show("Updates", bench_patches.updates(shared, folder)),
            "inputs": lambda: show("Scanners and cameras", bench_inputs.accuracy(shared, folder)),
            "scans": lambda: show("Large scans", bench_inputs.large_scans(shared, folder)),
            "solver": lambda: show(
                "Least squares", bench_least_squares.against_scipy(bench, arguments.charts)
            ),
        }
        for part in arguments.only:
            if missing := _PARTS[part].missing(shared):
                print(f"\n## Left out: {part}\n\nIt needs {', '.join(missing)}.")
            else:
                parts[part]()


if __name__ == "__main__":
    main()
