"""An existing ICC profile as a device."""

from pathlib import PurePath

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array, DeviceKind
from iccgen.color.device_types import COLOUR_SPACES, KIND_TRAITS, colour_space
from iccgen.devices.device import Device
from iccgen.icc.describe import profile_description
from iccgen.icc.profile import CLASS_NAMES, Profile
from iccgen.icc.shaper import read_shaper
from iccgen.icc.tags.numbers import CAMERA_TECHNOLOGY
from iccgen.icc.transform import (
    check_profile,
    media_white,
    native_white,
    profile_pipeline,
    table_tag,
    tag_pipeline,
)
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid


def _kind(profile: Profile) -> DeviceKind:
    if profile.device_class == "prtr" or colour_space(profile.space).is_subtractive:
        return "printer"
    if profile.device_class != "scnr":
        return "display"
    return "camera" if profile.tags.get("tech", b"")[:12] == CAMERA_TECHNOLOGY else "scanner"


def stated_white(profile: Profile) -> Array:
    """The media white, but a display's own at Y = 1."""
    is_light = KIND_TRAITS[_kind(profile)].emits_light
    return native_white(profile) if is_light else media_white(profile)


def profile_device(profile: Profile, name: str | None = None) -> Device:
    """The device that the profile's relative colorimetric forward transform describes."""
    if profile.device_class in ("link", "abst"):
        raise InputError(
            f"{CLASS_NAMES[profile.device_class]} profiles describe no device",
            file=profile.name,
            cure="Use a display or printer profile.",
        )
    if profile.space not in COLOUR_SPACES:
        raise InputError(
            f"{profile.space} devices are not supported, only grey, RGB, CMY and CMYK: "
            "nothing can be built for more than four inks",
            file=profile.name,
            cure="`iccgen inspect` and `iccgen lookup` still read the profile.",
        )
    check_profile(profile)
    return Device(
        name or profile_description(profile) or PurePath(profile.name).stem,
        profile.space,
        _kind(profile),
        profile_pipeline(profile),
        stated_white(profile),
        exact_inverse=None if table_tag(profile) else read_shaper(profile).exact_inverse,
    )


def _most_ink(table: Pipeline) -> float:
    """Over the grid's nodes: they hold what the profile's maker aimed at."""
    for index, stage in enumerate(table.stages):
        if isinstance(stage, Grid):
            return float(Pipeline(table.stages[index + 1 :])(stage.values).sum(axis=-1).max())
    return float(table.outputs)


def profile_ink_limit(profile: Profile) -> float | None:
    """The most total ink, in percent, that the B2A tables of a CMYK profile ask for."""
    tags = [tag for tag in ("B2A0", "B2A1", "B2A2") if tag in profile.tags]
    if not colour_space(profile.space).has_black_ink or not tags:
        return None
    return float(np.round(100 * max(_most_ink(tag_pipeline(profile, tag)) for tag in tags), 1))
