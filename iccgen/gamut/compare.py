"""Two gamuts against each other, by counting voxels (Bakke, Hardeberg and Farup)."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.sampling import lattice
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.shells import surface_colors

_FEWEST = 1000


@dataclass(frozen=True)
class Comparison:
    """A gamut against a reference. All but the volume are fractions."""

    shared_volume: float
    coverage: float
    """How much of the reference is inside the gamut."""
    covered: float
    """How much of the gamut is inside the reference."""
    mismatch: float
    """The volume inside exactly one of them, over the reference's."""


def share_inside(gamut: Gamut, other: Gamut, voxels: int) -> float:
    """How much of the gamut's volume lies inside the other."""
    low, high = gamut.vertices.min(axis=0), gamut.vertices.max(axis=0)
    axes = (low + (high - low) * (np.arange(voxels)[:, None] + 0.5) / voxels).T
    own = shared = 0
    for slab in np.array_split(axes[0], 8):
        centres = lattice(slab, axes[1], axes[2]).reshape(-1, 3)
        centres = centres[gamut.contains(centres)]
        own, shared = own + len(centres), shared + int(other.contains(centres).sum())
    if own < _FEWEST:  # a thread or sheet, such as a grey image's, slips between the voxels
        return float(other.contains(surface_colors(gamut, 10 * _FEWEST)).mean())
    return shared / own


def compare(gamut: Gamut, reference: Gamut, voxels: int = 128) -> Comparison:
    """Each gamut's bounding box is cut into `voxels` along each side."""
    coverage, covered = (
        share_inside(reference, gamut, voxels),
        share_inside(gamut, reference, voxels),
    )
    ratio = gamut.volume / reference.volume
    shared = covered * gamut.volume if ratio < 1 else coverage * reference.volume
    return Comparison(shared, coverage, covered, 1 - coverage + ratio * (1 - covered))
