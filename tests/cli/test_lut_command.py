from pathlib import Path

import numpy as np
import pytest

import iccgen
from iccgen.base.sampling import spread, spread_to_edges, unit_lattice
from iccgen.luts.formats.files import lut_bytes
from iccgen.luts.lut import LutFile
from iccgen.pipeline.stages import Grid
from tests.engines import assert_close, assert_valid, through_ocio
from tests.icc.engine import littlecms
from tests.outside import shared, slow

COLOURS = spread(3000, 3)
MIX = np.array([[0.8, 0.15, 0.05], [0.1, 0.8, 0.1], [0.05, 0.1, 0.85]])
LOOKS = {
    "soft": lambda rgb: (rgb @ MIX.T) ** 1.3,
    "linear": lambda rgb: rgb**2.2,
    "clipped": lambda rgb: np.clip(1.4 * rgb @ np.linalg.inv(MIX).T - 0.2, 0, 1),
}


@pytest.fixture(autouse=True)
def looks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, look in LOOKS.items():
        lut = LutFile(iccgen.Pipeline((Grid(look(unit_lattice(17, 3))),)), name, ("(c) Studio",))
        Path(f"{name}.cube").write_bytes(lut_bytes(lut, "cube"))


def real(name):
    return shared(f"data/cubes/{name}.cube")


@pytest.mark.parametrize("kind", ["cube", "clf"])
@pytest.mark.parametrize(
    "name",
    [
        "astrodesign_alog_1d_4096",
        "colour_iridas_1d_demo",
        "colour_iridas_domain_8",
        "colour_resolve_shaper_ranges",
        "ocio_resolve_1d3d",
    ],
)
def test_shapers_and_domains_convert_exactly(cli, name, kind):
    assert cli("lut", real(name), "-o", f"a.{kind}", "--json").json["exact"]
    colours = 3.5 * COLOURS - 0.3
    wanted = iccgen.parse_lut(real(name).read_bytes(), name).pipeline(colours)
    assert_close(through_ocio(f"a.{kind}", colours), wanted)


@pytest.mark.parametrize(
    ("kind", "within"), [("spi3d", 1e-6), ("png", 1e-5), ("icc", 1e-5), ("3dl", 0.5 / 4095)]
)
def test_a_plain_cube_loses_only_the_formats_depth_there_and_back(cli, kind, within):
    assert cli("lut", "soft.cube", "-o", f"a.{kind}", "--json").json["error"]["max"] <= within
    assert cli("lut", f"a.{kind}", "-o", "back.cube", "--json").json["exact"]
    wanted = through_ocio("soft.cube", COLOURS)
    assert abs(through_ocio("back.cube", COLOURS) - wanted).max() < within + 1e-6
    if kind == "icc":
        assert_valid(Path("a.icc"))
        assert abs(littlecms(Path("a.icc").read_bytes(), COLOURS) - wanted).max() < 5e-5
    elif kind != "png":
        assert abs(through_ocio(f"a.{kind}", COLOURS) - wanted).max() < within + 1e-6
        assert "(c) Studio" in Path("back.cube").read_text()


def test_what_is_lost_is_measured_and_told(cli):
    found = cli("lut", "linear.cube", "-o", "a.cube", "--grid", 7, "--json").json
    errors = abs(through_ocio("a.cube", COLOURS) - through_ocio("linear.cube", COLOURS)).max(axis=1)
    assert found["error"]["mean"] == pytest.approx(errors.mean(), rel=0.05)
    assert (found["exact"], found["verdict"]) == (False, "usable")
    assert cli("lut", "linear.cube", "-o", "a.cube", "--grid", 2).code == 1
    assert "is lost" in cli("lut", real("colour_iridas_domain_8"), "-o", "a.3dl", "--grid", 9).err


def test_a_chain_is_its_parts_in_order(cli):
    parts = [real("fujifilm_xt3_flog_33"), "soft.cube", real("astrodesign_alog_1d_4096")]
    wanted = COLOURS
    for part in parts:
        wanted = through_ocio(part, wanted)
    assert cli("lut", *parts, "-o", "a.cube", "--grid", 65).code == 0
    assert abs(through_ocio("a.cube", COLOURS) - wanted).mean() < 1e-3
    assert cli("lut", *parts, "-o", "a.clf", "--json").json["exact"]
    assert abs(through_ocio("a.clf", COLOURS) - wanted).max() < 2e-5


def test_a_look_folds_into_a_display_lut_and_only_a_copy_keeps_the_recipe(cli):
    iccgen.link("rec709", "display-p3", "monitor.cube", grid=9, range_in="video")
    assert cli("lut", "monitor.cube", "-o", "copy.clf").code == cli("verify", "copy.clf").code == 0
    outcome = cli("lut", "soft.cube", "monitor.cube", "-o", "both.cube", "--grid", 17)
    assert "video range on one side only" in outcome.err
    assert "recipe" not in cli("inspect", "both.cube", "--json").json


@pytest.mark.parametrize("name", ["linear", *slow("soft")])
def test_a_lut_and_its_inverse_return(cli, name):
    found = cli("lut", f"{name}.cube", "-o", "a.cube", "--invert", "--json").json
    assert ("curves" in found["stages"]) == (name == "linear")
    outputs = through_ocio(f"{name}.cube", COLOURS)
    assert abs(through_ocio("a.cube", outputs) - COLOURS).mean() < 1e-3
    colours = spread_to_edges(3000, 3, 0.01)  # the job too counts some on the cube's faces
    misses = abs(through_ocio(f"{name}.cube", through_ocio("a.cube", colours)) - colours)
    assert found["true_share"] == pytest.approx((misses.max(axis=1) < 1 / 255).mean(), abs=0.02)
    looked_up = cli("lookup", f"{name}.cube", "--inverse", stdin=outputs[:200])
    assert abs(looked_up.rows - COLOURS[:200]).max() < 3e-4


def test_the_inverse_is_smooth_where_the_lut_clips(cli):
    outcome = cli("lut", "clipped.cube", "-o", "a.cube", "--invert", "--grid", 33)
    assert "inputs come back" in outcome.err and "true for" in outcome.out
    nodes = through_ocio("a.cube", unit_lattice(33, 3))
    # The table's own knee is a cell of 1/16 wide, and the flat part beyond it several.
    assert max(abs(np.diff(nodes, axis=axis)).max() for axis in range(3)) < 0.11
    assert "never gives 1 of" in cli("lookup", "soft.cube", "--inverse", stdin="1 0 0").err


def test_a_1d_lut_inverts_to_one(cli):
    path = real("astrodesign_alog_1d_4096")
    assert "grid" not in cli("lut", path, "-o", "a.cube", "--invert", "--json").json["stages"]
    assert abs(through_ocio("a.cube", through_ocio(path, COLOURS)) - COLOURS).mean() < 1e-5


def test_what_cannot_be_done_says_why_and_writes_nothing(cli, tmp_path):
    Path("grade.cdl").write_text("<ColorDecisionList></ColorDecisionList>")
    before = set(tmp_path.iterdir())
    for arguments, words in [
        (("soft.cube", "-o", "soft.cube"), "also an input"),
        (("soft.cube", "-o", "a.csp"), "End it in .cube"),
        (("soft.cube", "-o", "a.png", "--grid", 33), "Choose from: 4, 9"),
        (("soft.cube", "-o", "a.cube", "--grid", 0), "2 to 129"),
        (("grade.cdl", "-o", "a.cube"), "is an ASC CDL grade"),
        ((shared("data/profiles/AdobeRGB.icc"), "-o", "a.cube"), "class display"),
        (
            (shared("data/profiles/generated_linkicc_v4_sRGB_to_CMYK.icc"), "-o", "a.cube"),
            "to CMYK",
        ),
    ]:
        outcome = cli("lut", *arguments)
        assert outcome.code == 2 and words in outcome.err, arguments
    assert set(tmp_path.iterdir()) == before
