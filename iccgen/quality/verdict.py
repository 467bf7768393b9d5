"""The one scale on which files and readings are judged."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Literal, TypeAlias, get_args

Verdict: TypeAlias = Literal["good", "usable", "failed"]
"""From best to worst. What is usable has a flaw."""


class Judged(ABC):
    @property
    @abstractmethod
    def verdict(self) -> Verdict: ...

    @property
    def passed(self) -> bool:
        return self.verdict != "failed"


def worst_verdict(parts: Iterable[Judged]) -> Verdict:
    """Good if there are none."""
    verdicts: list[Verdict] = ["good", *(part.verdict for part in parts)]
    return max(verdicts, key=get_args(Verdict).index)
