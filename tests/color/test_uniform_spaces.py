import colour
import numpy as np
import pytest

from iccgen.color.lab import D50, D65, bradford_matrix, lab_to_xyz
from iccgen.color.uniform import UNIFORM_SPACES, Cam16Ucs
from iccgen.devices.standard import standard_device

LAB = standard_device("adobe-rgb").to_lab(np.random.default_rng(0).random((500, 3)))


def test_spaces_agree_with_colour_science():
    xyz = lab_to_xyz(LAB)
    adapted = xyz @ bradford_matrix(D50, D65).T
    seen = colour.XYZ_to_CAM16(
        100 * xyz, 100 * D50, Cam16Ucs.ADAPTING_LUMINANCE, 20, discount_illuminant=True
    )
    for name, expected, tolerance in (
        ("ipt", colour.XYZ_to_IPT(adapted) * [100, 150, 150], 0.05),
        ("oklab", colour.XYZ_to_Oklab(adapted) * [100, 300, 300], 0.05),
        ("cam16", colour.JMh_CAM16_to_CAM16UCS(np.column_stack([seen.J, seen.M, seen.h])), 1e-6),
    ):
        assert UNIFORM_SPACES[name].from_lab(LAB) == pytest.approx(expected, abs=tolerance), name


@pytest.mark.parametrize("name", UNIFORM_SPACES)
def test_round_trips_and_greys(name):
    space = UNIFORM_SPACES[name]
    assert space.to_lab(space.from_lab(LAB)) == pytest.approx(LAB, abs=1e-7)
    greys = space.from_lab(np.linspace([0, 0, 0], [100, 0, 0], 11))
    assert greys[:, 1:] == pytest.approx(0, abs=1e-9)
    assert greys[[0, -1], 0] == pytest.approx([0, 100], abs=1e-4)
    assert space.to_lab(greys)[:, 0] == pytest.approx(np.arange(0, 101, 10), abs=1e-7)
