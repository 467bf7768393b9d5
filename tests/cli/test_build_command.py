import os
import subprocess
import sys

import pytest

from iccgen.cli.main import COMMANDS
from tests.outside import ROOT, shared, slow

DISPLAY, PRESS = ROOT / "profiles/simulated-display.ti3", ROOT / "profiles/FOGRA39L.ti3"
INKJET = ROOT / "profiles/simulated-inkjet.ti3"


def test_the_verbose_summary_gives_the_cross_validated_error(cli, tmp_path):
    outcome = cli("build", DISPLAY, "-o", tmp_path / "a.icc", "--cube", tmp_path / "a.cube", "-v")
    assert outcome.code == 0
    assert "cross-validated" in outcome.out
    assert "verification passed" in outcome.out
    assert "Baking" in outcome.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.cube", "a.icc"]
    embedded, original = (
        cli("inspect", path, "--patches").out for path in (tmp_path / "a.icc", DISPLAY)
    )
    assert embedded == original
    refitted = cli("build", tmp_path / "a.icc", "-o", tmp_path / "b.icc", "--refit", "--json").json
    assert refitted["model"]["patches"] == 400


@pytest.mark.slow
@pytest.mark.parametrize("chart", [DISPLAY, PRESS])
def test_the_bytes_depend_on_neither_threads_nor_folder(tmp_path, chart):
    for threads in ("1", "3"):
        counts = dict.fromkeys(("NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS"), threads)
        environment = os.environ | counts | {"SOURCE_DATE_EPOCH": "1700000000"}
        command = [
            sys.executable,
            "-m",
            "iccgen",
            "build",
            chart,
            "-o",
            tmp_path / f"{threads}.icc",
        ]
        subprocess.run(command, env=environment, cwd=ROOT, check=True, capture_output=True)
    assert (tmp_path / "1.icc").read_bytes() == (tmp_path / "3.icc").read_bytes()


def _with_nan(text):
    lines = text.splitlines()
    at = lines.index("BEGIN_DATA") + 30
    lines[at] = lines[at].rsplit(maxsplit=1)[0] + " NaN"
    return "\n".join(lines)


def _first_patches(text):
    head, _, rows = text.partition("BEGIN_DATA\n")
    return (
        head.replace("SETS 400", "SETS 8")
        + "BEGIN_DATA\n"
        + "".join(rows.splitlines(True)[:8])
        + "END_DATA\n"
    )


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda text: "", ["empty", "line 1"]),
        (lambda text: text[: len(text) // 2], ["line "]),
        (_with_nan, ["NaN", "line "]),
        (_first_patches, ["8", "patches"]),
    ],
)
def test_a_bad_chart_leaves_the_old_output_alone(cli, tmp_path, spoil, words):
    chart, output = tmp_path / "bad.ti3", tmp_path / "a.icc"
    chart.write_text(spoil(DISPLAY.read_text()))
    output.write_text("old")
    outcome = cli("build", chart, "-o", output, "--cube", tmp_path / "a.cube")
    assert outcome.code == 2
    assert all(word in outcome.err for word in ["bad.ti3", *words])
    assert output.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([PRESS, "--cube", "a.cube"], "give this device as --proof"),
        ([PRESS, "--ink-limit", "3"], "100..400"),
        ([PRESS, "--ink-limit", "nan"], "100..400"),
        ([DISPLAY, "--colorimetric", "gamma"], "colorimetric"),
        ([DISPLAY, "--perceptual", "rlc5"], "rlc50"),
        ([DISPLAY, "--grid", "100000"], "--grid"),
        ([DISPLAY, "--report", "a.icc"], "two outputs"),
        ([DISPLAY, "--cube", "b.icc"], "writes a .cube only"),
        ([DISPLAY, "-o", "x.cube"], "name the LUT with --cube"),
        ([DISPLAY, "--ink-limt", "300"], "Did you mean --ink-limit?"),
        ([DISPLAY, "--mapping", "gamma"], "It goes with link"),
        ([PRESS, "--black", "hevy"], "Did you mean heavy?"),
        ([PRESS, "--ink-limit", "900%"], "--ink-limit: 900 is not within"),
        (["none-*.ti3"], "matches no file"),
        ([DISPLAY, "--report", DISPLAY], "never overwritten"),
        ([DISPLAY, "-o", DISPLAY], "never overwritten"),
        ([DISPLAY, "-o", "nowhere/a.icc"], "does not exist"),
        (["srbg"], "Did you mean srgb"),
        (["missing.ti3"], "missing.ti3: cannot be read"),
    ],
)
def test_bad_usage_is_told_in_a_line(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli("build", "-o", "a.icc", *arguments)
    assert outcome.code == 2
    assert words in outcome.err.splitlines()[-1]
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_a_camera_profile_is_a_source_but_no_destination(cli, tmp_path):
    camera = shared("data/profiles/Phase_One_P25.icc")
    assert "input profiles" in cli("build", camera, "-o", tmp_path / "a.icc").err
    assert cli("build", INKJET, "-o", tmp_path / "a.icc", "--source", camera).code == 0
    assert cli("verify", tmp_path / "a.icc").code == 0


@pytest.mark.parametrize(
    "command", [name if name == "build" else slow(name)[0] for name in COMMANDS]
)
def test_help_has_an_example_and_needs_neither_numpy_nor_rich(command):
    script = f"from iccgen.cli.main import main\ntry: main(['{command}', '--help'])\n"
    script += "finally: import sys; print('numpy' in sys.modules or 'rich' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert f"iccgen {command}" in done.stdout.partition("example:")[2]
    assert done.stdout.endswith("False\n")
    assert max(map(len, done.stdout.splitlines())) <= 80


def test_a_standard_space_can_be_a_plain_matrix_profile(cli, tmp_path):
    assert cli("build", "display-p3", "-o", tmp_path / "a.icc", "--model", "matrix").code == 0
    assert "B2A0" not in cli("inspect", tmp_path / "a.icc").out
    assert cli("verify", tmp_path / "a.icc").code == 0
    refused = cli("build", tmp_path / "a.icc", "-o", tmp_path / "b.icc", "--model", "polynomial")
    assert refused.code == 2
    assert "--refit" in refused.err
