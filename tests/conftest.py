import io
import json
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import settings

from iccgen.cli.main import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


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
