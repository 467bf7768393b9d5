"""Making the mapping that a SPEC names."""

from functools import partial

from iccgen.base.types import Array, Intent
from iccgen.devices.inverse.sampled import Solution
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.base import Mapping
from iccgen.mapping.black_point import BlackPointMapping
from iccgen.mapping.spec import parse_spec
from iccgen.mapping.warps import InSpace, Maker


def make_mapping(
    spec: str, source: Gamut, destination: Gamut, intent: Intent = "perceptual"
) -> Mapping:
    """A gamut mapping, to be called on Lab.

    Args:
        spec: Its name and settings, such as "auto" or "rlc50:space=ipt".
        source: The gamut that colours come from.
        destination: The gamut that they must fit.
        intent: Chooses what "auto" does. "relative" allows only clips.
    """
    method, settings = parse_spec(spec, intent)
    space = settings.get("space", "lab")
    if space == "lab":
        return method.make(source, destination, settings)
    return InSpace(source, destination, space, lambda s, d: method.make(s, d, settings))


class BlackCompensated(Mapping):
    """Black point compensation, and then a mapping that does not move black itself."""

    def __init__(self, source: Gamut, destination: Gamut, make: Maker) -> None:
        super().__init__(source, destination)
        self._compensate = BlackPointMapping(source, destination, toe=False)
        self._inner = make(source.transformed(self._compensate), destination)

    def reproduce(self, lab: Array) -> Solution:
        return self._inner.reproduce(self._compensate(lab))

    def move(self, lab: Array) -> Array:
        return self._inner(self._compensate(lab))


def intent_mapping(spec: str, source: Gamut, destination: Gamut, intent: Intent) -> Mapping:
    """The mapping as a rendering intent uses it: all but the relative one take black to black."""
    make = partial(make_mapping, spec, intent=intent)
    if intent == "relative" or parse_spec(spec, intent)[0].maps_black:
        return make(source, destination)
    return BlackCompensated(source, destination, make)
