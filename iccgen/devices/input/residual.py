"""A matrix model with a Gaussian process on what it misses.

The process sees each colour at an exposure that the target covers, and the result is scaled back.
So colours lighter or darker than the target keep their tint and their order. For a camera that
exposure is a single one, and the whole model then holds at any other.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from iccgen.base.jit import in_slices
from iccgen.base.types import Array
from iccgen.color.lab import D50, compress, lab_to_xyz, xyz_to_lab
from iccgen.devices.fit.covariance import Observations
from iccgen.devices.fit.hyperparameters import learn_hyperparameters
from iccgen.devices.fit.patches import group_means
from iccgen.devices.fit.process import Posterior, solve
from iccgen.devices.fit.residual_covariance import ResidualCovariance
from iccgen.devices.input.matrix import MatrixModel


class _Tuning(NamedTuple):
    """Set by cross-validation on a real scan's training patches, and on simulated cameras."""

    camera_level: float = 0.3
    """As a share of the perfect white."""
    softness: float = 0.1
    """In log level: the width of the bend at each end of a scanner's range."""
    veil: float = 0.08
    """As a share of each colour's level."""
    lab_reach: float = 60.0
    """The farthest from mid grey that the kernels take a colour to be, along each axis."""
    sharpest: float = 6.0
    """The largest inverse length scale. A sensor has no creases: finer detail is patches' noise."""
    alike: float = 1.5
    """In ΔE76: reference colours this close count as one."""
    least_shares: tuple[float, ...] = (0.25, 0.2, 0.04)
    """Of X, Y and Z over D50's, to the level. Most surfaces stay above; a target may lower them."""


_TUNING = _Tuning()
_GREY = np.array([50, 0, 0])


def _levels(base: MatrixModel, rgb: Array) -> Array:
    return np.asarray((base.curves.light(rgb) / base.white).mean(axis=1, keepdims=True) + 1e-12)


def _made_real(xyz: Array, levels: Array, least_shares: Array) -> Array:
    """With what no real colour can be drawn towards grey, along a straight line.

    A matrix gives negative X, Y or Z for saturated values, and clipping those would turn hues.
    Below its least share of the level, each is eased towards zero instead.
    """
    shares = xyz / D50 / levels
    for axis, least in enumerate(least_shares):
        share = np.minimum(shares[:, axis, None], least)
        eased = least**2 / (2 * least - share)
        shares = 1 + (shares - 1) * (1 - eased) / (1 - share)
    return np.asarray(shares * levels * D50)


@dataclass(frozen=True)
class Levels:
    """The range of exposures that the process sees. A level is the mean of R, G and B's light."""

    low: float = _TUNING.camera_level
    high: float = _TUNING.camera_level

    @classmethod
    def of_target(cls, base: MatrixModel, rgb: Array) -> "Levels":
        return cls(*np.percentile(_levels(base, rgb).clip(1e-4), [0.5, 99.5]))

    def gains(self, light: Array) -> Array:
        """By how much each row lies outside, as a column."""
        logs, width = np.log(light.mean(axis=1, keepdims=True).clip(1e-12)), _TUNING.softness
        over = np.logaddexp(0, (logs - np.log(self.high)) / width)
        under = np.logaddexp(0, (np.log(self.low) - logs) / width)
        return np.asarray(np.exp(width * (over - under)))


@dataclass(frozen=True, eq=False)
class _View:
    """Rows of RGB as the process sees them: at its exposure, and through a veil of white.

    Lab changes very fast where X, Y or Z is near zero. The veil keeps the residual from doing so.
    """

    covariance: ResidualCovariance
    matrix_lab: Array
    gains: Array
    veils: Array

    @classmethod
    def of(cls, base: MatrixModel, levels: Levels, rgb: Array) -> "_View":
        light = base.curves.light(rgb) / base.white + 1e-12
        gains = levels.gains(light)
        light /= gains
        veils = _TUNING.veil * light.mean(axis=1, keepdims=True) * D50
        matrix_lab = xyz_to_lab((light * base.white) @ base.matrix.T * D50 + veils)
        # The kernels' amplitudes grow with lightness and chroma, which have no bounds out here.
        bounded = _TUNING.lab_reach * np.tanh((matrix_lab - _GREY) / _TUNING.lab_reach) + _GREY
        values = 1.16 * compress(light + veils[:, 1:2]) - 0.16
        covariance = ResidualCovariance(
            values, bounded, mixes_channels=True, sharpest=_TUNING.sharpest
        )
        return cls(covariance, matrix_lab, gains, veils)

    def residuals(self, xyz: Array) -> Array:
        return np.asarray(xyz_to_lab(xyz / self.gains + self.veils) - self.matrix_lab)

    def xyz(self, residuals: Array) -> Array:
        return np.asarray((lab_to_xyz(self.matrix_lab + residuals) - self.veils) * self.gains)


@dataclass(frozen=True, eq=False)
class RefinedModel:
    base: MatrixModel
    levels: Levels
    posterior: Posterior[ResidualCovariance]
    held_out: Array
    """Each patch's Lab, when the process has not seen it."""
    least_shares: Array
    """See `_made_real`."""

    def xyz(self, rgb: Array) -> Array:
        def work(rows: slice) -> Array:
            view = _View.of(self.base, self.levels, rgb[rows])
            return view.xyz(self.posterior.at(view.covariance))

        xyz = np.vstack(in_slices(work, len(rgb)))
        return _made_real(xyz, _levels(self.base, rgb), self.least_shares)


def _groups_of_alike(lab: Array) -> Array:
    """Each patch's group: it joins the first patch that is alike and has joined no other."""
    from scipy.spatial import KDTree  # slow to import

    leaders = np.arange(len(lab))
    for first, later in sorted(KDTree(lab).query_pairs(_TUNING.alike)):
        if leaders[first] == first and leaders[later] == later:
            leaders[later] = first
    return np.asarray(np.unique(leaders, return_inverse=True)[1])


def fit_residual(
    base: MatrixModel, rgb: Array, lab: Array, levels: Levels, hyperparameters: Array | None = None
) -> RefinedModel:
    """The kernels' hyperparameters are learned, unless they are given.

    Patches of one colour, like the greys round a ColorChecker SG, are averaged. Their RGB differs
    by noise and lighting, and a process that saw each would draw all pale colours to that grey.
    """
    groups = _groups_of_alike(lab)
    view = _View.of(base, levels, group_means(rgb, groups))
    residuals = view.residuals(lab_to_xyz(group_means(lab, groups)))
    trust = np.minimum(view.gains[:, 0], 1) ** (2 / 3)  # brightening a patch enlarges its noise
    observations = Observations(view.covariance, residuals, trust)
    if hyperparameters is None:
        learned = learn_hyperparameters(observations)
        hyperparameters = view.covariance.without_noise_like_terms(learned)
    posterior = solve(observations, hyperparameters)
    unseen = residuals - posterior.misses
    held_out = xyz_to_lab(_View.of(base, levels, rgb).xyz(unseen[groups]))
    shares = (lab_to_xyz(lab) / D50 / _levels(base, rgb)).min(axis=0)
    least = np.minimum(_TUNING.least_shares, shares.clip(0.005))
    return RefinedModel(base, levels, posterior, held_out, least)
