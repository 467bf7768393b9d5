import pytest

from iccgen.base.errors import InputError
from iccgen.base.text import decode_text

TEXT = "Köln ±1 – 2°\n1 2 3\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends_give_the_same_text(encoding, end):
    assert decode_text(TEXT.replace("\n", end).encode(encoding), "f") == TEXT


@pytest.mark.parametrize("mark", [b"\0\0\0", b"\x1a"])
def test_end_of_text_marks_are_dropped(mark):
    assert decode_text(TEXT.encode() + mark, "f") == TEXT


def test_another_code_page_keeps_lines_and_numbers():
    lines = decode_text("表…ソ,1.5\n2\n".encode("shift_jis"), "f").splitlines()
    assert (lines[0].split(",")[1], lines[1]) == ("1.5", "2")


def test_binary_data_is_refused_with_its_line():
    with pytest.raises(InputError, match="f: line 2: holds binary"):
        decode_text(b"some text\nand \0 more text", "f")
