"""What a figure may be, and what it means to a user if it is more."""

import math
from dataclasses import dataclass

from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid
from iccgen.quality.check import Check

_MOST_ALLOWANCE = 4.0
"""A small grid excuses errors up to this multiple of a limit, and no more."""


@dataclass(frozen=True)
class Limit:
    """A figure is good up to `good`, a flaw up to `most`, and fails beyond."""

    good: float
    most: float
    symptom: str
    """What a user would see."""
    advice: str = ""

    @classmethod
    def pass_or_fail(cls, most: float, symptom: str) -> "Limit":
        return cls(math.inf, most, symptom)

    def check(self, name: str, value: float, text: str) -> Check:
        return Check(name, float(value), self.most, text, self.good, self.advice, self.symptom)

    def for_grid(self, table: Pipeline) -> "Limit":
        """A smaller grid than the default fails later. Its errors are flaws just the same."""
        usual_size = 17 if table.inputs == 4 else 33
        sizes = [len(stage.values) for stage in table.stages if isinstance(stage, Grid)]
        cell_ratio = (usual_size - 1) / (min(sizes, default=usual_size) - 1)
        if cell_ratio <= 1:
            return self
        most = self.most * min(cell_ratio**2, _MOST_ALLOWANCE)
        return Limit(self.good, most, self.symptom, "Use a larger `grid`")
