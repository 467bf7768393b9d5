"""Readers and writers each against literal bytes, so that their faults cannot cancel."""

import numpy as np
import pytest

from iccgen.base.sampling import unit_lattice
from iccgen.color.lab import D50
from iccgen.icc.tags import curves, lists, numbers, text
from iccgen.icc.tags.lut import decode_lut, encode_lut
from iccgen.icc.tags.mhc2 import Mhc2, decode_mhc2, encode_mhc2
from iccgen.pipeline.curves import curve_values
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, Matrix, ParametricCurve, SampledCurve
from tests.icc.engine import identity


def tag(kind, hexadecimal):
    return kind.ljust(4).encode() + bytes(4) + bytes.fromhex(hexadecimal)


STRAIGHT = tag("curv", "00000000").hex()
UNIT_MATRIX = "00010000" + ("00000000" * 3 + "00010000") * 2


@pytest.mark.parametrize(
    ("encode", "version", "data"),
    [
        (text.encode_copyright, 2, tag("text", "4869 00")),
        (text.encode_description, 2, tag("desc", "00000003 486900" + "00" * 78)),
        (
            text.encode_description,
            4,
            tag("mluc", "00000001 0000000c 656e5553 00000004 0000001c 00480069"),
        ),
    ],
)
def test_text(encode, version, data):
    assert encode("Hi", version) == data
    assert text.decode_text(data) == "Hi"


@pytest.mark.parametrize("version", [2, 4])
def test_a_description_keeps_any_script(version):
    assert text.decode_text(text.encode_description("Größe 紙 🎨", version)) == "Größe 紙 🎨"


def test_english_is_preferred_and_a_short_desc_is_forgiven():
    records = "64654445 00000002 00000028 656e4742 00000002 0000002a"
    assert text.decode_text(tag("mluc", f"00000002 0000000c {records} 0044 0045")) == "E"
    assert text.decode_text(tag("desc", "00000003 48e900")) == "Hé"


def test_dictionary():
    data = tag("dict", "00000001 00000010 00000020 00000002 00000024 00000004 006b0000 00760077")
    assert text.encode_dictionary({"k": "vw"}) == data
    assert text.decode_dictionary(data) == {"k": "vw"}


def test_numbers():
    white = tag("XYZ", "0000f6d6 00010000 0000d32d")
    assert numbers.encode_xyz(D50) == white
    assert numbers.decode_xyz(white) == pytest.approx(D50, abs=1e-5)
    matrix = np.array([[0, -0.5, 0], [0, 0, 0], [0, 0, 2]])
    data = tag("sf32", "00000000 ffff8000" + "00000000" * 6 + "00020000")
    assert numbers.encode_matrix(matrix) == data
    assert np.array_equal(numbers.decode_matrix(data), matrix)
    assert numbers.decode_signature(tag("sig", "43525420")) == "CRT"


@pytest.mark.parametrize(
    ("curve", "version", "data"),
    [
        (IDENTITY, 4, tag("curv", "00000000")),
        (ParametricCurve(563 / 256), 2, tag("curv", "00000001 0233")),
        (ParametricCurve(2.5), 4, tag("para", "0000 0000 00028000")),
        (SampledCurve(np.array([0, 0.2, 1])), 4, tag("curv", "00000003 0000 3333 ffff")),
        (
            ParametricCurve(2, 0.75, 0.25, 0.5, 0.125),
            4,
            tag("para", "0003 0000 00020000 0000c000 00004000 00008000 00002000"),
        ),
        (
            ParametricCurve(2, 0.5, 0, 0, 0, 0.25, 0.125),
            4,
            tag("para", "0004 0000 00020000 00008000" + "00000000" * 3 + "00004000 00002000"),
        ),
    ],
)
def test_curves(curve, version, data):
    x = np.linspace(0, 1, 33)
    assert curves.encode_curve(curve, version) == data
    assert curve_values(curves.decode_curve(data), x) == pytest.approx(curve_values(curve, x))


def test_curve_types_one_and_two():
    x, common = np.array([0.25, 0.75]), "0000 00020000 00020000 ffff0000"
    assert curve_values(curves.decode_curve(tag("para", "0001" + common)), x).tolist() == [0, 0.25]
    lifted = curves.decode_curve(tag("para", f"0002 {common} 00004000"))
    assert curve_values(lifted, x).tolist() == [0.25, 0.5]


def test_vcgt():
    table = np.array([[0, 0, 0.2], [1, 0.8, 1]])
    data = tag("vcgt", "00000000 0003 0002 0002 0000ffff 0000cccc 3333ffff")
    assert curves.encode_vcgt(table) == data
    assert curves.decode_vcgt(data) == pytest.approx(table)
    formula = curves.decode_vcgt(tag("vcgt", "00000001" + "00020000 00000000 00008000" * 3))
    assert formula[51] == pytest.approx([0.02] * 3)


def test_lists():
    data = tag("clrt", "00000001 4b" + "00" * 31 + "ff00 8000 8100")
    assert lists.decode_colorant_names(data) == ["K"]
    name = tag("mluc", "00000001 0000000c 656e5553 00000004 0000001c 00410020").hex()
    data = tag("pseq", "00000001" + "00" * 20 + name * 2)
    assert lists.encode_sequence([("A", "A")], 4) == data
    assert lists.decode_sequence(data) == [("A", "A")]


def test_mft2_and_mft1():
    grid = Grid(np.array([[[0], [0.2]], [[0.4], [1]]]))
    curve = "0000ffff"
    data = tag("mft2", f"02010200 {UNIT_MATRIX} 0002 0002 {curve * 2} 0000 3333 6666 ffff {curve}")
    assert encode_lut(Pipeline((identity(2), grid, identity(1))), True, 2) == data
    ramp = bytes(range(256)).hex()
    for table in (data, tag("mft1", f"02010200 {UNIT_MATRIX} {ramp * 2} 003366ff {ramp}")):
        assert decode_lut(table)([[0, 1], [1, 0]]).ravel() == pytest.approx([0.2, 0.4])


def test_mab_and_mba():
    grid = Grid(np.array([[0, 0, 0], [0.2, 0.4, 1]]))
    matrix = Matrix(np.eye(3), np.array([0.5, 0, 0]))
    data = tag(
        "mAB",
        "01030000 00000020 00000044 00000074 00000098 000000b8"
        f"{STRAIGHT * 3} {UNIT_MATRIX} 00008000 00000000 00000000 {STRAIGHT * 3}"
        f"02{'00' * 15} 02000000 000000000000 33336666ffff {STRAIGHT}",
    )
    pipeline = Pipeline((identity(1), grid, identity(3), matrix, identity(3)))
    assert encode_lut(pipeline, True, 4) == data
    assert decode_lut(data)([0.5]) == pytest.approx([0.6, 0.2, 0.5])
    square = tag("para", "0000 0000 00020000").hex()
    data = tag(
        "mBA",
        "03030000 00000020 00000050 00000080 00000000 00000000"
        f"{square * 3} {UNIT_MATRIX} 00008000 00000000 00000000 {STRAIGHT * 3}",
    )
    pipeline = Pipeline((Curves((ParametricCurve(2.0),) * 3), matrix, identity(3)))
    assert encode_lut(pipeline, False, 4) == data
    assert decode_lut(data)([0.5, 0.5, 1]) == pytest.approx([0.75, 0.25, 1])


@pytest.mark.parametrize("version", [2, 4])
def test_a_grid_without_curves_is_not_written(version):
    with pytest.raises(ValueError, match="table"):
        encode_lut(Pipeline((Grid(unit_lattice(2, 3)),)), True, version)


def test_mhc2():
    """After Microsoft's table: entries, least and peak luminance, four offsets, matrix, curves."""
    header = "00000002 00004000 01f40000 00000024 00000054 00000064 00000074"
    matrix = ("00010000" + "00000000" * 4) * 2 + "00010000 00000000"
    ramps = [tag("sf32", f"00000000 {top}").hex() for top in ("00010000", "0000c000", "00008000")]
    data, table = tag("MHC2", header + matrix + "".join(ramps)), [[0, 0, 0], [1, 0.75, 0.5]]
    assert encode_mhc2(Mhc2(np.eye(3), np.array(table), (0.25, 500))) == data
    read = decode_mhc2(data)
    assert (read.luminances, read.curves.tolist()) == ((0.25, 500), table)
    assert read.matrix == pytest.approx(np.eye(3))
