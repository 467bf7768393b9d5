"""An inverse takes the LUT's outputs to its inputs, over the range that each has."""

import numpy as np
import pytest

import iccgen
from iccgen.base.sampling import spread
from iccgen.luts.prelut import inverse_levels
from tests.engines import through_ocio

CORNERS = [(red, green, blue) for blue in (0, 1) for green in (0, 1) for red in (0, 1)]


@pytest.mark.parametrize("dimensions", [1, 3])
@pytest.mark.parametrize(
    ("inputs", "outputs"), [((0, 1), (0, 1)), ((-1, 3), (0, 1)), ((0, 1), (-0.5, 4))]
)
def test_the_inverse_of_a_straight_lut_swaps_its_ranges(tmp_path, dimensions, inputs, outputs):
    rows = np.interp(CORNERS if dimensions == 3 else CORNERS[::7], (0, 1), outputs)
    lines = [
        f"LUT_{dimensions}D_SIZE 2",
        *(f"DOMAIN_{end} {x} {x} {x}" for end, x in zip(("MIN", "MAX"), inputs, strict=True)),
        *(" ".join(map(str, row)) for row in rows),
    ]
    lut, size = "\n".join(lines).encode(), 5 if dimensions == 3 else None
    result = iccgen.make_lut(lut, tmp_path / "a.cube", invert=True, grid=size)
    assert (result.true_share, result.recovered_share, result.is_exact) == (1, 1, True)

    written = [line.split() for line in result.data.decode().splitlines()]
    stated = [float(x) for row in written if row and row[0].startswith("DOMAIN") for x in row[1:2]]
    assert tuple(stated or (0, 1)) == outputs
    given, wanted = (np.interp(spread(50, 3), (0, 1), ends) for ends in (outputs, inputs))
    assert through_ocio(result.path, given) == pytest.approx(wanted, abs=1e-4)
    assert iccgen.lookup(lut, given, inverse=True) == pytest.approx(wanted, abs=1e-4)


def test_a_level_end_inverts_to_its_inner_edge_and_a_level_middle_to_its_centre():
    samples = np.array([0, 0, 0.2, 0.5, 0.5, 0.5, 0.8, 1, 1])
    assert inverse_levels(samples, np.array([0, 0.5, 1])).tolist() == [1 / 8, 4 / 8, 7 / 8]
    assert inverse_levels(samples[::-1], np.array([0, 0.2])).tolist() == [7 / 8, 6 / 8]


def test_the_shares_of_a_lut_that_clips_and_never_reaches_white():
    lut = b"LUT_1D_SIZE 3\n0 0 0\n0.8 0.8 0.8\n0.8 0.8 0.8\n"
    found = iccgen.make_lut(lut, None, format="cube", invert=True).to_json()
    assert found["true_share"] == pytest.approx(0.8**3, abs=0.01)
    assert found["recovered_share"] == pytest.approx(0.5**3, abs=0.01)
