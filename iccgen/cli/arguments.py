"""A job's parameters as argparse's arguments, and what was parsed as the job's keywords."""

import argparse
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from iccgen.base.parameters import Parameter, ValueKind
from iccgen.cli.flags import flags_of, with_flags
from iccgen.cli.parser import InputPath, OutputPath, Parser
from iccgen.jobs.parameters.job import Job


def _percent(text: str) -> float:
    try:
        return float(text.strip().removesuffix("%"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, such as 80 or 80%") from None


def _range(text: str) -> tuple[float, float]:
    low, dash, high = text.replace("..", "-").rpartition("-")
    try:
        return float(low if dash else 0), float(high)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 255 or 16-235") from None


def _numbers(text: str) -> list[float]:
    try:
        return [float(number) for number in re.findall(r"[^,;\s]+", text)]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not like X,Y,X,Y,X,Y,X,Y") from None


_READERS: dict[ValueKind, Callable[[str], object] | None] = {
    "text": None,
    "integer": int,
    "number": float,
    "percent": _percent,
    "range": _range,
    "numbers": _numbers,
    "input": InputPath,
    "output": OutputPath,
}


def meaning(option: Parameter) -> str:
    """Its help, with what the usage does not show."""
    text = option.help
    if option.choices and option.metavar:
        text += f": {', '.join(map(str, option.choices))}"
    if option.bare_value:
        text += f"; alone, {option.bare_value}"
    if option.many and option.flags:
        text += "; may be repeated"
    return text


def usage(options: Iterable[Parameter]) -> str:
    """What must be given, and what goes by place. The other flags are listed below it anyway."""
    by_place, flagged = [], []
    for option in options:
        value = option.metavar + ("..." if option.many else "")
        if not option.flags:
            by_place.append(value if option.required else f"[{value}]")
        elif option.required:
            flagged.append(f"{flags_of(option)[0]} {value}")
    return " ".join([*by_place, *flagged, "[options]"])


def _argparse_settings(option: Parameter) -> dict[str, Any]:
    default = f" (default: {option.default_in_words})" if option.default_in_words else ""
    settings: dict[str, Any] = {
        "dest": option.name,
        "help": with_flags(meaning(option) + default).replace("%", "%%"),
    }
    if option.kind == "switch":
        return settings | {"action": "store_true"}
    settings |= {
        "type": str.upper if option.upper_case else _READERS[option.kind],
        "metavar": option.metavar or None,
        "choices": option.choices or None,
        "default": [] if option.default == () else option.default,
    }
    if not option.flags:
        of_one = None if option.required else "?"
        return settings | {"nargs": "+" if option.many else of_one}
    settings["required"] = option.required
    if option.many:
        settings["action"] = "append"
    if option.bare_value:
        settings |= {"nargs": "?", "const": option.bare_value}
    return settings


def add_options(parser: Parser, options: Sequence[Parameter]) -> None:
    headings = dict.fromkeys(option.group for option in options if option.group)
    groups = {heading: parser.add_argument_group(heading) for heading in headings}
    for option in options:
        section = groups[option.group] if option.group else parser
        section.add_argument(*flags_of(option), **_argparse_settings(option))
    parser.usage = f"%(prog)s {usage(options)}"


def _check_outputs(job: Job, values: dict[str, Any]) -> None:
    from iccgen.base.files import check_outputs  # which imports numpy

    paths: dict[ValueKind, list[Any]] = {"input": [], "output": []}
    for option in job.options:
        value = values[option.name]
        if option.kind in paths and value is not None:
            paths[option.kind] += value if option.many else [value]
    check_outputs(paths["output"], paths["input"])


def keywords(arguments: argparse.Namespace, *own_outputs: str) -> dict[str, Any]:
    """The arguments for the job.

    The command writes `own_outputs` itself, so that they speak of flags. The job cannot check
    those, so it is done here, before any work.
    """
    values = vars(arguments)
    if any(values[name] is not None for name in own_outputs):
        _check_outputs(arguments.job, values)
    names = (option.name for option in arguments.job.options)
    return {name: values[name] for name in names if name not in own_outputs}
