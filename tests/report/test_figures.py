"""A summary and a report give the result's own figures, each under its own label."""

from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.cli.details import figure_lines
from iccgen.color.lab import lab_to_xyz
from iccgen.gamut.compare import compare
from iccgen.gamut.result import GamutResult, NamedGamut
from iccgen.quality.files.result import Result
from iccgen.quality.files.verification import Verification
from iccgen.report import figures
from iccgen.report.conclusion import gamut_conclusion
from iccgen.report.ramps import Greys
from iccgen.report.summary import device_facts, error_in_words, share_in_words
from iccgen.report.swatches import css_colours
from tests.gamut.devices import gamut_of
from tests.gamut.test_gamut_mesh import box
from tools.simulate_charts import simulated_inkjet


@pytest.fixture(scope="module")
def result():
    loaded = iccgen.open_device(simulated_inkjet(150))
    gamut = replace(box([12.3, -20, -20], [100, 20, 20]), device=loaded.device)
    return Result(None, Verification(), destination=loaded, gamut=gamut)


def test_the_error_that_is_told_is_the_cross_validated_one(result):
    fit = result.destination.fit
    held_out = iccgen.delta_e_2000(fit.cross_validated_lab, fit.chart.lab).mean()
    fitted = iccgen.delta_e_2000(fit.predicted_lab, fit.chart.lab).mean()
    assert held_out > fitted + 0.02
    model = result.to_json()["model"]
    assert model["cross_validated"]["mean"] == pytest.approx(held_out, abs=1e-4)
    assert model["fit"]["mean"] == pytest.approx(fitted, abs=1e-4)
    assert device_facts(result)["Error"].startswith(f"ΔE00 {held_out:.2f} on average")
    lines = " ".join(" ".join(figure_lines(result, by_region=False)).split())
    assert f"cross-validated ΔE00: mean {model['cross_validated']['mean']:.3f}," in lines
    assert f"fit to the patches: mean {model['fit']['mean']:.3f}," in lines
    (bars,) = figures.error_histogram(fit)["data"]
    assert sum(bars["y"]) == 150
    assert np.average(bars["x"], weights=bars["y"]) == pytest.approx(held_out, rel=0.05)


def test_a_printers_paper_black_and_volume(result):
    device = replace(result.destination.device, white_xyz=lab_to_xyz([94, 1.5, -3]))
    facts = device_facts(replace(result, gamut=replace(result.gamut, device=device)))
    assert facts["Paper"] == "L* 94.0, a* 1.5, b* -3.0"
    assert facts["Black"] == "L* 12.3, with the paper at 100"
    assert result.to_json()["volume"] == round(87.7 * 40 * 40)


def test_a_summary_says_how_much_of_the_source_is_covered():
    small, large = gamut_of("srgb"), gamut_of("adobe-rgb")
    facts = device_facts(Result(None, Verification(), gamut=small, source_gamut=large))
    assert facts["Gamut"] == "covers 69% of Adobe RGB (1998)"  # 833,100 of 1,208,900


def test_a_gamut_report_says_which_covers_which():
    small, large = box([0, 0, 0], [40, 40, 40]), box([20, 0, 0], [100, 40, 40])
    named = NamedGamut("A", "faces", small), NamedGamut("B", "faces", large)
    found = gamut_conclusion(GamutResult(*named, compare(small, large, 16)))
    assert [found.headline, *found.findings] == [
        "A covers 25% of B.",
        "B covers 50% of A.",
        "A spans 64,000 cubic Lab units, from L* 0.0 to 40.0.",
        "B spans 128,000 cubic Lab units, from L* 20.0 to 100.0.",
    ]


def test_errors_and_shares_in_words():
    seen = [error_in_words(error).partition(", ")[2].split()[0] for error in (0.5, 0.6, 1.1, 2.1)]
    assert seen == ["too", "hard", "visible", "plainly"]
    shares = [share_in_words(share) for share in (0, 0.002, 0.5, 0.997, 1)]
    assert shares == ["0%", "0.2%", "50%", "99.7%", "100%"]


def test_each_curve_of_the_greys_has_its_own_name():
    lab, inks = np.array([[10, 1, -2], [100, 0, 0.5]]), np.array([[0.7, 0.6, 0.5, 0.9], [0] * 4])
    found = figures.grey_figures(Greys("", np.array([0, 100]), lab, "CMYK", inks))
    curves = {title: {t["name"]: t["y"] for t in plot["data"]} for title, plot in found.items()}
    assert curves == {
        "Lightness": {"Result": [10, 100], "Source": [0, 100]},
        "Tint": {"a*": [1, 0], "b*": [-2, 0.5]},
        "Inks": {"C": [70, 0], "M": [60, 0], "Y": [50, 0], "K": [90, 0], "Total": [270, 0]},
    }


def test_plots_have_a_across_b_deep_and_lightness_up(result):
    (surface,) = figures.solid(box([0, -10, 20], [100, 10, 50]), None)["data"]
    spans = [(min(surface[axis]), max(surface[axis])) for axis in "xyz"]
    assert spans == [(-10, 10), (20, 50), (0, 100)]
    fit = result.destination.fit
    patches = figures.patch_map(fit, [])["data"][0]
    worst = fit.predicted_lab[fit.cross_validated_errors.argmax()]
    assert [patches["x"][0], patches["y"][0]] == pytest.approx(worst[1:], abs=0.01)


def test_swatches_are_srgb():
    lab = np.array([[54.29, 80.81, 69.89], [53.585, 0, 0], [29.568, 68.287, -112.03]])
    assert css_colours(lab) == ["#ff0000", "#808080", "#0000ff"]
