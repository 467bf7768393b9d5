"""The library names parameters, and the command spells them as flags."""

import ast
import re
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from iccgen.base.events import MENTION
from iccgen.base.parameters import Parameter, switch
from iccgen.jobs.parameters.catalog import JOBS

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Worded = TypeVar("Worded", bound="DataclassInstance")

# These only shape what a command shows, so no job knows of them.
JSON = switch("print the result as one JSON object", name="json", flags=("json",))
VERBOSE = switch("show every figure and check", name="verbose", flags=("v", "verbose"))


def flags_of(option: Parameter) -> list[str]:
    return [f"-{name}" if len(name) == 1 else f"--{name}" for name in option.flags]


@cache
def _long_flags() -> dict[str, str]:
    """By parameter, over all commands."""
    options = (option for job in JOBS.values() for option in job.options if option.flags)
    return {
        option.name: next(flag for flag in flags_of(option) if flag.startswith("--"))
        for option in options
    }


def _as_typed(literal: str) -> str:
    try:
        value = ast.literal_eval(literal)
    except (ValueError, SyntaxError):
        return literal
    return "-".join(map(str, value)) if isinstance(value, tuple) else str(value)


def with_flags(text: str) -> str:
    """`grid` becomes --grid, and `model='auto'` becomes --model auto."""

    def spelt(mention: re.Match[str]) -> str:
        name, value = mention.groups()
        flag = _long_flags().get(name)
        if flag is None:
            return mention[0]
        return f"{flag} {_as_typed(value)}" if value else flag

    return MENTION.sub(spelt, text)


def worded(result: Worded) -> Worded:
    """A result whose `notes` and `warnings` speak of flags."""
    texts = {key: tuple(map(with_flags, getattr(result, key))) for key in ("notes", "warnings")}
    return replace(result, **texts)
