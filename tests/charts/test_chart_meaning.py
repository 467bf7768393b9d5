"""What is assumed, what overrules it, and how files are combined."""

import re
import zlib
from dataclasses import replace

import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.charts.formats.write import chart_to_cgats, chart_to_csv
from iccgen.color.lab import D50
from tests.charts import small
from tests.charts.small import (
    CODES,
    DEVICE,
    DISPLAY_XYZ,
    IDS,
    PRINT_LAB,
    PRINT_XYZ,
    assert_print,
    assert_refused,
    csv,
    noted,
    read,
)
from tools.simulate_charts import simulated_press

HEADER = "R,G,B,X,Y,Z"
SHUFFLE = np.random.default_rng(1).permutation(len(CODES))
SHUFFLED_IDS = tuple(IDS[row] for row in SHUFFLE)


@pytest.fixture
def saved(tmp_path):
    def save(text, name="other.txt"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.mark.parametrize("device_scale", [1, 100, 255, 1023, 65535])
@pytest.mark.parametrize("reading_scale", [1, 100])
def test_scales_are_found_and_noted(device_scale, reading_scale):
    chart = read(csv(HEADER, device_scale * DEVICE, reading_scale * PRINT_XYZ))
    assert_print(chart)
    assert noted(chart, f"0..{device_scale} (`device_scale`")
    assert noted(chart, f"0..{reading_scale} (`reading_scale`")


def test_unclear_scales_name_their_parameter():
    assert_refused(csv(HEADER, 500 * DEVICE, PRINT_XYZ), "reach 500.*`device_scale`")
    assert_print(read(csv(HEADER, 500 * DEVICE, PRINT_XYZ), device_scale=500))
    video = csv(HEADER, 16 + 219 * DEVICE, PRINT_XYZ)
    assert_refused(video, r"`device_scale=\(16, 235\)`")
    assert_print(read(video, device_zero=16, device_scale=235))
    assert_refused(csv(HEADER, CODES, 1000 * PRINT_XYZ), "line 2.*`reading_scale`", kind="printer")
    assert_print(read(csv(HEADER, CODES, 1000 * PRINT_XYZ), kind="printer", reading_scale=1000))


@pytest.mark.parametrize(("level", "luminance"), [(1, None), (100, None), (48, 48), (1600, 1600)])
def test_a_display_is_recognised_and_normalised(level, luminance):
    chart = read(csv(HEADER, CODES, level * DISPLAY_XYZ))
    assert (chart.kind, chart.luminance) == ("display", luminance)
    np.testing.assert_allclose(chart.xyz, DISPLAY_XYZ, atol=1e-7)
    np.testing.assert_allclose(chart.lab[0], [100, 0, 0], atol=1e-6)


def test_a_warm_dim_display_could_be_a_print():
    text = csv(HEADER, CODES, 80 * DISPLAY_XYZ / DISPLAY_XYZ[0] * D50)
    assert_refused(text, "`kind='display'` or `kind='printer'`")
    assert read(text, kind="display").luminance == pytest.approx(80)
    assert read(text, kind="printer").xyz[0, 1] == pytest.approx(0.8)


def test_emissive_spectra_make_a_display():
    lights = np.exp(-(((small.BANDS - np.array([[620], [535], [450]])) / 18) ** 2))
    header = "R,G,B," + ",".join(map(str, small.BANDS))
    chart = read(csv(header, CODES, DEVICE**2.2 @ lights))
    assert chart.kind == "display"
    np.testing.assert_allclose(chart.xyz[[8, 20, 24]].sum(axis=0), chart.xyz[0])


def test_a_display_needs_white_and_a_print_does_not():
    assert_refused(csv(HEADER, CODES[1:], 200 * DISPLAY_XYZ[1:]), "no white patch")
    np.testing.assert_allclose(read(csv(HEADER, CODES[1:], PRINT_XYZ[1:])).xyz, PRINT_XYZ[1:])


def test_columns_can_be_named():
    text = csv("n,Rot,Grün,Blau,u,v,w", CODES, PRINT_XYZ, ids=IDS)
    assert_refused(text, "line 1.*`columns`")
    assert_print(read(text, columns=("_", *"RGBXYZ")))
    assert_refused(text, "7 columns, but `columns` names 6", columns=tuple("RGBXYZ"))
    assert_refused(csv("R,G,B,L,a,b,L,a,b", CODES, PRINT_LAB, PRINT_LAB), "two sets of Lab")


def test_one_ink_is_turned_round():
    chart = read("K,L,a,b\n0,95,0,-2\n50,60,0,0\n100,15,0,0\n")
    assert (chart.space, chart.device.ravel().tolist()) == ("GRAY", [1, 0.5, 0])


@pytest.mark.parametrize(
    "inks",
    [
        "C,M,Y,K,O,G",
        "6CLR_1,6CLR_2,6CLR_3,6CLR_4,6CLR_5,6CLR_6",
        ",".join(f"CMYKcm_{c}" for c in "CMYKcm"),
    ],
)
def test_more_than_four_inks_can_only_be_shown(inks):
    text = csv(f"{inks},L,a,b", 100 * DEVICE, 100 * DEVICE, PRINT_LAB)
    assert_refused(text, "6 inks, and more than four are not supported")
    assert chart_to_csv(read(text, any_device=True)).startswith("Ink1,Ink2,")


def test_the_condition_is_m1_unless_chosen():
    darker = [small.element("ColorCIELab", "LAB", row) for row in PRINT_LAB - [1, 0, 0]]
    xml = small.cxf3(
        {"M0_Measurement": darker, "M1_Measurement": small.LABS, "Target": small.TARGETS}
    )
    text = csv("mode,R,G,B,L,a,b", CODES, PRINT_LAB - [1, 0, 0], ids=["M0"] * len(IDS))
    text += csv("", CODES, PRINT_LAB, ids=["M1"] * len(IDS))
    for both in (xml, text):
        assert_print(read(both))
        assert noted(read(both), "M1 is used (`condition`")
        np.testing.assert_allclose(read(both, condition="M0").lab, PRINT_LAB - [1, 0, 0], atol=1e-6)
        assert_refused(both, "no M2 readings, only M0 and M1", condition="M2")


def test_colours_for_another_light_are_adapted_when_there_are_no_spectra():
    xyz = np.array([[0.95047, 1, 1.08883]]) * 90
    text = small.cgats(
        small.RGB_XYZ, CODES[:1], xyz, header='ILLUMINANT "D65"\nDEVICE_CLASS OUTPUT', ids=["1"]
    )
    np.testing.assert_allclose(read(text).xyz[0], 0.9 * D50, atol=2e-4)
    assert noted(read(text), "are for D65 2°")
    assert_refused(text, "`illuminant='A'` needs spectra", illuminant="A")


def test_the_illuminant_changes_colours_but_not_greys():
    text = csv("R,G,B," + ",".join(map(str, small.BANDS)), CODES, small.print_spectra())
    shift = np.linalg.norm(read(text, illuminant="F11").lab - read(text).lab, axis=1)
    assert shift[0] < 1e-6 and shift.max() > 3


def test_two_files_pair_by_id_row_or_position(saved):
    fields = "SAMPLE_ID RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z"
    ti2 = small.cgats(
        fields, 100 * DEVICE[SHUFFLE], 50 + 0 * DEVICE, title="CTI2", ids=SHUFFLED_IDS
    )
    named, bare = csv("id,L,a,b", PRINT_LAB, ids=IDS), csv("L,a,b", PRINT_LAB)
    assert_refused(ti2, "not a measurement.*`device_values`")
    assert_refused(named, "no device values.*`device_values`")
    assert_print(read(named, device_values=saved(ti2)))
    placed = saved(ti2.replace("SAMPLE_ID", "SAMPLE_LOC"))
    assert_print(read(named, device_values=placed))
    assert_print(read(bare, device_values=placed, pair_by="position"))
    assert noted(read(bare, device_values=placed), "`pair_by='position'`")
    assert_print(read(bare, device_values=saved(csv("", CODES))))


def test_files_that_do_not_pair_are_refused(saved):
    readings = csv("id,L,a,b", PRINT_LAB, ids=IDS)
    assert_refused(
        readings, "27 readings.*26 patches", device_values=saved(csv("R,G,B", CODES[1:]))
    )
    others = saved(csv("id,R,G,B", CODES, ids=[f"B{name}" for name in IDS]))
    assert_refused(readings, "line 2: the id 'A1'.*`pair_by='row'`", device_values=others)
    assert_print(read(readings, device_values=others, pair_by="row"))


@pytest.mark.parametrize("ids", [SHUFFLED_IDS, ()])
def test_readings_are_averaged_whatever_their_order(saved, ids):
    other = csv("id," * bool(ids) + HEADER, CODES[SHUFFLE], 0.98 * PRINT_XYZ[SHUFFLE], ids=ids)
    chart = read(csv(f"id,{HEADER}", CODES, 1.02 * PRINT_XYZ, ids=IDS), average=(saved(other),))
    assert_print(chart)
    assert noted(chart, "averaged with")


def test_only_readings_of_the_same_chart_are_averaged(saved):
    assert_refused(small.CSV, "same chart", average=(saved(csv(HEADER, CODES[1:], PRINT_XYZ[1:])),))
    assert_refused(small.CSV, "median", average=(saved(csv(HEADER, CODES, PRINT_XYZ[SHUFFLE])),))


@pytest.mark.parametrize(
    "tags",
    [
        {"targ": small.text_tag(small.CGATS)},
        {
            "targ": small.text_tag("ICCHDAT FOGRA39"),
            "CxF": b"ZXML" + bytes(8) + zlib.compress(small.CXF.encode()),
        },
        {
            "DevD": small.text_tag(small.cgats("SampleID RGB_R RGB_G RGB_B", CODES)),
            "CIED": small.text_tag(small.cgats("SampleID LAB_L LAB_A LAB_B", PRINT_LAB)),
        },
    ],
)
def test_charts_inside_profiles(tags):
    assert_print(read(small.profile(**tags)))
    assert read(small.profile("scnr", **tags)).traits.is_input


def test_a_profile_may_have_no_chart():
    assert_refused(small.profile(), "no measurements")


def test_written_text_keeps_every_field_and_stays_text():
    ids = ("END_DATA", "#1", 'a "b" c', "x\nEND_DATA", "", "1,5", "a;", *IDS[7:])
    chart = replace(read(small.DISPLAY_TI3), ids=ids)
    text = chart_to_cgats(chart)
    again = read(text)
    assert again.ids == tuple(name.replace("\n", " ") for name in ids)
    assert (again.kind, again.luminance) == ("display", 120)
    np.testing.assert_array_equal(again.calibration, np.outer([0, 0.5, 1], [1, 0.9, 0.8]))
    assert chart_to_cgats(again) == text


def test_patches_print_as_csv():
    header, *rows = chart_to_csv(read(small.TI3)).splitlines()
    assert header == "R,G,B,L,a,b"
    values = np.loadtxt(rows, delimiter=",")
    np.testing.assert_allclose(values, np.hstack([DEVICE, PRINT_LAB]), atol=1e-5)


def test_the_flags_reach_the_reader(cli, saved):
    readings = saved(csv("", PRINT_XYZ), "xyz.csv")
    values = saved(csv("R,G,B", 16 + 219 * DEVICE))
    flags = ["--device-values", values, "--device-scale", "16-235", "--columns", "X,Y,Z"]
    result = cli("inspect", readings, "--patches", *flags, "--class", "printer")
    table = np.loadtxt(result.out.splitlines()[1:], delimiter=",")
    np.testing.assert_allclose(table, np.hstack([DEVICE, PRINT_LAB]), atol=1e-5)
    for scale in ("0", "x", "nan", "235-16"):
        result = cli("inspect", readings, "--device-scale", scale)
        assert result.code == 2 and re.search("--device-scale", result.err)


def test_a_normalised_display_with_no_white_has_xyz_but_no_lab():
    text = small.cgats(
        small.RGB_XYZ,
        100 * DEVICE[1:],
        100 * DISPLAY_XYZ[1:],
        title="CTI3",
        header="DEVICE_CLASS DISPLAY",
        ids=IDS[1:],
    )
    np.testing.assert_allclose(read(text).xyz, DISPLAY_XYZ[1:])
    with pytest.raises(InputError, match="no white patch"):
        chart_to_csv(read(text))


def test_a_displays_luminance_is_averaged_too(saved):
    dim, bright = (csv(HEADER, CODES, level * DISPLAY_XYZ) for level in (110, 130))
    assert read(dim, average=(saved(bright),)).luminance == pytest.approx(120)


def test_written_text_keeps_how_a_print_was_measured():
    light = np.array([0.9505, 1, 1.0888])
    chart = replace(simulated_press(30, ink_limit=250), adapted_from=light, condition="M2")
    again = read(chart_to_cgats(chart))
    assert (again.condition, again.ink_limit) == ("M2", 250)
    assert again.adapted_from == pytest.approx(light)
