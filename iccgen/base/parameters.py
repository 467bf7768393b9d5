"""The one description of a job's parameter, as plain data.

The command's parser, the function's signature and help, and the manual's reference come from it.
"""

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, TypeAlias

ValueKind: TypeAlias = Literal[
    "switch",
    "text",
    "integer",
    "number",
    "percent",
    "range",  # a highest number, or a lowest and a highest
    "numbers",
    "input",  # a file that is read, or a name that stands for one
    "output",
    "python",  # for programs alone: it has no flag
]


@dataclass(frozen=True)
class Parameter:
    """`name` is filled in from where it is declared."""

    kind: ValueKind
    help: str
    """A phrase. It names other parameters in backticks, as messages do."""
    metavar: str = ""
    """What stands for its value in the usage."""
    default: Any = None
    assumed: str = ""
    """In words, what is done if it is left out, where `default` does not tell."""
    choices: tuple[str | int, ...] = ()
    upper_case: bool = False
    """Its choices are, and may be typed in lower case."""
    many: bool = False
    required: bool = False
    group: str = ""
    """The heading that it is listed under."""
    flags: tuple[str, ...] = ()
    """Without dashes. A keyword's is its name unless given; an argument with none goes by place."""
    bare_value: str | None = None
    """What its flag means with no value after it."""
    python_help: str = ""
    """Sentences on what only a program can pass."""
    python_default: Any = ...
    """Where the keyword's default is not `default`."""
    name: str = ""

    @property
    def keyword_default(self) -> Any:
        return self.default if self.python_default is ... else self.python_default

    @property
    def default_in_words(self) -> str:
        """Empty if leaving it out just does nothing."""
        is_off = self.default is False or self.default in (None, "", ())
        return self.assumed or ("" if is_off else str(self.default))


switch = partial(Parameter, "switch", default=False)
text = partial(Parameter, "text")
integer = partial(Parameter, "integer")
number = partial(Parameter, "number")
percent = partial(Parameter, "percent", metavar="PERCENT")
reads = partial(Parameter, "input")
writes = partial(Parameter, "output")
python_only = partial(Parameter, "python")
