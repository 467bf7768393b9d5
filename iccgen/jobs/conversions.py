"""The two ways in which `apply` changes an image: through a LUT, or to a device."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, TypeAlias

from iccgen.bake.link import Link
from iccgen.bake.link_table import link_table
from iccgen.bake.recipe import recipe_in_comments
from iccgen.bake.settings import LinkSettings
from iccgen.base.errors import InputError
from iccgen.base.files import read_bytes
from iccgen.base.types import PathLike, Progress
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import CLASS_NAMES, Profile, profile_bytes
from iccgen.icc.transform import profile_pipeline
from iccgen.images.colors import check_space, embedded_profile
from iccgen.images.image import UNTAGGED_NOTE, Image
from iccgen.jobs.build import device_profile
from iccgen.jobs.link import open_images
from iccgen.jobs.lookup import read_profile_or_lut
from iccgen.mapping.catalog import METHODS
from iccgen.mapping.spec import parse_spec
from iccgen.models.loading import LoadedDevice, load_profile, open_device, with_inking
from iccgen.pipeline.pipeline import Pipeline

SourceGamut: TypeAlias = Literal["space", "image", "all"]
"""Of the image's colour space, of each image's own colours, or of all the images' together."""

_IMAGE_SPACES = ("GRAY", "RGB", "CMYK")
_RGB_GRID = 65


@dataclass(frozen=True, eq=False)
class Conversion:
    """What to do with one image."""

    pipeline: Pipeline
    profile: bytes | None
    """To embed in the result."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _check_image_space(space: str, file: PathLike) -> None:
    if space not in _IMAGE_SPACES:
        raise InputError(f"an image can be grey, RGB or CMYK, not {space}", file=file)


def profile_to_embed(loaded: LoadedDevice, item: object, progress: Progress) -> bytes:
    """A profile's own bytes, a standard space's matrix profile, or a chart's default profile."""
    if loaded.profile:
        return read_bytes(item) if isinstance(item, PathLike) else profile_bytes(loaded.profile)
    return device_profile(replace(loaded, model="matrix") if loaded.standard else loaded, progress)


class ThroughLut:
    """The image's numbers go through a LUT or device link as they are."""

    def __init__(self, path: PathLike, profile: bytes | None, profile_space: str | None) -> None:
        file = read_profile_or_lut(path)
        self._name, self._profile = str(path), profile
        if not isinstance(file, Profile):
            self._pipeline, self._takes, self.space, self._notes = (
                file.pipeline,
                "RGB",
                "RGB",
                file.notes,
            )
            self._is_look = recipe_in_comments(file.comments, self._name) is None
        elif file.device_class == "link":
            self._pipeline, self._takes, self.space = profile_pipeline(file), file.space, file.pcs
            self._notes, self._is_look = (), False
        else:
            raise InputError(
                f"is a profile of class {CLASS_NAMES[file.device_class]}, not a LUT or device link",
                file=path,
                cure="To convert to its device, use --to.",
            )
        _check_image_space(self.space, path)
        if profile_space not in (None, self.space):
            raise InputError(f"is {profile_space}, but {path} gives {self.space}", place="--embed")

    def __call__(self, image: Image) -> Conversion:
        check_space(image, self._takes, self._name)
        profile, notes = self._profile, [note for note in image.notes if note != UNTAGGED_NOTE]
        if not profile and image.layout.profile:
            if self._is_look and image.layout.space == self.space:
                profile = image.layout.profile
                notes.append("its profile is kept; if the LUT changes colour space, use --embed")
            else:
                notes.append("its profile no longer applies and is dropped; --embed adds another")
        about_image = (f"{image.name}: {note}" for note in notes)
        return Conversion(self._pipeline, profile, (*self._notes, *about_image))


def _usual_gamut(settings: LinkSettings) -> SourceGamut:
    """The papers' compressions start from the image's gamut. A clip has no use for it."""
    method, values = parse_spec(settings.mapping, "perceptual")
    ours = method in (METHODS["auto"], METHODS["saturation"])
    return "space" if ours or method.is_clip(values) else "image"


class ToDevice:
    """From each image's own profile to a device, by a table of the direct mapping."""

    def __init__(
        self,
        destination: LoadedDevice,
        item: object,
        settings: LinkSettings,
        source_gamut: SourceGamut | None,
        paths: Sequence[PathLike],
        progress: Progress,
    ) -> None:
        """`item` is what the user gave for the destination."""
        self.space = destination.device.space
        _check_image_space(self.space, destination.device.name)
        if source_gamut not in (None, "space", "image", "all"):
            raise InputError(f"{source_gamut!r} is not space, image or all", place="--source-gamut")
        self._destination, self._item, self._settings = destination, item, settings
        self._scope = source_gamut or _usual_gamut(settings)
        self._paths, self._progress = paths, progress
        self._by_profile: dict[bytes | None, Conversion] = {}

    @cached_property
    def _profile(self) -> bytes:
        return profile_to_embed(self._destination, self._item, self._progress)

    @cached_property
    def _shared_gamut(self) -> Gamut | None:
        return open_images(self._paths if self._scope == "all" else (), self._progress)

    def _bake(self, profile: Profile | None, gamut: Gamut | None) -> Conversion:
        source = (
            with_inking(load_profile(profile, profile.name), None)
            if profile
            else open_device("srgb")
        )
        settings = self._settings
        if settings.grid is None and source.device.channels == 3:
            settings = replace(settings, grid=_RGB_GRID)
        self._progress("Computing the gamuts and the mapping")
        link = Link(source, self._destination, settings, image=gamut)
        warnings = (*self._destination.warnings, *link.rendering.destination.warnings)
        table = link_table(link, curves_allowed=True)
        return Conversion(table, self._profile, self._destination.notes, warnings)

    def __call__(self, image: Image) -> Conversion:
        profile, key, notes = embedded_profile(image), image.layout.profile, list(image.notes)
        if self._scope == "image":
            conversion = self._bake(profile, open_images([image.name], self._progress))
            notes.append("mapped from its own gamut (--source-gamut changes that)")
        elif key in self._by_profile:
            conversion = self._by_profile[key]
        else:
            conversion = self._by_profile[key] = self._bake(profile, self._shared_gamut)
        return replace(
            conversion, notes=(*conversion.notes, *(f"{image.name}: {n}" for n in notes))
        )
