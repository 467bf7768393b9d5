"""The papers' equations, on double cones whose boundaries are known in closed form."""

from dataclasses import replace

import numpy as np
import pytest

from iccgen.base.sampling import lattice
from iccgen.color.lab import lab_to_lch, lch_to_lab
from iccgen.gamut.boundaries import colors_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.topology import globe
from iccgen.mapping.gamma import divided_focus
from iccgen.mapping.methods import make_mapping
from iccgen.mapping.reach import STEEPEST, exact_reach, steady_reach
from tests.gamut.devices import chroma, device_values, gamut_of, hue_turn, outside_colors

CUSP_L = 60


def cone(cusp_chroma):
    rim = lch_to_lab(lattice([CUSP_L], [cusp_chroma], np.arange(360.0)))[0]
    black, white = np.zeros(3), np.array([100.0, 0, 0])
    return Gamut(*globe(rim, black, white), white, black)


WIDE, NARROW = cone(100), cone(50)


def limit(lightness, cusp_chroma):
    return cusp_chroma * min(lightness / CUSP_L, (100 - lightness) / (100 - CUSP_L))


def mapped(spec, lightness, c, source=WIDE):
    lch = lab_to_lch(make_mapping(spec, source, NARROW)(lch_to_lab([lightness, c, 40])))
    assert lch[2] == pytest.approx(40)
    return lch[:2]


def crossing(focus, color, cusp_chroma):
    """The share of the way from a focal point (L, C) to a colour at which a cone is left."""
    (l0, c0), (dl, dc) = focus, np.subtract(color, focus)
    slopes = cusp_chroma / CUSP_L, cusp_chroma / (100 - CUSP_L)
    shares = (
        (slopes[0] * l0 - c0) / (dc - slopes[0] * dl),
        (slopes[1] * (100 - l0) - c0) / (dc + slopes[1] * dl),
    )
    return min(share for share in shares if share > 0)


@pytest.mark.parametrize(("alpha", "knee"), [(50, 1), (0, 1), (100, 1), (25, 0.67), (50, 0)])
@pytest.mark.parametrize(("lightness", "c"), [(30, 45), (80, 40), (55, 85)])
def test_rlc_follows_equations_1_to_3(alpha, knee, lightness, c):
    start = knee * limit(lightness, 50)
    moved = lightness + alpha / 100 * (CUSP_L - lightness) * (c - start) / (128 * 2**0.5 - start)
    goal = limit(moved, 50)
    share = (c - knee * goal) / (limit(lightness, 100) - knee * goal)
    expected = [moved, knee * goal + (1 - knee) * goal * share]
    assert mapped(f"rlc:alpha={alpha},lambda={knee}", lightness, c) == pytest.approx(
        expected, abs=1e-4
    )


@pytest.mark.parametrize("spec", ["rlc50", "rlc:alpha=100", "rlc:lambda=0.5", "gamma", "cusp"])
def test_chroma_is_never_raised(spec):
    lab = gamut_of("srgb").device.to_lab(device_values(2000))
    assert (chroma(make_mapping(spec, gamut_of("srgb"), NARROW)(lab)) < chroma(lab) + 0.01).all()


@pytest.mark.parametrize("focal_chroma", [0, -20, -100])
@pytest.mark.parametrize("color", [(30, 45), (80, 40)])
def test_focal_clipping_runs_straight_to_its_point(focal_chroma, color):
    focus = np.array([CUSP_L, focal_chroma])
    expected = focus + crossing(focus, color, 50) * (color - focus)
    assert mapped(f"focal:chroma={focal_chroma}", *color) == pytest.approx(expected, abs=1e-4)


def test_cusp_compresses_linearly():
    focus, color = np.array([CUSP_L, 0]), (45, 25)
    share = crossing(focus, color, 50) / crossing(focus, color, 100)
    assert mapped("cusp", *color) == pytest.approx(focus + share * (color - focus), abs=1e-4)


@pytest.mark.parametrize("color", [(30, 45), (80, 40), (60, 30), (60, 1)])
@pytest.mark.parametrize(
    ("spec", "gamma", "focal"),
    [
        ("gamma", 0.8, lambda lightness: 15 + 0.8 * lightness),
        ("gamma:form=2d,leaves=360", 0.8, lambda lightness: 15 + 0.8 * lightness),
        ("gamma:gamma=1,k=0.5,top=80", 1, lambda lightness: 30 + 0.5 * lightness),
        ("gamma:focal=fixed,lightness=85", 0.8, lambda _: 85),
    ],
)
def test_gamma_follows_equation_6(spec, gamma, focal, color):
    focus = np.array([focal(color[0]), 0])
    share = min(crossing(focus, color, 50) * crossing(focus, color, 100) ** -gamma, 1)
    assert mapped(spec, *color) == pytest.approx(focus + share * (color - focus), abs=1e-4)


def test_gamma_only_clips_where_the_source_fits():
    assert mapped("gamma", 60, 20, source=cone(30)) == pytest.approx([60, 20])


def test_ild_puts_focal_points_at_the_centroids_of_equal_bands():
    lightness = 70 * np.linspace(0, 1, 3000) ** 2
    _, focal = divided_focus(replace(WIDE, colors=lightness[:, None] * [1, 0, 0]), NARROW, 3)
    assert focal == pytest.approx(
        [lightness[:1000].mean(), lightness[1000:2000].mean(), CUSP_L], abs=0.02
    )


def test_an_images_own_gamut_keeps_more_of_its_chroma():
    srgb, goal = gamut_of("srgb"), gamut_of("toy")
    lab = srgb.device.to_lab(0.3 + 0.55 * device_values(2000))
    own, general = (
        make_mapping("gamma:focal=ild", s, goal)(lab) for s in (colors_gamut(lab, sample=lab), srgb)
    )
    assert chroma(own).mean() > 1.05 * chroma(general).mean()


@pytest.mark.parametrize("spec", ["gamma", "gamma:focal=ild", "focal", "cusp", "saturation"])
def test_colours_below_a_tinted_black_become_that_black(spec):
    toy = gamut_of("toy")
    assert make_mapping(spec, toy, toy)(toy.black - [10, 0, 0]) == pytest.approx(toy.black, abs=0.2)


def test_a_steady_reach_is_exact_except_where_rays_graze():
    origins = np.linspace([1, 0, 0], [99.9, 0, 0], 2000)
    srgb, step = gamut_of("srgb"), origins[1, 0] - origins[0, 0]
    red, yellow = (np.tile(lch_to_lab([0, 1, hue]), (len(origins), 1)) for hue in (30, 99))
    assert steady_reach(srgb, origins, red) == pytest.approx(
        exact_reach(srgb, origins, red), abs=1e-6
    )
    assert abs(np.diff(exact_reach(srgb, origins, yellow))).max() > 20
    assert abs(np.diff(steady_reach(srgb, origins, yellow))).max() < STEEPEST * step + 1e-6


def test_hue_shifts_gain_chroma_within_their_limit_and_keep_hues_in_order():
    srgb, press = gamut_of("srgb"), gamut_of("press")
    plain, turned = (make_mapping(spec, srgb, press) for spec in ("rlc50:hue=0.001", "rlc50:hue=5"))
    lab = outside_colors(press, 2000, "srgb")
    assert chroma(turned(lab)).mean() > chroma(plain(lab)).mean() + 0.5
    assert 4 < abs(hue_turn(lab, turned.warp(lab))).max() <= 5 + 1e-9
    circles = lch_to_lab(lattice([30, 60, 90], [50, 100], np.arange(0, 360, 0.25))).reshape(-1, 3)
    circles = turned.warp(circles).reshape(6, -1, 3)
    assert hue_turn(circles[:, :-1], circles[:, 1:]).min() > 0


@pytest.mark.parametrize("name", ["press", "inkjet"])
def test_saturation_keeps_more_chroma_than_the_papers_mappings(name):
    srgb, goal = gamut_of("srgb"), gamut_of(name)
    lab = outside_colors(goal, 2000, "srgb")
    kept = chroma(make_mapping("saturation", srgb, goal)(lab)).mean()
    for spec in ("rlc50", "gamma", "focal", "cusp", "hpminde"):
        assert kept > chroma(make_mapping(spec, srgb, goal)(lab)).mean(), spec


def test_two_dimensional_gamma_is_exact_in_its_leaves_alone():
    """Leaves start at 35°. Four have one at 125°, and three do not."""
    lab, source = lch_to_lab([60, 45, 125]), gamut_of("srgb")
    exact, four, three = (
        make_mapping(spec, source, NARROW)(lab)
        for spec in ("gamma", "gamma:leaves=4", "gamma:leaves=3")
    )
    assert four == pytest.approx(exact, abs=1e-6)
    assert abs(three - exact).max() > 1
