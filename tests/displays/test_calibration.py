"""Calibration curves and MHC2 tags, judged on simulated displays whose true light is known."""

import struct
import subprocess
from dataclasses import replace

import colour
import numpy as np
import pytest

import iccgen
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import bradford_matrix, xyz_to_lab
from iccgen.devices.correction import Correction
from iccgen.icc.profile import parse_profile
from iccgen.icc.tags.curves import decode_vcgt, encode_vcgt
from iccgen.icc.tags.mhc2 import Mhc2, decode_mhc2, encode_mhc2
from tests.engines import assert_valid, greys
from tests.imperfect_devices import IMPERFECT, SimulatedDevice
from tests.outside import ROOT, STORED, program, shared, slow
from tests.quality.files.faults import forged
from tools.simulate_charts import display_xyz, ti3_text

LEVELS = np.linspace(0, 1, 256)
RGB = np.random.default_rng(0).random((1000, 3))
D65, D50 = (0.3127, 0.329), (0.3457, 0.3585)
EARLIER = LEVELS[:, None] ** [1.1, 1.0, 0.9] * [1, 0.98, 0.95]
SPACES = {
    "srgb": colour.RGB_COLOURSPACES["sRGB"],
    "display-p3": colour.RGB_COLOURSPACES["Display P3"],
}
WIDE = colour.normalised_primary_matrix([[0.69, 0.305], [0.21, 0.72], [0.148, 0.052]], [0.3, 0.32])
LCD = SimulatedDevice("LCD", "display", "RGB", display_xyz, 0.08)
ADDITIVE = SimulatedDevice("wide LCD", "display", "RGB", lambda v: (v**2.3 + 5e-4) @ WIDE.T, 0.08)


def through(curves, values):
    return np.column_stack(
        [np.interp(v, LEVELS, c) for v, c in zip(values.T, curves.T, strict=True)]
    )


def chart_of(device):
    return replace(device.chart(300), luminance=200.0)


def relative_lab(xyz, white):
    return xyz_to_lab(xyz @ bradford_matrix(white).T)


def wanted_light(curve, signal, black):
    if curve == "bt1886":
        return colour.models.eotf_BT1886(signal, L_B=black, L_W=1)
    light = colour.cctf_decoding(signal, "sRGB") if curve == "srgb" else signal ** float(curve[6:])
    return black + (1 - black) * light


@pytest.mark.parametrize(
    ("device", "white", "xy", "curve"),
    [
        (LCD, "d50", D50, "gamma:2.2"),
        (IMPERFECT["clipping"], "d65", D65, "srgb"),
        *slow(
            (LCD, "9300K", colour.temperature.CCT_to_xy_CIE_D(9300), "bt1886"),
            (IMPERFECT["crushed"], "0.32,0.335", (0.32, 0.335), "gamma:2.4"),
            (IMPERFECT["linear"], "d65", D65, "gamma:2.2"),
        ),
    ],
    ids=lambda item: getattr(item, "name", None),
)
def test_greys_reach_the_target_and_the_profile_describes_the_result(
    tmp_path, device, white, xy, curve
):
    result = iccgen.build(chart_of(device), tmp_path / "a.icc", white=white, curve=curve)
    assert result.verdict == "good"
    curves = result.profile.decode("vcgt", decode_vcgt)
    assert not curves[0].any()
    assert np.diff(curves, axis=0).min() > 0
    assert abs(np.diff(curves[16:], 2, axis=0)).max() < 0.002

    shown = device.xyz(curves)
    target = colour.xy_to_XYZ(xy) * shown[-1, 1]
    wanted = np.outer(wanted_light(curve, LEVELS, shown[0, 1] / shown[-1, 1]), target)
    errors = delta_e_2000(relative_lab(shown, target), relative_lab(wanted, target))
    assert errors[64:].max() < 1
    # Dimmed no more than it must be: one channel gives all that it has.
    fullest = (device.xyz(np.diag(curves[-1])) / device.xyz(np.eye(3)))[:, 1].max()
    assert fullest > 0.985

    true = relative_lab(device.xyz(through(curves, RGB)), shown[-1])
    assert delta_e_2000(iccgen.lookup(result.path, RGB), true).mean() < 0.3


@pytest.fixture(scope="module")
def recalibrated(tmp_path_factory):
    """Measured through earlier curves, and dimmed."""
    folder = tmp_path_factory.mktemp("calibrated")
    measured = replace(LCD, xyz=lambda values: display_xyz(through(EARLIER, values)))
    chart = replace(chart_of(measured), calibration=EARLIER)
    files = {"cal": folder / "a.cal", "cube": folder / "a.cube"}
    return iccgen.build(chart, folder / "a.icc", white="d65", luminance=120, **files)


def test_earlier_curves_are_folded_in_and_the_luminance_is_met(recalibrated):
    shown = display_xyz(recalibrated.profile.decode("vcgt", decode_vcgt))
    assert 200 * shown[-1, 1] / display_xyz(EARLIER[-1:])[0, 1] == pytest.approx(120, rel=0.01)
    assert abs(colour.XYZ_to_xy(shown[64:]) - D65).max() < 0.002
    assert recalibrated.display.luminance == pytest.approx(120, rel=0.005)
    assert_valid(recalibrated.path)


@pytest.mark.slow
def test_the_profile_and_its_cube_verify_later(recalibrated):
    found = iccgen.verify_file(recalibrated.path)
    assert found.verdict == "good"
    assert {"calibration", "measurements"} <= {check.name for check in found.verification.checks}
    cube = iccgen.verify_file(recalibrated.cube, destination=recalibrated.path)
    assert (cube.verdict, cube.warnings) == ("good", ())
    assert any("cube holds no calibration curves" in note for note in recalibrated.notes)


def test_a_calibrated_profile_can_be_calibrated_anew(recalibrated, tmp_path):
    again = iccgen.build(recalibrated.path, tmp_path / "a.icc", luminance=80, model="matrix")
    shown = display_xyz(again.profile.decode("vcgt", decode_vcgt)[-1:])
    assert 200 * shown[0, 1] / display_xyz(EARLIER[-1:])[0, 1] == pytest.approx(80, rel=0.01)
    assert iccgen.verify_file(again.path).passed
    with pytest.raises(iccgen.InputError, match="calibrated already"):
        iccgen.build(again.destination, tmp_path / "b.icc")


def test_argyll_reads_the_cal_file(recalibrated):
    command = [program("xicclu"), "-v0", recalibrated.cal]
    done = subprocess.run(command, input="0.2 0.6 1\n", capture_output=True, text=True, check=True)
    expected = through(recalibrated.profile.decode("vcgt", decode_vcgt), np.array([[0.2, 0.6, 1]]))
    assert list(map(float, done.stdout.split())) == pytest.approx(expected[0], abs=1e-3)


def test_wrong_curves_fail(recalibrated, tmp_path):
    curves = recalibrated.profile.decode("vcgt", decode_vcgt)
    curves[100:140, 1] -= 0.05
    path = forged(recalibrated.profile, tmp_path / "a.icc", {"vcgt": encode_vcgt(curves)})
    failed = {c.name for c in iccgen.verify_file(path).verification.checks if not c.passed}
    assert failed == {"calibration", "calibration_order"}


def test_the_reader_finds_red_and_green_swapped():
    data = shared("data/calibration/mhc2-swap-red-green.icm").read_bytes()
    tag = parse_profile(data, "swap.icm").decode("MHC2", decode_mhc2)
    np.testing.assert_allclose(tag.matrix, np.eye(3)[[1, 0, 2]], atol=2e-3)


def as_windows_does(tag, signal):
    """Microsoft's steps, straight from the tag's bytes."""
    entries, _, _, matrix_at, *curves_at = struct.unpack_from(">IiiIIII", tag, 8)
    matrix = np.frombuffer(tag, ">i4", 12, matrix_at).reshape(3, 4)[:, :3] / 65536
    curves = np.column_stack([np.frombuffer(tag, ">i4", entries, at + 8) for at in curves_at])
    to_xyz = colour.normalised_primary_matrix(SPACES["srgb"].primaries, D65)
    light = colour.cctf_decoding(signal, "sRGB") @ (np.linalg.inv(to_xyz) @ matrix @ to_xyz).T
    return through(curves / 65536, colour.cctf_encoding(light.clip(0, 1), "sRGB"))


@pytest.mark.parametrize("space", ["display-p3", *slow("srgb")])
def test_mhc2_holds_a_wide_display_to_a_space(tmp_path, space):
    result = iccgen.build(chart_of(ADDITIVE), tmp_path / "a.icc", mhc2=space)
    assert result.verdict == "good"
    assert {"MHC2", "lumi", "rXYZ"} <= result.profile.tags.keys()
    assert "vcgt" not in result.profile.tags
    *shown, white = ADDITIVE.xyz(
        as_windows_does(result.profile.tags["MHC2"], np.vstack([RGB, greys([255])]))
    )
    lab = relative_lab(np.array(shown), colour.xy_to_XYZ(D65) * white[1])
    wanted = colour.RGB_to_XYZ(RGB, SPACES[space], apply_cctf_decoding=True)
    assert delta_e_2000(lab, relative_lab(wanted, colour.xy_to_XYZ(D65))).mean() < 0.5
    assert delta_e_2000(lab, iccgen.lookup(result.path, RGB)).mean() < 0.3

    tag = result.profile.decode("MHC2", decode_mhc2)
    wrong = encode_mhc2(Mhc2(tag.matrix[[1, 0, 2]], tag.curves, tag.luminances))
    found = iccgen.verify_file(forged(result.profile, tmp_path / "b.icc", {"MHC2": wrong}))
    assert [check.name for check in found.verification.checks if not check.passed] == ["mhc2"]


def test_native_mhc2_carries_the_curves_that_were_loaded(tmp_path):
    chart = replace(LCD.chart(60), calibration=EARLIER)
    result = iccgen.build(chart, tmp_path / "a.icc", mhc2="native", model="matrix")
    np.testing.assert_allclose(
        as_windows_does(result.profile.tags["MHC2"], RGB), through(EARLIER, RGB), atol=1e-3
    )
    assert any("no luminance was measured" in note for note in result.notes)
    with pytest.raises(iccgen.InputError, match="through an MHC2 tag"):
        iccgen.build(result.path, tmp_path / "b.icc", white="d50")


def test_a_luminance_out_of_reach_is_a_warning(cli, tmp_path):
    chart = ROOT / "profiles/simulated-display.ti3"
    outcome = cli("build", chart, "-o", tmp_path / "a.icc", "--luminance", 300, "--model", "matrix")
    assert outcome.code == 0
    assert "reaches only 120 cd/m²" in outcome.err


@pytest.mark.parametrize(
    ("device", "flags", "words"),
    [
        ("srgb", "--white warm", "is not a white"),
        ("srgb", "--white 900K", "is not a white"),
        ("srgb", "--curve pq", "is not a curve"),
        ("srgb", "--luminance 0", "is not within"),
        ("srgb", "--luminance 80", "does not say how bright"),
        ("srgb", "--cal a.cal", "has no calibration curves"),
        ("srgb", "--cal a.cal --mhc2 srgb", "curves alone cannot"),
        ("srgb", "--cal a.icc --white d50", "a.icc"),
        ("printer.ti3", "--white d50", "only RGB displays"),
    ],
)
def test_a_request_that_cannot_be_met_writes_nothing(
    cli, tmp_path, monkeypatch, device, flags, words
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "printer.ti3").write_text(ti3_text(IMPERFECT["noisy-inkjet"].chart(40)))
    outcome = cli("build", device, "-o", "a.icc", *flags.split())
    assert outcome.code == 2
    assert words in outcome.err
    assert [path.name for path in tmp_path.iterdir()] == ["printer.ti3"]


def test_mhc2_and_lumi_state_black_and_then_white_in_candelas():
    tags = iccgen.build(chart_of(LCD), None, mhc2="native", model="matrix").profile.tags
    least, peak = np.frombuffer(tags["MHC2"], ">i4", 2, 12) / 65536
    assert (least, peak) == (pytest.approx(0.2, abs=0.04), pytest.approx(200))
    assert np.frombuffer(tags["lumi"], ">i4", 3, 8).tolist() == [0, 200 * 65536, 0]


def test_new_curves_come_before_those_that_were_loaded():
    halving, squaring = (np.outer(curve, np.ones(3)) for curve in (LEVELS / 2, LEVELS**2))
    both = Correction(iccgen.open_device("srgb").device, halving, squaring).all_curves
    assert both[:, 0] == pytest.approx(LEVELS**2 / 4, abs=1e-5)


def test_the_cal_file_holds_the_profiles_curves(recalibrated):
    rows = recalibrated.cal.read_text().split("BEGIN_DATA\n")[1].splitlines()[:-1]
    curves = recalibrated.profile.decode("vcgt", decode_vcgt)
    assert np.loadtxt(rows) == pytest.approx(np.column_stack([LEVELS, curves]), abs=1e-5)


@pytest.mark.parametrize(("name", "tag"), [("calibrated.icc", "vcgt"), ("mhc2.icc", "MHC2")])
def test_a_rebuilt_profile_keeps_its_calibration_and_luminance(name, tag):
    old = parse_profile((STORED / name).read_bytes(), name).tags
    new = iccgen.build(STORED / name, None, model="matrix").profile.tags
    assert (new[tag], new["lumi"]) == (old[tag], old["lumi"])
