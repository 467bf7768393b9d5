"""What every way of converting an image gives."""

from dataclasses import dataclass
from typing import Protocol

from iccgen.base.errors import InputError
from iccgen.base.types import PathLike
from iccgen.images.convert import Overlay
from iccgen.images.image import Image
from iccgen.pipeline.pipeline import Pipeline


@dataclass(frozen=True, eq=False)
class Conversion:
    """What to do with one image."""

    pipeline: Pipeline
    profile: bytes | None
    """To embed in the result."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    overlay: Overlay | None = None
    is_untagged_srgb: bool = False


class Converter(Protocol):
    space: str
    """Of the result."""

    def __call__(self, image: Image) -> Conversion: ...


@dataclass(frozen=True)
class AssignedProfile:
    """A profile that the user names for images."""

    space: str
    profile: bytes


def check_image_space(space: str, file: PathLike) -> None:
    if space not in ("GRAY", "RGB", "CMYK"):
        raise InputError(f"an image can be grey, RGB or CMYK, not {space}", file=file)
