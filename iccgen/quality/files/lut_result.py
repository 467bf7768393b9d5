"""What working on LUTs returns."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from iccgen.base.events import Caution, Note
from iccgen.base.types import Array
from iccgen.quality.files.limits import LUT_MEAN
from iccgen.quality.verdict import Judged, Verdict

_EXACT = 1e-5


@dataclass(frozen=True)
class SignalError:
    """The largest of each colour's channels, as a share of full scale; above that, of itself."""

    mean: float
    p95: float
    max: float

    @classmethod
    def of(cls, errors: Array) -> "SignalError":
        figures = errors.mean(), np.percentile(errors, 95), errors.max()
        return cls(*(float(f"{figure:.3g}") for figure in figures))


@dataclass(frozen=True, eq=False)
class LutResult(Judged):
    """A LUT that was written, and what reading it back shows."""

    path: Path | None
    format: str
    stages: str
    """What it holds, in words."""
    error: SignalError
    """From the LUTs that it was made of. For an inverse, the miss of the colours that they give."""
    true_share: float | None = None
    """Of an inverse: the share of all colours for which it finds an input."""
    recovered_share: float | None = None
    """And the share of the inputs that it brings back."""
    notes: tuple[Note, ...] = ()
    warnings: tuple[Caution, ...] = ()
    data: bytes = field(default=b"", repr=False)

    @property
    def is_exact(self) -> bool:
        return self.error.max < _EXACT

    @property
    def verdict(self) -> Verdict:
        return LUT_MEAN.check("mean", self.error.mean, "the mean error").verdict

    def to_json(self) -> dict[str, object]:
        shares = {"true_share": self.true_share, "recovered_share": self.recovered_share}
        return {
            "file": self.path and str(self.path),
            "format": self.format,
            "stages": self.stages,
            "passed": self.passed,
            "verdict": self.verdict,
            "exact": self.is_exact,
            "error": asdict(self.error),
            **(shares if self.true_share is not None else {}),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }
