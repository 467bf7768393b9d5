"""Inversion and black generation, on simulated devices that have no fitting error."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from iccgen.base.sampling import unit_lattice
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import xyz_to_lab
from iccgen.color.metric import de2000_tensors
from iccgen.devices.device import Device
from iccgen.devices.fit.table import CubicTable
from iccgen.devices.inks.settings import BLACK_PRESETS, InkOptions
from tests.outside import slow
from tools.simulate_charts import inkjet_xyz, press_xyz

RANDOM = np.random.default_rng(10)
GREYS = np.linspace([100, 0, 0], [14, 0, 0], 173)


# The spectral model is slow, and smooth enough for a table to stand in for it.
PRESS = CubicTable(
    xyz_to_lab(press_xyz(unit_lattice(13, 4).reshape(-1, 4)), press_xyz(np.zeros((1, 4)))).reshape(
        13, 13, 13, 13, 3
    )
)


def press(limit=260, **options):
    inking = InkOptions(**options).inking(limit)
    return Device("press", "CMYK", "printer", PRESS, inking=inking)


def test_an_rgb_printer_is_inverted():
    paper = inkjet_xyz(np.ones((1, 3)))
    device = Device("inkjet", "RGB", "printer", lambda v: xyz_to_lab(inkjet_xyz(v), paper))
    values = np.clip(RANDOM.uniform(-0.1, 1.1, (5000, 3)), 0, 1)
    lab = device.to_lab(values)
    found = device.from_lab(lab)
    assert delta_e_2000(device.to_lab(found), lab).max() < 0.15
    # Right at black, this printer hardly tells its inks apart.
    assert abs(found - values)[values.max(axis=1) > 0.03].max() < 0.005


@pytest.mark.parametrize(
    ("limit", "black_limit"), [(260, 85), *slow((160, 100), (400, 100), (300, 0))]
)
def test_every_colour_within_the_limits_is_reached_within_them(limit, black_limit):
    device = press(limit, black_limit=black_limit)
    lab = device.to_lab(device.within_limits(RANDOM.uniform(-0.1, 1.1, (5000, 4))))
    inks = device.from_lab(lab)
    assert np.percentile(delta_e_2000(device.to_lab(inks), lab), 99.9) < 0.15
    assert inks.min() >= 0
    assert inks.sum(axis=1).max() <= limit / 100 + 1e-9
    assert inks[:, 3].max() <= black_limit / 100


def test_a_start_is_the_nearest_landmark():
    device, lab = press().sampled, np.random.default_rng(0).uniform(-80, 100, (200, 3))
    nearest = cdist(lab, device.coarse_samples.lab).min(axis=1)
    found = np.linalg.norm(device.at(device.starting_values(lab)).lab - lab, axis=1)
    assert found == pytest.approx(nearest)


def test_the_solver_finds_what_a_general_optimiser_finds():
    device = press()
    lab = RANDOM.uniform([0, -60, -60], [40, 60, 60], (12, 3))
    metrics, limit = de2000_tensors(lab), {"type": "ineq", "fun": lambda v: 2.6 - v.sum()}
    for target, metric, ours in zip(lab, metrics, device.from_lab(lab), strict=True):

        def distance(inks, target=target, metric=metric):
            miss = device.to_lab(inks) - target
            return np.sqrt(miss @ metric @ miss + 1e-9)

        theirs = minimize(distance, [0.5] * 4, bounds=[(0, 1)] * 4, constraints=limit)
        assert distance(ours) < theirs.fun + 0.1


def test_black_is_nearly_as_dark_as_near_neutral_inks_can_be():
    device = press()
    rivals = device.to_lab(device.within_limits(RANDOM.uniform(0.2, 1.3, (200_000, 4))))
    black = device.to_lab(device.black)
    assert np.hypot(*black[1:]) < 2.5
    assert black[0] <= rivals[np.hypot(*rivals[:, 1:].T) < 1, 0].min() + 0.5


@pytest.mark.parametrize("black", BLACK_PRESETS)
@pytest.mark.parametrize("limit", [220, *slow(320)])
def test_the_grey_curves_end_at_black_without_a_hook(limit, black):
    device = press(limit, black=black)
    lightness = np.arange(device.to_lab(device.black)[0], 100, 0.5)
    inks = device.greys.values_at(lightness)
    assert inks[0] == pytest.approx(device.black)
    assert abs(np.diff(inks, axis=0)).max() < 0.06
    assert abs(np.diff(inks, 2, axis=0)).max() < 0.012


def test_presets_rise_from_light_to_maximum_with_smooth_plates():
    plates = {name: press(black=name).from_lab(GREYS) for name in BLACK_PRESETS}
    assert np.diff([inks[100, 3] for inks in plates.values()]).min() > 0.05
    assert plates["maximum"][:120, :3].max() < 0.12
    for inks in plates.values():
        assert np.diff(inks[:, 3]).min() > -1e-3
        assert abs(np.diff(inks, axis=0)).max() < 0.06


def test_start_and_width_say_where_black_goes():
    late, early = (press(black_start=start).from_lab(GREYS)[:, 3] for start in (50, 0))
    assert late[:70].max() < 0.002 < early[40]
    narrow, wide = (press(black_width=width).from_lab([50, 25, 10])[3] for width in (10, 100))
    assert wide > narrow + 0.05
