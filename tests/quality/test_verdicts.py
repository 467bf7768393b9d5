"""Files, LUTs and readings are judged by one check, one limit and one verdict."""

import math

import pytest

from iccgen import Check, Criterion, LutResult, SignalError, Verification
from iccgen.quality.limit import Limit


@pytest.mark.parametrize(
    ("value", "verdict"),
    [(1, "good"), (1.01, "usable"), (2, "usable"), (2.01, "failed"), (math.nan, "failed")],
)
def test_a_limit_includes_its_bounds(value, verdict):
    check = Limit(1, 2, "It is off").check("miss", value, "it misses")
    assert (check.verdict, check.passed) == (verdict, verdict != "failed")


def test_the_worst_check_decides():
    good, usable, failed = (Check("miss", value, 2, "it misses", 1) for value in (1, 2, 3))
    groups = (), (good,), (usable, good), (good, failed, usable)
    verdicts = [Verification(checks=checks).verdict for checks in groups]
    assert verdicts == ["good", "good", "usable", "failed"]


def test_a_criterion_is_a_check_only_if_it_is_measured_and_limited():
    names = "paper", "Paper", "ΔE00"
    over = Criterion(*names, 3.5, "the paper is bluer", 3.0)
    assert over.check == Check("paper", 3.5, 3.0, "paper: ΔE00 3.50", symptom="The paper is bluer")
    others = Criterion(*names, 3.0, limit=3.0), Criterion(*names, 3.5), Criterion(*names, limit=3.0)
    assert [(each.passed, each.status) for each in (over, *others)] == [
        (False, "failed"),
        (True, "passed"),
        (None, "no limit"),
        (None, "not measured"),
    ]


@pytest.mark.parametrize(
    ("codes", "verdict"), [(0.5, "good"), (0.6, "usable"), (5, "usable"), (5.1, "failed")]
)
def test_a_lut_is_judged_by_its_mean_error(codes, verdict):
    assert LutResult(None, "cube", "", SignalError(codes / 255, 1, 1)).verdict == verdict
