"""The covariance of a physical model's residuals across the device: a sum of Matérn kernels."""

from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array
from iccgen.devices.fit.matern import add_covariance


class _Start(NamedTuple):
    """The prior mean of a kernel's hyperparameters."""

    sharpness: float
    """The inverse length scale."""
    share: float
    """The amplitude, as a share of the residuals' size."""


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    by_channel: _Start = _Start(1.5, 1.0)
    fine: _Start = _Start(5.0, 0.5)
    near_grey: _Start = _Start(2.5, 0.5)
    by_hue: _Start = _Start(2.0, 0.5)
    """One for each sort of term in `KernelInputs.terms`."""
    warp_knots: int = 7
    """A channel's length scale may differ at so many values."""
    sharpest: float = 24.0
    """The largest inverse length scale. A ridge narrower than the table's cells becomes beads."""
    grey_width: float = 0.15
    """In device values from the grey axis: where the near-grey term has fallen to 1/e."""
    hue_fade: float = 0.25
    """Hue counts half where the channels differ by this much. Less makes greys a sharp ridge."""
    noise: float = 0.25
    """The prior mean of a reading's standard deviation, in each of L*, a* and b*."""
    least_variance: float = 4e-4
    """No reading is trusted beyond 0.02 in L*, a* or b*."""
    length_precision: float = 0.5
    warp_precision: float = 4.0
    """Of the prior on a log length scale, and on its change from knot to knot."""
    amplitude_precisions: tuple[float, ...] = (0.5, 2.0, 2.0)
    noise_precisions: tuple[float, ...] = (1.0, 2.0, 2.0)
    """Of the prior on each logarithm, and on its growth with lightness and with chroma."""


_TUNING = _Tuning()


def _warp_basis(values: Array, knots: int) -> Array:
    """Integrals of hat functions. Any positive mix of them rises, with a continuous slope."""
    if knots == 1:
        return values[:, None]
    offset = np.clip(values[:, None] * (knots - 1) - np.arange(knots), -1, 1)
    return np.asarray((offset - 0.5 * offset * abs(offset)) / (knots - 1))


@dataclass(frozen=True, eq=False)
class KernelTerm:
    """One kernel at some device values.

    Its hyperparameters are logarithms: of each coordinate's inverse length scale at each knot,
    then of the amplitude and of its growth with lightness and with chroma.
    """

    bases: Array
    """Shaped (coordinates, count, knots)."""
    envelope: Array
    separable: bool
    start: _Start
    sharpest: float

    def points(self, hyperparameters: Array, trends: Array) -> Array:
        points = np.zeros((5, len(trends)))
        scaled = self.bases @ self._scales(hyperparameters)[:, :, None]
        points[: len(self.bases)] = scaled[:, :, 0]
        points[4] = self.envelope * np.exp(trends @ hyperparameters[-3:])
        return points

    def gradient(self, hyperparameters: Array, trends: Array, by_point: Array) -> Array:
        """A gradient by the points, carried back to the hyperparameters."""
        by_scale = (by_point[: len(self.bases), None, :] @ self.bases)[:, 0]
        scales = self._scales(hyperparameters)
        by_hyperparameter = by_scale * scales * (1 - (scales / self.sharpest) ** 2)
        return np.concatenate([by_hyperparameter.ravel(), by_point[4] @ trends])

    def prior(self, size: float) -> tuple[Array, Array]:
        """The mean and the precision of the hyperparameters."""
        coordinates, _, knots = self.bases.shape
        lengths = np.full(coordinates * knots, np.log(self.start.sharpness))
        steps = np.diff(np.eye(knots), axis=0)
        one = _TUNING.length_precision / knots * np.eye(knots)
        one += _TUNING.warp_precision * steps.T @ steps
        precision = block_diag(*[one] * coordinates, np.diag(_TUNING.amplitude_precisions))
        return np.concatenate([lengths, [np.log(self.start.share * size), 0, 0]]), precision

    @property
    def hyperparameter_count(self) -> int:
        return int(self.bases.shape[0] * self.bases.shape[2] + 3)

    def _scales(self, hyperparameters: Array) -> Array:
        free = np.exp(hyperparameters[:-3]).reshape(len(self.bases), -1)
        return np.asarray(free / np.hypot(1, free / self.sharpest))


@dataclass(frozen=True, eq=False)
class KernelInputs:
    """Device values as the kernels see them, with the physical model's colours there."""

    values: Array
    lab: Array
    has_driver: bool
    """Whether a driver turns three channels into the colorants that are really used."""
    sharpest: float = _TUNING.sharpest
    """The largest inverse length scale of any term."""

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Array | slice) -> "KernelInputs":
        return replace(self, values=self.values[rows], lab=self.lab[rows])

    @locked_cached_property
    def trends(self) -> Array:
        """What amplitudes and noise may grow with: nothing, lightness and chroma, about -1..1."""
        chroma = np.sqrt(self.lab[:, 1] ** 2 + self.lab[:, 2] ** 2 + 25)
        return np.column_stack([np.ones(len(self)), self.lab[:, 0] / 50 - 1, chroma / 50 - 0.7])

    @locked_cached_property
    def terms(self) -> list[KernelTerm]:
        values, everywhere = self.values.T, np.ones(len(self))
        term = partial(KernelTerm, sharpest=self.sharpest)
        warped = np.array([_warp_basis(channel, _TUNING.warp_knots) for channel in values])
        # Inks and lights act channel by channel, which a product of kernels follows.
        terms = [term(warped, everywhere, True, _TUNING.by_channel)]
        if len(values) < 3:
            return terms
        # Devices treat greys apart, and bend along the planes where two channels are equal.
        differences = values[:3] - values[[1, 2, 0]]
        near_grey = np.exp(-np.sqrt((differences**2).sum(axis=0) / 2) / _TUNING.grey_width)
        hue_planes = np.vstack([differences, self.lab[:, 0] / 100])
        terms += [
            term(warped, everywhere, False, _TUNING.fine),
            term(values[:, :, None], near_grey, True, _TUNING.near_grey),
            term(hue_planes[:, :, None], everywhere, True, _TUNING.by_hue),
        ]
        if self.has_driver:
            # A driver's separation is laid out by colour, or by hue and the extreme channels.
            high, low = values.max(axis=0), values.min(axis=0)
            hue = np.array([differences[0], (differences[1] - differences[2]) / np.sqrt(3)])
            hexcone = np.vstack([hue / (high - low + _TUNING.hue_fade), high, low])
            terms.append(term(self.lab.T[:, :, None] / 100, everywhere, False, _TUNING.fine))
            terms.append(term(hexcone[:, :, None], everywhere, False, _TUNING.by_hue))
        return terms

    def prior(self, size: float) -> tuple[Array, Array]:
        """Of all hyperparameters: each term's, then three for the noise."""
        means, precisions = zip(*(term.prior(size) for term in self.terms), strict=True)
        mean = np.concatenate([*means, [np.log(_TUNING.noise), 0, 0]])
        return mean, block_diag(*precisions, np.diag(_TUNING.noise_precisions))

    def split(self, hyperparameters: Array) -> list[Array]:
        """The hyperparameters of each term."""
        return np.split(
            hyperparameters, np.cumsum([term.hyperparameter_count for term in self.terms])
        )[:-1]

    def scaled(self, hyperparameters: Array) -> "ScaledPoints":
        pairs = zip(self.terms, self.split(hyperparameters), strict=True)
        points = np.array([term.points(own, self.trends) for term, own in pairs])
        return ScaledPoints(points, tuple(term.separable for term in self.terms))

    def noise(self, hyperparameters: Array) -> Array:
        """The variance of one reading, in each of L*, a* and b*."""
        return np.asarray(np.exp(2 * self.trends @ hyperparameters[-3:]))


@dataclass(frozen=True, eq=False)
class ScaledPoints:
    """Kernel inputs, divided by their length scales."""

    points: Array
    """Shaped (terms, 5, count)."""
    separable: tuple[bool, ...]

    def __len__(self) -> int:
        return int(self.points.shape[2])

    def __getitem__(self, rows: Array | slice) -> "ScaledPoints":
        return ScaledPoints(np.ascontiguousarray(self.points[:, :, rows]), self.separable)

    @property
    def variance(self) -> Array:
        return np.asarray((self.points[:, 4] ** 2).sum(axis=0))

    def against(self, other: "ScaledPoints", *, lower: bool = False) -> Array:
        covariance = np.zeros((len(self), len(other)))
        for mine, theirs, separable in zip(self.points, other.points, self.separable, strict=True):
            add_covariance(mine, theirs, separable, lower, covariance)
        return covariance

    def gram(self, noise: Array | float) -> Array:
        """The lower triangle of the covariance of noisy readings at these points."""
        covariance = self.against(self, lower=True)
        covariance.flat[:: len(self) + 1] += noise + _TUNING.least_variance + 1e-7 * self.variance
        return covariance
