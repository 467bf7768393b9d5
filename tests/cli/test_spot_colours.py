"""`lookup --inverse` with named colours."""

import csv
import io
import os
import subprocess
import sys

import numpy as np
import pytest

import iccgen
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from tests.icc.engine import littlecms
from tests.outside import ROOT, STORED, shared

PRESS = "data/profiles/Coated_FOGRA39_CMYK.icc"
COLOURS = {"Brand red 032": (50, 55, 30), "=Orange": (68, 60, 90), "Sand": (75, 4, 18)}


def numbers(rows, *names):
    return np.array([[float(row[name]) for name in names] for row in rows])


@pytest.mark.parametrize(
    "text",
    [
        "name,L,a,b\n" + "".join(f"{n},{L},{a},{b}\n" for n, (L, a, b) in COLOURS.items()),
        "".join(f"{n} {L} {a} {b}\n" for n, (L, a, b) in COLOURS.items()),
        "\ufeffName;L*;a*;b*\r\n"
        + "".join(f'"{n}";{L},0;{a},0;{b},0\r\n' for n, (L, a, b) in COLOURS.items()),
    ],
)
def test_named_colours_get_inks_a_prediction_and_a_gamut_verdict(cli, text):
    outcome = cli("lookup", shared(PRESS), "--inverse", stdin=text)
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert [row["name"] for row in rows] == ["Brand red 032", "'=Orange", "Sand"]
    assert [row["in_gamut"] for row in rows] == ["yes", "no", "yes"]
    predicted = numbers(rows, "predicted_L", "predicted_a", "predicted_b")
    theirs = littlecms(shared(PRESS).read_bytes(), numbers(rows, *"CMYK") / 100)
    assert iccgen.delta_e_2000(predicted, theirs).max() < 0.1
    errors = iccgen.delta_e_2000(predicted, list(COLOURS.values()))
    np.testing.assert_allclose(numbers(rows, "delta_e")[:, 0], errors, atol=0.02)
    assert errors[1] > 5 > 1 > errors[[0, 2]].max()


def test_names_reach_a_file_unchanged_whatever_the_systems_encoding():
    names = ["Bleu\xa0roi", "ブランド\u3000赤", "قهوه\u200cای", "\x1b[2J\u202eRed"]
    done = subprocess.run(
        [
            sys.executable,
            "-m",
            "iccgen",
            "lookup",
            shared("data/profiles/AdobeRGB.icc"),
            "--inverse",
        ],
        input="".join(f"{name},50,0,0\n" for name in names).encode(),
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        cwd=ROOT,
        capture_output=True,
    )
    rows = csv.DictReader(io.StringIO(done.stdout.decode()))
    assert [row["name"] for row in rows] == [*names[:3], r"\x1b[2J\u202eRed"]


@pytest.mark.slow
def test_absolute_lab_counts_the_paper():
    white = iccgen.open_device(shared(PRESS)).device.white_xyz
    measured = {n: xyz_to_lab(lab_to_xyz(lab) * white / D50) for n, lab in COLOURS.items()}
    absolute = iccgen.spot_colours(shared(PRESS), measured, intent="absolute")
    relative = iccgen.spot_colours(shared(PRESS), COLOURS)
    np.testing.assert_allclose(absolute.device, relative.device, atol=0.11)
    assert absolute.delta_e[0] < 1


def test_rgb_is_in_whole_codes_and_a_bad_row_is_named(cli):
    found = iccgen.spot_colours(shared("data/profiles/sRGB2014.icc"), {"grey": (53.585, 0, 0)})
    assert found.device.tolist() == [[128, 128, 128]]
    outcome = cli("lookup", shared(PRESS), "--inverse", stdin="red 50 55 30\nblue 30 20\n")
    assert outcome.code == 2 and "line 2" in outcome.err


def test_measured_colours_are_in_gamut_only_up_to_the_papers_lightness():
    path = STORED / "inkjet.icc"
    paper = littlecms(path.read_bytes(), np.ones((1, 3)), "absolute")[0]
    colours = {"paper": paper, "lighter": (99.5, 0, 0), "grey": (50, 0, 0)}
    found = iccgen.spot_colours(path, colours, intent="absolute")
    assert found.in_gamut.tolist() == [True, False, True]
    assert found.device[0].tolist() == [255] * 3
    theirs = littlecms(path.read_bytes(), found.device / 255, "absolute")
    assert found.predicted_lab == pytest.approx(theirs, abs=0.05)
    assert found.delta_e == pytest.approx(iccgen.delta_e_2000(theirs, found.lab), abs=0.05)


def test_the_table_has_each_figure_in_its_column(cli):
    path = STORED / "press.icc"
    outcome = cli("lookup", path, "--inverse", stdin="Sand 75 4 18\nNeon 60 90 -60\n")
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    assert [(row["name"], row["in_gamut"]) for row in rows] == [("Sand", "yes"), ("Neon", "no")]
    lab = numbers(rows, "L*", "a*", "b*")
    assert lab.tolist() == [[75, 4, 18], [60, 90, -60]]
    inks = littlecms(path.read_bytes(), lab, inverse=True)
    assert numbers(rows, *"CMYK") == pytest.approx(100 * inks, abs=0.1)
    predicted = numbers(rows, "predicted_L", "predicted_a", "predicted_b")
    assert predicted == pytest.approx(littlecms(path.read_bytes(), inks), abs=0.2)
