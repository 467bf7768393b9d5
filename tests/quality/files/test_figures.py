"""The figures of `verify`, on colours whose right figures can be worked out by hand."""

from dataclasses import astuple, replace

import colour
import numpy as np
import pytest

import iccgen
from iccgen.base.sampling import unit_lattice
from iccgen.cli.details import figure_lines
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.color.statistics import Statistics
from iccgen.icc.tags.numbers import encode_xyz
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid
from iccgen.quality.files.gradients import gradient_checks, grey_check, grey_tint_check
from iccgen.quality.files.links import unknown_link_checks
from iccgen.quality.files.lut_result import SignalError
from iccgen.quality.files.measurements import own_chart_checks, white_point_check
from iccgen.quality.files.result import Result
from iccgen.quality.files.tables import compare
from iccgen.quality.limit import Limit
from tests.icc.engine import small_profile

LIMIT = Limit(1, 2, "It is off")
ERRORS = np.arange(101) / 10


def values_of(checks):
    return {check.name: check.value for check in checks}


def greys(*lightnesses):
    return np.outer(lightnesses, [1, 0, 0])


def test_statistics():
    squares = ERRORS[::-1] ** 2
    assert astuple(Statistics.of(squares)) == (33.5, 90.25, 100, 101)
    assert str(Statistics.of(squares)) == "mean 33.500, p95 90.250, max 100.00"
    assert astuple(SignalError.of(ERRORS**2 / 1000))[::2] == (0.0335, 0.1)
    assert SignalError.of(ERRORS).p95 == 9.5


@pytest.fixture(scope="module")
def table():
    """Errors of 0 to 10, of which those up to 4 are in gamut. About L* 50, ΔE00 is ΔL*."""
    ramp = Pipeline((Grid(greys(50, 55)),))
    inputs, wanted = ERRORS[:, None] / 10, greys(*(50 - ERRORS / 2))
    return compare("t", "test", ramp, inputs, np.asarray, wanted, lab=wanted, in_gamut=ERRORS <= 4)


def test_a_tables_errors_in_and_out_of_gamut(table):
    found = table.to_json()["lut_error"]["t"]
    everywhere = {"mean": 5, "p95": 9.5, "max": 10, "count": 101}
    assert found.items() >= everywhere.items()
    assert found["tetrahedral"] == found["trilinear"] == everywhere
    assert found["in_gamut"] == {"mean": 2, "p95": 3.8, "max": 4, "count": 41}
    assert found["out_of_gamut"] == {"mean": 7.05, "p95": 9.705, "max": 10, "count": 60}
    assert found["worst"][0] == {"input": [1], "lab": [45, 0, 0], "delta_e": 10, "in_gamut": False}
    assert values_of(table.checks) == pytest.approx({"t_mean": 5, "t_in_gamut": 2, "t_worst": 4})


def test_the_verbose_lines_label_each_region(table):
    lines = [" ".join(line.split()) for line in figure_lines(Result(None, table), by_region=True)]
    assert lines[1:4] == [
        "t (test) mean 5.000, p95 9.500, max 10.00",
        "in gamut mean 2.000, p95 3.800, max 4.00",
        "out of gamut mean 7.050, p95 9.705, max 10.00",
    ]


def test_a_reversal_is_measured_from_the_lightest_grey_before_it():
    check = grey_check(greys(10, 40, 39, 37.5, 60, 59, 100), LIMIT)
    assert (check.value, check.text) == (2.5, "greys turn back by 2.50 L*, at L* 38")


def test_grey_tint_is_chroma_from_15_above_black():
    lab = np.array([[12, 9, 9], [26, 0, 8], [28, 3, -4], [60, 0, 2], [100, 0, 0]])
    check = grey_tint_check(lab, LIMIT)
    assert (check.value, check.text) == (5, "greys are tinted by up to 5.00 in chroma, at L* 28")


def test_a_step_is_a_jump_and_a_spike_is_also_a_ripple():
    source, places = np.full((1, 21, 3), [50.0, 0, 0]), np.arange(21)
    for changed, ripple in ((places >= 10, 0), (places == 10, 4)):
        shown = greys(*(48 + 4 * changed))[None]
        found = values_of(gradient_checks("a", source, shown, np.asarray, (LIMIT, LIMIT)))
        assert found == pytest.approx({"a_jump": 4, "a_ripple": ripple})


@pytest.mark.parametrize(
    ("channels", "size", "most"), [(3, 65, 2), (3, 33, 2), (3, 21, 5.12), (3, 5, 8), (4, 17, 2)]
)
def test_a_small_grid_may_err_by_the_square_of_its_cells_up_to_fourfold(channels, size, most):
    limit = LIMIT.for_grid(Pipeline((Grid(np.zeros((size,) * channels + (3,))),)))
    assert (limit.good, limit.most) == pytest.approx((1, most))


def test_a_model_is_held_to_its_chart_less_the_misread_patches():
    errors = np.append(ERRORS, 60)
    measured = lab_to_xyz(greys(*(50 + errors / 2)))
    chart = iccgen.Chart("a", "RGB", "printer", np.zeros((102, 3)), measured)
    found = own_chart_checks(lambda _: greys(*(50 - errors / 2)), D50, chart, [101])
    assert values_of(found) == pytest.approx({"measurements": 5, "measurements_worst": 9.9})


def test_a_white_point_is_held_to_the_measured_one_or_else_to_d50():
    paper = [94, 0, 8]
    profile = small_profile({"wtpt": encode_xyz(lab_to_xyz(paper))})
    assert white_point_check(profile, None).value == pytest.approx(10, abs=0.01)
    miss = white_point_check(profile, lab_to_xyz([95, 1, 6])).value
    assert miss == pytest.approx(colour.delta_E(paper, [95, 1, 6]), abs=0.01)


def test_an_unknown_links_white_and_reversal_are_in_percent():
    nodes = unit_lattice(4, 3)
    nodes[2, 2, 2], nodes[3, 3, 3] = 1 / 3 - 0.05, [1, 0.97, 1]
    found = unknown_link_checks(Pipeline((Grid(nodes),)), "RGB", "RGB")
    assert values_of(found) == pytest.approx({"white": 3, "grey_ramp": 5})


def test_a_checks_json_and_complaint_give_the_limit_that_applies():
    flaw = replace(LIMIT, advice="Mend it").check("a", 1.5, "it misses")
    assert flaw.complaint == "it misses (good is 1 or less). Mend it."
    assert LIMIT.check("a", 3, "it misses").complaint == "it misses (limit 2)"
    figures = {"value": 1.5, "limit": 2, "good_limit": 1}
    assert flaw.to_json() == figures | {"passed": True, "verdict": "usable", "text": "it misses"}
