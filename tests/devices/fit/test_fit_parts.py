"""The fit's mathematics against brute force, finite differences and scipy."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from iccgen.base.sampling import spread, unit_lattice
from iccgen.devices.fit import precision
from iccgen.devices.fit.additive import fit_additive
from iccgen.devices.fit.covariance import KernelInputs
from iccgen.devices.fit.hyperparameters import negative_log_likelihood
from iccgen.devices.fit.matern import add_covariance
from iccgen.devices.fit.neugebauer import fit_neugebauer
from iccgen.devices.fit.patches import merge_repeats, relative_lab
from iccgen.devices.fit.regression import Regression
from iccgen.devices.fit.table import CubicTable
from tests.imperfect_devices import IMPERFECT
from tools.simulate_charts import simulated_display, simulated_inkjet, simulated_press


def patches_of(chart):
    return merge_repeats(chart.device, relative_lab(chart, chart.white_xyz))


@pytest.fixture(scope="module")
def problem():
    random = np.random.default_rng(0)
    patches = patches_of(simulated_inkjet(70))
    inputs = KernelInputs(patches.device, patches.lab, has_driver=True)
    mean = inputs.prior(1.0)[0]
    residuals = random.normal(size=patches.lab.shape)
    return inputs, residuals, patches.repeats, mean + random.normal(0, 0.2, mean.shape)


@pytest.mark.parametrize("separable", [True, False])
def test_kernels_are_matern(separable):
    points = np.random.default_rng(1).uniform(0, 6, (5, 40))
    found = np.zeros((40, 40))
    add_covariance(points, points, separable, False, found)
    offsets = abs(points[:4, :, None] - points[:4, None, :])
    r = np.linalg.norm(offsets, axis=0)
    product = ((1 + offsets) * np.exp(-offsets)).prod(axis=0)
    shape = product if separable else (1 + r + r * r / 3) * np.exp(-r)
    np.testing.assert_allclose(found, shape * np.outer(points[4], points[4]), atol=1e-8)


def test_the_cost_is_the_gaussian_likelihood(problem):
    inputs, residuals, repeats, hyperparameters = problem
    lower = inputs.scaled(hyperparameters).gram(inputs.noise(hyperparameters) / repeats)
    density = multivariate_normal(cov=lower + np.tril(lower, -1).T).logpdf(residuals.T).sum()
    constant = 0.5 * residuals.size * np.log(2 * np.pi)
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


def test_low_rank_precision_with_every_centre_is_the_exact_one(problem):
    inputs, residuals, _, hyperparameters = problem
    scaled, noise = inputs.scaled(hyperparameters), np.full(len(inputs), 0.5)
    exact = precision.ExactPrecision(scaled, noise)
    rough = precision.LowRankPrecision(scaled, noise, np.arange(len(inputs)))
    np.testing.assert_allclose(rough.diagonal, exact.diagonal, rtol=5e-3)
    np.testing.assert_allclose(rough.times(residuals), exact.times(residuals), atol=0.01)
    difference = rough.centre_weights(residuals) - exact.centre_weights(residuals)
    assert abs(scaled.against(scaled) @ difference).max() < 0.01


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
    device = (chart.device * 32).round() / 32  # on the nodes, where the model can be read exactly
    patches = patches_of(replace(chart, device=device))
    fit = fit_neugebauer(patches.device, patches.lab)
    regression, kept = Regression(fit, patches), np.ones(len(patches.lab), dtype=bool)
    hyperparameters = regression.learn(kept)
    closed_form = regression.solve(hyperparameters, ~kept).held_out
    for patch in (0, 31, 60):
        rows = np.arange(len(kept)) != patch
        others = replace(
            patches,
            device=patches.device[rows],
            lab=patches.lab[rows],
            repeats=patches.repeats[rows],
        )
        nodes = Regression(fit, others).solve(hyperparameters, ~kept[rows]).nodes(33)
        predicted = nodes[tuple((patches.device[patch] * 32).astype(int))]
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


def test_table_clamps_what_is_outside_it():
    table = CubicTable(unit_lattice(5, 3))
    assert table(np.array([[-3, 7, np.nan]])).tolist() == [[0, 1, 0]]
