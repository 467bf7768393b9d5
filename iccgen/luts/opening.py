"""Opening whatever a user may name as a LUT."""

from iccgen.base.errors import InputError
from iccgen.base.files import name_of, read_named
from iccgen.base.types import FileLike
from iccgen.icc.describe import profile_description
from iccgen.icc.profile import CLASS_NAMES, Profile, is_profile, parse_profile
from iccgen.icc.transform import check_profile, profile_pipeline
from iccgen.luts.formats.files import not_a_lut, parse_lut
from iccgen.luts.formats.recognise import is_lut
from iccgen.luts.lut import LutFile


def read_profile_or_lut(file: FileLike) -> Profile | LutFile:
    data, name = read_named(file)
    if is_profile(data):
        profile = parse_profile(data, name)
        check_profile(profile)
        return profile
    if not is_lut(data):
        raise not_a_lut(data, name, "is neither an ICC profile nor a LUT")
    return parse_lut(data, name)


def is_rgb_link(profile: Profile) -> bool:
    return (profile.device_class, profile.space, profile.pcs) == ("link", "RGB", "RGB")


def open_lut(file: FileLike) -> LutFile:
    """A LUT file, or a device link from RGB to RGB."""
    opened = read_profile_or_lut(file)
    if isinstance(opened, LutFile):
        return opened
    if is_rgb_link(opened):
        return LutFile(profile_pipeline(opened), profile_description(opened) or "")
    if opened.device_class == "link":
        cause = f"is a device link from {opened.space} to {opened.pcs}, and a LUT is RGB to RGB"
        raise InputError(cause, file=name_of(file))
    cause = f"is a profile of class {CLASS_NAMES[opened.device_class]}, not a LUT or device link"
    raise InputError(cause, file=name_of(file), cure="Make a link from or to its device.")
