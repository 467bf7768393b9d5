#!/usr/bin/env python3
"""Simulated measurement charts, from physical models with seeded noise.

Run it to write the simulated samples in profiles/. The printers are modelled by wavelength,
which iccgen's own models are not, so that fitting them is a real test.
"""

import itertools
from pathlib import Path

import numpy as np

from iccgen.base.sampling import spread_to_edges, unit_lattice
from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.charts.patch_sets.control_strip import control_strip
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.loading import open_device

PROFILES = Path(__file__).resolve().parents[1] / "profiles"
DISPLAY_WHITE = np.array([0.951, 1.0, 1.079])
_PRIMARIES_XY = np.array([[0.662, 0.327], [0.292, 0.635], [0.149, 0.058]])
_NANOMETRES = np.arange(400.0, 701, 10)


def _band(centre: float, below: float, above: float) -> Array:
    """A bell over the wavelengths, with its own width on each side."""
    offset = _NANOMETRES - centre
    return np.asarray(np.exp(-0.5 * (offset / np.where(offset < 0, below, above)) ** 2))


def _reflectance_to_xyz(reflectance: Array) -> Array:
    """Through bells shaped like the CIE 1931 observer under D50."""
    x = _band(600, 35, 31) + 0.27 * _band(446, 16, 21)
    sensitivities = np.column_stack([x, _band(556, 40, 46), _band(452, 19, 26)])
    return np.asarray(reflectance @ (sensitivities * D50 / sensitivities.sum(axis=0)))


def _ink_densities() -> Array:
    cyan = 1.45 * _band(625, 58, 110) + 0.14 * _band(400, 45, 45)
    magenta = 1.40 * _band(545, 48, 30) + 0.55 * _band(430, 50, 45)
    yellow = 1.35 * _band(440, 70, 36)
    black = 1.62 + 0.06 * _band(400, 120, 120)
    return np.array([cyan, magenta, yellow, black]) + 0.015


def _print(inks: Array, strength: float, gain: float, surface: float) -> Array:
    """XYZ of halftoned CMYK: spectral Neugebauer with dot gain and light from the surface."""
    paper = 0.90 + 0.025 * _band(440, 25, 40) - 0.01 * _band(570, 50, 50)
    areas = inks + gain * 4 * inks * (1 - inks) * (1 - 0.25 * inks)
    mix = np.zeros((len(inks), len(_NANOMETRES)))
    for overprint in itertools.product([0, 1], repeat=4):
        share = np.where(overprint, areas, 1 - areas).prod(axis=1, keepdims=True)
        through = 10 ** (-strength * np.array(overprint) @ _ink_densities())
        mix += share * np.sqrt(surface + (paper - surface) * through)
    return _reflectance_to_xyz(mix**2)


def display_xyz(
    rgb: Array, black_level: float = 0.001, black_tint: tuple[float, float, float] = (1, 1, 1.25)
) -> Array:
    """An LCD without noise: unequal gammas, a slight S-curve and crosstalk, and backlight leak."""
    x, y = _PRIMARIES_XY.T
    primaries = np.array([x / y, np.ones(3), (1 - x - y) / y])
    black = black_level * DISPLAY_WHITE * black_tint
    matrix = primaries * np.linalg.solve(primaries, DISPLAY_WHITE - black)
    light = (rgb - 0.008 * np.sin(2 * np.pi * rgb)) ** np.array([2.24, 2.18, 2.12])
    light *= 1 - 0.03 * (1 - np.roll(light, 1, axis=1))
    return np.asarray(black + light @ matrix.T)


def inkjet_xyz(rgb: Array) -> Array:
    """A photo inkjet without noise, behind a driver that puts black ink into dark colours."""
    cmy = 1 - rgb
    darkness = cmy.prod(axis=1, keepdims=True)
    black = darkness * (1.3 - 0.3 * darkness**2)
    balance = 1 - cmy * (1 - cmy) * [0, 0.35, 0.3]
    inks = np.column_stack([cmy * balance * (1 - 0.4 * black) * [1, 0.96, 0.96], black])
    return _print(inks, strength=1.25, gain=0.06, surface=0.006)


def press_xyz(cmyk: Array) -> Array:
    """An offset press on coated paper, without noise."""
    return _print(cmyk, strength=1.0, gain=0.08, surface=0.009)


def patch_set(count: int, channels: int) -> Array:
    """Exactly `count` patches: repeated ends, corners, ramps, then well-spread others."""
    steps = np.linspace(0, 1, max(3, min(count // 20, 33)))[1:-1, None]
    ends = np.repeat([[1.0] * channels, [0.0] * channels], 3, axis=0)
    grey = np.array([1.0, 1, 1, 0])[:channels]
    ramps = [steps * direction for direction in (grey, *np.eye(channels))]
    corners = unit_lattice(2, channels).reshape(-1, channels)
    patches = np.vstack([corners, ends, *ramps, spread_to_edges(count, channels, 0.08)])
    return np.round(patches[:count], 4)


def measure(xyz: Array, white: Array, noise: float, seed: int) -> Array:
    """Add noise with this deviation in each of L*, a* and b*. It fades out where light does."""
    lab = xyz_to_lab(xyz, white)
    scatter = np.random.default_rng(seed).normal(0, noise, lab.shape)
    return np.maximum(lab_to_xyz(lab + scatter * np.minimum(lab[:, :1] / 10, 1), white), 0)


def simulated_display(
    patches: int = 400,
    *,
    noise: float = 0.08,
    black_level: float = 0.001,
    black_tint: tuple[float, float, float] = (1, 1, 1.25),
    seed: int = 1,
) -> Chart:
    """`black_level` is black's share of white (0 for an OLED); `black_tint` scales its XYZ."""
    rgb = patch_set(patches, 3)
    xyz = measure(display_xyz(rgb, black_level, black_tint), DISPLAY_WHITE, noise, seed)
    xyz /= xyz[(rgb == 1).all(axis=1), 1].mean()
    return Chart("Simulated display", "RGB", "display", rgb, xyz, luminance=120.0)


def simulated_inkjet(
    patches: int = 600,
    *,
    noise: float = 0.15,
    black_tint: tuple[float, float] = (0, 0),
    seed: int = 2,
) -> Chart:
    """An RGB printer. `black_tint` is added to a* and b* of black, and fades out above it."""
    rgb = patch_set(patches, 3)
    lab = xyz_to_lab(inkjet_xyz(rgb))
    lab[:, 1:] += (1 - rgb).prod(axis=1, keepdims=True) ** 2 * black_tint
    xyz = measure(lab_to_xyz(lab), D50, noise, seed)
    return Chart("Simulated inkjet", "RGB", "printer", rgb, xyz)


def simulated_press(
    patches: int = 1000, *, noise: float = 0.15, ink_limit: float | None = None, seed: int = 3
) -> Chart:
    """A CMYK press. With `ink_limit`, in percent, no patch has more ink than that."""
    cmyk = patch_set(patches, 4)
    if ink_limit is not None:
        cmyk *= ink_limit / np.maximum(100 * cmyk.sum(axis=1, keepdims=True), ink_limit)
    xyz = measure(press_xyz(cmyk), D50, noise, seed)
    return Chart("Simulated press", "CMYK", "printer", cmyk, xyz, ink_limit=ink_limit)


def ti3_text(chart: Chart) -> str:
    """A simulated chart in Argyll's .ti3 form."""
    keywords = {
        "DESCRIPTOR": chart.name,
        "ORIGINATOR": "iccgen tools/simulate_charts.py: simulated, not measured",
        "DEVICE_CLASS": "DISPLAY" if chart.kind == "display" else "OUTPUT",
        "COLOR_REP": f"{chart.space}_XYZ",
    }
    if chart.luminance is not None:
        white = chart.white_xyz * chart.luminance
        keywords["LUMINANCE_XYZ_CDM2"] = " ".join(f"{value:.4f}" for value in white)
        keywords["NORMALIZED_TO_Y_100"] = "YES"
    if chart.ink_limit is not None:
        keywords["TOTAL_INK_LIMIT"] = f"{chart.ink_limit:g}"
    fields = ["SAMPLE_ID", *(f"{chart.space}_{c}" for c in chart.space), "XYZ_X", "XYZ_Y", "XYZ_Z"]
    rows = 100 * np.column_stack([chart.device, chart.xyz])
    lines = ["CTI3", "", *(f'{key} "{value}"' for key, value in keywords.items()), ""]
    lines += [f"NUMBER_OF_FIELDS {len(fields)}", "BEGIN_DATA_FORMAT", " ".join(fields)]
    lines += ["END_DATA_FORMAT", "", f"NUMBER_OF_SETS {len(rows)}", "BEGIN_DATA"]
    lines += [f"{i} " + " ".join(f"{v:.5f}" for v in row) for i, row in enumerate(rows, 1)]
    return "\n".join([*lines, "END_DATA", ""])


def later_strips() -> dict[str, Chart]:
    """Control strips: of the display and the inkjet after some drift, and of a proof of FOGRA39."""
    rgb = control_strip("display")
    xyz = measure(display_xyz(rgb**1.03) * [1, 1, 0.985], DISPLAY_WHITE, 0.08, 4)
    display = Chart("Simulated display, later", "RGB", "display", rgb, xyz, luminance=112.0)
    rgb = control_strip("rgb-printer")
    xyz = measure(inkjet_xyz(rgb ** np.array([1, 0.85, 1.05])) * [1, 0.99, 0.96], D50, 0.15, 5)
    inkjet = Chart("Simulated inkjet, later", "RGB", "printer", rgb, xyz)
    cmyk, press = control_strip("cmyk-printer"), open_device(PROFILES / "FOGRA39L.ti3").device
    xyz = (
        lab_to_xyz(press.to_relative_lab(cmyk ** np.array([1, 1.1, 1.03, 1])))
        * press.white_xyz
        / D50
    )
    proof = Chart("Simulated proof", "CMYK", "printer", cmyk, measure(xyz, D50, 0.4, 6))
    return {"display-later": display.normalised(), "inkjet-later": inkjet, "proof": proof}


def main() -> None:
    samples = {"display": simulated_display(), "inkjet": simulated_inkjet(), **later_strips()}
    for name, chart in samples.items():
        path = PROFILES / f"simulated-{name}.ti3"
        path.write_bytes(ti3_text(chart).encode())
        print(path)


if __name__ == "__main__":
    main()
