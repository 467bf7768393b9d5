"""Programs that apply LUTs and profiles, and that we did not write."""

import subprocess

import numpy as np
import PyOpenColorIO as ocio
import pytest

from tests.outside import program, shared_tool


def through_ocio(path, colours, interpolation=ocio.INTERP_TETRAHEDRAL):
    ocio.ClearAllCaches()  # it remembers files by name
    transform = ocio.FileTransform(str(path), interpolation=interpolation)
    processor = ocio.Config.CreateRaw().getProcessor(transform)
    result = np.array(colours, np.float32, order="C")
    processor.getOptimizedCPUProcessor(ocio.OPTIMIZATION_NONE).applyRGB(result)
    return result


def through_ffmpeg(path, colours):
    raw = ["-f", "rawvideo", "-pix_fmt", "gbrpf32le"]
    source = [*raw, "-s", f"{len(colours)}x1", "-i", "-"]
    done = subprocess.run(
        [program("ffmpeg"), *source, "-vf", f"lut3d={path.name}", *raw, "-"],
        input=colours.T[[1, 2, 0]].astype("<f4").tobytes(),
        cwd=path.parent,
        capture_output=True,
        check=True,
    )
    return np.frombuffer(done.stdout, "<f4").reshape(3, -1)[[2, 0, 1]].T


def assert_valid(path):
    """The ICC's validator has nothing to say, not even a warning."""
    status, report = shared_tool("validate").validate(path.read_bytes())
    data = path.read_bytes()
    if (data[8], data[20:24]) == (2, b"XYZ "):  # it wrongly finds every such table's curves empty
        mistaken = "Tag: - lut16Type input tables require 2 to 4096 entries, not 0"
        status = sum(not line.endswith(mistaken) for line in report.splitlines())
    assert status == 0, report


def through_iccdev(rows, paths, intent):
    """Device values through a chain of profiles, in the ICC's own engine."""
    iccdev = pytest.importorskip("iccdev")
    with iccdev.IccCmm() as engine:
        for path in paths:
            engine.attach(str(path), intent=intent)
        engine.begin()
        return engine.apply_ndarray(np.array(rows, np.float32, order="C")).astype(float)


def greys(codes):
    return np.outer(np.asarray(codes) / 255, np.ones(3))


def assert_close(found, wanted):
    """Within 1e-5, or that share of a value above 1. `pytest.approx` is slow on many values."""
    assert (abs(found - wanted) / np.maximum(abs(wanted), 1)).max() <= 1e-5
