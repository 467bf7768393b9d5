"""Scanner and camera profiles beside ArgyllCMS's, and the memory that a large scan takes."""

import importlib
import shutil
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile
from bench_speed import ARGYLL_ENVIRONMENT, ICCGEN, Row, cost
from simulate_inputs import CAMERAS, captured, least_squares_xyz, photographed, rendered

import iccgen
from iccgen.base.types import Array
from iccgen.charts.formats.write import chart_to_cgats
from iccgen.color.lab import xyz_to_lab
from iccgen.targets.reference import open_target

_SURFACES = 190
_COLPROF = ("-ax", "-as", "-am") if shutil.which("colprof") else ()
"""Its table in XYZ, its curves and matrix, and its matrix alone."""
Predictor = Callable[[Array], Array]


def _predictors(shared: Path, chart: iccgen.Chart, folder: Path) -> list[Predictor]:
    """From RGB to Lab: ours, our matrix, and each of Argyll's, through LittleCMS."""
    sys.path.append(str(shared / "tools"))
    lcms = importlib.import_module("lcms")
    paths = [folder / name for name in ("auto.icc", "matrix.icc")]
    for path in paths:
        iccgen.build(chart, path, model=path.stem)
    (folder / "a.ti3").write_text(chart_to_cgats(chart, with_context=False))
    for kind in _COLPROF:
        paths.append(folder / f"argyll{kind}.icc")
        cost(
            ["colprof", "-qh", "-bn", "-u", kind, "-O", paths[-1], "a"], folder, ARGYLL_ENVIRONMENT
        )
    return [
        partial(lcms.convert, source=path, destination=lcms.LAB, intent=lcms.ABSOLUTE)
        for path in paths
    ]


def _row(title: str, predictors: list[Predictor], rgb: Array, xyz: Array) -> Row:
    means = [iccgen.delta_e_2000(each(rgb), xyz_to_lab(xyz)).mean() for each in predictors]
    theirs = sorted(zip(means[2:-1], _COLPROF, strict=True))
    argyll = "{:.2f} (`{}`)".format(*theirs[0]) if theirs else ""
    return [title, f"{means[0]:.2f}", argyll, f"{means[1]:.2f}", f"{means[-1]:.2f}"]


def accuracy(shared: Path, folder: Path) -> Iterator[Row]:
    def fitted(chart: iccgen.Chart) -> list[Predictor]:
        return [
            *_predictors(shared, chart, folder),
            lambda rgb: xyz_to_lab(least_squares_xyz(chart.device, chart.xyz, rgb)),
        ]

    yield ["device and test", "iccgen", "colprof's best", "`--model matrix`", "least squares"]
    inputs = shared / "data/input"
    scan, other = (
        iccgen.read_chart(inputs / f"epson-v850-{count}.txt", kind="scanner")
        for count in (2871, 522)
    )
    left = np.arange(len(scan.xyz)) % 5 == 0
    models = fitted(scan.take(np.flatnonzero(~left)))
    yield [*_row("V850, every fifth patch", models, scan.device[left], scan.xyz[left])[:-1], ""]
    yield [*_row("V850, another print", models, other.device, other.xyz)[:-1], ""]
    for camera in CAMERAS:
        (rgb, xyz), name = photographed(inputs, camera), camera.replace("_", " ")
        chart, rows = iccgen.Chart(name, "RGB", "camera", rgb, xyz), np.arange(_SURFACES)
        models, left = fitted(chart.take(rows[rows % 4 > 0])), rows[::4]
        yield _row(f"{name}, every fourth surface", models, rgb[left], xyz[left])
        yield _row("the same at a quarter of the exposure", models, rgb[left] / 4, xyz[left] / 4)
        models = fitted(chart.take(np.arange(_SURFACES, len(rgb))))
        yield _row("from a ColorChecker, all surfaces", models, rgb[rows], xyz[rows])


def large_scans(shared: Path, folder: Path) -> Iterator[Row]:
    """A simulated scan of an IT8 of 100 megapixels, with a sensor's noise."""
    yield ["file", "pixels", "`iccgen patches`", "memory over pixels"]
    reference = shared / "data/input/faust-R000926.it8"
    small = rendered("it8", captured(open_target("it8", reference).xyz), width=1220)[0]
    scan = (65000 * small).astype(np.uint16).repeat(10, axis=0).repeat(10, axis=1)
    chance = np.random.default_rng(0)
    for row in scan:
        row += chance.integers(0, 512, row.shape, np.uint16)
    for pixels in (scan, (scan >> 8).astype(np.uint8)):
        tifffile.imwrite(folder / "scan.tif", pixels, photometric="rgb", rowsperstrip=16)
        tifffile.imwrite(folder / "lzw.tif", pixels, photometric="rgb", compression="lzw")
        (folder / "scan.png").write_bytes(imagecodecs.png_encode(pixels, level=1))
        files = {"TIFF": "scan.tif", "LZW TIFF": "lzw.tif", "PNG": "scan.png"}
        if pixels.itemsize == 1:
            files["JPEG"] = "scan.jpg"
            (folder / "scan.jpg").write_bytes(imagecodecs.jpeg8_encode(pixels, level=95))
        for kind, file in files.items():
            command = [*ICCGEN, "patches", file, "--target", "it8", "--reference", reference]
            found = cost([*command, "-o", "scan.ti3", "--overlay", "overlay.png"], folder)
            size = pixels.nbytes / 2**20
            ratio = f"{found.megabytes / size:.2f}×"
            yield [f"{8 * pixels.itemsize}-bit {kind}", f"{size:.0f} MB", str(found), ratio]
