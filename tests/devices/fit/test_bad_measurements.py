from dataclasses import replace

import numpy as np
import pytest

from iccgen.base.errors import InputError
from iccgen.base.sampling import spread, unit_lattice
from iccgen.charts.read import read_chart
from iccgen.color.difference import delta_e_2000
from iccgen.devices.fit.fitting import MODELS, fit_chart
from tests.outside import shared, slow
from tools.simulate_charts import inkjet_xyz, simulated_display, simulated_inkjet, simulated_press

INKJET, DISPLAY = simulated_inkjet(250), simulated_display(200)


def swapped(chart, rows):
    xyz = chart.xyz.copy()
    xyz[rows] = xyz[rows[::-1]]
    return replace(chart, xyz=xyz)


def only(chart, rows):
    return replace(chart, device=chart.device[rows], xyz=chart.xyz[rows])


@pytest.mark.parametrize("model", MODELS)
def test_one_swapped_pair_is_named_and_does_no_harm(model):
    chart = replace(DISPLAY, ids=tuple(f"P{i}" for i in range(200)))
    fit, probes = fit_chart(swapped(chart, [80, 151]), model), spread(500, 3)
    assert fit.outliers == (80, 151)
    assert "P80" in fit.warnings[-1] and "P151" in fit.warnings[-1]
    assert delta_e_2000(fit.forward(probes), fit_chart(chart, model).forward(probes)).mean() < 0.05


@pytest.mark.slow
@pytest.mark.parametrize("name", ["inkjet-522", "lcd-aoc-q3279", "newsprint-tr002"])
def test_one_percent_of_a_real_chart_swapped(name):
    chart = read_chart(shared(f"bench/{name}.train.ti3"))
    count = len(chart.xyz)
    rows = np.random.default_rng(3).choice(count, 2 * round(count / 200), replace=False)
    clean, fit = fit_chart(chart), fit_chart(swapped(chart, rows))
    gross = rows[delta_e_2000(chart.lab[rows], chart.lab[rows[::-1]]) > 6]
    assert set(gross) <= set(fit.outliers) <= set(rows)
    errors = [np.delete(f.cross_validated_errors, rows).mean() for f in (fit, clean)]
    assert errors[0] < 1.1 * errors[1]


def test_a_misread_white_does_not_become_the_paper():
    whites = np.flatnonzero(INKJET.is_white)
    fit = fit_chart(swapped(INKJET, [whites[0], 200]))
    assert fit.outliers == (whites[0], 200)
    np.testing.assert_allclose(fit.white_xyz, INKJET.white_xyz, rtol=0.01)
    alone = only(swapped(INKJET, [whites[0], 200]), np.delete(np.arange(250), whites[1:]))
    fit = fit_chart(alone)
    assert "White was misread" in fit.warnings[0]
    np.testing.assert_allclose(fit.white_xyz, INKJET.white_xyz, rtol=0.02)


def test_drifting_whites_are_warned_of():
    xyz = DISPLAY.xyz.copy()
    xyz[np.flatnonzero(DISPLAY.is_white)[0]] *= 1.06
    assert "differ by 6%" in fit_chart(replace(DISPLAY, xyz=xyz)).warnings[0]


@pytest.mark.parametrize(
    "chart", [INKJET, *slow(DISPLAY, simulated_press(300))], ids=lambda c: c.name
)
def test_shuffled_rows_are_refused_whatever_the_model(chart):
    shuffled = replace(chart, xyz=np.random.default_rng(0).permutation(chart.xyz))
    with pytest.raises(InputError, match=r"shuffled.*`force`"):
        fit_chart(shuffled, "polynomial")
    forced = fit_chart(shuffled, force=True)
    assert "shuffled" in forced.warnings[0]
    assert np.isfinite(forced.forward(spread(100, chart.channels))).all()


@pytest.mark.parametrize(("shift", "where"), [(1, "1 row earlier"), (-2, "2 rows later")])
def test_a_shifted_strip_is_refused_and_located(shift, where):
    xyz = INKJET.xyz.copy()
    xyz[120:140] = np.roll(xyz[120:140], shift, axis=0)
    with pytest.raises(InputError, match=rf"patches 12\d to 1[34]\d: .*{where}"):
        fit_chart(replace(INKJET, xyz=xyz))


def test_a_strip_read_backwards_is_refused():
    with pytest.raises(InputError, match=r"patches 121 to 132: .*reversed"):
        fit_chart(swapped(INKJET, list(range(120, 132))))


def test_a_shifted_grid_is_refused_although_it_is_still_smooth():
    device = unit_lattice(7, 3).reshape(-1, 3)
    chart = replace(INKJET, device=device, xyz=np.roll(inkjet_xyz(device), 1, axis=0))
    with pytest.raises(InputError, match="shifted"):
        fit_chart(chart)


def test_a_chart_of_greys_is_refused():
    chart = read_chart(shared("data/charts/cmyk/hp-indigo-greys-620.txt"))
    with pytest.raises(InputError, match=r"too little of the device.*`force`"):
        fit_chart(chart)
    assert "too little" in fit_chart(chart, force=True).warnings[0]


@pytest.mark.parametrize("model", MODELS)
def test_too_few_patches(model):
    with pytest.raises(InputError, match=r"too few patches: 8 .*`force`"):
        fit_chart(only(DISPLAY, slice(12)), model)
    assert np.isfinite(fit_chart(only(DISPLAY, slice(12)), model, force=True).fit_errors).all()
    with pytest.raises(InputError, match=r"too few patches.*larger chart\.$"):
        fit_chart(only(DISPLAY, slice(5)), model, force=True)


@pytest.mark.parametrize("chart", [DISPLAY, INKJET], ids=lambda c: c.name)
def test_no_white(chart):
    without = only(chart, ~chart.is_white)
    with pytest.raises(InputError, match="no white patch"):
        fit_chart(without)
    np.testing.assert_allclose(fit_chart(without, force=True).white_xyz, chart.white_xyz, rtol=0.02)


def test_inverted_device_values_are_refused():
    with pytest.raises(InputError, match="inverted"):
        fit_chart(replace(INKJET, device=1 - INKJET.device))


@pytest.mark.parametrize(("value", "message"), [(0, "equally"), (0.5, "equally"), (np.nan, "fini")])
def test_readings_that_say_nothing_cannot_be_forced(value, message):
    with pytest.raises(InputError, match=message):
        fit_chart(replace(INKJET, xyz=np.full((250, 3), value)), force=True)


@pytest.mark.parametrize("value", [-0.01, 1e9, *slow(0.0, 40.0)])
@pytest.mark.parametrize("chart", [DISPLAY, INKJET], ids=lambda c: c.name)
def test_one_wild_reading_is_left_out(chart, value):
    xyz = chart.xyz.copy()
    xyz[150] = value
    assert fit_chart(replace(chart, xyz=xyz)).outliers == (150,)


def test_a_short_shift_along_a_ramp_is_refused():
    chart = read_chart(shared("bench/inkjet-522.train.ti3"))
    xyz = chart.xyz.copy()
    xyz[20:32] = np.roll(xyz[20:32], 1, axis=0)
    with pytest.raises(InputError, match="shifted"):
        fit_chart(replace(chart, xyz=xyz))
