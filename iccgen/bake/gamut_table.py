"""The `gamt` tag: zero in the gamut, and rising with the distance outside it."""

import numpy as np

from iccgen.bake.grid_layout import lab_layout
from iccgen.base.types import Array
from iccgen.gamut.mesh import Gamut
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curves, Grid, SampledCurve

_SIZE = 33
_FULL_SCALE, _TOLERANCE = 32.0, 1.0
"""In ΔE76 outside the gamut: where the tag reaches 1, and how far it stays 0."""


def _touched_cells(marked: Array) -> Array:
    """Which cells have a corner among the nodes marked in a cube of booleans."""
    for axis in range(3):
        marked = np.delete(marked, 0, axis) | np.delete(marked, -1, axis)
    return marked


def gamut_table(gamut: Gamut) -> Pipeline:
    """Nodes hold a signed distance, so the zero falls inside the cells that the surface cuts."""
    layout = lab_layout(_SIZE, gamut, gamut.vertices, None)
    lab = layout.node_colours().reshape(_SIZE, _SIZE, _SIZE, 3)
    inside = gamut.contains(lab.reshape(-1, 3)).reshape(lab.shape[:-1])
    near = _touched_cells(np.pad(_touched_cells(inside) & _touched_cells(~inside), 1))
    distance = np.full(inside.shape, _FULL_SCALE)
    distance[near] = np.linalg.norm(gamut.nearest(lab[near]) - lab[near], axis=1)
    signed = (np.where(inside, -distance, distance) - _TOLERANCE) / _FULL_SCALE
    grid = Grid(np.clip(0.5 + signed / 2, 0, 1)[..., None])
    return Pipeline((*layout.stages, grid, Curves((SampledCurve(np.array([0.0, 0.0, 1.0])),))))
