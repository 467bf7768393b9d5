"""Default builds of ten real charts, judged by other people's engines and checkers."""

import json

import numpy as np
import pytest

import iccgen
from iccgen.color.difference import delta_e_2000
from iccgen.icc.transform import profile_pipeline
from tests.engines import assert_valid, greys, through_iccdev, through_ocio
from tests.icc.engine import littlecms
from tests.outside import shared, shared_tool, slow

CHARTS = [
    "inkjet-957",
    *slow("lcd-dell-u2718q", "lcd-thinkpad-x61", "offset-fogra39"),
    *slow("cmyk-noisy", "inkjet-522", "inkjet-p800-glossy"),
    *slow("lcd-aoc-q3279", "lcd-macbook", "newsprint-tr002"),
]
RANDOM = np.random.default_rng(5)
RGB = RANDOM.random((3000, 3))


@pytest.fixture(scope="module", params=CHARTS)
def built(request, tmp_path_factory):
    name, folder = request.param, tmp_path_factory.mktemp("bench")
    peer = json.loads(shared("bench/argyll-scores.json").read_text())[name]
    limit = peer.get("ink_limit")
    result = iccgen.build(
        shared(f"bench/{name}.train.ti3"),
        folder / "out.icc",
        cube=None if limit else folder / "out.cube",
        ink=iccgen.InkOptions(limit),
    )
    return name, peer, result


def test_the_profile_is_valid_and_true_to_the_direct_mapping(built):
    result = built[2]
    assert_valid(result.path)
    assert result.verdict == "good"
    for table in result.verification.tables.values():
        assert table.overall.mean <= 0.3
        assert table.inside.mean <= 0.1


def test_the_targets_against_argyll_hold(built):
    name, peer, result = built
    prefix = shared("bench") / name
    figures = shared_tool("scorecard").score(result.path, prefix, peer.get("ink_limit", 400))
    missed = {
        figure: (figures[figure], lowest, highest)
        for figure, lowest, highest in shared_tool("targets").bounds(peer)
        if not lowest <= figures[figure] <= highest
    }
    assert not missed
    assert figures["round_trip_mean"] <= 0.2


def test_desktops_accept_a_display(built):
    if built[2].profile.device_class == "mntr":
        assert not list(shared_tool("hosts").faults(built[2].path))
    assert built[2].profile.version == (4, 2)


def test_no_blemish_shows_in_littlecms(built):
    blemishes = shared_tool("blemishes")
    assert not blemishes.past_limits(blemishes.blemishes(built[2].path))


@pytest.mark.parametrize("intent", ["perceptual", "relative", "saturation", "absolute"])
def test_our_evaluator_agrees_with_littlecms(built, intent):
    result = built[2]
    data, device = result.path.read_bytes(), result.destination.device
    values = np.random.default_rng(1).random((2000, device.channels))
    lab = profile_pipeline(result.profile, intent)(values)
    assert delta_e_2000(lab, littlecms(data, values, intent)).max() < 0.05
    ours = iccgen.lookup(result.path, lab, inverse=True, intent=intent)
    theirs = littlecms(data, lab, intent, inverse=True)
    assert (
        delta_e_2000(device.to_lab(ours), device.to_lab(theirs)).max() < 0.08
    )  # 16-bit steps near black


def test_the_iccs_engine_prints_what_littlecms_prints(built):
    lcms, path = shared_tool("lcms"), built[2].path
    srgb, rgb = shared("data/profiles/sRGB2014.icc"), np.vstack([greys(range(256)), RGB])
    theirs = through_iccdev(rgb, [srgb, path], lcms.PERCEPTUAL)
    lab = lcms.convert(theirs, path, lcms.LAB)
    expected = lcms.convert(lcms.convert(rgb, srgb, path, lcms.PERCEPTUAL), path, lcms.LAB)
    # They send a display's perceptual black to different places, so only relative is the same.
    is_display = built[2].profile.device_class == "mntr"
    assert delta_e_2000(lab, expected).mean() < (0.4 if is_display else 0.05)
    engines = through_iccdev(rgb, [srgb, path], lcms.RELATIVE), lcms.convert(rgb, srgb, path)
    assert delta_e_2000(*(lcms.convert(v, path, lcms.LAB) for v in engines)).mean() < 0.05
    steps = np.diff(lab[:256, 0])
    # This engine starts at L* 3.137, so it is flat until it reaches a display's lighter black.
    flat = 12 if is_display and built[2].gamut.black[0] > 3.137 else 0
    assert steps.min() >= 0
    assert steps[flat:].min() > 0.02
    assert np.hypot(*lab[:256][lab[:256, 0] > lab[0, 0] + 15, 1:].T).max() < 0.5
    assert abs(theirs[255] - built[2].destination.device.white).max() < 2e-5


def test_the_cube_reads_alike_in_opencolorio_and_agrees_with_the_profile(built):
    lcms, result = shared_tool("lcms"), built[2]
    if result.cube is None:
        assert result.profile.space == "CMYK"
        return
    theirs = through_ocio(result.cube, RGB)
    assert abs(theirs - iccgen.lookup(result.cube, RGB)).max() < 1e-5
    profiled = lcms.convert(RGB, lcms.SRGB, result.path, lcms.PERCEPTUAL)
    shown = (lcms.convert(values, result.path, lcms.LAB) for values in (theirs, profiled))
    assert delta_e_2000(*shown).mean() < 0.3
