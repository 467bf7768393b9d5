"""A colour difference in a user's words."""

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import lab_to_lch
from iccgen.color.metric import de2000_tensors

_CASTS = ("redder", "yellower", "greener", "bluer")
_HUES = {15: "pinks", 50: "reds", 75: "oranges", 110: "yellows", 185: "greens", 245: "cyans"}
_HUES |= {305: "blues", 345: "purples", 360: "pinks"}
"""By the hue angle at which each ends."""
_NEUTRAL = 15.0
"""In chroma: below it a colour has a cast, and above it a vividness."""
_WORTH_A_WORD = 0.5
"""As a share of the largest part of a difference."""


def difference_in_words(aim: Array, measured: Array) -> str:
    """Of rows of Lab, on average: such as "darker and bluer"."""
    step = np.atleast_2d(measured - aim).mean(axis=0)
    aim = np.atleast_2d(aim).mean(axis=0)
    metric, chroma = de2000_tensors(aim[None])[0], np.hypot(*aim[1:])
    parts = {"lighter" if step[0] > 0 else "darker": step * [1, 0, 0]}
    tint = step * [0, 1, 1]
    if chroma > _NEUTRAL:
        outward = aim * [0, 1, 1] / chroma
        parts["more vivid" if tint @ outward > 0 else "duller"] = tint @ outward * outward
        tint = tint - tint @ outward * outward
    quarter_turns = round(np.arctan2(tint[2], tint[1]) / (np.pi / 2))
    parts[_CASTS[quarter_turns % 4]] = tint
    sizes = {word: np.sqrt(part @ metric @ part) for word, part in parts.items()}
    words = sorted(sizes, key=lambda word: -sizes[word])[:2]
    return " and ".join(word for word in words if sizes[word] >= _WORTH_A_WORD * sizes[words[0]])


def colour_families(lab: Array) -> Array:
    """What each colour would be called, in the plural."""
    lightness, chroma, hue = lab_to_lch(lab).T
    names = np.array(list(_HUES.values()))[np.searchsorted(list(_HUES), hue)]
    neutrals = np.where(lightness < 30, "shadows", np.where(lightness > 80, "highlights", "greys"))
    return np.where(chroma > _NEUTRAL, names, neutrals)
