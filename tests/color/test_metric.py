import colour
import numpy as np
import pytest

from iccgen.color.lab import D50, D65, bradford_matrix, lab_to_xyz
from iccgen.color.metric import de2000_tensors, perceived_hues
from iccgen.devices.standard import standard_device

RANDOM = np.random.default_rng(9)
LAB = standard_device("srgb").to_lab(RANDOM.uniform(0.15, 1, (2000, 3)))
LAB = LAB[np.hypot(LAB[:, 1], LAB[:, 2]) > 10]
STEPS = 1e-4 * RANDOM.normal(size=LAB.shape)


def test_the_tensor_measures_small_steps_as_ciede2000_does():
    lengths = np.sqrt(np.einsum("ni,nij,nj->n", STEPS, de2000_tensors(LAB), STEPS))
    assert lengths == pytest.approx(colour.delta_E(LAB, LAB + STEPS), rel=1e-3)


def test_perceived_hue_is_ipt_hue_with_its_gradient():
    hue, gradient = perceived_hues(LAB)
    _, p, t = colour.XYZ_to_IPT(lab_to_xyz(LAB) @ bradford_matrix(D50, D65).T).T
    assert abs(np.angle(np.exp(1j * (hue - np.arctan2(t, p))), deg=True)).max() < 0.15
    turned = perceived_hues(LAB + STEPS)[0] - hue
    assert turned == pytest.approx((gradient * STEPS).sum(axis=1), abs=1e-9)
