import numpy as np
import pytest

from iccgen.base.sampling import spread
from iccgen.pipeline.describe import describe_pipeline
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.simplify import simplified
from iccgen.pipeline.stages import (
    CLAMP,
    IDENTITY,
    Curves,
    Grid,
    LabToXyz,
    Matrix,
    ParametricCurve,
    SampledCurve,
    XyzToLab,
    scaling,
)

RANDOM = np.random.default_rng(0)
MIX, OTHER_MIX = (Matrix(RANDOM.normal(size=(3, 3)), RANDOM.normal(size=3)) for _ in range(2))
GRID = Grid(RANDOM.random((2, 3, 4, 3)))
BENT, CLAMPS = (Curves((curve,) * 3) for curve in (SampledCurve(np.array([0, 0.2, 1])), CLAMP))


@pytest.mark.parametrize(
    ("stages", "left"),
    [
        ((MIX, OTHER_MIX), "matrix"),
        ((MIX, XyzToLab(), LabToXyz(), Curves((IDENTITY,) * 3), OTHER_MIX), "matrix"),
        ((GRID, MIX), "grid 2x3x4"),
        ((CLAMPS, GRID, CLAMPS), "grid 2x3x4"),
        ((GRID, MIX, CLAMPS), "grid 2x3x4 > curves (2 entries)"),
        ((BENT, scaling(np.array([2, 3, 4]), np.array([1, 0, -1]))), "curves (3 entries)"),
        ((BENT, MIX), "curves (3 entries) > matrix"),
    ],
)
def test_fewer_stages_give_the_same_values(stages, left):
    values, fewer = 1.4 * spread(200, 3) - 0.2, simplified(Pipeline(stages))
    assert describe_pipeline(fewer) == left
    assert fewer(values) == pytest.approx(Pipeline(stages)(values))


def test_a_formula_is_not_called_a_gamma():
    curves = Curves((ParametricCurve(2.2), ParametricCurve(2.4, 0.9, 0.1), IDENTITY))
    found = describe_pipeline(Pipeline((curves,)))
    assert found == "curves (gamma 2.2, formula with exponent 2.4, identity)"
