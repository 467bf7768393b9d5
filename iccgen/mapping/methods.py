"""Every mapping by name."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from iccgen.base.types import Intent
from iccgen.gamut.mesh import Gamut
from iccgen.mapping import gamma
from iccgen.mapping.base import Mapping
from iccgen.mapping.focal import FocalPoint
from iccgen.mapping.min_de import NearestColor
from iccgen.mapping.rlc import RelativeLightnessChange
from iccgen.mapping.spec import (
    Option,
    choice,
    number,
    read_options,
    spec_error,
    split_spec,
    suggest,
)

Settings: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Method:
    """A name's meaning. `fixed` holds the settings that the name itself decides."""

    build: Callable[[Gamut, Gamut, Settings], Mapping]
    is_clip: Callable[[Settings], bool]
    options: dict[str, Option]
    fixed: Settings = field(default_factory=dict)


def _auto(source: Gamut, destination: Gamut, settings: Settings) -> Mapping:
    from iccgen.mapping.auto.choose import auto_mapping

    return auto_mapping(source, destination, settings["intent"])


def _rlc(source: Gamut, destination: Gamut, settings: Settings) -> Mapping:
    return RelativeLightnessChange(source, destination, settings["alpha"], settings["lambda"])


def _focal(source: Gamut, destination: Gamut, settings: Settings) -> Mapping:
    return FocalPoint(source, destination, settings["chroma"], settings["lambda"])


def _gamma(source: Gamut, destination: Gamut, settings: Settings) -> Mapping:
    focus = gamma.scaled_focus(source, destination, 0.8, 95)
    return gamma.GammaCompression(source, destination, 0.8, focus, (source, destination))


def _has_hard_knee(settings: Settings) -> bool:
    return bool(settings["lambda"] == 1)


_KNEE = {"lambda": number(1, 0, 1)}
METHODS = {
    "auto": Method(
        _auto,
        lambda settings: settings["intent"] == "relative",
        {"intent": choice("perceptual", "relative", "saturation")},
    ),
    "min-de": Method(lambda s, d, _: NearestColor(s, d), lambda _: True, {}),
    "rlc50": Method(_rlc, _has_hard_knee, _KNEE, {"alpha": 50}),
    "rlc": Method(_rlc, _has_hard_knee, {"alpha": number(50, 0, 100), **_KNEE}),
    "focal": Method(_focal, _has_hard_knee, {"chroma": number(0, -math.inf, 0), **_KNEE}),
    "gamma": Method(_gamma, lambda _: False, {}),
}


def _resolve(spec: str, intent: Intent) -> tuple[Method, Settings]:
    name, given = split_spec(spec)
    if name not in METHODS:
        raise spec_error(spec, "there is no mapping of this name", suggest(name, METHODS))
    method = METHODS[name]
    settings = method.fixed | read_options(spec, given, method.options)
    colorimetric = intent in ("relative", "absolute")
    if "intent" not in given:
        settings["intent"] = "relative" if colorimetric else intent
    if colorimetric and not method.is_clip(settings):
        raise spec_error(
            spec,
            "it moves colours that are in gamut, which a colorimetric mapping must not",
            "Use a clip, such as auto, min-de, hpminde or rlc50.",
        )
    return method, settings


def check_spec(spec: str, clip_only: bool = False) -> None:
    """Refuse a SPEC that `make_mapping` would refuse, before any gamut exists."""
    _resolve(spec, "relative" if clip_only else "perceptual")


def make_mapping(
    spec: str, source: Gamut, destination: Gamut, intent: Intent = "perceptual"
) -> Mapping:
    """The mapping that a SPEC names. The intent chooses what `auto` does."""
    method, settings = _resolve(spec, intent)
    return method.build(source, destination, settings)
