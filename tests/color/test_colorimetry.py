import colour
import numpy as np
import pytest

from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, D65, bradford_matrix, lab_to_xyz, scale_black, xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES, bt1886
from iccgen.devices.standard import standard_device

RANDOM = np.random.default_rng(1)
LAB = RANDOM.uniform([0, -120, -120], [100, 120, 120], (2, 5000, 3))
SIGNAL = np.linspace(0, 1, 1001)


def test_lab_agrees_with_colour_science():
    xyz = colour.Lab_to_XYZ(LAB, colour.XYZ_to_xy(D50))
    assert lab_to_xyz(LAB) == pytest.approx(xyz, abs=1e-12)
    assert xyz_to_lab(xyz) == pytest.approx(LAB, abs=1e-9)


def test_delta_e_agrees_with_colour_science():
    first, second = LAB.copy()
    first[:50, 1:] = second[25:75, 1:] = 0
    assert delta_e_2000(first, second) == pytest.approx(colour.delta_E(first, second), abs=1e-9)


def test_bradford_agrees_with_colour_science():
    theirs = colour.adaptation.matrix_chromatic_adaptation_VonKries(D65, D50, "Bradford")
    assert bradford_matrix(D65) == pytest.approx(theirs, abs=1e-12)


def test_black_scaling_moves_black_and_keeps_white():
    scaled = scale_black([[0, 0, 0], [100, 0, 0]], np.zeros(3), lab_to_xyz([12, 1, -2]))
    assert scaled == pytest.approx(np.array([[12, 1, -2], [100, 0, 0]]), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "their_name", "curve"),
    [
        ("srgb", "sRGB", None),
        ("display-p3", "Display P3", None),
        ("adobe-rgb", "Adobe RGB (1998)", None),
        ("prophoto", "ProPhoto RGB", None),
        ("rec709", "ITU-R BT.709", colour.models.eotf_BT1886),
        ("rec2020", "ITU-R BT.2020", colour.models.eotf_BT1886),
        ("dci-p3", "DCI-P3", None),
        ("p3-d65", "P3-D65", None),
    ],
)
def test_standard_spaces_agree_with_colour_science(name, their_name, curve):
    ours, theirs = STANDARD_SPACES[name], colour.RGB_COLOURSPACES[their_name]
    assert np.array(ours.primaries) == pytest.approx(theirs.primaries)
    assert ours.white == pytest.approx(theirs.whitepoint)
    light = (curve or theirs.cctf_decoding)(SIGNAL)
    assert ours.transfer.to_light(SIGNAL) == pytest.approx(light, abs=1e-9)
    assert ours.transfer.to_signal(light) == pytest.approx(SIGNAL, abs=1e-7)
    assert standard_device(name).to_lab([1, 1, 1]) == pytest.approx([100, 0, 0], abs=1e-9)


def test_bt1886_follows_the_standard_on_a_raised_black():
    theirs = colour.models.eotf_BT1886(SIGNAL, L_B=0.004)
    assert bt1886(0.004).to_light(SIGNAL) == pytest.approx(theirs, abs=1e-12)
