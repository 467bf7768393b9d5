#!/usr/bin/env python3
"""Set up an environment in .venv with nothing but Python, and run a task in it.

demo   profile the samples in profiles/, into demo-output/
test   run the tests; further arguments go to pytest
lint   run ruff, mypy and import-linter
wheel  build the wheel, install it alone in a new environment, and run the main job there
bench  run the benchmark; further arguments go to it
"""

from __future__ import annotations  # so that an old Python gets as far as the version check

import hashlib
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
OLDEST_PYTHON = (3, 11)

EXTRAS = {"demo": "", "test": "[test]", "lint": "[test,lint]", "wheel": "[test]", "bench": "[test]"}
DEMO = """
iccgen build profiles/simulated-display.ti3 -o demo-output/display.icc --cube demo-output/display.cube
iccgen verify demo-output/display.icc
iccgen build profiles/FOGRA39L.ti3 -o demo-output/press.icc --report demo-output/press.html
iccgen verify demo-output/press.icc
"""  # noqa: E501
WHEEL = """
python -m pip install -q --disable-pip-version-check --no-compile {wheel}
iccgen build chart.ti3 -o out.icc --cube out.cube --report out.html
iccgen verify out.icc
"""
LINT = """
ruff check .
ruff format --check .
mypy
lint-imports
"""


def run(program: str, *arguments: str, programs: Path = PROGRAMS, folder: Path = ROOT) -> None:
    print(f"\n$ {shlex.join([program, *arguments])}", flush=True)
    if code := subprocess.run([programs / program, *arguments], cwd=folder).returncode:
        sys.exit(code)


def set_up(extras: str) -> None:
    """Make the environment and install into it, unless that is done for this pyproject.toml."""
    wanted = hashlib.sha256(f"{ROOT}{extras}".encode() + (ROOT / "pyproject.toml").read_bytes())
    stamp = ENVIRONMENT / f"installed-{wanted.hexdigest()[:16]}"
    if stamp.exists():
        return
    print(f"Setting up {ENVIRONMENT} (first run only)", flush=True)
    if subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT]).returncode:
        sys.exit("Python could not make an environment. On Debian, install python3-venv.")
    run("python", "-m", "pip", "install", "-q", "--disable-pip-version-check", "-e", f".{extras}")
    stamp.touch()


def check_wheel(folder: Path) -> None:
    """Outside the checkout, so that a missing file or dependency cannot be found by accident."""
    run("python", "-m", "build", "--quiet", "--outdir", str(folder))
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    shutil.copy(ROOT / "profiles/simulated-display.ti3", folder / "chart.ti3")
    for line in WHEEL.format(wheel=next(folder.glob("*.whl")).name).strip().splitlines():
        run(*line.split(), programs=folder / "venv" / PROGRAMS.name, folder=folder)


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("iccgen needs Python 3.11 or later.")
    if not arguments or arguments[0] not in EXTRAS:
        sys.exit(f"usage: python3 tools/dev.py TASK\n\n{__doc__}")
    task, *rest = arguments
    set_up(EXTRAS[task])
    if task == "test":
        os.environ.setdefault("NUMBA_NUM_THREADS", "1")  # the workers fill the cores already
        run("python", "-m", "pytest", "-q", "-n", "auto", "--dist", "loadfile", *rest)
    elif task == "bench":
        run("python", "tools/benchmark.py", *rest)
    elif task == "wheel":
        with tempfile.TemporaryDirectory() as folder:
            check_wheel(Path(folder))
    elif task == "lint":
        for line in LINT.strip().splitlines():
            run(*line.split())
    else:
        (ROOT / "demo-output").mkdir(exist_ok=True)
        for line in DEMO.strip().splitlines():
            run(*line.split())
        print(f"\nOpen demo-output/press.html. The command itself is {PROGRAMS / 'iccgen'}")


if __name__ == "__main__":
    main(sys.argv[1:])
