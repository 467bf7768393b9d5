"""Where a B2A table must be right, how much each place counts, and the direct mapping there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.bake.grid_layout import GridLayout, touched_cells
from iccgen.bake.output_encoding import OutputEncoding
from iccgen.bake.ramps import RAMP_LENGTH, Ramps, ramp_colours
from iccgen.bake.samples import Samples, locate
from iccgen.base.jit import in_slices, kernel
from iccgen.base.quad_algebra import (
    complement,
    diagonal,
    extended,
    plus_diagonal,
    pulled_back,
    scaled,
)
from iccgen.base.quads import load, store
from iccgen.base.sampling import spread, spread_to_edges
from iccgen.base.types import Array
from iccgen.color.device_types import BLACK_INK
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz, scale_black, xyz_to_lab
from iccgen.color.metric import de2000_tensors
from iccgen.devices.device import Device
from iccgen.devices.standard import standard_device
from iccgen.direct.rendering import TableRendering


class _Weights(NamedTuple):
    """Of a squared ΔE00 at a node, of one on a ramp, and of a ramp's squared bend."""

    node: float
    ramp: float
    bend: float


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for table error, round trips and banding."""

    perceptual: _Weights = _Weights(0.05, 0.5, 0.5)
    colorimetric: _Weights = _Weights(0.05, 0.1, 0.32)
    colorimetric_cmyk: _Weights = _Weights(0.25, 0.05, 0.35)
    """Separations overshoot most, so their nodes are held most firmly."""
    aligned_perceptual: _Weights = _Weights(0.05, 0.5, 0.1)
    aligned_colorimetric: _Weights = _Weights(0.05, 0.1, 0.1)
    """On a display's own axes, where little overshoots."""
    cell_weight: float = 0.08
    grey_weight: float = 3.0
    gamut_weight: float = 1.5
    surface_weight: float = 0.5
    """Of a sample inside a cell, on the grey axis, in the gamut, and at the gamut's surface."""
    plate_weight: float = 8.0**2
    """The squared ΔE00 charged for a full-scale miss in a channel, even if the colour is right."""
    clipped_weight: float = 0.1
    clipped_falloff: float = 4.0
    """A clipped colour's weight falls to the first share, as 1 / (1 + falloff · ΔE76²)."""
    clip_tolerance: float = 0.2
    """The bound on a clipped colour's error grows by this share of itself per ΔE00 of clipping."""
    greys_per_node: int = 16
    ramps_per_face_node: float = 2.75
    """More samples make the fit steadier, and slower in proportion."""
    surface_overhang: float = 0.7
    """Device values are drawn from this far outside 0..1, which clamps most onto the surface."""
    shell: float = 2.5
    """In L*, a* and b*: how far around the gamut's surface a colorimetric table is sampled."""
    tetrahedral_share: float = 0.7
    """Engines agree on trilinear for Lab tables. XYZ ones are fitted to this blend of the two."""


_TUNING = _Tuning()

# Four of a cell's eight Gauss points: enough to integrate each axis's curvature exactly.
_CELL_POINTS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]) / np.sqrt(12)


def _device_colours(device: Device, count: int, overhang: float) -> Array:
    """Colours from all over a device's gamut. With `overhang`, many are on its faces and edges."""
    values = spread_to_edges(count, device.channels, overhang)
    if device.colour_space.has_black_ink:
        values[:, BLACK_INK] **= 2  # even black would make most of them dark
    linearised = device.linearisation.linearised(values)
    return device.sampled.at(device.limits.clamp(linearised)).lab


@kernel
def _code_metrics(
    slopes: Array, free: Array, tensors: Array, weights: Array, metrics: Array, strengths: Array
) -> None:
    """The weighted cost of a miss in the codes, and each channel's ΔE00 per full scale."""
    for row in range(len(metrics)):
        first, second = load(slopes, 3 * row), load(slopes, 3 * row + 1)
        jacobian = first, second, load(slopes, 3 * row + 2), first * 0
        metric = pulled_back(extended(tensors, row), jacobian)
        own, is_free = diagonal(metric), load(free, row)
        # A channel at its limit can miss on one side only, so it offsets no other's miss.
        alone = own * complement(is_free) + _TUNING.plate_weight
        metric = plus_diagonal(scaled(metric, is_free), alone)
        for c in range(4):
            store(metrics, 4 * row + c, metric[c] * weights[row])
            strengths[row, c] = np.sqrt(abs(own[c]))


@dataclass(frozen=True, eq=False)
class TableSampler:
    """`effort` scales the number of samples."""

    direct: TableRendering
    layout: GridLayout
    encoding: OutputEncoding
    effort: float

    def _weighted_colours(self, used: Array) -> list[tuple[Array, float]]:
        """Where, besides at the nodes and along the ramps, the table should be right."""
        layout, rendering = self.layout, self.direct.rendering
        cells = np.argwhere(touched_cells(used.reshape([layout.size] * 3)))
        flips = 1 - 2 * (cells.sum(axis=1) % 2)[:, None, None]
        points = (cells[:, None] + 0.5 + flips * _CELL_POINTS).reshape(-1, 3)
        black = xyz_to_lab(self.direct.black) * [1, 0, 0]
        greys = np.linspace(black, [100, 0, 0], _TUNING.greys_per_node * layout.size)
        groups = [(layout.colours(points), _TUNING.cell_weight), (greys, _TUNING.grey_weight)]
        if not self.direct.scales_black:
            count = int(self.effort * layout.size**3)
            inside = _device_colours(rendering.device, 2 * count, overhang=0.0)
            groups.append((inside, _TUNING.gamut_weight))
            surface = _device_colours(rendering.device, count // 8, _TUNING.surface_overhang)
            nudges = _TUNING.shell * (2 * spread(len(surface), 3)[::-1] - 1)
            groups += [(lab, _TUNING.surface_weight) for lab in (surface, surface + nudges)]
        return groups

    def _ramp_colours(self) -> Array:
        rendering, effort = self.direct.rendering, self.effort
        source = rendering.source.device or standard_device("srgb")
        if rendering.device.colour_space.has_black_ink and not self.direct.scales_black:
            effort *= 2  # a separation has more creases to cross
        lab = ramp_colours(source, int(effort * _TUNING.ramps_per_face_node * self.layout.size**2))
        if not self.direct.scales_black:  # most colorimetric work has black point compensation
            blacks = (
                lab_to_xyz(g.black * [1, 0, 0]) for g in (rendering.source, rendering.destination)
            )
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
            found, weight = self.direct(lab[rows]), weights[rows]
            if not self.direct.scales_black:  # a printable colour matters more than a clipped one
                moved = found.lab - lab[rows]
                falloff = 1 + _TUNING.clipped_falloff * np.einsum("ni,ni->n", moved, moved)
                weight = weight * (_TUNING.clipped_weight + (1 - _TUNING.clipped_weight) / falloff)
            by_code = self.encoding.by_code(found.slopes, found.linearised, len(device.table) - 1)
            codes[rows], shown[rows] = self.encoding.codes(found.linearised), found.lab
            slopes[rows] = by_code
            free = ((found.linearised > 0) & (found.linearised < device.limits.tops)).astype(float)
            tensors = de2000_tensors(found.lab)
            _code_metrics(by_code, free, tensors, weight, metrics[rows], strengths[rows])
            locate(
                self.layout.places(lab[rows]), self.layout.size, share, cells[rows], corners[rows]
            )

        in_slices(work, count, 8192)

        def true_errors(rows: Array, codes: Array) -> Array:
            errors = delta_e_2000(
                device.at(self.encoding.linearised(codes.astype(float))).lab, shown[rows]
            )
            if not self.direct.scales_black:
                errors /= 1 + _TUNING.clip_tolerance * delta_e_2000(lab[rows], shown[rows])
            return errors

        return Samples(cells, corners, codes, metrics, true_errors), shown, slopes, strengths

    @property
    def _weights(self) -> _Weights:
        if self.direct.scales_black:
            return _TUNING.aligned_perceptual if self.layout.is_aligned else _TUNING.perceptual
        if self.layout.is_aligned:
            return _TUNING.aligned_colorimetric
        is_cmyk = self.direct.rendering.device.colour_space.has_black_ink
        return _TUNING.colorimetric_cmyk if is_cmyk else _TUNING.colorimetric

    def sample(self, nodes: Array) -> tuple[Samples, Ramps, Array]:
        """All samples, nodes first; the ramps among them; and each node's channel strengths.

        A strength is a channel's ΔE00 per full scale, or 0 at a node that neither gamut holds.
        """
        along, worth, rendering = self._ramp_colours(), self._weights, self.direct.rendering
        used = rendering.destination.contains(nodes) | rendering.source.contains(nodes)
        groups = [(nodes, worth.node), *self._weighted_colours(used), (along, worth.ramp)]
        weights = np.concatenate([np.full(len(lab), weight) for lab, weight in groups])
        colours = np.concatenate([lab for lab, _ in groups])
        samples, shown, slopes, strengths = self._sample(colours, weights)
        rows = slice(len(weights) - len(along), None)
        ramps = Ramps(rows, shown[rows], slopes[rows], strengths[rows], worth.bend)
        return samples, ramps, strengths[: len(nodes)] * used[:, None]
