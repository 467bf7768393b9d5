"""The entry point: parses arguments, runs one command, and turns errors into exit codes."""

import gc
import importlib
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import NoReturn

from iccgen.base.errors import InputError
from iccgen.base.parameters import Parameter
from iccgen.base.version import VERSION
from iccgen.cli import console
from iccgen.cli.arguments import add_options
from iccgen.cli.parser import Parser
from iccgen.jobs.parameters.catalog import JOBS

COMMANDS = tuple(JOBS)


def _module(command: str) -> ModuleType:
    return importlib.import_module(f"iccgen.cli.commands.{command}")


def command_options(command: str) -> list[Parameter]:
    return [*JOBS[command].options, *_module(command).SWITCHES]


def make_parser() -> Parser:
    parser = Parser(
        prog="iccgen",
        description="Verified ICC profiles and LUTs from measurement charts or existing profiles.",
        epilog="example:\n  iccgen build chart.ti3 -o printer.icc\n\n"
        "exit codes: 0 done, 1 a quality check failed, 2 bad input or usage",
    )
    parser.add_argument("--version", action="version", version=f"iccgen {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, job in JOBS.items():
        module = _module(name)
        command = commands.add_parser(
            name,
            help=job.summary,
            description=job.summary,
            epilog=f"example:\n  {module.EXAMPLE}",
            allow_abbrev=False,
        )
        add_options(command, command_options(name))
        command.set_defaults(job=job, run=module.run)
        parser.commands[name], command.commands = command, parser.commands
    return parser


@contextmanager
def _interrupt_on(number: signal.Signals) -> Iterator[None]:
    """Treat a signal like Ctrl-C, so that temporary files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


def _run_command(words: list[str]) -> int:
    parser = make_parser()
    if not words:
        console.tell(parser.format_help().rstrip())
        return 2
    try:
        arguments = parser.parse_args([*words[1:2], "--help"] if words[0] == "help" else words)
        # Our own threads fill the cores; idle BLAS threads would only spin against them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with _interrupt_on(signal.SIGTERM), console.announce_compilation():
            return int(arguments.run(arguments))
    finally:
        console.write("")  # ends the progress, and shows whether the help could be written


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    console.tolerate_narrow_encodings()
    try:
        return _run_command(list(sys.argv[1:] if argv is None else argv))
    except InputError as error:
        console.tell(str(error), "iccgen: error: ", "bold red")
        return 2
    except KeyboardInterrupt:
        console.tell("iccgen: interrupted")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        console.drop_output()
        return 141


def run() -> NoReturn:
    """The process's entry point."""
    # Importing numba makes a great many lasting objects, and the collector would keep revisiting
    # them, at exit too. Arrays are freed by reference counting, so memory is not affected.
    gc.set_threshold(200_000)
    code = main()
    gc.freeze()
    sys.exit(code)
