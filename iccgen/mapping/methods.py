"""Making the mapping that a SPEC names."""

from iccgen.base.types import Intent
from iccgen.gamut.mesh import Gamut
from iccgen.mapping.base import Mapping
from iccgen.mapping.spec import parse_spec
from iccgen.mapping.warps import InSpace


def make_mapping(
    spec: str, source: Gamut, destination: Gamut, intent: Intent = "perceptual"
) -> Mapping:
    """The intent chooses what `auto` does; a colorimetric one allows only clips."""
    method, settings = parse_spec(spec, intent)
    space = settings.get("space", "lab")
    if space == "lab":
        return method.make(source, destination, settings)
    return InSpace(source, destination, space, lambda s, d: method.make(s, d, settings))
