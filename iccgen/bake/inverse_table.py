"""B2A tables: the direct mapping is sampled where colours fall, and the nodes fitted to it."""

from dataclasses import dataclass

import numpy as np

from iccgen.bake.creases import CreasePenalty
from iccgen.bake.grid_layout import DISPLAY_TOE, GridLayout, display_layout, lab_layout, wide_layout
from iccgen.bake.node_fit import fit_nodes
from iccgen.bake.output_encoding import OVERHANG, OutputEncoding, display_encoding, linear_encoding
from iccgen.bake.table_samples import TableSampler
from iccgen.base.jit import in_slices
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.direct.rendering import TableRendering
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid

_LARGEST_FITTED = 65
"""Beyond this, cells are so small that plain samples at the nodes are as good."""
_PAST_THE_CLAMP, _PAST_THE_CLAMP_AFTER_MATRIX = 1.5e-4, 6e-4
"""White and black sit this far beyond it, so that no engine's rounding brings ink back. A matrix
rounds more, except close to zero."""
_ROOMY_SHARE = 0.6
"""Of the source's volume. A display with less has too many colours to map far outside its axes."""
_UNALIGNED_TOE = 0.15
"""The toe of a display's output encoding on wide axes. Set by hand, for table error."""


@dataclass(frozen=True, eq=False)
class InverseTable:
    """One intent's table: the direct mapping, where its nodes sit and what they hold."""

    direct: TableRendering
    layout: GridLayout
    encoding: OutputEncoding

    @classmethod
    def plan(cls, direct: TableRendering, size: int, icc_version: int) -> "InverseTable":
        rendering = direct.rendering
        device, gamut, source = rendering.device, rendering.destination, rendering.source
        if not device.is_rgb_display:
            darkest = xyz_to_lab(direct.black)[0] if direct.scales_black else None
            layout = lab_layout(size, gamut, direct.from_source(source.vertices), darkest)
            return cls(direct, layout, linear_encoding(device))
        black = direct.black if direct.scales_black else lab_to_xyz(gamut.black)
        # A display's own axes are best inside its gamut, but coarse far outside it.
        is_roomy = gamut.volume > _ROOMY_SHARE * source.volume
        is_beyond_lab = abs(gamut.vertices[:, 1:]).max() > 127
        if (is_roomy or is_beyond_lab) and icc_version == 4:
            layout = display_layout(size, device, black)
            return cls(direct, layout, display_encoding(device, DISPLAY_TOE))
        layout = wide_layout(size, np.vstack([gamut.vertices, source.vertices]), max(black[1], 0))
        return cls(direct, layout, display_encoding(device, _UNALIGNED_TOE))

    @property
    def node_colours(self) -> Array:
        return self.layout.node_colours().reshape(*[self.layout.size] * 3, 3)

    def _end_points(self) -> dict[int, Array]:
        """The nodes that must be exact, with their device values."""
        device, size = self.direct.rendering.device, self.layout.size
        ends = [(np.array([100.0, 0, 0]), device.white)]
        if self.direct.scales_black:
            ends.append((xyz_to_lab(self.direct.black), device.black))
        places = np.round(self.layout.places(np.array([lab for lab, _ in ends]))).astype(int)
        values = device.limits.clamp(np.array([values for _, values in ends]))
        nodes = dict(zip((places @ [size * size, size, 1]).tolist(), values, strict=True))
        if self.direct.scales_black and self.layout.pcs == "XYZ":
            # Some engines send greys darker than the display's black. They must not turn lighter.
            darker = np.indices(places[1] + 1).reshape(3, -1).T @ [size * size, size, 1]
            nodes |= dict.fromkeys(darker.tolist(), values[1])
        return nodes

    def _pin(self, codes: Array) -> list[int]:
        """Make the end points of these nodes exact, and say which they are."""
        ends, space = self._end_points(), self.direct.rendering.device.colour_space
        values = np.array(list(ends.values()))
        beyond = (values >= 1) * space.is_trichromatic * 1.0 - (values <= 0)
        is_lit = values.any(axis=1, keepdims=True)
        is_rounded = self.layout.is_aligned | (is_lit & (self.layout.pcs == "XYZ"))
        margins = np.where(is_rounded, _PAST_THE_CLAMP_AFTER_MATRIX, _PAST_THE_CLAMP)
        codes[list(ends)] = self.encoding.codes(values) + margins * beyond
        return list(ends)

    def _fitted_nodes(self, nodes: Array) -> Array:
        size, limits = self.layout.size, self.direct.rendering.device.limits
        sampler = TableSampler(self.direct, self.layout, self.encoding)
        samples, ramps, strengths = sampler.sample(nodes)
        creases = CreasePenalty(size, strengths, limits.tops)
        start = samples.codes[: size**3].astype(float)
        pinned = self._pin(start)
        if not self.layout.is_aligned:  # greys lie along nodes, and must not yield to other colours
            pinned += np.flatnonzero(abs(nodes[:, 1:]).max(axis=1) < 1e-6).tolist()
        return fit_nodes(
            start.reshape(size, size, size, 4), samples, ramps, creases, limits, pinned
        )

    def bake(self) -> Pipeline:
        """The table on encoded values, ready for its tag."""
        size, nodes = self.layout.size, self.layout.node_colours()
        if size <= _LARGEST_FITTED:
            codes = self._fitted_nodes(nodes)
        else:
            parts = in_slices(
                lambda r: self.encoding.codes(self.direct(nodes[r]).linearised), size**3, 8192
            )
            codes = np.concatenate(parts)
            self._pin(codes)
        codes = codes.reshape(size, size, size, 4)[..., : self.direct.rendering.device.channels]
        grid = Grid((codes + OVERHANG) / (1 + 2 * OVERHANG))
        return Pipeline((*self.layout.stages, grid, self.encoding.output_curves))
