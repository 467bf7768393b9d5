"""LUTs and device links, through OpenColorIO, ffmpeg and LittleCMS."""

import itertools
from dataclasses import replace

import colour
import numpy as np
import pytest
from PIL import Image

import iccgen
from iccgen import LinkSettings
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import bradford_matrix, lab_to_xyz
from tests.engines import assert_valid, greys, through_ffmpeg, through_ocio
from tests.icc.engine import littlecms
from tests.outside import STORED, shared, slow
from tools.simulate_charts import simulated_display, simulated_press

RGB = np.random.default_rng(6).random((3000, 3))
ENDS = {"full": (0, 1), "video": (16 / 255, 235 / 255)}


@pytest.fixture(scope="module")
def monitor():
    curves = np.linspace(0, 1, 256)[:, None] ** [1.0, 1.1, 0.9] * [1, 0.95, 0.9]
    return iccgen.open_device(
        replace(simulated_display(300, black_level=0.003), calibration=curves)
    )


@pytest.fixture(scope="module")
def press():
    return iccgen.open_device(simulated_press(500), ink=iccgen.InkOptions(260))


def signal(values, name):
    return ENDS[name][0] + values * (ENDS[name][1] - ENDS[name][0])


@pytest.mark.parametrize("name", ["srgb", *slow("rec709", "prophoto")])
def test_one_device_on_both_sides_is_an_exact_copy(tmp_path, name):
    result = iccgen.link(name, name, tmp_path / "a.cube", LinkSettings(grid=9))
    assert abs(through_ocio(result.path, RGB) - RGB).max() < 1e-5


@pytest.mark.parametrize("name", ["srgb", *slow("rec709", "prophoto")])
@pytest.mark.parametrize("mapping", ["auto", "min-de", "gamma"])
def test_equal_ends_give_the_identity(tmp_path, name, mapping):
    """The twin has another name, so the link cannot tell that it may simply copy."""
    source = iccgen.open_device(name)
    twin = replace(source, standard=f"twin of {name}")
    result = iccgen.link(source, twin, tmp_path / "a.cube", LinkSettings(mapping, grid=9))
    values = np.round(RGB * 8) / 8
    shown = source.device.to_lab(through_ocio(result.path, values))
    assert delta_e_2000(shown, source.device.to_lab(values)).max() < 0.1


def test_a_wider_destination_is_reached_exactly(tmp_path):
    result = iccgen.link("srgb", "display-p3", tmp_path / "a.cube", LinkSettings(grid=11))
    nodes = np.round(RGB * 10) / 10
    spaces = colour.RGB_COLOURSPACES["sRGB"].copy(), colour.RGB_COLOURSPACES["Display P3"]
    spaces[0].use_derived_transformation_matrices(True)
    expected = colour.RGB_to_RGB(nodes, *spaces, apply_cctf_decoding=True, apply_cctf_encoding=True)
    assert abs(through_ocio(result.path, nodes) - expected).max() < 1e-4


@pytest.mark.parametrize(("range_in", "range_out"), list(itertools.product(ENDS, repeat=2)))
@pytest.mark.parametrize("grid", [17, *slow(33)])
def test_ranges_are_right_to_half_a_code(tmp_path, range_in, range_out, grid):
    settings = LinkSettings(range_in=range_in, range_out=range_out, grid=grid)
    path = iccgen.link("rec709", "rec709", tmp_path / "a.cube", settings).path
    values = np.vstack([greys(np.linspace(0, 255, 220)), RGB, np.round(RGB)])
    assert (
        abs(through_ocio(path, signal(values, range_in)) - signal(values, range_out)).max() < 1e-5
    )
    illegal = through_ocio(path, greys([0, 255]))
    assert illegal[0].max() <= ENDS[range_out][0] + 1e-5
    assert illegal[1].min() >= ENDS[range_out][1] - 1e-5


def test_ten_bit_video_range(tmp_path):
    settings = LinkSettings(range_in="video", video_bits=10)
    path = iccgen.link("rec709", "rec709", tmp_path / "a.cube", settings).path
    ends = through_ocio(path, np.outer([64 / 1023, 940 / 1023], np.ones(3)))
    assert ends == pytest.approx(greys([0, 255]), abs=1e-5)


@pytest.mark.parametrize(("suffix", "shaper"), [("cube", False), ("cube", True), ("icc", False)])
def test_video_black_and_white_reach_a_displays_own(tmp_path, monitor, suffix, shaper):
    settings = LinkSettings(range_in="video", shaper=shaper, curve="bt1886")
    result = iccgen.link("rec709", monitor, tmp_path / f"a.{suffix}", settings)
    ends = greys([16, 235])
    shown = (
        littlecms(result.path.read_bytes(), ends)
        if suffix == "icc"
        else through_ocio(result.path, ends)
    )
    assert shown == pytest.approx(greys([0, 255]), abs=1e-4)
    assert result.passed


def test_gamma_and_bt1886_each_follow_their_own_formula(tmp_path, monitor):
    levels, device = np.linspace(0.25, 1, 25), monitor.device
    black = lab_to_xyz(device.to_lab([0, 0, 0]))[1]
    formulas = {"gamma:2.4": levels**2.4, "bt1886": colour.models.eotf_BT1886(levels, L_B=black)}
    assert abs(formulas["bt1886"] / formulas["gamma:2.4"]).max() > 1.5
    for curve, light in formulas.items():
        result = iccgen.link("rec709", monitor, tmp_path / "a.cube", LinkSettings(curve=curve))
        shown = lab_to_xyz(device.to_lab(through_ocio(result.path, greys(255 * levels))))
        assert shown[:, 1] == pytest.approx(light, rel=0.005)
        assert f"# Source curve: {curve}\n" in result.path.read_text()


def test_white_is_kept_or_corrected_without_clipping(tmp_path, monitor):
    device, ramp = monitor.device, greys(np.linspace(128, 255, 33))
    kept = iccgen.link("dci-p3", monitor, tmp_path / "a.cube")
    assert (through_ocio(kept.path, ramp)[-1] == 1).all()
    corrected = iccgen.link("dci-p3", monitor, tmp_path / "b.cube", LinkSettings(white="source"))
    values = through_ocio(corrected.path, ramp)
    native = lab_to_xyz(device.to_lab(values)) @ np.linalg.inv(bradford_matrix(device.white_xyz)).T
    assert abs(colour.XYZ_to_xy(native) - [0.314, 0.351]).max() < 5e-4
    assert values.max() == pytest.approx(1, abs=1e-5)
    assert np.diff(values, axis=0).min() > 0


def test_calibration_curves_are_included_on_request(tmp_path, monitor):
    plain, calibrated = (
        iccgen.link("srgb", monitor, tmp_path / f"{on}.cube", LinkSettings(calibration=on))
        for on in (False, True)
    )
    nodes = np.round(RGB * 32) / 32
    expected = through_ocio(plain.path, nodes) ** [1.0, 1.1, 0.9] * [1, 0.95, 0.9]
    assert abs(through_ocio(calibrated.path, nodes) - expected).max() < 1e-3
    assert calibrated.passed


@pytest.mark.parametrize(("suffix", "tolerance"), [("cube", 1e-5), ("clf", 1e-5), ("3dl", 1e-3)])
def test_every_format_gives_the_direct_mapping_at_its_nodes(tmp_path, monitor, suffix, tolerance):
    result = iccgen.link("rec2020", monitor, tmp_path / f"a.{suffix}", LinkSettings(grid=17))
    nodes = np.round(RGB * 16) / 16
    assert abs(through_ocio(result.path, nodes) - result.link(nodes)).max() < tolerance
    assert iccgen.verify_file(result.path, destination=monitor).passed
    if suffix == "cube":
        assert abs(through_ffmpeg(result.path, RGB) - result.lut(RGB)).max() < 1e-5


@pytest.mark.slow
def test_a_soft_proof_shows_what_the_press_prints(tmp_path, press):
    proof = iccgen.link("srgb", "prophoto", tmp_path / "a.cube", proof=press)
    separation = iccgen.link("srgb", press, tmp_path / "a.icc")
    shown = iccgen.open_device("prophoto").device.to_lab(through_ocio(proof.path, RGB))
    printed = press.device.to_lab(littlecms(separation.path.read_bytes(), RGB))
    assert delta_e_2000(shown, printed).mean() < 0.1
    paper = iccgen.link(
        "srgb", "srgb", tmp_path / "b.cube", LinkSettings(proof_paper=True), proof=press
    )
    assert through_ocio(paper.path, greys([255])).max() < 0.99
    assert iccgen.verify_file(paper.path, proof=press).passed


def test_a_soft_proof_with_paper_shows_absolute_colours(tmp_path):
    chart = simulated_press(300)
    cream = iccgen.open_device(replace(chart, xyz=chart.xyz * [0.99, 0.98, 0.82]))
    settings = LinkSettings(intent="relative", proof_paper=True, grid=9)
    path = iccgen.link("srgb", "prophoto", tmp_path / "a.cube", settings, proof=cream).path
    shown = iccgen.open_device("prophoto").device.to_lab(through_ocio(path, greys([255, 127.5])))
    paper = cream.fit.chart.white_xyz
    expected = paper * [[1], [colour.cctf_decoding(0.5, "sRGB")]]
    np.testing.assert_allclose(lab_to_xyz(shown), expected, rtol=0.005)


@pytest.mark.parametrize(("version", "is_real"), [(4, False), *slow((4, True), (2, True))])
def test_black_and_primaries_stay_pure_between_presses(tmp_path, press, version, is_real):
    settings = LinkSettings(keep_black=True, keep_primaries=True, icc_version=version)
    if is_real:
        source = shared("data/profiles/Coated_FOGRA39_CMYK.icc")
    else:
        source, settings = STORED / "press.icc", replace(settings, grid=11)
    result = iccgen.link(source, press, tmp_path / "a.icc", settings)
    data = result.path.read_bytes()
    for ink in np.eye(4):
        values = littlecms(data, np.outer(np.linspace(0, 1, 101), ink))
        assert not (values * (1 - ink)).any()
        assert np.diff(values @ ink).min() > 0
        assert values[-1] @ ink == 1
    inks = littlecms(data, np.random.default_rng(7).random((50_000, 4)))
    assert 100 * inks.sum(axis=1).max() <= 260.05
    rich = np.array([[0.4, 0, 0, 1], [0.6, 0.4, 0.4, 1], [0, 0.5, 0, 1], [1, 1, 1, 1]])
    blacks = littlecms(data, rich)
    assert (blacks[:, 3] == 1).all() and (blacks.sum(axis=1) < rich.sum(axis=1) + 0.15).all()
    assert iccgen.verify_file(result.path).passed
    assert_valid(result.path)


def test_a_link_from_cmyk_to_rgb_is_valid(tmp_path, press):
    result = iccgen.link(press, "srgb", tmp_path / "a.icc", LinkSettings(intent="relative"))
    assert_valid(result.path)
    tints = np.random.default_rng(8).uniform(0.1, 0.4, (500, 4))
    shown = iccgen.open_device("srgb").device.to_lab(littlecms(result.path.read_bytes(), tints))
    assert delta_e_2000(shown, press.device.to_lab(tints)).mean() < 0.1


@pytest.mark.parametrize("mapping", ["gamma", *slow("gamma:focal=ild", "auto")])
def test_a_muted_image_is_compressed_less_than_its_space(tmp_path, mapping):
    pixels = np.round(255 * (0.3 + 0.5 * RGB)).astype(np.uint8)
    Image.fromarray(pixels.reshape(50, 60, 3)).save(tmp_path / "a.png")
    settings, wide = LinkSettings(mapping, grid=17), tmp_path / "a.png"
    errors = []
    for images in ([], [wide]):
        result = iccgen.link("rec2020", "srgb", tmp_path / "a.cube", settings, images=images)
        source, destination = result.link.source, result.link.destination
        colours = source.from_lab(destination.to_lab(pixels / 255))
        shown = destination.to_lab(through_ocio(result.path, colours))
        errors.append(delta_e_2000(shown, source.to_lab(colours)).mean())
    assert errors[1] < errors[0]
    assert iccgen.verify_file(result.path, images=[wide]).passed
    with pytest.raises(iccgen.InputError, match="`images`"):
        iccgen.verify_file(result.path)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["-o", "a.txt"], "End it in"),
        (["--curve", "log"], "is not a curve"),
        (["--calibration"], "no calibration curves"),
        (["--keep-black"], "CMYK on both sides"),
        (["--intent", "relative", "--mapping", "gamma"], "colorimetric"),
        (["--grid", "500"], "2 to 129"),
        (["--ink-limit", "300"], "for CMYK"),
    ],
)
def test_flags_that_cannot_apply_are_refused(cli, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli("link", "srgb", "display-p3", "-o", "a.cube", *flags)
    assert outcome.code == 2
    assert words in outcome.err
    assert not list(tmp_path.iterdir())
