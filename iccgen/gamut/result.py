"""What measuring a gamut returns."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import lab_to_lch
from iccgen.gamut.compare import Comparison
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import cusps


@dataclass(frozen=True, eq=False)
class NamedGamut:
    name: str
    method: str
    gamut: Gamut
    notes: tuple[str, ...] = ()
    """What was assumed."""
    warnings: tuple[str, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        """Cusps are L*, C* and hue, at every tenth degree that the gamut has."""
        gamut, found = self.gamut, cusps(self.gamut, 36)
        found = np.column_stack([lab_to_lch(found)[:, :2], np.arange(0, 360, 10)])
        return {
            "name": self.name,
            "method": self.method,
            "volume": gamut.volume,
            "white": gamut.white.round(4).tolist(),
            "black": gamut.black.round(4).tolist(),
            "triangles": len(gamut.triangles),
            "cusps": found[found[:, 1] > 0.01].round(4).tolist(),
        }


@dataclass(frozen=True, eq=False)
class Outline:
    constant: str
    """lightness or hue."""
    value: float
    paths: list[Array]
    """Runs of Lab points."""


@dataclass(frozen=True, eq=False)
class GamutResult:
    """`other` is the reference of the comparison."""

    first: NamedGamut
    other: NamedGamut | None = None
    comparison: Comparison | None = None
    outlines: tuple[Outline, ...] = ()

    @property
    def gamuts(self) -> list[NamedGamut]:
        return [self.first, self.other] if self.other else [self.first]

    def as_dict(self) -> dict[str, Any]:
        result = self.first.as_dict()
        if self.other and self.comparison:
            result |= asdict(self.comparison) | {"other": self.other.as_dict()}
        if self.outlines:
            result["outlines"] = [
                {line.constant: line.value, "paths": [run.round(4).tolist() for run in line.paths]}
                for line in self.outlines
            ]
        return result | {"warnings": [text for named in self.gamuts for text in named.warnings]}
