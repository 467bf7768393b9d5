"""Real and simulated charts that once got bad profiles, judged through LittleCMS."""

from functools import cache

import numpy as np
import pytest

import iccgen
from iccgen.color.difference import delta_e_2000
from tests.engines import greys
from tests.outside import shared, shared_tool

pytestmark = pytest.mark.slow  # test_imperfect_devices.py has quick cases of these kinds
SELPHY = "data/charts/rgb-printer/canon-selphy-104.ti3"
CASES = [
    "cases/clipping-display.ti3",
    "cases/linear-display.ti3",
    "cases/olive-yellow.ti3",
    "cases/over-inked.ti3",
    "cases/white-segment.ti3",
    SELPHY,
    "cases/dyesub.icc",
    "cases/toner-black.csv",
    "data/field/tablet-surface5.ti3",
]


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @cache
    def built(name, model="auto"):
        return iccgen.build(shared(name), tmp_path_factory.mktemp("case") / "a.icc", model=model)

    return built


def shown(result, rgb, intent):
    lcms = shared_tool("lcms")
    number = {"perceptual": lcms.PERCEPTUAL, "relative": lcms.RELATIVE}[intent]
    values = lcms.convert(rgb, lcms.SRGB, result.path, number, bpc=intent == "relative")
    return result.destination.device.to_lab(values)


@pytest.mark.parametrize("name", CASES)
def test_the_profile_is_good_and_has_no_blemish(build, name):
    blemishes, result = shared_tool("blemishes"), build(name)
    assert result.verdict == "good"
    assert not blemishes.past_limits(blemishes.blemishes(result.path))


def test_a_yellow_just_outside_the_gamut_stays_yellow(build):
    lcms, path = shared_tool("lcms"), build("cases/olive-yellow.ti3").path
    printed = lcms.convert(lcms.convert([90.2, -4.4, 115.8], lcms.LAB, path), path, lcms.LAB)
    assert delta_e_2000(printed[0], np.array([91.2, -3.5, 113.5])) < 2


def test_an_over_inked_printer_is_described_truly_and_stops_at_its_darkest(build):
    lcms, result = shared_tool("lcms"), build("cases/over-inked.ti3")
    chart = result.destination.fit.chart
    grey = np.ptp(chart.device, axis=1) == 0
    levels, group = np.unique(chart.device[grey, 0], return_inverse=True)
    measured = np.bincount(group, chart.lab[grey, 0]) / np.bincount(group)
    predicted = lcms.convert(greys(255 * levels), result.path, lcms.LAB, lcms.ABSOLUTE)[:, 0]
    assert abs(predicted - measured).max() < 0.5
    darkest = result.destination.device.to_lab(greys(range(256)))[:, 0].min()
    assert shown(result, greys([0]), "perceptual")[0, 0] < darkest + 0.3
    assert any("over-inked" in note for note in result.notes)


@pytest.mark.parametrize("model", ["auto", "matrix"])
def test_a_linear_displays_dark_greys_are_grey(build, model):
    lab = shown(build("cases/linear-display.ti3", model), greys(range(10, 60)), "relative")
    assert delta_e_2000(lab, lab * [1, 0, 0]).max() < 1


def test_a_clipping_displays_highlights_stay_neutral_and_apart(build):
    result = build("cases/clipping-display.ti3")
    lab = shown(result, greys(range(242, 256)), "perceptual")
    assert np.diff(lab[:, 0]).min() > 0.2
    assert np.hypot(*lab[:, 1:].T).max() < 0.5
    assert any("red stops rising at 90% and green at 96%" in text for text in result.warnings)


def test_a_white_segment_is_not_called_misread(build):
    result = build("cases/white-segment.ti3")
    chart = result.destination.fit.chart
    assert not result.destination.fit.outliers
    assert abs(iccgen.lookup(result.path, chart.device) - chart.lab)[:, 0].max() < 2


def test_perceptual_keeps_vivid_blues_as_far_apart_as_relative(build):
    blues = np.linspace([0.25, 0.25, 1], [0, 0, 1], 6)
    perceptual, relative = (shown(build(SELPHY), blues, i) for i in ("perceptual", "relative"))
    assert delta_e_2000(perceptual[0], perceptual[-1]) >= delta_e_2000(relative[0], relative[-1])
