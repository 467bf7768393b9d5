"""Lab to device values, for any device that has only a forward direction."""

from typing import NamedTuple

import numpy as np

from iccgen.base.sampling import lattice, neighbour_mean
from iccgen.base.types import Array
from iccgen.color.device_types import BLACK_INK
from iccgen.color.metric import de2000_tensors
from iccgen.devices.inks.settings import Inking
from iccgen.devices.inverse.grey_curves import GreyCurves
from iccgen.devices.inverse.sampled import SampledDevice, Solution
from iccgen.devices.inverse.separation import black_field
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, Matrix


class _Guide(NamedTuple):
    size: int
    """Nodes along each of L*, a* and b*."""
    sweeps: int
    neighbour_pull: float
    """Passes that draw each node to its neighbours' mean, and the pull's weight."""


class _Tuning(NamedTuple):
    """Set by hand on real and simulated imperfect devices, for the ripples and jumps in ramps.

    A pull is the squared ΔE00 that a full-scale change of a channel counts as.
    """

    guide: _Guide = _Guide(21, 4, 150.0)
    cmyk_guide: _Guide = _Guide(29, 1, 0.5)
    """A press's black field settles the choice. With the other guide, its ramps ripple a third
    more; with no sweep, its round trips are an eighth worse."""
    firm_black: float = 400.0
    """The pull of the black field on the guide."""
    guide_pull: float = 0.5
    outside_pull: float = 500.0
    """Towards the guide: in gamut; and outside it, per squared ΔE of miss. So a colour in gamut is
    met exactly, while one outside gives up a little closeness for values like its neighbours'."""
    reached: float = 0.1
    """In ΔE: a smaller miss is in gamut."""
    retry_gain: float = 0.9
    """A second start is believed if it leaves no more than this share of the squared miss."""
    grey_radius: float = 35.0
    """In chroma: how far around the grey curves the guide is bent to pass through them."""


_TUNING = _Tuning()


def _guide_values(
    device: SampledDevice, nodes: Array, guide: _Guide, inking: Inking | None
) -> Array:
    """For a lattice of colours. Where many values give a colour, neighbours choose alike."""
    lab, shape = nodes.reshape(-1, 3), (*nodes.shape[:-1], 4)
    metrics = de2000_tensors(lab)
    found = device.solve(device.starting_values(lab), lab, metrics, steps=8)
    for _ in range(guide.sweeps):
        around = neighbour_mean(found.linearised.reshape(shape)).reshape(-1, 4)
        found = device.solve(around, lab, metrics, steps=3, pull=guide.neighbour_pull)
    if not inking:
        return found.linearised.reshape(shape)
    blacks = black_field(device, nodes, found, metrics, inking.black).ravel()
    pull = _TUNING.firm_black
    found = device.solve(found.linearised, found.lab, metrics, blacks, black_pull=pull, steps=6)
    return np.column_stack([found.linearised[:, :BLACK_INK], blacks]).reshape(shape)


class Inverse:
    """Solves each colour from a guide: a coarse, smooth Lab table of the values wanted."""

    def __init__(
        self, device: SampledDevice, inking: Inking | None, greys: GreyCurves | None
    ) -> None:
        self.device, self._greys = device, greys
        colours = device.coarse_samples.lab
        low, high = colours.min(axis=0) - 1, colours.max(axis=0) + 1
        guide = _TUNING.cmyk_guide if inking else _TUNING.guide
        nodes = lattice(*np.linspace(low, high, guide.size).T)
        to_unit = Matrix(np.diag(1 / (high - low)), -low / (high - low))
        values = _guide_values(device, nodes, guide, inking)
        self._guide = Pipeline((to_unit, Grid(values, "linear")))

    def __call__(self, lab: Array, metrics: Array) -> Solution:
        """The nearest reproducible colours, for colours in the gamut or close to it."""
        guide = self._guide(lab)
        if greys := self._greys:
            rows, share = greys.nearness(lab, _TUNING.grey_radius)
            on_curves, aims = greys.values_at(lab[rows, 0]), greys.aims_at(lab[rows, 0])
            guide[rows] += share * (on_curves - self._guide(aims))
        start = self.device.limits.clamp(guide)
        found = self.device.solve(
            start, lab, metrics, guide[:, BLACK_INK], pull=_TUNING.guide_pull, steps=8
        )
        excess = squared_distance(found.lab - lab, metrics) - _TUNING.reached**2
        rows = np.flatnonzero(excess > 0)
        pull = _TUNING.guide_pull + _TUNING.outside_pull * excess[rows]
        problem = start[rows], lab[rows], metrics[rows], guide[rows, BLACK_INK]
        found.take(rows, self.device.solve(*problem, pull=pull))
        return found

    def nearest(self, lab: Array, metrics: Array) -> Solution:
        """The very nearest, for any colours: those that are not reached get a second start."""
        found = self.device.solve(self(lab, metrics).linearised, lab, metrics)  # free of the guide
        misses = squared_distance(found.lab - lab, metrics)
        rows = np.flatnonzero(misses > _TUNING.reached**2)
        far, far_metrics = lab[rows], metrics[rows]
        starts = self.device.starting_values(far)
        again = self.device.solve(starts, far, far_metrics, self._guide(far)[:, BLACK_INK])
        better = squared_distance(again.lab - far, far_metrics) < _TUNING.retry_gain * misses[rows]
        found.take(rows[better], self.device.at(again.linearised[better]))
        return found


def squared_distance(steps: Array, metrics: Array) -> Array:
    return np.asarray(np.einsum("ni,ni->n", np.einsum("nij,nj->ni", metrics, steps), steps))
