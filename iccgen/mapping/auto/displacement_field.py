"""Compression for displays: a smooth displacement in Lab, then the clip.

Where no displacement is needed, colours stay exact, as a video LUT wants them. The cost is
that of `objective` on the clipped colours, plus ½ · outside_weight · (distance of the clip)².
"""

from typing import NamedTuple

import numpy as np

from iccgen.base.quads import padded
from iccgen.base.types import Array
from iccgen.devices.inverse.sampled import Solution
from iccgen.mapping.auto.clip import ContinuousClip
from iccgen.mapping.auto.descent import FIELD_SPACE, descend
from iccgen.mapping.auto.objective import IntentWeights, Objective
from iccgen.mapping.black_point import BlackPointMapping


class _Tuning(NamedTuple):
    """Set by hand on the bench's displays."""

    grey_radius: float = 8.0
    """In chroma: where the displacement counts half. It is zero on the greys."""
    outside_weight: float = 1.0
    """Draws back aims that leave the gamut, where the clip hides them from the other terms. Without
    it, a laptop's blue turns by a degree more."""
    rate: float = 1.4
    """In ΔE76: the most that a knot moves in one step."""
    clip_steps: int = 3
    """Enough to settle. An unsettled clip lets another processor's rounding steer the field."""
    start_passes: int = 4
    """Of the fit of the first field to the clip."""
    damping: float = 1e-3
    """Keeps divisions finite where a channel does nothing, or no colour is near a knot."""


_TUNING = _Tuning()


def _projected_on_surface(gradient: Array, found: Solution, metrics: Array) -> Array:
    """A gradient by clipped colours, carried back to their aims. No aim can pass the surface."""
    slopes, values = found.slopes[:, :, :3], found.linearised[:, :3]
    on_channels = np.einsum("ni,nij->nj", gradient, slopes)
    stuck = ((values <= 0) & (on_channels > 0)) | ((values >= 1) & (on_channels < 0))
    rows = np.flatnonzero(stuck.any(axis=1))
    free = slopes[rows] * ~stuck[rows, None]
    weighted = metrics[rows] @ free
    curvature = free.transpose(0, 2, 1) @ weighted + _TUNING.damping * np.eye(3)
    steps = np.linalg.solve(curvature, (on_channels[rows] * ~stuck[rows])[..., None])
    gradient[rows] = (weighted @ steps)[..., 0]
    return gradient


def _starting_field(shifts: Array, places: Array) -> Array:
    """A field that comes close to these displacements."""
    wanted = padded(shifts)
    field = FIELD_SPACE.zeros()
    support = FIELD_SPACE.gather(np.ones_like(wanted), places) + _TUNING.damping
    for _ in range(_TUNING.start_passes):
        field += FIELD_SPACE.gather(wanted - FIELD_SPACE.read(field, places), places) / support
    return field


class DisplacementField:
    """Optimised on `colours`, a lattice of the source."""

    def __init__(
        self, colours: Array, tone: BlackPointMapping, clip: ContinuousClip, weights: IntentWeights
    ) -> None:
        self._tone, self._clip = tone, clip
        places, toned = FIELD_SPACE.places(colours), tone(colours)
        share, clipped = tone.colourfulness(colours, _TUNING.grey_radius), clip(toned)
        objective = Objective(colours, clipped.lab, tone, weights)
        objective.accept_hues(clipped.lab)
        values, metrics = clipped.linearised, clip.tensors(clipped.lab)
        self._field = _starting_field(clipped.lab - toned, places)

        def field_gradient() -> Array:
            aim = toned + share * FIELD_SPACE.read(self._field, places)[:, :3]
            found = clip.device.sampled.solve(values, aim, metrics, steps=_TUNING.clip_steps)
            values[:] = found.linearised
            gradient = _projected_on_surface(objective.colour_gradient(found.lab), found, metrics)
            gradient += _TUNING.outside_weight * np.einsum("nij,nj->ni", metrics, aim - found.lab)
            return FIELD_SPACE.gather(share * padded(gradient), places)

        descend(self._field, field_gradient, weights.steps // 2, _TUNING.rate)

    def __call__(self, lab: Array) -> Solution:
        shift = FIELD_SPACE.read(self._field, FIELD_SPACE.places(lab))[:, :3]
        return self._clip(
            self._tone(lab) + self._tone.colourfulness(lab, _TUNING.grey_radius) * shift
        )
