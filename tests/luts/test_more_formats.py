""".csp, .spi1d, .spi3d, Hald tables and CLF's formulas."""

import subprocess

import imagecodecs
import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.base.sampling import spread_to_edges, unit_lattice
from iccgen.jobs.lut import make_lut
from iccgen.luts.formats.files import lut_bytes, parse_lut
from iccgen.luts.formats.numbers import format_rows
from tests.engines import assert_close, through_ocio
from tests.luts.test_lut_files import twisted
from tests.mutation import mutations
from tests.outside import program, shared

COLOURS = spread_to_edges(2000, 3)
WIDE = 3.5 * COLOURS - 0.3
ROWS = format_rows(twisted(3).pipeline.stages[0].values.reshape(-1, 3)).decode()
SPLINES = "5\n-0.1 0.2 0.5 1.5 3\n0 0.3 0.5 0.85 1\n2\n0 2\n0 1\n3\n0 0.4 1\n0.1 0.6 0.9\n"
TEXTS = {
    "3d.csp": f"CSPLUTV100\n3D\n\nBEGIN METADATA\nmine\nEND METADATA\n\n{SPLINES}\n3 3 3\n{ROWS}",
    "1d.csp": "CSPLUTV100\n1D\n" + "2\n-1 2\n0 1\n" * 3 + f"27\n{ROWS}",
    "one.spi1d": "Version 1\nFrom -0.25 2.0\nLength 3\nComponents 1\n{\n 0.0\n 0.7\n 1.5\n}\n",
    "two.spi1d": "Version 1\nFrom 0.0 1.0\nLength 2\nComponents 2\n{\n0.0 0.1\n0.5 1.0\n}\n",
    "three.spi1d": f"Version 1\nFrom 0.0 1.0\nLength 27\nComponents 3\n{{\n{ROWS}}}\n",
    "a.spi3d": lut_bytes(twisted(3, title="Mine", comments=("1 2 3 4 5 6",)), "spi3d").decode(),
}
LOG = 'base="10" logSideSlope="0.25" logSideOffset="0.4" linSideSlope="5.5" linSideOffset="0.05"'
CDL = (
    "<SOPNode><Slope>1.1 0.9 1</Slope><Offset>0.02 0 -0.03</Offset><Power>1.2 1 0.8</Power>"
    "</SOPNode><SatNode><Saturation>1.3</Saturation></SatNode>"
)
FORMULAS = [
    *(("Log", style, "") for style in ("log10", "antiLog10", "log2", "antiLog2")),
    *(("Log", style, f"<LogParams {LOG}/>") for style in ("linToLog", "logToLin")),
    *(
        ("Log", style, f'<LogParams {LOG} linSideBreak="0.01"/>')
        for style in ("cameraLinToLog", "cameraLogToLin")
    ),
    *(
        ("Exponent", family + way, f'<ExponentParams exponent="2.4" {offset}/>')
        for family, offset in [(f"basic{more}", "") for more in ("", "Mirror", "PassThru")]
        + [(f"monCurve{more}", 'offset="0.055"') for more in ("", "Mirror")]
        for way in ("Fwd", "Rev")
    ),
    *(("ASC_CDL", style, CDL) for style in ("Fwd", "Rev", "FwdNoClamp", "RevNoClamp")),
]


def clf(node, attributes, content):
    return (
        f'<?xml version="1.0"?>\n<ProcessList compCLFversion="3" id="a">\n<{node} inBitDepth="32f" '
        f'outBitDepth="32f" {attributes}>{content}</{node}></ProcessList>\n'
    )


def assert_read_as_ocio_reads(path, colours=WIDE):
    ours = parse_lut(path.read_bytes(), path.name).pipeline(colours)
    assert_close(ours, through_ocio(path, colours))
    return ours


@pytest.mark.parametrize("name", TEXTS)
def test_opencolorio_reads_the_same(tmp_path, name):
    (tmp_path / name).write_text(TEXTS[name])
    assert_read_as_ocio_reads(tmp_path / name)


@pytest.mark.parametrize("name", ["identity.csp", "look.spi3d"])
def test_real_files(name):
    assert_read_as_ocio_reads(shared(f"cases/{name}"))


@pytest.mark.parametrize(("node", "style", "content"), FORMULAS, ids=[f[1] for f in FORMULAS])
def test_clf_formulas_are_read_and_written_again(tmp_path, node, style, content):
    (tmp_path / "a.clf").write_text(clf(node, f'style="{style}"', content))
    colours = COLOURS * 1.2 + (0.001 if node == "Log" else -0.1)
    assert make_lut(tmp_path / "a.clf", tmp_path / "b.clf").is_exact
    np.testing.assert_array_equal(
        *(assert_read_as_ocio_reads(tmp_path / f"{n}.clf", colours) for n in "ab")
    )


def test_a_half_domain_table(tmp_path):
    inputs = np.nan_to_num(np.arange(2**16, dtype=np.uint16).view(np.float16)).astype(float)
    array = f'<Array dim="65536 1">{format_rows(np.tanh(inputs)[:, None], 8).decode()}</Array>'
    (tmp_path / "a.clf").write_text(clf("LUT1D", 'halfDomain="true"', array))
    assert_read_as_ocio_reads(tmp_path / "a.clf")


RESAVED = {
    "CRLF and a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "tabs and indents": lambda text: text.replace(" ", "\t").replace("\n", " \n  ").encode(),
    "blank lines and comments": lambda text: ("\n# a\n" + text.replace("\n", "\n\n# b\n")).encode(),
    "decimal commas": lambda text: text.replace(".", ",").encode(),
    "lower case, no last line end": lambda text: text.lower().strip().encode(),
}


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_file_reads_the_same(name, form):
    plain, resaved = (
        parse_lut(d, name) for d in (TEXTS[name].encode(), RESAVED[form](TEXTS[name]))
    )
    np.testing.assert_array_equal(plain.pipeline(WIDE[:50]), resaved.pipeline(WIDE[:50]))


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("3d.csp", "3 3 3\n", "999 3 3\n", "line 18: .*2 to 129"),
        ("3d.csp", "0.2 0.5", "0.5 0.2", "line 9: .*must rise"),
        ("3d.csp", "5\n-0.1", "99999999\n-0.1", "line 8: .*size of a 1D table"),
        ("1d.csp", "27\n", "28\n", "28 rows, but there are 27"),
        ("one.spi1d", "Length 3", "Length 99999999", "line 3: .*size of a 1D table"),
        ("one.spi1d", "}", "", "cut off"),
        ("one.spi1d", "-0.25 2.0", "1 1", "line 2: From must"),
        ("a.spi3d", "3 3 3\n0", "500 3 3\n0", "line 3: .*2 to 129"),
        ("a.spi3d", "\n0 0 1 ", "\n0 0 0 ", "line 5: .*given twice"),
    ],
)
def test_a_broken_file_is_refused_with_its_line(name, old, new, message):
    with pytest.raises(InputError, match=message):
        parse_lut(TEXTS[name].replace(old, new).encode(), name)


SEEDS = {name: text.encode() for name, text in TEXTS.items()}
SEEDS |= {node: clf(node, f'style="{style}"', inner).encode() for node, style, inner in FORMULAS}
SEEDS["hald"] = lut_bytes(twisted(4), "png")


@pytest.mark.parametrize("name", SEEDS)
@pytest.mark.filterwarnings("error")
def test_mutated_files_end_in_our_error_or_a_finite_result(name, capfd):
    refused = 0
    for mutant in mutations(SEEDS[name], 150):
        try:
            assert np.isfinite(parse_lut(mutant, name).pipeline(COLOURS[:8])).all()
        except InputError:
            refused += 1
    assert refused and capfd.readouterr() == ("", "")


def test_hald_tables_agree_with_ffmpeg_both_ways(tmp_path):
    def ffmpeg(*arguments, given=None):
        command = [program("ffmpeg"), *map(str, arguments)]
        return subprocess.run(command, input=given, cwd=tmp_path, capture_output=True, check=True)

    graded = "haldclutsrc=4,format=rgb48le,colorchannelmixer=.8:.2:0:0:.1:.7"
    ffmpeg("-f", "lavfi", "-i", graded, "-frames:v", 1, "theirs.png")
    (tmp_path / "ours.png").write_bytes(lut_bytes(twisted(16, title="Mine"), "png"))
    codes, raw = np.rint(COLOURS * 65535).astype("<u2"), ["-f", "rawvideo", "-pix_fmt", "rgb48le"]
    for name in ("theirs.png", "ours.png"):
        inputs = [*raw, "-s", f"{len(codes)}x1", "-i", "-", "-i", name]
        done = ffmpeg(*inputs, "-filter_complex", "haldclut", *raw, "-", given=codes.tobytes())
        ours = parse_lut((tmp_path / name).read_bytes(), name).pipeline(codes / 65535)
        assert abs(np.frombuffer(done.stdout, "<u2").reshape(-1, 3) - 65535 * ours).max() < 1.01


def test_tiles_are_told_from_a_hald_table_and_a_picture_from_both():
    nodes = np.rint(255 * twisted(16).pipeline.stages[0].values).astype(np.uint8)
    tiles = nodes.reshape(16, 16, 4, 4, 3).transpose(2, 1, 3, 0, 4).reshape(64, 64, 3)
    lut = parse_lut(imagecodecs.png_encode(tiles), "a.png")
    assert "tiles" in lut.notes[0]
    np.testing.assert_allclose(lut.pipeline(unit_lattice(16, 3)), nodes / 255)
    picture = np.rint(255 * unit_lattice(64, 2)[..., [0, 1, 1]]).astype(np.uint8).copy()
    with pytest.raises(InputError, match="is an image"):
        parse_lut(imagecodecs.png_encode(picture), "a.png")
    huge = SEEDS["hald"][:16] + (17**3).to_bytes(4) * 2 + SEEDS["hald"][24:]
    with pytest.raises(InputError, match="16 at most"):
        parse_lut(huge, "a.png")
