import hashlib
import struct
import subprocess
import tracemalloc

import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.base.sampling import spread, spread_to_edges, unit_lattice
from iccgen.color.difference import delta_e_2000
from iccgen.icc.describe import profile_summary
from iccgen.icc.notes import read_note, with_note
from iccgen.icc.profile import INTENTS, Profile, parse_profile, profile_bytes, profile_id_matches
from iccgen.icc.tags.curves import encode_curve
from iccgen.icc.tags.lists import encode_sequence
from iccgen.icc.tags.lut import encode_lut
from iccgen.icc.transform import check_profile, profile_pipeline, tag_pipeline
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.rounded import evaluate_rounded
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, Matrix, ParametricCurve, SampledCurve
from tests.icc.engine import identity, littlecms, small_profile
from tests.mutation import mutations, some_then_all
from tests.outside import program, shared, shared_tool, slow

ALL_LAB = spread(1500, 3) * [100, 255, 255] - [0, 128, 128]
PLAIN = Pipeline((identity(3), Grid(unit_lattice(3, 3)), identity(3)))


def real(name):
    return shared(f"data/profiles/{name}.icc").read_bytes()


def complete_profile(version, device_class, table=PLAIN):
    if device_class == "link":
        names = encode_sequence([("a", "bcd"), ("", "é")], version)
        tags = {"A2B0": encode_lut(table, True, version), "pseq": names}
        return small_profile(tags, version, "link", "RGB", "RGB")
    tags = {f"A2B{i}": encode_lut(table, True, version, lab_out=True) for i in range(3)}
    tags |= {f"B2A{i}": encode_lut(table, False, version, lab_in=True) for i in range(3)}
    if device_class == "prtr":
        gamut = Pipeline((identity(3), Grid(unit_lattice(2, 3)[..., :1]), identity(1)))
        tags["gamt"] = encode_lut(gamut, False, version, lab_in=True)
    return small_profile(tags, version, device_class)


def test_container_against_literal_bytes(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")
    tags = {"one": b"abcde", "two": b"fg", "same": b"abcde"}
    data = (
        bytes.fromhex("000000b4 00000000 02400000")
        + b"prtrCMYKLab "
        + bytes.fromhex("07b2 0001 0002 0000 0000 0000")
        + b"acsp".ljust(28, b"\0")
        + bytes.fromhex("00000001 0000f6d6 00010000 0000d32d").ljust(64, b"\0")
        + b"\0\0\0\3one \0\0\0\xa8\0\0\0\5two \0\0\0\xb0\0\0\0\2same\0\0\0\xa8\0\0\0\5"
        + b"abcde\0\0\0fg\0\0"
    )
    assert profile_bytes(Profile((2, 4), "prtr", "CMYK", "Lab", tags, "relative")) == data
    read = parse_profile(data, "a.icc")
    assert (read.version, read.device_class, read.space, read.pcs) == (
        (2, 4),
        "prtr",
        "CMYK",
        "Lab",
    )
    assert (read.tags, read.intent, read.created) == (tags, "relative", "1970-01-02 00:00:00")


def test_profile_id():
    data = profile_bytes(complete_profile(4, "mntr"))
    assert data[84:100] == hashlib.md5(data[:84] + bytes(16) + data[100:]).digest()
    assert profile_id_matches(data) and profile_id_matches(real("Apple_Display_P3"))
    assert profile_id_matches(data[:-1] + b"x") is False
    assert profile_id_matches(profile_bytes(complete_profile(2, "mntr"))) is None


@pytest.mark.parametrize("device_class", ["mntr", "prtr", "link"])
@pytest.mark.parametrize("version", [2, 4])
def test_a_large_note_leaves_the_validator_silent(version, device_class):
    note = '{"é": "\n"}' * 100_001
    profile = with_note(
        with_note(complete_profile(version, device_class), "a", "b"), "recipe", note
    )
    data = profile_bytes(profile)
    assert shared_tool("validate").validate(data)[0] == 0
    read = parse_profile(data, "a.icc")
    assert [read_note(read, key) for key in ("recipe", "a", "other")] == [note, "b", None]


def test_argyll_reads_a_version_2_profile_with_a_note(tmp_path):
    path = tmp_path / "a.icc"
    path.write_bytes(profile_bytes(with_note(complete_profile(2, "prtr"), "recipe", "{}")))
    done = subprocess.run(
        [program("icclu"), "-v0", "-ir", path], input=b"1 1 1\n", capture_output=True, check=True
    )
    assert [float(word) for word in done.stdout.split()] == pytest.approx([100, 127, 127])


def differences(data, intent, run):
    """Against LittleCMS: ΔE00 in each direction that the profile has; percent for a link."""
    profile = parse_profile(data, "a.icc")
    forward = profile_pipeline(profile, intent)
    values = ALL_LAB if profile.space == "Lab" else spread_to_edges(1500, forward.inputs)
    colours = littlecms(data, values, intent)
    if profile.device_class == "link":
        return 100 * abs(run(forward, values) - colours).max(axis=1)
    errors = [delta_e_2000(run(forward, values), colours)]
    if profile.tags.keys() & {"B2A0", "rTRC", "kTRC"}:
        lab, seen = np.vstack([colours, ALL_LAB]), profile_pipeline(profile)
        ours = run(profile_pipeline(profile, intent, inverse=True), lab)
        errors.append(delta_e_2000(seen(ours), seen(littlecms(data, lab, intent, inverse=True))))
    return np.concatenate(errors)


@pytest.mark.parametrize("intent", ["absolute", *slow(*INTENTS[:3])])
def test_every_real_profile_agrees_with_littlecms(intent):
    for path in sorted(shared("data/profiles").iterdir()):
        assert differences(path.read_bytes(), intent, evaluate_rounded).max() < 0.05, path.name
        # What is left without its rounding is that rounding, in dark colours of linear tables.
        unrounded = differences(path.read_bytes(), intent, Pipeline.__call__)
        assert np.percentile(unrounded, 95) < 0.05 and unrounded.max() < 0.25, path.name


def legal_shapes(channels):
    """From device to connection space."""
    bent = [ParametricCurve(1.2), SampledCurve(np.linspace(0, 1, 7) ** 0.8), IDENTITY] * 2
    a, m, b = (Curves(tuple(bent[i : i + n])) for i, n in ((0, channels), (1, 3), (2, 3)))
    mix = Matrix(np.eye(3) * 0.7 + 0.05, np.array([0.02, 0.04, 0.06]))
    grid = Grid(np.random.default_rng(0).uniform(0.3, 0.6, (*range(3, 3 + channels), 3)))
    return [(a, grid, b), (a, grid, m, mix, b)] + ([(b,), (m, mix, b)] if channels == 3 else [])


@pytest.mark.parametrize("pcs", ["Lab", "XYZ"])
@pytest.mark.parametrize(("space", "channels"), [("GRAY", 1), ("RGB", 3), ("CMYK", 4)])
def test_every_legal_shape_is_written_and_read_as_littlecms_reads_it(space, channels, pcs):
    back = Grid(np.random.default_rng(1).random((4, 3, 5, channels)))
    for stages in legal_shapes(channels):
        reverse = tuple(back if isinstance(stage, Grid) else stage for stage in stages[::-1])
        tags = {
            "A2B0": encode_lut(Pipeline(stages), True, 4),
            "B2A0": encode_lut(Pipeline(reverse), False, 4),
        }
        data = profile_bytes(small_profile(tags, space=space, pcs=pcs))
        assert differences(data, "relative", evaluate_rounded).max() < 0.05


@pytest.mark.parametrize("pcs", ["Lab", "XYZ"])
def test_grey_curve_profiles_agree_with_littlecms(pcs):
    tags = {"kTRC": encode_curve(ParametricCurve(1.8), 4)}
    data = profile_bytes(small_profile(tags, 4, "mntr", "GRAY", pcs))
    assert differences(data, "relative", Pipeline.__call__).max() < 0.01


def test_white_and_neutral_land_on_their_nodes_in_version_2():
    bend = SampledCurve(np.interp(np.arange(256), [0, 100, 128, 255], [0, 0.1, 0.5, 1]))
    table = Pipeline((Curves((IDENTITY, bend, bend)), *PLAIN.stages[1:]))
    data = profile_bytes(complete_profile(2, "mntr", table))
    white = littlecms(data, np.array([[100.0, 0, 0]]), inverse=True)[0]
    assert white[0] == 1 and white[1:] == pytest.approx([0.5, 0.5], abs=1.1 / 65535)
    data = profile_bytes(complete_profile(2, "mntr"))
    lab = littlecms(data, np.array([[1, 128 / 255, 128 / 255]]))
    assert lab[0] == pytest.approx([100, 0, 0], abs=1e-4)


def test_the_gamut_tag_takes_lab():
    assert tag_pipeline(complete_profile(4, "prtr"), "gamt")([25, 0, 0]) == pytest.approx([0.25])


def test_an_unknown_tag_is_kept_and_changes_no_value():
    profile = parse_profile(real("sRGB2014"), "a.icc")
    other = parse_profile(profile_bytes(profile.with_tags({"zzzz": b"\xff\1\2"})), "b.icc")
    assert other.raw("zzzz") == b"\xff\1\2"
    values = spread(100, 3)
    assert np.array_equal(profile_pipeline(other)(values), profile_pipeline(profile)(values))


def patched(data, tag, at, patch):
    start = at + (data.index(parse_profile(data, "").tags[tag]) if tag else 0)
    return data[:start] + patch + data[start + len(patch) :]


@pytest.mark.parametrize(
    ("name", "tag", "at", "patch", "message"),
    [
        ("gs_ps_cmyk", "A2B0", 10, b"\xff", "tag A2B0: its grid of 255x255x255x255 nodes needs"),
        ("gs_ps_cmyk", "A2B0", 10, b"\1", "tag A2B0: .* two or more"),
        ("gs_ps_cmyk", "A2B0", 10, b"\3", "tag A2B0: .* unused"),
        ("gs_ps_cmyk", "B2A0", 8, b"\0", "tag B2A0: has 0 inputs"),
        ("gs_ps_cmyk", "B2A0", 0, b"text", "tag B2A0: has type 'text'"),
        ("gs_ps_cmyk", None, 16, b"RGB ", "tag A2B0: takes 4 channels to 3, .* RGB to XYZ"),
        ("ISO22028-2_ROMM-RGB", "A2B0", 12, b"\x7f", "tag A2B0: .* 0 are left"),
        ("sRGB2014", "rTRC", 8, b"\xff\xff\xff\xff", "tag .TRC: a curve of 4294967295 entries"),
        ("sRGB2014", "gXYZ", 8, bytes(12), "gXYZ .* three primaries"),
        ("sRGB2014", "wtpt", 8, bytes(12), "tag wtpt"),
        ("sRGB2014", None, 128, b"\xff\xff\xff\xff", "tag table: declares 4294967295"),
        ("sRGB2014", None, 144, b"zzzz", "tag bXYZ: is missing"),
        ("sRGB2014", None, 144, b"desc", "tag desc: is listed twice"),
        ("sRGB2014", None, 8, b"\5", "iccMAX"),
        ("sRGB2014", None, 12, b"nmcl", "named colour"),
    ],
)
def test_an_inconsistent_profile_names_the_tag_and_allocates_little(name, tag, at, patch, message):
    data = patched(real(name), tag, at, patch)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"^a.icc: .*{message}"):
            check_profile(parse_profile(data, "a.icc"))
        assert tracemalloc.get_traced_memory()[1] < 2**20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("size", "place"), [(100, "header"), (150, "tag table"), (9000, "tag A2B0")]
)
def test_a_cut_off_profile_names_the_place(size, place):
    with pytest.raises(InputError, match=f"{place}: .*cut off"):
        parse_profile(real("gs_default_cmyk")[:size], "a.icc")


@pytest.mark.parametrize(
    "name",
    [
        "Apple_Display_P3",
        "EIZO_nonzero_black",
        "sGrey-v4",
        "Adobe_eSRGB_v4_Upper_Left",
        "gs_ps_cmyk",
        "generated_collink_v2_AdobeRGB_to_sRGB",
        "generated_linkicc_v4_sRGB_to_CMYK",
    ],
)
@pytest.mark.filterwarnings("error")
@some_then_all
def test_mutated_profiles_end_in_our_error_or_a_finite_result(name, share):
    data = profile_bytes(with_note(parse_profile(real(name), name), "recipe", "{}"))
    table = data[132 : 132 + 12 * data[131]]
    places = [0, 128, 192] + [offset for _, offset, _ in struct.iter_unpack(">III", table)]
    refused = 0
    for mutant in mutations(data, round(500 * share), places=places):
        try:
            profile = parse_profile(mutant, name)
            profile_summary(profile)
            for inverse in (False, True)[: 2 - name.startswith("generated")]:
                pipeline = profile_pipeline(profile, "absolute", inverse)
                values = spread_to_edges(8, pipeline.inputs)
                assert np.isfinite([pipeline(values), evaluate_rounded(pipeline, values)]).all()
        except InputError:
            refused += 1
    assert 0 < refused < 500 * share
