from dataclasses import replace

import numpy as np
import pytest

from iccgen.color.difference import delta_e_2000
from iccgen.devices.device import Device
from iccgen.devices.inks.settings import Inking
from iccgen.gamut.device import device_gamut, folded_share
from tests.gamut.devices import device_values, gamut_of, is_closed
from tests.outside import slow


@pytest.mark.parametrize(
    ("name", "volume"), [("srgb", 833_100), ("adobe-rgb", 1_208_900), ("display-p3", 1_233_200)]
)
def test_standard_volumes_are_those_of_littlecms(name, volume):
    assert gamut_of(name).volume == pytest.approx(volume, rel=0.0005)


@pytest.mark.parametrize("name", ["srgb", "rec2020", "toy", "inkjet"])
def test_cube_faces_follow_the_device(name):
    gamut, values = gamut_of(name), device_values(20_000) ** 3  # crowded towards one corner
    lab = gamut.device.to_lab(values[((values == 0) | (values == 1)).any(axis=1)])
    assert is_closed(gamut)
    assert not gamut.warnings
    assert delta_e_2000(lab, gamut.nearest(lab)).max() < 0.06


@pytest.mark.parametrize(("total", "black"), [(280, 90), *slow((400, 100), (200, 100), (150, 0))])
def test_a_press_gamut_holds_what_the_limits_allow_and_no_more(total, black):
    device = replace(gamut_of("press").device, inking=Inking(total, black))
    gamut, inks = device_gamut(device), device_values(60_000, 4) * [1, 1, 1, black / 100]
    inks /= np.maximum(inks.sum(axis=1, keepdims=True) * 100 / total, 1)
    lab = device.to_lab(inks)
    assert is_closed(gamut)
    assert gamut.contains([gamut.white, gamut.black]).all()
    assert delta_e_2000(lab, gamut.clip(lab)).max() < 0.15
    centres = gamut.vertices[gamut.triangles[::5]].mean(axis=1)
    shown = device.to_lab(device.from_lab(centres))
    assert np.percentile(delta_e_2000(centres, shown), 99) < 0.3


def test_a_folded_device_gets_its_envelope_and_a_warning():
    srgb = gamut_of("srgb")

    def forward(rgb):  # red peaks at four fifths of the signal and then falls back
        return srgb.device.forward(np.column_stack([1 - abs(rgb[:, 0] / 0.8 - 1) ** 2, rgb[:, 1:]]))

    gamut = device_gamut(Device("odd", "RGB", "display", forward))
    assert "folds" in gamut.warnings[0]
    assert is_closed(gamut)
    assert gamut.volume == pytest.approx(srgb.volume, rel=0.005)


def test_noise_in_the_shadows_is_not_a_fold():
    srgb = gamut_of("srgb").device
    noisy = replace(
        srgb,
        forward=lambda rgb: srgb.forward(
            abs(rgb - 0.1 * np.exp(-(rgb**2).sum(axis=1, keepdims=True) / 0.03))
        ),
    )
    assert folded_share(noisy) > 0
    assert not device_gamut(noisy).warnings


def test_a_grey_device_has_a_thread_for_a_gamut():
    gamut = device_gamut(Device("grey", "GRAY", "display", lambda v: [10, 0, 0] + v * [90, 0, 0]))
    assert is_closed(gamut)
    assert gamut.contains([[10, 0, 0], [55, 0, 0], [55, 1, 0]]).tolist() == [True, True, False]
    assert gamut.clip([40, 30, 30]) == pytest.approx([40, 0, 0], abs=0.01)
