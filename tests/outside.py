"""Things that we did not write. A missing one skips a test, except in CI, where it fails it."""

import ctypes.util
import importlib.util
import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"
STORED = ROOT / "tests/release/0.2.0"
"""Small profiles of each kind, which every checkout has and no test need build."""


def missing(what):
    if os.environ.get("CI") == "true":
        pytest.fail(f"{what} is missing, and CI must have it")
    pytest.skip(f"needs {what}")


def shared(relative):
    """A path in the folder of real charts, profiles and checkers beside the checkout."""
    path = SHARED / relative
    if not path.exists():
        missing(f"../shared/{relative}")
    return path


def program(name):
    return shutil.which(name) or missing(f"the program {name}")


def shared_tool(name):
    """One of the modules blemishes, hosts, lcms, scorecard, simulated, targets and validate."""
    folder = str(shared(f"tools/{name}.py").parent)
    if name == "validate" and not importlib.util.find_spec("iccdev"):
        missing("the ICC validator, which runs on Linux and up to Python 3.13")
    if name != "validate" and not ctypes.util.find_library("lcms2"):
        missing("LittleCMS (Debian: liblcms2-2)")
    if folder not in sys.path:
        sys.path.append(folder)
    return importlib.import_module(name)


def slow(*cases):
    """Further cases of a kind that a quick one covers. A tuple holds several parameters."""
    rows = (case if isinstance(case, tuple) else (case,) for case in cases)
    return [pytest.param(*row, marks=pytest.mark.slow) for row in rows]
