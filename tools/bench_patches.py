"""Error against the number of patches, and updates from 50, on devices whose truth is known."""

import importlib
import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from bench_speed import ARGYLL_ENVIRONMENT, Row
from simulate_charts import inkjet_xyz, measure, press_xyz, ti3_text

import iccgen
from iccgen.base.types import Array
from iccgen.charts.formats.recognise import file_readings
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.loading import load_update

_NOISE, _SEEDS, _INK_LIMIT = 0.15, range(3), 300
_COUNTS = (150, 300, 450, 900)
_PAIRS = (("press-october", "press-february"), ("canvas-gloss", "canvas-satin"))


def _tool(shared: Path, name: str) -> object:
    sys.path.append(str(shared / "tools"))
    return importlib.import_module(name)


class Printer:
    def __init__(self, xyz: Callable[[Array], Array], channels: int, folder: Path) -> None:
        self._xyz, self._folder = xyz, folder
        self._limit = _INK_LIMIT if channels == 4 else None
        self._target = "cmyk-printer" if self._limit else "rgb-printer"
        probes = np.random.default_rng(0).random((5000, channels))
        self._probes = probes[probes.sum(axis=1) <= _INK_LIMIT / 100]

    def _measured(self, values: Array, seed: int) -> iccgen.Chart:
        xyz = measure(self._xyz(values), D50, _NOISE, seed)
        return iccgen.Chart("Simulated", "CMYK" if self._limit else "RGB", "printer", values, xyz)

    def _error(self, lab: Array) -> float:
        return float(iccgen.delta_e_2000(lab, xyz_to_lab(self._xyz(self._probes))).mean())

    def _model_error(self, device: iccgen.Device) -> float:
        return self._error(
            xyz_to_lab(lab_to_xyz(device.to_relative_lab(self._probes)) * device.white_xyz / D50)
        )

    def one_round(self, count: int, seed: int) -> float:
        chart = self._measured(iccgen.patch_set(self._target, count, self._limit), seed)
        return self._model_error(iccgen.open_device(chart).device)

    def two_rounds(self, count: int, seed: int) -> float:
        first = self._measured(iccgen.patch_set(self._target, count // 3 + 20, self._limit), seed)
        earlier, rest = iccgen.open_device(first), count - len(first.xyz)
        path = self._folder / "more.ti1"
        more = iccgen.make_chart(
            self._target, path, patches=rest, for_device=earlier, purpose="extend"
        )
        return self._model_error(
            load_update(earlier, self._measured(more.device, seed + 99), False).device
        )

    def argyll(self, count: int, seed: int) -> float:
        def run(*command: object) -> None:
            environment = os.environ | ARGYLL_ENVIRONMENT
            subprocess.run(
                list(map(str, command)),
                cwd=self._folder,
                env=environment,
                check=True,
                capture_output=True,
            )

        run("targen", *(["-d4", f"-l{self._limit}"] if self._limit else ["-d2"]), f"-f{count}", "a")
        values = file_readings(
            (self._folder / "a.ti1").read_bytes(), "a", iccgen.ChartOptions()
        ).device
        assert values is not None
        (self._folder / "a.ti3").write_text(ti3_text(self._measured(values / 100, seed)))
        run("colprof", "-qm", "-bn", "a")
        return self._error(iccgen.lookup(self._folder / "a.icc", self._probes, intent="absolute"))


def printers(shared: Path, folder: Path) -> dict[str, Printer]:
    simulated = vars(_tool(shared, "simulated"))["Simulated"]
    return {
        "inkjet, from ink spectra": Printer(inkjet_xyz, 3, folder),
        "press, from ink spectra": Printer(press_xyz, 4, folder),
        "inkjet, from a real profile": Printer(simulated("noisy-inkjet", 0).xyz, 3, folder),
        "press, from a real profile": Printer(simulated("noisy-press", 0).xyz, 4, folder),
    }


def patch_counts(shared: Path, folder: Path) -> Iterator[Row]:
    yield ["simulated printer", "patches from", *map(str, _COUNTS)]
    for name, printer in printers(shared, folder).items():
        ways = [("`chart`", printer.one_round, _SEEDS), ("two rounds", printer.two_rounds, _SEEDS)]
        if shutil.which("colprof"):
            ways.append(("Argyll", printer.argyll, range(1)))
        for title, error, seeds in ways:
            means = (np.mean([error(count, seed) for seed in seeds]) for count in _COUNTS)
            yield [name, title, *(f"{mean:.3f}" for mean in means)]


def farthest_points(chart: iccgen.Chart, count: int, first: int) -> Array:
    chosen, gaps = [first], np.full(len(chart.device), np.inf)
    while len(chosen) < count:
        gaps = np.minimum(gaps, np.linalg.norm(chart.device - chart.device[chosen[-1]], axis=1))
        chosen.append(int(gaps.argmax()))
    return np.array(chosen)


def updates(shared: Path, folder: Path) -> Iterator[Row]:
    yield ["update", "old chart", "from white", "from four other starts", "blemishes past limits"]
    blemishes = vars(_tool(shared, "blemishes"))
    for old, new in _PAIRS:
        earlier = iccgen.open_device(shared / f"data/update/{old}.ti3")
        chart, means, past = iccgen.read_chart(shared / f"data/update/{new}.ti3"), [], []
        for first in (int(chart.is_white.argmax()), 0, 100, 200, 300):
            rows = farthest_points(chart, 50, first)
            iccgen.build(chart.take(rows), path := folder / "updated.icc", update=earlier)
            others = chart.take(np.setdiff1d(np.arange(len(chart.xyz)), rows))
            means.append(iccgen.check(path, others).delta_e.mean)
            past += blemishes["past_limits"](blemishes["blemishes"](path))
        before = iccgen.check(earlier, chart).delta_e.mean
        others_range = f"{min(means[1:]):.3f} to {max(means[1:]):.3f}"
        yield [
            f"{old} to {new}",
            f"{before:.2f}",
            f"{means[0]:.3f}",
            others_range,
            ", ".join(past) or "none",
        ]
