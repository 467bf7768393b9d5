"""Where a B2A table must be right, how much each place counts, and the direct mapping there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.bake.grid_layout import GridLayout
from iccgen.bake.output_encoding import OutputEncoding
from iccgen.bake.ramps import RAMP_LENGTH, Ramps, ramp_colours
from iccgen.bake.samples import Samples, locate
from iccgen.base.jit import in_slices, kernel
from iccgen.base.quad_algebra import (
    complement,
    diagonal,
    extended,
    load_jacobian,
    plus_diagonal,
    pulled_back,
    scaled,
)
from iccgen.base.quads import load, padded, store
from iccgen.base.sampling import spread
from iccgen.base.types import Array
from iccgen.color.device_types import BLACK_INK
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz, scale_black, xyz_to_lab
from iccgen.color.metric import de2000_tensors
from iccgen.devices.device import Device
from iccgen.devices.standard import standard_device
from iccgen.direct.rendering import TableRendering


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for table error, round trips and banding."""

    gamut_weight: float = 2.3
    other_weight: float = 0.05
    """Of a squared ΔE00: at greys and the colours that the table is for; and at nodes and ramps."""
    plate_weight: float = 5.0**2
    """The squared ΔE00 charged for a full-scale miss in a channel, even if the colour is right."""
    edge_share: float = 0.02
    """The share of a table's own colours that lie on their gamut's edges, where it overshoots."""
    greys_per_node: int = 192
    ramps_per_face_node: float = 2.75
    """More samples make the fit steadier, and slower in proportion."""
    easy_share: float = 0.4
    """Of the samples: enough for a table that has no crease to follow."""
    tetrahedral_share: float = 0.7
    """Engines agree on trilinear for Lab tables. XYZ ones are fitted to this blend of the two."""


_TUNING = _Tuning()


def _device_values(device: Device, count: int) -> Array:
    """From all over a device's gamut, with some on its edges. Neighbours follow each other."""
    values = spread(count, device.channels)
    on_edges = values[: int(_TUNING.edge_share * count)]
    is_free = np.arange(len(on_edges))[:, None] % device.channels == np.arange(device.channels)
    on_edges[:] = np.where(is_free, on_edges, on_edges.round())
    if device.colour_space.has_black_ink:
        values[:, BLACK_INK] **= 2  # even black would make most of them dark
    # In this order, the tables that they are looked up in stay in the processor's cache.
    boxes = (values * 7.99).astype(int)
    box_numbers = np.ravel_multi_index(tuple(boxes.T), (8,) * device.channels).astype(np.uint16)
    return device.within_limits(values[np.argsort(box_numbers, kind="stable")])


@kernel
def _code_metrics(
    slopes: Array, free: Array, tensors: Array, weights: Array, metrics: Array, strengths: Array
) -> None:
    """The weighted cost of a miss in the codes, and each channel's ΔE00 per full scale."""
    for row in range(len(metrics)):
        metric = pulled_back(extended(tensors, row), load_jacobian(slopes, row))
        own, is_free = diagonal(metric), load(free, row)
        # A channel at its limit can miss on one side only, so it offsets no other's miss.
        alone = own * complement(is_free) + _TUNING.plate_weight
        metric = plus_diagonal(scaled(metric, is_free), alone)
        for c in range(4):
            store(metrics, 4 * row + c, metric[c] * weights[row])
            strengths[row, c] = np.sqrt(abs(own[c]))


@dataclass(frozen=True, eq=False)
class TableSampler:
    direct: TableRendering
    layout: GridLayout
    encoding: OutputEncoding

    @property
    def _is_creased(self) -> bool:
        """Whether the mapping has a crease at the gamut's surface that runs through the cells.

        Compression leaves none, and on a display's own axes it lies on node planes.
        """
        return not (self.direct.scales_black or self.layout.is_aligned)

    @property
    def _effort(self) -> float:
        return 1.0 if self._is_creased else _TUNING.easy_share

    @property
    def _source(self) -> Device:
        return self.direct.rendering.source.device or standard_device("srgb")

    def _main_colours(self) -> Array:
        """Greys, and what the table is for: the source's colours, or those that stay exact."""
        size, black = self.layout.size, xyz_to_lab(self.direct.black) * [1, 0, 0]
        greys = np.linspace(black, [100, 0, 0], _TUNING.greys_per_node * size)
        count = int(self._effort * 2 * size**3)
        if self.direct.scales_black:
            values = _device_values(self._source, count)
            colours = self.direct.from_source(self._source.to_relative_lab(values))
        else:
            device = self.direct.rendering.device
            linearised = device.linearisation.linearised(_device_values(device, count))
            colours = device.sampled.at(padded(linearised)).lab
        return np.vstack([greys, colours])

    def _ramp_colours(self) -> Array:
        rendering = self.direct.rendering
        count = int(self._effort * _TUNING.ramps_per_face_node * self.layout.size**2)
        if self._is_creased and rendering.device.colour_space.has_black_ink:
            count *= 2  # a separation has more creases to cross: they ripple a sixth less
        lab = ramp_colours(self._source, count)
        if not self.direct.scales_black:  # most colorimetric work has black point compensation
            gamuts = rendering.source, rendering.destination
            blacks = (lab_to_xyz(gamut.black * [1, 0, 0]) for gamut in gamuts)
            compensated = np.arange(len(lab)) // RAMP_LENGTH % 4 > 0
            lab[compensated] = scale_black(lab[compensated], *blacks)
        return self.direct.from_source(lab)

    def _sample(self, lab: Array, weights: Array) -> tuple[Samples, Array, Array, Array]:
        """The samples; the colours that they reproduce; d(Lab)/d(code) there, and its length."""
        device, count = self.direct.rendering.device.sampled, len(lab)
        codes, strengths = np.empty((count, 4), np.float32), np.empty((count, 4), np.float32)
        shown, slopes = np.empty((count, 3), np.float32), np.empty((count, 3, 4), np.float32)
        cells, corners = np.empty(count, np.uint32), np.empty((count, 8), np.float32)
        metrics = np.empty((count, 4, 4), np.float32)
        share = 0.0 if self.layout.pcs == "Lab" else _TUNING.tetrahedral_share

        def work(rows: slice) -> None:
            found = self.direct(lab[rows])
            by_code = self.encoding.by_code(found.slopes, found.linearised, len(device.table) - 1)
            codes[rows], shown[rows] = self.encoding.codes(found.linearised), found.lab
            slopes[rows] = by_code
            free = ((found.linearised > 0) & (found.linearised < device.limits.tops)).astype(float)
            tensors = de2000_tensors(found.lab)
            _code_metrics(by_code, free, tensors, weights[rows], metrics[rows], strengths[rows])
            places = self.layout.places(lab[rows])
            locate(places, self.layout.size, share, cells[rows], corners[rows])

        in_slices(work, count, 8192)

        def true_errors(rows: Array, codes: Array) -> Array:
            values = self.encoding.linearised(codes.astype(float))
            return delta_e_2000(device.at(values).lab, shown[rows])

        return Samples(cells, corners, codes, metrics, true_errors), shown, slopes, strengths

    def sample(self, nodes: Array) -> tuple[Samples, Ramps, Array]:
        """All samples, nodes first; the ramps among them; and each node's channel strengths.

        A strength is a channel's ΔE00 per full scale, or 0 at a node that neither gamut holds.
        """
        along = self._ramp_colours()
        groups = [
            (nodes, _TUNING.other_weight),
            (self._main_colours(), _TUNING.gamut_weight),
            (along, _TUNING.other_weight),
        ]
        weights = np.concatenate([np.full(len(lab), weight) for lab, weight in groups])
        colours = np.concatenate([lab for lab, _ in groups])
        samples, shown, slopes, strengths = self._sample(colours, weights)
        rows = slice(len(weights) - len(along), None)
        ramps = Ramps(rows, shown[rows], slopes[rows], strengths[rows])
        rendering = self.direct.rendering
        used = rendering.destination.contains(nodes) | rendering.source.contains(nodes)
        return samples, ramps, strengths[: len(nodes)] * used[:, None]
