"""What a verification finds."""

from dataclasses import asdict, dataclass, field, replace

import numpy as np

from iccgen.base.types import Array

_WORST_SHOWN = 5


@dataclass(frozen=True)
class Statistics:
    """Of a set of colour differences, in ΔE00."""

    mean: float
    p95: float
    max: float
    count: int

    @classmethod
    def of(cls, errors: Array) -> "Statistics":
        if not len(errors):
            return cls(0.0, 0.0, 0.0, 0)
        figures = errors.mean(), np.percentile(errors, 95), errors.max()
        mean, p95, most = (round(float(figure), 4) for figure in figures)
        return cls(mean, p95, most, len(errors))

    def __str__(self) -> str:
        return f"mean {self.mean:.3f}, p95 {self.p95:.3f}, max {self.max:.2f}"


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
class Check:
    """One figure held to the most that it may be."""

    name: str
    value: float
    limit: float
    text: str
    """The finding in words."""

    @property
    def passed(self) -> bool:
        return bool(self.value <= self.limit)

    def to_json(self) -> dict[str, object]:
        figures = {"value": round(float(self.value), 4), "limit": round(float(self.limit), 4)}
        return {"passed": self.passed, **figures, "text": self.text}


@dataclass(frozen=True)
class Verification:
    """Tables are keyed by tag, or by format for a LUT file."""

    tables: dict[str, TableError] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()

    @property
    def passed(self) -> bool:
        return all(check.passed for check in self.checks)

    def __add__(self, other: "Verification") -> "Verification":
        return Verification(self.tables | other.tables, self.checks + other.checks)

    def renamed(self, file: str) -> "Verification":
        """With the checks marked as those of a second file."""
        checks = (
            check
            if check.name.startswith(file)
            else replace(check, name=f"{file}_{check.name}", text=f"{file}: {check.text}")
            for check in self.checks
        )
        return Verification(self.tables, tuple(checks))

    def to_json(self) -> dict[str, object]:
        return {
            "passed": self.passed,
            "lut_error": {name: table.to_json() for name, table in self.tables.items()},
            "checks": {check.name: check.to_json() for check in self.checks},
        }
