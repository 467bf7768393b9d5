"""The entry point: parses arguments, runs one command, and turns errors into exit codes."""

import argparse
import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from iccgen.base.errors import InputError
from iccgen.base.version import VERSION
from iccgen.cli import console

COMMANDS = ("build", "link", "verify", "gamut", "apply", "chart", "inspect", "lookup", "map")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message, cure=f"See `{self.prog} --help`.")


def make_parser() -> argparse.ArgumentParser:
    """A command module has SUMMARY, EXAMPLE, add_arguments(parser) and run(arguments) -> code."""
    parser = _Parser(
        prog="iccgen",
        description="Verified ICC profiles and LUTs from measurement charts or existing profiles.",
        epilog="example:\n  iccgen build chart.ti3 -o printer.icc\n\n"
        "exit codes: 0 done, 1 a quality check failed, 2 bad input or usage",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"iccgen {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = importlib.import_module(f"iccgen.cli.commands.{name}")
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.SUMMARY,
            epilog=f"example:\n  {module.EXAMPLE}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit code."""
    console.tolerate_narrow_encodings()
    try:
        arguments = make_parser().parse_args(argv)
        # Our own threads fill the cores; idle BLAS threads would only spin against them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        with console.interrupt_on(signal.SIGTERM), console.announce_compilation():
            code = int(arguments.run(arguments))
        sys.stdout.flush()
    except InputError as error:
        console.tell(f"iccgen: error: {error}")
        return 2
    except KeyboardInterrupt:
        console.tell("iccgen: interrupted")
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return code


def run() -> NoReturn:
    """The process's entry point."""
    # Importing numba makes a great many lasting objects, and the collector would keep revisiting
    # them, at exit too. Arrays are freed by reference counting, so memory is not affected.
    gc.set_threshold(200_000)
    code = main()
    gc.freeze()
    sys.exit(code)
