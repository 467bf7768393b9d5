"""Lab to device values, for any device that has only a forward direction."""

import numpy as np

from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.color.metric import de2000_tensors
from iccgen.models.inking import Inking
from iccgen.models.sampled import SampledDevice, Solution
from iccgen.models.separation import black_field
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, Matrix

_GUIDE_SIZES = {3: 21, 4: 29}


class Inverse:
    """Solves each colour from a guide: a coarse Lab table of starting values and wanted black."""

    def __init__(self, device: SampledDevice, inking: Inking | None) -> None:
        self.device = device
        low, high = device.landmarks.lab.min(axis=0) - 1, device.landmarks.lab.max(axis=0) + 1
        size = _GUIDE_SIZES[device.channels]
        nodes = lattice(*np.linspace(low, high, size).T)
        lab = nodes.reshape(-1, 3)
        metrics = de2000_tensors(lab)
        found = device.improve(device.rough_values(lab), lab, metrics, steps=8)
        guide = found.values
        if inking:
            blacks = black_field(device, nodes, found, metrics, inking.black).ravel()
            guide = device.improve(found.values, found.lab, metrics, blacks, steps=8).values
            guide[:, 3] = blacks
        to_unit = Matrix(np.diag(1 / (high - low)), -low / (high - low))
        self._guide = Pipeline((to_unit, Grid(guide.reshape(size, size, size, 4), "linear")))

    def __call__(self, lab: Array, metrics: Array) -> Solution:
        """The nearest reproducible colours, for colours in the gamut or close to it."""
        guide = self._guide(lab)
        return self.device.improve(self.device.within_limits(guide), lab, metrics, guide[:, 3])

    def from_afar(self, lab: Array, metrics: Array) -> Solution:
        """The same for any colours: those that are not reached get a second start."""
        found = self(lab, metrics)
        misses = squared_distance(found.lab - lab, metrics)
        rows = np.flatnonzero(misses > 0.3**2)
        far, far_metrics = lab[rows], metrics[rows]
        starts = self.device.rough_values(far)
        again = self.device.improve(starts, far, far_metrics, self._guide(far)[:, 3])
        better = squared_distance(again.lab - far, far_metrics) < 0.9 * misses[rows]
        found.values[rows[better]] = again.values[better]
        found.lab[rows[better]] = again.lab[better]
        found.slopes[rows[better]] = again.slopes[better]
        return found


def squared_distance(steps: Array, metrics: Array) -> Array:
    return np.asarray(np.einsum("ni,ni->n", np.einsum("nij,nj->ni", metrics, steps), steps))
