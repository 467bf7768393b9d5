"""What sets `auto` apart. The properties that all mappings share are tested beside this."""

from dataclasses import replace

import numpy as np
import pytest

import iccgen
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lch_to_lab
from tests.outside import ROOT

RANDOM = np.random.default_rng(11)


@pytest.fixture(scope="module", params=["simulated-inkjet", "FOGRA39L"])
def gamuts(request):
    devices = (
        iccgen.open_device(name) for name in ("srgb", ROOT / f"profiles/{request.param}.ti3")
    )
    return [iccgen.device_gamut(loaded.device) for loaded in devices]


def test_the_clip_has_no_jump_where_the_nearest_point_has(gamuts):
    hues = np.arange(0, 360, 0.1)
    circles = lch_to_lab([[[lightness, 95, hue] for hue in hues] for lightness in (15, 50, 85)])

    def longest_step(spec):
        mapped = iccgen.make_mapping(spec, *gamuts, "relative")(circles)
        return np.linalg.norm(np.diff(mapped, axis=1), axis=-1).max()

    assert longest_step("auto") < 1.5 < longest_step("min-de:metric=de2000")


def test_the_clip_is_close_to_the_least_possible_error(gamuts):
    rgb = np.clip(RANDOM.uniform(-0.5, 1.5, (3000, 3)), 0, 1)
    lab = gamuts[0].device.to_lab(rgb)
    ours, least, plain = (
        delta_e_2000(iccgen.make_mapping(spec, *gamuts, "relative")(lab), lab).mean()
        for spec in ("auto", "min-de:metric=de2000", "min-de")
    )
    assert least < ours < min(1.15 * least, plain)


def test_perceptual_carries_on_smoothly_beyond_its_source(gamuts):
    wide, mapping = iccgen.open_device("rec2020").device, iccgen.make_mapping("auto", *gamuts)
    clip = iccgen.make_mapping("auto", *gamuts, "relative")
    for colour in np.array([[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1]]):
        lab = wide.to_lab(np.linspace([0.5] * 3, colour, 100))
        assert np.linalg.norm(np.diff(mapping(lab), 2, axis=0), axis=1).max() < 0.5
        assert delta_e_2000(mapping(lab[-1]), clip(lab[-1])) < 8


def test_rounding_does_not_steer_the_compression_for_a_display():
    """`verify` rebuilds the field, perhaps on another processor."""
    wide = iccgen.open_device("rec2020").device
    display = iccgen.open_device(ROOT / "profiles/simulated-display.ti3").device
    nudged = replace(display, forward=lambda values: display.forward(values) * (1 + 3e-7))
    source, lab = iccgen.device_gamut(wide), wide.to_lab(RANDOM.random((20_000, 3)))
    mapped = (
        iccgen.make_mapping("auto", source, iccgen.device_gamut(device))(lab)
        for device in (display, nudged)
    )
    assert delta_e_2000(*mapped).max() < 0.1
