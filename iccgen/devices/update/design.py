"""The patches that teach most about a known device.

One by one, each is the candidate whose reading most lowers the variance that is left over the whole
device, in ΔE00 (a greedy A-optimal design).
"""

from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.errors import InputError
from iccgen.base.sampling import spread, spread_to_edges, unit_lattice
from iccgen.base.types import Array
from iccgen.charts.patch_sets.choose import printable
from iccgen.color.metric import de2000_tensors
from iccgen.devices.device import Device
from iccgen.devices.fit.fitting import Fit
from iccgen.devices.fit.patches import even_subset
from iccgen.devices.fit.precision import MOST_CENTRES
from iccgen.devices.fit.process import remaining_covariance
from iccgen.devices.update.drift import USUAL_HYPERPARAMETERS, DriftCovariance, resting_values


class _Tuning(NamedTuple):
    """Set by hand on simulated printers."""

    update_candidates: int = 700
    gap_candidates: int = 3000
    most_share: float = 0.5
    """At most this share of the candidates may be chosen."""
    greys: int = 24
    """Further candidates, on the grey axis."""


_TUNING = _Tuning()


def _candidates(device: Device, count: int, limit: float | None) -> tuple[Array, Array]:
    """Device values, and how much each one's error counts."""
    channels = device.channels
    greys = device.from_relative_lab(np.outer(np.linspace(5, 97, _TUNING.greys), [1, 0, 0]))
    corners = unit_lattice(2, channels).reshape(-1, channels)
    edges = spread_to_edges(count, channels)[count // 2 :]
    values = printable(np.vstack([greys, corners, spread(count // 2, channels), edges]), limit)
    weights = np.ones(len(values))
    weights[-len(edges) :] = 0.3
    return values, weights


def _choose(
    values: Array, covariance: Array, noise: Array, weights: Array, first: list[int], count: int
) -> Array:
    """The arrays hold the same number of rows for each candidate, and a reading gives them all."""
    size = len(covariance) // len(values)
    most = int(_TUNING.most_share * len(values))
    if count > most:
        cure = "Measure these first, and then choose more."
        raise InputError(f"{most} at most can be chosen at once", parameter="patches", cure=cure)
    learned, variances = np.zeros((size * count, len(covariance))), covariance.diagonal().copy()
    benefits = np.einsum("i,ij,ij->j", weights, covariance, covariance)
    is_free, chosen = np.ones(len(values), bool), []
    for turn in range(count):
        scores = (benefits / (variances + noise)).reshape(-1, size).sum(axis=1)
        best = int(np.where(is_free, scores, -1).argmax())
        chosen.append(first[turn] if turn < len(first) else best)
        is_free &= (values != values[chosen[-1]]).any(axis=1)
        for part in range(size):
            row, known = size * chosen[-1] + part, learned[: size * turn + part]
            unexplained = covariance[row] - known[:, row] @ known
            new = unexplained / np.sqrt(variances[row] + noise[row])
            spread_new = covariance @ (weights * new) - (known @ (weights * new)) @ known
            benefits += new * (new * (weights @ new**2) - 2 * spread_new)
            variances -= new**2
            learned[len(known)] = new
    return np.asarray(values[chosen])


def patches_for_update(device: Device, count: int, limit: float | None) -> Array:
    """Those that best show how it has changed. White comes first, and again last."""
    with threadpool_limits(1, "blas"):
        values, weights = _candidates(device, _TUNING.update_candidates, limit)
        rest = resting_values(device)
        drift = DriftCovariance.of(device.forward, values, rest)
        covariance = drift.between(drift, USUAL_HYPERPARAMETERS)
        ends = [device.white, rest] if device.traits.emits_light else [device.white]
        first = [int(abs(values - end).sum(axis=1).argmin()) for end in ends]
        noise = drift.noise(USUAL_HYPERPARAMETERS).repeat(3)
        chosen = _choose(values, covariance, noise, weights.repeat(3), first, count - 1)
    return np.vstack([chosen, device.white])


def patches_for_gaps(device: Device, fit: Fit, count: int, limit: float | None) -> Array:
    """Those that add most to its chart. White comes first, to tie the two charts together."""
    assert fit.process
    with threadpool_limits(1, "blas"):
        values, weights = _candidates(device, _TUNING.gap_candidates, limit)
        trusted = np.delete(fit.chart.device, list(fit.outliers), axis=0)
        known = fit.process.covariance_at(trusted[even_subset(len(trusted), MOST_CENTRES)])
        candidates = fit.process.covariance_at(values)
        hyperparameters = fit.process.posterior.hyperparameters
        left = remaining_covariance(candidates, known, hyperparameters)
        seen = np.einsum("nii->n", de2000_tensors(device.forward(values)))
        # The mean error is the sum of root variances, whose slope is this.
        weights *= np.sqrt(seen / np.maximum(left.diagonal(), 1e-6))
        white = int(abs(values - device.white).sum(axis=1).argmin())
        noise = candidates.noise(hyperparameters) + 1e-4
        return _choose(values, left, noise, weights, [white], count)
