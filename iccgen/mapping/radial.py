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


def above_floor(lab: Array, *gamuts: Gamut) -> Array:
    """The colours, with those darker than all the gamuts raised to the darkest of them.

    A ray to such a colour would pass beside a tinted black, and end lighter than black does.
    """
    return np.maximum(lab, [min(gamut.vertices[:, 0].min() for gamut in gamuts), -np.inf, -np.inf])


class HueCurve:
    """A smoothed function of hue, from its values at whole degrees."""

    def __init__(self, values: Array, smoothing: float) -> None:
        from scipy.ndimage import gaussian_filter1d

        self.values = gaussian_filter1d(values, smoothing, mode="wrap")

    def __call__(self, hue: Array) -> Array:
        return np.interp(hue, _HUES, self.values, period=360)


def filled_cusps(gamut: Gamut) -> Array:
    """The cusp at each whole degree, or a middle grey where the gamut has no chroma there."""
    found = cusps(gamut)
    colored = np.hypot(found[:, 1:2], found[:, 2:]) > 0.5
    return np.where(colored, found, [0.5 * (gamut.white[0] + gamut.black[0]), 0, 0])


def cusp_lightness(gamut: Gamut) -> HueCurve:
    # On a blunt ridge the cusp hops from hue to hue, which would show as a seam.
    return HueCurve(filled_cusps(gamut)[:, 0], smoothing=1.0)


def soft_clip(radius: Array, source: Array, destination: Array, knee_share: float) -> Array:
    """Herzog and Büring's mapping type: unchanged up to the knee, then linear to the boundary."""
    knee = knee_share * destination
    top = np.maximum(np.maximum(source, destination), radius)
    slope = (destination - knee) / np.maximum(top - knee, 1e-12)
    return np.minimum(radius, knee + slope * np.maximum(radius - knee, 0))
