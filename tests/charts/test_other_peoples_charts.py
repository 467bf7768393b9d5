"""Charts as other programs save them, each with its right values."""

import html
from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.charts.formats.write import chart_to_cgats
from iccgen.icc.tags.numbers import decode_matrix
from tests.charts.small import DEVICE, assert_refused, noted, read
from tests.icc.engine import littlecms
from tests.mutation import mutations, some_then_all
from tests.outside import shared
from tests.quick_builds import CLIPS
from tools.simulate_charts import simulated_inkjet

XYZ = 0.2 + DEVICE**2.2 @ np.array([[49.0, 25, 2], [43, 86, 14], [22, 9, 114]])
BCS = '<?xml version="1.0"?>\n<builder_color_space><data>\n{}</data></builder_color_space>'.format(
    "".join(
        "<patch><stimuli><red>{}</red><green>{}</green><blue>{}</blue></stimuli><results>"
        "<XYZ><X>{}</X><Y>{}</Y><Z>{}</Z></XYZ></results></patch>\n".format(*row)
        for row in np.hstack([DEVICE, XYZ]).round(8)
    )
)
PAGE = '<!DOCTYPE html>\n<body><input name="FF_data_in" type="hidden" value="{}"></body>'.format(
    html.escape(chart_to_cgats(iccgen.chart_from_arrays(DEVICE, xyz=XYZ, kind="display")))
)
TURNED = "".join(
    ";".join([name, *map(str, values.round(8))]) + "\n"
    for name, values in zip("RGBXYZ", np.hstack([DEVICE, XYZ]).T, strict=True)
)
LOG = "when,who,eins,zwei,drei,vier,fuenf,sechs,ok,why\n" + "".join(
    f"today,me,{','.join(map(str, row))},True,\n" for row in np.hstack([DEVICE, XYZ]).round(8)
)
LAYOUTS = {"bcs": BCS, "page": PAGE, "turned": TURNED}


def case(name):
    return shared(f"cases/{name}")


def assert_display(chart):
    np.testing.assert_allclose(chart.device, DEVICE, atol=1e-7)
    np.testing.assert_allclose(chart.xyz * chart.luminance, XYZ, atol=1e-5)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("line_end", "encoding"), [("\n", "utf-8"), ("\r\n", "utf-8-sig"), ("\r", "utf-16")]
)
def test_each_layout_however_it_is_saved(layout, line_end, encoding):
    assert_display(read(LAYOUTS[layout].replace("\n", line_end).encode(encoding)))


@pytest.mark.parametrize("text", [*LAYOUTS.values(), LOG], ids=[*LAYOUTS, "log"])
@pytest.mark.filterwarnings("error")
@some_then_all
def test_mutated_files_end_in_our_error_or_a_finite_chart(text, share):
    refused = 0
    for mutant in mutations(text.encode(), round(200 * share)):
        try:
            assert np.isfinite(read(mutant).xyz).all()
        except iccgen.InputError:
            refused += 1
    assert refused


def test_the_new_layouts_have_limits(monkeypatch):
    assert_refused(TURNED.replace("\n", ";1" * 2000 + "\n"), "more columns than the limit")
    assert_refused("<!DOCTYPE a [<!ENTITY b 'c'>]>" + BCS[21:], "entities")
    assert_refused(BCS.replace("<Y>", "<Y>x", 1), "line 3: results/XYZ/Y is 'x")
    monkeypatch.setattr("iccgen.charts.table.MAX_PATCHES", 5)
    for text in (BCS, PAGE):
        assert_refused(text, "more patches than the limit")


def test_unknown_headers_are_listed_and_can_be_named():
    assert_refused(LOG, "'when', 'who', 'eins'.*'why'.*`columns`")
    assert_refused(LOG.replace("eins,zwei,drei", "R,G,B"), "not understood: .*'sechs'")
    for columns in ("_,_,R,G,B,X,Y,Z,_,_", "R=eins,G=zwei,B=drei,X=vier,Y=fuenf, Z=Sechs"):
        assert_display(iccgen.read_chart(LOG.encode(), columns=columns))


@pytest.mark.parametrize(
    ("name", "patches", "channels", "luminance"),
    [
        ("oled-log.csv", 42, 3, 225.4),
        ("measurement-report.html", 51, 3, 119.8),
        ("hcfr.GrayScaleSheet.csv", 51, 3, 1043.9),
        ("hcfr.ColorCheckerSheet.csv", 24, 0, 92.6),
        ("short-zxml-header.icm", 119, 3, None),
    ],
)
def test_real_display_readings(name, patches, channels, luminance):
    chart = iccgen.inspect(case(name), patches=True).chart
    assert (chart.kind, chart.device.shape) == ("display", (patches, channels))
    assert luminance is None or chart.luminance == pytest.approx(luminance, abs=0.05)
    if "Gray" in name:
        np.testing.assert_allclose(chart.device[1], 0.01826484)


def test_a_real_bcs_is_its_csv():
    ours, plain = (iccgen.read_chart(case(f"monitor{n}")) for n in (".bcs", "-same-readings.csv"))
    np.testing.assert_allclose(ours.device, plain.device, atol=1e-6)
    np.testing.assert_allclose(ours.lab, plain.lab, atol=1e-3)


def test_strips_follow_the_sheet():
    assert not iccgen.open_device(case("shuffled-sheet.ti3")).warnings
    chart = simulated_inkjet(240)
    order = np.random.default_rng(0).permutation(240)
    places = tuple(f"{chr(65 + n // 20)}{n % 20 + 1}" for n in np.argsort(order))
    xyz = chart.xyz.copy()
    xyz[order[60:80]] = chart.xyz[order[61:81]]
    with pytest.raises(iccgen.InputError, match=r"around patches D\d+ to D\d+.*shifted"):
        iccgen.open_device(chart_to_cgats(replace(chart, xyz=xyz, locations=places)).encode())


def test_argylls_stated_light_is_heeded_and_recorded():
    path = case("d65-chart.ti3")
    for data in (path.read_bytes(), path.read_bytes().replace(b"SPEC_", b"OTHER_")):
        chart = iccgen.read_chart(data)
        assert chart.lab[chart.is_white, 2].mean() == pytest.approx(-0.5, abs=0.5)
        assert noted(chart, "D65")
    assert iccgen.read_chart(path).adapted_from is None
    built = iccgen.build(path, None, illuminant="D65", grid=5, **CLIPS)
    adapt = built.profile.decode("chad", decode_matrix)
    assert adapt @ [0.9505, 1, 1.0888] == pytest.approx([0.9642, 1, 0.8249], abs=5e-4)
    assert iccgen.read_chart(built.data).adapted_from == pytest.approx([0.9505, 1, 1.089], abs=5e-4)


def test_a_refit_keeps_the_profiles_ink_limit():
    assert (
        iccgen.open_device(case("newsprint-260.icc"), refit=True).device.inking.total_limit == 260
    )


@pytest.mark.parametrize(
    ("name", "paper", "solid"),
    [
        ("black-ink-only.csv", 88.0, 32.0),
        ("grey-through-rgb.txt", 93.8, 26.0),
        ("grey-zero-is-paper.txt", 100, 20),
    ],
)
def test_grey_profiles_follow_their_readings(name, paper, solid):
    result = iccgen.build(case(name), None)
    assert (result.verdict, result.profile.space) == ("good", "GRAY")
    ends = littlecms(result.data, np.array([[1.0], [0.0]]), "absolute")[:, 0]
    assert ends == pytest.approx([paper, solid], abs=0.3 if "rgb" in name else 0.1)
    assert iccgen.verify_file(result.data, chart=case(name)).verdict == "good"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"%PDF-1.7\n\0", "is a PDF"),
        (b"CCMX   \n\nBEGIN_DATA", "colorimeter's correction.*no patches"),
        (b"<html><body>hello", "web page with no readings"),
        (b"\xff\xd8\xff\xe0\0", "is an image"),
        (b"SPILUT 1.0\n3 3\n", "is a LUT"),
        (b"CSPLUTV100\n1D\n", "is a LUT"),
    ],
)
def test_what_cannot_be_used_is_named(content, words):
    assert_refused(content, words)
