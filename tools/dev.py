#!/usr/bin/env python3
"""Set up an environment in .venv with nothing but Python, and run a task in it.

demo    profile the samples in profiles/, into demo-output/
test    run the quick tests; further arguments go to pytest, such as `-m slow` for the rest
newest  the same on the newest Python and packages, in a new environment; needs micromamba
oldest  the same on the oldest that pyproject.toml allows
faults  plant known faults in a copy of the source, to show that the quick tests notice them
lint    run ruff, mypy and import-linter
wheel   install the wheel, then the last commit by its git URL, and run the main job with each
bench   run the benchmark; further arguments go to it
"""

from __future__ import annotations  # so that an old Python gets as far as the version check

import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
OLDEST_PYTHON = (3, 11)

EXTRAS = {"demo": "", "lint": "[test,lint]"}
EXTRAS |= dict.fromkeys(("test", "faults", "wheel", "bench"), "[test]")
DEMO = """
iccgen build profiles/simulated-display.ti3 -o demo-output/display.icc --cube demo-output/display.cube
iccgen verify demo-output/display.icc
iccgen build profiles/FOGRA39L.ti3 -o demo-output/press.icc --report demo-output/press.html
iccgen verify demo-output/press.icc
"""  # noqa: E501
# A .cube holds RGB only, so that of a press is its soft proof.
MAIN_JOB = """
iccgen build FOGRA39L.ti3 -o press.icc --report press.html
iccgen verify press.icc
iccgen link adobe-rgb srgb --proof press.icc -o proof.cube
iccgen verify proof.cube --proof press.icc
"""
LINT = """
ruff check .
ruff format --check .
mypy
lint-imports
"""
INSTALL = ("-m", "pip", "install", "-q", "--disable-pip-version-check")


def run(program: str, *arguments: str, programs: Path = PROGRAMS, folder: Path = ROOT) -> None:
    print(f"\n$ {shlex.join([program, *arguments])}", flush=True)
    if code := subprocess.run([programs / program, *arguments], cwd=folder).returncode:
        sys.exit(code)


def run_lines(lines: str, programs: Path = PROGRAMS, folder: Path = ROOT) -> None:
    for line in lines.strip().splitlines():
        run(*line.split(), programs=programs, folder=folder)


def run_tests(arguments: list[str], programs: Path = PROGRAMS) -> None:
    os.environ.setdefault("NUMBA_NUM_THREADS", "1")  # the workers fill the cores already
    in_parallel = ("-n", "auto", "--dist", "loadfile", "--no-loadscope-reorder")  # see conftest.py
    run("python", "-m", "pytest", "-q", *in_parallel, *arguments, programs=programs)


def set_up(extras: str) -> None:
    """Make the environment and install into it, unless that is done for this pyproject.toml."""
    wanted = hashlib.sha256(f"{ROOT}{extras}".encode() + (ROOT / "pyproject.toml").read_bytes())
    stamp = ENVIRONMENT / f"installed-{wanted.hexdigest()[:16]}"
    if stamp.exists():
        return
    print(f"Setting up {ENVIRONMENT} (first run only)", flush=True)
    if subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT]).returncode:
        sys.exit("Python could not make an environment. On Debian, install python3-venv.")
    run("python", *INSTALL, "-e", f".{extras}")
    stamp.touch()


def check_installs(folder: Path) -> None:
    """Outside the checkout, so that a missing file or dependency cannot be found by accident."""
    run("python", "-m", "build", "--quiet", "--outdir", str(folder))
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    programs = folder / "venv" / PROGRAMS.name
    for way, source in (("wheel", next(folder.glob("*.whl"))), ("git", f"git+{ROOT.as_uri()}")):
        work = folder / way
        work.mkdir()
        shutil.copy(ROOT / "profiles/FOGRA39L.ti3", work)
        run("python", *INSTALL, "--no-compile", str(source), programs=programs, folder=work)
        run_lines(MAIN_JOB, programs, work)
        run("python", "-m", "pip", "uninstall", "-qy", "iccgen", programs=programs, folder=work)


def project() -> dict[str, Any]:
    import tomllib  # an old Python has none

    return dict(tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"])


def conda_python(versions: str, prefix: Path) -> Path:
    """The programs of a new environment with conda-forge's newest Python among these versions."""
    if not shutil.which("micromamba"):
        sys.exit("This task needs micromamba, to fetch another Python.")
    create = ["micromamba", "create", "-qy", "-c", "conda-forge", "-p", str(prefix)]
    subprocess.run([*create, f"python{versions}", "pip"], check=True)
    return prefix if os.name == "nt" else prefix / "bin"


def newest_python(folder: Path) -> Path:
    """The newest of all, or the one before it while a dependency has no release for that."""
    programs = conda_python("", folder / "newest")
    python = programs / "python"
    trial = [*INSTALL, "--dry-run", "--only-binary", ":all:", *project()["dependencies"]]
    if subprocess.run([python, *trial]).returncode == 0:
        return programs
    version = re.findall(r"\d+\.\d+", subprocess.check_output([python, "-V"], text=True))[0]
    print(f"iccgen cannot be installed on Python {version} yet: taking the one before", flush=True)
    return conda_python(f"<{version}", folder / "one-before")


def test_at_limit(limit: str, arguments: list[str], folder: Path) -> None:
    """Run the tests on the "newest" or the "oldest" Python and dependencies."""
    os.environ["CONDA_PKGS_DIRS"] = str(folder / "downloads")  # both limits may run at once
    if limit == "newest":
        programs, pins = newest_python(folder), []
        # Some of the engines that judge our files come late to a new Python. Their tests skip.
        os.environ.pop("CI", None)
    else:
        programs = conda_python(project()["requires-python"].replace(">=", "="), folder / limit)
        pins = [floor.replace(">=", "==") for floor in project()["dependencies"]]
    # Installing iccgen itself would write in the checkout, where another task may be building.
    needs = [*project()["dependencies"], *project()["optional-dependencies"]["test"], *pins]
    run("python", *INSTALL, "--no-compile", *needs, programs=programs)
    os.environ["PYTHONPATH"] = str(ROOT)
    run("python", "-V", programs=programs)
    run("python", "-m", "pip", "freeze", programs=programs)
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "kernels")  # two numbas cannot share a cache
    run_tests(arguments, programs)


def main(arguments: list[str]) -> None:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("iccgen needs Python 3.11 or later.")
    if not arguments or arguments[0] not in (*EXTRAS, "newest", "oldest"):
        sys.exit(f"usage: python3 tools/dev.py TASK\n\n{__doc__}")
    task, *rest = arguments
    if task in EXTRAS:
        set_up(EXTRAS[task])
    if task == "test":
        run_tests(rest)
    elif task in ("newest", "oldest"):
        with tempfile.TemporaryDirectory() as folder:
            test_at_limit(task, rest, Path(folder))
    elif task == "faults":
        run("python", "tools/planted_faults.py", *rest)
    elif task == "bench":
        run("python", "tools/benchmark.py", *rest)
    elif task == "wheel":
        with tempfile.TemporaryDirectory() as folder:
            check_installs(Path(folder))
    elif task == "lint":
        run_lines(LINT)
    else:
        (ROOT / "demo-output").mkdir(exist_ok=True)
        run_lines(DEMO)
        print(f"\nOpen demo-output/press.html. The command itself is {PROGRAMS / 'iccgen'}")


if __name__ == "__main__":
    main(sys.argv[1:])
