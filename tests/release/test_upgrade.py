"""After `pip install --upgrade`, no kernel that the old version cached has any effect."""

import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.outside import ROOT, missing, program

RELEASED = "212eaa3"  # 0.2.0
CHART = ROOT / "tests/release/0.1.0/display.ti3"
BUILD = """
import hashlib, sys, iccgen
assert iccgen.__file__.startswith(sys.prefix)
print(hashlib.sha256(iccgen.build(sys.argv[1], None, grid=9).data).hexdigest())
"""


def pip(*arguments):
    subprocess.run([sys.executable, "-m", "pip", "-q", *arguments], check=True)


class Installation:
    """An environment with iccgen alone in it, which borrows the dependencies of this one."""

    def __init__(self, folder):
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        self.folder, self.paths = folder, sysconfig.get_paths("venv", {"base": str(folder)})
        self.python = shutil.which("python", path=self.paths["scripts"])

    def upgrade_to(self, source):
        pip("wheel", "--no-deps", "--wheel-dir", source / "dist", source)
        (wheel,) = source.glob("dist/*.whl")
        # Forced, since not every change raises the version.
        flags = "--upgrade", "--force-reinstall", "--no-deps", "--no-warn-script-location"
        pip("--python", self.python, "install", *flags, wheel)

    def built_profile(self, cache=""):
        """Its digest. Kernels are cached beside the package, unless a folder is given."""
        places = os.pathsep.join([self.paths["purelib"], sysconfig.get_path("purelib")])
        settings = {"PYTHONPATH": places, "NUMBA_CACHE_DIR": str(cache), "SOURCE_DATE_EPOCH": "0"}
        command = [self.python, "-c", BUILD, CHART]
        return subprocess.check_output(command, cwd=self.folder, env=os.environ | settings)


def released_source(folder):
    archive = folder.with_suffix(".zip")
    if subprocess.run([program("git"), "archive", "-o", archive, RELEASED], cwd=ROOT).returncode:
        missing(f"the history back to commit {RELEASED}")
    shutil.unpack_archive(archive, folder)
    return folder


def todays_source(folder):
    unwanted = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "iccgen", folder / "iccgen", ignore=unwanted)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.mark.slow
def test_an_upgrade_with_a_warm_cache_gives_what_a_cold_one_does(tmp_path):
    installed = Installation(tmp_path / "environment")
    installed.upgrade_to(released_source(tmp_path / "released"))
    installed.built_profile()

    installed.upgrade_to(todays_source(tmp_path / "today"))
    assert any(installed.folder.rglob("*.nbc")), "pip left no old kernel to go wrong"
    today = installed.built_profile()
    assert today == installed.built_profile(cache=tmp_path / "cold")

    # Today may differ from the release in no inlined code, so here is a version that does.
    future = todays_source(tmp_path / "future")
    with (future / "iccgen/color/difference.py").open("a") as module:
        module.write("HUE_SLOPE *= 2\n")
    installed.upgrade_to(future)
    assert installed.built_profile() == installed.built_profile(tmp_path / "cold again") != today
