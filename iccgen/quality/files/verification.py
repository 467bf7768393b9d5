"""What a verification finds."""

from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from iccgen.base.types import Array
from iccgen.color.statistics import Statistics
from iccgen.quality.check import Check
from iccgen.quality.verdict import Judged, Verdict, worst_verdict

_WORST_SHOWN = 5


@dataclass(frozen=True, eq=False)
class TableError:
    """A table against the direct mapping, at colours between its nodes."""

    title: str
    inputs: Array
    """Lab for a B2A table; device values or signals for the others."""
    lab: Array
    """The colour that each input stands for."""
    errors: Array
    """ΔE00, with the interpolation that LittleCMS uses for such a table."""
    in_gamut: Array
    by_interpolation: dict[str, Statistics]

    @property
    def overall(self) -> Statistics:
        return Statistics.of(self.errors)

    @property
    def inside(self) -> Statistics:
        return Statistics.of(self.errors[self.in_gamut])

    @property
    def outside(self) -> Statistics:
        return Statistics.of(self.errors[~self.in_gamut])

    @property
    def worst(self) -> Array:
        """Indices of the largest errors, largest first."""
        return np.argsort(-self.errors, kind="stable")[:_WORST_SHOWN]

    def to_json(self) -> dict[str, object]:
        worst = [
            {
                "input": self.inputs[i].round(4).tolist(),
                "lab": self.lab[i].round(2).tolist(),
                "delta_e": round(float(self.errors[i]), 4),
                "in_gamut": bool(self.in_gamut[i]),
            }
            for i in self.worst
        ]
        parts = {"in_gamut": self.inside, "out_of_gamut": self.outside} | self.by_interpolation
        return asdict(self.overall) | {k: asdict(v) for k, v in parts.items()} | {"worst": worst}


@dataclass(frozen=True)
class Verification(Judged):
    """Tables are keyed by tag, or by format for a LUT file."""

    tables: dict[str, TableError] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()
    skipped: tuple[str, ...] = ()
    """The names of checks that do not apply, since another release wrote the file."""

    @property
    def flaws(self) -> tuple[Check, ...]:
        return tuple(check for check in self.checks if check.verdict == "usable")

    @property
    def verdict(self) -> Verdict:
        return worst_verdict(self.checks)

    def __add__(self, other: "Verification") -> "Verification":
        tables, checks = self.tables | other.tables, self.checks + other.checks
        return Verification(tables, checks, self.skipped + other.skipped)

    def skipping(self, names: Collection[str]) -> "Verification":
        kept = tuple(check for check in self.checks if check.name not in names)
        return Verification(self.tables, kept, (*self.skipped, *names))

    def renamed(self, file: str) -> "Verification":
        """With the checks marked as those of a second file."""
        checks = (
            check
            if check.name.startswith(file)
            else replace(check, name=f"{file}_{check.name}", text=f"{file}: {check.text}")
            for check in self.checks
        )
        return replace(self, checks=tuple(checks))

    def to_json(self) -> dict[str, object]:
        return {
            "passed": self.passed,
            "verdict": self.verdict,
            "skipped": list(self.skipped),
            "lut_error": {name: table.to_json() for name, table in self.tables.items()},
            "checks": {check.name: check.to_json() for check in self.checks},
        }
