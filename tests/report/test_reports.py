"""Reports of each kind of result, read as text and opened in Chromium."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from lxml import html
from PIL import Image

from iccgen.color.difference import delta_e_2000
from iccgen.devices.loading import open_device
from iccgen.devices.standard import standard_device
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import signed_volume
from iccgen.jobs.build import build
from iccgen.jobs.gamut import measure_gamut
from iccgen.quality.check import Check
from iccgen.quality.files.verification import Verification
from iccgen.report import gamut_views
from iccgen.report.chart_gaps import chart_gaps
from iccgen.report.pages import write_build_report, write_gamut_report, write_verify_report
from iccgen.report.ramps import COMPARED, gradients, greys
from tests.browser import FLAGS, chromium
from tests.outside import shared
from tests.quick_builds import CLIPS
from tools.simulate_charts import simulated_display, simulated_inkjet, simulated_press

HOSTILE = (
    "<img src=x onerror=document.title=1><script>document.title=1<\\script><!--&amp;{{7*7}}\"'"
)
SECTIONS = ["verdict", "device", "gamut", "slices", "model", "sparse", "greys", "gradients"]
SECTIONS += ["checks", "tables"]


def sections(path):
    return {section.get("id"): section for section in html.parse(path).iter("section")}


def figures(section):
    return {
        f.findtext("figcaption"): json.loads(f.findtext("script")) for f in section.iter("figure")
    }


@pytest.fixture(scope="module")
def inkjet(tmp_path_factory):
    """A build with a swapped pair of patches, and markup wherever a user's text can be."""
    chart, folder = simulated_inkjet(250), tmp_path_factory.mktemp("report")
    xyz, ids = chart.xyz.copy(), tuple(f"</script><b>{i}" for i in range(250))
    xyz[[90, 200]] = xyz[[200, 90]]
    chart = replace(chart, name=HOSTILE, ids=ids, xyz=xyz, notes=("</script>" + HOSTILE,))
    result = build(chart, folder / "inkjet.icc", grid=17, description=HOSTILE)
    result = replace(result, path=folder / HOSTILE)
    write_build_report(result, folder / "report.html")
    return result, folder / "report.html"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("chromium")) as opened:
        yield opened


def test_the_verdict_comes_first_and_names_the_misread_patches(inkjet):
    found = sections(inkjet[1])
    assert list(found)[: len(SECTIONS)] == SECTIONS
    verdict = found["verdict"].text_content()
    assert "passed, but read the warning" in verdict
    opening = verdict + found["device"].text_content()
    assert "RGB printer, from 250 patches" in opening and not re.search("A2B|B2A", opening)
    assert "</script><b>90" in verdict and "</script><b>200" in verdict
    assert found["model"].text_content().count("misread") == 2


def test_a_failed_check_leads_the_page(inkjet, tmp_path):
    broken = Verification(checks=(Check("white", 2.0, 0.01, "white has ink"),))
    write_verify_report(replace(inkjet[0], verification=broken), tmp_path / "failed.html")
    verdict = sections(tmp_path / "failed.html")["verdict"]
    assert verdict.findtext("h2").startswith("Do not rely on this profile")
    assert "white has ink" in verdict.find("ul")[0].text_content()


def test_the_same_result_gives_the_same_bytes(inkjet, tmp_path):
    write_build_report(inkjet[0], tmp_path / "again.html")
    assert (tmp_path / "again.html").read_bytes() == inkjet[1].read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("width", [1200, 360])
def test_chromium_draws_it_offline_and_hostile_names_stay_text(inkjet, browser, width):
    assert browser.open(inkjet[1], width) == ([], [inkjet[1].as_uri()])
    assert browser.run("return document.querySelector('h1').textContent") == HOSTILE
    assert browser.run("return document.title").startswith(HOSTILE)
    count = "return document.querySelectorAll('{}').length".format
    assert browser.run(count("main b, img:not([src^=data]), main script:not([type])")) == 0
    assert browser.run(count(".js-plotly-plot")) == browser.run(count("figure")) > 10
    assert browser.run("return document.documentElement.scrollWidth") <= width


@pytest.mark.slow
def test_dragging_turns_the_gamut(browser, tmp_path):
    write_gamut_report(measure_gamut("display-p3", "srgb"), tmp_path / "gamut.html")
    assert browser.open(tmp_path / "gamut.html")[0] == []
    plot = "document.querySelector('.solid .plot')"
    box, eye = (
        f"return {plot}.{part}" for part in ("getBoundingClientRect()", "layout.scene.camera.eye")
    )
    before, place = browser.run(eye), browser.run(box)
    x, y = place["x"] + place["width"] / 2, place["y"] + place["height"] / 2
    drag = [
        {"type": "pointerMove", "x": int(x + dx), "y": int(y), "duration": 200}
        for dx in (0, 50, 150)
    ]
    drag.insert(1, {"type": "pointerDown", "button": 0})
    drag += [{"type": "pause", "duration": 500}, {"type": "pointerUp", "button": 0}]
    browser.call("/actions", {"actions": [{"type": "pointer", "id": "mouse", "actions": drag}]})
    assert abs(browser.run(eye)["y"] - before["y"]) > 0.1


@pytest.mark.slow
def test_without_webgl_the_rest_is_still_drawn(inkjet, tmp_path):
    with chromium(tmp_path, [*FLAGS, "--disable-3d-apis"]) as plain:
        assert plain.open(inkjet[1])[0] == []
        assert "needs WebGL" in plain.run("return document.querySelector('.solid').textContent")
        assert plain.run("return document.querySelectorAll('.js-plotly-plot').length") > 10


def test_gradients_show_the_file_beside_the_named_mappings(inkjet):
    result = inkjet[0]
    original, *strips = gradients(result)["Blue to white"]
    assert [s.label for s in strips] == ["perceptual", "colorimetric", "saturation", *COMPARED]
    assert not result.gamut.contains(original.lab[0])
    for strip in strips:
        assert np.linalg.norm(result.gamut.clip(strip.lab) - strip.lab, axis=1).max() < 0.5
        assert strip.error == pytest.approx(delta_e_2000(strip.lab, original.lab).mean())
        assert strip.lab[-1] == pytest.approx([100, 0, 0], abs=0.1)
    ramp = greys(result).lab
    assert ramp[0, 0] == pytest.approx(result.gamut.black[0], abs=0.5)


def test_arrows_lead_from_the_reference_to_the_gamut():
    small, large = (device_gamut(standard_device(name)) for name in ("srgb", "rec2020"))
    middle = gamut_views.slices(small, large, small.clip)[7]
    assert middle.title == "L* 50" and len(middle.arrows) > 20
    tails = np.insert(middle.arrows[:, 0], 0, 50, axis=1)
    np.testing.assert_allclose(large.nearest(tails), tails, atol=1e-4)
    np.testing.assert_allclose(small.nearest(tails)[:, 1:], middle.arrows[:, 1], atol=1e-6)


def test_a_lightened_surface_keeps_its_volume(monkeypatch):
    gamut = device_gamut(standard_device("srgb"))
    monkeypatch.setattr(gamut_views, "_MOST_TRIANGLES", 3000)
    vertices, triangles = gamut_views.light_surface(gamut)
    assert len(triangles) <= 3000 < len(gamut.triangles)
    assert signed_volume(vertices, triangles) == pytest.approx(gamut.volume, rel=0.02)


def test_a_hole_in_a_chart_is_the_first_gap():
    chart, hole = simulated_inkjet(400), np.array([0.7, 0.3, 0.4])
    kept = np.linalg.norm(chart.device - hole, axis=1) > 0.3
    loaded = open_device(replace(chart, device=chart.device[kept], xyz=chart.xyz[kept]))
    assert np.linalg.norm(chart_gaps(loaded.fit, loaded.device)[0].device - hole) < 0.15


def test_a_press_shows_its_inks(tmp_path):
    result = build(simulated_press(300, ink_limit=260), tmp_path / "press.icc", grid=9, **CLIPS)
    write_build_report(result, tmp_path / "press.html")
    inks = figures(sections(tmp_path / "press.html")["greys"])["Inks"]["data"]
    assert [trace["name"] for trace in inks] == [*"CMYK", "Total"]
    assert inks[4]["y"][-1] == 0 and 150 < max(inks[4]["y"]) < 260.1
    recipe = sections(tmp_path / "press.html")["recipe"].text_content()
    assert "260% in all, 100% black" in recipe and "start 15, amount 45, width 60" in recipe


def test_a_matrix_display(tmp_path):
    result = build(simulated_display(120), tmp_path / "display.icc", model="matrix")
    write_build_report(result, tmp_path / "display.html")
    found = sections(tmp_path / "display.html")
    assert list(found)[: len(SECTIONS)] == SECTIONS
    assert "Effective gamma" in found["device"].text_content()


def test_a_cube_when_made_and_when_verified(cli, tmp_path):
    cube, report = tmp_path / "out.cube", tmp_path / "out.html"
    for command in (["link", "display-p3", "srgb", "-o", cube, "--grid", 9], ["verify", cube]):
        report.unlink(missing_ok=True)
        cli(*command, "--report", report)
        found = sections(report)
        assert "LUT" in found["verdict"].findtext("h2")
        assert "this file" in found["gradients"].text_content()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "has", "lacks"),
    [
        ("Apple_Display_P3", "gradients", "tables"),
        ("Phase_One_P25", "gamut", "gradients"),
        ("Dot_Gain_20_Grayscale", "greys", "gamut"),
        ("generated_linkicc_v4_sRGB_to_CMYK", "greys", "gamut"),
        ("CX_Hue45_abst", "greys", "gamut"),
    ],
)
def test_files_from_other_software(cli, tmp_path, name, has, lacks):
    cli("verify", shared(f"data/profiles/{name}.icc"), "--report", tmp_path / "other.html")
    found = sections(tmp_path / "other.html")
    assert has in found and lacks not in found
    assert "iccgen did not make this file" in found["verdict"].text_content()


@pytest.mark.slow
@pytest.mark.parametrize(("other", "headline"), [([], "spans"), (["srgb"], "covers 0% of sRGB")])
def test_the_gamut_of_a_one_colour_image(cli, browser, tmp_path, other, headline):
    Image.new("RGB", (8, 8), (200, 30, 30)).save(tmp_path / "red.png")
    report = tmp_path / "red.html"
    assert cli("gamut", tmp_path / "red.png", *other, "--report", report).code == 0
    assert headline in sections(report)["verdict"].findtext("h2")
    assert browser.open(report)[0] == []


def test_a_gamut_report_has_its_verdict_solid_and_slices(cli, tmp_path):
    assert cli("gamut", "srgb", "--report", tmp_path / "a.html").code == 0
    found = sections(tmp_path / "a.html")
    assert found["verdict"].findtext("h2").startswith("sRGB spans 83")
    assert len(figures(found["gamut"])) == 1 and "L* 50" in figures(found["slices"])


def test_the_pages_tables_hold_the_results_figures_in_their_columns(inkjet):
    result, found = inkjet[0], sections(inkjet[1])

    def numbers(section, label, count):
        row = next(r for r in found[section].iter("tr") if r[0].text_content().startswith(label))
        return [float(cell.text_content()) for cell in row[1 : 1 + count]]

    def expected(*groups):
        figures = [x for e in groups for x in (e.mean(), np.percentile(e, 95), e.max())]
        return pytest.approx(figures, abs=0.006)

    fit, table = result.destination.fit, result.verification.tables["B2A1"]
    assert numbers("model", "Cross-validated", 3) == expected(fit.cross_validated_errors)
    assert numbers("model", "Fit to", 3) == expected(fit.fit_errors)
    regions = table.errors, table.errors[table.in_gamut], table.errors[~table.in_gamut]
    assert numbers("tables", "B2A1", 9) == expected(*regions)
