"""What must hold for every mapping."""

from functools import cache

import colour
import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.gamut.boundaries import colors_gamut
from iccgen.gamut.outlines import GreyLine
from iccgen.mapping.catalog import METHODS
from iccgen.mapping.methods import make_mapping
from tests.gamut.devices import any_lab, chroma, device_values, gamut_of, hue_turn
from tests.outside import slow

CLIPS = [
    "min-de",
    "min-de:metric=weighted",
    "min-de:weights=1:2:1",
    *(
        f"min-de:metric={m}"
        for m in ("de94", "de2000", "sim94", "sim94-hue", "sim2000", "sim2000-hue")
    ),
    "hpminde",
    "rlc50",
    "rlc:alpha=100",
    "constant-lightness",
    "focal",
    "focal:chroma=-50",
    *(
        f"{name}:space={s}"
        for name in ("min-de", "hpminde", "rlc50")
        for s in ("ipt", "oklab", "cam16")
    ),
]
HUE_SHIFTS = ["rlc50:hue=5", "focal:hue=10", "constant-lightness:hue=5,space=ipt"]
COMPRESSIONS = [
    "rlc:alpha=25,lambda=0.67",
    "rlc:alpha=100,lambda=0,hue=5",
    "cusp",
    "focal:chroma=-20,lambda=1/3",
    "gamma",
    "gamma:focal=ild",
    "gamma:focal=fixed",
    "gamma:surface=segments",
    "gamma:surface=overhauser",
    "gamma:form=2d",
    "saturation",
    "gamma:space=ipt",
    "cusp:space=oklab",
    "saturation:space=cam16",
]
ALL = CLIPS + HUE_SHIFTS + COMPRESSIONS
PAIRS = [("srgb", "toy"), *slow(("adobe-rgb", "press"), ("rec2020", "srgb"))]
each_pair = pytest.mark.parametrize(("source", "destination"), PAIRS)


@cache
def mapping_of(spec, source, destination):
    return make_mapping(spec, gamut_of(source), gamut_of(destination))


def test_every_papers_mapping_is_listed_here():
    assert {spec.partition(":")[0] for spec in ALL} == set(METHODS) - {"auto"}


@each_pair
@pytest.mark.parametrize("spec", ALL)
def test_any_colour_ends_in_gamut_and_clips_move_no_other(spec, source, destination):
    mapping, goal = mapping_of(spec, source, destination), gamut_of(destination)
    wild = [[1e300, 0, 0], [-1e9, 5, 5], [50, 1e6, -1e6], [0, 0, 0], [100, 0, 0], [0, 0, -128]]
    lab = np.vstack(
        [any_lab(200), wild, goal.device.to_lab(device_values(200, goal.device.channels))]
    )
    before, mapped = lab.copy(), mapping(lab)
    assert np.array_equal(lab, before)
    assert goal.contains(mapped).all()
    assert mapping.is_clip == (spec not in COMPRESSIONS)
    if mapping.is_clip:
        inside = goal.contains(lab)
        assert np.array_equal(mapped[inside], lab[inside])


@each_pair
@pytest.mark.parametrize("spec", ALL)
def test_greys_stay_grey_and_in_order(spec, source, destination):
    goal, lightness = gamut_of(destination), np.linspace(0, 100, 201)
    mapped = mapping_of(spec, source, destination)(lightness[:, None] * [1, 0, 0])
    neutral = lightness >= GreyLine.of(goal).knots[1, 0]
    assert chroma(mapped[neutral]).max() < 0.01
    assert np.diff(mapped[neutral, 0]).min() > 0
    assert mapped[-1] == pytest.approx([100, 0, 0], abs=0.01)
    # Below where the destination has any grey, the nearest colour is tinted. Others keep to black.
    if not spec.startswith("min-de"):
        assert chroma(mapped).max() < chroma(goal.black) + 0.01
        assert np.diff(mapped[:, 0]).min() > -0.05  # the gamut reaches a little below black


@each_pair
@pytest.mark.parametrize("spec", HUE_SHIFTS + COMPRESSIONS)
def test_no_jump_along_ramps(spec, source, destination):
    """Zoom in on each ramp's largest step. A steep stretch shrinks away; a jump would stay."""
    mapping, device = mapping_of(spec, source, destination), gamut_of(source).device
    starts, ends = device_values(24, seed=1), device_values(24, seed=2)
    starts[:3], ends[:3] = [[1, 1, 1], [1, 0.8, 0], [0, 0, 0]], [[1, 1, 0], [0.8, 1, 0], [0, 0, 1]]
    for _ in range(2):
        values = np.linspace(starts, ends, 128, axis=1)
        steps = np.linalg.norm(np.diff(mapping(device.to_lab(values)), axis=1), axis=-1)
        starts, ends = (values[np.arange(24), steps.argmax(axis=1) + n] for n in (0, 1))
    # In IPT and Oklab a display's gamut curls over at blue, and the last step onto it can hop.
    assert steps.max() < (1.2 if "space" in spec and destination == "srgb" else 0.5)


@pytest.mark.parametrize("spec", ALL)
def test_equal_gamuts_change_next_to_nothing(spec):
    lab = gamut_of("srgb").device.to_lab(device_values(300))
    moved = np.linalg.norm(mapping_of(spec, "srgb", "srgb")(lab) - lab, axis=1)
    coarse = "surface" in spec  # such a shell cuts the corners of both gamuts
    assert (np.median(moved) if coarse else moved.max()) < 0.3


@pytest.mark.parametrize("spec", [*COMPRESSIONS, "rlc50:hue=5", "min-de:space=cam16"])
@pytest.mark.parametrize(
    "colors", [np.linspace([40, 0, 0], [100, 0, 0], 50), [[54, 81, 70]], [[70, 5, 5]]]
)
def test_grey_and_one_colour_images_map_sensibly(spec, colors):
    lab, goal = np.array(colors, float), gamut_of("toy")
    mapping = make_mapping(spec, colors_gamut(lab, sample=lab), goal)
    assert goal.contains(mapping(any_lab(50))).all()
    if goal.contains(lab).all():
        assert mapping(lab) == pytest.approx(lab, abs=0.05)
    else:
        assert abs(hue_turn(lab, mapping(lab))) < 15
        assert chroma(mapping(lab)) > 45


def test_shapes_are_kept_and_nan_is_refused():
    mapping = mapping_of("gamma", "srgb", "toy")
    for shape in [(3,), (0, 3), (2, 4, 3)]:
        assert mapping(np.full(shape, 60)).shape == shape
    with pytest.raises(InputError, match="not finite"):
        mapping([50, np.nan, 0])


@pytest.mark.parametrize("space", ["ipt", "oklab", "cam16"])
def test_a_hue_linear_space_keeps_blue_from_turning_purple(space):

    blue = gamut_of("srgb").device.to_lab([0, 0, 1])

    def drift(spec):
        lab = np.array([blue, mapping_of(spec, "srgb", "press")(blue)])
        white = colour.CCS_ILLUMINANTS["CIE 1931 2 Degree Standard Observer"]
        xyz = colour.Lab_to_XYZ(lab, white["ICC D50"])
        xyz = colour.chromatic_adaptation(xyz, *colour.xy_to_XYZ([white["ICC D50"], white["D65"]]))
        return abs(hue_turn(*colour.XYZ_to_IPT(xyz)))

    assert drift("rlc50") > 20
    assert drift(f"rlc50:space={space}") < 0.5 * drift("rlc50")
