"""Programs written against a release keep working, and the files that it wrote still open."""

import ast
import inspect
import json
import shutil
from argparse import SUPPRESS
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import iccgen
from iccgen.base.version import ALGORITHM_VERSION
from iccgen.cli.main import make_parser
from tests.outside import ROOT, slow
from tests.release import snapshot

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
SURFACES = {folder.name: json.loads((folder / "surface.json").read_text()) for folder in RELEASES}
FILES = [folder / name for folder in RELEASES for name in SURFACES[folder.name]["lookups"]]
SLOW_FILES = [
    p for p in FILES if p.parent != RELEASES[-1] or p.stem in ("inkjet", "press", "updated")
]
EXAMPLES = [
    pytest.param(code, id=f"{release}/{page}", marks=[pytest.mark.slow] * (page != "charts.md"))
    for release, surface in SURFACES.items()
    for page, code in surface["examples"].items()
]
VALUES = {
    "--columns": "R=1",
    "--corners": "1,1,9,1,9,9,1,9",
    "--curve": "gamma:2.2",
    "--gamut-warning": "magenta",
    "--illuminant": "D50",
    "--mapping": "min-de",
    "--method": "alpha",
    "--other-method": "alpha",
    "--white": "d65",
}
"""For flags without choices that do not take "9", which passes for a number, a text or a file."""
RESULT_FIELDS = (
    "passed",
    "notes",
    "warnings",
    "recipe",
    "gamut.volume",
    "to_json",
    "verification.checks",
    "verification.tables",
    "destination.device",
    "destination.fit.name",
    "destination.fit.outliers",
    "destination.fit.cross_validated_errors",
)


def promised(part):
    """(name, item) for all that any release had of this part."""
    return [item for surface in SURFACES.values() for item in surface[part].items()]


def uses(flag, pinned):
    """Each way to write a flag with its values. A positional argument's flag is its place."""
    named = [] if flag.isdigit() else [flag]
    counts = {"0": [0], "None": [1], "?": [1, 0], "+": [1, 2]}[pinned["values"]]
    values = pinned["choices"] or [VALUES.get(flag, "9")]
    return [named + [value] * count for value in values for count in counts]


def is_unset(value):
    """A parser may leave a default to the function that it calls, whose signature is pinned."""
    return value is None or value is False or value in ([], (), SUPPRESS)


@pytest.mark.parametrize("release", SURFACES)
def test_every_flag_is_still_taken_and_none_has_become_required(release):
    """Only by parsing command lines, so that the parser may be built in any way."""
    parser, commands = make_parser(), {}
    for name, pinned in SURFACES[release]["flags"].items():
        command, flag = name.split()
        commands.setdefault(command, {})[flag] = pinned
    assert sum(map(len, commands.values())) > 100

    def parsed(command, parts):
        in_order = sorted(parts, key=lambda flag: (not flag.isdigit(), flag))
        return vars(parser.parse_args([command, *(w for flag in in_order for w in parts[flag])]))

    for command, flags in commands.items():
        required = {flag: uses(flag, then)[0] for flag, then in flags.items() if then["required"]}
        defaults = parsed(command, required)
        for flag, then in flags.items():
            if flag in ("-h", "--help"):
                with pytest.raises(SystemExit, match=r"^0$"):
                    parser.parse_args([command, flag])
                continue
            results = [parsed(command, required | {flag: use}) for use in uses(flag, then)]
            changed = {key for got in results for key in got if got[key] != defaults.get(key)}
            if not then["required"]:
                assert changed, f"{command} {flag} does nothing"
                for default in map(defaults.get, changed):
                    assert is_unset(default) or repr(default) == then["default"], (command, flag)


def exists(name):
    """As an attribute, a property, an alias or a field."""
    owner, _, member = name.partition(".")
    item = getattr(iccgen, owner)
    if not member or hasattr(item, member):
        return owner in iccgen.__all__
    return any(member in inspect.get_annotations(base) for base in item.__mro__)


def is_literal(text):
    try:
        ast.literal_eval(text)
    except (SyntaxError, ValueError):
        return False
    return True


def test_every_call_still_binds():
    for name, then in promised("signatures"):
        assert exists(name), name
        if then is None:
            continue
        now = snapshot.parameters(name)
        today = {parameter: (kind, default) for parameter, kind, default in now}
        for place, (parameter, kind, default) in enumerate(then):
            kind_today, default_today = today.pop(parameter)
            if kind != "KEYWORD_ONLY":
                assert (now[place][0], kind_today) == (parameter, kind), name
            if default is not None:
                # How an object spells itself is internal.
                is_same = default_today == default or not is_literal(default)
                assert default_today is not None and is_same, (name, parameter)
        assert all(default is not None for _, default in today.values()), name


def test_every_json_key_is_still_printed_with_its_type():
    today = snapshot.json_keys()
    for command, keys in promised("json"):
        # A list may be empty today.
        lost = {key for key in keys if not key.endswith("/*:str")} - set(today[command])
        assert not lost, command


def test_the_result_fields_in_the_manual_exist(tmp_path):
    result = iccgen.build(RELEASES[0] / "display.ti3", tmp_path / "a.icc", grid=9)
    assert all(field is not None for field in attrgetter(*RESULT_FIELDS)(result))
    assert result.verification.tables["B2A1"].overall.mean > 0
    assert attrgetter("name", "value", "limit", "text", "passed")(result.verification.checks[0])
    error = iccgen.InputError("is odd", parameter="grid", cure="Even it.")
    told = attrgetter("file", "place", "parameter", "cause", "cure")(error)
    assert told == (None, "`grid`", "grid", "is odd", "Even it.")


@pytest.mark.parametrize("code", EXAMPLES)
def test_a_released_example_still_runs(code, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "profiles", tmp_path / "profiles")
    monkeypatch.chdir(tmp_path)
    exec(code, {})


@pytest.mark.parametrize(
    "path",
    [slow(path)[0] if path in SLOW_FILES else path for path in FILES],
    ids=lambda path: f"{path.parent.name}/{path.name}",
)
def test_a_stored_file_opens_whole_and_verifies(cli, path):
    values, colours = SURFACES[path.parent.name]["lookups"][path.name]
    np.testing.assert_allclose(iccgen.lookup(path, values), colours, atol=1e-4)
    if path.stem in ("converted", "inverse"):  # made from a LUT: there is no device to verify by
        return
    recipe = cli("inspect", path, "--json").json["recipe"]
    assert recipe["software"] == path.parent.name
    given = ["--destination", path.parent / "display.ti3"] * (path.suffix == ".cube")
    outcome = cli("verify", path, *given, "--json")
    assert outcome.code == 0, outcome.out
    assert not outcome.json["warnings"]
    assert "grey_ramp" in outcome.json["checks"]
    assert "white" in outcome.json["checks"] or path.stem == "camera"
    # Tables are held to the direct mapping only while today's algorithms are those that made them.
    assert bool(outcome.json["skipped"]) == (recipe.get("algorithm") != ALGORITHM_VERSION)
    assert all(name in outcome.err for name in outcome.json["skipped"])
