"""`apply` with profiles: their own tables, their ink settings, proofs, and stated colour spaces."""

from pathlib import Path

import imagecodecs
import numpy as np
import PIL.Image
import pytest

import iccgen
from iccgen.icc.profile import INTENTS
from iccgen.images.read import read_image
from tests.cli.test_apply import COLOURS, PRESS, SRGB, load, real, save, scratch, seen  # noqa: F401
from tests.icc.engine import littlecms
from tests.outside import ROOT, STORED, shared, slow
from tests.quick_builds import CLIPS
from tools.simulate_charts import simulated_press

FLAGS = imagecodecs.CMS.FLAGS


@pytest.fixture(scope="module")
def press():
    settings = {"ink_limit": 250, "black_limit": 85, "black": "heavy", "grid": 9}
    return iccgen.build(simulated_press(300), None, **settings, **CLIPS).data


def by_littlecms(pixels, source, destination, intent, bpc):
    spaces = [data[16:20].decode().strip().lower() for data in (source, destination)]
    scale_in, scale_out = (100 if space == "cmyk" else 1 for space in spaces)
    result = imagecodecs.cms_transform(
        pixels * scale_in,
        source,
        destination,
        colorspace=spaces[0],
        outcolorspace=spaces[1],
        intent=INTENTS.index(intent),
        flags=FLAGS.NOOPTIMIZE | FLAGS.BLACKPOINTCOMPENSATION * bpc,
    )
    return np.clip(result.reshape(*pixels.shape[:2], -1) / scale_out, 0, 1)


@pytest.mark.parametrize(
    ("source", "destination"),
    [
        (STORED / "matrix.icc", STORED / "press.icc"),
        (STORED / "press.icc", STORED / "matrix.icc"),
        (STORED / "matrix.icc", STORED / "inkjet.icc"),
        (STORED / "inkjet.icc", STORED / "matrix.icc"),
        ("sRGB2014", PRESS),
        *slow(
            ("AdobeRGB", "CGATS21_CRPC7"),
            ("Apple_Display_P3", "Epson_P800_Premium_Glossy"),
            (PRESS, "PrintOpen_ISO_Coated_CMYK"),
            ("CGATS21_CRPC7", "sRGB2014"),
            ("Epson_P800_Premium_Glossy", "AdobeRGB"),
        ),
        ("Apple_Display_P3", "AdobeRGB"),
        ("sRGB2014", "Dot_Gain_20_Grayscale"),
    ],
)
@pytest.mark.parametrize(
    ("intent", "bpc"),
    [*((intent, False) for intent in INTENTS), ("relative", True), ("perceptual", True)],
)
def test_a_profiles_own_tables_give_what_littlecms_gives(source, destination, intent, bpc):
    paths = (real(item) if isinstance(item, str) else item for item in (source, destination))
    source, destination = (path.read_bytes() for path in paths)
    values = np.dstack([COLOURS, COLOURS[::-1, ::-1, :1] ** 2])[..., : 3 + (source[16] == ord("C"))]
    pixels = np.rint(values * 65535).astype(np.uint16)
    ours = iccgen.convert(pixels, source=source, to=destination, intent=intent, bpc=bpc) / 65535
    assert abs(ours - by_littlecms(pixels / 65535, source, destination, intent, bpc)).mean() < 0.002


def test_a_profiles_ink_settings_hold_however_it_is_used(cli, press):
    Path("press.icc").write_bytes(press)
    save("a.png", COLOURS**3)
    for flags in ((), ("--mapping", "auto", "--grid", 9), ("--ink-limit", 240, "--grid", 9)):
        assert cli("apply", "a.png", "-o", "b.tif", "--to", "press.icc", *flags).code == 0
        inks = load("b.tif")[0]
        assert 0.8 < inks[..., 3].max() < 0.853 and inks.sum(axis=-1).max() < 2.51
    built = iccgen.open_device(simulated_press(300), ink_limit=250, black_limit=85, black="heavy")
    for refit in (False, True):
        assert iccgen.open_device(press, refit=refit).device.inking == built.device.inking
    lighter = iccgen.open_device(press, black="light").device.inking
    assert (lighter.black.start, lighter.black_limit) == (35, 85)


@pytest.mark.slow
def test_the_direct_mapping_has_the_absolute_intent_and_compensation():
    printer = iccgen.open_device(real("Epson_P800_Premium_Glossy"))
    greys = np.outer([0, 0.04, 0.08, 1], np.ones(3))[None]
    plain, lifted = (
        printer.device.to_lab(
            iccgen.convert(greys, to=printer, intent="relative", bpc=bpc, grid=33)
        )
        for bpc in (False, True)
    )
    assert lifted[0, 1, 0] > plain[0, 1, 0] + 1 and np.diff(lifted[0, :, 0]).min() > 1
    result = iccgen.link(real(PRESS), "srgb", None, intent="absolute", grid=5)
    paper = littlecms(SRGB, littlecms(result.data, np.zeros((1, 4))))
    assert paper[0] == pytest.approx([95, 0, -2], abs=0.1)
    assert iccgen.verify_file(result.data).recipe.settings.intent == "absolute"


def test_luts_apply_in_order_and_no_repeated_flag_drops_a_file(cli):
    Path("half.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n0.5 0.5 0.5\n")
    assert (
        cli("apply", "a.png", "-o", "b.png", "--lut", "half.cube", "--lut", "negative.cube").code
        == 0
    )
    assert load("b.png")[0] == pytest.approx(1 - load("a.png")[0] / 2, abs=0.51 / 255)
    twice = cli("apply", "a.png", "-o", "b.png", "--to", "srgb", "--to", "rec709")
    assert twice.code == 2 and "--to: takes one file" in twice.err
    outcome = cli("apply", "a.png", "-o", "c.png", "-o", "d.png", "--lut", "same.cube")
    assert "c.png is not written" in outcome.err


def test_an_image_in_another_space_than_a_lut_expects_gets_a_warning():
    for source in ("srgb", real("sRGB2014")):
        iccgen.link(source, "display-p3", "p3.cube", grid=5)
        for name, count in (("sRGB2014", 0), ("AdobeRGB", 1)):
            save("a.png", COLOURS, icc_profile=real(name).read_bytes())
            warnings = iccgen.apply("a.png", "b.png", lut=["same.cube", "p3.cube"]).warnings
            assert len(warnings) == count and all("Adobe RGB" in text for text in warnings)


@pytest.mark.slow
def test_a_soft_proof_shows_the_print_and_warns_of_its_gamut(cli):
    save("a.png", np.array([[[1, 1, 1], [0.6, 0.5, 0.4], [0, 0, 0], [0, 0, 1], [0, 1, 0]]]))
    common = "apply", "a.png", "--proof", real(PRESS)
    cli("apply", "a.png", "-o", "print.tif", "--to", real(PRESS))
    assert cli(*common, "-o", "proof.png", "--to", "rec2020").code == 0
    assert iccgen.delta_e_2000(seen("proof.png"), seen("print.tif")).max() < 1
    assert cli(*common, "-o", "b.png", "--proof-paper", "--gamut-warning", "ff00ff").code == 0
    assert seen("b.png")[0] == pytest.approx([95, 0, -2], abs=0.4)
    assert (load("b.png")[0][0] == [1, 0, 1]).all(axis=1).tolist() == [False] * 3 + [True] * 2
    assert "is not a colour" in cli(*common, "-o", "b.png", "--gamut-warning", "1,2").err


@pytest.mark.parametrize(
    ("name", "space"),
    [
        ("p3-by-cicp.png", "display-p3"),
        ("p3-cicp-over-iccp.png", "display-p3"),
        ("adobe-by-chrm.png", "adobe-rgb"),
        ("adobe-by-exif.jpg", "adobe-rgb"),
    ],
)
def test_a_stated_colour_space_is_heeded_and_survives_a_look(cli, name, space):
    assert cli("apply", shared(f"cases/{name}"), "-o", "b.png", "--lut", "same.cube").code == 0
    rgb, wanted = COLOURS.reshape(-1, 3), iccgen.open_device(space).device
    assert iccgen.delta_e_2000(littlecms(load("b.png")[1], rgb), wanted.to_lab(rgb)).max() < 0.1


def test_a_thumbnail_is_passed_over_and_no_resolution_is_made_up(cli):
    assert read_image(shared("cases/thumbnail-first.tif")).pixels.shape == (256, 256, 3)
    cli("apply", shared("cases/no-resolution.jpg"), "-o", "b.png", "--lut", "same.cube")
    with PIL.Image.open("b.png") as picture:
        assert "dpi" not in picture.info


def test_naming_auto_makes_new_tables_and_naming_no_mapping_does_not(tmp_path):
    profile, photo = ROOT / "tests/release/0.1.0/display.icc", tmp_path / "a.png"
    PIL.Image.fromarray(np.random.default_rng(0).integers(0, 256, (8, 8, 3), np.uint8)).save(photo)
    own_steps, auto_steps = [], []
    iccgen.apply(photo, tmp_path / "own.png", to=profile, progress=own_steps.append)
    iccgen.apply(
        photo, tmp_path / "auto.png", to=profile, mapping="auto", progress=auto_steps.append
    )
    assert [step.kind for step in own_steps] == ["convert"]
    assert [step.kind for step in auto_steps] == ["convert", "map"]
    with PIL.Image.open(tmp_path / "own.png") as own, PIL.Image.open(tmp_path / "auto.png") as auto:
        assert not np.array_equal(own, auto)


def test_a_soft_proof_of_a_stored_press_shows_its_print_and_its_paper():
    save("a.png", np.array([[[1, 1, 1], [0.6, 0.5, 0.4], [0, 0, 0], [0, 0, 1]]]))
    press, display = STORED / "press.icc", STORED / "matrix.icc"
    iccgen.apply("a.png", "print.tif", to=press)
    iccgen.apply("a.png", "proof.png", proof=press, to=display)
    assert iccgen.delta_e_2000(seen("proof.png"), seen("print.tif"))[:3].max() < 1
    iccgen.apply("a.png", "b.png", proof=press, proof_paper=True, gamut_warning="0,255,0")
    paper = littlecms(press.read_bytes(), np.zeros((1, 4)), "absolute")
    assert seen("b.png")[0] == pytest.approx(paper[0], abs=0.4)
    assert (load("b.png")[0][0] == [0, 1, 0]).all(axis=1).tolist() == [False, False, False, True]


def test_a_link_has_the_absolute_intent_and_compensation():
    press, settings = STORED / "press.icc", {"mapping": "min-de", "grid": 2}
    absolute = iccgen.link(press, "prophoto", None, intent="absolute", **settings).link
    paper = littlecms(press.read_bytes(), np.zeros((1, 4)), "absolute")
    assert absolute.shown(absolute(np.zeros((1, 4)))) == pytest.approx(paper, abs=0.05)
    lifted = iccgen.link(
        "srgb", STORED / "inkjet.icc", None, intent="relative", bpc=True, **settings
    )
    black = ((lifted.gamut.black[0] + 16) / 116) ** 3
    wanted = 116 * (black + (1 - black) * 0.21404) ** (1 / 3) - 16  # of sRGB's middle grey
    shown = lifted.link.shown(lifted.link(np.full((1, 3), 0.5)))
    assert shown[0] == pytest.approx([wanted, 0, 0], abs=0.1)
