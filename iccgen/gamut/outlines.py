"""Cuts through a gamut: outlines of one lightness or one hue, cusps, and the line of greys."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.topology import unique_edges


def _cut(gamut: Gamut, heights: Array) -> Array:
    """The segments (n, 2, 3) along which a linear function of the vertices is zero."""
    above = (heights > 0)[gamut.triangles]
    crossed = above != np.roll(above, -1, axis=1)
    starts, ends = gamut.triangles[crossed], np.roll(gamut.triangles, -1, axis=1)[crossed]
    share = (heights[starts] / (heights[starts] - heights[ends]))[:, None]
    return ((1 - share) * gamut.vertices[starts] + share * gamut.vertices[ends]).reshape(-1, 2, 3)


def lightness_outline(gamut: Gamut, lightness: float) -> Array:
    """Where the surface has this L*, as Lab segments shaped (n, 2, 3), in no order."""
    return _cut(gamut, gamut.vertices[:, 0] - lightness)


def hue_outline(gamut: Gamut, hue: float) -> Array:
    """Where the surface has this hue in degrees, as Lab segments shaped (n, 2, 3), in no order."""
    cos, sin = np.cos(np.radians(hue)), np.sin(np.radians(hue))
    segments = _cut(gamut, gamut.vertices @ [0, -sin, cos])
    segments = segments[(segments @ [0, cos, sin]).max(axis=1) > 0]
    chroma = (segments @ [0, cos, sin])[..., None]
    # An end on the opposite hue is drawn back to the grey axis.
    share = np.divide(chroma, chroma - chroma[:, ::-1], out=np.zeros_like(chroma), where=chroma < 0)
    return segments + share * (segments[:, ::-1] - segments)


def paths(segments: Array) -> list[Array]:
    """An outline's segments joined into runs of points. A loop ends on its first point."""
    points, ends = np.unique(segments.reshape(-1, 3).round(6) + 0.0, axis=0, return_inverse=True)
    links: dict[int, list[int]] = {}
    for start, end in ends.reshape(-1, 2).tolist():
        if start != end:
            links.setdefault(start, []).append(end)
            links.setdefault(end, []).append(start)
    runs = []
    for first in sorted(links, key=lambda point: len(links[point]) % 2 == 0):  # loose ends first
        while links[first]:
            run = [first]
            while links[run[-1]]:
                run.append(links[run[-1]].pop())
                links[run[-1]].remove(run[-2])
            runs.append(points[run])
    return runs


def cusps(gamut: Gamut, count: int = 360) -> Array:
    """The most chromatic colour at each of `count` even hues from 0°. NaN where there is none."""
    starts, ends = gamut.vertices[unique_edges(gamut.triangles)[0].T]
    step = 2 * np.pi / count
    first = np.arctan2(starts[:, 2], starts[:, 1])
    turn = (np.arctan2(ends[:, 2], ends[:, 1]) - first + np.pi) % (2 * np.pi) - np.pi
    low = np.ceil(np.minimum(first, first + turn) / step).astype(int)
    planes = np.floor(np.maximum(first, first + turn) / step).astype(int) + 1 - low
    edge = np.repeat(np.arange(len(planes)), planes)
    hue = low[edge] + np.arange(len(edge)) - (np.cumsum(planes) - planes)[edge]
    starts, ends, cos, sin = starts[edge], ends[edge], np.cos(hue * step), np.sin(hue * step)
    before, after = (point[:, 2] * cos - point[:, 1] * sin for point in (starts, ends))
    share = np.divide(before, before - after, out=np.zeros(len(edge)), where=before != after)
    points = starts + np.clip(share, 0, 1)[:, None] * (ends - starts)
    order = np.argsort(-(points[:, 1] * cos + points[:, 2] * sin), kind="stable")
    found, best = np.unique(hue[order] % count, return_index=True)
    result = np.full((count, 3), np.nan)
    result[found] = points[order[best]]
    return result


@dataclass(frozen=True)
class GreyLine:
    """A line inside the gamut from black to white: neutral, but for a bend to a tinted black."""

    knots: Array
    """Black, the point from which the line is neutral, and white."""

    @classmethod
    def of(cls, gamut: Gamut) -> "GreyLine":
        black, white = gamut.black, gamut.white
        middle = 0.5 * (black + white)
        neutral = middle * [1, 0, 0]
        if not gamut.contains(neutral):
            return cls(np.array([black, middle, white]))
        exit_ = neutral[0] - min(float(gamut.ray(neutral, [-1.0, 0, 0])), neutral[0] - black[0])
        join = min(exit_ + max(exit_ - black[0], 2.0), neutral[0])
        return cls(np.array([black, [join, 0, 0], white]))

    @property
    def darkest(self) -> float:
        return float(self.knots[0, 0])

    @property
    def lightest(self) -> float:
        return float(self.knots[-1, 0])

    def at(self, lightness: Array) -> Array:
        """The line's colours at these L*. Past either end, that end."""
        return np.stack([np.interp(lightness, self.knots[:, 0], c) for c in self.knots.T], axis=-1)

    def well_inside(self, lightness: Array) -> Array:
        """Like `at`, but kept to the neutral part and away from white."""
        margin = 0.02 * (self.lightest - self.darkest)
        return self.at(np.clip(lightness, self.knots[1, 0], self.lightest - margin))
