"""With the oldest and the newest dependencies, this finds a name that they lack."""

import importlib

from tests.outside import ROOT


def test_every_module_imports():
    files = [path for path in (ROOT / "iccgen").rglob("*.py") if not path.stem.startswith("__")]
    assert len(files) > 100
    for path in files:
        name = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        assert importlib.import_module(name).__file__ == str(path)
