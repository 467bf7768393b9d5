import numpy as np
import PyOpenColorIO as ocio
import pytest
from hypothesis import given
from hypothesis import strategies as st

from iccgen.base.errors import InputError
from iccgen.base.sampling import spread_to_edges, unit_lattice
from iccgen.luts.formats.files import LUT_FORMATS, format_warnings, lut_bytes, parse_lut
from iccgen.luts.formats.numbers import format_rows
from iccgen.luts.formats.recognise import is_lut
from iccgen.luts.lut import LutFile
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curves, Grid, SampledCurve
from tests import engines
from tests.mutation import mutations, some_then_all
from tests.outside import shared

COLOURS = spread_to_edges(2000, 3)
SHAPER = Curves(tuple(SampledCurve(np.linspace(0, 1, 64) ** power) for power in (0.5, 0.7, 1.2)))
HALVE_RED = LutFile(Pipeline((Grid(unit_lattice(2, 3) * [0.5, 1, 1]),)), "Half", ("made here",))
CUBE = """\
# made here
TITLE "Half"
LUT_3D_SIZE 2
0.000000 0.000000 0.000000
0.500000 0.000000 0.000000
0.000000 1.000000 0.000000
0.500000 1.000000 0.000000
0.000000 0.000000 1.000000
0.500000 0.000000 1.000000
0.000000 1.000000 1.000000
0.500000 1.000000 1.000000
"""
THREEDL = """\
# title: Half
# made here
# Output depth: 12 bits
0 0 0
0 0 4095
0 4095 0
0 4095 4095
2048 0 0
2048 0 4095
2048 4095 0
2048 4095 4095
"""
CLF = """\
<?xml version="1.0" encoding="UTF-8"?>
<ProcessList compCLFversion="3" id="a" name="Half">
  <Description>made here</Description>
  <LUT3D inBitDepth="32f" outBitDepth="10i" interpolation="tetrahedral"><Array dim="2 2 2 3">
    0 0 0  0 0 1023  0 1023 0  0 1023 1023 <!-- red follows -->
    511.5 0 0  511.5 0 1023  511.5 1023 0  511.5 1023 1023
  </Array></LUT3D>
</ProcessList>
"""


def twisted(size, *before, **text):
    nodes = unit_lattice(size, 3)
    values = 0.7 * nodes**1.5 + 0.3 * np.roll(nodes, 1, axis=-1) * nodes[..., ::-1]
    return LutFile(Pipeline((*before, Grid(values))), **text)


def read(text):
    return parse_lut(text if isinstance(text, bytes) else text.encode(), "a.lut")


def through_ocio(path, colours=COLOURS, interpolation=ocio.INTERP_TETRAHEDRAL):
    return engines.through_ocio(path, colours, interpolation)


def through_ffmpeg(path):
    return engines.through_ffmpeg(path, COLOURS)


def saved(folder, lut, kind):
    path = folder / f"a.{kind}"
    path.write_bytes(lut_bytes(lut, kind))
    return path


@pytest.mark.parametrize(("kind", "text"), [("cube", CUBE), ("3dl", THREEDL)])
def test_writers_against_literal_text(kind, text):
    assert lut_bytes(HALVE_RED, kind).decode() == text


@pytest.mark.parametrize("text", [CUBE, THREEDL, CLF])
def test_readers_against_literal_text(text):
    lut = read(text)
    assert (lut.title, lut.comments) == ("Half", ("made here",))
    assert lut.pipeline([0.8, 0.3, 0.1]) == pytest.approx([0.4, 0.3, 0.1], abs=1e-4)


@given(st.lists(st.integers(-(10**14), 10**14), min_size=3, max_size=3))
def test_numbers_are_written_as_python_writes_them(millionths):
    row = np.array(millionths) / 1e6
    assert format_rows(row[None]).decode() == "{:.6f} {:.6f} {:.6f}\n".format(*row)


@pytest.mark.parametrize(
    ("kind", "size", "before"),
    [(kind, size, ()) for kind in LUT_FORMATS for size in (2, 3, 10, 17, 33)]
    + [("cube", 65, ()), ("cube", 9, (SHAPER,)), ("clf", 9, (SHAPER,))],
)
def test_opencolorio_gives_our_values(tmp_path, kind, size, before):
    lut = twisted(size, *before, title="A title", comments=("a comment",))
    path = saved(tmp_path, lut, kind)
    ours = read(path.read_bytes()).pipeline(COLOURS)
    assert abs(through_ocio(path) - ours).max() < 1e-5
    assert abs(lut.pipeline(COLOURS) - ours).max() < (0.51 / 4095 if kind == "3dl" else 1e-6)


@pytest.mark.parametrize(("kind", "size"), [("cube", 17), ("cube", 33), ("3dl", 17)])
def test_ffmpeg_gives_our_values(tmp_path, kind, size):
    lut = twisted(size, title="é" * 900, comments=("x" * 900, "a\nLUT_3D_SIZE 2"))
    assert not format_warnings(lut, kind)
    error = abs(through_ffmpeg(saved(tmp_path, lut, kind)) - lut.pipeline(COLOURS)).max()
    assert error < (1e-5 if kind == "cube" else 1.5 / 4096)


def test_files_that_programs_misread_draw_a_warning(tmp_path):
    large = twisted(33)
    assert abs(through_ffmpeg(saved(tmp_path, large, "3dl")) - large.pipeline(COLOURS)).max() > 0.1
    assert "ffmpeg" in format_warnings(large, "3dl")[0]
    dark = LutFile(Pipeline((Grid(unit_lattice(17, 3) * 0.4),)))
    path = saved(tmp_path, dark, "3dl")
    assert through_ocio(path).max() > 1
    assert read(path.read_bytes()).pipeline(COLOURS).max() == pytest.approx(0.4)
    assert "OpenColorIO" in format_warnings(dark, "3dl")[0]
    assert "ffmpeg" in format_warnings(twisted(5, SHAPER), "cube")[0]


@pytest.mark.parametrize("level", [0.13, 0.3, 0.499, 0.501])
def test_a_dark_3dl_takes_a_depth_that_opencolorio_infers(tmp_path, level):
    dark = LutFile(Pipeline((Grid(unit_lattice(9, 3) * level),)))
    path = saved(tmp_path, dark, "3dl")
    assert abs(through_ocio(path) - read(path.read_bytes()).pipeline(COLOURS)).max() < 1e-5
    assert abs(through_ocio(path) - level * COLOURS).max() < 0.51 / 4095
    assert "OpenColorIO" not in " ".join(format_warnings(dark, "3dl"))


@pytest.mark.parametrize("kind", LUT_FORMATS)
def test_comments_survive_and_stay_text(kind):
    plain = ('recipe {"a": "<b> & -- #"}', "  indented", "", "LUT_3D_SIZE 9", "1 2 3")
    lut = read(lut_bytes(twisted(4, title='"\n0 0 0', comments=(*plain, "é\n1 1 1\0")), kind))
    assert lut.comments == (*plain, "e 1 1 1")
    assert lut.title.endswith(" 0 0 0")


@pytest.mark.slow
def test_every_real_cube_agrees_with_opencolorio(tmp_path):
    colours = COLOURS * 3.5 - 0.3
    for path in sorted(shared("data/cubes").iterdir()):
        data = path.read_bytes()
        # OpenColorIO refuses a title beside a shaper.
        lines = [line for line in data.splitlines() if not line.startswith(b"TITLE")]
        (tmp_path / path.name).write_bytes(b"\n".join(lines))
        for rows in (COLOURS, colours):
            expected = through_ocio(tmp_path / path.name, rows)
            assert read(data).pipeline(rows) == pytest.approx(expected, abs=1e-5, rel=1e-5), path


def with_rows(change):
    header, size, rows = CUBE.partition("SIZE 2\n")
    return header + size + change(rows)


RESAVED = {
    "CRLF": CUBE.replace("\n", "\r\n"),
    "CR": CUBE.replace("\n", "\r"),
    "byte-order mark": CUBE[CUBE.index("LUT") :].encode("utf-8-sig"),
    "UTF-16": CUBE.encode("utf-16"),
    "UTF-16 without a mark": CUBE.encode("utf-16-be"),
    "code page": CUBE.replace("Half", "Hälfte").encode("cp1252"),
    "lower case": CUBE.lower(),
    "bare title": CUBE.replace('"Half"', "Half of red"),
    "empty title": CUBE.replace(' "Half"', ""),
    "tabs and indents": CUBE.replace(" ", "\t").replace("\n", " \n  "),
    "no-break spaces": CUBE.replace(" ", "\xa0"),
    "blank lines": "\n" + CUBE.replace("\n", "\n\n"),
    "no last line end": CUBE.strip(),
    "comments everywhere": CUBE.replace("0\n", "0 # a, b.\n# c\n").replace("2\n", "2 # size\n"),
    "decimal commas": with_rows(lambda rows: "DOMAIN_MAX 1,0 1,0 1,0\n" + rows.replace(".", ",")),
    "commas between": with_rows(lambda rows: rows.replace(" ", ", ")),
    "spreadsheet": CUBE.replace(" ", ",").replace("SIZE,2", "SIZE,2,"),
    "semicolons": with_rows(lambda rows: rows.replace(" ", ";").replace(".", ",")),
    "short numbers": CUBE.replace("0.500000", "+5E-1").replace("1.000000", "1"),
    "vendor keyword": "CREATOR someone\n" + CUBE,
    "video flag": "LUT_IN_VIDEO_RANGE\n" + CUBE,
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_cube_reads_the_same(form):
    assert np.array_equal(read(RESAVED[form]).pipeline(COLOURS), read(CUBE).pipeline(COLOURS))


def test_negative_values_load():
    assert read(CUBE.replace("0.500000", "-0.25")).pipeline([1, 0, 0])[0] == -0.25


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CUBE.replace("0.500000 1.000000 0.000000\n", ""), "line 10: .* 8 rows, but there are 7"),
        (CUBE + "1 1 1\n1 1 1\n", "line 12: .* 8 rows, but there are 10"),
        (CUBE[:-10], "line 11: expected three"),
        (CUBE.replace("0.500000", "nan", 1), "line 5: expected three finite"),
        (CUBE.replace("0.000000", "inf", 1), "line 4: expected three finite"),
        (CUBE.replace("SIZE 2", "SIZE 100000"), "line 3: .* 2 to 129"),
        (CUBE.replace("SIZE 2", "SIZE 1"), "line 3: .* 2 to 129"),
        (CUBE.replace("SIZE 2", "SIZE 2.5"), "line 3: .* whole"),
        ("LUT_3D_SIZE 3\n" + CUBE, "line 4: .* twice"),
        ("DOMAIN_MIN 0 1 0\n" + CUBE, "line 1: .* low to high"),
        ("DOMAIN_MAX 2 2 2\nLUT_3D_INPUT_RANGE 0 1\n" + CUBE, "line 1: .* contradicts"),
        ("LUT_2D_SIZE 4\n" + CUBE, "line 1: unknown keyword"),
        (CUBE.replace("LUT_3D_SIZE 2\n", ""), "needs a LUT_3D_SIZE"),
        (THREEDL + "1 1 1\n", "line 12: its 9 rows"),
        (CLF.replace("511.5 0 0", ""), "line 4: LUT3D needs 24 numbers"),
        (CLF.replace("2 2 2 3", "999 999 999 3"), "2 to 129"),
        (CLF.replace("LUT3D", "Reference"), "line 4: Reference nodes are not supported"),
        (CLF[:-20], "broken XML"),
        (CLF.replace("<Proc", '<!DOCTYPE a [<!ENTITY b "c">]><Proc'), "DOCTYPE"),
        (CLF.replace("made here", "<a>" * 99 + "</a>" * 99), "deep"),
    ],
)
def test_a_broken_lut_is_refused_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_lustre_3dl_with_uneven_positions_agrees_with_opencolorio(tmp_path):
    rows = format_rows(twisted(5).pipeline.stages[0].values.reshape(-1, 3) * 1023, 0).decode()
    path = tmp_path / "a.3dl"
    path.write_text(f"3DMESH\nMesh 2 10\n0 100 400 800 1023\n{rows}\nLUT8\ngamma 1.0\n")
    assert abs(read(path.read_bytes()).pipeline(COLOURS) - through_ocio(path)).max() < 1e-5


def test_clf_matrix_range_and_1d_nodes_agree_with_opencolorio(tmp_path):
    def limits(**values):
        return "".join(f"<{name}Value>{value}</{name}Value>" for name, value in values.items())

    floats = 'inBitDepth="32f" outBitDepth="32f"'
    nodes = f"""
    <Matrix inBitDepth="10i" outBitDepth="12i">
      <Array dim="3 4">4 0.5 0 -300  0 3 1 50  -1 0 5 0</Array></Matrix>
    <Range inBitDepth="12i" outBitDepth="8i">
      {limits(minIn=100, maxIn=4000, minOut=16, maxOut=235)}</Range>
    <LUT1D inBitDepth="8i" outBitDepth="32f"><Array dim="3 1">0 0.3 1</Array></LUT1D>
    <Range {floats}>{limits(minIn=0.2, minOut=0.2)}</Range>
    <Range {floats}>{limits(maxIn=0.7, maxOut=0.7)}</Range>
    """
    path = tmp_path / "a.clf"
    path.write_text(CLF.replace("<LUT3D", nodes + "<LUT3D"))
    assert abs(read(path.read_bytes()).pipeline(COLOURS) - through_ocio(path)).max() < 1e-5


def test_charts_and_profiles_are_not_taken_for_luts():
    files = [*shared("data/charts").glob("*/*"), *shared("data/profiles").iterdir()]
    assert not [path for path in files if is_lut(path.read_bytes())]


@pytest.mark.parametrize(
    "data",
    [
        lut_bytes(twisted(2, Curves((SampledCurve(np.array([0, 0.7, 1])),) * 3)), "cube"),
        b"DOMAIN_MIN 0 0 0\nDOMAIN_MAX 1 2 3\n" + CUBE.encode(),
        lut_bytes(twisted(4), "3dl"),
        CLF.encode(),
    ],
    ids=["shaper", "domain", "3dl", "clf"],
)
@pytest.mark.filterwarnings("error")
@some_then_all
def test_mutated_luts_end_in_our_error_or_a_finite_result(data, share):
    refused = 0
    for mutant in mutations(data, round(1000 * share)):
        try:
            assert np.isfinite(read(mutant).pipeline(COLOURS[:8])).all()
        except InputError:
            refused += 1
    assert 0 < refused < 1000 * share
