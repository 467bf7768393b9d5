"""Which way the images take, from what the user has named."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from iccgen.base.errors import InputError
from iccgen.base.events import Progress
from iccgen.base.files import read_named
from iccgen.base.options import UNNAMED_MAPPING
from iccgen.base.types import Intent
from iccgen.charts.options import ChartOptions, with_chart_keywords
from iccgen.devices.inks.settings import InkOptions, with_ink_keywords
from iccgen.icc.conversion import can_be_destination
from iccgen.icc.profile import INTENTS, Profile, is_profile, parse_profile
from iccgen.icc.transform import check_profile
from iccgen.images.image import Image
from iccgen.jobs.apply.by_tables import ByTables
from iccgen.jobs.apply.conversion import AssignedProfile, Converter
from iccgen.jobs.parameters.apply import ConvertKeywords, SourceGamut

if TYPE_CHECKING:
    from iccgen.devices.loading import DeviceLike, LoadedDevice


def _profile_file(item: "DeviceLike") -> tuple[Profile, bytes] | None:
    """If that is a device's profile, in a file or in bytes. Opening anything else takes longer."""
    if isinstance(item, bytes) or (isinstance(item, str | os.PathLike) and Path(item).is_file()):
        data, name = read_named(item)
        if is_profile(data) and data[12:16] not in (b"link", b"abst"):
            check_profile(profile := parse_profile(data, name))
            return profile, data
    return None


@dataclass
class Request:
    """How a user wants images taken to a device. It gathers what is assumed on the way."""

    mapping: str
    intent: str
    bpc: bool
    grid: int | None
    source_gamut: SourceGamut | None
    ink: InkOptions
    chart_options: ChartOptions
    force: bool
    progress: Progress
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        keywords: ConvertKeywords,
        source_gamut: SourceGamut | None,
        ink: InkOptions | None = None,
        chart_options: ChartOptions | None = None,
    ) -> "Request":
        return cls(
            keywords["mapping"],
            keywords["intent"],
            keywords["bpc"],
            keywords["grid"],
            source_gamut,
            with_ink_keywords(ink, keywords),
            with_chart_keywords(chart_options, keywords),
            keywords["force"],
            keywords["progress"],
        )

    def __post_init__(self) -> None:
        if self.bpc and self.intent == "absolute":
            raise InputError("does not go with the absolute intent", parameter="bpc")

    @property
    def names_mapping(self) -> bool:
        return self.mapping is not UNNAMED_MAPPING or bool(self.grid or self.source_gamut)

    @property
    def is_default(self) -> bool:
        options = self.mapping, self.intent, self.bpc, self.grid, self.source_gamut
        return options == ("auto", "perceptual", False, None, None)

    def open(self, item: "DeviceLike", *, is_destination: bool) -> "LoadedDevice":
        """The options for charts and inks apply to the destination alone."""
        from iccgen.devices.loading import open_device

        options, ink = (self.chart_options, self.ink) if is_destination else (None, None)
        loaded = open_device(item, options, ink=ink, force=self.force, progress=self.progress)
        self.notes += loaded.notes
        self.warnings += loaded.warnings
        return loaded

    def profile_of(self, item: "DeviceLike", *, is_destination: bool = False) -> AssignedProfile:
        if found := _profile_file(item):
            return AssignedProfile(found[0].space, found[1])
        from iccgen.jobs.apply.by_mapping import profile_to_embed

        loaded = self.open(item, is_destination=is_destination)
        return AssignedProfile(loaded.device.space, profile_to_embed(loaded, item, self.progress))

    def _own_tables(self, item: "DeviceLike") -> tuple[Profile, bytes] | None:
        if self.names_mapping or self.ink != InkOptions():
            return None
        if not isinstance(item, str | os.PathLike | bytes):
            from iccgen.devices.loading import LoadedDevice

            if not isinstance(item, LoadedDevice) or not item.profile:
                return None
            if item.device.inking not in (None, item.ink_defaults[0]):
                return None
            item = self.profile_of(item).profile
        found = _profile_file(item)
        is_output = found and can_be_destination(found[0]) and found[0].device_class != "scnr"
        return found if is_output else None

    def converter_to(self, item: "DeviceLike", images: Iterable[Image]) -> Converter:
        """A profile's own tables, unless new ones are asked for. `images` may be read once."""
        if found := self._own_tables(item):
            intent: Intent = INTENTS[INTENTS.index(self.intent)]
            return ByTables(*found, intent, self.bpc)
        from iccgen.direct.settings import LinkSettings
        from iccgen.jobs.apply.by_mapping import ByMapping, profile_to_embed

        settings = LinkSettings(str(self.mapping), self.intent, self.grid, bpc=self.bpc)
        device = self.open(item, is_destination=True)
        profile = partial(profile_to_embed, device, item, self.progress)
        return ByMapping(device, profile, settings, self.source_gamut, images, self.progress)

    def proof_of(
        self,
        item: "DeviceLike",
        display: "DeviceLike",
        images: Iterable[Image],
        shows_paper: bool,
        gamut_warning: str | None,
    ) -> Converter:
        from iccgen.jobs.apply.proof import SoftProof, warning_colour

        warning = warning_colour(gamut_warning) if gamut_warning else None
        printer = self.open(item, is_destination=True)
        return SoftProof(
            self.converter_to(item if printer.profile else printer, images),
            printer.device,
            self.profile_of(display),
            shows_paper=shows_paper or self.intent == "absolute",
            moves_black=self.bpc or self.intent in ("perceptual", "saturation"),
            warning=warning,
        )
