"""The figures of a display: white, black, tone curve, greys and primaries."""

from dataclasses import dataclass, replace

import numpy as np

from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz, xyz_to_lab
from iccgen.color.whites import correlated_temperature
from iccgen.quality.readings.common import Pairs
from iccgen.quality.readings.result import Criterion, ToneCurve
from iccgen.quality.readings.words import difference_in_words

_DARKEST_MEASURED = 1e-6
_DARKEST_GREY = 10.0
"""In L*. Below it a display's black tints its greys, and few instruments are steady."""


@dataclass(frozen=True, eq=False)
class Light:
    """A display's white and black. What is not known is None."""

    white: Array | None
    luminance: float | None
    black: float | None
    """As a share of white."""

    @property
    def kelvin(self) -> int | None:
        return None if self.white is None else round(correlated_temperature(self.white))

    @property
    def contrast(self) -> int | None:
        return round(1 / self.black) if self.black and self.black > _DARKEST_MEASURED else None

    def to_json(self, prefix: str = "") -> dict[str, float | None]:
        x = y = None
        if self.white is not None:
            x, y = (self.white[:2] / self.white.sum()).round(4).tolist()
        black = self.luminance and self.black and round(self.luminance * self.black, 4)
        luminance = self.luminance and round(self.luminance, 2)
        facts = {"cct": self.kelvin, "luminance": luminance, "x": x, "y": y, "black": black}
        return {prefix + key: fact for key, fact in (facts | {"contrast": self.contrast}).items()}


def _white(aim: Light, measured: Light) -> Criterion:
    if aim.white is None or measured.white is None:
        return Criterion("white", "White", "ΔE00")
    whites = np.array([aim.white / aim.white[1], measured.white / measured.white[1]])
    wanted, found = xyz_to_lab(whites, whites[0])
    finding = (
        f"white is {difference_in_words(wanted, found)}: {measured.kelvin} K instead of "
        f"{aim.kelvin} K"
    )
    return Criterion("white", "White", "ΔE00", float(delta_e_2000(wanted, found)), finding)


def _luminance(aim: Light, measured: Light) -> Criterion:
    if not (aim.luminance and measured.luminance):
        return Criterion("luminance", "Luminance", "%")
    change = 100 * (measured.luminance / aim.luminance - 1)
    finding = (
        f"its luminance is {abs(change):.0f}% {'higher' if change > 0 else 'lower'}: "
        f"{measured.luminance:.0f} cd/m² instead of {aim.luminance:.0f}"
    )
    return Criterion("luminance", "Luminance", "%", abs(change), finding)


def _contrast(aim: Light, measured: Light) -> Criterion:
    """Only a loss counts."""
    if not aim.contrast or measured.black is None:
        return Criterion("contrast", "Loss of contrast", "%")
    loss = max(100 * (1 - (measured.contrast or np.inf) / aim.contrast), 0.0)
    finding = f"its contrast is {measured.contrast}:1 instead of {aim.contrast}:1"
    return Criterion("contrast", "Loss of contrast", "%", loss, finding)


def _grey_curve(pairs: Pairs) -> ToneCurve | None:
    device = pairs.chart.device
    if not pairs.chart.channels:
        return None
    levels = np.unique(device[np.ptp(device, axis=1) < 1e-3, 0].round(3))
    lightness = np.array([pairs.means(pairs.rows_at(level)) for level in levels]).reshape(-1, 2, 3)
    return ToneCurve("grey", 100 * levels, *lightness[..., 0].T) if len(levels) else None


def _tones(curve: ToneCurve | None) -> list[Criterion]:
    black, tone = Criterion("black", "Black", "ΔL*"), Criterion("tone_curve", "Tone curve", "ΔL*")
    if curve is None:
        return [black, tone]
    steps, between = curve.measured - curve.aim, curve.levels % 100 > 0
    if curve.levels[0] == 0:
        finding = f"black is L* {curve.measured[0]:.1f} instead of {curve.aim[0]:.1f}"
        black = replace(black, value=abs(float(steps[0])), finding=finding)
    if between.any():
        at = (abs(steps) * between).argmax()
        how = f"{'lighter' if steps[at] > 0 else 'darker'}, by L* {abs(steps[at]):.1f}"
        finding = f"greys around {curve.levels[at]:.0f}% are {how}"
        tone = replace(tone, value=abs(float(steps[at])), finding=finding)
    return [black, tone]


def black_share(pairs: Pairs, lab: Array) -> float | None:
    rows = pairs.rows_at(np.zeros(1))
    return max(float(lab_to_xyz(lab[rows])[:, 1].mean()), 0.0) if rows.any() else None


def display_figures(
    pairs: Pairs, aim: Light, measured: Light
) -> tuple[list[Criterion], tuple[ToneCurve, ...]]:
    device, is_rgb, curve = pairs.chart.device, pairs.chart.colour_space.is_rgb, _grey_curve(pairs)
    greys = np.zeros(len(device), bool)
    if is_rgb:
        greys = (
            (np.ptp(device, axis=1) < 1e-3) & (device[:, 0] < 1) & (pairs.aim[:, 0] > _DARKEST_GREY)
        )
    primaries = dict(zip(("red", "green", "blue"), np.eye(3), strict=True)) if is_rgb else {}
    black, tone = _tones(curve)
    figures = [
        _white(aim, measured),
        _luminance(aim, measured),
        black,
        _contrast(aim, measured),
        tone,
        *pairs.grey_balance(greys),
        pairs.worst_of("primaries", "Primaries", primaries),
    ]
    return figures, (curve,) if curve and len(curve.levels) > 2 else ()
