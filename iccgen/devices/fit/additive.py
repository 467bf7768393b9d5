"""The physical model of a display: a curve per channel, then lights that add to a black.

Two things that real displays do are added where a chart shows them. Processing may mix and
amplify the channels until they clip. And a white segment or subpixel may add light of its own.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz
from iccgen.devices.fit.matrices import block_diagonal
from iccgen.devices.fit.misreadings import suspect_error
from iccgen.devices.fit.patches import SAMPLE_PATCHES, even_subset
from iccgen.devices.fit.physical import (
    EXPONENT_PRECISION,
    KNOTS,
    PhysicalFit,
    PhysicalModel,
    bending_precision,
    curve_precision,
    lab_slopes,
    least_squares_primaries,
    ratios_to_lab,
    rising_curve,
)

_PER_CURVE = KNOTS + 1
_WHITE_KNOTS = 16
_FIXED = 1e8
"""The precision that keeps a parameter where it starts."""


class _Tuning(NamedTuple):
    """Set by cross-validation on the training patches of the bench charts.

    A precision weighs a parameter's squared change against a squared ΔE00: more holds it firmer.
    """

    gammas: tuple[float, ...] = (2.2, 1.0)
    """The curves that a fit may start from."""
    matrix_precision: float = 10.0
    """Of each entry of the primaries and of the mixing matrix."""
    white_bending: float = 10.0
    """Of the added white's differences from knot to knot."""
    first_gain: float = 0.15
    """Where a trial of clipping starts. At a gain of 1 nothing clips, so the gradient is zero."""
    trial_steps: int = 8
    """An addition is tried for so few, for speed."""
    worthwhile: float = 0.85
    """It is kept if it leaves at most this share of the root mean square error."""


_TUNING = _Tuning()


def _white_basis(device: Array) -> Array:
    """Hat functions of the smallest channel. There is none at zero, where no white is added."""
    position = device.min(axis=-1, keepdims=True) * _WHITE_KNOTS
    return np.asarray(np.maximum(1 - abs(position - np.arange(1, _WHITE_KNOTS + 1)), 0))


@dataclass(frozen=True, eq=False)
class Additive(PhysicalModel):
    """XYZ / D50 = black + clip(mixing · curves(device)) · primaries + white(min(device)).

    The parameters are each curve's bends and log gamma; black and the primaries; then the mixing
    matrix if the model `clips`; then white's XYZ at each knot if it `adds_white`.
    """

    additive = True
    clips: bool = False
    mixes: bool = False
    """Whether the mixing matrix is more than a gain for each channel."""
    adds_white: bool = False

    @property
    def name(self) -> str:
        parts = {"shaper + matrix": True, "clipping": self.clips, "white": self.adds_white}
        return " + ".join(part for part, is_used in parts.items() if is_used)

    @property
    def mixes_three_channels(self) -> bool:
        return self.mixes

    @property
    def primaries(self) -> Array:
        """Black, then each channel's light."""
        start = self.channels * _PER_CURVE
        return self.parameters[start : start + 3 * (self.channels + 1)].reshape(-1, 3)

    @property
    def mixing(self) -> Array:
        start, n = self.channels * _PER_CURVE + self.primaries.size, self.channels
        return self.parameters[start : start + n * n].reshape(n, n) if self.clips else np.eye(n)

    def _curve(self, channel: int) -> tuple[Array, Array]:
        own = self.parameters[channel * _PER_CURVE :][:_PER_CURVE]
        return rising_curve(own[:-1], float(np.exp(own[-1])))

    def _ratios(self, amounts: Array, device: Array) -> Array:
        lights = np.clip(amounts @ self.mixing.T, 0, 1) if self.clips else amounts
        ratios = self.primaries[0] + lights @ self.primaries[1:]
        if self.adds_white:
            knots = np.linspace(0, 1, _WHITE_KNOTS + 1)
            white = np.vstack([np.zeros(3), self.parameters[-3 * _WHITE_KNOTS :].reshape(-1, 3)])
            least = device.min(axis=-1)
            ratios += np.stack([np.interp(least, knots, column) for column in white.T], -1)
        return np.asarray(ratios)

    def __call__(self, device: Array) -> Array:
        return ratios_to_lab(self._ratios(self.amounts(device), device))

    def on_lattice(self, axes: Array, planes: slice) -> Array:
        amounts, device = (lattice(v[planes, 0], *v.T[1:]) for v in (self.amounts(axes), axes))
        rows = (-1, self.channels)
        lab = ratios_to_lab(self._ratios(amounts.reshape(rows), device.reshape(rows)))
        return lab.reshape(*device.shape[:-1], 3)

    def with_jacobian(self, device: Array) -> tuple[Array, Array]:
        amounts, count = self.amounts(device), len(device)
        ratios, drives = self._ratios(amounts, device), amounts @ self.mixing.T
        by_ratio = lab_slopes(ratios)
        by_drive = by_ratio @ self.primaries[1:].T
        if self.clips:
            by_drive *= ((drives > 0) & (drives < 1))[:, None, :]

        def by_colours(weights: Array) -> Array:
            slopes = weights[:, None, :, None] * by_ratio[:, :, None]
            return np.asarray(slopes).reshape(count, 3, -1)

        columns = self._slopes_by_curves(device, by_drive @ self.mixing)
        columns.append(by_colours(np.column_stack([np.ones(count), np.clip(drives, 0, 1)])))
        if self.clips:
            columns.append((by_drive[..., None] * amounts[:, None, None, :]).reshape(count, 3, -1))
        if self.adds_white:
            columns.append(by_colours(_white_basis(device)))
        return ratios_to_lab(ratios), np.concatenate(columns, axis=2)


def _first_guess(device: Array, lab: Array) -> PhysicalFit[Additive]:
    """Power curves of the gamma that fits best, with least-squares primaries."""
    channels, target = device.shape[1], np.clip(lab_to_xyz(lab) / D50, 0, 1.5)

    def guess(gamma: float) -> Additive:
        weights = np.column_stack([np.ones(len(device)), device**gamma])
        primaries = least_squares_primaries(weights, target)
        curves = np.tile(np.append(np.zeros(KNOTS), np.log(gamma)), channels)
        return Additive(channels, np.concatenate([curves, primaries.ravel()]))

    models = map(guess, _TUNING.gammas)
    model = min(models, key=lambda model: float(np.median(delta_e_2000(model(device), lab))))
    curve = block_diagonal(curve_precision(), np.diag([EXPONENT_PRECISION]))
    primaries = _TUNING.matrix_precision * np.eye(model.primaries.size)
    prior = block_diagonal(*[curve] * channels, primaries)
    return PhysicalFit(model, model.parameters, prior)


def _extended(
    fit: PhysicalFit[Additive], model: Additive, first: Array, start: Array, prior: Array
) -> PhysicalFit[Additive]:
    """`model` is of the larger form. New parameters begin at `first`, and are held to `start`."""
    model = replace(model, parameters=np.append(model.parameters, first))
    return PhysicalFit(model, np.append(fit.start, start), block_diagonal(fit.prior, prior))


def _with_clipping(fit: PhysicalFit[Additive], *, mixes: bool) -> PhysicalFit[Additive]:
    unit = np.eye(fit.model.channels)
    # With mixing, the gain is one of saturation: the other channels lose what one gains.
    first = unit + _TUNING.first_gain * (unit - mixes * (1 - unit) / 2)
    prior = np.diag(np.where(unit + mixes, _TUNING.matrix_precision, _FIXED).ravel())
    return _extended(fit, replace(fit.model, clips=True, mixes=mixes), first, unit, prior)


def _with_white(fit: PhysicalFit[Additive]) -> PhysicalFit[Additive]:
    # Its brightness is nearly free; its tint is held ten times as firmly.
    colour = 100 * np.eye(3) - 33
    bending = bending_precision(_WHITE_KNOTS + 1)[1:, 1:]  # from a knot at zero, which is fixed
    prior = np.kron(_TUNING.white_bending * bending, colour)
    none = np.zeros(3 * _WHITE_KNOTS)
    return _extended(fit, replace(fit.model, adds_white=True), none, none, prior)


def fit_additive(device: Array, lab: Array, *, matrix_only: bool = False) -> PhysicalFit[Additive]:
    """The simplest form that explains the chart. `matrix_only` keeps the channels independent."""
    rows = even_subset(len(device), SAMPLE_PATCHES)
    device, lab = device[rows], lab[rows]
    simplest = _first_guess(device, lab).fitted(device, lab)
    cap = suspect_error(delta_e_2000(simplest.model(device), lab))

    def error(fit: PhysicalFit[Additive]) -> float:
        """Capped, so that misreads do not decide, and raised for each parameter (as in GCV)."""
        squares = np.minimum(delta_e_2000(fit.model(device), lab), cap) ** 2
        freedom = 1 - len(fit.start) / lab.size
        return float(np.sqrt(squares.mean()) / freedom) if freedom > 0 else np.inf

    def better(old: PhysicalFit[Additive], trial: PhysicalFit[Additive]) -> PhysicalFit[Additive]:
        new = trial.fitted(device, lab, _TUNING.trial_steps)
        return new if error(new) < _TUNING.worthwhile * error(old) else old

    best = better(simplest, _with_clipping(simplest, mixes=False))
    if device.shape[1] == 3 and not matrix_only:
        best = better(best, _with_clipping(simplest, mixes=True))
        best = better(best, _with_white(best))
    return best if best is simplest else best.fitted(device, lab)
