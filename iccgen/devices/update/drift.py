"""How a device's colours may have changed: a Gaussian process built from the ways devices drift.

Each term moves colours along directions that the old device gives, by amounts that vary smoothly
over some of its channels. The readings decide how large each term is.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_slices
from iccgen.base.types import Array, Transform
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.color.metric import de2000_tensors
from iccgen.devices.fit.least_squares import robust_fit
from iccgen.devices.fit.physical import lab_slopes, ratios_to_lab
from iccgen.devices.fit.precision import even_subset


class _Term(NamedTuple):
    size: float
    """The prior's median for its standard deviation."""
    length: float
    """In device values. Infinite for a change that is the same everywhere."""


class _Tuning(NamedTuple):
    """Set by leave-one-out error on 50 patches of real and simulated drifted devices."""

    tone: _Term = _Term(0.018, 0.25)
    density: _Term = _Term(0.02, np.inf)
    """In device values: a channel's midtones and its solid, as a function of that channel."""
    trapping: _Term = _Term(0.008, 0.8)
    shared_tone: _Term = _Term(0.01, 1.5)
    """Likewise as a function of all channels: each one's midtones, and those of all together."""
    medium: _Term = _Term(0.02, np.inf)
    overprints: _Term = _Term(0.015, 1.5)
    """As shares of X, Y and Z."""
    flare: _Term = _Term(0.001, 2.5)
    """As a share of white, added to every colour: gloss, or a display's black."""
    detail: _Term = _Term(0.5, np.inf)
    """As a share of the old device's fine ripples, which may have been only its chart's."""
    by_colour: _Term = _Term(0.3, 0.5)
    broad: _Term = _Term(0.4, 1.2)
    fine: _Term = _Term(0.25, 0.45)
    noise: float = 0.2
    """In ΔE00 along each axis: whatever else changes, by colour or by device value; and noise."""
    spread: float = 1.0
    """Of the prior on the logarithm of each size."""
    midtone_power: float = 0.7
    """Of the arch 4a(1 - a), for an amount a. Under 1, as dot gain reaches into highlights."""
    tint_share: float = 0.25
    medium_precisions: tuple[float, float] = 100.0, 2500.0
    """For `with_new_medium`: how far one of X, Y and Z strays; the priors of gain and offset."""
    least_noise: float = 0.02
    slope_step: float = 0.06
    """Wide, so that slopes do not follow the old device's ripples."""
    most_learned: int = 150
    """Patches from which the sizes are learned."""


_TUNING = _Tuning()
_LAB_SPAN = np.array([80, 130, 130])
"""About a gamut's extent, so that lengths in colour are like those in device values."""
_NAMES = (
    "tone",
    "density",
    "trapping",
    "medium",
    "overprints",
    "flare",
    "detail",
    "shared_tone",
    "by_colour",
    "broad",
    "fine",
)
_TERMS: list[_Term] = [getattr(_TUNING, name) for name in _NAMES]
USUAL_SIZES = np.array([*(term.size for term in _TERMS), _TUNING.noise])


def _matern(first: Array, second: Array, length: float) -> Array:
    """Of order 5/2."""
    squares = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
    distance = np.sqrt(5 * np.maximum(squares, 0)) / length
    return np.asarray((1 + distance + distance**2 / 3) * np.exp(-distance))


@dataclass(frozen=True, eq=False)
class Points:
    """Device values, with the directions in which each term moves their colours."""

    values: Array
    lab: Array
    directions: list[Array]
    """For each term, shaped (count, 3, directions)."""

    @classmethod
    def of(cls, forward: Transform, values: Array, rest: Array) -> "Points":
        """`rest` is the device value at which a channel adds no ink or light."""
        lab, columns = forward(values), []
        detail = np.zeros_like(lab)
        for step in _TUNING.slope_step * np.eye(values.shape[1]):
            high, low = np.minimum(values + step, 1), np.maximum(values - step, 0)
            above, below = forward(high), forward(low)
            width = (high - low).sum(axis=1)[:, None]
            columns.append((above - below) / width)
            detail += lab - below - columns[-1] * (values - low).sum(axis=1)[:, None]
        slopes, amounts = np.stack(columns, axis=-1), abs(values - rest)[:, None]
        midtones, ratios = (
            slopes * (4 * amounts * (1 - amounts)) ** _TUNING.midtone_power,
            lab_to_xyz(lab) / D50,
        )
        by_ratio = lab_slopes(ratios)
        # Mostly all three together, which changes lightness alone.
        by_light = by_ratio @ np.column_stack([np.ones(3), 0.25 * np.eye(3)])
        gains = (by_ratio * ratios[:, None]) @ np.column_stack([np.ones(3), 0.5 * np.eye(3)])
        scales, axes = np.linalg.eigh(de2000_tensors(lab))
        seen = (axes / np.sqrt(scales)[:, None]) @ axes.transpose(0, 2, 1)
        directions = [
            midtones,
            slopes * amounts,
            midtones,
            gains,
            gains,
            by_light,
            detail[..., None],
            midtones.sum(axis=2, keepdims=True),
            *[seen] * 3,
        ]
        return cls(values, lab, directions)

    def __getitem__(self, rows: Array) -> "Points":
        return Points(self.values[rows], self.lab[rows], [d[rows] for d in self.directions])

    def kernels(self, other: "Points") -> Iterator[tuple[int, slice, Array]]:
        """Each term's number, some of its directions, and their correlations with `other`."""
        for number, term in enumerate(_TERMS):
            if _NAMES[number] == "tone":
                for own in (slice(c, c + 1) for c in range(self.values.shape[1])):
                    mine, theirs = self.values[:, own], other.values[:, own]
                    yield number, own, _matern(mine, theirs, term.length)
            elif _NAMES[number] == "by_colour":
                mine, theirs = self.lab / _LAB_SPAN, other.lab / _LAB_SPAN
                yield number, slice(None), _matern(mine, theirs, term.length)
            else:
                yield number, slice(None), _matern(self.values, other.values, term.length)

    def blocks(self, other: "Points") -> Iterator[tuple[int, Array]]:
        for number, part, kernel in self.kernels(other):
            mine, theirs = (p.directions[number][..., part] for p in (self, other))
            yield number, np.tensordot(mine, theirs, (2, 2)) * kernel[:, None, :, None]

    def covariances(self, other: "Points") -> Array:
        """Of each term at unit size, shaped (terms, 3 · count, 3 · other's count)."""
        found = np.zeros((len(_TERMS), len(self.values), 3, len(other.values), 3))
        for number, block in self.blocks(other):
            found[number] += block
        return found.reshape(len(_TERMS), 3 * len(self.values), -1)

    def seen_covariance(self) -> Array:
        """Under the prior, with each colour's change in ΔE00 along three axes."""
        count, whiten = len(self.values), np.linalg.inv(self.directions[-1])
        seen = Points(self.values, self.lab, [whiten @ d for d in self.directions])
        total = np.zeros((count, 3, count, 3))
        for number, block in seen.blocks(seen):
            total += USUAL_SIZES[number] ** 2 * block
        return total.reshape(3 * count, -1)

    def noise(self, repeats: Array) -> Array:
        """The covariance of readings at unit noise."""
        seen = self.directions[-1]
        blocks = np.einsum("nik,njk,nm->nimj", seen, seen, np.diag(1 / repeats))
        return np.asarray(blocks.reshape(3 * len(seen), -1))


def _all_covariances(points: Points, repeats: Array) -> Array:
    return np.concatenate([points.covariances(points), points.noise(repeats)[None]])


def _variances(sizes: Array) -> Array:
    return np.asarray(sizes**2 + (np.arange(len(sizes)) == len(_TERMS)) * _TUNING.least_noise**2)


def with_new_medium(forward: Transform, values: Array, lab: Array) -> Transform:
    """The device with the gain and offset of X, Y and Z that best fit some readings.

    In shadows these move Lab too far for the process, which follows straight lines.
    """
    ratios, whiten = lab_to_xyz(forward(values)) / D50, np.linalg.cholesky(de2000_tensors(lab)).mT
    # Four gains, then four offsets: one of all three, and one of each.
    mix = np.column_stack([np.ones(3), _TUNING.tint_share * np.eye(3)])

    def changed(ratios: Array, parameters: Array) -> Array:
        return np.asarray(ratios * (1 + mix @ parameters[:4]) + mix @ parameters[4:])

    def with_jacobian(parameters: Array) -> tuple[Array, Array]:
        found = changed(ratios, parameters)
        slopes = whiten @ lab_slopes(found)
        misses = (whiten @ (ratios_to_lab(found) - lab)[..., None])[..., 0]
        return misses, np.concatenate([(slopes * ratios[:, None]) @ mix, slopes @ mix], axis=2)

    prior = np.diag(np.repeat(_TUNING.medium_precisions, 4))
    best = robust_fit(with_jacobian, np.zeros(8), np.zeros(8), prior, 12)
    return lambda rows: ratios_to_lab(changed(lab_to_xyz(forward(rows)) / D50, best))


def learn_sizes(points: Points, changes: Array, repeats: Array) -> Array:
    """Minimises the negative log marginal likelihood of the changes, plus that of the prior."""
    from scipy.optimize import minimize  # slow to import

    rows = even_subset(len(changes), _TUNING.most_learned)
    parts, observed = _all_covariances(points[rows], repeats[rows]), changes[rows].ravel()

    def cost(logs: Array) -> tuple[float, Array]:
        sizes = USUAL_SIZES * np.exp(logs)
        covariance = np.tensordot(_variances(sizes), parts, 1)
        inverse = np.linalg.inv(covariance)
        weights, pull = inverse @ observed, logs / _TUNING.spread**2
        value = observed @ weights + np.linalg.slogdet(covariance)[1] + logs @ pull
        slopes = np.tensordot(parts, inverse - np.outer(weights, weights), 2) * sizes**2 + pull
        return value / 2, slopes

    bounds = [(-6, 4)] * len(USUAL_SIZES)
    logs = minimize(cost, np.zeros(len(bounds)), jac=True, method="L-BFGS-B", bounds=bounds).x
    return np.asarray(USUAL_SIZES * np.exp(logs))


@dataclass(frozen=True, eq=False)
class Drift:
    """The change that best explains some readings."""

    points: Points
    sizes: Array
    weights: Array
    misses: Array
    """Of each patch, in Lab, when it is predicted from the others."""
    deviations: Array
    """Those misses in standard deviations."""

    @classmethod
    def fit(cls, points: Points, changes: Array, repeats: Array) -> "Drift":
        sizes, count = learn_sizes(points, changes, repeats), len(changes)
        variances = _variances(sizes)
        covariance = variances[-1] * points.noise(repeats)
        for number, block in points.blocks(points):
            covariance += variances[number] * block.reshape(covariance.shape)
        inverse = np.linalg.inv(covariance)
        weights = (inverse @ changes.ravel()).reshape(count, 3)
        own = inverse.reshape(count, 3, count, 3)[np.arange(count), :, np.arange(count)]
        misses = np.linalg.solve(own, weights[..., None])[..., 0]
        return cls(points, sizes, weights, misses, np.sqrt(abs((misses * weights).sum(axis=1))))

    def at(self, forward: Transform, values: Array, rest: Array) -> Array:
        """The change of Lab at rows of device values."""
        pulls = [np.einsum("nik,ni->nk", d, self.weights) for d in self.points.directions]

        def work(rows: slice) -> Array:
            points = Points.of(forward, values[rows], rest)
            change = np.zeros_like(points.lab)
            for number, part, kernel in points.kernels(self.points):
                amounts = self.sizes[number] ** 2 * kernel @ pulls[number][:, part]
                change += np.einsum("nik,nk->ni", points.directions[number][..., part], amounts)
            return change

        return np.vstack(in_slices(work, len(values), 2048))
