"""`verify` passes what is sound and fails what is not."""

import numpy as np
import pytest

import iccgen
from iccgen.icc.notes import with_note
from iccgen.icc.profile import profile_bytes
from iccgen.quality.files.tables import FULL_SAMPLES
from tests.outside import ROOT, shared, slow
from tests.quality.files.faults import forged

INKJET = ROOT / "profiles/simulated-inkjet.ti3"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verify")
    mappings = {"perceptual": "gamma", "colorimetric": "min-de", "saturation": "rlc50"}
    return iccgen.build(INKJET, folder / "a.icc", cube=folder / "a.cube", **mappings)


def failures(outcome):
    assert outcome.code == (0 if outcome.json["passed"] else 1)
    return {name for name, check in outcome.json["checks"].items() if not check["passed"]}


@pytest.mark.parametrize("samples", [FULL_SAMPLES // 10, *slow(FULL_SAMPLES)])
def test_a_sound_profile_passes_with_every_figure(cli, built, monkeypatch, samples):
    monkeypatch.setattr("iccgen.jobs.verify.FULL_SAMPLES", samples)
    outcome = cli("verify", built.path, "--json", "--chart", INKJET)
    assert not failures(outcome)
    assert {"white", "black", "grey_ramp", "round_trip", "chart"} <= outcome.json["checks"].keys()
    assert len(outcome.json["lut_error"]) == 6
    for tag in ("B2A0", "B2A1", "B2A2"):
        table = outcome.json["lut_error"][tag]
        assert 0 < table["mean"] < table["p95"] < table["max"] == table["worst"][0]["delta_e"]
        assert min(table["in_gamut"]["count"], table["out_of_gamut"]["count"]) > samples / 6
        assert table["tetrahedral"] != table["trilinear"]


def test_one_changed_byte_fails(cli, built, tmp_path):
    data = bytearray(built.path.read_bytes())
    data[data.index(built.profile.tags["B2A1"]) + 100_000] ^= 1
    (tmp_path / "a.icc").write_bytes(data)
    assert failures(cli("verify", tmp_path / "a.icc", "--json")) == {"profile_id", "checksums"}


@pytest.mark.parametrize("tag", ["A2B1", "B2A0"])
def test_a_damaged_table_fails_on_its_colours(cli, built, tmp_path, tag):
    table = bytearray(built.profile.tags[tag])
    table[110_000:125_000] = bytes(15_000)
    path = forged(built.profile, tmp_path / "a.icc", {tag: bytes(table)})
    assert f"{tag}_in_gamut" in failures(cli("verify", path, "--json"))


@pytest.mark.parametrize(
    ("setting", "claim", "tag"),
    [
        ("colorimetric", "hpminde", "B2A1"),
        *slow(("colorimetric", "auto", "B2A1"), ("saturation", "rlc:alpha=25", "B2A2")),
    ],
)
def test_a_table_from_another_mapping_fails(cli, built, tmp_path, setting, claim, tag):
    path = forged(built.profile, tmp_path / "a.icc", **{setting: claim})
    found = failures(cli("verify", path, "--json"))
    assert f"{tag}_mapping" in found
    assert all(name.startswith(tag) for name in found)


def test_a_cube_is_verified_against_its_chart_or_its_profile(cli, built):
    for destination in (INKJET, built.path):
        outcome = cli(
            "verify", built.cube, "--source", "srgb", "--destination", destination, "--json"
        )
        assert not failures(outcome)
        assert outcome.json["lut_error"]["cube"]["mean"] < 0.1
    outcome = cli("verify", built.cube)
    assert outcome.code == 2
    assert "--destination" in outcome.err


def test_a_cube_fails_for_one_wrong_row_or_the_wrong_device(cli, built, tmp_path):
    lines = built.cube.read_text().splitlines()
    lines[-5001] = "0.1 0.9 0.1"
    (tmp_path / "a.cube").write_text("\n".join(lines))
    assert "cube_nodes" in failures(
        cli("verify", tmp_path / "a.cube", "--destination", INKJET, "--json")
    )
    outcome = cli("verify", built.cube, "--destination", "adobe-rgb", "--json")
    assert "cube_mean" in failures(outcome)
    assert "is not the destination" in outcome.err


def test_a_cube_with_no_recipe_is_held_to_a_named_mapping(cli, built, tmp_path):
    rows = [line for line in built.cube.read_text().splitlines() if not line.startswith("#")]
    (tmp_path / "a.cube").write_text("\n".join(rows))
    command = ["verify", tmp_path / "a.cube", "--source", "srgb", "--destination", INKJET, "--json"]
    assert not failures(cli(*command, "--mapping", "gamma"))
    assert failures(cli(*command, "--mapping", "cusp"))


def test_another_devices_chart_fails(built):
    chart = iccgen.read_chart(INKJET)
    chart.xyz[:] = chart.xyz[:, ::-1] * np.array([1.1, 1, 0.9])
    result = iccgen.verify_file(built.path, chart=chart)
    failed = [check.name for check in result.verification.checks if not check.passed]
    assert failed == ["chart", "chart_paper", "chart_p95"]


@pytest.mark.parametrize(
    ("name", "failed"),
    [
        *slow(("Coated_FOGRA39_CMYK", set()), ("gs_ps_cmyk", {"round_trip"})),
        ("sRGB2014", set()),
        ("Epson_P800_Premium_Glossy", set()),
        ("DisplayCAL_UP2516D_XYZLUT", set()),
        ("Phase_One_P25", set()),
        ("generated_linkicc_v4_sRGB_to_CMYK", set()),
    ],
)
def test_other_programs_profiles_get_the_checks_that_need_no_recipe(cli, name, failed):
    outcome = cli("verify", shared(f"data/profiles/{name}.icc"), "--json")
    assert failures(outcome) == failed
    assert outcome.json["checks"]
    assert "no iccgen recipe" in outcome.err


@pytest.mark.parametrize(
    ("note", "words"),
    [
        ('{"version": 99}', "Upgrade iccgen"),
        ('{"version": 1, "kind": []}', "is damaged"),
        ("{", "is damaged"),
    ],
)
def test_an_unreadable_recipe_is_an_input_error(cli, built, tmp_path, note, words):
    (tmp_path / "a.icc").write_bytes(profile_bytes(with_note(built.profile, "recipe", note)))
    outcome = cli("verify", tmp_path / "a.icc")
    assert outcome.code == 2
    assert "a.icc: recipe" in outcome.err
    assert words in outcome.err
