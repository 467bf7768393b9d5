"""From each image's own profile to a device, by a table of the direct mapping."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache

from iccgen.bake.input_profile import input_profile
from iccgen.bake.link_table import link_table
from iccgen.bake.profile import ProfileText, assemble_profile, plan_tables
from iccgen.base.events import Caution, Progress, Step
from iccgen.base.files import read_named
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.loading import LoadedDevice, load_profile, open_device, with_inking
from iccgen.devices.standard import standard_device
from iccgen.direct.intents import is_matrix_trc
from iccgen.direct.link import Link
from iccgen.direct.settings import LinkSettings, ProfileSettings
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.icc.conversion import LINEAR_MIDDLE_GREY
from iccgen.icc.profile import profile_bytes
from iccgen.images.colors import image_profile
from iccgen.images.image import Image
from iccgen.jobs.apply.conversion import Conversion, check_image_space
from iccgen.jobs.parameters.apply import SourceGamut
from iccgen.mapping.spec import parse_spec
from iccgen.pipeline.pipeline import Pipeline

_RGB_GRID = 65


def profile_to_embed(loaded: LoadedDevice, item: object, progress: Progress) -> bytes:
    """A profile's own bytes, a standard space's matrix profile, or a small profile of a chart."""
    if loaded.profile:
        if isinstance(item, str | os.PathLike | bytes):
            return read_named(item)[0]
        return profile_bytes(loaded.profile)
    if loaded.input_model:
        return profile_bytes(input_profile(loaded, ProfileSettings(), ProfileText(loaded.title)))
    loaded = replace(loaded, model="matrix") if loaded.standard else loaded
    # An embedded profile is read forwards. Small inverse tables keep it under Pillow's 1 MB.
    forward_grid = 33 if loaded.device.colour_space.is_trichromatic else None
    settings, tables = ProfileSettings(grid=17, forward_grid=forward_grid), {}
    if not is_matrix_trc(loaded):
        progress(Step("bake", "Building the profile to embed", loaded.device.name))
        gamuts = device_gamut(standard_device("srgb")), device_gamut(loaded.device)
        tables = plan_tables(loaded, *gamuts, settings)
    return profile_bytes(assemble_profile(loaded, tables, settings, ProfileText(loaded.title)))


def _usual_gamut(settings: LinkSettings) -> SourceGamut:
    """The papers' compressions start from the image's gamut. A clip has no use for it."""
    method, values = parse_spec(settings.mapping, "perceptual")
    return "image" if method.prefers_image_gamut and not method.is_clip(values) else "space"


def conversion_table(
    source: LoadedDevice,
    destination: LoadedDevice,
    settings: LinkSettings,
    gamut: Gamut | None,
    progress: Progress,
) -> tuple[Pipeline, tuple[str, ...]]:
    """A table for pixels, and any warnings. `gamut` replaces the source's."""
    if source.device.colour_space.is_trichromatic:
        linear = source.device.to_relative_lab([0.5] * 3)[0] > LINEAR_MIDDLE_GREY
        settings = replace(settings, grid=settings.grid or _RGB_GRID, shaper=bool(linear))
    progress(Step("map", "Computing the gamuts and the mapping", destination.device.name))
    link = Link(source, destination, settings, image=gamut)
    warnings = Caution.each(link.rendering.destination.warnings, destination.device.name)
    return link_table(link, curves_allowed=True), warnings


def image_source(image: Image) -> LoadedDevice:
    profile = image_profile(image)
    if not image.info.profile:
        stated = image.stated or STANDARD_SPACES["srgb"]
        for name, space in STANDARD_SPACES.items():
            if space == stated:
                return open_device(name)
    return with_inking(load_profile(profile, profile.name), None)


class ByMapping:
    def __init__(
        self,
        destination: LoadedDevice,
        profile: Callable[[], bytes],
        settings: LinkSettings,
        source_gamut: SourceGamut | None,
        images: Iterable[Image],
        progress: Progress,
    ) -> None:
        """`profile` is called once, when first needed. `images` is read for the gamut of all."""
        self.space = destination.device.space
        check_image_space(self.space, destination.device.name)
        self._destination, self._profile, self._settings = destination, cache(profile), settings
        self._scope, self._progress = source_gamut or _usual_gamut(settings), progress
        self._shared_gamut = self._gamut_of(images) if self._scope == "all" else None
        self._by_source: dict[object, Conversion] = {}

    def _gamut_of(self, images: Iterable[Image]) -> Gamut:
        from iccgen.gamut.image import image_gamut

        self._progress(Step("find", "Finding the gamut of the pixels"))
        return image_gamut(images)

    def _bake(self, image: Image, gamut: Gamut | None) -> Conversion:
        source = image_source(image)
        table, warnings = conversion_table(
            source, self._destination, self._settings, gamut, self._progress
        )
        return Conversion(table, self._profile(), warnings=warnings)

    def __call__(self, image: Image) -> Conversion:
        image_profile(image)  # checks that it suits this image, even if its table is baked
        key, notes = image.info.profile or image.stated, list(image.notes)
        if self._scope == "image":
            conversion = self._bake(image, self._gamut_of([image]))
            notes.append("mapped from its own gamut (`source_gamut` changes that)")
        elif key in self._by_source:
            conversion = self._by_source[key]
        else:
            conversion = self._by_source[key] = self._bake(image, self._shared_gamut)
        return replace(conversion, notes=tuple(f"{image.name}: {note}" for note in notes))
