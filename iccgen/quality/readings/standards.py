"""Sets of tolerances. The named ones follow second-hand reports of the standards."""

import math
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from iccgen.base.errors import InputError
from iccgen.base.files import read_bytes
from iccgen.base.options import suggestion
from iccgen.base.text import decode_text
from iccgen.base.types import DeviceKind, PathLike

_COMMON = ("mean", "p95", "p99", "max", "grey_mean", "grey_max")
CRITERIA = {
    "printer": ("paper", "solids", "solid_hue", "tone_value", *_COMMON),
    "display": ("white", "luminance", "black", "contrast", "tone_curve", "primaries", *_COMMON),
    "scanner": _COMMON,
    "camera": _COMMON,
}
_LARGEST_STRIP = 100
_LARGEST_FILE = 2**20


@dataclass(frozen=True)
class Standard:
    title: str
    limits: Mapping[str, float]
    strip_limits: Mapping[str, float] | None = field(default=None)
    """In their place, for a control strip."""

    def limits_for(self, patches: int) -> Mapping[str, float]:
        return self.strip_limits if self.strip_limits and patches <= _LARGEST_STRIP else self.limits


_PROOF = {
    "paper": 3.0,
    "mean": 2.5,
    "solids": 3.0,
    "solid_hue": 2.5,
    "grey_mean": 2.0,
    "grey_max": 3.5,
}
_STANDARDS = {
    "contract-proof": Standard("a contract proof", _PROOF | {"p95": 5.0}, _PROOF | {"max": 5.0}),
    "validation-print": Standard("a validation print", {"paper": 3.0, "mean": 2.5, "p95": 5.0}),
    "display": Standard(
        "a proofing display", {"mean": 2.5, "p99": 4.5, "white": 2.0, "luminance": 20.0}
    ),
    "input": Standard("a faithful capture", {"mean": 2.5, "p95": 6.0, "grey_max": 3.5}),
}
_USUAL = {"printer": "contract-proof", "display": "display", "scanner": "input", "camera": "input"}
USABLE_PROFILE = Standard(
    "a usable profile", {"paper": 3.0, "white": 3.0, "luminance": 20.0, "p95": 6.0}
)
"""What `verify` asks of new readings, beside their mean."""


def _from_toml(path: PathLike) -> tuple[str, dict[str, object]]:
    name = os.fspath(path)
    try:
        content = tomllib.loads(decode_text(read_bytes(path, _LARGEST_FILE), name))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cure = "Write a limit to a line, such as: mean = 1.5"
        raise InputError(f"is not TOML: {error}", file=name, cure=cure) from error
    title, table = content.pop("name", Path(name).stem), content.pop("limits", {})
    return str(title), content | (table if isinstance(table, dict) else {"limits": table})


def open_standard(item: PathLike | Mapping[str, float] | None, kind: DeviceKind) -> Standard:
    """By its name, from a TOML file, or from limits by criterion. Each must suit this kind."""
    item, file = _USUAL[kind] if item is None else item, None
    if isinstance(item, str) and item.lower() in _STANDARDS:
        if (standard := _STANDARDS[item.lower()]).limits.keys() - set(CRITERIA[kind]):
            raise InputError(
                f"{item} is not for a {kind}", parameter="standard", cure=f"Use {_USUAL[kind]}."
            )
        return standard
    if isinstance(item, Mapping):
        title, given = "your tolerances", dict[str, object](item)
    elif Path(item).suffix or Path(item).exists():
        (title, given), file = _from_toml(item), item
    else:
        cure = f"{suggestion(os.fspath(item), _STANDARDS)} Or name a TOML file."
        raise InputError(f"cannot be {os.fspath(item)!r}", parameter="standard", cure=cure)
    limits = {}
    for key, limit in given.items():
        if key not in CRITERIA[kind]:
            cure = suggestion(key, CRITERIA[kind])
            raise InputError(f"is no criterion for a {kind}", file=file, place=key[:40], cure=cure)
        if (
            isinstance(limit, bool)
            or not isinstance(limit, int | float)
            or not 0 <= limit < math.inf
        ):
            raise InputError(
                f"must be a number of 0 or more, not {limit!r:.40}", file=file, place=key
            )
        limits[key] = float(limit)
    if not limits:
        raise InputError("sets no limit", file=file, parameter="standard")
    return Standard(title, limits)
