"""What a release promises: its flags, signatures, JSON keys and result fields, and its files.

To pin a release, run this file in its checkout with a new folder's name.
"""

import contextlib
import inspect
import io
import json
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

import iccgen
from iccgen.cli.main import main, make_parser
from tools import simulate_charts as simulate

STORED = """
build display.ti3 -o display.icc --grid 9
build display.ti3 -o matrix.icc --model matrix --icc-version 2
build inkjet.ti3 -o inkjet.icc --grid 13 --colorimetric min-de --icc-version 2
build press.ti3 -o press.icc --grid 11 --forward-grid 7 --ink-limit 280 --black heavy
link srgb press.ti3 -o link.icc --grid 11 --intent relative
link rec709 display.ti3 -o video.cube --grid 11 --curve bt1886
"""
WITH_JSON = {
    "build": "build display.ti3 -o out.icc --cube out.cube --grid 9",
    "verify": "verify out.icc --chart display.ti3",
    "link": "link srgb press.ti3 -o out-link.icc --grid 9",
    "verify link": "verify out-link.icc",
    "gamut": "gamut display.ti3 srgb",
    "chart": "chart display -o out.ti1",
    "apply": "apply photo.png -o out.png --lut out.cube",
    "inspect profile": "inspect out.icc",
    "inspect chart": "inspect press.ti3 --patches",
    "inspect lut": "inspect out.cube",
}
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


def flags():
    """Per command and flag: how many values it takes, its choices and its default."""
    (commands,) = (action.choices for action in make_parser()._actions if action.choices)
    found = {}
    for command, parser in commands.items():
        by_place = dict(enumerate(parser._get_positional_actions()))
        for flag, action in (by_place | parser._option_string_actions).items():
            found[f"{command} {flag}"] = {
                "values": str(action.nargs),
                "choices": [str(choice) for choice in action.choices or ()],
                "default": repr(action.default),
                "required": action.required,
            }
    return found


def _parameters(function):
    found = inspect.signature(function).parameters.values()
    # A function's repr holds its address.
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default).split(" at 0x")[0]]
        for p in found
    ]


def signatures():
    """Each public function's parameters, and each public class's members. None for a field."""
    found = {}
    for name in sorted(set(iccgen.__all__) - {"__version__"}):
        item = getattr(iccgen, name)
        found[name] = _parameters(item)
        members = {**getattr(item, "__annotations__", {}), **vars(item)}
        for member, value in members.items() if inspect.isclass(item) else ():
            if member == "__call__" or not member.startswith("_"):
                is_method = inspect.isfunction(value)
                found[f"{name}.{member}"] = _parameters(value) if is_method else None
    return found


def _keys(content, path=""):
    if isinstance(content, dict):
        return {key for name, item in content.items() for key in _keys(item, f"{path}/{name}")}
    if isinstance(content, list):
        return {f"{path}:list"} | (_keys(content[0], f"{path}/*") if content else set())
    return {f"{path}:{'number' if type(content) in (int, float) else type(content).__name__}"}


def _run(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(shlex.split(line)) == 0, (line, out.getvalue())
    return out.getvalue()


def write_charts():
    charts = {
        "display": simulate.simulated_display(100),
        "inkjet": simulate.simulated_inkjet(150),
        "press": simulate.simulated_press(250),
    }
    for name, chart in charts.items():
        Path(f"{name}.ti3").write_bytes(simulate.ti3_text(chart).encode())


def json_keys():
    """The path and type of every value that the commands print with --json."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_charts()
        Image.fromarray(np.full((4, 4, 3), 90, np.uint8)).save("photo.png")
        found = {name: json.loads(_run(f"{line} --json")) for name, line in WITH_JSON.items()}
    return {name: sorted(_keys(content)) for name, content in found.items()}


def pin(folder):
    folder.mkdir(parents=True, exist_ok=True)
    surface = {"flags": flags(), "signatures": signatures(), "json": json_keys()}
    with contextlib.chdir(folder):
        write_charts()
        for line in STORED.strip().splitlines():
            _run(line)
        probes = np.random.default_rng(0).random((5, 4)).round(2)
        surface["lookups"] = {}
        for path in sorted([*Path().glob("*.icc"), *Path().glob("*.cube")]):
            values = probes if path.name == "press.icc" else probes[:, :3]
            colours = iccgen.lookup(path, values).round(5)
            surface["lookups"][path.name] = [values.tolist(), colours.tolist()]
        parts = (
            f'"{part}": {{\n'
            + ",\n".join(f" {json.dumps(key)}: {json.dumps(item)}" for key, item in items.items())
            + "\n}"
            for part, items in surface.items()
        )
        Path("surface.json").write_text("{" + ",\n".join(parts) + "}\n")
        for unused in ("inkjet.ti3", "press.ti3"):  # the profiles carry them
            Path(unused).unlink()


if __name__ == "__main__":
    pin(Path(sys.argv[1]))
