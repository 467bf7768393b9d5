"""What the mappings that work along rays from the grey line have in common."""

import numpy as np

from iccgen.base.types import Array
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import cusps

_HUES = np.arange(360.0)


def hue_of(lab: Array) -> Array:
    return np.degrees(np.arctan2(lab[..., 2], lab[..., 1])) % 360


def polar(offsets: Array) -> tuple[Array, Array]:
    """The lengths and unit directions of rows. A zero row points along a*."""
    lengths = np.sqrt(np.einsum("ij,ij->i", offsets, offsets))
    directions = offsets / np.maximum(lengths, 1e-12)[:, None]
    directions[lengths < 1e-12] = 0, 1, 0
    return lengths, directions


def blur(values: Array, sigma: float, axis: int, circular: bool) -> Array:
    """A Gaussian blur along one axis, with `sigma` in samples."""
    count = values.shape[axis]
    gaps = abs(np.arange(count)[:, None] - np.arange(count))
    weights = np.exp(-0.5 * ((np.minimum(gaps, count - gaps) if circular else gaps) / sigma) ** 2)
    weights /= weights.sum(axis=1, keepdims=True)
    return np.moveaxis(np.einsum("ij,j...->i...", weights, np.moveaxis(values, axis, 0)), 0, axis)


class CuspLightness:
    """The lightness of a gamut's most chromatic colour, as a function of hue."""

    def __init__(self, gamut: Gamut) -> None:
        middle = 0.5 * (gamut.white[0] + gamut.black[0])
        # On a blunt ridge the cusp hops from hue to hue, which would show as a seam.
        self.table = blur(np.nan_to_num(cusps(gamut)[:, 0], nan=middle), 1.0, 0, circular=True)

    def __call__(self, hue: Array) -> Array:
        return np.interp(hue, _HUES, self.table, period=360)


def soft_clip(radius: Array, source: Array, destination: Array, knee_share: float) -> Array:
    """Herzog and Büring's mapping type: unchanged up to the knee, then linear to the boundary."""
    knee = knee_share * destination
    top = np.maximum(np.maximum(source, destination), radius)
    slope = (destination - knee) / np.maximum(top - knee, 1e-12)
    return np.minimum(radius, knee + slope * np.maximum(radius - knee, 0))
