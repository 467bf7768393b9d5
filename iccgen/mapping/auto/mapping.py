"""`auto` as a Mapping, for each intent."""

import threading
from collections.abc import Callable
from weakref import WeakKeyDictionary

from iccgen.base.errors import InputError
from iccgen.base.types import Array, Intent
from iccgen.color.difference import delta_e_2000
from iccgen.devices.inverse.sampled import Solution
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.auto.clip import ContinuousClip
from iccgen.mapping.auto.device_field import DeviceValueField
from iccgen.mapping.auto.displacement_field import DisplacementField
from iccgen.mapping.auto.objective import PERCEPTUAL, SATURATION, source_lattice
from iccgen.mapping.base import Mapping
from iccgen.mapping.black_point import BlackPointMapping

_FITS_WITHIN = 1.0
"""In ΔE00, about the least that can be seen. A source that strays no farther outside the
destination is just clipped."""
_CLIPS: WeakKeyDictionary[Gamut, ContinuousClip] = WeakKeyDictionary()
_CLIPS_LOCK = threading.Lock()


def _shared_clip(destination: Gamut) -> ContinuousClip:
    """The clip that every intent into this gamut ends with."""
    if destination.device is None or destination.device.colour_space.is_grey:
        raise InputError(
            "the auto mapping needs a colour device as its destination",
            cure="Name another mapping, such as min-de.",
        )
    with _CLIPS_LOCK:
        if destination not in _CLIPS:
            _CLIPS[destination] = ContinuousClip(destination.device, destination)
        return _CLIPS[destination]


def _solver(source: Gamut, destination: Gamut, intent: Intent) -> Callable[[Array], Solution]:
    clip = _shared_clip(destination)
    if intent == "relative":
        return clip
    tone, colours = BlackPointMapping(source, destination, toe=True), source_lattice(source)
    toned = tone(colours)
    if intent == "perceptual" and delta_e_2000(clip(toned).lab, toned).max() < _FITS_WITHIN:
        return lambda lab: clip(tone(lab))
    is_light = clip.device.traits.emits_light or clip.device.traits.is_input
    field = DisplacementField if is_light else DeviceValueField
    return field(colours, tone, clip, SATURATION if intent == "saturation" else PERCEPTUAL)


class AutoMapping(Mapping):
    """Ends on the device's own surface, not on its mesh: it finds device values first."""

    def __init__(self, source: Gamut, destination: Gamut, intent: Intent) -> None:
        super().__init__(source, destination)
        self.is_clip = intent == "relative"
        self._solve = _solver(source, destination, intent)

    def reproduce(self, lab: Array) -> Solution:
        return self._solve(lab)

    def move(self, lab: Array) -> Array:
        return self._solve(lab).lab
