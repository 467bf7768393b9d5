"""Damaged and oversized charts end in our own error, with the cause and the place."""

import io
import re
import subprocess
import sys
import zipfile
import zlib

import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_FILE_BYTES, MAX_PATCHES, MAX_UNZIPPED_BYTES
from tests.charts import small
from tests.charts.small import CGATS, CSV, CXF, TI3, assert_refused, read
from tests.mutation import mutations, some_then_all
from tests.outside import slow

SHEET = "xl/worksheets/sheet1.xml"


def with_sheet(change):
    """The small workbook, with the XML of its sheet changed."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(small.xlsx(Data=CSV))) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy,
    ):
        for name in source.namelist():
            copy.writestr(name, change(source.read(name)) if name == SHEET else source.read(name))
    return stream.getvalue()


def line_of(text, words):
    return text[: text.index(words)].count("\n") + 1


@pytest.mark.parametrize("text", [TI3, CGATS, CSV], ids=["ti3", "cgats", "csv"])
@pytest.mark.parametrize("value", ["NaN", "inf", "1e999", "#N/A", "1.2.3", "", "9999"])
def test_a_bad_value_is_shown_by_its_line(text, value):
    damaged = re.sub(r"(?m)^(A5[ \t,].*[ \t,])\S+?$", rf"\g<1>{value}", text)
    assert_refused(damaged, f"^chart: line {line_of(text, 'A5')}: ")


@pytest.mark.parametrize("text", [TI3, CSV], ids=["ti3", "csv"])
def test_one_wild_device_value_does_not_change_the_scale(text):
    damaged = re.sub(r"(?m)^(A5[ ,])\d+", r"\g<1>1023", text)
    assert_refused(damaged, f"line {line_of(text, 'A5')}: the device value 1023")


@pytest.mark.parametrize("text", [TI3, CGATS, CXF], ids=["ti3", "cgats", "cxf"])
def test_a_file_cut_off_anywhere_is_refused_with_a_line(text):
    for end in range(0, len(text) - 2, len(text) // 150):
        assert_refused(text[:end], r"^chart: line \d+: ")


def test_a_csv_cut_off_within_a_row_is_refused():
    text = "R,G,B,L,a,b\n" + "".join(f"{n},{n},{n},{n:.2f},0.25,0.25\n" for n in range(101))
    for end in (-2, -6, -14):
        assert_refused(text[:end], "^chart: line 102: ")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n\n", "line 1: the file is empty"),
        ("Dear Anna,\nhere is the chart.\n", "no table of patches"),
        ("R,G,B,X,Y,Z\n", "line 1: the table has no patches"),
        (re.sub(r"A7 .*\n", "", TI3), "26 rows, but NUMBER_OF_SETS says 27"),
        (TI3.replace("A7 ", "A7 1 "), "8 values for 7 fields"),
        (CSV.replace(".", ","), "line 2: .*decimal comma"),
        (small.DISPLAY_TI3.replace("0.5 0.5", "0.5 50"), "calibration curves"),
        (small.DISPLAY_TI3.split("END_DATA\n")[1] + "END_DATA\n", "not a measured chart"),
        (CXF.replace("<cc:L>", "<cc:L>x", 1), "line 5: ColorCIELab has 'x"),
        (CXF.replace(small.LABS[3], ""), "line 8: the patch lacks the reading"),
        ("<svg></svg>", "not CxF"),
        (CXF.replace("cc:Creator", "cc:1"), "line 3: the XML is damaged"),
        ("R,G,B,X,Y\n1,1,1,5,5\n", "line 1: a column is missing: 'X Y'"),
        ("LUT_3D_SIZE 2\n0 0 0\n", "is a LUT"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old .xls"),
        (small.profile(targ=small.text_tag(TI3[:900])), r"tag targ, line \d+: .*cut off"),
        (small.profile(CxF=b"ZXML" + bytes(8) + zlib.compress(b"x" * 99)[:-6]), "tag CxF: .*cut"),
    ],
    ids=range(17),
)
def test_the_cause_is_named(content, message):
    assert_refused(content, message)


def test_a_workbook_names_the_sheet_and_row():
    assert_refused(small.xlsx(Data=CSV.replace("A5,255", "A5,x")), "sheet Data, row 6: R is 'x'")
    assert_refused(small.xlsx(Data=CSV)[:-200], "damaged or cut off")


def test_xml_entities_are_never_expanded(tmp_path):
    (tmp_path / "value").write_text("50")
    (tmp_path / "own.dtd").write_text('<!ENTITY e "50">')
    body = CXF.partition("\n")[2].replace("<cc:R>255", "<cc:R>&e;", 1)
    for declaration in ('"50"', f'SYSTEM "{(tmp_path / "value").as_uri()}"'):
        doctype = f"<!DOCTYPE x [<!ENTITY e {declaration}>]>"
        assert_refused(doctype + body, "XML entities")
        assert_refused((doctype + body).encode("utf-16"), "XML entities")
        assert_refused(with_sheet(doctype.encode().__add__), "XML entities")
    assert_refused(f'<!DOCTYPE x SYSTEM "{(tmp_path / "own.dtd").as_uri()}">{body}', "line 3")


SPECTRAL = small.csv(
    "R,G,B," + ",".join(map(str, small.BANDS[::2])), small.CODES, small.print_spectra()[:, ::2]
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(
    ("content", "wrap", "count"),
    [
        (small.DISPLAY_TI3, bytes, 600),
        (CGATS, bytes, 400),
        (CSV, bytes, 250),
        (small.csv("", small.CODES, 200 * small.DISPLAY_XYZ), bytes, 150),
        (SPECTRAL, bytes, 100),
        (CXF, bytes, 500),
        (small.profile(targ=small.text_tag(TI3)), bytes, 300),
        (small.profile(CxF=b"ZXML" + bytes(8) + zlib.compress(CXF.encode())), bytes, 100),
        (None, bytes, 100),
        (None, "sheet", 60),
    ],
    ids=["ti3", "cgats", "csv", "bare", "spectral", "cxf", "targ", "zxml", "xlsx", "sheet"],
)
@some_then_all
def test_mutations_end_in_a_chart_or_our_error(content, wrap, count, share):
    count = round(share * count)
    data = content.encode() if isinstance(content, str) else content or small.xlsx(Data=CSV)
    if wrap == "sheet":
        copies = (with_sheet(lambda xml, n=n: next(mutations(xml, 1, n))) for n in range(count))
    else:
        copies = mutations(data, count)
    refused = 0
    for copy in copies:
        try:
            chart = read(copy)
        except InputError:
            refused += 1
        else:
            assert np.isfinite(chart.xyz).all() and (abs(chart.device - 0.5) <= 0.5).all()
    assert refused


def zipped_zeros():
    packer = zlib.compressobj(1)
    blocks = [packer.compress(bytes(1 << 20)) for _ in range((MAX_UNZIPPED_BYTES >> 20) + 1)]
    return small.profile(CxF=b"ZXML" + bytes(8) + b"".join(blocks) + packer.flush())


def zipped_sheet():
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open(SHEET, "w") as sheet,
    ):
        for _ in range((MAX_UNZIPPED_BYTES >> 20) + 1):
            sheet.write(bytes(1 << 20))
    return stream.getvalue()


OVERSIZED = {
    "size limit": lambda: None,
    "more patches": lambda: "R,G,B,X,Y,Z\n" + "1,2,3,4,5,6\n" * (MAX_PATCHES + 1),
    "line .*more patches": lambda: TI3.replace("A1 ", "1 2 3 4 5 6 7\n" * MAX_PATCHES + "A1 "),
    "more lines": lambda: "a\n" * 5_000_000,
    "more characters": lambda: "1," * 5_000_000,
    "more columns": lambda: TI3.replace("XYZ_Z", "XYZ_Z" + " x" * 5000),
    "more tables": lambda: TI3 + "BEGIN_DATA\nEND_DATA\n" * 100_000,
    "more keywords": lambda: "".join(f"K{n} 1\n" for n in range(500_000)) + TI3,
    "more XML depth": lambda: "<CxF>" + "<a>" * 100_000,
    "more XML elements than": lambda: "<CxF>" + "<a/>" * 6_000_000,
    "more XML elements beside": lambda: "<CxF>" + "<a/>" * 1_000_000,
    "tag CxF: unzips to more": zipped_zeros,
    "unzips to more": zipped_sheet,
    "more rows": lambda: with_sheet(lambda xml: xml.replace(b'r="28"', b'r="99999999999"')),
}
QUICK_LIMITS = ("size limit", "more columns", "more XML depth")
CAPPED = """
import resource, sys
from iccgen.charts.read import InputError, read_chart
with open("/proc/self/statm") as sizes:
    used = int(sizes.read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200 * 2**20,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
try:
    read_chart(sys.argv[1])
except InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize(
    "message", [name if name in QUICK_LIMITS else slow(name)[0] for name in OVERSIZED]
)
def test_limits_hold_under_a_memory_and_time_cap(message, tmp_path):
    content = OVERSIZED[message]()
    with (tmp_path / "big").open("wb") as stream:
        if content is None:
            stream.truncate(MAX_FILE_BYTES + 1)
        else:
            stream.write(content.encode() if isinstance(content, str) else content)
    output = subprocess.check_output([sys.executable, "-c", CAPPED, tmp_path / "big"], text=True)
    assert re.search(message, output)
