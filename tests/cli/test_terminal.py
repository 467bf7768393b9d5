"""What the command shows on a terminal of 80 columns, and in a log."""

import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest

from iccgen.base import files
from tests.outside import ROOT
from tools.simulate_charts import simulated_press, ti3_text

DISPLAY = ROOT / "profiles/simulated-display.ti3"
ICCGEN = [sys.executable, "-m", "iccgen"]


def on_terminal(*arguments, folder, **variables):
    """All that the command writes to a terminal."""
    ours, theirs = pytest.importorskip("pty").openpty()
    environment = {name: value for name, value in os.environ.items() if "COLOR" not in name}
    environment |= {"TERM": "xterm", "COLUMNS": "80", "PYTHONPATH": str(ROOT), **variables}
    command, written = [*ICCGEN, *map(str, arguments)], b""
    with subprocess.Popen(command, cwd=folder, env=environment, stdout=theirs, stderr=theirs):
        os.close(theirs)
        with suppress(OSError):  # how Linux says that the other side has closed
            while block := os.read(ours, 65536):
                written += block
    os.close(ours)
    return written.decode()


def screen(written):
    """The lines that are left in view."""
    lines, row = [""], 0
    for part in re.split(r"(\n|\x1b\[[\d;?]*[A-Za-z])", written):
        if part == "\n":
            row += 1
            lines += [""] * (row == len(lines))
        elif part == "\x1b[1A":
            row -= 1
        elif part == "\x1b[2K":
            lines[row] = ""
        elif not part.startswith("\x1b"):
            lines[row] += part.strip("\r")
    return "\n".join(lines).rstrip().splitlines()


def test_progress_updates_in_place_and_the_verdict_stands_out_last(tmp_path):
    written = on_terminal("build", DISPLAY, "-o", "a.icc", "--grid", 17, folder=tmp_path)
    assert re.search(r"0:00:\d\d.*Baking the tables", written)
    lines = screen(written)
    assert "Baking" not in "".join(lines)
    assert len(lines) <= 15 and max(map(len, lines)) <= 80
    assert lines[-2:] == ["", "Wrote a.icc: verification passed."]
    assert "\x1b[1;32mWrote a.icc" in written


@pytest.mark.parametrize("no_colour", ["", "1"])
def test_a_mistyped_command_and_no_color(tmp_path, no_colour):
    written = on_terminal("biuld", folder=tmp_path, NO_COLOR=no_colour)
    assert "Did you mean build?" in " ".join(screen(written))
    assert ("\x1b[" in written) == (not no_colour)


def test_a_log_is_plain_and_short_and_speaks_of_the_device(cli, tmp_path):
    press, profile = tmp_path / "press.ti3", tmp_path / "a.icc"
    press.write_text(ti3_text(simulated_press(300)))
    built = cli("build", press, "-o", profile, "--grid", 11, "--ink-limit", "280%")
    for outcome in (built, cli("verify", profile)):
        log = outcome.err + outcome.out
        assert len(log.splitlines()) <= 15 and not re.search("[\x1b\r`]|B2A", log)
        assert "CMYK printer" in log and "\nNext " in log
        assert "verification passed" in log.splitlines()[-1]
    assert cli("inspect", profile, "--json").json["ink_limit"] == pytest.approx(280, abs=0.1)


def test_an_unwritable_folder_is_refused_before_the_work(cli, tmp_path, monkeypatch):
    def refuse(dir):  # permissions would not stop root
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(files.tempfile, "TemporaryFile", refuse)
    outcome = cli("build", DISPLAY, "-o", tmp_path / "a.icc")
    assert outcome.code == 2
    assert outcome.err.endswith("Permission denied. Choose another folder.\n")
    assert len(outcome.err.splitlines()) == 1


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_on_standard_output_is_one_line():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        command = [*ICCGEN, "inspect", DISPLAY, "--patches"]
        done = subprocess.run(command, cwd=ROOT, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert re.fullmatch("iccgen: error: standard output: .*No space.*\n", done.stderr)


def test_wildcards_work_without_a_shell(cli, tmp_path):
    folder = tmp_path / "job [2]"
    folder.mkdir()
    for name in ("first", "again-1", "again-2"):
        shutil.copy(DISPLAY, folder / f"{name}.ti3")
    outcome = cli("inspect", folder / "f*.ti3", "--average", folder / "again-?.ti3")
    assert outcome.err.count("averaged with") == 2
    assert "matches 3 files" in cli("inspect", folder / "*.ti3").err
