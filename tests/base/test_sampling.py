import numpy as np
import pytest

from iccgen.base.sampling import neighbour_mean, spread, spread_to_edges


@pytest.mark.parametrize("dimensions", [1, 3, 4])
def test_spread_points_fill_every_part_alike(dimensions):
    counts = np.histogramdd(spread(4000, dimensions), 2, [(0, 1)] * dimensions)[0]
    assert counts == pytest.approx(np.full(counts.shape, 4000 / 2**dimensions), rel=0.1)


def test_the_overhang_puts_as_many_points_on_each_face():
    points = spread_to_edges(4000, 3, overhang=0.5)
    for face in (0, 1):
        assert (points == face).mean(axis=0) == pytest.approx([0.25] * 3, abs=0.005)


def test_the_neighbour_mean_shares_a_point_with_its_six_neighbours():
    field = np.zeros((5, 5, 5))
    field[2, 2, 2] = 7
    steps_away = abs(np.indices(field.shape) - 2).sum(axis=0)
    assert np.array_equal(neighbour_mean(field), steps_away <= 1)
