import colour
import numpy as np
import pytest

from iccgen.color.difference import delta_e_2000
from iccgen.gamut.outlines import hue_outline
from iccgen.gamut.shells import surface_colors
from iccgen.mapping.methods import make_mapping
from iccgen.mapping.radial import hue_of
from tests.gamut.devices import (
    brute_distance,
    chroma,
    gamut_of,
    hue_turn,
    outside_colors,
    segment_distances,
)
from tests.outside import slow

# Vivid pinks, whose least ΔE00 is a pale green where the formula jumps.
ON_THE_SEAM = [[3.4, 120, 15.9], [93.9, 97.9, -2.4], [86, 107.7, -4]]
each_printer = pytest.mark.parametrize("name", ["toy", *slow("press")])
NUDGES = np.random.default_rng(0).normal(0, 0.1, (200, 3))


def clip(spec, gamut, lab):
    return make_mapping(spec, gamut_of("srgb"), gamut)(lab)


def weighted(first, second, weights):
    dl, dc = (second - first)[..., 0], chroma(second) - chroma(first)
    dh = np.sqrt(np.maximum(chroma(second - first) ** 2 - dc**2, 0))
    return np.linalg.norm(np.stack([dl, dc, dh], axis=-1) / weights, axis=-1)


@pytest.mark.parametrize(
    ("spec", "weights"), [("min-de", 1), ("min-de:metric=weighted", [1, 2, 2])]
)
@each_printer
def test_the_global_minimum_over_all_triangles(name, spec, weights):
    gamut = gamut_of(name)
    lab, corners = outside_colors(gamut, 30), gamut.vertices[gamut.triangles] / weights
    found = np.linalg.norm((clip(spec, gamut, lab) - lab) / weights, axis=1)
    assert found == pytest.approx([brute_distance(p / weights, corners) for p in lab], abs=1e-8)


@pytest.mark.parametrize("name", ["toy", *slow("inkjet", "press")])
@pytest.mark.parametrize(
    ("settings", "difference"),
    [
        ("metric=de2000", delta_e_2000),
        ("metric=de94", colour.difference.delta_E_CIE1994),
        ("weights=1:2:1", lambda a, b: weighted(a, b, [1, 2, 1])),
        ("weights=3:0.5:4", lambda a, b: weighted(a, b, [3, 0.5, 4])),
    ],
    ids=["de2000", "de94", "1:2:1", "3:0.5:4"],
)
def test_true_minima_are_as_good_as_dense_brute_force(name, settings, difference):
    gamut = gamut_of(name)
    lab, dense = np.vstack([outside_colors(gamut, 60), ON_THE_SEAM]), surface_colors(gamut, 50_000)
    brute = np.array([difference(point, dense).min() for point in lab])
    assert (difference(lab, clip(f"min-de:{settings}", gamut, lab)) - brute).max() < 0.02


def simulated_94(first, second):
    """Morovic and Sun's equation 8, with their global X and Y."""
    scale = np.sqrt(chroma(first) * chroma(second))[..., None] * [0, 0.042, 0.044]
    return np.linalg.norm((second - first) / (1 + scale), axis=-1)


def simulated_2000(first, second):
    """Their equation 10, likewise."""
    mean, offset = (chroma(first) + chroma(second)) / 2, ((first + second)[..., 0] / 2 - 50) ** 2
    steps = (second - first) / (1 + mean[..., None] * [0, 0.083, 0.064])
    steps[..., 0] /= 1 + 0.015 * offset / np.sqrt(20 + offset)
    steps[..., 1] *= 1.5 - 0.5 * np.sqrt(mean**7 / (mean**7 + 25.0**7))
    return np.linalg.norm(steps, axis=-1)


@pytest.mark.parametrize(
    ("metric", "difference"), [("sim94", simulated_94), ("sim2000", simulated_2000)]
)
@each_printer
def test_the_simulated_minima_are_those_of_the_papers_equations(name, metric, difference):
    gamut = gamut_of(name)
    lab, dense = outside_colors(gamut, 60), surface_colors(gamut, 50_000)
    found = clip(f"min-de:metric={metric}", gamut, lab)
    brute = np.array([difference(point, dense).min() for point in lab])
    assert (difference(lab, found) - brute).max() < 0.02
    # X and Y may differ so little that only the closest neighbours show which is which.
    rivals = gamut.nearest((found[:, None] + NUDGES).reshape(-1, 3)).reshape(len(lab), -1, 3)
    least = difference(lab[:, None], rivals).min(axis=1)
    assert np.percentile(difference(lab, found) - least, 90) < 1e-4


@each_printer
def test_hpminde_is_the_nearest_point_of_the_hue_outline(name):
    gamut = gamut_of(name)
    lab = outside_colors(gamut, 100)
    lab = lab[chroma(lab) > 1]
    found = clip("hpminde", gamut, lab)
    outlines = [hue_outline(gamut, hue) for hue in hue_of(lab)]
    brute = [
        segment_distances(p, o[:, 0], o[:, 1]).min() for p, o in zip(lab, outlines, strict=True)
    ]
    assert np.linalg.norm(found - lab, axis=1) == pytest.approx(brute, abs=1e-8)
    assert abs(hue_turn(lab, found)[chroma(found) > 0.01]).max() < 1e-6
