"""One figure against its limit."""

import math
from dataclasses import dataclass

from iccgen.quality.verdict import Judged, Verdict


@dataclass(frozen=True)
class Check(Judged):
    """One figure, held to the most that it may be and to the most that is still good."""

    name: str
    value: float
    limit: float
    text: str
    """The finding in words."""
    good_limit: float = math.inf
    """Between this and `limit`, the file is usable but has a flaw."""
    advice: str = ""
    symptom: str = ""
    """What a user would see if this is not good, as a sentence."""

    @property
    def verdict(self) -> Verdict:
        if self.value <= self.limit:  # which NaN is not
            return "usable" if self.value > self.good_limit else "good"
        return "failed"

    @property
    def complaint(self) -> str:
        """The finding with the limit that it passes, and what may help."""
        bound = f"good is {self.good_limit:g} or less" if self.passed else f"limit {self.limit:g}"
        return f"{self.text} ({bound})" + (f". {self.advice}." if self.advice else "")

    def to_json(self) -> dict[str, object]:
        good = min(self.good_limit, self.limit)
        figures = {"value": self.value, "limit": self.limit, "good_limit": good}
        rounded = {name: round(float(figure), 4) for name, figure in figures.items()}
        return {"passed": self.passed, "verdict": self.verdict, **rounded, "text": self.text}
