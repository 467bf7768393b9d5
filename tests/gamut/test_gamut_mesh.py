import numpy as np
import pytest

from iccgen.base.sampling import lattice
from iccgen.color.lab import lab_to_lch
from iccgen.gamut.compare import compare
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import cusps, hue_outline, lightness_outline, paths
from iccgen.gamut.topology import cube_surface, grid_triangles
from tests.gamut.devices import any_lab, brute_distance, gamut_of, winding_number


def box(low, high):
    values, triangles = cube_surface(5)
    return Gamut(low + values * np.subtract(high, low), triangles, [high[0], 0, 0], [low[0], 0, 0])


def ring():
    """A torus about the L* axis, which is star-shaped from nowhere."""
    u, v = np.moveaxis(lattice(*[np.arange(24) * np.pi / 12] * 2), -1, 0)
    radius = 60 + 30 * np.cos(v)
    vertices = np.stack([50 + 30 * np.sin(v), radius * np.cos(u), radius * np.sin(u)], axis=-1)
    numbers = np.pad(np.arange(24**2).reshape(24, 24), (0, 1), "wrap")
    return Gamut(vertices.reshape(-1, 3), grid_triangles(numbers), [80, 0, 0], [20, 0, 0])


@pytest.fixture(params=["srgb", "ring"])
def gamut(request):
    return ring() if request.param == "ring" else gamut_of(request.param)


def near_surface(gamut, count):
    random = np.random.default_rng(1)
    return random.choice(gamut.vertices, count) + random.normal(0, 1, (count, 3))


def test_contains_agrees_with_the_winding_number(gamut):
    lab, corners = (
        np.vstack([any_lab(100), near_surface(gamut, 200)]),
        gamut.vertices[gamut.triangles],
    )
    expected = [round(winding_number(point, corners)) == 1 for point in lab]
    assert 50 < sum(expected) < 250
    assert gamut.contains(lab).tolist() == expected


def test_the_surface_counts_as_inside_even_when_printed(gamut):
    corners = gamut.vertices[gamut.triangles]
    for points in (gamut.vertices, corners[:, :2].mean(axis=1), corners.mean(axis=1)):
        assert gamut.contains(points.round(6)).all()


def test_contains_is_right_in_line_with_edges_and_vertices():
    lab = lattice(*[np.arange(-10.0, 51, 5)] * 3)
    expected = ((lab >= 0) & (lab <= 40)).all(axis=-1)
    assert np.array_equal(box([0, 0, 0], [40, 40, 40]).contains(lab), expected)


@pytest.mark.parametrize("metrics", [None, "one", "each"])
def test_nearest_equals_brute_force(gamut, metrics):
    lab = np.vstack([any_lab(25), near_surface(gamut, 25)])
    each = np.diag([1, 0.2, 0.5]) + np.random.default_rng(2).normal(0, 0.1, (len(lab), 3, 3))
    metric = {None: None, "one": each[0], "each": each}[metrics]
    found = gamut.nearest(lab, metric)
    scales = np.broadcast_to(np.eye(3) if metric is None else metric, each.shape)
    for point, nearest, w in zip(lab, found, scales, strict=True):
        expected = brute_distance(w @ point, gamut.vertices[gamut.triangles] @ w.T)
        assert np.linalg.norm(w @ (point - nearest)) == pytest.approx(expected, abs=1e-8)
    assert gamut.contains(found).all()


def test_rays_do_not_slip_through_vertices_or_edges():
    gamut, centre = gamut_of("adobe-rgb"), np.array([50.0, 0, 0])
    aims = np.vstack([gamut.vertices, gamut.vertices[gamut.triangles[:, :2]].mean(axis=1)])
    assert (gamut.ray(centre, aims - centre) < 1 + 1e-7).all()


def test_first_and_last_crossings_and_misses():
    torus, start = ring(), [50, -100, 0]
    assert torus.ray(start, [0, 2, 0]) == pytest.approx(5)
    assert torus.ray(start, [0, 2, 0], last=True) == pytest.approx(95)
    assert torus.ray([50, 0, 0], [[1, 0, 0], [0, 0, 0]]).tolist() == [np.inf] * 2
    assert torus.ray(start, [0, -1, 0], last=True) == np.inf


def test_a_mirrored_gamut_still_faces_outward():
    mirrored = box([0, -5, -5], [100, 5, 5]).transformed(
        lambda lab: [100, 0, 0] + lab * [-0.5, 1, 1]
    )
    assert mirrored.volume == pytest.approx(5000)
    assert (mirrored.white[0], mirrored.black[0]) == (50, 100)
    with pytest.raises(ValueError, match="read-only"):
        mirrored.vertices[0] = 0


def test_comparison_of_boxes():
    found = compare(box([0, 0, 0], [40, 40, 40]), box([20, 0, 0], [100, 40, 40]))
    assert (found.coverage, found.covered, found.mismatch) == pytest.approx((0.25, 0.5, 1))
    assert found.shared_volume == pytest.approx(32000)
    assert compare(gamut_of("srgb"), gamut_of("srgb")).mismatch == 0


def test_outlines_lie_on_the_faces_of_the_rgb_cube():
    gamut = gamut_of("srgb")
    (level,), (leaf,) = paths(lightness_outline(gamut, 60)), paths(hue_outline(gamut, 200))
    assert np.array_equal(level[0], level[-1])
    assert level[:, 0] == pytest.approx(60)
    assert sorted(leaf[[0, -1], 0]) == pytest.approx([0, 100], abs=1e-4)
    lch = lab_to_lch(leaf)
    assert lch[lch[:, 1] > 1, 2] == pytest.approx(200, abs=1e-3)
    for outline in (level, leaf):
        rgb = gamut.device.from_lab(outline)
        assert np.minimum(rgb, 1 - rgb).min(axis=1).max() < 0.01
    assert len(paths(lightness_outline(ring(), 51))) == 2
    assert paths(lightness_outline(gamut, 101)) == []


def test_cusps_lie_on_the_most_saturated_edges():
    gamut = gamut_of("srgb")
    found = cusps(gamut, 72)
    rgb = gamut.device.from_lab(found)
    assert (lab_to_lch(found)[:, 2] + 1e-6) % 360 == pytest.approx(np.arange(0, 360, 5), abs=1e-4)
    assert rgb.min(axis=1).max() < 0.01
    assert rgb.max(axis=1).min() > 0.995
