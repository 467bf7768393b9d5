"""The recipe: how a file was made, written into it so that it can be verified and rebuilt."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from iccgen.base.errors import InputError
from iccgen.base.version import VERSION
from iccgen.devices.inks.settings import Inking
from iccgen.direct.settings import LinkSettings, ProfileSettings
from iccgen.luts.lut import RECIPE_COMMENT, recipe_text

RECIPE_VERSION = 1
_COMMENT_WIDTH = 100
_NEWER_KEYS = {"profile": ("white", "curve", "luminance", "mhc2"), "link": ("bpc",)}


@dataclass(frozen=True)
class Reference:
    """One input of a build."""

    kind: str
    """standard, chart, profile or image."""
    name: str
    """A standard space's name, or a file's without its folder."""
    digest: str = ""
    """SHA-256 of what was used of the file."""
    model: str = "auto"
    inking: Inking | None = None


@dataclass(frozen=True)
class Recipe:
    settings: ProfileSettings | LinkSettings
    inputs: Mapping[str, Reference]
    """By role: source and destination; perhaps earlier (an update), proof and image."""
    checksums: Mapping[str, int] = field(default_factory=dict)
    """CRC-32 of each table tag, since version 2 profiles have no ID."""
    software: str = VERSION

    @property
    def is_current(self) -> bool:
        """Whether this release would rebuild the very model and mapping that the file holds."""
        return self.software == VERSION

    def to_json(self) -> str:
        kind = "profile" if isinstance(self.settings, ProfileSettings) else "link"
        content: dict[str, Any] = {"version": RECIPE_VERSION, "kind": kind} | asdict(self)
        settings = content["settings"].items()  # so that 0.1.0 can read what uses nothing newer
        content["settings"] = {k: v for k, v in settings if v or k not in _NEWER_KEYS[kind]}
        return json.dumps(content, separators=(",", ":"))

    def to_comments(self) -> tuple[str, ...]:
        """Short lines for a LUT file. Spaces are escaped, as readers may trim lines."""
        text = self.to_json().replace(" ", "\\u0020")
        starts = range(0, len(text), _COMMENT_WIDTH)
        return tuple(f"{RECIPE_COMMENT} {text[i : i + _COMMENT_WIDTH]}" for i in starts)


def _reference(content: dict[str, Any]) -> Reference:
    if inking := content.get("inking"):
        inking = Inking.from_json(inking)
    content["inking"] = inking
    reference = Reference(**content)
    if not all(isinstance(text, str) for text in (reference.kind, reference.name, reference.model)):
        raise TypeError("an input's kind, name and model must be text")
    return reference


def parse_recipe(text: str, file: str) -> Recipe:
    try:
        content = json.loads(text)
        version = content["version"]
        if version == RECIPE_VERSION:
            settings = {"profile": ProfileSettings, "link": LinkSettings}[content["kind"]]
            inputs = {role: _reference(item) for role, item in content["inputs"].items()}
            if not {"source", "destination"} <= inputs.keys():
                raise ValueError("it lacks a source or destination")
            checksums = dict(content["checksums"])
            return Recipe(settings(**content["settings"]), inputs, checksums, content["software"])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(
            f"is damaged ({error})", file=file, place="recipe", cure="Build the file again."
        ) from error
    raise InputError(
        f"has version {version}, and this release reads version {RECIPE_VERSION}",
        file=file,
        place="recipe",
        cure="Upgrade iccgen.",
    )


def recipe_in_comments(comments: Sequence[str], file: str) -> Recipe | None:
    return parse_recipe(text, file) if (text := recipe_text(comments)) else None
