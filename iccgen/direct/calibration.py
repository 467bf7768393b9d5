"""Calibrating a display from its model: curves for a white, a tone curve and a luminance."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.color.device_types import device_phrase
from iccgen.color.lab import bradford_matrix, xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.correction import Correction, emitted
from iccgen.devices.device import Device
from iccgen.devices.inverse.conditioning import smoother
from iccgen.devices.loading import LoadedDevice
from iccgen.devices.primaries import display_primaries
from iccgen.direct.settings import ProfileSettings
from iccgen.direct.signal import named_curve, named_white

LEVELS = np.linspace(0, 1, 256)
"""Windows and most loaders want curves of exactly this length."""
_USUAL_LUMINANCE = 120.0
"""In cd/m², for an MHC2 tag when none was measured."""


class _Tuning(NamedTuple):
    """Set by hand on the bench and imperfect displays, for grey balance and smooth curves."""

    solved_greys: int = 65
    smoothing: float = 0.03
    """The width of the curves' smoother, as a share of the way from black to white."""
    end_sharpness: int = 12
    """The power by which the curves are bent back onto black and white after smoothing."""
    least_slope: float = 0.001
    """Keeps every curve rising."""
    same_white: float = 0.05
    """In ΔE76: a white that is missed by less counts as shown."""
    dimmest: float = 0.15
    """The least share of its luminance that a display may keep, to reach a white."""
    knee: float = 2.0
    """A channel that needs this many times its usual step for a little more light is clipping."""
    knee_search: float = 0.75
    """The search for that starts at this share of the luminance."""
    luminance_slack: float = 1.005
    """A luminance that is missed by less than this factor is not worth a warning."""


_TUNING = _Tuning()


def wanted_white(settings: ProfileSettings, display: Device) -> Array:
    """At Y = 1. The spaces that a display can be held to are both D65."""
    white = named_white(settings.white or ("d65" if settings.emulated_space else "native"))
    return display.white_xyz if white is None else white


def wanted_curve(settings: ProfileSettings) -> str:
    return settings.curve or ("srgb" if settings.emulated_space else "gamma:2.2")


def wanted_luminances(settings: ProfileSettings, signal: Array, black: float) -> Array:
    """As shares of white. BT.1886 allows for black itself; other curves are lifted onto it."""
    curve = named_curve(wanted_curve(settings), black)
    lowest = curve.to_light(np.zeros(1))
    return np.asarray(black + (1 - black) * (curve.to_light(signal) - lowest) / (1 - lowest))


def _values_for(display: Device, xyz: Array) -> tuple[Array, Array]:
    """Device values for XYZ on the scale of `emitted`, and their misses in ΔE76."""
    lab = xyz_to_lab(xyz @ bradford_matrix(display.white_xyz).T)
    aim, values = lab, display.from_relative_lab(lab)
    for _ in range(2):  # the inverse sees the display without its ripples
        aim = aim + np.clip(lab - display.to_relative_lab(values), -1, 1)
        values = display.from_relative_lab(aim)
    return values, np.linalg.norm(display.to_relative_lab(values) - lab, axis=-1)


def _below_the_knee(display: Device, white: Array, share: float) -> float:
    """Less than this share of the luminance, if a channel is all but clipped there."""
    shares = share * np.linspace(_TUNING.knee_search, 1, 26)
    linearised = display.linearisation.linearised(_values_for(display, np.outer(shares, white))[0])
    steps = np.diff(linearised, axis=0)
    steep = np.flatnonzero((steps > _TUNING.knee * np.median(steps, axis=0)).any(axis=1))
    return float(shares[steep[0]] if len(steep) else share)


def _brightest(display: Device, white: Array) -> float:
    """The most luminance at which this white is shown at all."""
    if np.allclose(white, display.white_xyz):
        return 1.0
    low, high = _TUNING.dimmest, 1.0
    for _ in range(2):
        shares = np.linspace(low, high, 80)
        shown = shares[_values_for(display, np.outer(shares, white))[1] < _TUNING.same_white]
        if not len(shown):
            cause = f"cannot show that white at even {_TUNING.dimmest:.0%} of its luminance"
            raise InputError(
                cause, file=display.name, parameter="white", cure="Ask for a nearer one."
            )
        low, high = shown[-1], min(shown[-1] + shares[1] - shares[0], 1)
    return float(low)


def _curves(display: Device, settings: ProfileSettings, white: Array) -> Array:
    """Solved at even steps of L*, where a smooth display needs nearly straight lines."""
    black = emitted(display, np.zeros(3))
    floor = float(np.clip(black[1] / white[1], 0, 0.5))
    shares = wanted_luminances(settings, LEVELS, floor)
    lightness = xyz_to_lab(np.outer(shares, np.ones(3)), np.ones(3))[:, 0]
    steps = np.linspace(lightness[0], 100, _TUNING.solved_greys)
    solved = np.interp(steps, lightness, shares)
    fade = np.exp(-(solved - floor) / (floor + 1e-9))  # black's tint, as more light is added
    greys = np.outer(solved, white) + fade[:, None] * (black - floor * white)
    linearised = display.linearisation.linearised(_values_for(display, greys)[0])
    linearised[0] = 0
    smooth = smoother(_TUNING.solved_greys, _TUNING.smoothing) @ linearised
    nearness = np.linspace(0, 1, _TUNING.solved_greys)[:, None] ** _TUNING.end_sharpness
    smooth += nearness * (linearised[-1] - smooth[-1]) - nearness[::-1] * smooth[0]
    rising = np.maximum.accumulate(np.clip(smooth, 0, linearised[-1]), axis=0)
    along = np.column_stack([np.interp(lightness, steps, channel) for channel in rising.T])
    curves = display.linearisation.device_values(along)
    # A channel that clips is white early, and need not leap to full signal in the last step.
    onward = np.minimum(2 * curves[-2] - curves[-3], curves[-1])
    shortfall = display.to_relative_lab(onward) - display.to_relative_lab(curves[-1])
    if np.linalg.norm(shortfall) < _TUNING.same_white:
        curves[-1] = np.where(curves[-1] - onward > LEVELS[1] / 4, onward, curves[-1])
    slope = _TUNING.least_slope
    return np.asarray((1 - slope) * curves + slope * LEVELS[:, None] * curves[-1])


def _dimming(loaded: LoadedDevice, settings: ProfileSettings) -> tuple[float, list[str]]:
    """The share of the measured luminance that is left, and what the user should know of it."""
    white = wanted_white(settings, loaded.device)
    most = _below_the_knee(loaded.device, white, _brightest(loaded.device, white))
    if settings.luminance is None:
        return most, []
    if not (measured := loaded.luminance):
        cause, cure = "does not say how bright its white is", "Leave out `luminance`."
        raise InputError(cause, file=loaded.device.name, parameter="luminance", cure=cure)
    if settings.luminance <= _TUNING.luminance_slack * most * measured:
        return min(settings.luminance / measured, most), []
    return most, [
        f"The display reaches only {most * measured:.0f} cd/m² at this white, not "
        f"{settings.luminance:g}. Turn up its brightness, and measure again."
    ]


def calibrated(loaded: LoadedDevice, settings: ProfileSettings) -> LoadedDevice:
    """The display as it will be once the curves, or the MHC2 tag, are loaded."""
    display, notes = loaded.device, list(loaded.notes)
    if loaded.correction:
        cause = "is calibrated already, which a recipe cannot record"
        raise InputError(cause, file=display.name, cure="Use its chart, or the profile written.")
    if not (settings.has_target or settings.mhc2):
        return loaded
    if not display.is_rgb_display:
        found = device_phrase(display.space, display.kind)
        raise InputError(
            f"only RGB displays can be calibrated, and this is {found}",
            file=display.name,
            cure="Leave out `white`, `curve`, `luminance` and `mhc2`.",
        )
    if loaded.profile and "MHC2" in loaded.profile.tags:
        cause = "describes its display through an MHC2 tag, which a new calibration would replace"
        raise InputError(cause, file=display.name, cure="Calibrate from the chart instead.")
    curves, warnings = np.outer(LEVELS, np.ones(3)), list[str]()
    if settings.has_target:
        share, warnings = _dimming(loaded, settings)
        curves = _curves(display, settings, share * wanted_white(settings, display))
        notes.append(
            f"calibrated to the curve {wanted_curve(settings)} (`curve` changes it), "
            f"with {share:.0%} of the measured luminance"
        )
    correction = Correction(display, curves, loaded.calibration)
    if space := settings.emulated_space:
        own = display_primaries(correction.corrected(), np.zeros(3))
        correction = replace(
            correction, matrix=np.linalg.solve(own, STANDARD_SPACES[space].matrix_d50)
        )
    luminance = loaded.luminance and loaded.luminance * float(correction.white[1])
    if settings.mhc2:
        notes.append("the correction is in MHC2, not vcgt, so the profile is right on Windows only")
        if not luminance:
            luminance = _USUAL_LUMINANCE
            notes.append(f"no luminance was measured, so the MHC2 tag says {luminance:g} cd/m²")
    return replace(
        loaded,
        device=correction.corrected(),
        correction=correction,
        corrected_luminance=luminance,
        notes=tuple(notes),
        more_warnings=tuple(warnings),
    )
