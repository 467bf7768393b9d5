"""Showing what a build, link or verification found."""

import argparse
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from iccgen.cli import console
from iccgen.cli.console import LABEL_WIDTH, VERDICT_COLOURS
from iccgen.cli.flags import with_flags, worded

if TYPE_CHECKING:
    from iccgen.quality.files.result import Result

_MOST_LINES, _MOST_SYMPTOMS, _MOST_STEPS = 15, 3, 5


def _with_flags(result: "Result") -> "Result":
    checks = (replace(c, advice=with_flags(c.advice)) for c in result.verification.checks)
    return replace(worded(result), verification=replace(result.verification, checks=tuple(checks)))


def _show_details(result: "Result", written: bool) -> int:
    """Returns the number of flaws."""
    from iccgen.cli.details import figure_lines

    console.show_table(figure_lines(result, by_region=not written))
    for check in result.verification.checks:
        label = {"good": "ok: ", "usable": "flaw: ", "failed": "FAILED: "}[check.verdict]
        text = check.text if check.verdict == "good" else check.complaint
        console.show(text, label, VERDICT_COLOURS[check.verdict])
    return len(result.verification.flaws)


def _height(texts: Iterable[str]) -> int:
    """In lines: on a terminal of 80 columns, or in a log, which also keeps the steps."""
    if not sys.stderr.isatty():
        return len(list(texts)) + _MOST_STEPS
    return sum(len(textwrap.wrap(text, 80 - LABEL_WIDTH)) for text in texts) + 1


def _show_summary(result: "Result") -> int:
    """Returns the number of flaws."""
    from iccgen.report.summary import device_facts, next_step, symptoms

    own = f"{result.destination.device.name}: " if result.destination else ""
    notes = [note.removeprefix(own) for note in result.notes]  # the summary names that file
    console.note(notes)
    console.warn(result.warnings)
    failures = symptoms(check for check in result.verification.checks if not check.passed)
    flaws, facts = symptoms(result.verification.flaws), device_facts(result)
    label, found = ("FAILED", failures) if failures else ("Flaw", flaws)
    step = next_step(result)
    if len(found) > _MOST_SYMPTOMS:
        step += " --verbose shows more faults."
    vital = [*notes, *result.warnings, *found[:_MOST_SYMPTOMS], step, "verdict"]
    for spare in ("Paper", "Black", "Gamut", "White", "Error"):
        # What a failed file claims of its device is in doubt.
        if failures or _height([*vital, *facts.values()]) > _MOST_LINES:
            facts.pop(spare, None)
    console.show_facts(facts)
    for text in found[:_MOST_SYMPTOMS]:
        console.show(text, label.ljust(LABEL_WIDTH), f"bold {VERDICT_COLOURS[result.verdict]}")
    console.show(step, "Next".ljust(LABEL_WIDTH))
    return len(flaws)


def show_verification(what: str, verdict: str, flaws: str) -> None:
    words = {"good": "passed", "usable": f"passed, usable with {flaws}", "failed": "FAILED"}
    console.show_verdict(f"{what}: verification {words[verdict]}.", verdict)


def present(result: "Result", arguments: argparse.Namespace, *, written: bool) -> int:
    """Show a result, write its report if one is wanted, and return the exit code."""
    from iccgen.jobs.reporting import reported

    result = _with_flags(result)
    activity = "Build" if written else "Verification"
    reported(result, arguments.report, activity, console.progress)
    if arguments.json or arguments.verbose:
        console.remarks(result)
    if arguments.json:
        console.show_json(result.to_json())
        return 0 if result.passed else 1
    flaws = _show_details(result, written) if arguments.verbose else _show_summary(result)
    *others, last = (str(path) for path in (result.path, result.cube, result.cal) if path)
    files = f"{', '.join(others)} and {last}" if others else last
    count = f"{flaws} flaws" if flaws > 1 else "1 flaw"
    show_verification(f"Wrote {files}" if written else files, result.verdict, count)
    return 0 if result.passed else 1
