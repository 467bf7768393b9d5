"""Recipes that are already in users' files must keep their meaning."""

import json

import pytest

import iccgen
from iccgen.base.version import ALGORITHM_VERSION
from iccgen.devices.inks.settings import BlackGeneration, Inking
from iccgen.direct.recipe import Recipe, Reference, parse_recipe, recipe_in_comments
from iccgen.direct.settings import LinkSettings, ProfileSettings

VERSION_1_PROFILE = """{"version":1,"kind":"profile","settings":{"perceptual":"gamma",
"colorimetric":"min-de","saturation":"auto","grid":45,"forward_grid":null,"icc_version":2},
"inputs":{"source":{"kind":"standard","name":"srgb","digest":"","model":"auto","inking":null},
"destination":{"kind":"chart","name":"press.ti3","digest":"ab12","model":"polynomial",
"inking":{"total_limit":280.0,"black_limit":95.0,"black":{"start":5.0,"amount":70.0,"width":80.0}}}},
"checksums":{"B2A0":7},"software":"0.1.0"}"""

VERSION_1_LINK = """{"version":1,"kind":"link","settings":{"mapping":"rlc50","intent":"relative",
"grid":65,"range_in":"video","range_out":"full","video_bits":10,"curve":"bt1886","white":"source",
"calibration":true,"proof_paper":false,"keep_black":false,"keep_primaries":false,"shaper":true,
"icc_version":4},"inputs":{"source":{"kind":"standard","name":"rec709","digest":"","model":"auto",
"inking":null},"destination":{"kind":"profile","name":"a.icc","digest":"cd34","model":"auto",
"inking":null}},"checksums":{},"software":"0.1.0"}"""


def test_version_1_profile_recipe():
    recipe = parse_recipe(VERSION_1_PROFILE, "a.icc")
    assert recipe.settings == ProfileSettings("gamma", "min-de", grid=45, icc_version=2)
    inking = Inking(280, 95, BlackGeneration(5, 70, 80))
    assert recipe.inputs["destination"] == Reference(
        "chart", "press.ti3", "ab12", "polynomial", inking
    )
    assert recipe.checksums == {"B2A0": 7}


def test_version_1_link_recipe():
    assert parse_recipe(VERSION_1_LINK, "a.cube").settings == LinkSettings(
        "rlc50", "relative", 65, "video", "full", 10, "bt1886", "source", True, shaper=True
    )


@pytest.mark.parametrize(
    ("ending", "algorithm"),
    [
        ('"software":"0.1.0"', 1),
        ('"software":"0.2.0"', 2),
        ('"software":"0.3.0","algorithm":3', 3),
        ('"software":"0.3.7","algorithm":3', 3),
        ('"software":"9.0.0","algorithm":99', 99),
        ('"software":"0.3.0"', 0),
    ],
)
def test_the_algorithm_is_stated_or_follows_from_the_release(ending, algorithm):
    recipe = parse_recipe(VERSION_1_LINK.replace('"software":"0.1.0"', ending), "a.cube")
    assert recipe.algorithm == algorithm
    assert recipe.is_current == (algorithm == ALGORITHM_VERSION)


def test_an_algorithm_that_is_no_number_is_damage():
    with pytest.raises(iccgen.InputError, match=r"recipe: is damaged .*whole number"):
        parse_recipe(VERSION_1_LINK.replace('"0.1.0"', '"0.3.0","algorithm":"3"'), "a.cube")


def test_a_new_recipe_is_version_1_with_one_more_key():
    """Older releases pass over unknown keys at the top, but not among the settings."""
    old = parse_recipe(VERSION_1_LINK, "a.cube")
    added = {"software": iccgen.__version__, "algorithm": ALGORITHM_VERSION}
    written = Recipe(old.settings, old.inputs).to_json()
    assert json.loads(written) == json.loads(VERSION_1_LINK) | added


def test_any_file_name_survives_as_plain_comments():
    name = 'Écran  "2"\nLUT_3D_SIZE 2 --> <b> ' * 9
    inputs = {"source": Reference("standard", "srgb"), "destination": Reference("chart", name)}
    recipe = Recipe(LinkSettings(), inputs)
    comments = recipe.to_comments()
    assert all(line.isascii() and line.isprintable() and len(line) < 120 for line in comments)
    assert recipe_in_comments(["unrelated", *comments], "a.cube") == recipe
