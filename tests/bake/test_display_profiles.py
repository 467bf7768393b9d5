"""Display profiles of simulated charts, through LittleCMS."""

from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50
from iccgen.icc.describe import profile_description
from iccgen.icc.tags.curves import decode_vcgt
from iccgen.icc.tags.numbers import decode_matrix, decode_xyz
from tests.engines import assert_valid, greys, through_ocio
from tests.icc.engine import littlecms
from tests.outside import shared_tool, slow
from tools.simulate_charts import simulated_display

CALIBRATION = np.linspace(0, 1, 256)[:, None] ** [1.0, 1.05, 0.95] * [1, 0.97, 0.9]


@pytest.fixture(scope="module")
def display(tmp_path_factory):
    folder = tmp_path_factory.mktemp("display")
    chart = simulated_display(300, black_level=0.001, black_tint=(1.1, 1, 1.8))
    chart = replace(chart, calibration=CALIBRATION)
    return iccgen.build(chart, folder / "a.icc", cube=folder / "a.cube")


def test_shadows_agree_between_the_profile_and_its_cube(display):
    lcms, ramp = shared_tool("lcms"), greys(range(17))
    profiled = lcms.convert(ramp, lcms.SRGB, display.path, lcms.PERCEPTUAL)
    shown = (
        lcms.convert(values, display.path, lcms.LAB)
        for values in (profiled, through_ocio(display.cube, ramp))
    )
    assert delta_e_2000(*shown).max() < 0.5


def test_a_tinted_black_is_not_raised(display):
    assert not through_ocio(display.cube, greys([0])).any()
    lcms = shared_tool("lcms")
    assert not lcms.convert(greys([0]), lcms.SRGB, display.path, lcms.PERCEPTUAL).any()


def test_black_white_and_calibration_tags_follow_version_4(display):
    profile, data = display.profile, display.path.read_bytes()
    own_black = [display.gamut.black[0], 0, 0]
    assert iccgen.lookup(display.path, [0, 0, 0], intent="perceptual") == pytest.approx(
        own_black, abs=0.02
    )
    assert data[8:10] == b"\x04\x20"
    white = display.destination.fit.chart.white_xyz
    assert profile.decode("chad", decode_matrix) @ white == pytest.approx(D50, abs=1e-3)
    assert profile.decode("wtpt", decode_xyz) == pytest.approx(D50, abs=1e-4)
    assert profile.decode("vcgt", decode_vcgt) == pytest.approx(CALIBRATION, abs=1e-4)
    assert profile.tags["B2A0"] != profile.tags["B2A1"]
    assert "rXYZ" in profile.tags


@pytest.mark.parametrize(
    ("version", "model", "tables"),
    [(2, "auto", True), (4, "matrix", False), *slow((2, "matrix", False), (4, "polynomial", True))],
)
def test_every_form_is_valid_even_with_an_empty_name(tmp_path, version, model, tables):
    chart = simulated_display(200)
    result = iccgen.build(
        chart, tmp_path / "a.icc", icc_version=version, model=model, description="", grid=17
    )
    assert_valid(result.path)
    assert result.passed
    assert profile_description(result.profile)
    assert ("B2A0" in result.profile.tags) == tables
    assert (result.profile.pcs, "rTRC" in result.profile.tags) == ("XYZ", True)
    predicted = littlecms(result.path.read_bytes(), chart.device)
    assert delta_e_2000(predicted, chart.lab).mean() < (2.0 if model == "polynomial" else 0.7)
    assert iccgen.verify_file(result.path).passed


@pytest.mark.slow
def test_a_true_black_builds(tmp_path):
    chart = simulated_display(200, black_level=0)
    chart.xyz[~chart.device.any(axis=1)] = 0
    result = iccgen.build(chart, tmp_path / "oled.icc")
    lab = littlecms(result.path.read_bytes(), greys(range(256)))
    assert result.passed
    assert lab[0, 0] < 0.05
    assert np.diff(lab[:, 0]).min() > 0


@pytest.mark.slow
def test_noisy_whites_and_a_brighter_near_white_build(tmp_path):
    chart = simulated_display(200)
    whites = chart.white_xyz * np.array([[1.004], [0.997], [1.002], [0.995], [1.008]])
    device = np.vstack([chart.device, np.ones((4, 3)), [0.99, 1, 0.99]])
    noisy = replace(chart, device=device, xyz=np.vstack([chart.xyz, whites]))
    result = iccgen.build(noisy, tmp_path / "a.icc")
    assert result.passed
    white = littlecms(result.path.read_bytes(), np.ones((1, 3)))
    assert white[0] == pytest.approx([100, 0, 0], abs=0.01)


@pytest.mark.slow
def test_a_grid_of_65_is_closer_to_the_direct_mapping(display, tmp_path):
    dense = iccgen.build(display.destination, tmp_path / "dense.icc", grid=65)
    assert_valid(dense.path)
    for tag in ("A2B1", "B2A0", "B2A1"):
        fine, usual = (r.verification.tables[tag].overall.mean for r in (dense, display))
        assert fine < 0.7 * usual
