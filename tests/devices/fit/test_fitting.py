"""Models of simulated devices, whose true colours are known, and of real charts."""

import json
from dataclasses import replace

import numpy as np
import pytest

from iccgen.base import jit
from iccgen.base.errors import InputError
from iccgen.base.sampling import spread, spread_to_edges
from iccgen.charts.chart import Chart
from iccgen.charts.read import read_chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.fit import precision
from iccgen.devices.fit.fitting import MODELS, fit_chart
from tests.outside import ROOT, shared
from tools import simulate_charts as simulate

GREYS = np.repeat(np.linspace(0, 1, 1024)[:, None], 3, axis=1)


def true_errors(fit, truth, device=None):
    device = spread(2000, fit.chart.channels) if device is None else device
    expected = xyz_to_lab(fit.chart.to_relative(truth(device), fit.white_xyz))
    return delta_e_2000(fit.forward(device), expected)


@pytest.mark.parametrize(
    ("chart", "truth", "most"),
    [
        (simulate.simulated_display(200), simulate.display_xyz, 0.08),
        (simulate.simulated_inkjet(300), simulate.inkjet_xyz, 0.16),
        (simulate.simulated_press(500), simulate.press_xyz, 0.13),
    ],
    ids=["display", "inkjet", "press"],
)
def test_the_model_is_nearer_the_device_than_the_readings_are(chart, truth, most):
    fit = fit_chart(chart)
    assert true_errors(fit, truth).mean() < most
    assert fit.forward(chart.device[chart.is_white][:1]).tolist() == [[100, 0, 0]]
    assert fit.fit_errors.mean() < fit.cross_validated_errors.mean()
    np.testing.assert_allclose(
        delta_e_2000(fit.predicted_lab, chart.lab), fit.fit_errors, atol=1e-6
    )
    assert (fit.outliers, fit.warnings) == ((), ())


def test_cross_validation_foretells_the_error_on_new_readings():
    fit = fit_chart(simulate.simulated_inkjet(400, noise=0.4))
    fresh = simulate.simulated_inkjet(1000, noise=0.4, seed=9)
    predicted = xyz_to_lab(lab_to_xyz(fit.forward(fresh.device[400:]), fit.white_xyz))
    actual = delta_e_2000(predicted, fresh.lab[400:]).mean()
    assert fit.cross_validated_errors.mean() == pytest.approx(actual, rel=0.2)


@pytest.mark.slow
def test_bench_charts_are_predicted_better_than_by_argyll():
    ratios = []
    for name, theirs in json.loads(shared("bench/argyll-scores.json").read_text()).items():
        fit = fit_chart(read_chart(shared(f"bench/{name}.train.ti3")))
        train, test = (read_bench(name, part) for part in ("train", "test"))
        predicted, expected = fit.forward(test[:, :-3]), test[:, -3:]
        if fit.chart.kind == "display":
            white = train[(train[:, :3] > 0.9999).all(axis=1), 3:].mean(axis=0)
            expected = fit.chart.to_relative(expected, white)
        else:
            predicted = xyz_to_lab(lab_to_xyz(predicted, fit.white_xyz))
        errors = delta_e_2000(predicted, xyz_to_lab(expected))
        ratios.append(errors.mean() / theirs["forward_mean"])
        assert ratios[-1] < 1 and np.percentile(errors, 95) < theirs["forward_p95"], name
        assert fit.outliers == (), name
    assert np.exp(np.log(ratios).mean()) < 0.6


def read_bench(name, part):
    lines = shared(f"bench/{name}.{part}.ti3").read_text().splitlines()
    return np.loadtxt(lines[lines.index("BEGIN_DATA") + 1 : lines.index("END_DATA")])[:, 1:] / 100


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "display/asus-k52-xrite-cxf.icm",
        "display/dell-up2516d-175.ti3",
        "display/lcd-gamut-tools-602.txt",
        "rgb-printer/canon-selphy-104.ti3",
    ],
)
@pytest.mark.parametrize("model", ["auto", "polynomial"])
def test_small_and_odd_real_charts_fit_with_greys_in_order(name, model):
    fit = fit_chart(read_chart(shared(f"data/charts/{name}")), model)
    assert (np.diff(fit.forward(GREYS)[:, 0]) > 0).all()
    assert fit.outliers == ()


@pytest.mark.parametrize(("channels", "terms"), [(3, 20), (4, 35)])
def test_the_polynomial_recovers_a_cubic_device(channels, terms):
    def cubic(inks):
        c, m, y, k = inks[:, 0], inks[:, 1], inks[:, 2], inks[:, -1]
        lightness = 100 - 20 * c - 18 * m - 5 * y - 15 * k + 8 * c * m * k - 6 * k**3
        return np.column_stack([lightness, 30 * m - 20 * c + 9 * c * y**2, 40 * y - 20 * c**2])

    device, space = simulate.patch_set(150, channels), "CMYK"[:channels]
    chart = Chart("cubic", space, "printer", device, lab_to_xyz(cubic(device)) * 0.9)
    fit, probes = fit_chart(chart, "polynomial"), spread(500, channels)
    assert fit.name == f"{terms}-term cubic polynomial"
    np.testing.assert_allclose(fit.forward(probes), cubic(probes), atol=0.05)
    assert fit.cross_validated_errors.max() < 1e-3


def test_the_matrix_model_is_three_curves_and_a_matrix():
    fit = fit_chart(simulate.simulated_display(200), "matrix")
    curves, matrix, rgb = fit.shaper_matrix.curves, fit.shaper_matrix.matrix, spread(300, 3)
    at = np.linspace(0, 1, curves.shape[1])
    linear = np.column_stack([np.interp(rgb[:, c], at, curves[c]) for c in range(3)])
    np.testing.assert_allclose(fit.forward(rgb), xyz_to_lab(linear @ matrix.T), atol=1e-9)
    np.testing.assert_allclose(matrix.sum(axis=1), D50)
    assert curves[:, -1] == pytest.approx(1) and (np.diff(curves) > 0).all()
    assert fit.forward(np.zeros((1, 3)))[0, 0] == pytest.approx(0.9, abs=0.2)
    assert true_errors(fit, simulate.display_xyz).mean() < 0.5  # the display has crosstalk


@pytest.mark.parametrize(("model", "message"), [("matrix", "displays only"), ("spline", "auto")])
def test_a_model_that_does_not_apply_is_refused(model, message):
    with pytest.raises(InputError, match=message):
        fit_chart(simulate.simulated_inkjet(100), model)


@pytest.mark.parametrize("model", MODELS)
def test_a_true_black_oled_gives_no_nan_and_no_negative_light(model):
    fit = fit_chart(simulate.simulated_display(200, black_level=0), model)
    greys = fit.forward(GREYS)
    assert greys[0] == pytest.approx([0, 0, 0], abs=0.1 if model == "matrix" else 1e-9)
    assert (np.diff(greys[:, 0]) > 0).all()
    assert lab_to_xyz(fit.forward(spread_to_edges(5000, 3))).min() > -1e-3


def test_no_display_channel_turns_back_near_zero():
    fit = fit_chart(simulate.simulated_display(300, noise=0.3))
    for others in (0.0, 0.5, 1.0):
        for channel in range(3):
            ramp = np.full((65, 3), others)
            ramp[:, channel] = np.linspace(0, 0.25, 65)
            lab = fit.forward(ramp)
            assert (np.diff(lab, axis=0) @ (lab[-1] - lab[0]) > 0).all()


@pytest.mark.parametrize("chart", [simulate.simulated_display(200), simulate.simulated_inkjet(200)])
def test_differing_whites_and_a_brighter_near_white_still_fit(chart):
    xyz, white = chart.xyz.copy(), chart.white_xyz
    xyz[chart.is_white] = white * np.array([[0.99], [1.01], [0.995], [1.005]])
    device, xyz = np.vstack([chart.device, [0.99, 1, 1]]), np.vstack([xyz, 1.015 * white])
    fit = fit_chart(replace(chart, device=device, xyz=xyz))
    np.testing.assert_allclose(fit.white_xyz, white)
    assert (np.diff(fit.forward(GREYS)[:, 0]) > 0).all()


def test_an_ink_limited_chart_extrapolates_sanely():
    fit = fit_chart(simulate.simulated_press(500, ink_limit=240))
    heavy = 1 - 0.4 * spread_to_edges(500, 4)
    assert true_errors(fit, simulate.press_xyz, heavy).max() < 3


@pytest.mark.parametrize("kind", ["display", "printer"])
def test_one_channel(kind):
    truth = simulate.display_xyz if kind == "display" else simulate.inkjet_xyz
    steps = np.linspace(0, 1, 21)[:, None]
    fit = fit_chart(Chart("grey", "GRAY", kind, steps, truth(steps * np.ones(3))))
    assert true_errors(fit, lambda grey: truth(grey * np.ones(3))).max() < 0.2


def test_the_low_rank_path_gains_from_every_patch(monkeypatch):
    few = true_errors(fit_chart(simulate.simulated_inkjet(300)), simulate.inkjet_xyz)
    monkeypatch.setattr(precision, "MOST_CENTRES", 300)
    many = true_errors(fit_chart(simulate.simulated_inkjet(1500)), simulate.inkjet_xyz)
    assert many.mean() < 0.75 * few.mean()


def test_threads_row_order_and_rounding_do_not_change_the_model(monkeypatch):
    chart, probes = simulate.simulated_inkjet(450), spread(1000, 3)
    monkeypatch.setattr(jit, "thread_count", lambda: 3)
    lab = fit_chart(chart).forward(probes)
    monkeypatch.setattr(jit, "thread_count", lambda: 1)
    assert np.array_equal(fit_chart(chart).forward(probes), lab)
    nudged = chart.xyz + np.random.default_rng(0).normal(0, 1e-9, chart.xyz.shape)
    other = fit_chart(replace(chart, device=chart.device[::-1], xyz=nudged[::-1]))
    np.testing.assert_allclose(other.forward(probes), lab, atol=2e-3)


@pytest.mark.parametrize("name", ["display", "inkjet"])
def test_the_samples_are_what_the_simulator_writes(name):
    sample = read_chart(ROOT / "profiles" / f"simulated-{name}.ti3")
    fresh = getattr(simulate, f"simulated_{name}")()
    assert sample.kind == fresh.kind
    np.testing.assert_allclose(sample.device, fresh.device, atol=1e-6)
    np.testing.assert_allclose(sample.xyz, fresh.xyz, atol=1e-6)
