#!/usr/bin/env python3
"""Plant each fault of planted_faults.toml in a copy of the source: the quick tests must fail.

The copy has no folder `shared` beside it and no programs on its path, like a user's machine.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_LEFT_OUT = shutil.ignore_patterns(".*", "build", "demo-output")


@dataclass(frozen=True)
class Fault:
    name: str
    file: str
    """Below iccgen/."""
    edits: list[list[str]]
    """Pairs of a text that the file has once, and what takes its place."""
    test: str = ""
    """Below tests/: the file or test that is tried first."""

    def planted_in(self, source: str) -> str:
        for old, new in self.edits:
            if source.count(old) != 1:
                raise ValueError(f"{self.file} has {old!r} {source.count(old)} times, not once")
            source = source.replace(old, new)
        return source


def read_faults() -> list[Fault]:
    content = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return [Fault(**fields) for fields in content["fault"]]


def first_failure(tree: Path, tests: Sequence[str]) -> str | None:
    """The first quick test that fails, among these or else among all."""
    environment = {name: value for name, value in os.environ.items() if name != "CI"}
    environment |= {"PYTHONPATH": str(tree), "PATH": str(Path(sys.executable).parent)}
    command = [sys.executable, "-m", "pytest", "-qx", "--tb=no", "-m", "not slow", *tests]
    # That test would fail at any fault, since the text to replace is gone.
    command += ["--ignore", "tests/tools/test_planted_faults.py"]
    done = subprocess.run(command, cwd=tree, env=environment, capture_output=True, text=True)
    if done.returncode == 0:
        return None
    failure = re.search(r"^(?:FAILED|ERROR) (\S+::[^\s\[]+)", done.stdout, re.MULTILINE)
    if not failure:
        sys.exit(f"The tests did not run:\n{done.stdout}{done.stderr}")
    return failure[1]


def likeliest_tests(faults: Sequence[Fault]) -> list[str]:
    return sorted({f"tests/{fault.test}" for fault in faults if fault.test})


def caught_by(fault: Fault, sound: Path) -> str | None:
    with tempfile.TemporaryDirectory() as folder:
        # With its compiled kernels and the files' times, so that few need compiling again.
        tree = shutil.copytree(sound, Path(folder, "iccgen"))
        path = tree / "iccgen" / fault.file
        path.write_text(fault.planted_in(path.read_text("utf-8")), "utf-8")
        found = first_failure(tree, likeliest_tests([fault])) if fault.test else None
        return found or first_failure(tree, [])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="only faults whose name or file has one of them")
    words = parser.parse_args().words or [""]
    faults = [f for f in read_faults() if any(word in f"{f.name} {f.file}" for word in words)]
    if not faults:
        sys.exit("No fault has those words.")
    survivors = 0
    with tempfile.TemporaryDirectory() as folder:
        sound = shutil.copytree(ROOT, Path(folder, "iccgen"), ignore=_LEFT_OUT)
        if failure := first_failure(sound, likeliest_tests(faults)):
            sys.exit(f"{failure} fails with no fault planted.")
        for fault in faults:
            test = caught_by(fault, sound)
            survivors += test is None
            print(f"{fault.name}: {test or 'SURVIVED'}", flush=True)
    print(f"\n{survivors} of {len(faults)} faults survived.")
    sys.exit(bool(survivors))


if __name__ == "__main__":
    main()
