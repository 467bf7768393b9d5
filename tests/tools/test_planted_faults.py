"""The planted faults keep up with the source. `python3 tools/dev.py faults` plants them."""

import ast

from tests.outside import ROOT
from tools.planted_faults import read_faults


def test_every_fault_can_still_be_planted_and_names_a_test_that_exists():
    for fault in read_faults():
        source = (ROOT / "iccgen" / fault.file).read_text("utf-8")
        assert ast.dump(ast.parse(fault.planted_in(source))) != ast.dump(ast.parse(source))
        file, _, test = fault.test.partition("::")
        if test:
            assert f"def {test}(" in (ROOT / "tests" / file).read_text("utf-8"), fault.name
        assert (ROOT / "tests" / file).exists(), fault.name
