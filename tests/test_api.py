"""The library as a Python user meets it."""

import ast
import dataclasses
import inspect
import io
import re
import subprocess
import sys
import typing

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageCms

import iccgen
from iccgen.cli.main import make_parser
from tests.icc.engine import littlecms
from tests.outside import ROOT
from tools.simulate_charts import simulated_display, simulated_inkjet

MANUAL = (ROOT / "docs/python.md").read_text("utf-8")
JOBS = {
    command: getattr(iccgen, name)
    for name, command in re.findall(r"^\| `(\w+)\(.*?` \| `(\w+)` \|", MANUAL, re.MULTILINE)
}
FUNCTIONS = [item for name in iccgen.__all__ if inspect.isfunction(item := getattr(iccgen, name))]
INKJET = simulated_inkjet(150)


@pytest.mark.parametrize("command", make_parser().commands)
def test_every_flag_is_a_keyword(command):
    flags = set(make_parser().commands[command].parameters.values()) - {"help", "json", "verbose"}
    assert flags <= inspect.signature(JOBS[command]).parameters.keys()


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_help_explains_every_parameter_and_what_is_returned_is_exported(function):
    for name in inspect.signature(function).parameters:
        assert re.search(rf"^\s*{name}: \S", function.__doc__, re.MULTILINE), name
    returned = inspect.signature(function).return_annotation
    for kind in (returned, *typing.get_args(returned)):
        if inspect.isclass(kind) and kind.__module__.startswith("iccgen"):
            assert getattr(iccgen, kind.__name__) is kind


def test_names_are_listed_without_importing_them_and_a_star_import_gives_all():
    script = "import sys, iccgen; print('build' in dir(iccgen), 'numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).split() == [
        b"True",
        b"False",
    ]
    exec("from iccgen import *", names := {})
    assert names.keys() - {"__builtins__"} == set(iccgen.__all__) > {"build", "__version__"}
    assert not hasattr(iccgen, "biuld")


def test_the_promised_fields_exist():
    table = MANUAL.partition("## What is promised")[2]
    rows = re.findall(r"^\| `(\w+)` \| (.*) \|$", table, re.MULTILINE)
    assert len(rows) > 15
    for name, fields in rows:
        kind = getattr(iccgen, name)
        known = {
            *dir(kind),
            *(field for base in kind.__mro__ for field in inspect.get_annotations(base)),
        }
        assert set(re.findall(r"`(\w+)", fields)) <= known, name


def test_nothing_below_the_command_names_a_flag():
    for path in (ROOT / "iccgen").rglob("*.py"):
        if "cli" not in path.relative_to(ROOT).parts:
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Constant) and isinstance(node.value, str):
                    assert not re.search(r"(^|[\s(])--[a-z]{2}", node.value), (path, node.lineno)


def test_from_arrays_to_profile_bytes_by_the_manual_alone(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    section, names = MANUAL.partition("## Without files")[2].partition("\n## ")[0], {}
    exec(re.search(r"```python\n(.*?)```", section, re.DOTALL)[1], names)
    assert not list(tmp_path.iterdir())
    profile, chart = names["profile"], names["chart"]
    assert "My monitor" in ImageCms.getProfileDescription(io.BytesIO(profile))
    assert iccgen.delta_e_2000(littlecms(profile, chart.device), chart.lab).max() < 0.5
    shown = littlecms(profile, names["converted"].reshape(-1, 3) / 255)
    wanted = littlecms(imagecodecs.cms_profile("srgb"), names["pixels"].reshape(-1, 3) / 255)
    assert iccgen.delta_e_2000(shown, wanted).max() < 1


def test_keywords_and_settings_objects_give_the_same_bytes(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "0")
    ends = "display-p3", "srgb", None
    by_object = iccgen.link(*ends, iccgen.LinkSettings(intent="relative", grid=5))
    assert iccgen.link(*ends, intent="relative", grid=5).data == by_object.data
    press = iccgen.open_device(ROOT / "profiles/FOGRA39L.ti3", ink_limit=260, black_limit=90)
    assert dataclasses.astuple(press.device.inking)[:2] == (260, 90)
    with pytest.raises(TypeError, match="Did you mean ink_limit"):
        iccgen.build("srgb", None, inklimit=300)
    with pytest.raises(iccgen.InputError, match="`ink_limit`: 30 is not") as caught:
        iccgen.build(press, None, ink_limit=30)
    assert caught.value.parameter == "ink_limit"


def test_a_chart_from_lab_xyz_or_spectra():
    for readings in ({"lab": INKJET.lab}, {"xyz": 100 * INKJET.xyz, "reading_scale": 100}):
        chart = iccgen.chart_from_arrays(255 * INKJET.device, device_scale=255, **readings)
        assert chart.kind == "printer"
        np.testing.assert_allclose(chart.xyz, INKJET.xyz, atol=1e-9)
    levels, bands = np.linspace(0.04, 0.9, 6), np.arange(400, 701, 10)
    spectra = np.outer(levels, np.ones(len(bands)))
    chart = iccgen.chart_from_arrays(
        np.linspace(0, 1, 6), spectra=spectra, wavelengths=bands, condition="M1", kind="printer"
    )
    np.testing.assert_allclose(chart.xyz, np.outer(levels, [0.9642, 1, 0.8249]), atol=1e-4)
    assert (chart.space, chart.condition) == ("GRAY", "M1")
    np.testing.assert_array_equal(chart.take([4, 1]).spectra, spectra[[4, 1]])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: dataclasses.replace(INKJET, xyz=100 * INKJET.xyz), "`xyz`.*Divide by 100"),
        (lambda: dataclasses.replace(INKJET, device=255 * INKJET.device), "`device`.*0..1"),
        (lambda: dataclasses.replace(INKJET, space="rbg"), "`space`.*Did you mean RGB"),
        (lambda: dataclasses.replace(INKJET, xyz=INKJET.xyz[1:]), "`xyz`: is shaped"),
        (lambda: iccgen.chart_from_arrays(INKJET.device, xyz=100 * INKJET.xyz), "reading_scale"),
        (lambda: iccgen.chart_from_arrays(INKJET.device), "one of `lab`"),
        (lambda: iccgen.lookup(imagecodecs.cms_profile("srgb"), [128] * 3), "reach 128"),
        (lambda: iccgen.open_device("srgb").device.to_lab([50, 0, 0]), "reach 50"),
        (lambda: iccgen.convert(np.ones((2, 3), int), to="srgb"), "no full scale"),
    ],
)
def test_wrong_scales_and_shapes_are_refused(call, words):
    with pytest.raises(iccgen.InputError, match=words):
        call()


def test_a_lower_case_space_and_a_display_in_candelas_are_taken():
    chart = simulated_display(100)
    same = iccgen.Chart(chart.name, "rgb", "display", chart.device, 120 * chart.xyz)
    ours, theirs = (iccgen.open_device(c).device.to_lab([0.2, 0.5, 0.7]) for c in (chart, same))
    np.testing.assert_allclose(ours, theirs, atol=0.01)


def test_pixels_convert_as_their_file_does(tmp_path):
    lut = iccgen.link("display-p3", "srgb", tmp_path / "a.cube", grid=9).data
    assert lut == (tmp_path / "a.cube").read_bytes()
    pixels = np.random.default_rng(0).integers(0, 256, (9, 8, 4), np.uint8)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    iccgen.apply(tmp_path / "a.png", tmp_path / "b.png", lut=lut)
    with Image.open(tmp_path / "b.png") as written:
        np.testing.assert_array_equal(iccgen.convert(pixels, lut=lut), written)
    assert iccgen.verify_file(lut).passed
