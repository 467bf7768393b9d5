"""What the command shows: results on standard output, everything else on standard error."""

import io
import json
import signal
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return "".join(c if c.isprintable() or c in "\n\t" else repr(c)[1:-1] for c in text)


def show(text: str) -> None:
    print(printable(text))


def show_json(result: Mapping[str, object]) -> None:
    print(json.dumps(result, indent=1, allow_nan=False))


def tell(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def progress(step: str) -> None:
    tell(f"{step} ...")


def note(notes: Iterable[str]) -> None:
    """What was assumed on the user's behalf."""
    for text in notes:
        tell(f"note: {text}")


def warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        tell(f"warning: {text}")


def tolerate_narrow_encodings() -> None:
    """Escape Δ and users' names on a console that cannot show them, instead of failing."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def interrupt_on(number: signal.Signals) -> Iterator[None]:
    """Treat a signal like Ctrl-C, so that temporary files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


@contextmanager
def announce_compilation() -> Iterator[None]:
    """Say once why a first run is slow."""
    from numba.core import event

    class Announcer(event.Listener):
        told = False

        def on_start(self, started: event.Event) -> None:
            if not self.told:
                self.told = True
                progress("Compiling kernels for this machine (first use only; they are cached)")

        def on_end(self, ended: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
