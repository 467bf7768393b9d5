"""Each parameter is described once, and the parser, the functions and the manual follow."""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from typing import Annotated, Required, TypedDict, Unpack

import pytest

import iccgen
from iccgen.base import choices
from iccgen.base.events import MENTION
from iccgen.base.keywords import lists_keywords, parameters_of
from iccgen.base.parameters import integer, percent, reads, switch, text
from iccgen.cli.arguments import add_options
from iccgen.cli.parser import Parser
from iccgen.devices.fit.fitting import MODELS
from iccgen.icc.profile import INTENTS
from iccgen.jobs.parameters.catalog import JOBS
from iccgen.jobs.parameters.job import Job
from tests.outside import ROOT
from tools import reference

each_job = pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)


class PaintKeywords(TypedDict, total=False):
    wall: Annotated[Required[str], text("which one", "NAME")]
    cover: Annotated[float | None, percent("up to 100%", assumed="all", group="finish")]
    coats: Annotated[int, integer("how many", choices=(1, 2), default=1)]
    no_primer: Annotated[bool, switch("straight on the `wall`")]


PAINT = Job("paint", "paint", "Paint", {"tin": reads("of paint", "TIN")}, PaintKeywords)


@lists_keywords(PaintKeywords, **PAINT.arguments)
def paint(tin, **keywords: Unpack[PaintKeywords]):
    """Paint a wall."""
    return keywords


def test_one_description_gives_the_signature_and_the_help():
    assert str(inspect.signature(paint)) == (
        "(tin, *, wall: str, coats: int = 1, no_primer: bool = False, cover: float | None = None)"
    )
    assert paint.__doc__.splitlines() == [
        "Paint a wall.",
        "",
        "Args:",
        "    tin: Of paint.",
        "    wall: Which one.",
        "    coats: How many. One of 1, 2. Default: 1.",
        "    no_primer: Straight on the `wall`.",
        "",
        "Finish:",
        "    cover: Up to 100%. Default: all.",
    ]


def test_one_description_gives_defaults_and_checks():
    assert paint("a", wall="n") == {"wall": "n", "coats": 1, "no_primer": False, "cover": None}
    for coats in (3, 0, "1", None):
        with pytest.raises(iccgen.InputError, match=r"`coats`: cannot be .*Choose from: 1, 2"):
            paint("a", wall="n", coats=coats)
    with pytest.raises(TypeError, match="needs the keyword argument 'wall'"):
        paint("a")


def test_one_description_gives_the_flags():
    add_options(parser := Parser(prog="paint"), PAINT.options)
    parsed = parser.parse_args(["--wall", "n", "--no-primer", "--cover", "80%"])
    assert vars(parsed) == {"tin": None, "wall": "n", "coats": 1, "no_primer": True, "cover": 80}
    shown = " ".join(parser.format_help().split())
    assert shown.startswith("usage: paint [TIN] --wall NAME [options]")
    assert shown.endswith("finish: --cover PERCENT up to 100% (default: all)")


def test_the_observer_may_be_a_number():
    assert iccgen.read_chart(ROOT / "profiles/FOGRA39L.ti3", observer=2).space == "CMYK"


@each_job
def test_the_arguments_are_those_of_the_function(job):
    parameters = inspect.signature(getattr(iccgen, job.function)).parameters.values()
    by_place = [(p.name, p.default) for p in parameters if p.kind is not p.KEYWORD_ONLY]
    assert by_place == [
        (name, inspect.Parameter.empty if argument.required else argument.default)
        for name, argument in job.arguments.items()
    ]
    assert set(job.left_out) <= {each.name for each in parameters_of(job.keywords)}


@each_job
def test_a_keywords_kind_suits_its_type(job):
    signature = inspect.signature(getattr(iccgen, job.function))
    types = {"switch": "bool", "integer": "int", "number": "float", "percent": "float"}
    for option in job.options:
        annotation = str(signature.parameters[option.name].annotation)
        if option.kind in types:
            assert re.search(rf"\b{types[option.kind]}\b", annotation), option.name
        elif option.kind == "text":
            assert not re.match(r"(<class ')?(bool|int|float)\b", annotation), option.name
        assert not option.choices or option.default in (None, *option.choices), option.name


@each_job
def test_options_are_plain_data_and_mention_only_each_other(job):
    flagged = {option.name for option in job.options if option.flags}
    for option in job.options:
        fields = dataclasses.asdict(option) | {"python_default": None}
        assert json.loads(json.dumps(fields))["name"] == option.name
        assert {name for name, _ in MENTION.findall(option.help + option.assumed)} <= flagged


def test_jobs_are_listed_without_numpy():
    script = "import sys; from iccgen.jobs.parameters.catalog import JOBS\n"
    script += "print(all(job.options for job in JOBS.values()), 'numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).split() == [
        b"True",
        b"False",
    ]


def test_the_choices_are_those_that_the_code_knows():
    assert (set(choices.INTENTS), set(choices.MODELS)) == (set(INTENTS), set(MODELS))


def test_the_reference_is_up_to_date():
    page = reference.PAGE.read_text("utf-8")
    assert "`--ink-limit PERCENT`" in page.partition(reference.MARK)[2]
    assert page == reference.updated(page), "Run python -m tools.reference"


def test_help_says_why_naming_auto_differs_from_naming_no_mapping():
    add_options(parser := Parser(prog="apply"), JOBS["apply"].options)
    for shown in (parser.format_help(), iccgen.apply.__doc__, iccgen.convert.__doc__):
        assert "Naming auto is not the same as naming none" in " ".join(shown.split())
