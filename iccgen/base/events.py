"""What a job tells its user: steps while it runs, and notes and warnings with its result.

Each is a `str` of its own words, so it can be printed, joined or stored as JSON as it is. Its type
and fields let a terminal or a page show it in its own way.
"""

import os
import re
from collections.abc import Callable, Iterable
from typing import Literal, Self, TypeAlias

StepKind: TypeAlias = Literal[
    "read", "fit", "find", "choose", "map", "invert", "bake", "convert", "verify", "report"
]
Subject: TypeAlias = str | os.PathLike[str] | None

MENTION = re.compile(r"`([a-z_0-9]+)(?:=([^`]+))?`")
"""How a message names a parameter, perhaps with a value: `grid`, or `model='auto'`."""


class Event(str):
    subject: str | None
    """The file or device that it concerns, by the name that the user gave it."""

    def __new__(cls, text: str, subject: Subject = None) -> Self:
        event = super().__new__(cls, text)
        event.subject = None if subject is None else os.fspath(subject)
        return event


class Step(Event):
    """A long step that is starting. Its words may change in later releases; its kind will not."""

    kind: StepKind
    number: int | None
    total: int | None
    """It is `number` of `total` like steps, counted from 1, where that is known."""

    def __new__(
        cls,
        kind: StepKind,
        text: str,
        subject: Subject = None,
        number: int | None = None,
        total: int | None = None,
    ) -> Self:
        step = super().__new__(cls, text, subject)
        step.kind, step.number, step.total = kind, number, total
        return step

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        """For pickling and copying, which restore the other fields themselves."""
        return self.kind, str(self)


class Remark(Event):
    """A note or a warning."""

    @property
    def parameters(self) -> tuple[str, ...]:
        """Those of the job that it names, which would change it."""
        return tuple(dict.fromkeys(name for name, _ in MENTION.findall(self)))

    @classmethod
    def each(cls, texts: Iterable[str], subject: Subject = None) -> tuple[Self, ...]:
        """Texts as remarks on this subject. One that has a subject already keeps it."""
        return tuple(cls(text, getattr(text, "subject", None) or subject) for text in texts)


class Note(Remark):
    """What was assumed on the user's behalf, or is worth knowing. It needs no action."""


class Caution(Remark):
    """A warning: something may be wrong, and the user should look."""


Progress: TypeAlias = Callable[[Step], object]
"""Called as each long step starts."""


def silent(step: str) -> None:
    """The progress callback that shows nothing."""
