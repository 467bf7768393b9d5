"""The part of a LUT that acts on each channel alone, ahead of the rest: its range and shaper."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.sampling import spread_to_edges
from iccgen.base.types import Array
from iccgen.luts.lut import curve_rows
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curves, Grid, Stage, is_scaling, range_of


def inverse_levels(samples: Array, wanted: Array) -> Array:
    """Where in 0..1 a sampled curve gives these values.

    A level stretch at an end yields its inner edge, so that the inverse has no jump there.
    """
    places = np.linspace(0, 1, len(samples))
    if samples[0] > samples[-1]:
        places, samples = places[::-1], samples[::-1]
    levels, first, counts = np.unique(np.maximum.accumulate(samples), True, return_counts=True)
    starts, ends = places[first], places[first + counts - 1]
    middles = (starts + ends) / 2
    middles[0], middles[-1] = ends[0], starts[-1]
    return np.asarray(np.interp(wanted, levels, middles))


@dataclass(frozen=True, eq=False)
class Prelut:
    low: Array
    high: Array
    """The inputs that the first table starts and ends at."""
    shaper: Array | None
    """The rows of a 1D table, if that is the last stage or a grid follows it."""
    rest: tuple[Stage, ...]

    @classmethod
    def of(cls, pipeline: Pipeline) -> "Prelut":
        first, *others = stages = pipeline.stages
        low, high, shaper = np.zeros(3), np.ones(3), None
        if is_scaling(first) and others and isinstance(others[0], Curves | Grid):
            low, high = range_of(first)
            stages = stages[1:]
        if isinstance(stages[0], Curves) and (len(stages) == 1 or isinstance(stages[1], Grid)):
            shaper, stages = curve_rows(stages[0]), stages[1:]
        return cls(low, high, shaper, stages)

    @property
    def has_range(self) -> bool:
        return bool(self.low.any() or (self.high != 1).any())

    def inputs(self, shares: Array) -> Array:
        """The inputs that lie these shares of the way through the range."""
        return np.asarray(self.low + shares * (self.high - self.low))

    def probes(self, count: int) -> Array:
        """Inputs on no grid: half even over the range, and half even after the shaper."""
        shares = spread_to_edges(count, 3, 0.01)
        if self.shaper is not None and self.rest:
            for channel, samples in enumerate(self.shaper.T):
                shares[::2, channel] = inverse_levels(samples, shares[::2, channel])
        return self.inputs(shares)
