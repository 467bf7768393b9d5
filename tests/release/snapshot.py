"""What a release offers its users: flags, signatures, JSON keys, examples and files.

To pin a release, run this file in its checkout with a new folder's name.
"""

import contextlib
import inspect
import io
import json
import re
import shlex
import shutil
import sys
import tempfile
from operator import attrgetter
from pathlib import Path

import numpy as np
from PIL import Image

import iccgen
from iccgen.cli.main import main, make_parser
from tools import simulate_charts as simulate

CHECKOUT = Path(iccgen.__file__).parents[1]
SAMPLES = {
    "checker.png": "simulated-colorchecker.png",
    "before.ti3": "simulated-display.ti3",
    "later.ti3": "simulated-display-later.ti3",
    "fogra39.ti3": "FOGRA39L.ti3",
    "proof.ti3": "simulated-proof.ti3",
}
STORED = """
build display.ti3 -o display.icc --grid 9
build display.ti3 -o matrix.icc --model matrix --icc-version 2
build display.ti3 -o calibrated.icc --grid 9 --white d65 --curve srgb
build display.ti3 -o mhc2.icc --model matrix --mhc2 srgb
build later.ti3 --update before.ti3 -o updated.icc --grid 9
build inkjet.ti3 -o inkjet.icc --grid 13 --forward-grid 11 --colorimetric min-de --icc-version 2
build press.ti3 -o press.icc --grid 11 --forward-grid 7 --ink-limit 280 --black heavy
patches checker.png --target colorchecker24 -o shot.ti3
build shot.ti3 --class camera -o camera.icc --forward-grid 17
link srgb press.ti3 -o link.icc --grid 11 --intent relative
link rec709 display.ti3 -o video.cube --grid 11 --curve bt1886
lut video.cube -o converted.clf
lut video.cube -o converted.3dl --grid 9
lut video.cube -o inverse.cube --invert --grid 9
"""
STORED_SUFFIXES = (".icc", ".cube", ".clf", ".3dl")
WITH_JSON = {
    "build": "build display.ti3 -o out.icc --cube out.cube --grid 9",
    "build calibrated": "build display.ti3 -o calibrated.icc --model matrix --white d65",
    "build update": "build later.ti3 --update before.ti3 -o updated.icc --grid 9",
    "verify": "verify out.icc --chart display.ti3",
    "link": "link srgb press.ti3 -o out-link.icc --grid 9",
    "verify link": "verify out-link.icc",
    "gamut": "gamut display.ti3 srgb",
    "chart": "chart display -o out.ti1",
    "apply": "apply photo.png -o out.png --lut out.cube",
    "lut": "lut out.cube -o out.3dl --grid 5",
    "lut inverse": "lut out.cube -o inverse.cube --invert --grid 9",
    "patches": "patches checker.png --target colorchecker24 -o shot.ti3",
    "build camera": "build shot.ti3 --class camera -o camera.icc --model matrix",
    "check display": "check out.icc display.ti3",
    "check print": "check fogra39.ti3 proof.ti3",
    "check camera": "check camera.icc shot.ti3",
    "inspect profile": "inspect out.icc",
    "inspect chart": "inspect press.ti3 --patches",
    "inspect lut": "inspect out.cube",
}
OPTION_GROUPS = ("ChartOptions", "InkOptions", "LinkSettings")
CONSTRUCTED = (*OPTION_GROUPS, "Chart", "InputError", "PackedEvaluator")
"""Users make these. Only iccgen makes the other classes, so their constructors may change."""
CALLED = ("Mapping", "PackedEvaluator", "Pipeline")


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


def parameters(name):
    """Of a public function, class or method, such as "Gamut.clip": name, kind and default."""
    found = inspect.signature(attrgetter(name)(iccgen)).parameters.values()
    # A function's repr holds its address.
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default).split(" at 0x")[0]]
        for p in found
    ]


def signatures():
    """The parameters of all that users call. None for a name that need only exist."""
    found = {}
    for name in sorted(set(iccgen.__all__) - {"__version__"}):
        is_called = name in CONSTRUCTED or not inspect.isclass(getattr(iccgen, name))
        found[name] = parameters(name) if is_called else None
    for name in OPTION_GROUPS:
        found |= {f"{name}.{field}": None for field, *_ in found[name]}
    for name in CALLED:
        found[f"{name}.__call__"] = parameters(f"{name}.__call__")
    promises = (CHECKOUT / "docs/python.md").read_text("utf-8").split("## What is promised")[1]
    for owner, members in re.findall(r"^\| `(\w+)` \|(.*)", promises, re.MULTILINE):
        for member, brackets in re.findall(r"`(\w+)(\(\))?`", members):
            name = f"{owner}.{member}"
            found[name] = parameters(name) if brackets else None
    return found


def examples():
    """The Python on each page of the manual."""
    block = re.compile(r"^```python\n(.*?)^```", re.MULTILINE | re.DOTALL)
    pages = [CHECKOUT / "README.md", *sorted(CHECKOUT.glob("docs/*.md"))]
    found = {page.name: "".join(block.findall(page.read_text("utf-8"))) for page in pages}
    return {name: code for name, code in found.items() if code}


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


@contextlib.contextmanager
def _among_inputs():
    """In a temporary folder that holds the files which the commands above read."""
    charts = {
        "display": simulate.simulated_display(100),
        "inkjet": simulate.simulated_inkjet(150),
        "press": simulate.simulated_press(250),
    }
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, chart in charts.items():
            Path(f"{name}.ti3").write_bytes(simulate.ti3_text(chart).encode())
        for name, sample in SAMPLES.items():
            shutil.copy(CHECKOUT / "profiles" / sample, name)
        Image.fromarray(np.full((4, 4, 3), 90, np.uint8)).save("photo.png")
        yield


def json_keys():
    """The path and type of every value that the commands print with --json."""
    with _among_inputs():
        found = {name: json.loads(_run(f"{line} --json")) for name, line in WITH_JSON.items()}
    return {name: sorted(_keys(content)) for name, content in found.items()}


def store_files(folder):
    """Returns what each file makes of a few values."""
    probes, lookups = np.random.default_rng(0).random((5, 4)).round(2), {}
    with _among_inputs():
        for line in STORED.strip().splitlines():
            _run(line)
        shutil.copy("display.ti3", folder)  # a .cube does not carry its chart
        for path in sorted(path for path in Path().iterdir() if path.suffix in STORED_SUFFIXES):
            shutil.copy(path, folder)
            values = probes if path.name == "press.icc" else probes[:, :3]
            lookups[path.name] = [values.tolist(), iccgen.lookup(path, values).round(5).tolist()]
    return lookups


def write_surface(folder, surface):
    """An item a line."""
    parts = []
    for part, items in surface.items():
        lines = (f" {json.dumps(key)}: {json.dumps(item)}" for key, item in items.items())
        parts.append(f'"{part}": {{\n' + ",\n".join(lines) + "\n}")
    (folder / "surface.json").write_text("{" + ",\n".join(parts) + "}\n")


def pin(folder):
    folder.mkdir(parents=True, exist_ok=True)
    surface = {
        "flags": flags(),
        "signatures": signatures(),
        "json": json_keys(),
        "lookups": store_files(folder),
        "examples": examples(),
    }
    write_surface(folder, surface)


if __name__ == "__main__":
    pin(Path(sys.argv[1]).resolve())
