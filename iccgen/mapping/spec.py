"""Reading a SPEC: `NAME[:key=value,...]`."""

import difflib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from iccgen.base.errors import InputError


@dataclass(frozen=True)
class Option:
    """One key of a SPEC."""

    default: Any
    expected: str
    parse: Callable[[str], Any]
    """Raises ValueError on anything but what `expected` describes."""


def number(default: float, low: float, high: float, whole: bool = False) -> Option:
    def parse(text: str) -> float:
        top, _, bottom = text.partition("/")
        value = float(top) / (float(bottom or 1) or math.nan)
        if not low <= value <= high or (whole and not value.is_integer()):
            raise ValueError(text)
        return int(value) if whole else value

    return Option(default, f"a {'whole ' * whole}number from {low:g} to {high:g}", parse)


def choice(*names: str) -> Option:
    """The first name is the default."""
    return Option(names[0], f"one of {', '.join(names)}", lambda text: names[names.index(text)])


def spec_error(spec: str, cause: str, cure: str | None = None) -> InputError:
    return InputError(cause, place=f"mapping {spec[:80]!r}", cure=cure)


def suggest(word: str, known: Iterable[str]) -> str:
    """A cure for an unknown word: the likeliest one meant, and all that there are."""
    names = list(known)
    close = difflib.get_close_matches(word, names, 1)
    return f"{f'Did you mean {close[0]}? ' if close else ''}Choose from: {', '.join(names)}."


def split_spec(spec: str) -> tuple[str, dict[str, str]]:
    """The name and the settings, as lower-case text."""
    name, _, rest = spec.lower().partition(":")
    settings: dict[str, str] = {}
    for item in filter(str.strip, rest.split(",")):
        key, _, value = (part.strip() for part in item.partition("="))
        if not key or not value:
            raise spec_error(
                spec,
                f"{item.strip()[:40]!r} is not key=value",
                "Write it as in rlc:alpha=25,lambda=0.67.",
            )
        if key in settings:
            raise spec_error(spec, f"{key} is given twice")
        settings[key] = value
    return name.strip(), settings


def read_options(spec: str, given: dict[str, str], options: dict[str, Option]) -> dict[str, Any]:
    """A value for every option: the one given, or its default."""
    values = {key: option.default for key, option in options.items()}
    for key, text in given.items():
        if key not in options:
            raise spec_error(spec, f"it has no key {key[:40]!r}", suggest(key, options))
        try:
            values[key] = options[key].parse(text)
        except ValueError:
            raise spec_error(spec, f"{key} must be {options[key].expected}") from None
    return values
