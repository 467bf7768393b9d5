import numpy as np
import pytest
from PIL import Image
from scipy.spatial import ConvexHull

from iccgen.base.errors import InputError
from iccgen.base.sampling import unit_lattice
from iccgen.color.lab import lch_to_lab
from iccgen.gamut.boundaries import METHODS, colors_gamut, sampled_gamut
from iccgen.gamut.compare import compare
from iccgen.gamut.image import image_gamut
from iccgen.gamut.shells import lightness_hue_shell
from tests.gamut.devices import any_lab, device_values, gamut_of, is_closed
from tests.outside import shared

DEGENERATE = {
    "one colour": [[50, 40, 20]],
    "two colours": [[50, 40, 20], [70, -30, 0]],
    "greys": np.linspace([0, 0, 0], [100, 0, 0], 256),
    "one lightness": any_lab(100) * [0, 1, 1] + [50, 0, 0],
    "four colours": any_lab(4),
    "two clusters": np.vstack([any_lab(50) / 30 + [20, 40, 0], any_lab(50) / 30 + [80, 0, 60]]),
}


def srgb_grid(size):
    return gamut_of("srgb").device.to_lab(unit_lattice(size, 3)).reshape(-1, 3)


@pytest.mark.parametrize(
    ("method", "most"),
    [
        ("hull", 0.1),
        ("modified-hull", 0.005),
        ("segment-maxima", 0.04),
        ("alpha", 0.003),
        ("segments", 0.05),
        ("overhauser", 0.05),
        ("smoothed", 0.15),
    ],
)
def test_each_method_is_closed_and_close(method, most):
    gamut = colors_gamut(srgb_grid(17), method)
    assert is_closed(gamut)
    assert compare(gamut, gamut_of("srgb"), voxels=48).mismatch < most


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", DEGENERATE)
def test_degenerate_colours_still_make_a_gamut(method, name):
    lab = np.array(DEGENERATE[name], float)
    gamut = colors_gamut(lab, method)
    assert is_closed(gamut)
    assert 0 < gamut.volume < 4e6
    if method in ("hull", "alpha", "smoothed"):
        assert gamut.contains(lab).all()


def test_the_hull_is_that_of_qhull_and_gamma_one_changes_nothing():
    lab = srgb_grid(9)
    for method in ("hull", "modified-hull:gamma=1", "alpha:radius=1e6"):
        assert colors_gamut(lab, method).volume == pytest.approx(ConvexHull(lab).volume, rel=1e-3)


def test_the_alpha_shape_follows_a_notch_that_no_hull_can():
    lab = unit_lattice(13, 3).reshape(-1, 3) * 60
    gamut = colors_gamut(lab[(lab[:, 0] <= 30) | (lab[:, 1] <= 30)], "alpha")
    assert gamut.volume == pytest.approx(0.75 * 60**3, rel=0.02)
    with pytest.raises(InputError, match="leaves nothing"):
        colors_gamut(lab, "alpha:radius=1")


def test_the_overhauser_surface_passes_through_the_segments_points():
    corners, smooth = (lightness_hue_shell(srgb_grid(17), 8, 12, on)[0] for on in (False, True))
    assert len(smooth) > 15 * len(corners)
    assert np.linalg.norm(corners[:, None] - smooth, axis=-1).min(axis=1).max() < 1e-9


def test_the_smoothed_boundary_has_the_papers_plateau_and_ramps():
    gamut = colors_gamut(lch_to_lab([[0, 0, 0], [100, 0, 0], [50.5, 80, 100.5]]), "smoothed")
    for lightness, hue, expected in [
        (50.5, 102, 80),
        (55.5, 100, 40),
        (50.5, 106, 45.7),
        (61, 100, 0),
    ]:
        reach = gamut.ray([lightness, 0, 0], lch_to_lab([0, 1, hue]), last=True)
        assert reach == pytest.approx(expected, abs=0.1)


@pytest.mark.slow
def test_point_methods_respect_a_press_and_its_ink_limit():
    press = gamut_of("press")
    assert compare(sampled_gamut(press.device, "modified-hull"), press, voxels=48).mismatch < 0.01


def save(path, rgb, **options):
    Image.fromarray(np.rint(255 * np.asarray(rgb)).astype(np.uint8)).save(path, **options)
    return path


@pytest.mark.parametrize(
    ("method", "slack"), [("smoothed", 0), ("modified-hull", 1), ("alpha", 1.5)]
)
def test_several_images_make_one_gamut_round_all_their_colours(tmp_path, method, slack):
    pictures = (
        np.rint(
            255
            * device_values(20_000).reshape(2, 100, 100, 3)
            * [[[[1, 0.4, 0.2]]], [[[0.2, 0.5, 1]]]]
        )
        / 255
    )
    gamut = image_gamut([save(tmp_path / f"{n}.png", p) for n, p in enumerate(pictures)], method)
    lab = gamut_of("srgb").device.to_lab(pictures).reshape(-1, 3)
    assert np.linalg.norm(gamut.clip(lab) - lab, axis=1).max() <= slack
    assert gamut.volume < 0.7 * gamut_of("srgb").volume
    ranks = [0.1, 0.5, 0.9]
    assert np.quantile(gamut.colors[:, 0], ranks) == pytest.approx(
        np.quantile(lab[:, 0], ranks), abs=0.3
    )
    halved = gamut.transformed(lambda colors: colors / 2)
    assert halved.colors == pytest.approx(gamut.colors / 2)


def test_an_images_profile_is_honoured(tmp_path):
    profile = shared("data/profiles/AdobeRGB.icc").read_bytes()
    path = save(tmp_path / "wide.png", unit_lattice(18, 3).reshape(18, -1, 3), icc_profile=profile)
    assert image_gamut(path).volume == pytest.approx(gamut_of("adobe-rgb").volume, rel=0.01)


def test_an_image_with_no_visible_pixel_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"clear\.png.*no visible pixel"):
        image_gamut(save(tmp_path / "clear.png", np.zeros((4, 4, 4))))
