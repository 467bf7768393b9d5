"""The recipe: how a file was made, written into it so that it can be verified and rebuilt."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from iccgen.base.errors import InputError
from iccgen.base.version import ALGORITHM_VERSION, VERSION
from iccgen.devices.inks.settings import Inking
from iccgen.direct.settings import LinkSettings, ProfileSettings
from iccgen.luts.lut import RECIPE_COMMENT, recipe_text

RECIPE_VERSION = 1
_COMMENT_WIDTH = 100
_NEWER_KEYS = {"profile": ("white", "curve", "luminance", "mhc2"), "link": ("bpc",)}
"""Settings that are left out unless they are used, so that 0.1.0 can read the rest."""
_ALGORITHM_OF_RELEASE = {"0.1.0": 1, "0.2.0": 2}
"""These releases did not state theirs."""
_UNKNOWN_ALGORITHM = 0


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

    @property
    def identity(self) -> str:
        return self.digest or self.name


@dataclass(frozen=True)
class Recipe:
    settings: ProfileSettings | LinkSettings
    inputs: Mapping[str, Reference]
    """By role: source and destination; perhaps earlier (an update), proof and image."""
    checksums: Mapping[str, int] = field(default_factory=dict)
    """CRC-32 of each table tag, since version 2 profiles have no ID."""
    software: str = VERSION
    """The release that wrote the file."""
    algorithm: int = ALGORITHM_VERSION
    """The version of its models and mappings, which several releases may share."""

    @property
    def is_current(self) -> bool:
        """Whether this release would rebuild the very model and mapping that the file holds."""
        return self.algorithm == ALGORITHM_VERSION

    def to_json(self) -> str:
        kind = "profile" if isinstance(self.settings, ProfileSettings) else "link"
        content: dict[str, Any] = {"version": RECIPE_VERSION, "kind": kind} | asdict(self)
        for key in _NEWER_KEYS[kind]:
            if not content["settings"][key]:
                del content["settings"][key]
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


def _recipe(content: dict[str, Any]) -> Recipe:
    settings_class = {"profile": ProfileSettings, "link": LinkSettings}[content["kind"]]
    inputs = {role: _reference(item) for role, item in content["inputs"].items()}
    if not {"source", "destination"} <= inputs.keys():
        raise ValueError("it lacks a source or destination")
    checksums, software = dict(content["checksums"]), content["software"]
    implied = _ALGORITHM_OF_RELEASE.get(software, _UNKNOWN_ALGORITHM)
    algorithm = content.get("algorithm", implied)
    if not isinstance(algorithm, int):
        raise TypeError("its algorithm must be a whole number")
    return Recipe(settings_class(**content["settings"]), inputs, checksums, software, algorithm)


def parse_recipe(text: str, file: str) -> Recipe:
    try:
        content = json.loads(text)
        version = content["version"]
        if version == RECIPE_VERSION:
            return _recipe(content)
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
