"""Opening whatever a user may name as a device: a chart, a profile or a standard space."""

import dataclasses
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias, Unpack

from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Progress, Step, silent
from iccgen.base.files import read_named
from iccgen.base.keywords import given, lists_keywords
from iccgen.base.options import did_you_mean
from iccgen.base.parameters import python_only
from iccgen.base.types import Array, FileLike
from iccgen.charts.chart import Chart
from iccgen.charts.formats.embedded import profile_condition
from iccgen.charts.options import ChartOptions, with_chart_keywords
from iccgen.charts.read import parse_chart
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.correction import Correction
from iccgen.devices.device import Device
from iccgen.devices.fit.fitting import Fit, fit_chart
from iccgen.devices.ink_defaults import default_inking
from iccgen.devices.inks.settings import (
    Inking,
    InkKeywords,
    InkOptions,
    with_ink_keywords,
)
from iccgen.devices.input.fitting import fit_input_chart
from iccgen.devices.input.model import InputModel
from iccgen.devices.keywords import CHART_OBJECT, OpenKeywords
from iccgen.devices.profiled import profile_device
from iccgen.devices.standard import standard_device
from iccgen.devices.update.updating import Update, update_device
from iccgen.icc.profile import Profile, is_profile, parse_profile
from iccgen.icc.tags.curves import decode_vcgt
from iccgen.icc.tags.numbers import decode_xyz


@dataclass(frozen=True, eq=False)
class LoadedDevice:
    """A device and what it came from: exactly one of `fit`, `profile` and `standard`."""

    device: Device
    fit: Fit | None = None
    profile: Profile | None = None
    standard: str | None = None
    model: str = "auto"
    notes: tuple[str, ...] = ()
    """What was assumed."""
    correction: Correction | None = None
    """Set if `device` is the display as it will be once calibrated."""
    corrected_luminance: float | None = None
    more_warnings: tuple[str, ...] = ()
    carrier: Profile | None = None
    """The profile that the fitted chart was taken from."""
    earlier: "LoadedDevice | None" = None
    new_chart: Chart | None = None
    update: Update | None = None
    """All three are set if `fit` carries an earlier device to a new chart."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", Note.each(self.notes, self.device.name))

    @property
    def chart(self) -> Chart | None:
        """The one that the user gave for this device."""
        return self.new_chart or (self.fit.chart if self.fit else None)

    @property
    def ink_defaults(self) -> tuple[Inking, str]:
        if self.earlier:
            return self.earlier.ink_defaults
        return default_inking(self.fit.chart if self.fit else None, self.profile or self.carrier)

    @property
    def warnings(self) -> tuple[Caution, ...]:
        of_fit = self.fit.warnings if self.fit else ()
        return Caution.each((*of_fit, *self.more_warnings), self.device.name)

    @property
    def is_input_profile(self) -> bool:
        return self.profile is not None and self.device.traits.is_input

    @property
    def input_model(self) -> InputModel | None:
        """Of a scanner or camera that was fitted to a chart."""
        return self.device.forward if isinstance(self.device.forward, InputModel) else None

    @property
    def title(self) -> str:
        return self.device.name if self.standard else Path(self.device.name).stem

    @property
    def calibration(self) -> Array | None:
        """The video card curves that the device's colours assume."""
        if self.correction:
            return self.correction.all_curves
        if self.profile and "vcgt" in self.profile.tags:
            return self.profile.decode("vcgt", decode_vcgt)
        return self.fit.chart.calibration if self.fit else None

    @property
    def condition(self) -> str | None:
        """The measurement condition behind a printer, if that is known."""
        if self.profile and not self.device.traits.emits_light:
            with suppress(InputError):
                return profile_condition(self.profile)
        return self.fit.chart.condition if self.fit else None

    @property
    def luminance(self) -> float | None:
        """Of a display's white, in cd/m²."""
        if self.correction:
            return self.corrected_luminance
        if self.profile and "lumi" in self.profile.tags:
            return float(self.profile.decode("lumi", decode_xyz)[1]) or None
        return self.fit.chart.luminance if self.fit else None


DeviceLike: TypeAlias = FileLike | Chart | LoadedDevice
"""A standard space's name, a chart's or profile's path or bytes, or something already opened."""


@lists_keywords(
    OpenKeywords,
    item=python_only(
        "a standard space's name, the path or bytes of a chart or profile, or a Chart"
    ),
    options=CHART_OBJECT,
)
def open_device(
    item: DeviceLike, options: ChartOptions | None = None, **keywords: Unpack[OpenKeywords]
) -> LoadedDevice:
    """Open a device once, for any number of jobs. A chart's model is fitted here."""
    options, ink = with_chart_keywords(options, keywords), keywords["ink"]
    model, force, progress = keywords["model"], keywords["force"], keywords["progress"]
    if isinstance(ink, Inking) and given(keywords, InkKeywords):
        raise InputError("settles every ink setting already", parameter="ink")
    ink = ink if isinstance(ink, Inking) else with_ink_keywords(ink, keywords)
    if isinstance(item, LoadedDevice):
        return with_inking(item, ink) if ink != InkOptions() else item
    if isinstance(item, Chart):
        return with_inking(load_chart(item, model, force, progress), ink)
    if isinstance(item, str) and item.lower() in STANDARD_SPACES:
        loaded = LoadedDevice(standard_device(item.lower()), standard=item.lower())
        return with_inking(_without_chart(loaded, options, model), ink)
    data, name = read_device_file(item)
    if is_profile(data) and not keywords["refit"]:
        loaded = _without_chart(load_profile(parse_profile(data, name), name), options, model)
    else:
        loaded = load_chart(parse_chart(data, name, options), model, force, progress)
        if is_profile(data):
            loaded = dataclasses.replace(loaded, carrier=parse_profile(data, name))
    return with_inking(loaded, ink)


def read_device_file(item: FileLike) -> tuple[bytes, str]:
    if not isinstance(item, bytes) and not (path := Path(item)).suffix and not path.exists():
        cure = did_you_mean(path.name, STANDARD_SPACES) or f"Spaces: {', '.join(STANDARD_SPACES)}."
        raise InputError("is neither a file nor a standard space", file=item, cure=cure)
    return read_named(item)


def _without_chart(loaded: LoadedDevice, options: ChartOptions | None, model: str) -> LoadedDevice:
    """What the options for charts mean for a profile or standard space."""
    device, notes = loaded.device, loaded.notes
    if model != "auto" and not (model == "matrix" and device.is_rgb_display):
        raise InputError(
            f"is not a chart, so `model='{model}'` has nothing to fit",
            file=device.name,
            cure="With `refit`, a build fits the measurements that a profile carries.",
        )
    if options and options != ChartOptions():
        notes += (f"{device.name} is not a chart, so the options for charts are not used",)
    return dataclasses.replace(loaded, model=model, notes=notes)


def load_chart(chart: Chart, model: str, force: bool, progress: Progress = silent) -> LoadedDevice:
    chart = chart.normalised().as_grey()
    fitter = fit_input_chart if chart.traits.is_input else fit_chart
    fit = fitter(chart, model, force=force, progress=progress)
    device = Device(chart.name, chart.space, chart.kind, fit.forward, fit.white_xyz)
    return LoadedDevice(device, fit=fit, model=model, notes=chart.notes)


def load_update(
    earlier: LoadedDevice, chart: Chart, force: bool, progress: Progress = silent
) -> LoadedDevice:
    """An earlier device, carried to the state that a small new chart shows."""
    progress(Step("fit", "Fitting the change", chart.name))
    chart, notes = chart.normalised(), chart.notes
    if chart.calibration is None and earlier.calibration is not None:
        chart = dataclasses.replace(chart, calibration=earlier.calibration)
        notes += (
            f"{chart.name} is taken as measured with {earlier.device.name}'s calibration loaded",
        )
    update = update_device(earlier.device, earlier.fit.chart if earlier.fit else None, chart, force)
    fit = update.fit
    device = Device(chart.name, fit.chart.space, chart.kind, fit.forward, fit.white_xyz)
    warnings = condition_warnings(chart, earlier.device.name, earlier.condition)
    return LoadedDevice(
        device,
        fit,
        notes=notes,
        more_warnings=warnings,
        earlier=earlier,
        new_chart=chart,
        update=update,
    )


def condition_warnings(chart: Chart, other: str, condition: str | None) -> tuple[str, ...]:
    if not (chart.condition and condition and chart.condition != condition):
        return ()
    return (
        f"{chart.name} was measured under {chart.condition}, and {other} under {condition}. On "
        "brightened paper that alone changes the readings.",
    )


def load_profile(profile: Profile, name: str) -> LoadedDevice:
    device = profile_device(profile, name)
    white = device.to_relative_lab(device.white)
    # Tables often miss white by a rounding step or a legacy scale, which would put ink on paper.
    is_near = 1e-4 < abs(white - [100, 0, 0]).max() < 2
    if is_near and not (device.exact_inverse or device.traits.is_input):
        raw, gain = device.forward, D50 / lab_to_xyz(white)

        def forward(values: Array) -> Array:
            return xyz_to_lab(lab_to_xyz(raw(values)) * gain)

        device = dataclasses.replace(device, forward=forward)
    return LoadedDevice(device, profile=profile)


def with_inking(loaded: LoadedDevice, ink: InkOptions | Inking | None) -> LoadedDevice:
    """Set a CMYK device's limits: from `ink`, else from its file, else the default."""
    ink, notes = ink or InkOptions(), loaded.notes
    if not loaded.device.colour_space.has_black_ink:
        if ink != InkOptions():
            raise InputError(
                f"ink limits and black generation are for CMYK, and this is {loaded.device.space}",
                file=loaded.device.name,
                cure="Leave out `ink_limit`, `black` and their like.",
            )
        return loaded
    if isinstance(ink, InkOptions):
        defaults, origin = loaded.ink_defaults
        name = loaded.device.name
        if ink.total_limit is None:
            limit = f"ink limit {defaults.total_limit:g}%"
            notes += (f"{name}: {limit}, {origin} (`ink_limit` changes it)",)
        own_black = Inking(defaults.total_limit) != defaults
        if own_black and (ink.black is None or ink.black_limit is None):
            notes += (f"{name}: black as the profile was built (`black` and its like change it)",)
        ink = ink.inking(defaults.total_limit, defaults)
    return dataclasses.replace(
        loaded, device=dataclasses.replace(loaded.device, inking=ink), notes=notes
    )
