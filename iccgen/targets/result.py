"""What reading a target's picture returns."""

from dataclasses import dataclass
from pathlib import Path

from iccgen.base.types import Array
from iccgen.charts.chart import Chart


@dataclass(frozen=True, eq=False)
class PatchesResult:
    path: Path | None
    chart: Chart
    """The picture's RGB with the reference's colours, in the target's reading order."""
    corners: Array
    """The centres of the grid's corner patches in pixels, clockwise from the first patch."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_json(self) -> dict[str, object]:
        return {
            "file": self.path and str(self.path),
            "patches": len(self.chart.device),
            "corners": self.corners.round(1).tolist(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }
