"""Morovic and Sun's tables, and the fit of their hue-dependent parameters."""

import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from papers_searches import search_boundary, search_device
from scipy.optimize import least_squares

from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.devices.device import Device
from iccgen.devices.standard import standard_device
from iccgen.gamut.boundaries import sampled_gamut
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.formulas import Formula
from iccgen.mapping.methods import make_mapping
from iccgen.mapping.min_de import GLOBAL_XY, HUE_XY, at_hues
from iccgen.mapping.radial import hue_of

Table = list[list[str]]
_YEARS = {"94": Formula.SIMULATED_94, "2000": Formula.SIMULATED_2000}
_PUBLISHED_ERRORS = {
    "94": ("9.66 / 21.04 / 30.81", "0.20 / 0.66 / 1.26", "0.15 / 0.52 / 1.07"),
    "2000": ("8.39 / 16.61 / 23.12", "1.70 / 5.11 / 6.47", "0.84 / 3.63 / 5.69"),
}


def _chroma(lab: Array) -> Array:
    return np.hypot(lab[..., 1], lab[..., 2])


def actual(year: str, first: Array, second: Array) -> Array:
    """ΔE00, or ΔE94 with the geometric mean of the chromas, as the paper has it."""
    if year == "2000":
        return delta_e_2000(first, second)
    mean, dc = np.sqrt(_chroma(first) * _chroma(second)), _chroma(second) - _chroma(first)
    dl, dh = (second - first)[..., 0], np.sqrt(np.maximum(_chroma(second - first) ** 2 - dc**2, 0))
    return np.sqrt(dl**2 + (dc / (1 + 0.045 * mean)) ** 2 + (dh / (1 + 0.015 * mean)) ** 2)


def simulated(year: str, first: Array, second: Array, x: Array, y: Array) -> Array:
    """Equations 8 and 10."""
    dl, da, db = np.moveaxis(second - first, -1, 0)
    mean = np.sqrt(_chroma(first) * _chroma(second))
    if year == "2000":
        mean = (_chroma(first) + _chroma(second)) / 2
        offset = ((first + second)[..., 0] / 2 - 50) ** 2
        dl = dl / (1 + 0.015 * offset / np.sqrt(20 + offset))
        da = da * (1.5 - 0.5 * np.sqrt(mean**7 / (mean**7 + 25.0**7)))
    return np.sqrt(dl**2 + (da / (1 + x * mean)) ** 2 + (db / (1 + y * mean)) ** 2)


def clipped_pairs(gamut: Gamut, spec: str, space: str = "srgb") -> tuple[Array, Array]:
    """The space's colours at 10-unit intervals that are out of the gamut, and where they go."""
    source, across = device_gamut(standard_device(space)), np.arange(-120.0, 121, 10)
    lab = lattice(np.arange(0.0, 101, 10), across, across).reshape(-1, 3)
    lab = lab[source.contains(lab) & ~gamut.contains(lab)]
    return lab, make_mapping(spec, source, gamut)(lab)


def fit_by_hue(year: str, gamuts: Sequence[Gamut]) -> Array:
    """The paper's four steps, in each of eight hue regions. Rows of X and Y."""
    # sRGB's blues all move along b*, which would leave X there undetermined.
    spec = f"min-de:metric=de{year}"
    pairs = np.hstack([clipped_pairs(gamut, spec, "rec2020") for gamut in gamuts])

    def errors(xy: Array, first: Array, second: Array) -> Array:
        return simulated(year, first, second, *xy) - actual(year, first, second)

    regions = [pairs[:, hue_of(pairs[0]) // 45 == region] for region in range(8)]
    return np.array(
        [least_squares(errors, [0.05, 0.05], bounds=(0, 1), args=tuple(pair)).x for pair in regions]
    )


def hue_parameters(devices: Sequence[Device]) -> Table:
    gamuts = [device_gamut(device) for device in devices]
    rows = [["hues from", *(f"{hue}°" for hue in range(0, 360, 45))]]
    for year in _YEARS:
        for name, values in zip("XY", fit_by_hue(year, gamuts).T, strict=True):
            rows.append([f"ΔE{year} {name}", *(f"{value:.3f}" for value in values)])
    return rows


def _joined(*values: float) -> str:
    return " / ".join(f"{value:.2f}" for value in values)


def _spread(values: Array) -> str:
    return _joined(values.mean(), np.percentile(values, 95), values.max())


def _simulation_error(year: str, xy: list[tuple[float, float]], lab: Array, mapped: Array) -> str:
    _, x, y = at_hues(xy, hue_of(lab)).T
    return _spread(abs(actual(year, lab, mapped) - simulated(year, lab, mapped, x, y)))


def simulation_errors(device: Device) -> Table:
    gamut = device_gamut(device)
    rows = [["mean / 95th / max", "published", "here, simulated clip", "here, true clip"]]
    for year, formula in _YEARS.items():
        true, overall, by_hue = (
            clipped_pairs(gamut, f"min-de:metric={metric}")
            for metric in (f"de{year}", f"sim{year}", f"sim{year}-hue")
        )
        cells = [
            [_spread(actual(year, *pair)) for pair in (overall, true)],
            [_simulation_error(year, GLOBAL_XY[formula], *pair) for pair in (overall, true)],
            [_simulation_error(year, HUE_XY[formula], *pair) for pair in (by_hue, true)],
        ]
        labels = ("actual", "error, global", "error, by hue")
        for label, published, own in zip(labels, _PUBLISHED_ERRORS[year], cells, strict=True):
            rows.append([f"ΔE{year} {label}", published, *own])
    return rows


def _timed(search: Callable[[], tuple[Array, int]]) -> tuple[Array, int, float]:
    """The second run, so that compilation and indexing are not counted."""
    search()
    start = time.process_time()
    found, candidates = search()
    return found, candidates, len(found) / (time.process_time() - start)


def search_tables(device: Device) -> tuple[Table, Table]:
    """Tables 2 and 3, in ΔE76."""
    gamut, coarse = device_gamut(device), sampled_gamut(device, "segment-maxima")
    lab, exact = clipped_pairs(gamut, "min-de")
    speed = [["method", "candidates", "colours/s", "error: mean / max", "published error"]]
    slowest = {"min-de": exact, "16 × 16": coarse.nearest(lab)}
    for name, search, sizes, published in (
        ("3D", partial(search_device, lab, device), (128, 33, 5), ("0.03 / 8.28", "0.26 / 15.77")),
        ("boundary", partial(search_boundary, lab, gamut), (91, 24, 8), ("0.20 / 22.92",) * 2),
    ):
        for size, before in zip(sizes, ("", *published), strict=True):
            found, candidates, rate = _timed(partial(search, size))
            error = np.linalg.norm(found - slowest.setdefault(name, found), axis=1)
            figures = _joined(error.mean(), error.max()) if before else ""
            speed.append([f"{name} search", f"{candidates:,}", f"{rate:,.0f}", figures, before])
    many = np.tile(lab, (100, 1))
    rate = _timed(lambda: (gamut.nearest(many), 0))[2]
    speed.append(["min-de", f"{len(gamut.triangles):,} triangles", f"{rate:,.0f}", "", ""])
    agreement = [["mean / 95th / max", "published", "here"]]
    for one, other, before in (
        ("3D", "boundary", "2.12 / 6.19 / 23.98"),
        ("boundary", "16 × 16", "0.99 / 3.81 / 16.09"),
        ("3D", "16 × 16", "1.93 / 5.55 / 23.98"),
        ("3D", "min-de", ""),
    ):
        distances = np.linalg.norm(slowest[one] - slowest[other], axis=1)
        agreement.append([f"{one} against {other}", before, _spread(distances)])
    return agreement, speed
