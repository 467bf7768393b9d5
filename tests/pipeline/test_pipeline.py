import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from iccgen.base.errors import InputError
from iccgen.base.sampling import spread_to_edges
from iccgen.pipeline.curves import curve_values, inverse_curve, inverse_values
from iccgen.pipeline.packed import PackedEvaluator
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, Matrix, ParametricCurve, SampledCurve


def random_grid(*shape):
    return Grid(np.random.default_rng(0).random(shape))


@pytest.mark.parametrize("nodes", [(5,), (3, 4), (2, 5, 3), (3, 2, 4, 5), (2, 3, 2, 3, 2, 3)])
def test_linear_interpolation_agrees_with_scipy(nodes):
    grid, points = random_grid(*nodes, 2), spread_to_edges(500, len(nodes))
    expected = RegularGridInterpolator([np.linspace(0, 1, n) for n in nodes], grid.values)(points)
    assert Pipeline((grid,)).with_interpolation("linear")(points) == pytest.approx(expected)


def test_tetrahedral_interpolation_walks_the_axes_from_the_largest_share_down():
    grid = random_grid(2, 2, 2, 3)
    ties = np.random.default_rng(0).integers(0, 4, (200, 3)) / 3
    for point in np.vstack([spread_to_edges(200, 3), ties]):
        corner, expected = [0, 0, 0], grid.values[0, 0, 0].copy()
        for axis in np.argsort(-point):
            expected -= point[axis] * grid.values[tuple(corner)]
            corner[axis] = 1
            expected += point[axis] * grid.values[tuple(corner)]
        assert Pipeline((grid,))(point) == pytest.approx(expected)
        assert PackedEvaluator(Pipeline((grid,)))(point) == pytest.approx(expected, abs=1e-6)


def test_stages_run_in_order_and_leave_their_input_alone():
    curves = Curves((ParametricCurve(2.0), SampledCurve(np.array([0, 0.1, 1])), IDENTITY))
    mix = Matrix(np.array([[1.0, 1, 0], [0, 0, 2]]), np.array([0.0, 1]))
    values = np.array([[[0.5, 0.75, -3]]])
    result = Pipeline((curves,)).then(Pipeline((mix,)))(values)
    assert result == pytest.approx(np.array([[[0.8, -5]]]))
    assert values.tolist() == [[[0.5, 0.75, -3]]]


@pytest.mark.parametrize("wrap", [lambda pipeline: pipeline, PackedEvaluator])
def test_any_input_stays_inside_the_table(wrap):
    grid = random_grid(4, 4, 4, 3)
    evaluate = wrap(Pipeline((grid,)))
    result = evaluate(np.array([[np.nan, np.inf, -np.inf], [1e30, 7, 1]]))
    assert result == pytest.approx(grid.values[[0, 3], 3, [0, 3]], abs=1e-6)
    assert evaluate(np.empty((0, 3))).shape == (0, 3)
    with pytest.raises(InputError, match="expected 3"):
        evaluate(np.zeros((5, 4)))


@pytest.mark.parametrize(
    "stages",
    [
        (),
        (random_grid(2, 1, 2, 3),),
        (random_grid(2, 2, 2, 4), random_grid(2, 2, 2, 3)),
        (Curves((SampledCurve(np.zeros(1)),)),),
        (Matrix(np.eye(3), np.zeros(4)),),
    ],
)
def test_a_chain_that_would_be_read_out_of_bounds_cannot_be_made(stages):
    with pytest.raises(ValueError, match=r"needs|followed"):
        Pipeline(stages)


@pytest.mark.parametrize("shape", [(17, 17, 17, 3), (9, 9, 9, 4), (3, 4, 5, 3), (5, 5, 5, 1)])
def test_the_packed_path_equals_the_usual_one_on_any_thread_count(shape):
    pipeline = Pipeline((random_grid(*shape),))
    pixels = spread_to_edges(600_001, 3).astype(np.float32)
    expected, packed = pipeline(pixels, threads=1), PackedEvaluator(pipeline)
    assert np.array_equal(pipeline(pixels, threads=3), expected)
    result = packed(pixels, threads=1)
    assert abs(result - expected).max() < 1e-5
    in_place = pixels if shape[-1] == 3 else None
    assert np.array_equal(packed(pixels, threads=3, out=in_place), result)


@pytest.mark.parametrize(
    "curve",
    [
        ParametricCurve(2.2),
        ParametricCurve(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045),
        ParametricCurve(2.0, 0.9, 0.0, 0.081, 0.1, 0.05, 0.05),
        SampledCurve(np.linspace(0, 1, 256) ** 2.2),
        SampledCurve(np.linspace(1, 0, 99) ** 1.5),
    ],
)
def test_curves_invert(curve):
    x = np.linspace(0, 1, 1001)
    y = curve_values(curve, x)
    assert inverse_values(curve, y) == pytest.approx(x, abs=1e-6)
    assert curve_values(curve, curve_values(inverse_curve(curve), y)) == pytest.approx(y, abs=1e-4)
