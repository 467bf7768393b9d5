"""A device sampled into a dense table, and inverted there."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from iccgen.base.jit import in_slices, kernel
from iccgen.base.lazy import locked_cached_property
from iccgen.base.sampling import lattice, unit_lattice
from iccgen.base.types import Array, Transform
from iccgen.color.device_types import BLACK_INK, ColourSpace
from iccgen.devices.fit.table import CubicTable
from iccgen.devices.inks.limits import InkLimits
from iccgen.devices.inverse.conditioning import fold_penalties, without_ripples
from iccgen.devices.inverse.solver import evaluate, solve
from iccgen.devices.linearisation import UNCHANGED, Linearisation

# Twice the cells of a default A2B table, so that the same samples serve to fit it.
TABLE_SIZES = {3: 65, 4: 33}
_COARSE_STRIDE = {3: 8, 4: 4}
_SOUND_PENALTY = 0.3
"""In ΔE: a sample with a smaller fold penalty may serve as a start."""

BLACK_PULL = 0.5
"""The squared colour difference that a full-scale miss of the wanted black is worth."""


def sample_forward(
    forward: Transform, channels: int, size: int, linearisation: Linearisation = UNCHANGED
) -> Array:
    """Lab on a lattice of linearised values, shaped (size, ..., size, 3)."""
    if isinstance(forward, CubicTable) and forward.linearisation is linearisation:
        return forward.on_lattice(size).astype(np.float32)
    axes = linearisation.axes(size, channels).T
    plane = lattice(*axes[1:]).reshape(-1, channels - 1)
    table = np.empty((size, len(plane), 3), dtype=np.float32)

    def fill(planes: slice) -> None:
        first = np.repeat(axes[0, planes], len(plane))
        rows = np.column_stack([first, np.tile(plane, (len(first) // len(plane), 1))])
        table[planes] = forward(rows).reshape(-1, len(plane), 3)

    in_slices(fill, size, max(1, 16384 // len(plane)))
    return table.reshape(*[size] * channels, 3)


@dataclass(frozen=True, eq=False)
class Solution:
    """Linearised values, four to a row, with their colours and the Jacobian of Lab there."""

    linearised: Array
    lab: Array
    slopes: Array
    linearisation: Linearisation
    channels: int

    @locked_cached_property
    def values(self) -> Array:
        """The device values, without the padding."""
        return self.linearisation.device_values(self.linearised)[:, : self.channels]

    def take(self, rows: Array, other: "Solution") -> None:
        """Replace these rows, before `values` is first read."""
        self.linearised[rows], self.lab[rows], self.slopes[rows] = (
            other.linearised,
            other.lab,
            other.slopes,
        )


@kernel
def _closest(candidates: Array, lab: Array, indices: Array) -> None:
    """`candidates` has a row each for L*, a* and b*. All are float32."""
    for row in range(len(lab)):
        lightness, a, b = lab[row, 0], lab[row, 1], lab[row, 2]
        least: Any = 2**63 - 1
        for i in range(candidates.shape[1]):
            dl, da, db = candidates[0, i] - lightness, candidates[1, i] - a, candidates[2, i] - b
            # Positive floats order as their bits do, and an integer minimum vectorises.
            bits = np.float32(dl * dl + da * da + db * db).view(np.int32)
            least = min(least, np.int64(bits) << 32 | i)
        indices[row] = least & 0xFFFFFFFF


class SampledDevice:
    """The solver's view of a device with three or four channels. It works in linearised values."""

    def __init__(
        self,
        forward: Transform,
        space: ColourSpace,
        limits: InkLimits,
        linearisation: Linearisation,
    ) -> None:
        self.space, self.limits = space, limits
        self.channels = channels = space.channels
        self.linearisation, size = linearisation, TABLE_SIZES[channels]
        self.table = sample_forward(forward, channels, size, linearisation)
        """The device as it is."""
        self._table = np.zeros((size, size, size, size ** (channels - 3), 4), np.float32)
        if space.is_trichromatic:
            smooth = without_ripples(self.table, space.white_node)
            self._table[..., 0, :3], self._table[..., 0, 3] = smooth, fold_penalties(smooth)
        else:
            self._table[..., :3] = self.table
        coarse = (size - 1) // _COARSE_STRIDE[channels] + 1
        values = limits.clamp(unit_lattice(coarse, channels).reshape(-1, channels))
        self.coarse_samples = self.at(values)
        """A coarse sample of the whole gamut."""
        stride = _COARSE_STRIDE[channels]
        sound = self._table[::stride, ::stride, ::stride, ::stride, 3].ravel() < _SOUND_PENALTY
        self._starts = self.at(values[sound])

    def at(self, values: Array) -> Solution:
        """The colour and Jacobian at rows of four linearised values."""
        lab, slopes = np.empty((len(values), 3)), np.empty((len(values), 3, 4))
        evaluate(self._table, values, lab, slopes)
        return Solution(values, lab, slopes, self.linearisation, self.channels)

    def starting_values(self, lab: Array) -> Array:
        """The nearest coarse sample to each colour, where the device is not flat or folded."""
        indices = np.zeros(len(lab), dtype=np.int64)
        candidates, colours = (
            np.array(c, np.float32, order="C") for c in (self._starts.lab.T, lab)
        )
        in_slices(lambda rows: _closest(candidates, colours[rows], indices[rows]), len(lab))
        return np.asarray(self._starts.linearised[indices])

    def solve(
        self,
        start: Array,
        lab: Array,
        metrics: Array,
        blacks: Array | None = None,
        *,
        black_pull: Array | float = BLACK_PULL,
        steps: int = 24,
        pull: Array | float = 0.0,
    ) -> Solution:
        """From `start`, the allowed values whose colour is nearest to `lab` under `metrics`.

        Every channel is drawn to its start by `pull`, and black to `blacks` by `black_pull` more.
        """
        values, wanted = start.copy(), start.copy()
        if blacks is not None:
            wanted[:, BLACK_INK] = blacks
        pulls = np.zeros_like(start)
        pulls[:] = np.reshape(pull, (-1, 1))
        pulls[:, BLACK_INK] += black_pull

        reached, slopes = np.empty((len(values), 3)), np.empty((len(values), 3, 4))
        table, tops, most = self._table, self.limits.tops, self.limits.total

        def work(rows: slice) -> None:
            problem = lab[rows], metrics[rows], wanted[rows], pulls[rows], steps
            solve(table, tops, most, *problem, values[rows], reached[rows], slopes[rows])

        in_slices(work, len(lab), 8192)
        return Solution(values, reached, slopes, self.linearisation, self.channels)
