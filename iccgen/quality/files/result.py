"""What building, linking and verifying return."""

from dataclasses import asdict, dataclass, field
from pathlib import Path

from iccgen.base.events import Caution, Note
from iccgen.base.lazy import locked_cached_property
from iccgen.color.statistics import Statistics
from iccgen.devices.loading import LoadedDevice
from iccgen.direct.link import Link
from iccgen.direct.recipe import Recipe
from iccgen.gamut.display_facts import DisplayFacts, display_facts
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import Profile
from iccgen.pipeline.pipeline import Pipeline
from iccgen.quality.files.verification import Verification
from iccgen.quality.readings.result import CheckResult
from iccgen.quality.verdict import Judged, Verdict


@dataclass(frozen=True, eq=False)
class Result(Judged):
    """A file that was written or verified, and all that is known of it."""

    path: Path | None
    """None for bytes that were never in a file."""
    verification: Verification
    recipe: Recipe | None = None
    """None for a file from other software."""
    profile: Profile | None = None
    """The file as read back, if it is an ICC profile or link."""
    lut: Pipeline | None = None
    """The table as read back, if the file is a link or LUT."""
    link: Link | None = None
    """The direct mapping of that table, if its devices are known."""
    destination: LoadedDevice | None = None
    gamut: Gamut | None = None
    """The destination's; for a soft proof, the printer's."""
    source_gamut: Gamut | None = None
    cube: Path | None = None
    notes: tuple[Note, ...] = ()
    """What was assumed."""
    warnings: tuple[Caution, ...] = ()
    cal: Path | None = None
    data: bytes = field(default=b"", repr=False)
    """The bytes of the profile, link or LUT."""
    readings: CheckResult | None = None
    """The profile against new readings, if any were given."""

    @property
    def verdict(self) -> Verdict:
        """good; usable, with the flaws in `verification.flaws`; or failed."""
        return self.verification.verdict

    @locked_cached_property
    def display(self) -> DisplayFacts | None:
        """White, black, gamma and coverage, if the destination is an RGB display."""
        loaded, gamut = self.destination, self.gamut
        if not (loaded and gamut and gamut.device is loaded.device):
            return None
        return display_facts(loaded, gamut)

    def to_json(self) -> dict[str, object]:
        file = self.path and str(self.path)
        content: dict[str, object] = {"file": file, **self.verification.to_json()}
        if self.cube:
            content["cube"] = str(self.cube)
        if self.cal:
            content["cal"] = str(self.cal)
        if self.display:
            content["display"] = asdict(self.display)
        if self.destination and (fit := self.destination.fit):
            content["model"] = {
                "name": fit.name,
                "patches": len(fit.chart.device),
                "cross_validated": vars(Statistics.of(fit.cross_validated_errors)),
                "fit": vars(Statistics.of(fit.fit_errors)),
                "outliers": [fit.chart.patch_name(int(index)) for index in fit.outliers],
            }
        if self.destination and (update := self.destination.update):
            errors = {"before": round(update.before, 4), "after": round(update.after, 4)}
            content["update"] = errors | {"method": update.method}
        if self.readings:
            content["readings"] = self.readings.to_json()
        if self.gamut:
            content["volume"] = round(self.gamut.volume)
            if self.gamut.device and self.gamut.device.inking:
                content["ink_limit"] = self.gamut.device.inking.total_limit
        return content | {"notes": list(self.notes), "warnings": list(self.warnings)}
