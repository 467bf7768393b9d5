"""`check` on displays."""

from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.charts.patch_sets.control_strip import control_strip
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from tests.outside import shared
from tests.quality.readings.test_prints import failed
from tools.simulate_charts import DISPLAY_WHITE, display_xyz

VALUES = control_strip("display")
STRIP = iccgen.Chart("Simulated", "RGB", "display", VALUES, display_xyz(VALUES), luminance=120)
GREYS = (np.ptp(VALUES, axis=1) == 0) & (VALUES[:, 0] > 0.1) & (VALUES[:, 0] < 1)
BLACK, RED = ((v == VALUES).all(axis=1) for v in (0, (1, 0, 0)))
COLOURS = (np.ptp(VALUES, axis=1) > 0) & (VALUES % 1 > 0).any(axis=1)
LIMITS = {"white": 2, "luminance": 20, "black": 1, "contrast": 30, "tone_curve": 2}
LIMITS |= {"grey_mean": 1.5, "grey_max": 3, "primaries": 2, "mean": 1.5, "p99": 4.5}
DELL = "data/charts/display/dell-up2516d-175.ti3"


def moved(rows, step, chart=STRIP):
    lab = xyz_to_lab(chart.xyz, DISPLAY_WHITE)
    lab[rows] += step
    return replace(chart, xyz=lab_to_xyz(lab, DISPLAY_WHITE))


@pytest.mark.parametrize(
    ("name", "readings", "words"),
    [
        ("white", replace(STRIP, xyz=STRIP.xyz * [1, 1, 0.94]), "White is yellower"),
        ("luminance", replace(STRIP, luminance=90), "25% lower: 90 cd/m² instead of 120"),
        ("contrast", moved(BLACK, (0.8, 0, 0)), "532:1 instead of 1004:1"),
        ("tone_curve", moved(6, (-2.5, 0, 0)), "Greys around 50% are darker"),
        ("grey_mean", moved(GREYS, (0, 0, 2)), "Greys are yellower"),
        ("grey_max", moved(6, (0, 0, -3.6)), "Greys are bluer"),
        ("primaries", moved(RED, (-3, 0, 0)), "Red is darker"),
        ("mean", moved(COLOURS, (-3.6, 0, 0)), "darker"),
        ("p99", moved(40, (-14, 0, 0)), "Patch 41 is darker"),
    ],
)
def test_each_criterion_fails_alone(name, readings, words):
    result = iccgen.check(STRIP, readings, standard=LIMITS)
    assert failed(result) == [name]
    assert words in " ".join(result.findings)


def test_black_fails_alone():
    dim = moved(BLACK, (7, 0, 0))
    assert failed(iccgen.check(dim, moved(BLACK, (1.5, 0, 0), dim), standard=LIMITS)) == ["black"]


@pytest.mark.slow
def test_a_drifted_display_fails_and_both_changes_are_named(cli, tmp_path):
    profile, readings = tmp_path / "dell.icc", shared("cases/drifted-display.csv")
    iccgen.build(shared(DELL), profile, model="matrix")
    outcome = cli("check", profile, readings, "--json")
    assert outcome.code == 1
    assert outcome.json["white"]["cct"] == pytest.approx(5091, abs=15)
    assert outcome.json["white"]["luminance"] == pytest.approx(55, abs=0.5)
    for command in (
        ("check", profile),
        ("verify", profile, "--report", tmp_path / "a.html", "--chart"),
    ):
        outcome = cli(*command, readings)
        said = " ".join(outcome.out.split())
        assert outcome.code == 1
        assert "K instead of 64" in said and "55 cd/m² instead of 115" in said
    assert "drifted-display.csv" in (tmp_path / "a.html").read_text("utf-8")


def test_readings_through_a_lut_are_held_to_the_standard_with_the_measured_black(cli):
    command = "check", "rec709", shared("cases/through-a-lut.csv"), "--json", "--curve"
    outcome = cli(*command, "bt1886")
    assert outcome.code == 0
    assert outcome.json["delta_e"]["mean"] == pytest.approx(0.14, abs=0.02)
    assert cli(*command, "gamma:2.0").json["delta_e"]["mean"] > 1


def test_video_levels_give_what_full_levels_give(tmp_path):
    found = []
    for name, codes in (
        ("full", 255 * VALUES),
        ("video", 16 + 219 * VALUES),
        ("video", 64 + 876 * VALUES),
    ):
        rows = np.column_stack([codes, 120 * STRIP.xyz])
        np.savetxt(tmp_path / "a.csv", rows, "%.5f", ",", header="R,G,B,X,Y,Z", comments="")
        found.append(iccgen.check("rec709", tmp_path / "a.csv", range=name).errors)
    np.testing.assert_allclose(found[1:], [found[0]] * 2, atol=1e-3)
