"""Reading the choice of a method with its settings: `NAME[:key=value,...]`."""

import difflib
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from iccgen.base.errors import InputError

Settings: TypeAlias = dict[str, Any]


class _Unnamed(str):
    pass


UNNAMED_MAPPING: str = _Unnamed("auto")
"""A default that equals "auto", and yet can be told by `is` from an "auto" that was asked for."""


@dataclass(frozen=True)
class Option:
    """One key that a method takes."""

    default: Any
    expected: str
    parse: Callable[[str], Any]
    """Raises ValueError on anything but what `expected` describes."""


def number(default: float | None, low: float, high: float, whole: bool = False) -> Option:
    """A decimal, or a fraction such as 2/3."""

    def parse(text: str) -> float:
        top, slash, bottom = text.partition("/")
        value = float(top) / (float(bottom) or math.nan) if slash else float(top)
        if not low <= value <= high or (whole and not value.is_integer()):
            raise ValueError(text)
        return int(value) if whole else value

    noun = "a whole number" if whole else "a number"
    return Option(default, f"{noun} from {low:g} to {high:g}", parse)


def choice(*names: str) -> Option:
    """The first name is the default."""
    return Option(names[0], f"one of {', '.join(names)}", lambda text: names[names.index(text)])


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    """A question that names the nearest known word, if one is near."""
    names = {name.lower(): name for name in known}
    begun = [name for name in names if len(word) > 2 and name.startswith(word.lower())]
    close = begun[:1] or difflib.get_close_matches(word.lower(), names, 1)
    return f"Did you mean {names[close[0]]}?" if close else None


def suggestion(word: str, known: Iterable[str]) -> str:
    names = list(known)
    return f"{did_you_mean(word, names) or ''} Choose from: {', '.join(names)}.".lstrip()


def check_choice(parameter: str, value: object, choices: Collection[object]) -> None:
    if value not in choices:
        cure = suggestion(str(value), map(str, choices))
        raise InputError(f"cannot be {value!r}", parameter=parameter, cure=cure)


@dataclass(frozen=True)
class Request:
    """A method's name and the settings given with it, as lower-case text."""

    place: str
    name: str
    given: dict[str, str]

    @classmethod
    def read(cls, text: str, what: str, names: Iterable[str]) -> "Request":
        """`what` is the kind of method, for messages."""
        name, _, rest = text.lower().partition(":")
        request = cls(f"{what} {text[:80]!r}", name.strip(), {})
        if request.name not in (known := list(names)):
            raise request.error(f"no {what} has this name", suggestion(request.name, known))
        for item in filter(str.strip, rest.split(",")):
            key, _, value = (part.strip() for part in item.partition("="))
            if not key or not value:
                raise request.error(
                    f"{item.strip()[:40]!r} is not key=value",
                    "Write NAME:key=value,key=value, with a point in decimals.",
                )
            if key in request.given:
                raise request.error(f"{key[:40]} is given twice")
            request.given[key] = value
        return request

    def settings(self, options: Mapping[str, Option]) -> Settings:
        """A value for every option: the one given, or its default."""
        values = {key: option.default for key, option in options.items()}
        for key, text in self.given.items():
            if key not in options:
                cure = suggestion(key, options) if options else "It takes no settings."
                raise self.error(f"{self.name} has no key {key[:40]!r}", cure)
            try:
                values[key] = options[key].parse(text)
            except ValueError:
                raise self.error(f"{key} must be {options[key].expected}") from None
        return values

    def error(self, cause: str, cure: str | None = None) -> InputError:
        return InputError(cause, place=self.place, cure=cure)
