import pytest
from hypothesis import given
from hypothesis import strategies as st

from iccgen.base.errors import InputError
from iccgen.mapping.catalog import METHODS
from iccgen.mapping.spec import check_spec, parse_spec


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("minde", "Did you mean min-de"),
        ("", "Choose from: auto"),
        ("rlc:alfa=25", "Did you mean alpha"),
        ("rlc50:alpha=25", "no key 'alpha'"),
        ("rlc:alpha", "not key=value"),
        ("rlc:lambda=0,67", "point in decimals"),
        ("rlc:alpha=1,alpha=2", "twice"),
        ("rlc:alpha=nan", "a number from 0 to 100"),
        ("rlc:lambda=1/0", "a number from 0 to 1"),
        ("focal:chroma=20", "to 0"),
        ("gamma:bands=2.5", "whole number"),
        ("gamma:focal=ild,k=0.5", "k applies only with focal=fls"),
        ("min-de:metric=de2000,weights=1:2:2", "only with metric=weighted"),
        ("min-de:weights=1:2", "L:C:H"),
        ("hpminde:space=luv", "one of lab, ipt, oklab, cam16"),
        ("auto:space=ipt", "space of its own"),
    ],
)
def test_a_bad_spec_is_told_what_is_wrong(spec, message):
    with pytest.raises(InputError, match=message):
        check_spec(spec)


@pytest.mark.parametrize(
    "spec", ["gamma", "cusp", "rlc:lambda=0.9", "saturation", "auto:intent=perceptual"]
)
def test_a_colorimetric_table_takes_only_clips(spec):
    check_spec(spec)
    with pytest.raises(InputError, match="moves colours that are in gamut"):
        check_spec(spec, clip_only=True)


def test_case_spaces_fractions_and_implied_keys():
    _, settings = parse_spec(" RLC: Alpha = 25 , lambda=2/3,", "perceptual")
    assert (settings["alpha"], settings["lambda"]) == (25, 2 / 3)
    assert parse_spec("gamma:bands=15", "perceptual")[1]["focal"] == "ild"
    assert parse_spec("auto", "relative")[1]["intent"] == "relative"
    assert parse_spec("auto:intent=saturation", "perceptual")[1]["intent"] == "saturation"


@given(st.sampled_from(list(METHODS)), st.data())
def test_any_text_is_read_or_refused_in_our_words(name, data):
    key = data.draw(st.sampled_from(list(METHODS[name].options)))
    try:
        assert (
            key in parse_spec(f"{name}:{key}={data.draw(st.text('01.:/-e,=inf'))}", "perceptual")[1]
        )
    except InputError as error:
        assert name in str(error)
