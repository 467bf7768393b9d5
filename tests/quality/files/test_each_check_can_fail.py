"""Every check of a profile or link, with a fault that it must catch."""

from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.icc.notes import with_note
from iccgen.icc.profile import parse_profile, profile_bytes
from iccgen.icc.tags.numbers import encode_matrix, encode_xyz
from iccgen.luts.formats.files import lut_bytes, parse_lut
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid
from iccgen.quality.files.checks import ink_check, profile_checks
from iccgen.quality.files.limits import OTHERS, OURS
from iccgen.quality.files.links import unknown_link_checks, verify_link
from iccgen.quality.files.tables import compare, off_grid
from tests.outside import ROOT, slow
from tests.quality.files import faults
from tests.quick_builds import CLIPS
from tools.simulate_charts import simulated_display, simulated_inkjet

RELEASED = ROOT / "tests/release/0.1.0"


@pytest.fixture(scope="module")
def inkjet(tmp_path_factory):
    return iccgen.build(simulated_inkjet(300), tmp_path_factory.mktemp("sound") / "a.icc")


def read_profile(path):
    return parse_profile(path.read_bytes(), path.name)


def failed(checks):
    return {check.name for check in checks if not check.passed}


def failures(result):
    assert result.verdict == "failed"
    return failed(result.verification.checks)


def test_the_sound_profile_is_good_and_every_check_has_a_limit(inkjet):
    assert inkjet.verdict == "good"
    assert all(np.isfinite(check.limit) for check in inkjet.verification.checks)


@pytest.mark.parametrize("limits", [OURS, OTHERS], ids=["ours", "others"])
@pytest.mark.parametrize(
    ("check", "tag", "fault"),
    [
        ("white", "B2A1", faults.inked_white),
        ("black", "B2A0", faults.weak_black),
        ("grey_ramp", "B2A0", faults.dark_band),
        ("grey_tint", "B2A0", faults.colour_cast),
        ("round_trip", "B2A1", faults.colour_cast),
        ("stray", "B2A1", faults.green_skin),
        ("stray", "B2A1", faults.olive_yellow),
        ("perceptual_jump", "B2A0", faults.green_skin),
        ("relative_jump", "B2A1", faults.posterised),
        ("saturation_jump", "B2A2", faults.green_skin),
        ("perceptual_ripple", "B2A0", faults.rippled),
        ("relative_ripple", "B2A1", faults.rippled),
        ("saturation_ripple", "B2A2", faults.rippled),
    ],
    ids=lambda item: getattr(item, "__name__", item),
)
def test_a_profiles_own_tables_betray_a_fault(inkjet, limits, check, tag, fault):
    profile = inkjet.profile.with_tags(faults.with_nodes(inkjet.profile, tag, fault))
    assert check in failed(profile_checks(profile, inkjet.destination.device, limits, 2000))


@pytest.mark.parametrize("software", [None, "0.1.0"], ids=["this release", "an older one"])
def test_skin_tones_turned_green_fail(cli, inkjet, tmp_path, software):
    tags = faults.with_nodes(inkjet.profile, "B2A0", faults.green_skin)
    outcome = cli("verify", faults.forged(inkjet.profile, tmp_path / "a.icc", tags, software), "-v")
    assert outcome.code == 1
    assert "FAILED: perceptual gradients jump" in outcome.out
    assert ("FAILED: B2A0 misses a colour in gamut" in outcome.out) == (software is None)
    assert ("do not apply: A2B0_mean" in outcome.err) == (software is not None)


@pytest.mark.parametrize(
    ("figure", "error"),
    [
        ("mean", lambda values: 2.5 * (values[:, 0] > 0.5)),
        ("in_gamut", lambda values: 0.8 * (values[:, 0] < 0.5)),
        ("worst", lambda values: 20.0 * (values[:, 0] < 0.002)),
    ],
)
def test_each_figure_of_a_table_has_its_own_limit(figure, error):
    table = Pipeline((Grid(np.full((33, 33, 33, 3), [50.0, 0, 0])),))
    values = off_grid(2000, 3)
    wanted, inside = table(values) + np.outer(error(values), [1, 0, 0]), values[:, 0] < 0.5
    found = compare("t", "", table, values, np.asarray, wanted, lab=wanted, in_gamut=inside)
    assert failed(found.checks) == {f"t_{figure}"}


@pytest.mark.parametrize(
    "chart", [simulated_display(100), simulated_inkjet(100)], ids=["display", "inkjet"]
)
def test_a_model_with_two_channels_swapped_fails(tmp_path, chart):
    loaded = iccgen.open_device(chart)
    true = loaded.device.forward
    wrong = replace(loaded, device=replace(loaded.device, forward=lambda v: true(v[:, [1, 0, 2]])))
    expected = {"measurements", "measurements_worst"}
    assert expected <= failures(iccgen.build(wrong, tmp_path / "a.icc", grid=9, **CLIPS))
    settings = iccgen.LinkSettings("min-de", grid=9)
    assert expected <= failures(iccgen.link("srgb", wrong, tmp_path / "a.cube", settings))
    foreign = with_note(read_profile(tmp_path / "a.icc"), "recipe", "")
    (tmp_path / "b.icc").write_bytes(profile_bytes(foreign))
    assert "measurements" in failures(iccgen.verify_file(tmp_path / "b.icc"))


@pytest.mark.parametrize("name", ["matrix.icc", *slow("inkjet.icc", "display.icc")])
def test_a_nonsense_white_point_fails(tmp_path, name):
    profile = read_profile(RELEASED / name)
    path = faults.forged(
        profile, tmp_path / "a.icc", {"wtpt": encode_xyz(np.array([0.3, 0.9, 0.2]))}
    )
    assert "white_point" in failures(iccgen.verify_file(path))
    path.write_bytes(profile_bytes(with_note(read_profile(path), "recipe", "")))
    assert "white_point" in failures(iccgen.verify_file(path))


def test_a_displays_white_must_be_the_measured_one(tmp_path):
    profile = read_profile(RELEASED / "matrix.icc")
    path = faults.forged(profile, tmp_path / "a.icc", {"chad": encode_matrix(np.eye(3))})
    assert failures(iccgen.verify_file(path)) == {"white_point"}


def test_too_much_ink_fails_or_without_a_stated_limit_is_a_flaw():
    inks = np.array([[0.9, 0.9, 0.9, 1.0]])
    assert [ink_check(inks, most).verdict for most in (370, 369, None)] == [
        "good",
        "failed",
        "usable",
    ]


@pytest.mark.parametrize(
    ("grid", "code", "verdict"), [(2, 1, "failed"), (9, 0, "usable"), (33, 0, "good")]
)
def test_a_small_grid_is_a_flaw_and_a_tiny_one_fails(cli, tmp_path, grid, code, verdict):
    chart = ROOT / "profiles/simulated-inkjet.ti3"
    outcome = cli("link", "srgb", chart, "-o", tmp_path / "a.cube", "--grid", grid, "--json")
    assert (outcome.code, outcome.json["verdict"]) == (code, verdict)


def test_a_flaw_is_named_in_the_summary_and_the_report(cli, tmp_path):
    chart, report = ROOT / "profiles/simulated-inkjet.ti3", ["--report", tmp_path / "a.html"]
    outcome = cli("link", "srgb", chart, "-o", tmp_path / "a.cube", "--grid", 9, *report)
    assert outcome.code == 0
    assert "Flaw      Colours come out less exactly" in outcome.out
    assert "Use a larger --grid" in outcome.out
    assert "passed, usable with" in outcome.out
    assert "This LUT is usable, but it has" in (tmp_path / "a.html").read_text("utf-8")


def paint(index, value):
    def change(nodes):
        nodes[index] = value

    return change


@pytest.mark.parametrize(
    ("check", "change"),
    [
        ("white", paint((-1, -1, -1), 0.9)),
        ("black", paint((0, 0, 0), 0.2)),
        ("grey_ramp", paint((16, 16, 16), 0.3)),
        ("cube_nodes", paint((5, 9, 20), 0.5)),
        ("perceptual_jump", paint(faults.around((24, 18, 15)), [0.2, 0.8, 0.2])),
        ("perceptual_ripple", paint((slice(2, -2, 2), ..., 1), 0.5)),
    ],
)
def test_a_link_betrays_a_fault(tmp_path, check, change):
    sound = iccgen.link("srgb", "display-p3", tmp_path / "a.cube")
    nodes = next(s for s in sound.lut.stages if isinstance(s, Grid)).values.copy()
    change(nodes)
    found = verify_link("cube", Pipeline((Grid(nodes),)), sound.link, 2000, 33**3)
    assert check in failed(found.checks)
    if check in ("white", "grey_ramp"):
        assert check in failed(unknown_link_checks(Pipeline((Grid(nodes),)), "RGB", "RGB"))


def test_an_older_releases_lut_fails_when_it_is_grossly_wrong(tmp_path):
    lut = parse_lut((RELEASED / "video.cube").read_bytes(), "video.cube")
    nodes = next(s for s in lut.pipeline.stages if isinstance(s, Grid)).values[..., ::-1].copy()
    (tmp_path / "a.cube").write_bytes(
        lut_bytes(replace(lut, pipeline=Pipeline((Grid(nodes),))), "cube")
    )
    result = iccgen.verify_file(tmp_path / "a.cube", destination=RELEASED / "display.ti3")
    assert "cube_any_release" in failures(result)
