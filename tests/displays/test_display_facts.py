"""What the summary, `inspect` and the report say of a display."""

from dataclasses import replace

import colour
import numpy as np
import pytest

import iccgen
from iccgen.color.whites import correlated_temperature, white_of_temperature
from iccgen.gamut.compare import share_inside
from iccgen.gamut.display_facts import display_facts
from tests.gamut.devices import gamut_of
from tests.outside import ROOT


@pytest.mark.parametrize("kelvin", [2700, 3500, 5000, 6500, 9300])
def test_temperatures_agree_with_colour_science(kelvin):
    xy = white_of_temperature(kelvin)
    theirs = colour.temperature.uv_to_CCT_Ohno2013(colour.xy_to_UCS_uv(xy))[0]
    assert theirs == pytest.approx(kelvin, rel=0.002)
    assert correlated_temperature(colour.xy_to_XYZ(xy)) == pytest.approx(theirs, rel=0.003)


def test_a_standard_space_is_described_as_it_is_defined():
    facts = display_facts(iccgen.open_device("p3-d65"))
    assert (facts.white_xy, facts.contrast, facts.luminance) == ((0.3127, 0.329), None, None)
    assert facts.gamma == pytest.approx(2.6, abs=0.001)
    for name, share in facts.coverage.items():
        counted = share_inside(gamut_of(name), gamut_of("p3-d65"), 64)
        assert share == pytest.approx(counted, abs=0.005)


def test_the_summary_inspect_and_the_report_agree(cli, tmp_path):
    chart, profile = ROOT / "profiles/simulated-display.ti3", tmp_path / "a.icc"
    outcome = cli(
        "build", chart, "-o", profile, "--grid", 17, "-v", "--report", tmp_path / "a.html"
    )
    facts = cli("inspect", profile, "--json").json["display"]
    assert facts["luminance"] == pytest.approx(120)
    assert facts["contrast"] == pytest.approx(1000, rel=0.03)
    assert facts["black_luminance"] == pytest.approx(0.12, rel=0.03)
    assert facts["white_xy"] == pytest.approx(
        colour.XYZ_to_xy(np.array([0.951, 1, 1.079])), abs=5e-4
    )
    for text in (outcome.out, (tmp_path / "a.html").read_text("utf-8")):
        assert "K, 120 cd/m²" in text
        assert f"Display P3 {facts['coverage']['display-p3']:.0%}" in text


@pytest.mark.parametrize("kelvin", [4000, 5000, 6500, 7500, 15000])
def test_daylight_is_the_cies(kelvin):
    theirs = colour.temperature.CCT_to_xy_CIE_D(kelvin)
    assert white_of_temperature(kelvin) == pytest.approx(theirs, abs=1e-6)


def test_gamma_is_taken_above_a_raised_black():
    loaded = iccgen.open_device("p3-d65")
    dark = loaded.device
    raised = replace(dark, forward=lambda rgb: dark.forward((0.01 + 0.99 * rgb**2) ** (1 / 2.6)))
    facts = display_facts(replace(loaded, device=raised), gamut_of("srgb"))
    assert (facts.gamma, facts.contrast) == (2, 100)
    assert facts.kelvin == pytest.approx(6504, abs=15)
