"""A cached kernel is used until any source that it holds changes, and never after."""

import ast
import importlib
import os
import subprocess
import sys

import numba
import pytest

import iccgen
from iccgen.base import kernel_cache
from tests.outside import ROOT

MODULES = {
    "scale": "SCALE = 2.0",
    "offset": "OFFSET = 1.0",
    "unrelated": "OTHER = 1.0",
    "inlined": """
from iccgen.base.jit import inner, shared
from iccgen.trial import (
    offset,
)

@shared
def squared(x):
    return x * x

@inner
def shifted(x):
    return x + offset.OFFSET
""",
    "caller": """
from iccgen.base.jit import kernel
from iccgen.trial.inlined import shifted, squared
from iccgen.trial.scale import SCALE

@kernel
def run(x):
    return SCALE * squared(shifted(x))
""",
}


class Trial:
    """A package whose one kernel gives 2 (x + 1)², from four files."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True)
        for name, source in {"__init__": "", **MODULES}.items():
            (folder / f"{name}.py").write_text(source)

    def edit(self, name, old, new):
        """Neither the file's size nor its time tells of it."""
        path = self.folder / f"{name}.py"
        before = path.stat()
        path.write_text(path.read_text().replace(old, new))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    def forget(self):
        for name in [name for name in sys.modules if name.startswith("iccgen.trial")]:
            del sys.modules[name]
        for function in vars(kernel_cache).values():
            if hasattr(function, "cache_clear"):
                function.cache_clear()

    def run(self):
        """As in a new process: the kernel's value at 2, and whether it came from the cache."""
        self.forget()
        kernel = importlib.import_module("iccgen.trial.caller").run
        return kernel(2.0), bool(kernel.stats.cache_hits)

    def cached_files(self):
        return sorted(path.suffix for path in self.folder.glob("__pycache__/*"))


@pytest.fixture
def trial(tmp_path, monkeypatch):
    monkeypatch.setattr(iccgen, "__path__", [*iccgen.__path__, str(tmp_path / "iccgen")])
    monkeypatch.setattr(kernel_cache, "_ROOT", tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    package = Trial(tmp_path / "iccgen/trial")
    assert package.run() == (18, False)
    yield package
    package.forget()


@pytest.mark.parametrize(
    ("module", "old", "new", "value"),
    [
        ("inlined", "x + offset", "x - offset", 2),
        ("inlined", "x * x", "x + x", 12),
        ("scale", "2.0", "3.0", 27),
        ("offset", "1.0", "2.0", 32),
    ],
    ids=["inner", "shared", "constant", "constant of an inlined function"],
)
def test_a_change_in_another_file_is_noticed(trial, module, old, new, value):
    trial.edit(module, old, new)
    assert trial.run() == (value, False)
    assert trial.run() == (value, True)
    assert trial.cached_files() == [".nbc", ".nbi"]


def test_a_change_that_the_kernel_cannot_hold_compiles_nothing(trial):
    trial.edit("unrelated", "1.0", "2.0")
    assert trial.run() == (18, True)


def test_what_older_releases_cached_is_removed(trial):
    for name in ("caller.run-6.py311.nbi", "caller.run-6.py311.1.nbc"):
        (trial.folder / "__pycache__" / name).write_text("stale")
    assert trial.run() == (18, True)
    assert trial.cached_files() == [".nbc", ".nbi"]


def test_a_numba_without_the_short_cut_loads_in_its_own_way(trial, monkeypatch):
    class Reshaped:
        """It has no `initialize`."""

    monkeypatch.setattr("numba.core.runtime.rtsys", Reshaped())
    assert trial.run() == (18, True)
    trial.edit("scale", "2.0", "3.0")
    assert trial.run() == (27, False)


def test_this_numba_loads_a_kernel_without_its_compiler():
    """If this fails on a new numba, iccgen is still right, but starts more slowly."""
    expected = iccgen.delta_e_2000([[50, 0, 0]], [[50, 9, 9]])  # it fills the cache
    script = (
        "import sys, iccgen; print(*iccgen.delta_e_2000([[50, 0, 0]], [[50, 9, 9]]));"
        "assert 'numba.np.linalg' not in sys.modules"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert float(printed) == expected[0]


def _imported_files(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            names = [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        else:
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        for name in (name.replace(".", "/") for name in names if name.startswith("iccgen")):
            files = ROOT / f"{name}.py", ROOT / name / "__init__.py"
            yield from (file for file in files if file.exists())


def test_the_quick_scan_misses_no_import_that_the_parser_finds():
    package = ROOT / "iccgen"
    with_kernels = [path for path in package.rglob("*.py") if b"@kernel" in path.read_bytes()]
    held = [kernel_cache.sources_of(path) for path in with_kernels]
    imports = {path: set(_imported_files(path)) for path in set().union(*held)}
    assert len(held) > 10
    for sources in held:
        assert package / "base/jit.py" in sources
        assert package / "cli/main.py" not in sources
        assert all(imports[path] <= sources for path in sources)
