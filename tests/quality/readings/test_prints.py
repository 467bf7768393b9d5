"""`check` on prints. The readings are simulated."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.charts.patch_sets.control_strip import control_strip
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from tests.outside import ROOT, program, shared
from tools.simulate_charts import press_xyz, simulated_press, ti3_text

VALUES = control_strip("cmyk-printer")
STRIP = iccgen.Chart("Simulated strip", "CMYK", "printer", VALUES, press_xyz(VALUES))
PAPER, CYAN, YELLOW = ((v == VALUES).all(axis=1) for v in (0, (1, 0, 0, 0), (0, 0, 1, 0)))
GREYS = (VALUES[:, 0] > VALUES[:, 1]) & (VALUES[:, 1] == VALUES[:, 2]) & (VALUES[:, 1] > 0)
GREYS &= VALUES[:, 3] == 0
SOLIDS = (VALUES.sum(axis=1) == 1) & (VALUES.max(axis=1) == 1)


def moved(chart, rows, step):
    lab = xyz_to_lab(chart.xyz)
    lab[rows] += step
    return replace(chart, xyz=lab_to_xyz(lab))


def failed(result):
    return [criterion.name for criterion in result.criteria if criterion.passed is False]


def test_a_perfect_strip_measures_every_criterion_and_passes():
    result = iccgen.check(STRIP, STRIP)
    assert result.passed and not result.findings
    assert [figure.value for figure in result.figures] == pytest.approx([0] * 10, abs=1e-6)
    assert {c.name: c.limit for c in result.criteria} == {
        "paper": 3,
        "mean": 2.5,
        "max": 5,
        "solids": 3,
        "solid_hue": 2.5,
        "grey_mean": 2,
        "grey_max": 3.5,
    }


@pytest.mark.parametrize(
    ("name", "rows", "step", "words"),
    [
        ("paper", PAPER, (0, 0, 4), "The paper is yellower"),
        ("solids", CYAN, (4, 0, 0), "Solid cyan is lighter"),
        ("solid_hue", YELLOW, (0, 3, 0), "The hue of solid yellow is redder"),
        ("grey_mean", GREYS, (0, 0, -2.5), "Greys are bluer"),
        ("grey_max", np.flatnonzero(GREYS)[2], (0, 0, 4), "Greys are yellower"),
        ("mean", ~(PAPER | GREYS | SOLIDS), (-4.6, 0, 0), "darker"),
        ("max", 40, (-9, 0, 0), "Patch 41 is darker"),
    ],
)
def test_each_criterion_of_a_proof_fails_alone(name, rows, step, words):
    result = iccgen.check(STRIP, moved(STRIP, rows, step))
    assert failed(result) == [name]
    assert not result.passed and words in " ".join(result.findings)


def test_a_whole_chart_is_held_to_its_95th_percentile_and_not_to_its_worst():
    chart = simulated_press(300, noise=0)
    assert iccgen.check(chart, moved(chart, 200, (-12, 0, 0))).passed
    assert failed(iccgen.check(chart, moved(chart, slice(200, 230), (9, 0, 0)))) == ["p95"]


def test_a_change_of_dot_gain_is_told_in_a_printers_words():
    thinner = VALUES.copy()
    thinner[:, 1] -= 0.32 * VALUES[:, 1] * (1 - VALUES[:, 1])
    readings = replace(STRIP, xyz=press_xyz(thinner))
    result = iccgen.check(STRIP, readings, standard={"tone_value": 3, "solids": 1, "paper": 1})
    assert failed(result) == ["tone_value"]

    def tone(chart):  # ISO 20654
        rows = [((0, level, 0, 0) == VALUES).all(axis=1).argmax() for level in (0, 0.5, 1)]
        paper, tint, solid = (
            np.array([L + 0.232 * a, L, L - 0.58 * b]) for L, a, b in xyz_to_lab(chart.xyz[rows])
        )
        return 100 * np.linalg.norm(tint - paper) / np.linalg.norm(solid - paper)

    loss = tone(STRIP) - tone(readings)
    assert result.figures[3].value == pytest.approx(loss)
    assert result.findings == [f"Magenta prints {loss:.0f}% lighter in the midtones."]


def test_what_has_no_patches_is_not_measured_and_never_passed():
    some = STRIP.take(np.flatnonzero(~(PAPER | GREYS)))
    result = iccgen.check(STRIP, some)
    unmeasured = [c for c in result.to_json()["criteria"] if c["status"] == "not measured"]
    assert [(c["name"], c["value"], c["passed"]) for c in unmeasured] == [
        (name, None, None) for name in ("paper", "grey_mean", "grey_max")
    ]
    assert "not measured: paper" in result.headline
    assert not iccgen.check(STRIP, some, standard={"paper": 3}).passed


def test_another_paper_passes_only_when_colours_are_relative_to_it():
    warmer = replace(STRIP, xyz=STRIP.xyz * [0.95, 0.95, 0.86])
    assert "paper" in failed(iccgen.check(STRIP, warmer))
    result = iccgen.check(STRIP, warmer, relative=True)
    assert result.passed and result.delta_e.max < 1e-3


def test_other_measurement_conditions_get_a_warning():
    m0, m1 = (replace(STRIP, condition=name) for name in ("M0", "M1"))
    assert "measured under M0" in iccgen.check(m1, m0).warnings[0]
    assert not iccgen.check(m1, m1).warnings


def test_readings_without_device_values_are_paired_by_name(tmp_path):
    (aims := tmp_path / "aims.ti3").write_text(ti3_text(STRIP))
    rows = [f"{n};{L:.3f};{a:.3f};{b:.3f}" for n, (L, a, b) in enumerate(STRIP.lab, 1)][::-1]
    text = "\r\n".join(["Patch;L*;a*;b*", *rows]).replace(".", ",")
    (readings := tmp_path / "readings.csv").write_text(text, "utf-16")
    result = iccgen.check(aims, readings)
    assert result.delta_e.max < 0.01
    assert {criterion.passed for criterion in result.criteria} == {True}


@pytest.mark.slow
def test_fogra39_readings_pass_for_their_own_profile_alone_and_rank_it_first():
    own, other = (
        shared(f"data/profiles/{name}.icc") for name in ("Coated_FOGRA39_CMYK", "CGATS21_CRPC7")
    )
    readings = iccgen.read_chart(ROOT / "profiles/FOGRA39L.ti3")
    result = iccgen.check([other, own], readings)
    assert not result.passed
    assert [(r.reference, r.passed) for r in result.ranking] == [
        (str(own), True),
        (str(other), False),
    ]


def test_statistics_agree_with_argylls(tmp_path):
    paths = [tmp_path / "aims.ti3", tmp_path / "readings.ti3"]
    for path, noise in zip(paths, (0, 1.5), strict=True):
        path.write_text(ti3_text(simulated_press(200, noise=noise)))
    said = subprocess.run(
        [program("colverify"), "-k", *paths], capture_output=True, text=True, check=True
    ).stdout
    peak, mean = map(float, re.search(r"Total errors.*peak = (\S+), avg = (\S+)", said).groups())
    found = iccgen.check(*paths).delta_e
    assert mean > 1
    assert (found.mean, found.max) == pytest.approx((mean, peak), abs=0.01)
