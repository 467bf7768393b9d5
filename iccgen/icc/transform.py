"""A profile as a pipeline, with tags and interpolation chosen as LittleCMS chooses them.

Device values run 0..1 and colours are real Lab numbers. No black point is compensated.
"""

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array, Intent
from iccgen.color.lab import D50
from iccgen.icc.encoding import decoding, encoding
from iccgen.icc.profile import CLASS_NAMES, INTENTS, SPACE_CHANNELS, Profile
from iccgen.icc.shaper import SHAPER_TAGS, has_shaper, read_shaper
from iccgen.icc.tags.curves import decode_curve
from iccgen.icc.tags.lut import decode_lut
from iccgen.icc.tags.numbers import decode_matrix, decode_xyz
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import CLAMP, Curves, LabToXyz, Stage, XyzToLab, scaling

TABLE_TAGS = ("A2B0", "A2B1", "A2B2", "B2A0", "B2A1", "B2A2", "gamt")
_COLORIMETRIC_SPACES = ("Lab", "XYZ")
_SAME_WHITE = 0.002
"""A media white this close to D50 is D50, rounded: LittleCMS does not scale by it."""


def _is_one_way(profile: Profile) -> bool:
    return profile.device_class in ("link", "abst")


def table_tag(profile: Profile, intent: Intent = "relative", inverse: bool = False) -> str | None:
    """The table that serves an intent: its own, else the perceptual one."""
    if intent not in INTENTS:
        raise InputError(f"unknown intent {intent!r}", cure=f"Choose from {', '.join(INTENTS)}.")
    prefix = "B2A" if inverse else "A2B"
    number = INTENTS.index("relative" if intent == "absolute" else intent)
    return next((tag for tag in (f"{prefix}{number}", f"{prefix}0") if tag in profile.tags), None)


def _entry(space: str, legacy: bool, as_lab: bool) -> list[Stage]:
    if space not in _COLORIMETRIC_SPACES:
        return []
    return [LabToXyz(), encoding(space)] if as_lab and space == "XYZ" else [encoding(space, legacy)]


def _exit(space: str, legacy: bool, as_lab: bool, channels: int) -> list[Stage]:
    if space not in _COLORIMETRIC_SPACES:
        return [Curves((CLAMP,) * channels)]
    return [decoding(space), XyzToLab()] if as_lab and space == "XYZ" else [decoding(space, legacy)]


def tag_pipeline(profile: Profile, signature: str) -> Pipeline:
    """One of TABLE_TAGS. `gamt` takes Lab to one value, which is zero in gamut."""
    table = profile.decode(signature, decode_lut)
    to_pcs = signature.startswith("A2B")
    device = "GRAY" if signature == "gamt" else profile.space
    source, target = (device, profile.pcs) if to_pcs else (profile.pcs, device)
    if (table.inputs, table.outputs) != (SPACE_CHANNELS[source], SPACE_CHANNELS[target]):
        raise profile.fault(
            signature,
            f"takes {table.inputs} channels to {table.outputs}, "
            f"but the header says {source} to {target}",
        )
    if profile.pcs == "Lab" and (not to_pcs or _is_one_way(profile)) and table.inputs == 3:
        # Tetrahedra share the cube's diagonal, and in Lab the greys do not lie along it.
        table = table.with_interpolation("linear")
    legacy = profile.tags[signature].startswith(b"mft2")
    abstract, link = profile.device_class == "abst", profile.device_class == "link"
    return Pipeline(
        (
            *_entry(source, legacy, as_lab=abstract or not to_pcs),
            *table.stages,
            *_exit(target, legacy, as_lab=to_pcs and not link, channels=table.outputs),
        )
    )


def profile_pipeline(
    profile: Profile, intent: Intent = "relative", inverse: bool = False
) -> Pipeline:
    """Device values to Lab, or back. A link runs device to device, an abstract Lab to Lab."""
    if inverse and _is_one_way(profile):
        kind = CLASS_NAMES[profile.device_class]
        raise InputError(f"{kind} profiles run one way only", file=profile.name)
    if signature := table_tag(profile, intent, inverse):
        relative = tag_pipeline(profile, signature)
    elif has_shaper(profile):
        shaper = read_shaper(profile)
        relative = shaper.inverse() if inverse else shaper.forward()
    elif inverse and table_tag(profile):
        raise InputError(
            "has no table from Lab to device values (tag B2A0)",
            file=profile.name,
            cure="It can be used as a source only.",
        )
    else:
        raise profile.fault("B2A0" if inverse else "A2B0", "is missing")
    if intent != "absolute" or _is_one_way(profile):
        return relative
    gain = media_white(profile) / D50
    if abs(gain - 1).sum() < _SAME_WHITE:
        return relative
    step = Pipeline((LabToXyz(), scaling(1 / gain if inverse else gain), XyzToLab()))
    return step.then(relative) if inverse else relative.then(step)


def _stored_white(profile: Profile) -> Array:
    if "wtpt" not in profile.tags:
        return D50.copy()
    white = profile.decode("wtpt", decode_xyz)
    if (white <= 0).any():
        raise profile.fault("wtpt", "the white point is not positive")
    return white


def media_white(profile: Profile) -> Array:
    """The white of the absolute intent. A version 2 display's is D50, whatever it stores."""
    if profile.version[0] < 4 and profile.device_class == "mntr":
        return D50.copy()
    return _stored_white(profile)


def native_white(profile: Profile) -> Array:
    """A display's white before adaptation, at Y = 1."""
    white = _stored_white(profile)
    # Some version 2 files have both `chad` and a white point that is not adapted.
    if "chad" in profile.tags and np.allclose(white / white[1], D50, atol=2e-3):
        adaptation = profile.decode("chad", decode_matrix)
        white = np.linalg.lstsq(adaptation, D50)[0]
        if (white <= 0).any():
            raise profile.fault("chad", "the matrix adapts from no real white")
    return np.asarray(white / white[1])


def check_profile(profile: Profile) -> None:
    """Refuse a profile with a fault in any tag that colours depend on, used or not."""
    for signature in profile.tags:
        if signature in TABLE_TAGS[:-1]:
            tag_pipeline(profile, signature)
        elif signature in SHAPER_TAGS.get(profile.space, ()):
            profile.decode(signature, decode_curve if signature.endswith("TRC") else decode_xyz)
    _stored_white(profile)
    if not table_tag(profile, inverse=True):
        profile_pipeline(profile)
