"""The covariance of a physical model's residuals across the device: a sum of Matérn kernels."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from iccgen.base.lazy import locked_cached_property
from iccgen.base.types import Array
from iccgen.devices.fit.covariance import SCALE_PRECISION, Prior
from iccgen.devices.fit.matern import (
    add_covariance,
    covariance_gradient,
    weighted_sum,
    weighted_sum_on_lattice,
)
from iccgen.devices.fit.matrices import block_diagonal
from iccgen.devices.fit.patches import SAMPLE_PATCHES, even_subset

_TRENDS = 3


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts."""

    broad: float = 2.0
    fine: float = 4.5
    by_hue: float = 10.0
    """The prior means of inverse length scales, for three sorts of term."""
    term_share: float = 0.6
    noise_share: float = 0.4
    """Those of each term's amplitude and of the noise, as shares of the residuals' size."""
    warp_knots: int = 7
    """A channel's length scale may differ at so many values."""
    sharpest: float = 24.0
    """The largest inverse length scale. A ridge narrower than the table's cells becomes beads."""
    grey_width: float = 0.15
    """In device values from the grey axis: where the near-grey term has fallen to 1/e."""
    hue_fade: float = 0.7
    """Hue counts half where the channels differ by this much. Less makes greys a sharp ridge."""
    variation_precision: float = 3.0
    """Of the prior on how a logarithm varies: from knot to knot, or with a trend."""
    least_correlation: float = 0.5
    """A term that links neighbouring patches less than this is counted as noise."""


_TUNING = _Tuning()


def _warp_bases(values: Array) -> Array:
    """Integrals of hat functions. Any positive mix of them rises, with a continuous slope."""
    cells = _TUNING.warp_knots - 1
    offsets = np.clip(values[:, None] * cells - np.arange(cells + 1)[:, None], -1, 1)
    return np.asarray(offsets * (1 - 0.5 * abs(offsets)) / cells)


class _Term(NamedTuple):
    bases: Array
    """Shaped (coordinates, knots, count). A coordinate is a mix of its knots' bases."""
    envelope: Array
    separable: bool
    sharpness: float
    by_channel: bool = False
    """Whether it is a product of one kernel for each channel."""


@dataclass(frozen=True, eq=False)
class ResidualCovariance:
    """A `Covariance` at device values as the kernels see them, with the model's colours there.

    Its hyperparameters are logarithms. First come the inverse length scales, by term, coordinate
    and knot. Then each term, and last the noise, has an amplitude and its two `_trends`.
    """

    values: Array
    lab: Array
    mixes_channels: bool
    """Whether three channels are mixed on their way, as by a matrix or a driver."""
    has_driver: bool = False
    """Whether a driver turns them into the colorants that are really used."""
    sharpest: float = _TUNING.sharpest
    """The largest inverse length scale of any term."""
    lattice: tuple[int, ...] = ()
    """The shape of the lattice that the values form, if they do."""
    rows_per_patch = 1

    def __getitem__(self, patches: Array | slice) -> "ResidualCovariance":
        return replace(self, values=self.values[patches], lab=self.lab[patches], lattice=())

    @locked_cached_property
    def _trends(self) -> Array:
        """What amplitudes and noise may grow with: nothing, lightness and chroma, about -1..1."""
        lightness, a, b = self.lab.T
        chroma = np.sqrt(a**2 + b**2 + 25)
        return np.array([np.ones(len(a)), lightness / 50 - 1, chroma / 50 - 0.7])

    @locked_cached_property
    def _terms(self) -> list[_Term]:
        values, everywhere = np.ascontiguousarray(self.values.T), self._trends[0]
        warped = _warp_bases(values)
        # Inks and lights act channel by channel, which a product of kernels follows.
        terms = [_Term(warped, everywhere, True, _TUNING.broad, by_channel=True)]
        if len(values) < 3:
            return terms
        terms.append(_Term(warped, everywhere, False, _TUNING.fine))
        # Devices treat greys apart.
        differences = values[:3] - values[[1, 2, 0]]
        from_grey = np.sqrt((differences**2).sum(axis=0) / 2)
        near_grey = np.exp(-from_grey / _TUNING.grey_width)
        terms.append(_Term(values[:, None], near_grey, True, _TUNING.broad, by_channel=True))
        if self.mixes_channels:
            # Clipping and separations bend along the planes where two channels are equal.
            hue_planes = np.vstack([differences, self.lab[:, 0] / 100])
            terms.append(_Term(hue_planes[:, None], everywhere, True, _TUNING.broad))
        if self.has_driver:
            # Its separation is laid out by colour, or by hue and the extreme channels.
            terms.append(_Term(self.lab.T[:, None] / 100, everywhere, False, _TUNING.fine))
            high, low = values.max(axis=0), values.min(axis=0)
            hue = np.array([differences[0], (differences[1] - differences[2]) / np.sqrt(3)])
            hexcone = np.vstack([hue / (high - low + _TUNING.hue_fade), high, low])
            terms.append(_Term(hexcone[:, None], everywhere, False, _TUNING.by_hue))
        return terms

    @locked_cached_property
    def _bases(self) -> Array:
        """A row for each length scale."""
        return np.vstack([term.bases.reshape(-1, len(self.values)) for term in self._terms])

    @locked_cached_property
    def _layout(self) -> Array:
        """For each row of the points, 1 at the length scales that make it."""
        rows = []
        for number, term in enumerate(self._terms):
            coordinates, knots, _ = term.bases.shape
            rows.append(np.repeat(5 * number + np.arange(coordinates), knots))
        return np.asarray(np.eye(5 * len(self._terms))[:, np.concatenate(rows)])

    @locked_cached_property
    def _envelopes(self) -> Array:
        return np.array([term.envelope for term in self._terms])

    @locked_cached_property
    def _separable(self) -> Array:
        return np.array([term.separable for term in self._terms])

    def _scales(self, hyperparameters: Array) -> Array:
        free = np.exp(hyperparameters[: len(self._bases)])
        return np.asarray(free / np.hypot(1, free / self.sharpest))

    def _log_amplitudes(self, hyperparameters: Array) -> Array:
        """A view, with a row for each term."""
        return hyperparameters[len(self._bases) : -_TRENDS].reshape(-1, _TRENDS)

    def _points(self, hyperparameters: Array) -> Array:
        """As the Matérn kernels take them."""
        rows = (self._layout * self._scales(hyperparameters)) @ self._bases
        points = np.asarray(rows).reshape(len(self._terms), 5, -1)
        amplitudes = np.exp(self._log_amplitudes(hyperparameters) @ self._trends)
        points[:, 4] = self._envelopes * amplitudes
        return points

    def prior(self, size: float) -> Prior:
        means, precisions = [], []
        for term in self._terms:
            coordinates, knots, _ = term.bases.shape
            steps = np.diff(np.eye(knots), axis=0)
            level = SCALE_PRECISION / knots * np.eye(knots)
            precisions += [level + _TUNING.variation_precision * steps.T @ steps] * coordinates
            means += [np.log(term.sharpness)] * (coordinates * knots)
        variation = _TUNING.variation_precision
        for share in [_TUNING.term_share] * len(self._terms) + [_TUNING.noise_share]:
            precisions.append(np.diag([SCALE_PRECISION, variation, variation]))
            means += [np.log(share * size), 0, 0]
        return Prior(np.array(means), block_diagonal(*precisions), _TRENDS)

    def between(
        self, other: "ResidualCovariance", hyperparameters: Array, *, lower: bool = False
    ) -> Array:
        rows = self._points(hyperparameters)
        columns = rows if other is self else other._points(hyperparameters)
        matrix = np.zeros((len(self.values), len(other.values)))
        add_covariance(rows, columns, self._separable, lower, matrix)
        return matrix

    def weighted_sum(
        self, other: "ResidualCovariance", hyperparameters: Array, weights: Array
    ) -> Array:
        points, centres = self._points(hyperparameters), other._points(hyperparameters)
        total = np.zeros((len(self.values), 3))
        for term, x, z in zip(self._terms, points, centres, strict=True):
            amplified = np.ascontiguousarray(weights.T) * z[4]
            if self.lattice and term.by_channel:
                sums = weighted_sum_on_lattice(x.reshape(5, *self.lattice), z, amplified)
            else:
                sums = np.empty_like(total)
                weighted_sum(x, z, term.separable, amplified, sums)
            total += x[4, :, None] * sums
        return total

    def noise(self, hyperparameters: Array) -> Array:
        return np.asarray(np.exp(2 * hyperparameters[-_TRENDS:] @ self._trends))

    def gradient(self, hyperparameters: Array, weights: Array, by_noise: Array) -> Array:
        points, scales = self._points(hyperparameters), self._scales(hyperparameters)
        by_point = np.empty_like(points)
        covariance_gradient(points, self._separable, weights, by_point)
        by_row = by_point.reshape(len(self._layout), -1) @ self._bases.T
        by_scale = (by_row * self._layout).sum(axis=0)
        by_log_scale = by_scale * scales * (1 - (scales / self.sharpest) ** 2)
        by_log_amplitude = by_point[:, 4] @ self._trends.T
        by_log_noise = self._trends @ (2 * by_noise * self.noise(hyperparameters))
        return np.concatenate([by_log_scale, by_log_amplitude.ravel(), by_log_noise])

    def without_noise_like_terms(self, hyperparameters: Array) -> Array:
        """Turn into noise each term that is too narrow to link a patch to its nearest neighbour.

        The readings cannot tell such a term from noise, but it would put a bump at every patch.
        """
        hyperparameters, points = hyperparameters.copy(), self._points(hyperparameters)
        variances = points[:, 4] ** 2
        points[:, 4] = 1
        probes = even_subset(len(self.values), SAMPLE_PATCHES)
        for term, variance in enumerate(variances):
            own, separable = points[term : term + 1], self._separable[term : term + 1]
            correlations = np.zeros((len(probes), len(self.values)))
            add_covariance(own.take(probes, axis=2), own, separable, False, correlations)
            correlations[np.arange(len(probes)), probes] = 0
            nearest = np.average(correlations.max(axis=1), weights=variance[probes])
            if nearest < _TUNING.least_correlation:
                noise = self.noise(hyperparameters).mean()
                hyperparameters[-_TRENDS] += 0.5 * np.log1p(variance.mean() / noise)
                self._log_amplitudes(hyperparameters)[term, 0] = -1000  # whose exp is zero
        return hyperparameters
