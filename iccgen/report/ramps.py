"""Greys and gradients as a file renders them, beside the other mappings."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array, Intent, Transform
from iccgen.color.device_types import colour_space
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz, scale_black
from iccgen.devices.device import Device
from iccgen.devices.standard import standard_device
from iccgen.direct.rendering import Rendering
from iccgen.icc.black import profile_pcs_black
from iccgen.icc.transform import profile_pipeline
from iccgen.quality.files.checks import has_inverse
from iccgen.quality.files.result import Result

COMPARED = ("min-de", "hpminde", "rlc50", "cusp", "gamma")
_STEPS = np.linspace(0, 1, 256)
_GRADIENTS = {
    "Blue to white": ((0, 0, 1), (1, 1, 1)),
    "Black to red to white": ((0, 0, 0), (1, 0, 0), (1, 1, 1)),
    "Black to green to white": ((0, 0, 0), (0, 1, 0), (1, 1, 1)),
    "Hue circle": ((1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1), (1, 0, 1), (1, 0, 0)),
    "Magenta to black": ((1, 0, 1), (0, 0, 0)),
    "Greys": ((0, 0, 0), (1, 1, 1)),
}
_INTENTS: dict[str, Intent] = {
    "perceptual": "perceptual",
    "colorimetric": "relative",
    "saturation": "saturation",
}


@dataclass(frozen=True, eq=False)
class Greys:
    """A ramp from black to white through the file."""

    route: str
    wanted: Array | None
    """The source's L*, if it is known."""
    lab: Array | None
    """What the device shows, if it is known."""
    channels: str
    """A letter for each column of `values`. Empty if the file has no device values to show."""
    values: Array


@dataclass(frozen=True, eq=False)
class Strip:
    label: str
    in_file: bool
    lab: Array
    error: float
    """The mean ΔE00 from the original."""


def _source(result: Result) -> Device:
    if result.link:
        return result.link.source
    device = result.source_gamut.device if result.source_gamut else None
    return device if device and not device.colour_space.is_grey else standard_device("srgb")


def _profile_inverse(result: Result, intent: Intent) -> Transform | None:
    """The source's Lab to device values, with black where an engine would put it."""
    profile, source = result.profile, _source(result)
    if profile is None or result.lut or profile.device_class == "scnr" or not has_inverse(profile):
        return None
    table = profile_pipeline(profile, intent, inverse=True)
    if intent == "relative":
        return lambda lab: np.clip(table(lab), 0, 1)
    black = lab_to_xyz(source.to_relative_lab(source.black) * [1, 0, 0])
    pcs_black = profile_pcs_black(profile)
    return lambda lab: np.clip(table(scale_black(lab, black, pcs_black)), 0, 1)


def file_mapping(result: Result) -> Transform | None:
    """Source Lab to device Lab: a profile's perceptual intent, or a link's direct mapping."""
    if link := result.link:
        return lambda lab: link.rendering(lab).lab
    inverse, loaded = _profile_inverse(result, "perceptual"), result.destination
    if inverse is None or loaded is None:
        return None
    return lambda lab: loaded.device.to_relative_lab(inverse(lab))


def greys(result: Result) -> Greys | None:
    source, link, table, profile = _source(result), result.link, result.lut, result.profile
    ramp = source.black + _STEPS[:, None] * (source.white - source.black)
    wanted = source.to_relative_lab(ramp)
    if link and table:
        signal = table(link.range_in.encode(ramp))
        route = "The source's greys through the file"
        return Greys(route, wanted[:, 0], link.shown(signal), link.destination.space, signal)
    if table and profile:  # another program's link, between devices that are not known
        if profile.space == profile.pcs == "Lab":
            return Greys("Greys through the file", wanted[:, 0], table(wanted), "", ramp)
        if profile.pcs not in ("RGB", "CMY", "CMYK"):
            return None
        steps = 1 - _STEPS if colour_space(profile.space).is_subtractive else _STEPS
        values = table(np.outer(steps, np.ones(table.inputs)))
        return Greys("Equal input channels through the file", None, None, profile.pcs, values)
    if result.destination is None:
        return None
    device = result.destination.device
    if inverse := _profile_inverse(result, "perceptual"):
        values, letters = inverse(wanted), "K" if device.colour_space.is_grey else device.space
        route = "The source's greys through the perceptual intent"
        return Greys(route, wanted[:, 0], device.to_relative_lab(values), letters, values)
    if (model := result.destination.input_model) and profile:
        rgb = model.greys(lab_to_xyz(np.outer(_STEPS, [100, 0, 0]))[:, 1])
        route = "The values that greys give, up to full scale, and what the profile makes of them"
        return Greys(route, None, profile_pipeline(profile)(rgb), device.space, rgb)
    values = np.linspace(1 - device.white, device.white, len(_STEPS))
    return Greys("Equal device channels", None, device.to_relative_lab(values), "", values)


def _through_stops(stops: Array) -> Array:
    places = np.linspace(0, 1, len(stops))
    return np.column_stack([np.interp(_STEPS, places, channel) for channel in stops.T])


def _gradient_values(source: Device) -> Array:
    """Every gradient, end to end, in the source's device values."""
    rgb = np.vstack([_through_stops(np.array(stops)) for stops in _GRADIENTS.values()])
    if source.colour_space.is_grey:
        return rgb.mean(axis=1, keepdims=True)
    if source.colour_space.is_rgb:
        return rgb
    return np.pad(1 - rgb, ((0, 0), (0, source.channels - 3)))


def gradients(result: Result) -> dict[str, list[Strip]]:
    """For each gradient: the original, the file's renderings, then the mappings in COMPARED."""
    gamut, source = result.gamut, _source(result)
    if not (
        gamut and gamut.device and not gamut.device.colour_space.is_grey and result.source_gamut
    ):
        return {}
    values = _gradient_values(source)
    original = source.to_relative_lab(values)
    own = {}
    if result.link and result.lut:
        own["this file"] = result.link.shown(result.lut(result.link.range_in.encode(values)))
    for label, intent in _INTENTS.items():
        if inverse := _profile_inverse(result, intent):
            own[label] = gamut.device.to_relative_lab(inverse(original))
    if not own:
        return {}
    others = {
        spec: Rendering(spec, result.source_gamut, gamut, "perceptual")(original).lab
        for spec in COMPARED
    }
    found: dict[str, list[Strip]] = {title: [] for title in _GRADIENTS}
    for label, lab in ({"original": original} | own | others).items():
        errors = delta_e_2000(lab, original).reshape(len(found), -1).mean(axis=1)
        for strips, part, error in zip(
            found.values(), np.split(lab, len(found)), errors, strict=True
        ):
            strips.append(Strip(label, label in own, part, float(error)))
    return found
