"""Whole and damaged pixels, with the threshold of the JPEG decoder that spares memory lowered."""

import io

import imagecodecs
import numpy as np
import pytest
from PIL import Image

from iccgen import InputError
from iccgen.images import jpeg
from iccgen.images.read import read_image

SMOOTH = np.random.default_rng(0).integers(0, 400, (61, 47, 4)).cumsum(axis=0).cumsum(axis=1)


@pytest.fixture(autouse=True)
def small_thresholds(monkeypatch):
    monkeypatch.setattr(jpeg, "_MOST_COPIED", 100)


def read(tmp_path, data):
    (tmp_path / "picture").write_bytes(data)
    return read_image(tmp_path / "picture").pixels


@pytest.mark.parametrize("samples", [1, 2, 3, 4])
@pytest.mark.parametrize("depth", [np.uint8, np.uint16])
@pytest.mark.parametrize("row_filter", ["UP", "AVG", "PAETH"])
def test_a_png_in_strips_is_the_same(tmp_path, samples, depth, row_filter):
    pixels = SMOOTH[..., :samples].astype(depth)
    data = imagecodecs.png_encode(pixels, filter=imagecodecs.PNG.FILTER[row_filter])
    np.testing.assert_array_equal(read(tmp_path, data), pixels)


@pytest.mark.parametrize("place", [100, 2000, -18])
def test_a_damaged_png_is_refused(tmp_path, place):
    data = bytearray(imagecodecs.png_encode(SMOOTH[..., :3].astype(np.uint8)))
    data[place] ^= 0x10
    with pytest.raises(InputError, match="cannot be decoded"):
        read(tmp_path, data)


def test_a_png_with_too_few_rows_is_refused(tmp_path):
    data = bytearray(imagecodecs.png_encode(SMOOTH[..., :3].astype(np.uint8)))
    data[23] += 9
    with pytest.raises(InputError, match="cannot be decoded"):
        read(tmp_path, data)


@pytest.mark.parametrize("options", [{}, {"progressive": True}, {"keep_rgb": True}])
def test_a_large_jpeg_is_as_pillow_reads_it_and_refused_when_cut_off(tmp_path, options):
    stream = io.BytesIO()
    Image.fromarray(SMOOTH[..., :3].astype(np.uint8)).save(stream, "JPEG", **options)
    found = read(tmp_path, stream.getvalue())
    np.testing.assert_allclose(found, np.array(Image.open(stream), int), atol=1)
    with pytest.raises(InputError, match="cannot be decoded"):
        read(tmp_path, stream.getvalue()[:-300])
