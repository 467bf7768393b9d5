"""How Lab and XYZ are stored on the 0..1 scale of a table."""

import numpy as np

from iccgen.pipeline.stages import Matrix, scaling

LAB_RANGE = np.array([100.0, 255.0, 255.0])
LAB_OFFSET = np.array([0.0, -128.0, -128.0])
LEGACY_SCALE = 0xFF00 / 0xFFFF
"""Version 4 Lab to the legacy Lab of mft2 tables, whose white is FF00 8000 8000."""
XYZ_RANGE = 0xFFFF / 0x8000


def _range_and_offset(space: str, legacy: bool) -> tuple[np.ndarray, np.ndarray]:
    if space == "XYZ":
        return np.full(3, XYZ_RANGE), np.zeros(3)
    return LAB_RANGE / (LEGACY_SCALE if legacy else 1.0), LAB_OFFSET


def decoding(space: str, legacy: bool = False) -> Matrix:
    """Stored values to real Lab or XYZ."""
    return scaling(*_range_and_offset(space, legacy))


def encoding(space: str, legacy: bool = False) -> Matrix:
    """Real Lab or XYZ to stored values."""
    extent, offset = _range_and_offset(space, legacy)
    return scaling(1 / extent, -offset / extent)
