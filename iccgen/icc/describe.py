"""What a profile says about itself, in words."""

from collections.abc import Callable
from typing import Any

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.icc.binary import signature_text
from iccgen.icc.profile import CLASS_NAMES, Profile
from iccgen.icc.tags.curves import decode_curve, decode_vcgt
from iccgen.icc.tags.lists import decode_colorant_names, decode_sequence
from iccgen.icc.tags.lut import LUT_TYPES, decode_lut
from iccgen.icc.tags.numbers import decode_matrix, decode_signature, decode_xyz
from iccgen.icc.tags.text import decode_dictionary, decode_text
from iccgen.icc.transform import check_profile
from iccgen.pipeline.describe import describe_curve, describe_pipeline

_LONGEST = 100


def profile_description(profile: Profile, signature: str = "desc") -> str:
    """A text tag. One that is missing or unreadable is empty: no colour depends on it."""
    try:
        return profile.decode(signature, decode_text).strip()
    except InputError:
        return ""


def _numbers(values: Array) -> str:
    return " ".join(f"{value:.4f}" for value in values.flat)


def _short(text: str) -> str:
    line = " ".join(text[: 4 * _LONGEST].split())
    return line if len(line) <= _LONGEST else f"{line[: _LONGEST - 3]}..."


_IN_WORDS: dict[str, Callable[[bytes], str]] = {
    **dict.fromkeys(("text", "desc", "mluc"), lambda data: _short(decode_text(data))),
    **dict.fromkeys(("curv", "para"), lambda data: describe_curve(decode_curve(data))),
    **dict.fromkeys(LUT_TYPES, lambda data: describe_pipeline(decode_lut(data))),
    "XYZ": lambda data: _numbers(decode_xyz(data)),
    "sf32": lambda data: _numbers(decode_matrix(data)) if len(data) == 44 else "",
    "sig": decode_signature,
    "vcgt": lambda data: f"video card curves of {len(decode_vcgt(data))} entries",
    "dict": lambda data: _short(", ".join(decode_dictionary(data))),
    "clrt": lambda data: _short(", ".join(decode_colorant_names(data))),
    "pseq": lambda data: _short(" > ".join(model or "?" for _, model in decode_sequence(data))),
}


def profile_summary(profile: Profile) -> tuple[dict[str, Any], list[str]]:
    """The header and a line per tag, and warnings about tags that no colour depends on."""
    check_profile(profile)
    tags, warnings, first_with = [], [], dict[bytes, str]()
    for signature, data in profile.tags.items():
        kind, content = signature_text(data[:4]), ""
        if first_with.setdefault(data, signature) != signature:
            content = f"the same as {first_with[data]}"
        elif kind in _IN_WORDS:
            try:
                content = _IN_WORDS[kind](data)
            except InputError as error:
                content = "unreadable"
                warnings.append(f"tag {signature}: {error.cause}")
        tags.append({"signature": signature, "type": kind, "bytes": len(data), "content": content})
    if any(signature.startswith(("D2B", "B2D")) for signature in profile.tags):
        warnings.append(
            "the floating-point tables (D2Bx, B2Dx) are not used; some engines use them"
        )
    summary = {
        "description": profile_description(profile),
        "copyright": profile_description(profile, "cprt"),
        "version": "{}.{}".format(*profile.version),
        "class": CLASS_NAMES[profile.device_class],
        "space": profile.space,
        "output_space" if profile.device_class == "link" else "pcs": profile.pcs,
        "intent": profile.intent,
        "created": profile.created,
        "creator": profile.creator,
        "tags": tags,
    }
    return summary, warnings
