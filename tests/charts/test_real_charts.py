"""Files from other programs."""

import subprocess
import sys

import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.charts.formats.embedded import embedded_chart
from iccgen.charts.formats.write import chart_to_cgats
from iccgen.charts.options import ChartOptions
from iccgen.charts.read import parse_chart, read_chart
from iccgen.color.difference import delta_e_2000
from tests.outside import shared

CHARTS = {
    "charts/cmyk/aptec-pc10-cardboard.txt": ("printer", "CMYK", 1617),
    "charts/cmyk/barbieri-spectral-1617.txt": ("printer", "CMYK", 1617),
    "charts/cmyk/fogra51.txt": ("printer", "CMYK", 1617),
    "charts/cmyk/hp-indigo-greys-620.txt": ("printer", "CMYK", 620),
    "charts/cmyk/ifra26s.ti3": ("printer", "CMYK", 928),
    "charts/cmyk/tr002-snap.ti3": ("printer", "CMYK", 928),
    "charts/display/aoc-q3279-417.ti3": ("display", "RGB", 417),
    "charts/display/asus-k52-xrite-cxf.icm": ("display", "RGB", 33),
    "charts/display/dell-u2718q-1140.ti3": ("display", "RGB", 1140),
    "charts/display/dell-up2516d-175.ti3": ("display", "RGB", 175),
    "charts/display/koios-k2721ug-spectral-588.ti3": ("display", "RGB", 588),
    "charts/display/lcd-gamut-tools-602.txt": ("display", "RGB", 602),
    "charts/display/macbookpro-2013-825.ti3": ("display", "RGB", 825),
    "charts/display/macbookpro-2013-i1profiler-cxf.icc": ("display", "RGB", 461),
    "charts/display/thinkpad-x61-825.ti3": ("display", "RGB", 825),
    "charts/rgb-printer/canon-pro1000-522-m2.txt": ("printer", "RGB", 522),
    "charts/rgb-printer/canon-selphy-104.ti3": ("printer", "RGB", 104),
    "charts/rgb-printer/epson-p800-glossy-680-m0.txt": ("printer", "RGB", 680),
    "charts/rgb-printer/epson-p800-glossy-680-m0m2.mxf": ("printer", "RGB", 680),
    "charts/rgb-printer/i1patches-957-m2.txt": ("printer", "RGB", 957),
    "charts/rgb-printer/i1patches-lab-1914.txt": ("printer", "RGB", 1914),
    "profiles/CGATS21_CRPC7.icc": ("printer", "CMYK", 1617),
    "profiles/DisplayCAL_UP2516D_XYZLUT.icc": ("display", "RGB", 175),
    "profiles/PrintOpen_ISO_Coated_CMYK.icc": ("printer", "CMYK", 1617),
}


def real(name, **options):
    return read_chart(shared(f"data/{name}"), ChartOptions(**options))


@pytest.mark.slow
@pytest.mark.parametrize("name", CHARTS)
def test_it_loads_and_survives_being_embedded(name):
    chart = real(name)
    assert (chart.kind, chart.space, len(chart.xyz)) == CHARTS[name]
    assert chart.device.min() == 0 and (chart.device.max() == 1 or "greys" in name)
    assert 0.55 < chart.white_xyz[1] <= 1 + 1e-9
    text = chart_to_cgats(chart)
    again = parse_chart(text.encode("ascii"), "targ")
    assert chart_to_cgats(again) == text
    assert (again.kind, again.ids, again.ink_limit) == (chart.kind, chart.ids, chart.ink_limit)
    assert again.luminance == pytest.approx(chart.luminance)
    np.testing.assert_allclose(again.xyz, chart.xyz, atol=1e-9)
    np.testing.assert_allclose(again.device, chart.device, atol=1e-9)


def test_the_mxf_and_its_text_export_give_the_same_lab():
    stem = "charts/rgb-printer/epson-p800-glossy-680-m0"
    text, xml = real(f"{stem}.txt"), real(f"{stem}m2.mxf")
    assert text.ids == xml.ids
    np.testing.assert_array_equal(text.device, xml.device)
    errors = delta_e_2000(text.lab, xml.lab)  # the text has four decimals
    assert errors.mean() < 0.01 and errors.max() < 0.1
    assert delta_e_2000(text.lab, real(f"{stem}m2.mxf", condition="M2").lab).max() > 0.5


@pytest.mark.parametrize(
    "name",
    [
        "charts/rgb-printer/canon-pro1000-522-m2.txt",
        "charts/rgb-printer/i1patches-957-m2.txt",
        "charts/display/koios-k2721ug-spectral-588.ti3",
        "charts/other/cr30-colorqc.csv",
    ],
)
def test_lab_from_spectra_is_the_files_own(name):
    own, spectral = (real(name, observer=observer, any_device=True) for observer in (None, "2"))
    assert 0 < delta_e_2000(own.lab, spectral.lab).mean() < 0.1


def test_spectra_replace_colorimetry_for_ten_degrees():
    name = "charts/cmyk/barbieri-spectral-1617.txt"
    own = [57.644, 43.118, -0.587]
    assert delta_e_2000(real(name, observer="10").lab[0], own) < 0.2
    assert delta_e_2000(real(name).lab[0], own) > 0.8


@pytest.mark.parametrize(
    ("readings", "values", "kind"),
    [
        ("cr30-colorqc.csv", "cr30-colorqc.ti2", "printer"),
        ("luxpy-display-xyz.csv", "luxpy-display-rgb.csv", "display"),
    ],
)
def test_two_files_make_one_chart(readings, values, kind):
    chart = real(f"charts/other/{readings}", device_values=shared(f"data/charts/other/{values}"))
    assert chart.kind == kind
    assert np.corrcoef(chart.device @ [0.3, 0.6, 0.1], chart.lab[:, 0])[0, 1] > 0.9
    for alone in (readings, values):
        with pytest.raises(InputError, match="`device_values`"):
            real(f"charts/other/{alone}")


def test_a_cameras_chart_is_recognised():
    name = "charts/input/sigma-sd1-cc24-targ.icm"
    with pytest.raises(InputError, match="of a scanner or camera, not of a printer"):
        real(name, kind="printer")
    chart = real(name)
    assert chart.kind == "camera" and "taken as a camera's" in chart.notes[0]
    np.testing.assert_allclose(chart.device[0], [0.12099, 0.10049, 0.085068])
    np.testing.assert_allclose(chart.xyz[0], [0.11522, 0.10082, 0.050889])


def test_the_name_of_a_registered_data_set_is_no_chart():
    assert embedded_chart(shared("data/profiles/Coated_FOGRA39_CMYK.icc").read_bytes(), "p") is None


def test_video_card_curves_are_kept_only_if_they_were_loaded():
    for name in ("asus-k52-xrite-cxf.icm", "macbookpro-2013-i1profiler-cxf.icc"):
        assert real(f"charts/display/{name}").calibration is None
    data = shared("data/profiles/DisplayCAL_UP2516D_XYZLUT.icc").read_bytes()
    without_table = embedded_chart(data.replace(b"\nCAL ", b"\n\0   "), "p")
    assert any("through the profile's vcgt" in note for note in without_table.notes)
    curves = embedded_chart(data, "p").calibration
    np.testing.assert_allclose(without_table.calibration, curves, atol=1e-4)


def test_a_plain_ti3_imports_nothing_slow():
    script = (
        "import sys; from iccgen.charts.read import read_chart; read_chart(sys.argv[1]);"
        "print({'colour', 'scipy', 'lxml', 'openpyxl', 'numba'} & sys.modules.keys())"
    )
    command = [sys.executable, "-c", script, shared("bench/lcd-macbook.train.ti3")]
    assert subprocess.check_output(command, text=True).strip() == "set()"
