"""Programs written against a release keep working, and the files that it wrote still open."""

import json
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import iccgen
from tests.release import snapshot

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
FILES = [path for folder in RELEASES for path in sorted(folder.glob("*.[ic][cu]*"))]


def promised(part):
    """(name, item) for all that any release had of this part."""
    surfaces = (json.loads((folder / "surface.json").read_text()) for folder in RELEASES)
    return [item for surface in surfaces for item in surface[part].items()]


def test_every_flag_is_still_taken_and_none_has_become_required():
    today, released = snapshot.flags(), promised("flags")
    assert len(released) > 100
    for name, then in released:
        now = today[name]
        assert (now["values"], now["default"]) == (then["values"], then["default"]), name
        assert not now["choices"] or {*now["choices"]} >= {*then["choices"]} > set(), name
    required = {name for name, flag in released if flag["required"]}
    commands = {name.split()[0] for name in required}
    assert {
        n for n, flag in today.items() if flag["required"] and n.split()[0] in commands
    } <= required


def test_every_call_still_binds():
    today = snapshot.signatures()
    for name, then in promised("signatures"):
        now = today[name]
        assert (now is None) == (then is None), name
        for place, parameter in enumerate(then or ()):
            assert parameter in now if parameter[1] == "KEYWORD_ONLY" else now[place] == parameter
        added = [parameter for parameter in now or () if parameter not in then]
        assert all(default is not None for *_, default in added), name


def test_every_json_key_is_still_printed_with_its_type():
    today = snapshot.json_keys()
    for command, keys in promised("json"):
        # A list may be empty today.
        lost = {key for key in keys if not key.endswith("/*:str")} - set(today[command])
        assert not lost, command


def test_the_result_fields_in_the_manual_exist(tmp_path):
    result = iccgen.build(RELEASES[0] / "display.ti3", tmp_path / "a.icc", grid=9)
    assert all(field is not None for field in attrgetter(*snapshot.RESULT_FIELDS)(result))
    assert result.verification.tables["B2A1"].overall.mean > 0
    assert attrgetter("name", "value", "limit", "text", "passed")(result.verification.checks[0])


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_file_opens_whole_and_verifies(cli, path):
    values, colours = json.loads((path.parent / "surface.json").read_text())["lookups"][path.name]
    np.testing.assert_allclose(iccgen.lookup(path, values), colours, atol=1e-4)
    assert cli("inspect", path, "--json").json["recipe"]["software"] == path.parent.name
    given = ["--destination", path.parent / "display.ti3"] * (path.suffix == ".cube")
    outcome = cli("verify", path, *given, "--json")
    assert outcome.code == 0, outcome.out
    assert not outcome.json["warnings"]
    assert {"white", "grey_ramp"} <= outcome.json["checks"].keys()
    assert bool(outcome.json["skipped"]) == (path.parent.name != iccgen.__version__)
    assert all(name in outcome.err for name in outcome.json["skipped"])
