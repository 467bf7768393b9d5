import tracemalloc

import imagecodecs
import numpy as np
import PIL.Image
import pytest
import tifffile

from iccgen.base.sampling import spread_to_edges, unit_lattice
from iccgen.color.difference import delta_e_2000
from iccgen.icc.profile import parse_profile, profile_bytes
from iccgen.icc.tags.curves import encode_curve
from iccgen.jobs.apply.files import apply
from iccgen.luts.formats.files import lut_bytes
from iccgen.luts.lut import LutFile
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Grid
from tests.icc.engine import littlecms
from tests.outside import ROOT, STORED, shared, shared_tool, slow

SRGB = imagecodecs.cms_profile("srgb")
COLOURS = spread_to_edges(1200, 3).reshape(30, 40, 3)
PRESS = "Coated_FOGRA39_CMYK"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, values in (("same", unit_lattice(17, 3)), ("negative", 1 - unit_lattice(2, 3))):
        (tmp_path / f"{name}.cube").write_bytes(
            lut_bytes(LutFile(Pipeline((Grid(values),))), "cube")
        )
    save("a.png", COLOURS)


def real(name):
    return shared(f"data/profiles/{name}.icc")


def save(name, values, mode=None, **options):
    PIL.Image.fromarray(np.rint(values * 255).astype(np.uint8), mode).save(name, **options)


def load(name):
    with PIL.Image.open(name) as picture:
        return np.asarray(picture) / 255, picture.info.get("icc_profile")


def seen(name):
    """The Lab of an 8-bit file, by Pillow and LittleCMS."""
    values, profile = load(name)
    return littlecms(profile or SRGB, values.reshape(values.shape[0] * values.shape[1], -1))


@pytest.mark.parametrize("suffix", ["png", "tif"])
def test_every_16_bit_level_and_alpha_pass_an_identity_unchanged(cli, suffix):
    levels = np.arange(65536, dtype=np.uint16)
    pixels = np.random.default_rng(0).permuted(np.tile(levels[:, None], 4), axis=0)
    imagecodecs.imwrite("deep.png", pixels.reshape(256, 256, 4))
    assert cli("apply", "deep.png", "-o", f"b.{suffix}", "--lut", "same.cube").code == 0
    assert np.array_equal(imagecodecs.imread(f"b.{suffix}").reshape(-1, 4), pixels)


def test_the_result_is_upright_and_keeps_alpha_and_resolution(cli):
    exif = PIL.Image.Exif()
    exif[274] = 6
    save("turned.png", np.dstack([COLOURS, COLOURS[::-1, :, 0]]), exif=exif, dpi=(300, 300))
    shown = cli("apply", "turned.png", "-o", "b.tif", "--lut", "negative.cube", "--json")
    assert shown.json["images"][0]["width"] == 30
    expected = np.rot90(abs([1, 1, 1, 0] - load("turned.png")[0]), -1)
    assert load("b.tif")[0] == pytest.approx(expected)
    with PIL.Image.open("b.tif") as picture:
        assert picture.getexif().get(274, 1) == 1
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)


def test_a_look_keeps_the_profile_and_a_link_does_not(cli):
    adobe, link = real("AdobeRGB").read_bytes(), real("generated_collink_v2_AdobeRGB_to_sRGB")
    save("a.png", COLOURS, icc_profile=adobe)
    assert "kept" in cli("apply", "a.png", "-o", "b.png", "--lut", "same.cube").err
    assert load("b.png")[1] == adobe
    assert "dropped" in cli("apply", "a.png", "-o", "b.png", "--lut", link).err
    assert load("b.png")[1] is None
    cli("apply", "a.png", "-o", "b.png", "--lut", link, "--embed", real("sRGB2014"))
    assert load("b.png")[1] == real("sRGB2014").read_bytes()


def test_a_device_link_gives_what_littlecms_gives(cli):
    link = real("generated_linkicc_v4_sRGB_to_CMYK")
    assert cli("apply", "a.png", "-o", "b.tif", "--lut", link).code == 0
    expected = littlecms(link.read_bytes(), load("a.png")[0].reshape(-1, 3))
    assert load("b.tif")[0].reshape(-1, 4) == pytest.approx(expected, abs=0.52 / 255)


def test_the_embedded_profile_is_honoured_and_the_destinations_is_embedded(cli):
    save("a.png", COLOURS, icc_profile=real("AdobeRGB").read_bytes())
    assert cli("apply", "a.png", "-o", "b.png", "--to", "rec2020", "--intent", "relative").code == 0
    assert len(load("b.png")[1]) < 5000
    assert delta_e_2000(seen("a.png"), seen("b.png")).mean() < 0.3


def test_an_assigned_linear_source_keeps_its_shadows(cli, tmp_path):
    tags = dict.fromkeys(("rTRC", "gTRC", "bTRC"), encode_curve(IDENTITY, 4))
    linear = profile_bytes(parse_profile(SRGB, "").with_tags(tags))
    (tmp_path / "linear.icc").write_bytes(linear)
    pixels = np.rint(COLOURS**2 * 3000).astype(np.uint16)
    tifffile.imwrite("dark.tif", pixels)
    flags = ("--source", "linear.icc", "--intent", "relative", "--bits", 8)
    assert cli("apply", "dark.tif", "-o", "b.png", "--to", "display-p3", *flags).code == 0
    expected = littlecms(linear, pixels.reshape(-1, 3) / 65535)
    assert delta_e_2000(expected, seen("b.png")).mean() < 0.5


@pytest.mark.slow
def test_to_a_press_and_back(cli):
    muted = 0.45 + 0.2 * COLOURS
    muted[0, 0] = 1
    save("a.png", muted)
    flags = ("--intent", "relative", "--grid", 17)
    assert cli("apply", "a.png", "-o", "b.tif", "--to", real(PRESS), *flags).code == 0
    inks, profile = load("b.tif")
    assert profile == real(PRESS).read_bytes() and not inks[0, 0].any()
    assert delta_e_2000(seen("a.png"), seen("b.tif")).mean() < 0.4
    assert cli("apply", "b.tif", "-o", "c.png", "--to", "srgb", "--intent", "relative").code == 0
    assert delta_e_2000(seen("a.png"), seen("c.png")).mean() < 0.6


@pytest.mark.parametrize("device", ["display", *slow("inkjet")])
def test_a_charts_profile_is_built_and_embedded_so_that_pillow_reads_it(cli, device):
    save("a.png", 0.45 + 0.2 * COLOURS)
    chart = ROOT / "profiles" / f"simulated-{device}.ti3"
    flags = ("--intent", "relative", "--grid", 17)
    assert cli("apply", "a.png", "-o", "b.png", "--to", chart, *flags).code == 0
    assert shared_tool("validate").validate(load("b.png")[1])[0] == 0
    assert delta_e_2000(seen("a.png"), seen("b.png")).mean() < 0.4


def test_a_grey_image_is_converted_by_its_grey_profile(cli):
    save("grey.png", COLOURS[..., 0], icc_profile=real("Dot_Gain_20_Grayscale").read_bytes())
    assert cli("apply", "grey.png", "-o", "b.png", "--to", "srgb").code == 0
    assert delta_e_2000(seen("grey.png"), seen("b.png")).max() < 0.6


def test_a_compression_starts_from_the_images_own_gamut(cli):
    save("a.png", 0.35 + 0.3 * COLOURS, icc_profile=real("ISO22028-2_ROMM-RGB").read_bytes())
    errors = []
    for flags in ((), ("--source-gamut", "all"), ("--source-gamut", "space")):
        common = ("--to", "srgb", "--mapping", "gamma", "--grid", 17)
        assert cli("apply", "a.png", "-o", "b.png", *common, *flags).code == 0
        errors.append(delta_e_2000(seen("a.png"), seen("b.png")).mean())
    assert errors[0] == errors[1] < 0.8 * errors[2]


def test_several_images_go_to_a_folder(cli, tmp_path):
    save("ünï.jpg", COLOURS)
    assert cli("apply", "a.png", "ünï.jpg", "-o", "out", "--lut", "same.cube").code == 0
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.png", "ünï.jpg"]
    link = real("generated_linkicc_v4_sRGB_to_CMYK")
    assert "a.tif" in cli("apply", "a.png", "-o", "inks/", "--lut", link).out


def test_what_cannot_be_done_says_why_and_writes_nothing(cli, tmp_path):
    save("clear.png", np.dstack([COLOURS, COLOURS[..., 0]]))
    tifffile.imwrite("inks.tif", np.zeros((2, 2, 4), np.uint8), photometric="separated")
    (tmp_path / "cut.png").write_bytes((tmp_path / "a.png").read_bytes()[:-40])
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    lut = ("--lut", "same.cube")
    for arguments, cause in [
        (("a.png", "-o", "a.png", *lut), "also an input"),
        (("a.png", "clear.png", "-o", ".", *lut), "also an input"),
        (("a.png", "clear.png", "-o", "b.png", *lut), "several images"),
        (("a.png", "-o", "b.gif", *lut), "no image format"),
        (("clear.png", "-o", "b.jpg", *lut), "alpha"),
        (("cut.png", "-o", "b.png", *lut), "cut off"),
        (("absent.png", "a.png", "-o", "folder", *lut), "cannot be read"),
        (("inks.tif", "-o", "b.tif", *lut), "the image is CMYK"),
        (("inks.tif", "-o", "b.tif", "--to", "srgb"), "no embedded profile"),
        (("a.png", "-o", "b.png", "--to", real(PRESS)), "cannot hold CMYK"),
        (("a.png", "-o", "b.png", "--lut", real(PRESS)), "use --to"),
        (("a.png", "-o", "b.png", *lut, "--embed", real(PRESS)), "gives RGB"),
        (("a.png", "-o", "b.png", *lut, "--mapping", "gamma"), "go with --to"),
        (("a.png", "-o", "b.png"), "--lut"),
    ]:
        outcome = cli("apply", *arguments)
        assert outcome.code == 2 and cause in outcome.err, arguments
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_memory_stays_near_the_images_size(monkeypatch):
    monkeypatch.setattr("iccgen.base.jit.thread_count", lambda: 2)
    pixels = np.zeros((4000, 4000, 3), np.uint16)
    tifffile.imwrite("large.tif", pixels)
    apply("a.png", "b.tif", lut="negative.cube")
    tracemalloc.start()
    try:
        apply("large.tif", "b.tif", lut="negative.cube")
        assert tracemalloc.get_traced_memory()[1] < 1.5 * pixels.nbytes
    finally:
        tracemalloc.stop()


def test_an_embedded_profile_is_kept_by_a_look_and_heeded_by_a_conversion():
    own, other = ((STORED / name).read_bytes() for name in ("matrix.icc", "mhc2.icc"))
    save("a.png", 0.4 + 0.3 * COLOURS, icc_profile=own)
    apply("a.png", "b.png", lut="same.cube")
    assert load("b.png")[1] == own
    apply("a.png", "b.png", to=other, intent="relative")
    assert load("b.png")[1] == other
    assert delta_e_2000(seen("a.png"), seen("b.png")).mean() < 0.3
