"""A display as three lights."""

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.devices.device import Device


def display_primaries(display: Device, black_xyz: Array) -> Array:
    """The display's red, green and blue as columns of XYZ, scaled to lead from black to white."""
    xyz = lab_to_xyz(display.to_relative_lab(np.vstack([np.eye(3), np.zeros(3)])))
    columns = (xyz[:3] - xyz[3]).T
    return np.asarray(columns * np.linalg.solve(columns, D50 - black_xyz))
