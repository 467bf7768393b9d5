#!/usr/bin/env python3
"""Indexed min-de beside a scan of every triangle, and the memory that an image's gamut needs."""

import json
import math
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from bench_speed import ICCGEN, cost
from PIL import Image

from iccgen.base.jit import in_slices, kernel
from iccgen.base.sampling import spread
from iccgen.base.types import Array
from iccgen.devices.loading import open_device
from iccgen.devices.standard import standard_device
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.search import nearest_on_triangle
from iccgen.gamut.tree import along, matrix_at, vector_at
from iccgen.mapping.methods import make_mapping

PRESS = Path(__file__).resolve().parents[1] / "profiles" / "FOGRA39L.ti3"
HEIGHT, WIDTH = 4000, 6000


@kernel
def _scan_rows(corners: Array, points: Array, result: Array) -> None:
    for i in range(len(points)):
        point, best = vector_at(points, i, 0), math.inf
        for k in range(len(corners)):
            a, b, c = matrix_at(corners, k)
            distance, u, v = nearest_on_triangle(
                along(a, point, -1.0), along(b, point, -1.0), along(c, point, -1.0), best
            )
            if distance < best:
                best, nearest = distance, along(a, along(b, a, -1.0), u)
                result[i, 0], result[i, 1], result[i, 2] = along(nearest, along(c, a, -1.0), v)


def scan(gamut: Gamut, lab: Array) -> Array:
    """The nearest points, with the same test per triangle as the index uses."""
    corners, result = gamut.vertices[gamut.triangles].reshape(-1, 9), np.empty_like(lab)
    in_slices(lambda rows: _scan_rows(corners, lab[rows], result[rows]), len(lab), 512)
    return result


def _best_seconds(work: Callable[[], object], repeats: int) -> float:
    """Processor time, over all threads."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def clipping() -> dict[str, float]:
    press, source = device_gamut(open_device(PRESS).device), standard_device("srgb")
    mapping = make_mapping("min-de", device_gamut(source), press)
    lab = source.to_relative_lab(spread(20_000, 3))
    lab = lab[~press.contains(lab)]
    difference = float(abs(mapping(lab) - scan(press, lab)).max())
    indexed, scanned = (
        _best_seconds(lambda: mapping(lab), 9),
        _best_seconds(lambda: scan(press, lab), 2),
    )
    return {
        "triangles": len(press.triangles),
        "colors": len(lab),
        "indexed_microseconds": 1e6 * indexed / len(lab),
        "scan_microseconds": 1e6 * scanned / len(lab),
        "speedup": scanned / indexed,
        "largest_difference": difference,
    }


def image_gamut() -> dict[str, float]:
    """The whole `iccgen gamut` process on random pixels, which have the most distinct colours."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "noise.tif")
        pixels = np.random.default_rng(0).integers(0, 256, (HEIGHT, WIDTH, 3), np.uint8)
        Image.fromarray(pixels).save(path)
        found = cost([*ICCGEN, "gamut", path], Path(folder))
    return {
        "megapixels": HEIGHT * WIDTH / 1e6,
        "peak_mb": found.megabytes,
        "seconds": found.seconds,
    }


def measure() -> dict[str, dict[str, float]]:
    return {"min_de": clipping(), "image_gamut": image_gamut()}


if __name__ == "__main__":
    print(json.dumps(measure(), indent=1))
