"""Printer and press profiles, through LittleCMS and the programs that print with them."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageCms

import iccgen
from iccgen.bake.gamut_table import gamut_table
from iccgen.bake.profile import white_tags
from iccgen.base.sampling import unit_lattice
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lch_to_lab
from iccgen.direct.settings import ProfileSettings
from iccgen.icc.encoding import LAB_OFFSET, LAB_RANGE
from iccgen.icc.tags.numbers import decode_matrix, decode_xyz
from iccgen.icc.transform import tag_pipeline
from tests.engines import assert_valid, greys
from tests.gamut.test_gamut_mesh import box
from tests.icc.engine import littlecms
from tests.outside import ROOT, program, shared, shared_tool
from tools.simulate_charts import inkjet_xyz, simulated_inkjet

FOGRA39 = ROOT / "profiles/FOGRA39L.ti3"
INTENTS = ("perceptual", "relative", "saturation")


@pytest.fixture(scope="module")
def inkjet(tmp_path_factory):
    chart = simulated_inkjet(500, noise=0.4, black_tint=(2.5, 1.5))
    return iccgen.build(chart, tmp_path_factory.mktemp("inkjet") / "a.icc")


@pytest.fixture(scope="module")
def press(tmp_path_factory):
    return iccgen.build(FOGRA39, tmp_path_factory.mktemp("press") / "a.icc")


@pytest.fixture(scope="module")
def old_press(press):
    return iccgen.build(press.destination, press.path.with_name("v2.icc"), icc_version=2)


def printed(result, rgb, intent, bpc=False):
    """The Lab that sRGB colours come out as."""
    lcms = shared_tool("lcms")
    values = lcms.convert(rgb, lcms.SRGB, result.path, INTENTS.index(intent), bpc)
    return lcms.convert(np.clip(values, 0, 1), result.path, lcms.LAB)


def most_ink(path):
    lab = np.random.default_rng(2).uniform([0, -128, -128], [100, 127, 127], (100_000, 3))
    lab[::2] *= [0.4, 0.25, 0.25]
    inks = np.array([littlecms(path.read_bytes(), lab, intent, True) for intent in INTENTS])
    return 100 * inks.sum(axis=-1).max(), 100 * inks[..., 3].max()


@pytest.mark.parametrize("name", ["inkjet", "press", "old_press"])
def test_white_has_no_ink_and_dark_codes_stay_apart(request, name):
    result = request.getfixturevalue(name)
    assert_valid(result.path)
    for intent in INTENTS:
        white = littlecms(result.path.read_bytes(), np.array([[100.0, 0, 0]]), intent, True)
        assert (white == result.destination.device.white).all()
    assert np.diff(printed(result, greys(range(41)), "perceptual")[:, 0]).min() > 0


def test_a_tinted_black_does_not_tint_perceptual_greys(inkjet):
    ramp = greys(range(256))
    perceptual = np.hypot(*printed(inkjet, ramp, "perceptual")[:, 1:].T)
    relative = np.hypot(*printed(inkjet, ramp, "relative", bpc=True)[:, 1:].T)
    assert perceptual[0] > 2
    assert (perceptual - relative).max() < 1


def test_blue_does_not_print_purple(press):
    ramp = np.linspace([0, 0, 1], [0.8, 0.8, 1], 40)
    lcms, hue_of = shared_tool("lcms"), shared_tool("scorecard").ipt_hue_and_chroma
    wanted = hue_of(lcms.convert(ramp, lcms.SRGB, lcms.LAB))[0]
    for intent in ("perceptual", "relative"):
        assert np.degrees(abs(hue_of(printed(press, ramp, intent))[0] - wanted)).max() < 3


def test_hue_ramps_from_a_noisy_chart_neither_band_nor_reverse(inkjet):
    corners = np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1]])
    for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
        lab = printed(inkjet, np.linspace(start, end, 50), "perceptual")
        assert np.linalg.norm(np.diff(lab, 2, axis=0), axis=1).max() < 1.5
        assert np.diff(np.unwrap(np.arctan2(lab[:, 2], lab[:, 1]))).min() > -np.radians(0.1)


@pytest.mark.parametrize("ramp", [([0.2, 0.75, 0.2], [0, 0.85, 0]), ([0.3, 0.3, 0.85], [0, 0, 1])])
def test_perceptual_keeps_out_of_gamut_colours_apart(press, ramp):
    rgb = np.linspace(*ramp, 10)
    assert not press.gamut.contains(iccgen.open_device("srgb").device.to_lab(rgb[2:])).any()
    lab = printed(press, rgb, "perceptual")
    source = shared_tool("lcms").convert(rgb, "sRGB", "Lab")
    kept = delta_e_2000(lab[1:], lab[:-1]) / delta_e_2000(source[1:], source[:-1])
    assert kept.min() > 0.2


def test_saturation_keeps_more_chroma(press):
    rgb = np.random.default_rng(3).random((2000, 3))
    perceptual, saturation = (
        np.hypot(*printed(press, rgb, intent)[:, 1:].T) for intent in ("perceptual", "saturation")
    )
    assert saturation.mean() > 1.1 * perceptual.mean()


def test_corners_and_edges_survive_a_round_trip(inkjet):
    cube, data = unit_lattice(9, 3).reshape(-1, 3), inkjet.path.read_bytes()
    lab = littlecms(data, cube[(cube % 1 == 0).sum(axis=1) >= 2])
    assert delta_e_2000(littlecms(data, littlecms(data, lab, inverse=True)), lab).max() < 0.6


def test_the_gamut_tag_is_zero_inside_only(inkjet):
    gamt = tag_pipeline(inkjet.profile, "gamt")
    inside = inkjet.destination.device.to_lab(np.random.default_rng(4).random((3000, 3)))
    outside = lch_to_lab([[50, 125, hue] for hue in range(0, 360, 15)])
    assert (gamt(inside) > 0).mean() < 0.005
    assert gamt(outside).min() > 0


@pytest.mark.slow
def test_a_profile_is_rebuilt_at_a_lower_ink_limit(tmp_path):
    original = shared("data/profiles/Coated_FOGRA39_CMYK.icc")
    result = iccgen.build(original, tmp_path / "a.icc", ink=iccgen.InkOptions(280, 92))
    assert_valid(result.path)
    total, black = most_ink(result.path)
    assert 279 < total <= 280.05
    assert 91 < black <= 92.01
    values = np.random.default_rng(5).random((2000, 4))
    same = (littlecms(path.read_bytes(), values) for path in (original, result.path))
    assert delta_e_2000(*same).max() < 0.05
    figures = shared_tool("scorecard").score(result.path, ink_limit=260)
    assert figures["round_trip_mean"] <= 0.2
    assert figures["white_error_percent"] == 0
    assert iccgen.verify_file(result.path).passed


def test_version_2_holds_the_default_ink_limit(old_press):
    assert 299 < most_ink(old_press.path)[0] <= 300.05
    assert "300%, the default" in old_press.notes[0]


def test_pillow_converts_an_image(press):
    image = Image.new("RGB", (2, 1), "white")
    image.putpixel((1, 0), (0, 0, 0))
    srgb = ImageCms.createProfile("sRGB")
    cmyk = ImageCms.profileToProfile(image, srgb, str(press.path), outputMode="CMYK")
    assert cmyk.getpixel((0, 0)) == (0, 0, 0, 0)
    assert cmyk.getpixel((1, 0)) == pytest.approx(255 * press.destination.device.black, abs=2)


@pytest.mark.slow
def test_ghostscript_renders_a_page(press, tmp_path):
    page, output = "0.2 0.6 0.3 setrgbcolor 0 0 4 8 rectfill showpage", tmp_path / "page.tif"
    flags = ["-q", "-dBATCH", "-dNOPAUSE", "-sDEVICE=tiff32nc", "-g8x8", "-r72", "-dRenderIntent=0"]
    files = [f"--permit-file-read={press.path}", f"-sOutputICCProfile={press.path}"]
    subprocess.run(
        [program("gs"), *flags, *files, f"-sOutputFile={output}", "-c", page], check=True
    )
    lcms, pixels = shared_tool("lcms"), np.asarray(Image.open(output)) / 255
    assert not pixels[4, 6].any()
    expected = lcms.convert([0.2, 0.6, 0.3], lcms.SRGB, press.path, lcms.PERCEPTUAL)[0]
    assert pixels[4, 1] == pytest.approx(expected, abs=0.03)


@pytest.mark.slow
def test_argyll_checks_our_version_2_profile(old_press):
    command = [program("profcheck"), "-k", FOGRA39, old_press.path]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    assert float(re.search(r"avg\. = ([\d.]+)", text)[1]) < 0.3


@pytest.mark.slow
def test_an_unknown_tag_in_the_source_changes_nothing(tmp_path):
    from iccgen.icc.profile import parse_profile, profile_bytes

    plain = parse_profile(shared("data/profiles/AdobeRGB.icc").read_bytes(), "a")
    outputs = []
    for name, profile in (("a", plain), ("b", plain.with_tags({"zzzz": b"wxyz\0\0\0\0junk"}))):
        (tmp_path / f"{name}.icc").write_bytes(profile_bytes(profile))
        result = iccgen.link(tmp_path / f"{name}.icc", "srgb", tmp_path / f"{name}.cube")
        outputs.append(result.lut.stages[0].values)
    assert np.array_equal(*outputs)


def test_the_gamut_tag_rises_from_1_outside_by_a_32nd_for_each_unit():
    table = gamut_table(box([0, -40, -40], [100, 40, 40]))
    lab = np.array([[50, a, 0] for a in (0, 40.5, 41.4, 41.8, 100)])
    found = table((lab - LAB_OFFSET) / LAB_RANGE).ravel()
    assert found == pytest.approx([0, 0, 0.4 / 32, 0.8 / 32, 31 / 32], abs=1e-3)


def test_the_white_point_is_the_paper_and_chad_records_another_light(inkjet):
    loaded, d65 = inkjet.destination, np.array([0.9505, 1, 1.0888])
    chart = replace(loaded.fit.chart, adapted_from=d65)
    tags = white_tags(replace(loaded, fit=replace(loaded.fit, chart=chart)), ProfileSettings())
    assert decode_xyz(tags["wtpt"]) == pytest.approx(inkjet_xyz(np.ones((1, 3)))[0], rel=0.02)
    assert decode_matrix(tags["chad"]) @ d65 == pytest.approx([0.9642, 1, 0.8249], abs=1e-4)
    assert "chad" not in inkjet.profile.tags
