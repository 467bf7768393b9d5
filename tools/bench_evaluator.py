#!/usr/bin/env python3
"""The float32 evaluator beside OpenColorIO, on the same .cube and pixels."""

import json
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio

from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.luts.formats.files import lut_bytes, parse_lut
from iccgen.luts.lut import LutFile
from iccgen.pipeline.packed import PackedEvaluator
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid

HEIGHT, WIDTH = 2160, 3840
SECONDS_PER_CASE = 1.5


def pictures() -> dict[str, Array]:
    """Random colours, the worst case for caches, and gradients with grain, as in a photograph."""
    noise = np.random.default_rng(0).random((HEIGHT, WIDTH, 3), np.float32)
    y, x = np.linspace(0, 1, HEIGHT)[:, None], np.linspace(0, 1, WIDTH)
    waves = np.stack([np.sin(k * x + (11 - k) * y) for k in (3, 5, 9)], axis=-1)
    return {"random": noise, "smooth": (0.49 + 0.49 * waves + 0.02 * noise).astype(np.float32)}


def best_rate(convert: Callable[[Array], object], pixels: Array) -> tuple[float, Array]:
    """Megapixels a second of the fastest run in place, and the result."""
    work, fastest = np.empty_like(pixels), np.inf
    end = time.perf_counter() + SECONDS_PER_CASE
    while time.perf_counter() < end:
        work[...] = pixels
        start = time.perf_counter()
        convert(work)
        fastest = min(fastest, time.perf_counter() - start)
    return HEIGHT * WIDTH / fastest / 1e6, work


def compare(path: Path, pixels: Array) -> dict[str, float]:
    transform = ocio.FileTransform(str(path), interpolation=ocio.INTERP_TETRAHEDRAL)
    theirs = ocio.Config.CreateRaw().getProcessor(transform).getDefaultCPUProcessor()
    ours = PackedEvaluator(parse_lut(path.read_bytes(), path.name).pipeline)
    ours(pixels[0])  # compiles
    one, our_result = best_rate(lambda work: ours(work, threads=1, out=work), pixels)
    two, _ = best_rate(lambda work: ours(work, threads=2, out=work), pixels)
    rgb, their_result = best_rate(theirs.applyRGB, pixels)
    rgba, _ = best_rate(theirs.applyRGBA, np.pad(pixels, ((0, 0), (0, 0), (0, 1))))
    return {
        "one_thread": one,
        "two_threads": two,
        "ocio_rgb": rgb,
        "ocio_rgba": rgba,
        "over_ocio_rgb": one / rgb,
        "over_ocio_rgba": one / rgba,
        "two_over_one": two / one,
        "largest_difference": float(abs(our_result - their_result).max()),
    }


def measure() -> dict[str, dict[str, float]]:
    """By grid size and picture, such as "33 random". Rates are in megapixels a second."""
    results: dict[str, dict[str, float]] = {}
    frames = pictures()
    with tempfile.TemporaryDirectory() as folder:
        for size in (33, 65):
            nodes = unit_lattice(size, 3)
            values = 0.8 * nodes**1.3 + 0.2 * np.roll(nodes, 1, axis=-1) * nodes[..., ::-1]
            path = Path(folder, f"{size}.cube")
            path.write_bytes(lut_bytes(LutFile(Pipeline((Grid(values),))), "cube"))
            results |= {f"{size} {name}": compare(path, pixels) for name, pixels in frames.items()}
    return results


if __name__ == "__main__":
    print(json.dumps(measure(), indent=1))
