"""Scanner and camera profiles, as other programs read them."""

import io
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms

import iccgen
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.targets.reference import open_target
from tests.engines import assert_valid, greys, through_iccdev
from tests.inputs.helpers import (
    CHECKER,
    SIMULATED_IT8,
    SURFACES,
    camera,
    colours,
    mean_error,
    scan,
    simulated_chart,
    through_littlecms,
)
from tests.outside import shared, shared_tool, slow
from tests.quality.files import faults
from tools.simulate_inputs import CAMERAS, captured, least_squares_xyz


@pytest.fixture(scope="module", params=["simulated", *slow("real")])
def scanner(request, tmp_path_factory):
    xyz = colours("it8") if request.param == "real" else open_target("it8", SIMULATED_IT8).xyz
    chart = iccgen.Chart("Simulated", "RGB", "scanner", captured(xyz, flare=0.004), xyz)
    return iccgen.build(chart, tmp_path_factory.mktemp("scanner") / "a.icc")


@pytest.mark.slow
def test_a_real_scanner_on_patches_that_it_has_not_seen(tmp_path):
    chart, other = scan(2871), scan(522)
    left = np.arange(len(chart.xyz)) % 5 == 0
    result = iccgen.build(chart.take(np.flatnonzero(~left)), path := tmp_path / "a.icc")
    assert (result.verdict, result.warnings) == ("good", ())
    assert mean_error(path, chart.device[left], chart.xyz[left]) <= 0.46
    assert mean_error(path, other.device, other.xyz) <= 1.03
    assert_valid(path)
    assert iccgen.link(path, "srgb", tmp_path / "a.cube").verdict == "good"


@pytest.mark.parametrize("name", CAMERAS)
def test_a_camera_holds_at_any_exposure(tmp_path, name):
    chart = camera(name)
    iccgen.build(chart.take(SURFACES[SURFACES % 4 > 0]), path := tmp_path / "a.icc")
    rgb, xyz = chart.device[SURFACES[::4]], chart.xyz[SURFACES[::4]]
    assert mean_error(path, rgb / 4, xyz / 4) <= mean_error(path, rgb, xyz) <= 0.8
    brightened = xyz_to_lab(4 * lab_to_xyz(through_littlecms(path, rgb / 4)))
    assert iccgen.delta_e_2000(brightened, through_littlecms(path, rgb)).mean() < 0.1


@pytest.mark.parametrize("name", CAMERAS)
@pytest.mark.parametrize("model", ["auto", "matrix"])
def test_24_patches_beat_a_least_squares_matrix(tmp_path, name, model):
    known, others = camera(name).take(CHECKER), camera(name).take(SURFACES)
    result = iccgen.build(known, path := tmp_path / "a.icc", model=model)
    plain = xyz_to_lab(least_squares_xyz(known.device, known.xyz, others.device))
    bound = iccgen.delta_e_2000(plain, others.lab).mean()
    assert mean_error(path, others.device, others.xyz) <= bound
    assert ("rXYZ" in result.profile.tags) == (model == "matrix") != ("A2B0" in result.profile.tags)


def test_greys_darker_than_the_target_stay_apart(tmp_path):
    chart = scan(522)
    iccgen.build(chart.take(np.flatnonzero(chart.lab[:, 0] >= 15)), path := tmp_path / "a.icc")
    for intent in (0, 1, 3):
        lightness = through_littlecms(path, greys(range(60)), intent)[:, 0]
        assert lightness[-1] > 15 and np.diff(lightness).min() > 0.01
    assert np.hypot(*through_littlecms(path, greys(range(28)))[:, 1:].T).max() < 2
    dark = chart.lab[:, 0] < 15
    assert mean_error(path, chart.device[dark], chart.xyz[dark]) < 2


@pytest.mark.parametrize("kind", ["scanner", "camera"])
def test_greys_lighter_than_the_target_stay_neutral(tmp_path, kind):
    chart = camera(CAMERAS[0]).take(CHECKER) if kind == "camera" else simulated_chart("it8", kind)
    chart = replace(chart, device=0.8 * chart.device / chart.device.max())
    iccgen.build(chart, path := tmp_path / "a.icc")
    lab = through_littlecms(path, np.outer(np.linspace(0.6, 1, 41), np.ones(3)))
    assert np.hypot(*lab[:, 1:].T).max() < 1 and np.diff(lab[:, 0]).min() > 0.3
    assert lab[-1, 0] > chart.lab[:, 0].max() + 7


@pytest.mark.parametrize("seed", [0, *slow(1, 2)])
def test_noise_on_repeated_greys_does_not_bend_pale_colours(tmp_path, seed):
    rng, chart = np.random.default_rng(seed), simulated_chart("colorchecker-sg", "camera")
    noisy = replace(chart, device=chart.device + rng.normal(0, 0.005, chart.device.shape))
    assert iccgen.build(noisy, path := tmp_path / "a.icc").verdict != "failed"
    pale = lab_to_xyz(rng.uniform([20, -6, -6], [90, 6, 6], (500, 3)))
    assert mean_error(path, captured(pale), pale) < 0.8


def test_hues_hold_beyond_the_target(scanner):
    steps = np.linspace(0.3, 1, 60)[:, None]
    for corner in np.vstack([np.eye(3), 1 - np.eye(3)]):
        lab = through_littlecms(scanner.path, 0.6 + steps * (corner - 0.6))
        turns = np.diff(np.unwrap(np.arctan2(lab[:, 2], lab[:, 1])))
        assert np.degrees(abs(turns)).max() < 2, corner


@pytest.mark.parametrize("version", [2, 4])
@pytest.mark.parametrize("model", ["auto", "matrix"])
def test_other_programs_read_it(tmp_path, version, model):
    chart = simulated_chart("colorchecker24", "camera")
    result = iccgen.build(chart, path := tmp_path / "a.icc", model=model, icc_version=version)
    assert (result.verdict, result.data[8], result.data[12:16]) == ("good", version, b"scnr")
    if model == "auto":
        assert_valid(path)
    else:  # a camera's true primaries are no real colours
        report = shared_tool("validate").validate(result.data)[1]
        assert all("ColorantTag::XYZ - XYZNumber: Negative" in row for row in report.splitlines())
    assert mean_error(path, chart.device, chart.xyz) < 0.15
    srgb = shared("data/profiles/sRGB2014.icc")
    codes = (255 * chart.device[None]).round().astype(np.uint8)
    wanted = iccgen.open_device("srgb").device.exact_inverse(iccgen.lookup(path, codes[0] / 255))
    inside = (wanted > 0.15).all(axis=1)
    seen = ImageCms.profileToProfile(Image.fromarray(codes), io.BytesIO(result.data), str(srgb), 1)
    np.testing.assert_allclose(np.array(seen)[0][inside], 255 * wanted[inside], atol=3)
    theirs = through_iccdev(codes[0] / 255, [path, srgb], 1)
    np.testing.assert_allclose(theirs[inside], wanted[inside], atol=2 / 255)


def test_misread_patches_are_named_and_do_no_harm(tmp_path):
    sound = simulated_chart("colorchecker-sg", "camera")
    rgb = sound.device.copy()
    rgb[[20, 47]] = rgb[[47, 20]]
    result = iccgen.build(replace(sound, device=rgb), path := tmp_path / "a.icc")
    assert result.destination.fit.outliers == (20, 47)
    assert "21" in result.warnings[0] and "48" in result.warnings[0]
    assert mean_error(path, sound.device, sound.xyz) < 0.1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda c: c.take(np.arange(12)), "too few patches"),
        (lambda c: replace(c, device=np.random.default_rng(0).permutation(c.device)), "shuffled"),
        (lambda c: replace(c, device=np.roll(c.device, 1, axis=0)), "shuffled"),
        (lambda c: replace(c, device=(1 - c.device) * [0.9, 0.6, 0.4]), "colour negative"),
        (lambda c: replace(c, device=c.device[:, [1, 1, 1]]), "greys|shuffled"),
    ],
)
@pytest.mark.parametrize("kind", ["scanner", "camera"])
def test_a_chart_that_cannot_be_right_is_refused(tmp_path, change, cause, kind):
    with pytest.raises(iccgen.InputError, match=cause):
        iccgen.build(change(simulated_chart("colorchecker24", kind)), tmp_path / "a.icc")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("option", [{"model": "polynomial"}, {"perceptual": "min-de"}])
def test_what_does_not_apply_is_refused(option):
    with pytest.raises(iccgen.InputError, match=next(iter(option))):
        iccgen.build(simulated_chart("colorchecker24", "camera"), None, **option)


def test_linear_values_in_a_spreadsheet_are_device_values(tmp_path):
    chart = simulated_chart("colorchecker24", "camera", gamma=1)
    rows = np.hstack([chart.device, 100 * chart.xyz])
    np.savetxt(path := tmp_path / "a.csv", rows, "%.7f", ",", header="R,G,B,X,Y,Z", comments="")
    np.testing.assert_allclose(
        iccgen.read_chart(path, kind="camera").device, rows[:, :3], atol=1e-6
    )


def clipped(nodes):
    nodes[26:, 26:, 26:] = nodes[26, 26, 26]


def tinted(nodes):
    nodes[..., 2] -= 0.2 * np.linspace(-9, 1, len(nodes)).clip(0)


def folded(nodes):
    nodes[:10] = nodes[20:10:-1]


@pytest.mark.parametrize(
    ("check", "change"),
    [
        ("merged_greys", clipped),
        ("highlight_tint", tinted),
        ("folds", folded),
        ("grey_ramp", folded),
    ],
)
def test_each_check_can_fail(scanner, tmp_path, check, change):
    tags = faults.with_xyz_nodes(scanner.profile, "A2B1", change)
    found = iccgen.verify_file(faults.forged(scanner.profile, tmp_path / "a.icc", tags))
    assert check in {c.name for c in found.verification.checks if not c.passed}


def test_verify_and_check_notice_a_changed_scanner(scanner):
    same = scanner.destination.chart
    changed = replace(same, device=same.device * [1, 0.9, 1])
    assert iccgen.verify_file(scanner.path, chart=same).verdict == "good"
    assert iccgen.verify_file(scanner.path, chart=changed).verdict == "failed"
    assert iccgen.check(scanner.path, same).passed
    assert not iccgen.check(scanner.path, changed).passed


def test_check_allows_for_a_cameras_exposure():
    profile = iccgen.build(simulated_chart("colorchecker24", "camera"), None).data
    found = iccgen.check(profile, simulated_chart("colorchecker24", "camera", level=0.62))
    assert found.passed and found.delta_e.mean < 0.2
    assert "1.0 stops darker" in " ".join(found.notes)


def test_it_is_a_source_and_no_destination(scanner, cli, tmp_path):
    xyz = scanner.destination.chart.xyz
    xyz = xyz[np.hypot(*xyz_to_lab(xyz)[:, 1:].T) < 20]
    rgb = captured(xyz, level=0.85, flare=0.004)
    tifffile.imwrite(tmp_path / "in.tif", (65535 * rgb[None]).astype(np.uint16), photometric="rgb")
    flags = ["--source", scanner.path, "--to", "prophoto", "--intent", "absolute"]
    assert cli("apply", tmp_path / "in.tif", *flags, "-o", tmp_path / "out.tif").code == 0
    flags = [scanner.path, "prophoto", "--intent", "absolute"]
    assert cli("link", *flags, "-o", tmp_path / "a.cube").code == 0
    applied = tifffile.imread(tmp_path / "out.tif")[0] / 65535
    for values in (applied, iccgen.lookup(tmp_path / "a.cube", rgb)):
        lab = iccgen.open_device("prophoto").device.to_lab(values)
        assert iccgen.delta_e_2000(lab, xyz_to_lab(xyz)).mean() < 0.15
    assert "It can be a source" in cli("link", "srgb", scanner.path, "-o", tmp_path / "b.icc").err
    np.testing.assert_allclose(cli("map", scanner.path, stdin="50 0 0").rows, [[50, 0, 0]], atol=1)


def test_argylls_chart_is_built_with_a_report(cli, tmp_path):
    chart, page = shared("data/charts/input/sigma-sd1-cc24-targ.icm"), tmp_path / "a.html"
    assert cli("build", chart, "--refit", "-o", tmp_path / "a.icc", "--report", page).code == 0
    assert "RGB camera, from 24 patches" in page.read_text("utf-8")
    assert_valid(tmp_path / "a.icc")


def test_a_cameras_profile_says_that_it_is_one(scanner):
    tags = iccgen.build(simulated_chart("colorchecker24", "camera"), None).profile.tags
    assert tags["tech"] == b"sig \0\0\0\0dcam" and "tech" not in scanner.profile.tags
