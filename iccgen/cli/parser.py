"""argparse, with suggestions for what was mistyped, wildcards, and errors in our own form."""

import argparse
import glob
import itertools
import os
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NoReturn

from iccgen.base.errors import InputError
from iccgen.base.options import did_you_mean, suggestion
from iccgen.cli import console


class OutputPath(str):
    """The type of an argument that names a file to write."""


class InputPath(str):
    """The type of an argument that names a file to read. It may hold wildcards."""

    def matches(self) -> list[str]:
        """Windows shells leave wildcards and ~ to the program. A real name always wins."""
        if os.path.lexists(self):
            return [str(self)]
        name = os.path.expanduser(self)  # noqa: PTH111 (which would tidy the name)
        if not re.search(r"[*?\[]", name):
            return [name]
        # Brackets are commoner in folders' names than in patterns.
        for pattern in (name.replace("[", "[[]"), name):
            paths = glob.glob(pattern)  # noqa: PTH207 (pathlib takes no absolute pattern)
            if found := [path for path in paths if not Path(path).is_dir()]:
                return sorted(found)
        if re.search(r"[*?]", name):
            raise InputError("matches no file", file=self)
        return [name]


def _expanded(value: Any) -> Any:
    if isinstance(value, list):
        paths = (item.matches() if isinstance(item, InputPath) else [item] for item in value)
        return [path for group in paths for path in group]
    if isinstance(value, OutputPath):
        return str(value)
    if not isinstance(value, InputPath):
        return value
    if len(found := value.matches()) > 1:
        cause = f"matches {len(found)} files, such as {found[0]} and {found[1]}"
        raise InputError(cause, file=value, cure="Name one.")
    return found[0]


class _StoreOnce(argparse.Action):
    """A repeated flag replaces its value, as is usual, but no file is dropped unseen."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        earlier = parser.given.setdefault(self.dest, value)
        if earlier != value and self.type is InputPath:
            cause = f"takes one file, and is given {earlier} and {value}"
            raise InputError(cause, place=flag, cure="Leave one out.")
        if earlier != value and self.type is OutputPath:
            console.warn([f"{flag} is given twice, so {earlier} is not written"])
        setattr(namespace, self.dest, value)


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        formatter = argparse.RawDescriptionHelpFormatter
        super().__init__(formatter_class=formatter, **settings)
        self.register("action", None, _StoreOnce)
        self.given: dict[str, object] = {}
        self.commands: dict[str, Parser] = {}
        """All commands, which each of them knows too."""

    @property
    def parameters(self) -> dict[str, str]:
        """The parameter that each long flag sets."""
        flags = self._option_string_actions.items()
        return {flag: action.dest for flag, action in flags if flag.startswith("--")}

    def error(self, message: str) -> NoReturn:
        raise InputError(message, cure=f"See `{self.prog} --help`.")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            place = max(action.option_strings, key=len, default=str(action.metavar))
            cure = suggestion(str(value), map(str, action.choices))
            if action.nargs == argparse.PARSER:
                raise InputError(f"there is no command {value!r}", cure=cure)
            raise InputError(f"cannot be {value!r}", place=place, cure=cure)

    def _check_flags(self, words: list[str]) -> None:
        """First, since a mistyped flag would else be reported as a missing one."""
        for word in itertools.takewhile(lambda word: word != "--", words):
            flag = word.partition("=")[0]
            is_long = re.fullmatch(r"--\S+", flag) or f"-{flag}" in self.parameters
            if is_long and flag not in self.parameters:
                owners = [name for name, other in self.commands.items() if flag in other.parameters]
                close = did_you_mean(flag.lstrip("-"), (known[2:] for known in self.parameters))
                cure = close.replace("mean ", "mean --") if close else f"See `{self.prog} --help`."
                if owners:
                    cure = f"It goes with {', '.join(owners)}."
                raise InputError(f"{self.prog.split()[-1]} has no flag {flag}", cure=cure)

    def parse_known_args(self, args: Iterable[str] | None = None, namespace: Any = None) -> Any:
        words = list(sys.argv[1:] if args is None else args)
        if self in self.commands.values() and not {"-h", "--help"} & set(words):
            self._check_flags(words)
        self.given.clear()
        arguments, rest = super().parse_known_args(words, namespace)
        for name, value in vars(arguments).items():
            setattr(arguments, name, _expanded(value))
        return arguments, rest
