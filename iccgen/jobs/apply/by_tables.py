"""From each image's own profile to another profile, by their own tables."""

from iccgen.base.types import Intent
from iccgen.color.device_types import COLOUR_SPACES
from iccgen.icc.conversion import as_table, connected
from iccgen.icc.profile import Profile
from iccgen.images.colors import image_profile
from iccgen.images.image import Image
from iccgen.jobs.apply.conversion import Conversion, check_image_space
from iccgen.pipeline.pipeline import Pipeline


class ByTables:
    def __init__(self, destination: Profile, data: bytes, intent: Intent, bpc: bool) -> None:
        """`data` is the destination's file."""
        check_image_space(destination.space, destination.name)
        self.space, self._destination, self._data = destination.space, destination, data
        self._intent, self._bpc = intent, bpc
        self._by_source: dict[object, Pipeline] = {}

    def table(self, source: Profile) -> Pipeline:
        whole = connected(source, self._destination, self._intent, self._bpc)
        white = None if self._intent == "absolute" else COLOUR_SPACES[self.space].white
        return as_table(whole, source, white)

    def __call__(self, image: Image) -> Conversion:
        source, key = image_profile(image), image.info.profile or image.stated
        if key not in self._by_source:
            self._by_source[key] = self.table(source)
        notes = tuple(f"{image.name}: {note}" for note in image.notes)
        return Conversion(self._by_source[key], self._data, notes)
