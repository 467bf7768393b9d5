"""Author, copyright, Exif, XMP and IPTC through `apply`, as Pillow reads them back."""

import io

import numpy as np
import PIL.Image
import pytest
from lxml import etree
from PIL import IptcImagePlugin, PngImagePlugin
from PIL.TiffImagePlugin import IFDRational

import iccgen
from iccgen.images.exif import exif_bytes, read_directory
from iccgen.images.metadata import Metadata, parse_exif
from iccgen.images.png_colour import stated_space
from tests.mutation import mutations
from tests.outside import shared

XMP = (
    '<x xmlns:tiff="t" xmlns:exif="e" xmlns:photoshop="p" tiff:Orientation="6" '
    "exif:ColorSpace='65535'><photoshop:ICCProfile>Adobe</photoshop:ICCProfile><by>Zoë</by></x>"
).encode()
IPTC = b"\x1c\x02\x74\x00\x05(c) Z"
PICTURE = PIL.Image.fromarray(np.full((4, 6, 3), 90, np.uint8))


def camera_exif():
    exif = PIL.Image.Exif()
    exif.update({274: 6, 315: "Zoë".encode(), 33432: "All mine", 0x8825: {1: "N"}})
    exif[0x8769] = {0x829A: IFDRational(1, 250), 0xA001: 0xFFFF, 0xA002: 6, 0xA005: {1: "R03"}}
    return exif


@pytest.fixture
def photo(tmp_path):
    iptc = b"Photoshop 3.0\08BIM\4\4\0\0" + len(IPTC).to_bytes(4) + IPTC
    extra = b"\xff\xed" + (len(iptc) + 2).to_bytes(2) + iptc
    PICTURE.save(tmp_path / "a.jpg", exif=camera_exif(), xmp=XMP, extra=extra)
    return tmp_path / "a.jpg"


@pytest.mark.parametrize("first", ["jpg", "png", "tif"])
@pytest.mark.parametrize("second", ["jpg", "png", "tif"])
def test_metadata_survives_corrected(photo, first, second):
    srgb = shared("data/profiles/sRGB2014.icc")
    middle, last = photo.with_name(f"b.{first}"), photo.with_name(f"c.{second}")
    iccgen.apply(photo, middle, to=shared("data/profiles/Apple_Display_P3.icc"))
    iccgen.apply(middle, last, to=srgb)
    with PIL.Image.open(last) as picture:
        exif, xmp = picture.getexif(), etree.fromstring(picture.info["xmp"])
        assert picture.size == (4, 6) and exif[274] == 1
        assert (exif[315].encode("latin-1").decode(), exif[33432]) == ("Zoë", "All mine")
        camera = exif.get_ifd(0x8769)
        assert (camera[0x829A], camera[0xA001], camera[0xA002]) == (1 / 250, 1, 4)
        assert exif.get_ifd(0xA005)[1] == "R98" and exif.get_ifd(0x8825)[1] == "N"
        assert [*xmp.attrib.values(), *(part.text for part in xmp)] == ["1", "1", "sRGB2014", "Zoë"]
        if "png" not in (first, second):
            assert IptcImagePlugin.getiptcinfo(picture) == {(2, 116): b"(c) Z"}


def test_a_pngs_texts_are_kept_and_become_exif(tmp_path):
    texts = PngImagePlugin.PngInfo()
    texts.add_text("Copyright", "Studio Ü", zip=True)
    texts.add_itxt("Title", "日本", zip=True)
    PICTURE.save(tmp_path / "a.png", pnginfo=texts)
    for name in ("b.png", "b.jpg"):
        iccgen.apply(tmp_path / "a.png", tmp_path / name, lut=b"LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
    with PIL.Image.open(tmp_path / "b.png") as png, PIL.Image.open(tmp_path / "b.jpg") as jpeg:
        assert png.text == {"Copyright": "Studio Ü", "Title": "日本"}
        assert jpeg.getexif()[33432].startswith("Studio")


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif"])
def test_no_metadata_drops_it_all(cli, photo, suffix):
    output, srgb = photo.with_name(f"b.{suffix}"), shared("data/profiles/sRGB2014.icc")
    assert cli("apply", photo, "-o", output, "--to", srgb, "--no-metadata").code == 0
    assert not any(word in output.read_bytes() for word in (b"All mine", b"Zo\xc3", b"(c) Z"))


def test_damaged_exif_never_stops_a_picture():
    for mutant in mutations(camera_exif().tobytes(), 500):
        metadata = Metadata(parse_exif(mutant, []))
        assert metadata.orientation >= 0 and (metadata.dpi is None or min(metadata.dpi) >= 0)
        kept = metadata.corrected((4, 6), "RGB", None, "").exif
        assert read_directory(io.BytesIO(exif_bytes(kept))) == kept


def test_png_chunks_rank_as_the_specification_says():
    linear, hdr = {b"gAMA": (100_000).to_bytes(4)}, {b"cICP": bytes([9, 16, 0, 1])}
    assert stated_space(linear, []).transfer.gamma == 1
    assert stated_space(linear | {b"sRGB": b"\0"}, []).title == "sRGB"
    assert stated_space({b"gAMA": (45455).to_bytes(4)}, []) is None
    assert "HDR" in stated_space(hdr, []) and stated_space(hdr | {b"iCCP": b""}, []) is None
    assert stated_space({b"cHRM": bytes(32)}, remarks := []) is None and remarks


def test_the_size_in_exif_is_the_upright_pictures(photo):
    iccgen.apply(photo, photo.with_name("b.jpg"), lut=b"LUT_1D_SIZE 2\n0 0 0\n1 1 1\n")
    with PIL.Image.open(photo.with_name("b.jpg")) as picture:
        exif = picture.getexif()
        assert picture.size == tuple(map(exif.get_ifd(0x8769).get, (0xA002, 0xA003))) == (4, 6)
        assert (exif[274], exif[33432]) == (1, "All mine")
        assert etree.fromstring(picture.info["xmp"]).get("{t}Orientation") == "1"
        assert IptcImagePlugin.getiptcinfo(picture) == {(2, 116): b"(c) Z"}


@pytest.mark.parametrize(("unit", "dpi"), [(1, None), (2, (100, 50)), (3, (254, 127))])
def test_a_resolution_may_be_per_inch_or_per_centimetre(unit, dpi):
    exif = PIL.Image.Exif()
    exif.update({282: IFDRational(100), 283: IFDRational(50), 296: unit})
    assert Metadata(parse_exif(exif.tobytes(), [])).dpi == dpi
