"""Where black lies in the perceptual connection space, as LittleCMS sees it."""

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import PERCEPTUAL_BLACK_XYZ, lab_to_xyz
from iccgen.icc.profile import Profile
from iccgen.icc.shaper import has_shaper
from iccgen.icc.transform import profile_pipeline, table_tag

_LEAST_COMPENSATED = 4.55e-4
"""A black with less of white's luminance moves so little that LittleCMS leaves the step out."""


def pcs_black(icc_version: int, display_black: Array | None = None) -> Array:
    """As XYZ. A version 4 profile with matrix tags is met at `display_black`, its own Lab."""
    if icc_version < 4:
        return np.zeros(3)
    if display_black is None:
        return PERCEPTUAL_BLACK_XYZ
    neutral = lab_to_xyz(display_black * [1, 0, 0])
    return neutral if neutral[1] >= _LEAST_COMPENSATED else np.zeros(3)


def profile_pcs_black(profile: Profile) -> Array:
    """What sRGB's black becomes on its way into a profile's perceptual table."""
    if not table_tag(profile, inverse=True):
        return np.zeros(3)
    has_matrix = profile.space == "RGB" and has_shaper(profile)
    own = profile_pipeline(profile)(np.zeros(3)) if has_matrix else None
    return pcs_black(profile.version[0], own)
