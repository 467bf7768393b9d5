"""A link: source signals to destination signals by the direct mapping, with no table between."""

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.jit import in_slices
from iccgen.base.types import Array, Intent, Transform
from iccgen.color.device_types import BLACK_INK
from iccgen.color.lab import D50, lab_to_xyz, scale_black, xyz_to_lab
from iccgen.devices.identity import identity
from iccgen.devices.loading import LoadedDevice
from iccgen.devices.standard import standard_device
from iccgen.direct.pure_inks import PureInks
from iccgen.direct.rendering import Rendering
from iccgen.direct.settings import LinkSettings
from iccgen.direct.signal import SignalRange, named_curve, with_white
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import INTENTS
from iccgen.pipeline.curves import through_curves

_INTENTS: dict[str, Intent] = {intent: intent for intent in INTENTS}


def check_destination(loaded: LoadedDevice) -> None:
    if loaded.device.traits.is_input:
        raise InputError(
            "is of a scanner or camera, and input profiles are made from charts and run one way",
            file=loaded.device.name,
            cure="It can be a source.",
        )


def _check(
    source: LoadedDevice,
    destination: LoadedDevice,
    proof: LoadedDevice | None,
    settings: LinkSettings,
) -> None:
    given, shown = source.device, destination.device
    displays = (given.traits.emits_light or given.traits.is_input) and shown.traits.emits_light
    needs = {
        "`curve` needs a standard space as the source": settings.curve and not source.standard,
        "`white='source'` needs a display on both sides": settings.white == "source"
        and not displays,
        "`range_in='video'` needs an RGB source": settings.range_in == "video"
        and not given.colour_space.is_rgb,
        "`range_out='video'` needs an RGB destination": settings.range_out == "video"
        and not shown.colour_space.is_rgb,
        "`proof_paper` needs `proof`": settings.proof_paper and not proof,
        "`keep_black` and `keep_primaries` need CMYK on both sides, and no `proof`": (
            (settings.keep_black or settings.keep_primaries)
            and (proof or not all(each.colour_space.has_black_ink for each in (given, shown)))
        ),
    }
    for cause, broken in needs.items():
        if broken:
            raise InputError(cause)
    if settings.calibration and destination.calibration is None:
        raise InputError(
            "has no calibration curves", file=shown.name, cure="Leave out `calibration`."
        )
    for loaded in filter(None, (destination, proof)):
        check_destination(loaded)
        if loaded.device.colour_space.is_grey:
            raise InputError(
                "is grey, and a link needs a colour destination", file=loaded.device.name
            )


class Link:
    """The direct mapping of a link. `image` replaces the source's gamut with an image's."""

    def __init__(
        self,
        source: LoadedDevice,
        destination: LoadedDevice,
        settings: LinkSettings,
        *,
        proof: LoadedDevice | None = None,
        image: Gamut | None = None,
        rendering: Rendering | None = None,
    ) -> None:
        """`rendering` spares making one again, if the caller has it for the same settings."""
        _check(source, destination, proof, settings)
        self.settings, self.source, self.destination = settings, source.device, destination.device
        self.range_in = SignalRange.named(settings.range_in, settings.video_bits)
        self.range_out = SignalRange.named(settings.range_out, settings.video_bits)
        self._calibration = destination.calibration if settings.calibration else None
        self._gains = np.ones(self.destination.channels)
        if settings.white == "source":
            self.destination, self._gains = with_white(
                self.destination, self.source.white_xyz / self.source.white_xyz[1]
            )
        if settings.curve and source.standard:
            black = lab_to_xyz(self.destination.to_relative_lab(self.destination.black))[1]
            self.source = standard_device(source.standard, named_curve(settings.curve, black))

        self.intent = _INTENTS[settings.intent]
        self.printer = proof.device if proof else None
        target = self.printer or self.destination
        self.rendering = rendering or Rendering(
            settings.mapping,
            image or device_gamut(self.source),
            device_gamut(target),
            "relative" if self.intent == "absolute" else self.intent,
        )
        self._paper_ratio = self.source.media_white / target.media_white
        self._display = None
        if proof:
            gamuts = self.rendering.destination, device_gamut(self.destination)
            self._display = Rendering("auto", *gamuts, "relative")

        self._convert: Transform = self._render
        inks = [BLACK_INK] * settings.keep_black + [0, 1, 2] * settings.keep_primaries
        if inks:
            self._convert = PureInks(self._render, self.source, self.destination, inks)
        elif self._changes_nothing(source, destination) and not (proof or image):
            self._convert = np.copy

    def _changes_nothing(self, source: LoadedDevice, destination: LoadedDevice) -> bool:
        """Where a display's channel is nearly dark, inverting it would blur an exact identity."""
        settings = self.settings
        same = (identity(source), source.model) == (identity(destination), destination.model)
        neutral = settings.intent != "saturation" and "saturation" not in settings.mapping
        return same and neutral and self.source.colour_space.is_trichromatic and not settings.curve

    def colours(self, values: Array) -> Array:
        """The source's colours, as the intent hands them to the gamut mapping."""
        lab = self.source.to_relative_lab(values)
        if self.intent == "absolute":
            return xyz_to_lab(lab_to_xyz(lab) * self._paper_ratio)
        if self.intent == "relative" and self.settings.bpc:
            source_black = self.source.to_relative_lab(self.source.black)
            blacks = source_black, self.rendering.destination.black
            return scale_black(lab, *(lab_to_xyz(black * [1, 0, 0]) for black in blacks))
        return lab

    def _render(self, values: Array) -> Array:
        found = self.rendering(self.colours(values))
        if self.printer and self._display:
            paper = self.printer.white_xyz / D50 if self.settings.proof_paper else np.ones(3)
            found = self._display(xyz_to_lab(lab_to_xyz(found.lab) * paper / max(paper.max(), 1)))
        result = found.values
        shows_paper = self.intent == "absolute" and not np.allclose(self._paper_ratio, 1)
        # An input device's full scale need not be neutral.
        if not (self.settings.proof_paper or shows_paper or self.source.traits.is_input):
            result[(values == self.source.white).all(axis=1)] = self.destination.white
        maps_black = self.rendering.intent != "relative" and not self.printer
        if maps_black and self.rendering.source.device:
            result[(values == self.source.black).all(axis=1)] = self.destination.black
        return result

    def device_values(self, values: Array) -> Array:
        """Rows of source device values to the destination's, before ranges and calibration."""
        parts = in_slices(lambda rows: self._convert(values[rows]), len(values), 8192)
        return np.concatenate(parts)

    def to_signal(self, values: Array) -> Array:
        values = values * self._gains
        if self._calibration is not None:
            values = through_curves(values, self._calibration)
        return self.range_out.encode(values)

    def shown(self, signal: Array) -> Array:
        """The colours that the destination makes of output signals."""
        values = self.range_out.decode(signal)
        if self._calibration is not None:
            values = through_curves(values, self._calibration, inverse=True)
        return self.destination.to_relative_lab(np.minimum(values / self._gains, 1))

    def __call__(self, signal: Array) -> Array:
        return self.to_signal(self.device_values(np.clip(self.range_in.decode(signal), 0, 1)))
