"""An image's numbers through LUTs or device links, as they are."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from iccgen.base.errors import InputError
from iccgen.base.events import Note
from iccgen.base.files import name_of
from iccgen.base.types import FileLike
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.icc.describe import profile_description
from iccgen.icc.notes import RECIPE_NOTE, read_note
from iccgen.icc.profile import CLASS_NAMES, Profile, profile_bytes
from iccgen.icc.transform import profile_pipeline
from iccgen.images.colors import check_space, image_profile, is_tagged, profile_differs
from iccgen.images.image import Image
from iccgen.jobs.apply.conversion import AssignedProfile, Conversion, check_image_space
from iccgen.luts.lut import recipe_text
from iccgen.luts.opening import read_profile_or_lut
from iccgen.pipeline.pipeline import Pipeline

if TYPE_CHECKING:
    from iccgen.direct.recipe import Recipe


@dataclass(frozen=True, eq=False)
class _Step:
    name: str
    pipeline: Pipeline
    takes: str
    gives: str
    recipe: str
    is_look: bool
    """A LUT from other software, which is taken to leave the colour space as it is."""
    notes: tuple[str, ...] = ()

    @classmethod
    def open(cls, lut: FileLike) -> "_Step":
        file, name = read_profile_or_lut(lut), name_of(lut)
        if not isinstance(file, Profile):
            recipe = recipe_text(file.comments)
            return cls(name, file.pipeline, "RGB", "RGB", recipe, not recipe, file.notes)
        if file.device_class != "link":
            raise InputError(
                f"is a profile of class {CLASS_NAMES[file.device_class]}, not a LUT or device link",
                file=name,
                cure="To convert to its device, use `to`.",
            )
        recipe = read_note(file, RECIPE_NOTE) or ""
        return cls(name, profile_pipeline(file), file.space, file.pcs, recipe, is_look=False)


def _is_source(profile: Profile, recipe: "Recipe") -> bool:
    """Whether an image's profile describes the source that a link was made for."""
    from iccgen.direct.recipe_inputs import describes  # which imports the models

    source = recipe.inputs["source"]
    if source.name not in STANDARD_SPACES or source.kind != "standard":
        return describes(profile, source)
    from iccgen.direct.signal import with_curve

    return not profile_differs(
        profile, with_curve(STANDARD_SPACES[source.name], recipe.settings.curve)
    )


class ThroughLuts:
    def __init__(self, luts: Sequence[FileLike], embed: AssignedProfile | None) -> None:
        self._steps, self._profile = list(map(_Step.open, luts)), embed.profile if embed else None
        for first, second in pairwise(self._steps):
            if first.gives != second.takes:
                cause = f"takes {second.takes}, but {first.name} before it gives {first.gives}"
                raise InputError(cause, file=second.name)
        last = self._steps[-1]
        self.space = last.gives
        self.pipeline = Pipeline(tuple(s for step in self._steps for s in step.pipeline.stages))
        check_image_space(self.space, last.name)
        if embed and embed.space != self.space:
            cause = f"is {embed.space}, but {last.name} gives {self.space}"
            raise InputError(cause, parameter="embed")

    def _warnings(self, image: Image) -> Iterator[str]:
        step = next((step for step in self._steps if not step.is_look), None)
        if not (step and step.recipe and is_tagged(image)):
            return
        from iccgen.direct.recipe import parse_recipe

        recipe, profile = parse_recipe(step.recipe, step.name), image_profile(image)
        if not _is_source(profile, recipe):
            yield (
                f"{image.name} is tagged as {profile_description(profile) or 'another space'}, but "
                f"{step.name} was made for {recipe.inputs['source'].name}, so colours may be wrong"
            )

    def __call__(self, image: Image) -> Conversion:
        check_space(image, self._steps[0].takes, self._steps[0].name)
        profile, notes = self._profile, list(image.remarks)
        is_look = all(step.is_look for step in self._steps)
        if not profile and (image.info.profile or image.stated):
            if is_look and is_tagged(image) and image.info.space == self.space:
                profile = image.info.profile or profile_bytes(image_profile(image))
                notes.append("its colour space is kept; if the LUT changes that, use `embed`")
            else:
                notes.append("its colour space no longer applies and is dropped; `embed` adds one")
        own = [
            Note(f"{step.name}: {note}", step.name) for step in self._steps for note in step.notes
        ]
        return Conversion(
            self.pipeline,
            profile,
            (*own, *(f"{image.name}: {note}" for note in notes)),
            tuple(self._warnings(image)),
            is_untagged_srgb=is_look and not (profile or image.info.profile or image.stated),
        )
