import gc
import io
import json
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from iccgen.cli.main import main
from iccgen.jobs import verify
from tests.remembering import remember_slow_steps

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")

# Workers take files in this order. One compiles the kernels of a build while the next runs tests
# that need few, and later finds them cached. Long files follow, so that the workers end together.
FIRST = (
    "bake/test_imperfect_devices",
    "charts/test_bad_charts",
    "charts/test_charts_as_saved",
    "base/",
    "inputs/test_reading_targets",
    "images/test_image_files",
    "icc/",
    "release/",
    "bake/",
    "displays/",
)


@pytest.fixture(scope="session", autouse=True)
def spare_repeated_work():
    """Many tests open the same few charts, and few need all of `verify`'s colours."""
    # As the command does: idle BLAS threads spin, and starve the other workers.
    with pytest.MonkeyPatch.context() as patch, threadpool_limits(1, "blas"):
        remember_slow_steps(patch)
        patch.setattr(verify, "FULL_SAMPLES", 8000)
        yield


def pytest_collection_modifyitems(items):
    def turn(item):
        name = item.nodeid.removeprefix("tests/")
        return next((n for n, start in enumerate(FIRST) if name.startswith(start)), len(FIRST))

    items.sort(key=turn)
    gc.freeze()  # the libraries' many objects stay, and would slow every collection


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def rows(self):
        return np.loadtxt(io.StringIO(self.out), ndmin=2)


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command in this process: cli("map", "srgb", ..., stdin=rows or text)."""

    def run(*arguments, stdin=""):
        if not isinstance(stdin, str):
            stdin = "\n".join(" ".join(map(str, row)) for row in np.asarray(stdin).tolist())
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        capsys.readouterr()
        code = main([str(argument) for argument in arguments])
        return Outcome(code, *capsys.readouterr())

    return run
