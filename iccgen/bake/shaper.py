"""Matrix/TRC tags: a whole plain profile, or a table profile's fallback."""

import numpy as np

from iccgen.bake.layout import display_primaries
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz
from iccgen.icc.tags.curves import encode_curve
from iccgen.icc.tags.numbers import encode_xyz
from iccgen.models.device import Device
from iccgen.models.loading import LoadedDevice
from iccgen.pipeline.stages import SampledCurve

_LEVELS = np.linspace(0, 1, 1024)


def _along_the_greys(device: Device) -> tuple[Array, Array]:
    """The device's primaries, with the curves that make its greys exact."""
    greys = lab_to_xyz(device.to_lab(np.outer(_LEVELS, np.ones(device.channels))))
    if device.channels == 1:
        return greys[None, :, 1], np.empty((3, 0))
    matrix = display_primaries(device, np.zeros(3))
    return np.linalg.solve(matrix, greys.T), matrix


def _from_zero(light: Array) -> Array:
    """A curve eased down to zero in its deepest shadows, and exact from three times its black up.

    The ICC's validator wants curves that run from 0 to 1. A plain profile also has no other place
    to keep shadows from being crushed against a raised black.
    """
    black = light[0]
    depth = np.clip(1 - (light - black) / np.clip(2 * black, 1e-12, 1 - black), 0, 1)
    return np.asarray(light - black * depth**2)


def shaper_tags(loaded: LoadedDevice, version: int) -> dict[str, bytes]:
    fitted = loaded.fit and loaded.fit.shaper_matrix
    curves, matrix = (fitted.curves, fitted.matrix) if fitted else _along_the_greys(loaded.device)
    letters = "k" if len(curves) == 1 else "rgb"
    tags = {f"{letter}XYZ": encode_xyz(xyz) for letter, xyz in zip(letters, matrix.T, strict=False)}
    for letter, curve in zip(letters, curves, strict=True):
        rising = _from_zero(np.maximum.accumulate(np.clip(curve, 0, 1)))
        tags[f"{letter}TRC"] = encode_curve(SampledCurve(rising), version)
    return tags
