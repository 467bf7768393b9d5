"""Moving the source's black onto the destination's, before any gamut mapping."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz, scale_black
from iccgen.gamut.mesh import Gamut


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for grey tint, plate roughness and the detail kept."""

    longest_tint: float = 14.0
    """In L* above black: greys beyond it are always neutral."""
    shortest_display_tint: float = 8.0
    """In L*. Any shorter, and the fade would be lost inside the first cell of a LUT."""
    tint_stretch: float = 1.2
    """A tint fades over this multiple of the height at which greys first fit."""
    toe_power: float = 1.7
    """Of the curve that lifts shadows onto black. More reaches further up the greys."""
    full_range_contrast: float = 0.62
    """The share of a colour difference that should survive, if all of the L* range is left."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class BlackTint:
    """A gamut's black, and how far up the grey scale its tint must reach to stay in gamut."""

    black: Array
    reach: float

    @classmethod
    def of(cls, gamut: Gamut) -> "BlackTint":
        rises = np.linspace(0.1, _TUNING.longest_tint, 140)
        inside = gamut.contains((gamut.black[0] + rises)[:, None] * [1.0, 0.0, 0.0])
        first_neutral = rises[inside].min(initial=_TUNING.longest_tint)
        reach = _TUNING.tint_stretch * first_neutral
        if gamut.device and gamut.device.traits.emits_light:
            reach = max(reach, _TUNING.shortest_display_tint)
        return cls(gamut.black, min(reach, _TUNING.longest_tint))

    def tint(self, lightness: Array) -> Array:
        """Black's a* and b* as far as they last at these lightnesses, as rows of Lab."""
        tint, depth = np.zeros((len(lightness), 3)), 1 - (lightness - self.black[0]) / self.reach
        rows = np.flatnonzero(depth > 0)
        tint[rows, 1:] = np.outer(np.minimum(depth[rows], 1), self.black[1:])
        return tint


class BlackPointMapping:
    """Lab to Lab. Black lands on black; greys above the deepest shadows stay exactly grey.

    With `toe`, only the shadows move, along a power curve in L*. Without it every tone moves, by
    the ICC's black point compensation.
    """

    def __init__(self, source: Gamut, destination: Gamut, *, toe: bool) -> None:
        self._toe, self._to = toe, BlackTint.of(destination)
        if source.device:
            self._from = BlackTint.of(source)
        elif source.black[0] < destination.black[0]:
            self._from = BlackTint(np.array([max(source.black[0], 0), 0, 0]), 1.0)
        else:  # an image whose darkest tone can be shown as it is
            self._from = self._to
        kept = min((100 - self._to.black[0]) / (100 - self._from.black[0]), 1)
        self.least_contrast = _TUNING.full_range_contrast * float(kept)
        """The share of a colour difference that should survive: less where the range is short."""

    @property
    def source_black(self) -> Array:
        return self._from.black

    def source_greys(self, lightness: Array) -> Array:
        """The source's greys, which bend to its black at the very bottom."""
        return np.asarray(lightness[:, None] * [1, 0, 0] + self._from.tint(lightness))

    def untinted(self, lab: Array) -> Array:
        return np.asarray(lab - self._from.tint(lab[:, 0]))

    def colourfulness(self, lab: Array, radius: float) -> Array:
        """0 on the source's greys, rising to 1 beyond about this chroma. One column."""
        rest = self.untinted(lab)
        squared = rest[:, 1:2] ** 2 + rest[:, 2:] ** 2
        return np.asarray(squared / (squared + radius**2))

    def __call__(self, lab: Array) -> Array:
        result = self.untinted(lab)
        old, new = self._from.black[0], self._to.black[0]
        if not self._toe:
            result = scale_black(result, lab_to_xyz([old, 0, 0]), lab_to_xyz([new, 0, 0]))
        elif old != new:
            reach = abs(new - old) / (1 - self.least_contrast)
            length = min(_TUNING.toe_power * reach, 100 - old)
            depth = np.clip(1 - (result[:, 0] - old) / length, 0, 1)
            result[:, 0] += (new - old) * depth ** np.clip(length / reach, 1, _TUNING.toe_power)
        return np.asarray(result + self._to.tint(result[:, 0]))
