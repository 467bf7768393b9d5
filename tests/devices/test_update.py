"""Carrying a device to its present state from a few patches, and choosing those patches."""

from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.loading import load_update
from iccgen.icc.tags.curves import decode_vcgt
from tests.engines import assert_valid
from tests.outside import STORED, shared, shared_tool, slow
from tests.quick_builds import CLIPS
from tools.simulate_charts import (
    display_xyz,
    inkjet_xyz,
    measure,
    press_xyz,
    simulated_display,
    simulated_inkjet,
    simulated_press,
    ti3_text,
)

PROBES = np.random.default_rng(0).random((2000, 3))


def farthest(chart, count):
    rows = [int(chart.is_white.argmax())]
    while len(rows) < count:
        gaps = np.linalg.norm(chart.device[:, None] - chart.device[rows], axis=2).min(axis=1)
        rows.append(int(gaps.argmax()))
    return rows


def printed(values, xyz=inkjet_xyz, seed=5):
    readings = measure(xyz(values), D50, 0.15, seed)
    return iccgen.Chart("Simulated", "RGB", "printer", values, readings)


def drifted(rgb):
    """Less magenta in the midtones, on a warmer paper."""
    return inkjet_xyz(rgb ** np.array([1, 0.85, 1.05])) * [1, 0.99, 0.95]


def true_error(loaded, xyz=inkjet_xyz):
    device = loaded.device
    lab = xyz_to_lab(lab_to_xyz(device.to_lab(PROBES)) * device.white_xyz / D50)
    return iccgen.delta_e_2000(lab, xyz_to_lab(xyz(PROBES))).mean()


@pytest.fixture(scope="module")
def inkjet():
    return iccgen.open_device(simulated_inkjet(150))


@pytest.fixture(scope="module")
def fifty(inkjet, tmp_path_factory):
    path = tmp_path_factory.mktemp("chart") / "a.ti1"
    return iccgen.make_chart("rgb-printer", path, patches=50, for_device=inkjet).device


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "most"),
    [("press-october", "press-february", 0.9), ("canvas-gloss", "canvas-satin", 0.475)],
)
def test_fifty_patches_carry_a_real_printer_to_its_new_state(tmp_path, old, new, most):
    chart = iccgen.read_chart(shared(f"data/update/{new}.ti3"))
    rows, path = farthest(chart, 50), tmp_path / "new.icc"
    assert iccgen.build(chart.take(rows), path, update=shared(f"data/update/{old}.ti3")).passed
    others = chart.take(np.setdiff1d(np.arange(len(chart.xyz)), rows))
    assert iccgen.check(path, others).delta_e.mean < most
    blemishes = shared_tool("blemishes")
    assert not blemishes.past_limits(blemishes.blemishes(path))


def test_a_profile_is_updated_and_verifies_by_itself(cli, tmp_path, inkjet, fifty):
    old, readings, new = (tmp_path / name for name in ("old.icc", "fifty.ti3", "new.icc"))
    iccgen.build(inkjet, old, grid=17, **CLIPS)
    readings.write_text(ti3_text(printed(fifty, drifted)))
    outcome = cli("build", readings, "--update", old, "-o", new, "--grid", 17, "--json")
    assert outcome.code == 0
    assert outcome.json["update"]["before"] > 1.5 > 0.5 > outcome.json["update"]["after"]
    assert true_error(iccgen.open_device(new), drifted) < 0.35
    assert_valid(new)
    old.unlink(), readings.unlink()
    verified = iccgen.verify_file(new)
    assert verified.passed and not verified.verification.skipped
    assert set(verified.recipe.inputs) >= {"destination", "earlier"}


@pytest.mark.parametrize("seed", [5, *slow(6)])
def test_an_unchanged_device_gets_no_worse(inkjet, fifty, seed):
    readings = printed(fifty, seed=seed)
    assert true_error(load_update(inkjet, readings, False)) <= true_error(inkjet)
    without_chart = replace(inkjet, fit=None)
    assert true_error(load_update(without_chart, readings, False)) <= true_error(inkjet)


@pytest.mark.slow
def test_a_small_chart_of_another_paper_is_not_joined_to_a_large_new_one():
    satin, gloss = (
        iccgen.read_chart(shared(f"data/update/canvas-{n}.ti3")) for n in ("satin", "gloss")
    )
    earlier = iccgen.open_device(satin.take(farthest(satin, 50)))
    new = gloss.take(farthest(gloss, 400))
    white = load_update(earlier, new, False).device.white_xyz
    assert iccgen.delta_e_2000(*xyz_to_lab([white, new.white_xyz])) < 0.5


def test_a_display_is_updated_with_its_white_and_luminance():
    def aged(rgb):
        return display_xyz(rgb ** np.array([1, 1.05, 1.1]) * [1, 0.97, 0.9], 0.002)

    def chart(values):
        xyz = aged(values) / aged(np.ones((1, 3)))[0, 1]
        return iccgen.Chart("Simulated", "RGB", "display", values, xyz, luminance=80)

    old = iccgen.open_device(simulated_display(100))
    new = load_update(old, chart(iccgen.patch_set("display", 40)), False)
    readings = chart(np.vstack([np.ones(3), PROBES]))
    assert not iccgen.check(old, readings).passed
    result = iccgen.check(new, readings, standard={"mean": 0.25, "white": 0.1, "luminance": 1})
    assert {criterion.passed for criterion in result.criteria} == {True}


def test_a_misread_patch_is_named_and_does_no_harm(inkjet, fifty):
    readings = printed(fifty, drifted)
    readings.xyz[20] = readings.xyz[0]
    updated = load_update(inkjet, readings, False)
    assert updated.fit.outliers == (20,) and "misread" in updated.warnings[-1]
    old = xyz_to_lab(lab_to_xyz(inkjet.device.to_lab(fifty)) * inkjet.device.white_xyz / D50)
    before = np.delete(iccgen.delta_e_2000(old, readings.lab), 20).mean()
    after = np.delete(updated.fit.cross_validated_errors, 20).mean()
    assert (updated.update.before, updated.update.after) == pytest.approx((before, after))
    assert true_error(updated, drifted) < 0.35


def test_too_large_a_change_is_told_and_another_device_is_refused(inkjet, fifty):
    def uneven(rgb):
        return inkjet_xyz(rgb + 0.35 * rgb * (1 - rgb) * np.sin(9 * np.roll(rgb, 1, axis=1)))

    assert "too large" in load_update(inkjet, printed(fifty, uneven), False).warnings[0]
    readings = printed(fifty)
    for chart, words in (
        (replace(readings, xyz=np.roll(readings.xyz, 1, axis=0)), "not those of this device"),
        (readings.take(range(6)), "too few patches"),
        (simulated_press(50), "CMYK printer"),
    ):
        with pytest.raises(iccgen.InputError, match=words):
            load_update(inkjet, chart, False)


def test_chosen_patches_teach_more_than_an_ordinary_chart(tmp_path, inkjet, fifty):
    assert len(fifty) == 50 and len(np.unique(fifty, axis=0)) == 49
    more = iccgen.make_chart("rgb-printer", tmp_path / "a.ti1", patches=100, for_device=inkjet)
    joined, again = (
        load_update(inkjet, printed(values), False)
        for values in (more.device, iccgen.patch_set("rgb-printer", 100))
    )
    assert joined.update.method == "joined"
    assert true_error(joined) < true_error(again) < true_error(inkjet)


def test_patches_for_a_press_keep_to_its_ink_limit(cli, tmp_path):
    press, path = STORED / "press.icc", tmp_path / "a.csv"
    assert cli("chart", "cmyk-printer", "--for", press, "--ink-limit", 240, "-o", path).code == 0
    values = np.loadtxt(path, delimiter=",", skiprows=1)[:, -4:]
    assert len(values) == 50 and 220 < values.sum(axis=1).max() <= 240
    outcome = cli("chart", "display", "--for", press, "-o", path)
    assert outcome.code == 2 and "CMYK printer" in outcome.err


@pytest.mark.parametrize("target", ["display", "rgb-printer", "cmyk-printer"])
def test_a_control_strip_measures_every_figure(tmp_path, target):
    values = iccgen.make_chart(target, tmp_path / "a.txt", control_strip=True).device
    chart, xyz = {
        "display": (simulated_display(60), display_xyz),
        "rgb-printer": (simulated_inkjet(60), inkjet_xyz),
        "cmyk-printer": (simulated_press(60), press_xyz),
    }[target]
    strip = replace(chart, device=values, xyz=xyz(values))
    assert len(values) == 48
    assert None not in [figure.value for figure in iccgen.check(strip, strip).figures]


@pytest.mark.parametrize(("gamma", "method"), [(1, "joined"), (1.2, "changed")])
def test_an_update_keeps_a_displays_calibration(gamma, method):
    curves = np.linspace(0, 1, 256)[:, None] ** [1.1, 1, 0.9]
    earlier = replace(simulated_display(100), calibration=curves)
    values = iccgen.patch_set("display", 40)
    readings = iccgen.Chart("Later", "RGB", "display", values, display_xyz(values**gamma))
    result = iccgen.build(replace(readings, luminance=90), None, update=earlier, grid=5, **CLIPS)
    assert result.destination.update.method == method
    assert result.profile.decode("vcgt", decode_vcgt) == pytest.approx(curves, abs=1e-4)
    assert any("calibration loaded" in note for note in result.notes)
    assert result.display.luminance == 90


def test_an_updates_own_calibration_takes_the_place_of_a_profiles():
    earlier = iccgen.open_device(STORED / "calibrated.icc")
    values = iccgen.patch_set("display", 40)
    xyz = lab_to_xyz(earlier.device.to_lab(values))
    readings, own = iccgen.Chart("Later", "RGB", "display", values, xyz), earlier.calibration**2
    for given, kept in ((None, earlier.calibration), (own, own)):
        updated = load_update(earlier, replace(readings, calibration=given), False)
        np.testing.assert_array_equal(updated.calibration, kept)
