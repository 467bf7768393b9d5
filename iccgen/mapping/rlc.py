"""Relative lightness change (Herzog and Büring, "Optimizing Gamut Mapping", equations 1 to 3)."""

import math

import numpy as np

from iccgen.base.types import Array
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import GreyLine
from iccgen.mapping.base import Mapping
from iccgen.mapping.radial import cusp_lightness, hue_of, polar, soft_clip
from iccgen.mapping.reach import exact_reach, steady_reach

_REFERENCE_CHROMA = 128 * math.sqrt(2)
"""The paper's: the most that a* and b* can encode."""
_FADE_CHROMA = 10.0
"""The lightness change is whole where the source exceeds the destination by this much."""
_LEAST_SPAN = 20.0
"""In chroma. It keeps the change gradual for a gamut that reaches the reference chroma."""


class RelativeLightnessChange(Mapping):
    """Move lightness towards the cusp, the more the further out a colour is; then reduce chroma.

    `alpha` is the lightness change in percent. `knee` is the paper's λ: 1 clips, 0 is linear.
    """

    def __init__(
        self, source: Gamut, destination: Gamut, alpha: float, knee: float, steady: bool = False
    ) -> None:
        super().__init__(source, destination)
        self.alpha, self.knee, self.is_clip = alpha, knee, knee == 1
        self._reach = steady_reach if steady or knee < 1 else exact_reach
        self._greys, self._cusp = GreyLine.of(destination), cusp_lightness(destination)

    def move(self, lab: Array) -> Array:
        lightness, grey = lab[:, 0], self._greys.at(lab[:, 0])
        chroma, outward = polar((lab - grey) * [0, 1, 1])
        limit = self._reach(self.destination, grey, outward)
        extent = chroma
        if not self.is_clip:
            extent = np.maximum(self._reach(self.source, grey, outward), chroma)
        if self.alpha:
            # The paper does nothing where the source fits. Fading out towards there avoids a seam.
            excess = np.clip((extent - limit) / _FADE_CHROMA, 0, 1)
            knee = limit * (1 - excess * (1 - self.knee))
            share = np.clip(
                (chroma - knee) / np.maximum(_REFERENCE_CHROMA - knee, _LEAST_SPAN), 0, 1
            )
            change = self.alpha / 100 * share * (self._cusp(hue_of(outward)) - lightness)
            grey = self._greys.at(lightness + change)
            # Equation 3 as printed keeps the old boundary in one term, and so leaves the gamut.
            limit = self._reach(self.destination, grey, outward)
        return grey + outward * soft_clip(chroma, extent, limit, self.knee)[:, None]
