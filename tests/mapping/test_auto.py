"""What sets `auto` apart. The properties that all mappings share are tested beside this."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import iccgen
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lch_to_lab
from iccgen.color.metric import perceived_hues
from tests.outside import ROOT, slow

RANDOM = np.random.default_rng(11)
CORNERS = [[1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 1, 1], [0, 0, 1], [1, 0, 1]]


@cache
def mapping_into(source, destination, intent):
    return iccgen.make_mapping("auto", source, destination, intent)


@pytest.fixture(scope="module", params=["simulated-inkjet", *slow("FOGRA39L")])
def gamuts(request):
    devices = (
        iccgen.open_device(name) for name in ("srgb", ROOT / f"profiles/{request.param}.ti3")
    )
    return [iccgen.device_gamut(loaded.device) for loaded in devices]


def test_the_clip_has_no_jump_where_the_nearest_point_has(gamuts):
    hues = np.arange(0, 360, 0.1)
    circles = lch_to_lab([[[lightness, 95, hue] for hue in hues] for lightness in (15, 50, 85)])

    def steps(spec, colours):
        mapped = iccgen.make_mapping(spec, *gamuts, "relative")(colours)
        return np.linalg.norm(np.diff(mapped, axis=1), axis=-1)

    assert steps("auto", circles).max() < 1.5
    # The nearest point is slow to find, so only its longest coarse step is taken finely.
    coarse = steps("min-de:metric=de2000", circles[:, ::20])
    circle, start = np.unravel_index(coarse.argmax(), coarse.shape)
    assert steps("min-de:metric=de2000", circles[None, circle, 20 * start :][:, :21]).max() > 1.5


def test_the_clip_is_close_to_the_least_possible_error(gamuts):
    rgb = np.clip(RANDOM.uniform(-0.5, 1.5, (3000, 3)), 0, 1)
    lab = gamuts[0].device.to_lab(rgb)
    ours, least, plain = (
        delta_e_2000(iccgen.make_mapping(spec, *gamuts, "relative")(lab), lab).mean()
        for spec in ("auto", "min-de:metric=de2000", "min-de")
    )
    assert least < ours < min(1.15 * least, plain)


def test_perceptual_carries_on_smoothly_beyond_its_source(gamuts):
    wide, mapping = iccgen.open_device("rec2020").device, mapping_into(*gamuts, "perceptual")
    clip = mapping_into(*gamuts, "relative")
    for colour in CORNERS:
        lab = wide.to_lab(np.linspace([0.5] * 3, colour, 100))
        assert np.linalg.norm(np.diff(mapping(lab), 2, axis=0), axis=1).max() < 0.5
        assert delta_e_2000(mapping(lab[-1]), clip(lab[-1])) < 8


@pytest.mark.parametrize("corner", CORNERS, ids=str)
def test_perceptual_keeps_colours_from_a_wider_source_in_order(gamuts, corner):
    """Chroma may fall only as the gamut narrows: on these ramps, lightness rises by up to 45."""
    wide = iccgen.open_device("rec2020").device
    lab = wide.to_lab(np.linspace([0.5] * 3, corner, 100))

    def loss_of_chroma(intent, colours):
        mapped = mapping_into(*gamuts, intent)(colours)
        assert np.linalg.norm(np.diff(mapped, axis=0), axis=1).max() < 3
        chroma = np.hypot(mapped[:, 1], mapped[:, 2])
        return (np.maximum.accumulate(chroma) - chroma).max() / chroma.max()

    assert loss_of_chroma("perceptual", lab) < max(0.25, loss_of_chroma("relative", lab))
    assert loss_of_chroma("perceptual", lab * [0, 1, 1] + [55, 0, 0]) < 0.15


def test_perceptual_keeps_steps_of_chroma_where_it_squeezes_most(gamuts):
    lab = gamuts[0].device.to_lab(np.random.default_rng(0).uniform(-0.3, 1.3, (5000, 3)).clip(0, 1))
    is_outside = np.linalg.norm(gamuts[1].clip(lab) - lab, axis=1) > 3
    vivid = lab[is_outside & (np.hypot(lab[:, 1], lab[:, 2]) > 1)]  # black has no chroma to keep
    duller, mapping = vivid * [1, 0.95, 0.95], mapping_into(*gamuts, "perceptual")
    kept = delta_e_2000(mapping(vivid), mapping(duller)) / delta_e_2000(vivid, duller)
    assert np.percentile(kept, 5) > 0.25


@pytest.mark.parametrize("lightness", [35, 50, 65])
def test_the_clip_keeps_the_hue_of_azure_without_black_point_compensation(gamuts, lightness):
    lab = lch_to_lab([[lightness, 60, hue] for hue in range(250, 281, 5)])
    mapped = mapping_into(*gamuts, "relative")(lab)
    assert np.degrees(abs(perceived_hues(mapped)[0] - perceived_hues(lab)[0])).max() < 4


@pytest.mark.slow
def test_rounding_does_not_steer_the_compression_for_a_display():
    """`verify` rebuilds the field, perhaps on another processor."""
    wide = iccgen.open_device("rec2020").device
    display = iccgen.open_device(ROOT / "profiles/simulated-display.ti3").device
    forward = display.forward
    display, nudged = (
        replace(display, forward=lambda values, gain=gain: forward(values) * gain)
        for gain in (1, 1 + 3e-7)
    )
    source, lab = iccgen.device_gamut(wide), wide.to_lab(RANDOM.random((20_000, 3)))
    mapped = (
        iccgen.make_mapping("auto", source, iccgen.device_gamut(device))(lab)
        for device in (display, nudged)
    )
    assert delta_e_2000(*mapped).max() < 0.1
