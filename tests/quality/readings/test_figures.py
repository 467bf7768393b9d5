"""Every figure of `check` against its definition, by hand or by colour-science."""

import csv
import io
from dataclasses import replace

import colour
import numpy as np
import pytest

import iccgen
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.quality.readings.inputs import input_figures
from iccgen.quality.readings.standards import open_standard
from iccgen.quality.readings.words import colour_families, difference_in_words
from iccgen.report.check_page import check_section
from iccgen.report.summary import check_facts
from tests.icc.engine import littlecms
from tests.outside import STORED

# Device values, the aim, and the reading.
PRINT = {
    "paper": ((0, 0, 0, 0), (95, 0, -2), (94, 1, 0)),
    "cyan": ((1, 0, 0, 0), (55, -30, -40), (56, -40, -30)),
    "half cyan": ((0.5, 0, 0, 0), (75, -15, -21), (70, -22, -17)),
    "magenta": ((0, 1, 0, 0), (48, 74, -3), (47, 70, -1)),
    "black": ((0, 0, 0, 1), (16, 0, 0), (19, 1, 1)),
    "light grey": ((0.2, 0.12, 0.12, 0), (80, 1, -1), (86, 4, 3)),
    "middle grey": ((0.4, 0.27, 0.27, 0), (60, 0, 0), (58, 0, 1)),
    "dark grey": ((0.8, 0.65, 0.65, 0), (25, -1, 0), (25, -1, 3)),
    "grey with black": ((0.4, 0.27, 0.27, 0.3), (45, 0, 0), (45, 9, 0)),
    "brown": ((0.4, 0.4, 0.4, 0), (55, 6, 6), (55, 13, 6)),
}
DISPLAY = {
    "white": ((1, 1, 1), (100, 0, 0), (100, 0, 0)),
    "black": ((0, 0, 0), (0.9033, 0, 0), (3.6132, 2, -6)),  # 1000:1 and 250:1
    "below L* 10": ((0.08,) * 3, (9, 0, 0), (11, 8, 0)),
    "above L* 10": ((0.12,) * 3, (11, 0, 0), (9.5, -3, -4)),
    "middle": ((0.5,) * 3, (53, 0, 0), (50, 0, -1)),
    "red": ((1, 0, 0), (54, 81, 70), (53, 79, 70)),
    "green": ((0, 1, 0), (88, -79, 81), (82, -70, 80)),
    "yellow": ((1, 1, 0), (98, -16, 93), (80, -16, 80)),
}


def charts(patches, space, kind):
    device, *sides = (np.array(column, float) for column in zip(*patches.values(), strict=True))
    return [
        iccgen.Chart(name, space, kind, device, lab_to_xyz(lab), tuple(patches))
        for name, lab in zip(("aims", "readings"), sides, strict=True)
    ]


def errors_of(patches):
    return {name: float(colour.delta_E(aim, read)) for name, (_, aim, read) in patches.items()}


def overall(errors):
    *_, second, worst = ranked = sorted(errors.values())
    steps = len(ranked) - 1
    return {
        "mean": sum(ranked) / len(ranked),
        "p95": worst - 0.05 * steps * (worst - second),
        "p99": worst - 0.01 * steps * (worst - second),
        "max": worst,
    }


def tone_value(side):
    """Of half cyan, by ISO 20654."""
    paper, tint, solid = (
        np.array([L + 0.232 * a, L, L - 0.58 * b])
        for L, a, b in (PRINT[name][side] for name in ("paper", "half cyan", "cyan"))
    )
    return 100 * np.linalg.norm(tint - paper) / np.linalg.norm(solid - paper)


@pytest.fixture(scope="module")
def checked_print():
    return iccgen.check(*charts(PRINT, "CMYK", "printer"))


@pytest.fixture(scope="module")
def checked_display():
    aims, readings = charts(DISPLAY, "RGB", "display")
    return iccgen.check(replace(aims, luminance=120), replace(readings, luminance=150))


def test_the_figures_of_a_print(checked_print):
    errors = errors_of(PRINT)
    expected = overall(errors) | {
        "paper": errors["paper"],
        "solids": max(errors[ink] for ink in ("cyan", "magenta", "black")),
        "solid_hue": np.hypot(10, 10),  # cyan keeps its chroma, so all of its step is ΔH*
        "tone_value": tone_value(2) - tone_value(1),
        "grey_mean": (5 + 1 + 3) / 3,  # in a* and b* alone
        "grey_max": 5,
    }
    assert checked_print.to_json()["figures"] == pytest.approx(expected, abs=1e-4)
    statistics = {name: expected[name] for name in ("mean", "p95", "max")} | {"count": len(PRINT)}
    assert checked_print.to_json()["delta_e"] == pytest.approx(statistics, abs=1e-4)


def test_a_change_of_chroma_is_no_change_of_hue():
    patches = {"paper": PRINT["paper"], "yellow": ((0, 0, 1, 0), (89, 0, 90), (85, 24, 45))}
    figures = iccgen.check(*charts(patches, "CMYK", "printer")).to_json()["figures"]
    assert figures["solid_hue"] == pytest.approx((24**2 + 45**2 - (90 - 51) ** 2) ** 0.5, abs=1e-4)


def test_the_figures_of_a_display(checked_display):
    errors = errors_of(DISPLAY)
    expected = overall(errors) | {
        "white": 0,
        "luminance": 25,
        "black": 3.6132 - 0.9033,
        "contrast": 75,
        "tone_curve": 3,
        "grey_mean": (5 + 1) / 2,
        "grey_max": 5,
        "primaries": errors["green"],
    }
    assert checked_display.to_json()["figures"] == pytest.approx(expected, abs=1e-3)


def test_a_displays_light_is_given_for_both_sides(checked_display):
    measured = {"luminance": 150, "black": 0.6, "contrast": 250}
    aim = {"aim_luminance": 120, "aim_black": 0.12, "aim_contrast": 1000}
    assert checked_display.white.items() >= (measured | aim).items()
    facts = check_facts(checked_display)
    assert facts["Readings"].endswith("K, 150 cd/m², black 0.600 cd/m², contrast 250:1")
    assert facts["Reference"].endswith("K, 120 cd/m², black 0.120 cd/m², contrast 1000:1")


def test_a_displays_white_is_judged_against_the_aims_own():
    d65, d50 = (0.3127, 0.329), (0.3457, 0.3585)
    aims, _ = charts(DISPLAY, "RGB", "display")
    cool, warm = (replace(aims, xyz=aims.xyz * colour.xy_to_XYZ(xy) / D50) for xy in (d65, d50))
    found = iccgen.check(cool, warm).to_json()
    error = colour.delta_E([100, 0, 0], colour.XYZ_to_Lab(colour.xy_to_XYZ(d50), d65))
    assert found["figures"]["white"] == pytest.approx(error, abs=1e-3)
    assert [found["white"][key] for key in ("aim_x", "aim_y", "x", "y")] == [*d65, *d50]
    assert [found["white"][key] for key in ("aim_cct", "cct")] == pytest.approx(
        [6504, 5003], abs=15
    )


def test_a_targets_greys_are_its_colours_of_little_chroma():
    lab = np.array([[90, 1, -1], [20, 0, 4], [3, 0, 9], [50, 6, 0]], float)
    chart = iccgen.Chart("target", "RGB", "scanner", np.zeros((4, 3)), lab_to_xyz(lab))
    steps = np.array([[5, 3, 4], [-5, 0, 1], [0, 9, 0], [0, 9, 0]])
    _, figures = input_figures(chart, lab + steps, False, [])
    assert {f.name: f.value for f in figures} == pytest.approx({"grey_mean": 3, "grey_max": 5})


@pytest.mark.parametrize(
    ("step", "words"),
    [
        ((0, 4, 0), "redder"),
        ((0, -4, 0), "greener"),
        ((0, 0, 4), "yellower"),
        ((9, 0, -4), "bluer"),
    ],
)
def test_a_greys_cast_is_named_without_its_lightness(step, words):
    patches = {"grey": ((0.4, 0.27, 0.27, 0), (60, 0, 0), np.add((60, 0, 0), step))}
    found = iccgen.check(*charts(patches, "CMYK", "printer"), standard={"grey_max": 1})
    assert found.findings == [f"Greys are {words}."]


def test_colours_and_their_changes_in_words():
    red = np.array([50.0, 60, 0])
    steps = {"more vivid": (0, 9, 0), "duller": (0, -9, 0), "darker and bluer": (-3, 0, -5)}
    assert [difference_in_words(red, red + step) for step in steps.values()] == list(steps)
    names = {"shadows": (20, 3, 0), "greys": (50, 0, 9), "highlights": (90, 0, 0)}
    names |= {"reds": (50, 60, 40), "yellows": (90, 0, 80), "greens": (50, -50, 30)}
    names |= {"cyans": (60, -30, -30), "blues": (30, 10, -50), "purples": (40, 50, -40)}
    assert colour_families(np.array(list(names.values()), float)).tolist() == list(names)


def test_the_csv_has_each_patchs_values_aim_and_reading(checked_print):
    header, *rows = csv.reader(io.StringIO(checked_print.to_csv()))
    assert header[2:] == [*"CMYK", "aim_L", "aim_a", "aim_b", *header[9:12], "delta_e"]
    for row, (name, (device, aim, reading)) in zip(rows, PRINT.items(), strict=True):
        expected = [*np.multiply(100, device), *aim, *reading, errors_of(PRINT)[name]]
        assert (row[0], list(map(float, row[2:]))) == (name, pytest.approx(expected, abs=1e-3))


def test_the_plot_puts_each_tone_at_the_height_of_its_tick(checked_print):
    section = check_section(checked_print)
    ((name, _, points),) = section["lines"]
    x, y = np.array([point.split(",") for point in points.split()], float).T
    heights, labels = np.array(sorted(section["ticks"]), float).T
    assert name == "cyan" and x.tolist() == [34, 182, 330]
    assert labels[0] > 0  # at the top of the page
    gain = tone_value(2) - tone_value(1)
    assert np.interp(y, heights, labels) == pytest.approx([0, gain, 0], abs=0.02)


def test_aims_come_from_a_profiles_absolute_colours_and_the_closest_ranks_first():
    path, (aims, _) = STORED / "press.icc", charts(PRINT, "CMYK", "printer")
    lab = littlecms(path.read_bytes(), aims.device, "absolute")
    result = iccgen.check([aims, path], replace(aims, xyz=lab_to_xyz(lab)))
    assert [(r.reference, r.passed) for r in result.ranking] == [(str(path), True), ("aims", False)]
    assert result.ranking[0].aim_lab == pytest.approx(lab, abs=0.05)


def test_relative_colours_still_show_the_paper_as_measured():
    result = iccgen.check(*charts(PRINT, "CMYK", "printer"), relative=True)
    assert result.measured_lab[0] == pytest.approx([100, 0, 0], abs=1e-9)
    paper = result.figures[0]
    assert (paper.value, paper.limit) == (pytest.approx(errors_of(PRINT)["paper"]), None)


def test_bt1886_aims_allow_for_the_measured_black():
    _, readings = charts(DISPLAY, "RGB", "display")
    aims = lab_to_xyz(iccgen.check("rec709", readings, curve="bt1886").aim_lab)
    wanted = colour.models.eotf_BT1886(readings.device[:5, 0], L_B=0.004)
    assert aims[:5, 1] == pytest.approx(wanted, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "kind", "limits"),
    [
        ("validation-print", "printer", {"paper": 3, "mean": 2.5, "p95": 5}),
        (None, "display", {"mean": 2.5, "p99": 4.5, "white": 2, "luminance": 20}),
        (None, "scanner", {"mean": 2.5, "p95": 6, "grey_max": 3.5}),
    ],
)
def test_the_named_tolerances_are_those_in_the_manual(name, kind, limits):
    assert open_standard(name, kind).limits_for(48) == limits
