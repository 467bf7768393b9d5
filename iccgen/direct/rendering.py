"""The direct mapping, from a colour all the way to device values, with no table."""

import numpy as np

from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array, Intent
from iccgen.color.lab import lab_to_xyz, scale_black
from iccgen.devices.inverse.sampled import Solution
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.base import Mapping
from iccgen.mapping.methods import intent_mapping


class Rendering:
    """One rendering intent: its gamut mapping, then the inverse of the destination's device."""

    def __init__(self, spec: str, source: Gamut, destination: Gamut, intent: Intent) -> None:
        assert destination.device
        self.source, self.destination, self.intent = source, destination, intent
        self.device, self._spec = destination.device, spec

    @locked_cached_property
    def _mapping(self) -> Mapping:
        """Made on first use, so that one table is baked while another's mapping is optimised."""
        return intent_mapping(self._spec, self.source, self.destination, self.intent)

    def __call__(self, lab: Array) -> Solution:
        return self._mapping.reproduce(lab)


class TableRendering:
    """A rendering as a B2A table sees it: its input is the PCS, whose black is not the source's."""

    def __init__(self, rendering: Rendering, pcs_black: Array) -> None:
        self.rendering = rendering
        self.scales_black = rendering.intent != "relative"
        self.black = pcs_black if self.scales_black else np.zeros(3)
        self._source_black = lab_to_xyz(rendering.source.black * [1, 0, 0])

    def from_source(self, lab: Array) -> Array:
        """Source colours as an engine hands them to the table."""
        return scale_black(lab, self._source_black, self.black) if self.scales_black else lab

    def __call__(self, pcs: Array) -> Solution:
        if self.scales_black:
            pcs = scale_black(pcs, self.black, self._source_black)
        return self.rendering(pcs)
