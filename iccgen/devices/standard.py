"""Standard RGB spaces as devices."""

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES, Transfer, xy_to_xyz
from iccgen.devices.device import Device


def standard_device(name: str, transfer: Transfer | None = None) -> Device:
    """The space of this name, with its own transfer function or another."""
    space = STANDARD_SPACES[name]
    curve, matrix = transfer or space.transfer, space.matrix_d50
    inverse_matrix = np.linalg.inv(matrix)

    def forward(rgb: Array) -> Array:
        return xyz_to_lab(curve.to_light(rgb) @ matrix.T)

    def inverse(lab: Array) -> Array:
        return np.clip(curve.to_signal(lab_to_xyz(lab) @ inverse_matrix.T), 0, 1)

    return Device(
        space.title, "RGB", "display", forward, xy_to_xyz(space.white), exact_inverse=inverse
    )
