"""Gamuts reduced to what a page can draw."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array, Transform
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import hue_outline, lightness_outline, paths

HUES = {"Red": 41, "Yellow": 100, "Green": 134, "Cyan": 196, "Blue": 301, "Magenta": 327}
"""The CIELAB hues of sRGB's corners."""
_MOST_TRIANGLES = 24_000
_ARROW_SPACING = 11.0
_SHORTEST_ARROW = 1.0


def light_surface(gamut: Gamut) -> tuple[Array, Array]:
    """Vertices and triangles, with close vertices merged until a browser can turn them freely."""
    vertices, triangles, cell = gamut.vertices, gamut.triangles, 1.0
    # The outermost vertex stands for each cell, which keeps ridges sharp.
    order = np.argsort(-np.linalg.norm(vertices - vertices.mean(axis=0), axis=1), kind="stable")
    while len(triangles) > _MOST_TRIANGLES:
        cells = np.floor(gamut.vertices / cell).astype(np.int64) @ [1 << 40, 1 << 20, 1]
        keys, first = np.unique(cells[order], return_index=True)
        vertices = gamut.vertices[order[first]]
        triangles = np.searchsorted(keys, cells)[gamut.triangles]
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        cell *= 1.3
    return vertices, triangles


def _thinned(run: Array, spacing: float) -> Array:
    """The points of a run that are about `spacing` apart, with both its ends."""
    travelled = np.cumsum([0, *np.linalg.norm(np.diff(run, axis=0), axis=1)])
    _, firsts = np.unique(travelled // spacing, return_index=True)
    return run[np.union1d(firsts, len(run) - 1)]


def cage(gamut: Gamut) -> list[Array]:
    """Runs of Lab that suggest a gamut without hiding what is inside it."""
    levels = np.linspace(gamut.black[0], gamut.white[0], 11)[1:-1]
    cuts = [lightness_outline(gamut, level) for level in levels]
    cuts += [hue_outline(gamut, hue) for hue in HUES.values()]
    return [_thinned(run, 1.0) for cut in cuts for run in paths(cut)]


@dataclass(frozen=True, eq=False)
class Slice:
    """Points are (C*, L*) in a plane of one hue, and (a*, b*) in one of one lightness."""

    title: str
    of_hue: bool
    outline: list[Array]
    reference: list[Array]
    arrows: Array
    """Shaped (count, 2, 2): from the reference's outline to where it is mapped, as projected."""
    arrow_lab: Array
    """The colour at each arrow's head."""


def _arrow_starts(runs: list[Array]) -> Array:
    return np.vstack([np.empty((0, 3)), *(_thinned(run, _ARROW_SPACING)[:-1] for run in runs)])


def slices(gamut: Gamut, reference: Gamut | None, mapping: Transform | None) -> list[Slice]:
    """Six planes of hue and three of lightness. `mapping` takes the reference's Lab to ours."""
    low, high = gamut.black[0], gamut.white[0]
    levels = (25, 50, 75) if low < 25 and high > 75 else np.linspace(low, high, 5)[1:-1].round(1)
    planes: list[tuple[str, Callable[[Gamut, float], Array], float, Array]] = []
    for name, hue in HUES.items():
        axes = np.array([[0, np.cos(np.radians(hue)), np.sin(np.radians(hue))], [1, 0, 0]])
        planes.append((f"{name}, hue {hue}°", hue_outline, float(hue), axes.T))
    planes += [(f"L* {at:g}", lightness_outline, float(at), np.eye(3)[:, 1:]) for at in levels]
    found = []
    for title, cut, at, onto in planes:
        own = paths(cut(gamut, at))
        others = paths(cut(reference, at)) if reference else []
        starts = _arrow_starts(others)
        ends = mapping(starts) if mapping and len(starts) else starts
        moved = np.linalg.norm((ends - starts) @ onto, axis=1) > _SHORTEST_ARROW
        outline, outer = ([_thinned(run, 0.4) @ onto for run in runs] for runs in (own, others))
        arrows = np.stack([starts[moved], ends[moved]], axis=1) @ onto
        found.append(Slice(title, cut is hue_outline, outline, outer, arrows, ends[moved]))
    return found
