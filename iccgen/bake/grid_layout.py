"""Where the nodes of a B2A table sit in colour space, and the stages that put them there."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.device import Device
from iccgen.devices.primaries import display_primaries
from iccgen.gamut.mesh import Gamut
from iccgen.icc.encoding import LAB_OFFSET, LAB_RANGE, XYZ_RANGE
from iccgen.pipeline.stages import IDENTITY, Curves, Matrix, ParametricCurve, SampledCurve, Stage

CURVE_POINTS = np.linspace(0, 1, 16 * 255 + 1)
"""Curves are sampled here: a* = 0, the v4 black and the ends of every range are among them."""

_GREY_POINT = 16 * 128
NO_CURVES = Curves((IDENTITY,) * 3)

_LIGHT_ORIGIN, _LIGHT_SPAN = -0.75, 2.55  # of a display's own primaries: room for Rec. 2020
_WIDE_SPAN = 1.25  # of wide primaries: room above white
_SHIFT_GAIN = 0.625
"""Of the curves that stand in for a matrix's offset. It leaves them room to add it."""
DISPLAY_TOE = 0.01
"""The share of white's light below which a display's axes turn from a cube root to a line."""


class _Tuning(NamedTuple):
    """Set by hand on the bench charts, for table error. Densities of nodes are 1 in the gamut."""

    colorimetric_source_density: float = 0.4
    perceptual_source_density: float = 0.8
    """Where the source has colours and the device has none."""
    least_density: float = 0.15
    margin: float = 12.0
    """In L*, a* or b*: the distance beyond a gamut over which its density fades."""
    grey_focus: float = 0.03
    """Density along a* is divided by √(1 + grey_focus · |a*|), and likewise along b*."""
    small_gamut: float = 8e5
    most_shrinkage: float = 6.0
    """A gamut n times smaller than this, in cubic ΔE76, gets n^1.5 times the focus. n is capped."""
    knee: float = 0.04
    """In light beyond a display's black and white: where nodes turn from even to logarithmic."""


_TUNING = _Tuning()


@dataclass(frozen=True, eq=False)
class GridLayout:
    """The PCS goes through `matrix` and `offset` to 0..1, then through a curve per grid axis."""

    pcs: str
    size: int
    matrix: Array
    offset: Array
    curves: tuple[Array, ...]
    """Samples at CURVE_POINTS, in node numbers."""

    @property
    def is_aligned(self) -> bool:
        """Whether a display's gamut has its faces on node planes."""
        return self.pcs == "XYZ" and bool(self.offset.any())

    @property
    def stages(self) -> tuple[Stage, ...]:
        """From the encoded PCS to the grid's inputs."""
        samples = [curve / (self.size - 1) for curve in self.curves]
        if self.pcs == "Lab":
            # Source profiles miss white by a rounding error or two, which must not become ink.
            samples[0][-2] = 1.0
            for axis in samples[1:]:
                axis[_GREY_POINT - 1 : _GREY_POINT + 2] = axis[_GREY_POINT]
        curves = Curves(tuple(map(SampledCurve, samples)))
        if self.pcs == "Lab":
            return (curves,)
        if not self.is_aligned:
            return NO_CURVES, Matrix(self.matrix * XYZ_RANGE, np.zeros(3)), curves
        # Some engines halve a matrix's offset, so the curves before it add the same.
        matrix = self.matrix * XYZ_RANGE / _SHIFT_GAIN
        shifts = np.round(np.linalg.solve(matrix, self.offset) * 65536) / 65536
        # The matrix makes up for that rounding, which would move black off its node.
        matrix += np.outer(self.offset - matrix @ shifts, shifts / (shifts @ shifts))
        lines = (ParametricCurve(1, _SHIFT_GAIN, b, c=_SHIFT_GAIN, f=b) for b in shifts)
        return Curves(tuple(lines)), Matrix(matrix, np.zeros(3)), curves

    def places(self, lab: Array) -> Array:
        """Colours as fractional node numbers."""
        unit = (lab if self.pcs == "Lab" else lab_to_xyz(lab)) @ self.matrix.T + self.offset
        scaled = np.clip(unit, 0, 1) * (len(CURVE_POINTS) - 1)
        index = np.minimum(scaled.astype(int), len(CURVE_POINTS) - 2)
        axes = zip(self.curves, index.T, (scaled - index).T, strict=True)
        return np.column_stack([c[i] + t * (c[i + 1] - c[i]) for c, i, t in axes])

    def colours(self, places: Array) -> Array:
        """The inverse of `places`."""
        axes = zip(self.curves, places.T, strict=True)
        unit = np.column_stack([np.interp(place, curve, CURVE_POINTS) for curve, place in axes])
        pcs = (unit - self.offset) @ np.linalg.inv(self.matrix).T
        return pcs if self.pcs == "Lab" else xyz_to_lab(pcs)

    def node_colours(self) -> Array:
        return self.colours(unit_lattice(self.size, 3).reshape(-1, 3) * (self.size - 1))


def _nodes_by_density(density: Array, cells: int) -> Array:
    """Indices of cells + 1 samples that split `density` evenly, first and last included."""
    mass = np.concatenate([[0], np.cumsum(density[1:])])
    spare = len(density) - 1 - cells
    steps = np.interp(np.linspace(0, mass[-1], cells + 1), mass, np.linspace(0, spare, len(mass)))
    return np.round(steps).astype(int) + np.arange(cells + 1)


def _nodes_through(density: Array, cells: int, point: int) -> Array:
    """Likewise, with a node on this sample, unless that is very close to the first."""
    share = cells * density[:point].sum() / density.sum()
    if share < 1 / 3:
        return _nodes_by_density(density, cells)
    below = int(np.clip(round(share), 1, cells - 1))
    upper = point + _nodes_by_density(density[point:], cells - below)
    return np.concatenate([_nodes_by_density(density[: point + 1], below), upper[1:]])


def lab_layout(size: int, gamut: Gamut, source: Array, darkest: float | None) -> GridLayout:
    """Nodes crowd within the gamut, then within the source's colours, and least elsewhere.

    There are more near grey, where ΔE00 is keenest. White, black and the grey axis lie on nodes.
    A perceptual table starts at L* `darkest`.
    """
    if darkest is None:
        first, shadows, source_density = 0, gamut.black[0], _TUNING.colorimetric_source_density
        # In a small gamut's shadows, a few units of chroma take the whole range of an ink.
        shrinkage = np.clip(_TUNING.small_gamut / max(gamut.volume, 1), 1, _TUNING.most_shrinkage)
        focus = _TUNING.grey_focus * shrinkage**1.5
    else:
        first = round(darkest / 100 * (len(CURVE_POINTS) - 1))
        shadows, source_density = darkest, _TUNING.perceptual_source_density
        focus = _TUNING.grey_focus
    regions = (gamut.vertices, 1.0), (source, source_density)
    curves = []
    for axis in range(3):
        values = LAB_OFFSET[axis] + LAB_RANGE[axis] * CURVE_POINTS
        density = np.full(len(values), _TUNING.least_density)
        for cloud, wanted in regions:
            beyond = np.maximum(cloud[:, axis].min() - values, values - cloud[:, axis].max())
            density = np.maximum(density, wanted * np.clip(1 - beyond / _TUNING.margin, 0, 1))
        if axis == 0:
            black = int(np.clip(shadows / 100 * (len(values) - 1), first, len(values) // 2))
            nodes = first + _nodes_through(density[first:], size - 1, black - first)
        else:
            density /= np.sqrt(1 + focus * abs(values))
            nodes = _nodes_through(density, size - 1, _GREY_POINT)
        curves.append(np.interp(np.arange(len(values)), nodes, np.arange(size)))
    return GridLayout("Lab", size, np.diag(1 / LAB_RANGE), -LAB_OFFSET / LAB_RANGE, tuple(curves))


def encode_light(light: Array, toe: float) -> Array:
    """0..1 to 0..1 by a cube root that straightens out below about `toe`."""
    return np.asarray((np.cbrt(light + toe) - np.cbrt(toe)) / (np.cbrt(1 + toe) - np.cbrt(toe)))


def display_layout(size: int, display: Device, black_xyz: Array) -> GridLayout:
    """Axes along the display's own primaries, so that its gamut's faces lie on node planes."""
    below, above = max(1, size // 4), max(1, size // 8)
    within = size - 1 - below - above
    light = _LIGHT_ORIGIN + _LIGHT_SPAN * CURVE_POINTS

    def tail(excess: Array) -> Array:
        stretched = np.log1p(np.maximum(excess, 0) / _TUNING.knee)
        return np.asarray(stretched / stretched.max())

    curve = below * (1 - tail(-light))
    curve += above * tail(light - 1)
    curve += within * encode_light(np.clip(light, 0, 1), DISPLAY_TOE)
    matrix = np.linalg.inv(display_primaries(display, black_xyz)) / _LIGHT_SPAN
    offset = -matrix @ black_xyz - _LIGHT_ORIGIN / _LIGHT_SPAN
    return GridLayout("XYZ", size, matrix, offset, (curve,) * 3)


def wide_layout(size: int, colours: Array, black: float) -> GridLayout:
    """Axes along the narrowest wide primaries that hold these colours, with greys on the diagonal.

    It needs no offset, which version 2 lacks. The grey of luminance `black` lies on a node.
    """
    xyz = lab_to_xyz(colours)
    choices = [STANDARD_SPACES[name].matrix_d50 for name in ("rec2020", "prophoto")]
    holding = (m for m in choices if np.linalg.solve(m, xyz.T).min() > -0.01)
    matrix = np.linalg.inv(next(holding, np.diag(D50))) / _WIDE_SPAN
    below = int(black > _WIDE_SPAN * CURVE_POINTS[1])
    light = (_WIDE_SPAN * CURVE_POINTS - below * black) / (1 - below * black)
    within = size - 2 - below
    curve = below + within * encode_light(np.clip(light, 0, 1), DISPLAY_TOE)
    # Black falls between two samples of the curve, so the curve must not bend there.
    curve += np.minimum(light, 0) * within * encode_light(np.array(1e-6), DISPLAY_TOE) / 1e-6
    curve[0] = 0
    curve += np.maximum(light - 1, 0) / (light[-1] - 1)
    return GridLayout("XYZ", size, matrix, np.zeros(3), (np.maximum(curve, 0),) * 3)
