"""What the command shows: results on standard output, everything else on standard error.

On a terminal, rich wraps and colours the text. Anywhere else it is plain, a line to a message.
"""

import contextlib
import io
import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol, TextIO

from iccgen.base.errors import InputError
from iccgen.base.events import Step
from iccgen.cli.flags import with_flags
from iccgen.cli.progress import ProgressLine, terminal

LABEL_WIDTH = 10
VERDICT_COLOURS = {"good": "green", "usable": "yellow", "failed": "red"}
_LINE = ProgressLine()
# Not joiners or wide and no-break spaces, which are part of names in many languages.
_CONTROLS = re.compile(r"[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return _CONTROLS.sub(lambda control: repr(control[0])[1:-1], text)


def _rendered(stream: TextIO, label: str, text: str, label_style: str, style: str) -> str:
    if not stream.isatty():
        return f"{label}{text}\n"
    from rich.text import Text

    screen = terminal(stream)
    lines = Text(text, style).wrap(screen, max(screen.width - len(label), 20))
    with screen.capture() as captured:
        for number, line in enumerate(lines):
            line.rstrip()
            start = (" " * len(label), "") if number else (label, label_style)
            screen.print(Text.assemble(start, line), soft_wrap=True)
    return captured.get()


def drop_output() -> None:
    """Or Python would try to write it again as it exits, and complain."""
    with contextlib.suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def write(text: str) -> None:
    """To standard output, as it is."""
    end_progress()
    try:
        print(text, end="", flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        drop_output()
        raise InputError(f"cannot be written: {error.strerror}", file="standard output") from error


def show(text: str, label: str = "", label_style: str = "bold", style: str = "") -> None:
    """On a terminal, long text wraps beside its label."""
    end_progress()
    write(_rendered(sys.stdout, printable(label), printable(text), label_style, style))


def show_facts(facts: Mapping[str, str]) -> None:
    for label, text in facts.items():
        show(text, label.ljust(LABEL_WIDTH))


def show_verdict(text: str, verdict: str) -> None:
    """The last line. On a terminal it stands apart, with or without colour."""
    if sys.stdout.isatty():
        write("\n")
    show(text, style=f"bold {VERDICT_COLOURS[verdict]}")


def show_table(lines: Iterable[str]) -> None:
    """Lines whose layout matters."""
    write("".join(f"{printable(line)}\n" for line in lines))


def show_csv(text: str) -> None:
    """To a file or pipe in UTF-8, as Windows' own encoding would lose letters of names."""
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors=sys.stdout.errors)
    write(printable(text))


def show_json(result: Mapping[str, Any]) -> None:
    worded = {k: list(map(with_flags, result[k])) for k in ("notes", "warnings") if k in result}
    write(json.dumps({**result, **worded}, indent=1, allow_nan=False) + "\n")


def tell(text: str, label: str = "", label_style: str = "") -> None:
    end_progress()
    with contextlib.suppress(OSError):  # there is nowhere left to complain
        line = _rendered(sys.stderr, label, printable(with_flags(text)), label_style, "")
        print(line, end="", file=sys.stderr, flush=True)


def progress(step: Step) -> None:
    if not sys.stderr.isatty():
        tell(f"{step} ...")
        return
    count = f" ({step.number} of {step.total})" if step.total not in (None, 1) else ""
    _LINE.show(printable(step) + count)


def end_progress() -> None:
    _LINE.end()


def note(notes: Iterable[str]) -> None:
    """What was assumed on the user's behalf."""
    for text in notes:
        tell(text, "note: ", "dim")


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        tell(text, "warning: ", "bold yellow")


class _Remarked(Protocol):
    @property
    def notes(self) -> Iterable[str]: ...

    @property
    def warnings(self) -> Iterable[str]: ...


def remarks(result: _Remarked) -> None:
    note(result.notes)
    warn(result.warnings)


def tolerate_narrow_encodings() -> None:
    """Escape Δ and users' names on a console that cannot show them, instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextlib.contextmanager
def announce_compilation() -> Iterator[None]:
    """Say once why a first run is slow."""
    from numba.core import event

    class Announcer(event.Listener):
        told = False

        def on_start(self, started: event.Event) -> None:
            if not self.told:
                self.told = True
                if sys.stderr.isatty():
                    _LINE.remark("compiling, on first use only")
                else:
                    tell("Compiling kernels for this machine (first use only; they are cached) ...")

        def on_end(self, ended: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
