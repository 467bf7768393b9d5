"""The fit's mathematics against brute force, finite differences and scipy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from iccgen.base.sampling import lattice, spread, unit_lattice
from iccgen.color.lab import xyz_to_lab
from iccgen.devices.fit import precision
from iccgen.devices.fit.additive import fit_additive
from iccgen.devices.fit.covariance import Observations, noisy_matrix
from iccgen.devices.fit.hyperparameters import negative_log_likelihood
from iccgen.devices.fit.matern import add_covariance
from iccgen.devices.fit.matrices import inverse_cholesky, transposed_times_itself
from iccgen.devices.fit.misreadings import Limits, Trial, without_misreadings
from iccgen.devices.fit.neugebauer import fit_neugebauer
from iccgen.devices.fit.patches import merge_repeats, relative_lab
from iccgen.devices.fit.process import remaining_covariance, solve
from iccgen.devices.fit.regression import Regression
from iccgen.devices.fit.residual_covariance import ResidualCovariance
from iccgen.devices.fit.table import CubicTable, resampled
from iccgen.devices.update.drift import DriftCovariance
from tests.imperfect_devices import IMPERFECT
from tools.simulate_charts import inkjet_xyz, simulated_display, simulated_inkjet, simulated_press


def patches_of(chart):
    return merge_repeats(chart.device, relative_lab(chart, chart.white_xyz))


def residual_covariance(device):
    return ResidualCovariance(
        device, xyz_to_lab(inkjet_xyz(device)), mixes_channels=True, has_driver=True
    )


def drift_covariance(device):
    return DriftCovariance.of(lambda rgb: xyz_to_lab(inkjet_xyz(rgb)), device, np.ones(3))


def random_problem(covariance_at):
    random = np.random.default_rng(0)
    patches = patches_of(simulated_inkjet(70))
    covariance = covariance_at(patches.device)
    mean = covariance.prior(1.0).mean
    observations = Observations(covariance, random.normal(size=patches.lab.shape), patches.repeats)
    return observations, mean + random.normal(0, 0.2, mean.shape)


@pytest.fixture(scope="module", params=[residual_covariance, drift_covariance])
def problem(request):
    return random_problem(request.param)


@pytest.mark.parametrize("separable", [True, False])
def test_kernels_are_matern(separable):
    points = np.random.default_rng(1).uniform(0, 6, (5, 40))
    found = np.zeros((40, 40))
    add_covariance(points[None], points[None], np.array([separable]), False, found)
    offsets = abs(points[:4, :, None] - points[:4, None, :])
    r = np.linalg.norm(offsets, axis=0)
    product = ((1 + offsets) * np.exp(-offsets)).prod(axis=0)
    shape = product if separable else (1 + r + r * r / 3) * np.exp(-r)
    np.testing.assert_allclose(found, shape * np.outer(points[4], points[4]), atol=1e-8)


def test_the_cost_is_the_gaussian_likelihood(problem):
    observations, hyperparameters = problem
    noise = observations.noise(hyperparameters)
    lower = np.tril(noisy_matrix(observations.covariance, hyperparameters, noise))
    draws = observations.readings.reshape(len(lower), -1).T
    density = multivariate_normal(cov=lower + np.tril(lower, -1).T).logpdf(draws).sum()
    constant = 0.5 * draws.size * np.log(2 * np.pi)
    assert negative_log_likelihood(*problem)[0] == pytest.approx(-density - constant)


def test_gradient_of_the_likelihood_matches_finite_differences(problem):
    *data, hyperparameters = problem
    numeric = [
        (
            negative_log_likelihood(*data, hyperparameters + step)[0]
            - negative_log_likelihood(*data, hyperparameters - step)[0]
        )
        / 2e-5
        for step in 1e-5 * np.eye(len(hyperparameters))
    ]
    np.testing.assert_allclose(negative_log_likelihood(*problem)[1], numeric, rtol=1e-3, atol=1e-3)


def test_low_rank_precision_with_every_centre_is_the_exact_one():
    observations, hyperparameters = random_problem(residual_covariance)
    covariance, residuals = observations.covariance, observations.readings
    noise = np.full(len(residuals), 0.5)
    exact = precision.ExactPrecision(covariance, hyperparameters, noise)
    rough = precision.LowRankPrecision(covariance, hyperparameters, noise, np.arange(len(noise)))
    np.testing.assert_allclose(rough.blocks, exact.blocks, rtol=5e-3)
    np.testing.assert_allclose(rough.times(residuals), exact.times(residuals), atol=0.01)
    difference = rough.centre_weights(residuals) - exact.centre_weights(residuals)
    assert abs(covariance.weighted_sum(covariance, hyperparameters, difference)).max() < 0.01


@pytest.mark.parametrize("size", [1, 65, 401, 803])
def test_the_inverse_cholesky_factor_reads_the_lower_triangle_alone(size):
    root = np.random.default_rng(0).normal(size=(size, size))
    matrix = root @ root.T + np.eye(size)
    expected = np.linalg.inv(np.linalg.cholesky(matrix))
    factor = inverse_cholesky(np.tril(matrix))
    np.testing.assert_allclose(factor, expected, atol=1e-10)
    np.testing.assert_allclose(transposed_times_itself(factor), np.linalg.inv(matrix), atol=1e-10)


def test_misses_are_those_of_a_process_that_never_saw_the_patch(problem):
    observations, hyperparameters = problem
    rows = np.arange(len(observations))
    without = solve(observations[rows != 31], hyperparameters)
    miss = observations.readings[31] - without.at(observations.covariance[31:32])[0]
    seen, ignored = (solve(observations, hyperparameters, rows == row) for row in (-1, 31))
    np.testing.assert_allclose([seen.misses[31], ignored.misses[31]], [miss, miss], atol=1e-5)
    assert ignored.deviations[31] == pytest.approx(seen.deviations[31], rel=1e-3)


def test_the_remaining_covariance_is_that_of_the_misses():
    observations, hyperparameters = random_problem(residual_covariance)
    covariance, once = observations.covariance, np.ones(len(observations))
    posterior = solve(replace(observations, repeats=once), hyperparameters)
    left = remaining_covariance(covariance[:1], covariance[1:], hyperparameters)[0, 0]
    deviation = np.sqrt(left + covariance.noise(hyperparameters)[0])
    expected = np.linalg.norm(posterior.misses[0]) / deviation
    assert posterior.deviations[0] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("shape", [(5,), (2, 4, 3), (1, 3, 4, 2)])
def test_the_process_on_a_lattice_is_that_at_its_rows(shape):
    random = np.random.default_rng(0)
    rows = lattice(*map(random.random, shape)).reshape(-1, len(shape))
    points, centres = (
        ResidualCovariance(values, random.uniform(0, 60, (len(values), 3)), len(shape) == 3)
        for values in (rows, spread(40, len(shape)))
    )
    hyperparameters, weights = centres.prior(1.0).mean, random.normal(size=(40, 3))
    found = replace(points, lattice=shape).weighted_sum(centres, hyperparameters, weights)
    expected = points.between(centres, hyperparameters) @ weights
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize(("share", "expected"), [(0.5, [3, 7]), (0.1, [3])])
def test_the_worst_misreadings_go_and_a_wrong_suspect_is_taken_back(share, expected):
    readings = np.array([0, 0, 0, 90, 0, 0, 0, 30, 0, 0])

    def attempt(ignored):
        mean = readings[~ignored].mean()
        return Trial(mean, abs(readings - mean), abs(readings - mean))

    mean, ignored = without_misreadings(attempt, np.arange(10) == 0, Limits(10, 10, share))
    assert np.flatnonzero(ignored).tolist() == expected
    assert mean == np.delete(readings, expected).mean()


@pytest.mark.parametrize(
    ("chart", "form"),
    [
        (simulated_press(120), "Neugebauer"),
        (simulated_display(80), "matrix"),
        (IMPERFECT["clipping"].chart(200), "clipping"),
        (IMPERFECT["white-segment"].chart(200), "white"),
    ],
    ids=lambda item: item if isinstance(item, str) else "",
)
def test_physical_slopes_match_finite_differences(chart, form):
    patches = patches_of(chart)
    fit = fit_additive if chart.kind == "display" else fit_neugebauer
    model = fit(patches.device, patches.lab).model
    assert model.name.endswith(form)
    numeric = [
        replace(model, parameters=model.parameters + step)(patches.device)
        - replace(model, parameters=model.parameters - step)(patches.device)
        for step in 1e-7 * np.eye(len(model.parameters))
    ]
    slopes = model.with_jacobian(patches.device)[1]
    rows = (patches.device > 0).all(axis=1) | (form != "clipping")  # the clip has a corner at zero
    np.testing.assert_allclose(slopes[rows], np.stack(numeric, -1)[rows] / 2e-7, 1e-4, 1e-3)


def test_closed_form_leave_one_out_equals_really_leaving_out():
    chart = simulated_inkjet(90)
    patches = patches_of(chart)
    fit = fit_neugebauer(patches.device, patches.lab)
    regression, kept = Regression(fit, patches), np.ones(len(patches.lab), dtype=bool)
    hyperparameters = regression.learn(kept)
    closed_form = regression.solve(hyperparameters, ~kept).model.held_out
    for patch in (0, 31, 60):
        rows = np.arange(len(kept)) != patch
        others = replace(
            patches,
            device=patches.device[rows],
            lab=patches.lab[rows],
            repeats=patches.repeats[rows],
        )
        model = Regression(fit, others).solve(hyperparameters, ~kept[rows]).model
        predicted = model(patches.device[[patch]])[0]
        np.testing.assert_allclose(closed_form[patch], predicted, atol=0.01)


def test_repeats_are_averaged_unless_they_disagree():
    device = np.array([[1.0], [0.0], [1.0], [1.0]])
    lab = np.array([[100.2, 0, 0], [5, 0, 0], [99.8, 0, 0], [50, 0, 0]])
    patches = merge_repeats(device, lab)
    assert patches.lab[patches.of_reading, 0] == pytest.approx([100, 5, 100, 50])
    assert patches.repeats[patches.of_reading].tolist() == [2, 1, 2, 1]


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_table_reproduces_quadratics_in_any_row_order(channels):
    def quadratic(values):
        total = values @ np.arange(1.0, channels + 1)
        return np.stack([total + 0.1 * total**2, -total, (values + 1).prod(axis=-1)], axis=-1)

    table = CubicTable(quadratic(unit_lattice(6, channels)))
    rows = np.vstack([spread(200, channels), unit_lattice(4, channels).reshape(-1, channels)])
    np.testing.assert_allclose(table(rows), quadratic(rows), atol=1e-10)
    order = np.random.default_rng(0).permutation(len(rows))
    assert np.array_equal(table(rows[order]), table(rows)[order])


@pytest.mark.parametrize("channels", [1, 3, 4])
def test_resampled_nodes_are_what_the_table_gives(channels):
    nodes = np.random.default_rng(0).random((*[4] * channels, 3))
    expected = CubicTable(nodes)(unit_lattice(9, channels))
    np.testing.assert_allclose(resampled(nodes, 9), expected, atol=1e-12)


def test_table_clamps_what_is_outside_it():
    table = CubicTable(unit_lattice(5, 3))
    assert table(np.array([[-3, 7, np.nan]])).tolist() == [[0, 1, 0]]
