import subprocess
import sys

import pytest

from iccgen.base.errors import InputError
from iccgen.base.files import atomic_output, check_outputs, read_bytes
from iccgen.base.limits import MAX_FILE_BYTES
from tests.outside import ROOT


def test_an_interrupt_leaves_the_old_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_output(tmp_path / "a") as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_a_full_disk_replaces_neither_of_two_outputs(tmp_path):
    pytest.importorskip("resource")
    for name in "ab":
        (tmp_path / name).write_text("old")
    script = (
        "import resource, sys; from iccgen.base.files import write_files;"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000));"
        "write_files({sys.argv[1]: b'new', sys.argv[2]: bytes(5000)})"
    )
    command = [sys.executable, "-B", "-c", script, tmp_path / "a", tmp_path / "b"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert "b: cannot be written" in done.stderr
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "b": "old"}


def test_an_input_is_known_under_another_name(tmp_path):
    (tmp_path / "chart").write_text("data")
    (tmp_path / "alias").hardlink_to(tmp_path / "chart")
    with pytest.raises(InputError, match="never overwritten"):
        check_outputs([tmp_path / "alias"], [tmp_path / "chart"])


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "big").open("wb") as stream:
        stream.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="size limit"):
        read_bytes(tmp_path / "big")
