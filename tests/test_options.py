"""Each option reaches what it is for. Small grids and stored profiles keep this quick."""

import struct
from dataclasses import astuple, replace

import numpy as np
import pytest
import tifffile

import iccgen
from iccgen.base.sampling import unit_lattice
from iccgen.icc.profile import parse_profile
from iccgen.icc.tags.lut import decode_lut
from iccgen.pipeline.stages import Grid
from tests.outside import STORED

CUBE = b"LUT_3D_SIZE 2\n" + b"".join(b"%d %d %d\n" % (n & 1, n >> 1 & 1, n >> 2) for n in range(8))
TEXTS = {"description": "Mine", "copyright": "(c) Me"}


def grid_size(data, tag):
    stages = parse_profile(data, "a.icc").decode(tag, decode_lut).stages
    return next(len(stage.values) for stage in stages if isinstance(stage, Grid))


def facts_of(data, *names):
    return [iccgen.inspect(data).facts[name] for name in names]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    cube = tmp_path_factory.mktemp("options") / "a.cube"
    mappings = {"perceptual": "cusp", "colorimetric": "hpminde", "saturation": "rlc50"}
    sizes = {"grid": 7, "forward_grid": 9, "icc_version": 2}
    return iccgen.build("srgb", None, source="rec2020", cube=cube, **mappings, **sizes, **TEXTS)


def test_a_build_takes_its_texts_sizes_and_version(built):
    assert facts_of(built.data, *TEXTS, "version") == [*TEXTS.values(), "2.4"]
    sizes = [grid_size(built.data, tag) for tag in ("A2B0", "A2B1", "B2A0", "B2A1", "B2A2")]
    assert sizes == [9, 9, 7, 7, 7]


def test_a_builds_cube_has_its_source_mapping_grid_and_title(built):
    same = iccgen.link("rec2020", "srgb", None, format="cube", mapping="cusp", grid=7)
    nodes = unit_lattice(7, 3)
    assert iccgen.lookup(built.cube, nodes) == pytest.approx(same.lut(nodes), abs=1e-5)
    title, stages, recipe = facts_of(built.cube, "title", "stages", "recipe")
    assert (title, stages, recipe["settings"]["mapping"]) == ("Mine", "grid 7x7x7", "cusp")


def test_an_input_profile_takes_its_texts_and_either_grid():
    camera = iccgen.open_device(STORED / "camera.icc", refit=True)
    for sizes in ({"grid": 7}, {"grid": 9, "forward_grid": 7}):
        data = iccgen.build(camera, None, **sizes, **TEXTS).data
        assert (grid_size(data, "A2B1"), facts_of(data, *TEXTS)) == (7, list(TEXTS.values()))


@pytest.mark.parametrize(("intent", "number"), [("relative", 1), ("absolute", 3)])
def test_a_link_takes_its_texts_size_version_and_intent(intent, number):
    settings = {"grid": 3, "icc_version": 2, "intent": intent, "mapping": "min-de"}
    data = iccgen.link("display-p3", "srgb", None, **settings, **TEXTS).data
    assert facts_of(data, *TEXTS, "version") == [*TEXTS.values(), "2.4"]
    assert (grid_size(data, "A2B0"), struct.unpack_from(">I", data, 64)) == (3, (number,))


def test_a_soft_proofs_ink_limit_is_the_proofed_printers():
    settings = {"mapping": "min-de", "grid": 3, "proof": STORED / "press.icc"}
    result = iccgen.link("srgb", "prophoto", None, ink_limit=200, black_limit=70, **settings)
    assert astuple(result.link.printer.inking)[:2] == (200, 70)
    rgb = np.array([[0, 0, 1], [0.1, 0.05, 0], [0.6, 0.5, 0.4]])
    printed = result.link.rendering(result.link.source.to_lab(rgb)).values
    assert printed.sum(axis=1).max() <= 2.001
    shown = result.link.shown(result.link(rgb))
    assert iccgen.delta_e_2000(shown, result.link.printer.to_lab(printed)).max() < 0.15


def test_each_ink_setting_has_its_own_place():
    asked = {"ink_limit": 250, "black_limit": 90, "black_start": 11, "black_amount": 22}
    inking = iccgen.open_device(STORED / "press.icc", **asked, black_width=33).device.inking
    assert astuple(inking) == (250, 90, (11, 22, 33))
    stored = iccgen.open_device(STORED / "press.icc").device.inking
    assert astuple(stored) == (280, 100, (5, 70, 80))
    lighter = iccgen.open_device(STORED / "press.icc", black="light", black_amount=30)
    assert lighter.device.inking == replace(stored, black=type(stored.black)(35, 30, 40))


@pytest.mark.parametrize("version", [2, 4])
def test_a_lut_takes_its_title_size_and_version(version):
    settings = {"format": "icc", "grid": 3, "icc_version": version, "description": "Mine"}
    data = iccgen.make_lut(CUBE, None, **settings).data
    assert (data[8], grid_size(data, "A2B0")) == (version, 3)
    assert facts_of(data, "description", "class") == ["Mine", "device link"]


def test_no_shaper_leaves_a_lone_grid():
    shaper = b"LUT_1D_SIZE 3\n0 0 0\n0.9 0.9 0.9\n1 1 1\n"
    stages = [
        iccgen.make_lut([shaper, CUBE], None, format="cube", grid=2, no_shaper=is_off).stages
        for is_off in (False, True)
    ]
    assert stages == ["curves (3 entries) > grid 2x2x2", "grid 2x2x2"]


def test_an_image_takes_its_depth_and_compression(tmp_path):
    pixels = np.full((64, 64, 3), 51, np.uint8)
    tifffile.imwrite(tmp_path / "a.tif", pixels)
    for options, is_compressed in (({}, True), ({"compression": "none"}, False)):
        iccgen.apply(tmp_path / "a.tif", tmp_path / "b.tif", lut=CUBE, bits=16, **options)
        assert (tifffile.imread(tmp_path / "b.tif") == 51 * 257).all()
        assert ((tmp_path / "b.tif").stat().st_size < pixels.nbytes) == is_compressed
