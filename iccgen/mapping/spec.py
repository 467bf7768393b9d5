"""Reading a mapping's SPEC: `NAME[:key=value,...]`."""

from iccgen.base.options import Request, Settings
from iccgen.base.types import Intent
from iccgen.mapping.catalog import METHODS, Method


def parse_spec(spec: str, intent: Intent) -> tuple[Method, Settings]:
    """The method and a value for each of its settings."""
    request = Request.read(spec, "mapping", METHODS)
    method = METHODS[request.name]
    if "space" in request.given and "space" not in method.options:
        raise request.error(
            f"{request.name} keeps hue in a space of its own",
            "Leave space out, or choose another mapping.",
        )
    for key, (other, value) in method.needs.items():
        if key in request.given and request.given.setdefault(other, value) != value:
            raise request.error(f"{key} applies only with {other}={value}")
    settings = method.fixed | request.settings(method.options)
    colorimetric = intent in ("relative", "absolute")
    if "intent" not in request.given:
        settings["intent"] = "relative" if colorimetric else intent
    if colorimetric and not method.is_clip(settings):
        raise request.error(
            "it moves colours that are in gamut, which a colorimetric mapping must not",
            "Use a clip, such as auto, min-de, hpminde or rlc50.",
        )
    return method, settings


def check_spec(spec: str, clip_only: bool = False) -> None:
    """Refuse a SPEC that `make_mapping` would refuse, before any gamut exists."""
    parse_spec(spec, "relative" if clip_only else "perceptual")
