import io

import numpy as np
import pytest

from iccgen.base.sampling import spread, unit_lattice
from iccgen.color.difference import delta_e_2000
from iccgen.direct.recipe import Recipe, Reference
from iccgen.direct.settings import LinkSettings
from iccgen.icc.notes import with_note
from iccgen.icc.profile import parse_profile, profile_bytes
from iccgen.icc.tags.text import encode_description, encode_text
from iccgen.jobs.lookup import lookup
from iccgen.luts.formats.files import lut_bytes
from iccgen.luts.lut import LutFile
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid
from tests.icc.engine import littlecms
from tests.outside import ROOT, STORED, shared

CHART = ROOT / "profiles" / "FOGRA39L.ti3"
RECIPE = Recipe(
    LinkSettings("rlc50"), dict.fromkeys(("source", "destination"), Reference("standard", "srgb"))
)


def real(name):
    return shared(f"data/profiles/{name}.icc")


def altered(folder, change):
    path = folder / "altered.icc"
    path.write_bytes(profile_bytes(change(parse_profile(real("sGrey-v4").read_bytes(), ""))))
    return path


@pytest.fixture
def cube(tmp_path):
    lut = LutFile(Pipeline((Grid(unit_lattice(2, 3) / 2),)), "Half", RECIPE.to_comments())
    (tmp_path / "half").write_bytes(lut_bytes(lut, "cube"))
    return tmp_path / "half"


@pytest.mark.slow
def test_every_real_profile_and_cube_is_shown(cli):
    for kind, folder in (("profile", "profiles"), ("lut", "cubes")):
        for path in shared(f"data/{folder}").iterdir():
            shown = cli("inspect", path)
            assert shown.code == 0, path
            # This file's list of profiles lacks its text structures.
            assert "tag pseq" in shown.err if path.name.startswith("CX_") else not shown.err, path
            assert cli("inspect", path, "--json").json["kind"] == kind


def test_inspect_tells_a_presss_paper_ink_and_tables(cli):
    facts = cli("inspect", real("Coated_FOGRA39_CMYK"), "--json").json
    assert (facts["class"], facts["space"], facts["version"]) == ("output", "CMYK", "2.1")
    assert facts["paper_lab"] == pytest.approx([95, 0, -2], abs=0.02)
    assert facts["ink_limit"] == pytest.approx(330, abs=1)
    contents = {tag["signature"]: tag["content"] for tag in facts["tags"]}
    assert "11x11x11x11" in contents["A2B0"] and contents["A2B2"] == "the same as A2B0"


def test_inspect_shows_the_recipe_of_a_profile_and_of_a_lut(cli, tmp_path, cube):
    profile = altered(tmp_path, lambda profile: with_note(profile, "recipe", RECIPE.to_json()))
    for path in (profile, cube):
        assert cli("inspect", path, "--json").json["recipe"]["settings"]["mapping"] == "rlc50"
        assert "rlc50" in cli("inspect", path).out
    damaged = cli("inspect", altered(tmp_path, lambda profile: with_note(profile, "recipe", "{")))
    assert damaged.code == 0 and "recipe: is damaged" in damaged.err


def test_a_name_cannot_add_lines_or_drive_the_terminal(cli, tmp_path):
    tags = {"desc": encode_description("a\x1b[2J\nclass  fake", 4)}
    shown = cli("inspect", altered(tmp_path, lambda profile: profile.with_tags(tags))).out
    assert "\x1b" not in shown and "\nclass  fake" not in shown


def test_patches_of_a_chart_and_of_the_profile_that_carries_it(cli, tmp_path):
    table = cli("inspect", CHART, "--patches").out
    assert table.startswith("C,M,Y,K,L,a,b\n")
    rows = np.loadtxt(io.StringIO(table), delimiter=",", skiprows=1)
    assert len(rows) == cli("inspect", CHART, "--json").json["patches"] == 1617
    assert rows[0] == pytest.approx([0, 0, 0, 0, 95, 0, -2], abs=0.05)
    tags = {"targ": encode_text(CHART.read_text("latin-1"))}
    carrier = altered(tmp_path, lambda profile: profile.with_tags(tags))
    assert cli("inspect", carrier, "--patches").out == table


@pytest.mark.parametrize("intent", ["perceptual", "relative", "saturation", "absolute"])
@pytest.mark.parametrize("name", [None, "CGATS21_CRPC7"], ids=["stored", "real"])
def test_lookup_agrees_with_littlecms_both_ways(cli, name, intent):
    path, inks = real(name) if name else STORED / "press.icc", spread(50, 4)
    lab = littlecms(path.read_bytes(), inks, intent)
    assert delta_e_2000(cli("lookup", path, "--intent", intent, stdin=inks).rows, lab).max() < 0.02
    back = cli("lookup", path, "--intent", intent, "--inverse", stdin=lab).rows
    assert back == pytest.approx(littlecms(path.read_bytes(), lab, intent, inverse=True), abs=5e-4)


def test_exact_lookup_has_no_steps():
    ramp = np.linspace(0.02, 0.0201, 20)[:, None].repeat(3, axis=1)
    assert (np.diff(lookup(real("sRGB2014"), ramp, exact=True)[:, 0]) > 0).all()
    assert (np.diff(lookup(real("sRGB2014"), ramp)[:, 0]) == 0).any()


def test_lookup_through_a_lut_warns_of_8_bit_numbers(cli, cube):
    assert cli("lookup", cube, stdin="1 0.5 0").out == "0.500000 0.250000 0.000000\n"
    assert "0..1" in cli("lookup", cube, stdin="255 0 0").err
    assert cli("lookup", cube).out == ""


def test_what_cannot_be_looked_up_or_shown_says_why(cli, tmp_path, cube):
    cut = tmp_path / "cut.icc"
    cut.write_bytes(real("gs_default_cmyk").read_bytes()[:-9])
    for arguments, cause in [
        (("inspect", cut), "tag B2A0"),
        (("lookup", cut), "tag B2A0"),
        (("inspect", cube, "--patches"), "no patches"),
        (("lookup", real("CX_Hue45_abst"), "--inverse"), "one way"),
        (("lookup", real("Apple_Wide_Color"), "--inverse"), "no table from Lab"),
        (("lookup", CHART), "neither"),
        (("lookup", real("gs_default_cmyk")), "expected 4"),
    ]:
        outcome = cli(*arguments, stdin="0 0 0")
        assert (outcome.code, outcome.out) == (2, "") and cause in outcome.err, arguments


def test_inspect_gives_a_charts_and_a_luts_figures(cli, tmp_path, cube):
    rows = ["0,0,0,0,95,1,-2", "100,0,0,0,55,-37,-50", "0,0,0,100,16,0,1", "0,0,0,0,95,1,-2"]
    (tmp_path / "a.csv").write_text("\n".join(["C,M,Y,K,L,a,b", *rows, ""]))
    figures = {"patches": 4, "distinct_patches": 3}
    figures |= {"paper_lab": [95, 1, -2], "darkest_lab": [16, 0, 1]}
    assert cli("inspect", tmp_path / "a.csv", "--json").json.items() >= figures.items()
    ends = {"output_at_0": [0, 0, 0], "output_at_1": [0.5, 0.5, 0.5], "title": "Half"}
    assert cli("inspect", cube, "--json").json.items() >= ends.items()


def test_inspect_gives_a_stored_profiles_paper_ink_limit_and_white(cli):
    press, display = (cli("inspect", STORED / f"{n}.icc", "--json").json for n in ("press", "mhc2"))
    paper = littlecms((STORED / "press.icc").read_bytes(), np.zeros((1, 4)), "absolute")[0]
    assert press["paper_lab"] == pytest.approx(paper, abs=0.02)
    assert (press["ink_limit"], press["profile_id"]) == (pytest.approx(280, abs=0.1), "right")
    assert display["white_xy"] == pytest.approx([0.3127, 0.329], abs=3e-4)
