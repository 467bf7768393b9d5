import importlib

import numpy as np
import pytest

from iccgen.devices.loading import open_device
from iccgen.gamut.shells import surface_colors
from iccgen.mapping.formulas import Formula
from iccgen.mapping.min_de import GLOBAL_XY, HUE_XY, at_hues
from iccgen.mapping.radial import hue_of
from tests.gamut.devices import gamut_of, outside_colors
from tests.outside import ROOT

YEARS = [("94", Formula.SIMULATED_94), ("2000", Formula.SIMULATED_2000)]


@pytest.fixture
def tool(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    return importlib.import_module


def test_suns_corners_are_absolute_colorimetry(tool):
    corners = tool("papers_boundaries").SUN_CORNERS
    found = tool("papers_boundaries").absolute_srgb(np.array(list(corners)))
    assert found == pytest.approx(np.array(list(corners.values())), abs=1)


@pytest.mark.slow
def test_descriptors_rank_as_bakke_found(tool):
    srgb = gamut_of("srgb")
    lab = srgb.device.to_lab(np.indices((10,) * 3).reshape(3, -1).T / 9)
    methods = ["modified-hull", "modified-hull:gamma=0.5", "segment-maxima", "hull"]
    errors = [tool("papers_boundaries").mismatch(lab, method, srgb) for method in methods]
    assert errors == sorted(errors)
    assert len(tool("papers_boundaries").display_mismatch([open_device("srgb")])) == 3


@pytest.mark.parametrize(("year", "formula"), YEARS)
@pytest.mark.parametrize("by_hue", [False, True])
def test_simulated_clips_minimise_equations_8_and_10(tool, year, formula, by_hue):
    clipping, gamut = tool("papers_clipping"), gamut_of("inkjet")
    lab, found = (
        part[::10]
        for part in clipping.clipped_pairs(gamut, f"min-de:metric=sim{year}{'-hue' * by_hue}")
    )
    _, x, y = at_hues((HUE_XY if by_hue else GLOBAL_XY)[formula], hue_of(lab)).T
    brute = clipping.simulated(
        year, lab[:, None], surface_colors(gamut, 20_000)[None], x[:, None], y[:, None]
    )
    assert (clipping.simulated(year, lab, found, x, y) - brute.min(axis=1)).max() < 0.02


@pytest.mark.slow
@pytest.mark.parametrize(("year", "formula"), YEARS)
def test_the_hue_parameters_hold_for_printers_they_were_not_fitted_on(tool, year, formula):
    clipping, gamut = tool("papers_clipping"), gamut_of("press")
    pair = clipping.clipped_pairs(gamut, f"min-de:metric=de{year}")

    def error(xy):
        _, x, y = at_hues(xy, hue_of(pair[0])).T
        return abs(clipping.simulated(year, *pair, x, y) - clipping.actual(year, *pair)).mean()

    assert error(HUE_XY[formula]) < error(GLOBAL_XY[formula])
    assert error(clipping.fit_by_hue(year, [gamut])) < error(GLOBAL_XY[formula])


def test_convergent_searches_come_close_but_never_beat_the_minimum(tool):
    searches, gamut = tool("papers_searches"), gamut_of("toy")
    lab = outside_colors(gamut, 50)
    least = np.linalg.norm(gamut.nearest(lab) - lab, axis=1)
    for found, _ in (
        searches.search_device(lab, gamut.device, 9),
        searches.search_boundary(lab, gamut, 24),
    ):
        excess = np.linalg.norm(found - lab, axis=1) - least
        assert excess.min() > -0.05
        assert np.median(excess) < 0.2


def test_the_benchmarks_scan_finds_what_the_index_finds(tool):
    gamut = gamut_of("toy")
    lab = outside_colors(gamut, 200)
    assert tool("bench_gamut").scan(gamut, lab) == pytest.approx(gamut.nearest(lab), abs=1e-6)
