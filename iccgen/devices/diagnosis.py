"""What is wrong with a device itself, in plain words, and what its owner can do."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz
from iccgen.devices.device import Device
from iccgen.devices.inverse.conditioning import weakest_response

_LEVELS = np.linspace(0, 1, 401)
_CHANNEL_NAMES = ("red", "green", "blue")
_UNSEEN = 0.3
"""In ΔE76: a change that does not count."""
_HIGHEST_CLIP, _LOWEST_CRUSH = 0.98, 0.06
"""A sound channel is unseen in its last 0.5%, and at gamma 2.8 in its first 5.7%."""
_WHITE_BOOST = 0.2
_LIGHTER_AGAIN = 0.5
"""In L*."""
_NO_RESPONSE, _MOST_UNRESPONSIVE = 2.0, 0.1
"""In ΔE76 per full scale, and as a share of all device values."""


@dataclass(frozen=True)
class Diagnosis:
    """Warnings are of what a setting of the device would cure. Notes are of its nature."""

    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _still_until(lab: Array) -> float:
    """The share of a ramp that passes before it leaves its first colour for good."""
    is_unchanged = np.linalg.norm(lab - lab[0], axis=1) < _UNSEEN
    return float(_LEVELS[is_unchanged][-1])


def _listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


def _display_warnings(display: Device) -> Iterator[str]:
    ramps = (display.to_relative_lab(np.outer(_LEVELS[::-1], unit)) for unit in np.eye(3))
    tops = zip(_CHANNEL_NAMES, (1 - _still_until(ramp) for ramp in ramps), strict=True)
    if clipped := [(name, top) for name, top in tops if top < _HIGHEST_CLIP]:
        (name, top), *others = clipped
        parts = [f"{name} stops rising at {top:.0%}", *(f"{n} at {t:.0%}" for n, t in others)]
        yield (
            f"The display clips: {_listed(parts)}. Lower the contrast, turn off any colour "
            "enhancement, and measure again."
        )
    greys = display.to_relative_lab(np.outer(_LEVELS, np.ones(3)))
    floor = _still_until(greys)
    if floor > _LOWEST_CRUSH:
        yield (
            f"The display crushes shadows: greys up to {floor:.0%} all show as black. Raise the "
            "brightness (black level), or set it to the full signal range, and measure again."
        )


def _display_notes(display: Device) -> Iterator[str]:
    corners = display.to_relative_lab(np.vstack([np.zeros(3), np.eye(3)]))
    black, *primaries = lab_to_xyz(corners)[:, 1]
    added = max(sum(primaries) - 3 * black, 1e-3)
    boost = (1 - black) / added - 1
    if boost > _WHITE_BOOST:
        yield (
            f"white is {boost:.0%} brighter than red, green and blue together, so bright colours "
            "cannot be vivid. If the display has a white boost, turn it down"
        )


def _printer_notes(printer: Device) -> Iterator[str]:
    if printer.colour_space.is_trichromatic:
        inks = _LEVELS[:, None] * (1 - 2 * printer.white) + printer.white
        lightness = printer.to_relative_lab(inks)[:, 0]
        if lightness[-1] > lightness.min() + _LIGHTER_AGAIN:
            yield (
                f"the printer is over-inked: it is darkest (L* {lightness.min():.1f}) at "
                f"{_LEVELS[lightness.argmin()]:.0%} ink and lighter (L* {lightness[-1]:.1f}) at "
                "full ink, so black stops short. A media setting with less ink may do better"
            )
        return
    alone, rich = printer.to_relative_lab(np.array([[0, 0, 0, 1], [0.5, 0.5, 0.5, 1]]))[:, 0]
    if rich > alone + _LIGHTER_AGAIN:
        yield (
            f"black ink alone (L* {alone:.1f}) is darker than over the other inks (L* {rich:.1f}). "
            "A lower ink limit or heavier black generation would save ink at no loss"
        )


def _unresponsive_notes(device: Device) -> Iterator[str]:
    table = device.sampled.table[::4, ::4, ::4].astype(float)
    share = (weakest_response(table) < _NO_RESPONSE).mean()
    if share > _MOST_UNRESPONSIVE:
        yield (
            f"over {share:.0%} of its range, some change of values leaves the colour as it is or "
            "turns it back. The profile keeps out of those parts. Turn off any colour adjustment "
            "in the device or its driver"
        )


def diagnose(device: Device) -> Diagnosis:
    if device.colour_space.is_grey or device.exact_inverse:
        return Diagnosis()
    is_display = device.is_rgb_display
    notes = list(_display_notes(device) if is_display else _printer_notes(device))
    if device.colour_space.is_trichromatic:
        notes += _unresponsive_notes(device)
    warnings = tuple(_display_warnings(device)) if is_display else ()
    return Diagnosis(tuple(f"{device.name}: {note}" for note in notes), warnings)
