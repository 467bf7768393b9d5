"""One display profile in the programs that a desktop runs."""

import io
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageCms

import iccgen
from iccgen.color.difference import delta_e_2000
from iccgen.icc.tags.numbers import encode_xyz
from tests.browser import FLAGS, chromium
from tests.engines import assert_valid, greys, through_iccdev
from tests.imperfect_devices import IMPERFECT
from tests.outside import missing, program, shared, shared_tool, slow
from tests.quality.files.faults import forged
from tests.quick_builds import CLIPS
from tools.simulate_charts import simulated_display

CODES = np.indices((6, 6, 6)).reshape(3, -1).T * 51
SRGB = iccgen.open_device("srgb").device


@pytest.fixture(scope="module", params=[4, *slow(2)], ids=["v4", "v2"])
def built(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("desktop") / "a.icc"
    return iccgen.build(simulated_display(200), path, icc_version=request.param)


def in_srgb(built, codes):
    """What LittleCMS makes of the display's codes, as the Lab of sRGB."""
    lcms = shared_tool("lcms")
    return SRGB.to_lab(lcms.convert(codes / 255, built.path, lcms.SRGB, lcms.RELATIVE, bpc=True))


def tag_picture(profile, path, scale=1):
    pixels = CODES.reshape(12, 18, 3).astype(np.uint8).repeat(scale, 0).repeat(scale, 1)
    Image.fromarray(pixels).save(path.with_name("plain.png"))
    (path.parent / "same.cube").write_text("LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
    lut = path.parent / "same.cube"
    return iccgen.apply(path.with_name("plain.png"), path, lut=lut, embed=profile).warnings


def test_the_loaders_rules_are_kept(built):
    assert_valid(built.path)
    assert not list(shared_tool("hosts").faults(built.path))
    assert not [note for note in built.notes if "matrix" in note]


@pytest.mark.parametrize("black_level", [0.0003, *slow(0.0006, 0.004)])
@pytest.mark.parametrize("source", ["srgb", *slow("rec2020")], ids=["own axes", "wide axes"])
def test_littlecms_gives_black_and_then_every_shadow(tmp_path, black_level, source):
    lcms, chart = shared_tool("lcms"), simulated_display(60, black_level=black_level, noise=0.02)
    path = iccgen.build(chart, tmp_path / "a.icc", source=source, grid=17, perceptual="gamma").path
    values = lcms.convert(greys(range(41)), lcms.SRGB, path, lcms.PERCEPTUAL)
    assert not values[0].any()
    assert np.diff(values.sum(axis=1)).min() > 0


def test_the_iccs_engine_crushes_no_shadow(built):
    values = through_iccdev(greys(range(41)), [shared("data/profiles/sRGB2014.icc"), built.path], 0)
    assert np.diff(built.destination.device.to_lab(values)[:, 0]).min() > 0.02


@pytest.mark.slow
def test_qt_converts_in_both_directions(built):
    try:
        from PySide6.QtCore import QByteArray
        from PySide6.QtGui import QColor, QColorSpace
    except ImportError:
        missing("Qt's system libraries (Debian: libegl1, libgl1, libxkbcommon0)")
    ours = QColorSpace.fromIccProfile(QByteArray(built.path.read_bytes()))
    srgb = QColorSpace(QColorSpace.NamedColorSpace.SRgb)

    def through(source, destination):
        convert = source.transformationToColorSpace(destination).map
        return np.array([convert(QColor(*row)).getRgb()[:3] for row in CODES.tolist()]) / 255

    assert delta_e_2000(SRGB.to_lab(through(ours, srgb)), in_srgb(built, CODES)).mean() < 0.7
    shown = built.destination.device.to_lab(sent := through(srgb, ours))
    assert delta_e_2000(shown, SRGB.to_lab(CODES / 255)).mean() < 1
    assert sent[-1] == pytest.approx(1, abs=0.005)


@pytest.mark.slow
def test_chromium_shows_a_tagged_picture(built, tmp_path):
    warnings = tag_picture(built.path, tmp_path / "a.png", scale=8)
    (tmp_path / "a.html").write_text('<body style="margin:0"><img src="a.png">')
    with chromium(tmp_path / "chromium", [*FLAGS, "--force-color-profile=srgb"]) as browser:
        browser.call("/url", {"url": (tmp_path / "a.html").as_uri()})
        screen = np.array(Image.open(io.BytesIO(browser.screenshot())).convert("RGB"))
    shown = SRGB.to_lab(screen[4:96:8, 4:144:8].reshape(-1, 3) / 255)
    untagged = delta_e_2000(SRGB.to_lab(CODES / 255), in_srgb(built, CODES)).mean()
    is_right = delta_e_2000(shown, in_srgb(built, CODES)).mean() < min(0.7, untagged / 2)
    assert is_right or built.profile.version[0] == 2
    assert is_right != any("half brightness" in text for text in warnings)


@pytest.mark.slow
def test_ghostscript_changes_no_colour_on_the_way_into_a_pdf(built, tmp_path):
    data = built.path.read_bytes()
    image = CODES.astype(np.uint8).tobytes()
    drawing = b"18 0 0 12 0 0 cm /I Do"
    picture = b"/Subtype/Image/Width 18/Height 12/BitsPerComponent 8/ColorSpace[/ICCBased 6 0 R]"
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 18 12]/Contents 4 0 R"
        b"/Resources<</XObject<</I 5 0 R>>>>>>",
        *(
            b"<<%s/Length %d>>stream\n%s\nendstream" % (keys, len(content), content)
            for keys, content in (
                (b"", drawing),
                (
                    picture,
                    image,
                ),
                (b"/N 3", data),
            )
        ),
    ]
    pdf, starts = b"%PDF-1.7\n", []
    for number, content in enumerate(objects, 1):
        starts.append(b"%010d 00000 n \n" % len(pdf))
        pdf += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    table = b"xref\n0 7\n0000000000 65535 f \n" + b"".join(starts)
    ending = b"trailer<</Size 7/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF" % len(pdf)
    (tmp_path / "a.pdf").write_bytes(pdf + table + ending)

    def ghostscript(device, source, target, *flags):
        command = [program("gs"), "-q", f"-sDEVICE={device}", "-o", target, *flags, source]
        subprocess.run(command, cwd=tmp_path, check=True)

    lossless = "-dAutoFilterColorImages=false", "-dColorImageFilter=/FlateEncode"
    ghostscript("pdfwrite", "a.pdf", "b.pdf", *lossless)
    for name in "ab":
        ghostscript("png16m", f"{name}.pdf", f"{name}.png", "-r72")
    before, after = (np.array(Image.open(tmp_path / f"{name}.png")) for name in "ab")
    assert np.array_equal(before, after)
    assert delta_e_2000(SRGB.to_lab(after.reshape(-1, 3) / 255), in_srgb(built, CODES)).mean() < 0.7


def test_pillow_opens_a_png_with_the_profile_embedded(built, tmp_path):
    padded = forged(built.profile, tmp_path / "big.icc", {"CxF": b"text\0\0\0\0" + bytes(500_000)})
    result = iccgen.build(simulated_display(60), tmp_path / "dense.icc", grid=9, forward_grid=65)
    for large in (padded, result.path):
        assert large.stat().st_size > 2**20
        assert "slimmer copy" in tag_picture(large, tmp_path / "a.png")[0]
        embedded = Image.open(tmp_path / "a.png").info["icc_profile"]
        ImageCms.ImageCmsProfile(io.BytesIO(embedded))
        (tmp_path / "b.icc").write_bytes(embedded)
        colours = (iccgen.lookup(path, CODES / 255) for path in (large, tmp_path / "b.icc"))
        assert delta_e_2000(*colours).max() < 0.5


def test_a_poor_matrix_is_owned_up_to(tmp_path):
    result = iccgen.build(
        IMPERFECT["white-segment"].chart(200), tmp_path / "a.icc", grid=9, **CLIPS
    )
    assert any("No matrix fits this display well" in note for note in result.notes)


def test_a_wrong_matrix_beside_right_tables_fails(built, tmp_path):
    path = forged(built.profile, tmp_path / "a.icc", {"rXYZ": encode_xyz([0.6, 0.3, 0.02])})
    checks = iccgen.verify_file(path).verification.checks
    assert [check.name for check in checks if not check.passed] == ["fallback_matrix"]
