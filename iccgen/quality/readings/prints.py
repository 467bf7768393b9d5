"""The figures of a print: paper, solids, greys and tone values."""

from collections.abc import Iterator

import numpy as np

from iccgen.base.types import Array
from iccgen.color.device_types import BLACK_INK
from iccgen.color.lab import lab_to_lch
from iccgen.quality.readings.common import Pairs
from iccgen.quality.readings.result import Criterion, ToneCurve
from iccgen.quality.readings.words import difference_in_words

_INKS = ("cyan", "magenta", "yellow", "black")
_GREY_RATIOS = (0.55, 0.9)
"""Of magenta and yellow to cyan, in a three-ink grey. The usual ones run from 0.6 to 0.85."""
_TO_VALUES = np.array([[1, 0.232, 0], [1, 0, 0], [1, 0, -0.58]])
"""Lab to the three values that colour tone value is measured in (ISO 20654)."""


def _solids(pairs: Pairs) -> dict[str, Array]:
    """By ink. An RGB printer's are what its driver makes of those colours."""
    space = pairs.chart.colour_space
    if space.channels not in (1, 3, 4):
        return {}
    inks = {} if space.is_grey else dict(zip(_INKS, np.eye(space.channels), strict=False))
    inks.setdefault("black", np.ones(space.channels))
    return {name: abs(amounts - space.white) for name, amounts in inks.items()}


def _three_ink_greys(pairs: Pairs) -> Array:
    space, device = pairs.chart.colour_space, pairs.chart.device
    if space.channels < 3:
        return np.zeros(len(device), bool)
    if space.is_rgb:
        return np.asarray((np.ptp(device, axis=1) < 1e-3) & (device[:, 0] % 1 > 0))
    ratios = device[:, 1] / np.maximum(device[:, 0], 1e-9)
    is_balanced = (_GREY_RATIOS[0] <= ratios) & (ratios <= _GREY_RATIOS[1])
    is_even = abs(device[:, 1] - device[:, 2]) <= 0.1 * device[:, 0]
    return np.asarray(is_balanced & is_even & ~device[:, BLACK_INK:].any(axis=1))


def _solid_hue(pairs: Pairs, solids: dict[str, Array]) -> Criterion:
    worst = Criterion("solid_hue", "Hue of solids", "ΔH*")
    for ink in (ink for ink in _INKS[:BLACK_INK] if ink in solids):
        if (rows := pairs.rows_at(solids[ink])).any():
            aim, measured = pairs.means(rows)
            (_, aim_chroma, aim_hue), (_, chroma, hue) = lab_to_lch([aim, measured])
            turn = np.radians(hue - aim_hue)
            error = float(abs(2 * np.sqrt(aim_chroma * chroma) * np.sin(turn / 2)))
            if worst.value is None or error > worst.value:
                turned = np.append(aim[0], measured[1:] * aim_chroma / max(chroma, 1e-9))
                finding = f"the hue of solid {ink} is {difference_in_words(aim, turned)}"
                worst = Criterion(worst.name, worst.label, worst.unit, error, finding)
    return worst


def _tone_curves(pairs: Pairs, solids: dict[str, Array]) -> Iterator[ToneCurve]:
    """For each ink that has its paper, its solid and a tint."""
    paper = pairs.chart.colour_space.white
    for ink, solid in solids.items():
        amounts = np.unique(abs(pairs.chart.device - paper).max(axis=1).round(3))
        masks = {level: pairs.rows_at(paper + level * (solid - paper)) for level in amounts}
        found = {level: pairs.means(rows) for level, rows in masks.items() if rows.any()}
        if len(found) > 2 and {0, 1} <= found.keys():
            values = np.array(list(found.values())) @ _TO_VALUES.T
            distances = np.linalg.norm(values - values[0], axis=-1)
            tones = 100 * distances / np.maximum(distances[-1], 1e-9)
            yield ToneCurve(ink, 100 * np.array(list(found)), *tones.T)


def _tone_value(curves: tuple[ToneCurve, ...]) -> Criterion:
    if not curves:
        return Criterion("tone_value", "Tone value", "%")
    curve = max(curves, key=lambda curve: abs(curve.measured - curve.aim).max())
    at = abs(curve.measured - curve.aim).argmax()
    gain, level = float(curve.measured[at] - curve.aim[at]), curve.levels[at]
    where = "highlights" if level < 28 else "shadows" if level > 72 else "midtones"
    finding = (
        f"{curve.name} prints {abs(gain):.0f}% {'darker' if gain > 0 else 'lighter'} in the {where}"
    )
    return Criterion("tone_value", "Tone value", "%", abs(gain), finding)


def print_figures(
    pairs: Pairs, as_measured: Pairs
) -> tuple[list[Criterion], tuple[ToneCurve, ...]]:
    """The paper is always judged as it was measured, and the rest as `pairs` has it."""
    solids = _solids(pairs)
    curves = tuple(_tone_curves(pairs, solids))
    figures = [
        as_measured.worst_of("paper", "Paper", {"the paper": pairs.chart.colour_space.white}),
        pairs.worst_of("solids", "Solids", {f"solid {ink}": v for ink, v in solids.items()}),
        _solid_hue(pairs, solids),
        _tone_value(curves),
        *pairs.grey_balance(_three_ink_greys(pairs)),
    ]
    return figures, curves
