"""The colours that an image's numbers stand for."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES, RgbSpace
from iccgen.icc.profile import Profile, parse_profile
from iccgen.icc.standard import space_profile
from iccgen.icc.transform import profile_pipeline
from iccgen.images.image import Image

if TYPE_CHECKING:
    from iccgen.devices.device import Device

_SAME_SPACE = 0.5
"""A mean ΔE76. Copies of one space's profile differ by far less."""


def is_tagged(image: Image) -> bool:
    return bool(image.info.profile) or isinstance(image.stated, RgbSpace)


def image_profile(image: Image) -> Profile:
    """The embedded one, else that of the space that the file states, else sRGB's.

    A grey image's profile may be RGB.
    """
    if image.info.profile:
        profile = parse_profile(image.info.profile, f"{image.name} (embedded profile)")
        check_space(image, profile.space, "its embedded profile")
        return profile
    if image.info.space == "CMYK":
        cure = "Embed its press's profile, or convert the image with that as `source`."
        raise InputError("the CMYK image has no embedded profile", file=image.name, cure=cure)
    if isinstance(image.stated, str):
        cure = "Convert it through a LUT, or name its space with `source`."
        raise InputError(f"is {image.stated}, which is not supported", file=image.name, cure=cure)
    return space_profile(image.stated or STANDARD_SPACES["srgb"])


def image_device(image: Image) -> "Device":
    from iccgen.devices.profiled import profile_device  # a LUT alone needs no models
    from iccgen.devices.standard import standard_device

    profile = image_profile(image)
    if not image.info.profile:  # a profile's numbers are rounded, and a standard space's are not
        for name, space in STANDARD_SPACES.items():
            if space is (image.stated or STANDARD_SPACES["srgb"]):
                return standard_device(name)
    return profile_device(profile)


def profile_differs(profile: Profile, space: RgbSpace) -> bool:
    """Whether the same numbers mean visibly other colours."""
    if profile.space != "RGB":
        return True
    rgb = unit_lattice(5, 3)
    theirs = xyz_to_lab(space.transfer.to_light(rgb) @ space.matrix_d50.T)
    return bool(
        np.linalg.norm(profile_pipeline(profile)(rgb) - theirs, axis=-1).mean() > _SAME_SPACE
    )


def check_space(image: Image, space: str, what: str) -> None:
    """Grey passes for RGB; nothing else passes for anything."""
    if space != image.info.space and (image.info.space, space) != ("GRAY", "RGB"):
        cause = f"the image is {image.info.space}, but {what} is for {space}"
        raise InputError(cause, file=image.name)


def widened(values: Array, channels: int) -> Array:
    """Grey values as equal RGB, where three channels are wanted."""
    return values if values.shape[-1] == channels else np.repeat(values, channels, axis=-1)


def lab_strips(image: Image, device: "Device | None" = None) -> Iterator[Array]:
    """Rows of Lab, a strip at a time, without the fully transparent pixels."""
    device = device or image_device(image)
    for values, alpha in image.strips():
        rows = values.reshape(-1, values.shape[-1]) if alpha is None else values[alpha[..., 0] > 0]
        if len(rows):
            yield device.to_relative_lab(widened(rows, device.channels))
