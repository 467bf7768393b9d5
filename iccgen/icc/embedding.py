"""What a profile needs if it is to travel inside a picture."""

from dataclasses import replace

from iccgen.base.errors import InputError
from iccgen.base.sampling import unit_lattice
from iccgen.icc.profile import Profile, parse_profile, profile_bytes
from iccgen.icc.tags.lut import decode_lut, encode_lut
from iccgen.icc.transform import TABLE_TAGS
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid, Stage

_NOT_COLOUR = ("targ", "meta", "CxF", "CIED", "DevD", "Pmtr")
_SIZES = ((256, 256), (256, 17), (33, 17), (17, 9))
"""The most nodes a side, forward and inverse. An embedded profile is read forwards."""


def is_dim_in_chromium(data: bytes) -> bool:
    """Its engine leaves out the factor of two in the XYZ of a version 2 table."""
    try:
        profile = parse_profile(data, "profile")
    except InputError:  # a picture's own profile is passed on as it is
        return False
    return profile.pcs == "XYZ" and profile.tags.get("A2B0", b"").startswith(b"mft")


def _coarser(stage: Stage, size: int) -> Stage:
    if not isinstance(stage, Grid) or len(stage.values) <= size:
        return stage
    return replace(stage, values=Pipeline((stage,))(unit_lattice(size, stage.values.ndim - 1)))


def _with_coarser_grid(tag: str, data: bytes, size: int) -> bytes:
    if tag not in TABLE_TAGS or data.startswith(b"mft1"):
        return data
    stages = decode_lut(data).stages
    coarser = tuple(_coarser(stage, size) for stage in stages)
    if all(new is old for new, old in zip(coarser, stages, strict=True)):
        return data
    return encode_lut(Pipeline(coarser), tag.startswith("A2B"), 2 if data.startswith(b"mft") else 4)


def slimmed(profile: Profile, most_bytes: int) -> bytes:
    """Without its measurements; then, only as far as it must be, with coarser tables."""
    kept = {tag: data for tag, data in profile.tags.items() if tag not in _NOT_COLOUR}
    for forward, inverse in _SIZES:
        tags = {
            tag: _with_coarser_grid(tag, data, forward if tag.startswith("A2B") else inverse)
            for tag, data in kept.items()
        }
        if len(data := profile_bytes(replace(profile, tags=tags))) <= most_bytes:
            break
    return data
