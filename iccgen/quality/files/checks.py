"""Checks that need no recipe, and so apply to any profile."""

import zlib
from collections.abc import Mapping

import numpy as np

from iccgen.base.sampling import spread
from iccgen.base.types import Array, Intent
from iccgen.color.device_types import BLACK_INK
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz, scale_black
from iccgen.color.statistics import Statistics
from iccgen.devices.device import Device
from iccgen.devices.standard import standard_device
from iccgen.icc.black import profile_pcs_black
from iccgen.icc.profile import Profile, profile_id_matches
from iccgen.icc.shaper import has_shaper
from iccgen.icc.transform import profile_pipeline, table_tag
from iccgen.pipeline.pipeline import Pipeline
from iccgen.quality.check import Check
from iccgen.quality.files.gradients import gradient_checks, grey_check, grey_tint_check, ramps
from iccgen.quality.files.limits import INK_TOLERANCE, OURS, UNCHANGED, UNSTATED_INK, ProfileLimits
from iccgen.quality.files.tables import off_grid
from iccgen.quality.files.worst_miss import worst_miss_check
from iccgen.quality.limit import Limit

_INTENTS: tuple[Intent, ...] = ("perceptual", "relative", "saturation")
_SAME_WHITE = 0.02
_SURE_INK = 2.0
"""Every press takes this total, so colours made with it are in any profile's gamut."""


def integrity_checks(data: bytes, profile: Profile, checksums: Mapping[str, int]) -> list[Check]:
    checks = []
    if (matches := profile_id_matches(data)) is not None:
        text = "matches the file" if matches else "does not match: the file has been changed"
        checks.append(UNCHANGED.check("profile_id", not matches, f"the profile ID {text}"))
    if checksums:
        changed = [
            tag for tag, crc in checksums.items() if zlib.crc32(profile.raw(tag) or b"") != crc
        ]
        text = (
            f"{', '.join(changed)} changed since the build"
            if changed
            else "no table has changed since the build"
        )
        checks.append(UNCHANGED.check("checksums", len(changed), text))
    return checks


def ink_check(values: Array, limit: float | None) -> Check:
    most = 100 * float(values.sum(axis=-1).max())
    text = f"total ink reaches {most:.2f}%" + (f" of {limit:g}% allowed" if limit else "")
    if limit is None:
        return UNSTATED_INK.check("ink_limit", most, text)
    stated = Limit.pass_or_fail(limit + INK_TOLERANCE, UNSTATED_INK.symptom)
    return stated.check("ink_limit", most, text)


def has_inverse(profile: Profile) -> bool:
    return bool(table_tag(profile, inverse=True)) or (
        has_shaper(profile) and not table_tag(profile)
    )


class _OwnTables:
    """A profile through its own tables, in both directions."""

    def __init__(self, profile: Profile, device: Device, limits: ProfileLimits) -> None:
        self.profile, self.device, self.limits = profile, device, limits
        self.forward = profile_pipeline(profile)
        self.inverse = {i: profile_pipeline(profile, i, inverse=True) for i in _INTENTS}
        self.pcs_black = profile_pcs_black(profile)
        self.srgb = standard_device("srgb")
        self.greys = self.forward(self._from_srgb(np.linspace([0, 0, 0], [1, 1, 1], 256)))

    def _limit(self, limit: Limit) -> Limit:
        return limit.for_grid(self.inverse["relative"]) if self.limits is OURS else limit

    def _from_srgb(self, rgb: Array, intent: Intent = "perceptual") -> Array:
        """With black point compensation, as most work is done."""
        black = lab_to_xyz(self.greys[0] * [1, 0, 0]) if intent == "relative" else self.pcs_black
        return self.inverse[intent](scale_black(self.srgb.to_relative_lab(rgb), np.zeros(3), black))

    def neutrals(self) -> list[Check]:
        device, limits, greys = self.device, self.limits, self.greys
        whites = np.array([table([100.0, 0, 0]) for table in self.inverse.values()])
        white = 100 * abs(whites - device.white).max()
        shows_white = abs(self.forward(whites) - [100, 0, 0]).max() < _SAME_WHITE
        if device.traits.emits_light and shows_white:
            white = min(white, limits.white_percent.good)  # a channel that clips is white early
        darkest = float(self.forward(device.black)[0])
        black_text = f"black is L* {greys[0, 0]:.2f}; the device's is {darkest:.2f}"
        checks = [
            limits.white_percent.check("white", white, f"white is {white:.4f}% from the device's"),
            self._limit(limits.black_lightness).check("black", greys[0, 0] - darkest, black_text),
            grey_check(greys, self._limit(limits.grey_reversal_lightness)),
        ]
        if not device.colour_space.is_grey:
            checks.append(grey_tint_check(greys, self._limit(limits.grey_chroma)))
        return checks

    def gradients(self) -> list[Check]:
        rgb, checks = ramps(3), []
        source = self.srgb.to_relative_lab(rgb)
        limits = self._limit(self.limits.jump), self._limit(self.limits.ripple)
        for intent in _INTENTS:
            if intent != "saturation" or "B2A2" in self.profile.tags:
                values = self._from_srgb(rgb, intent)
                checks += gradient_checks(intent, source, values, self.forward, limits)
        return checks

    def ink(self, count: int) -> list[Check]:
        if not (inking := self.device.inking):
            return []
        colours = spread(4 * count, 3) * [100, 255, 255] - [0, 128, 128]
        colours[::2] *= [0.4, 0.25, 0.25]  # the shadows carry the most ink
        inks = np.array([table(colours) for table in self.inverse.values()])
        return [ink_check(inks, inking.total_limit if self.limits is OURS else None)]

    def round_trip(self, count: int) -> Check:
        values = off_grid(count, self.device.channels)
        if self.device.inking:
            values[:, BLACK_INK] **= 2
            values = self.device.within_limits(values)
        lab = self.forward(values)
        trip = Statistics.of(delta_e_2000(self.forward(self.inverse["relative"](lab)), lab))
        text = f"round trip: {trip}"
        return self._limit(self.limits.round_trip).check("round_trip", trip.mean, text)

    def worst_miss(self) -> Check:
        def printable(values: Array) -> Array:
            if not self.device.inking:
                return values
            values = self.device.within_limits(values)
            excess = np.maximum(values.sum(axis=1)[:, None] / _SURE_INK, 1)
            return np.asarray(values / excess)

        tables: tuple[Pipeline, Pipeline] = self.forward, self.inverse["relative"]
        return worst_miss_check(
            *tables, printable, self.device.channels, self._limit(self.limits.worst_miss)
        )


def profile_checks(
    profile: Profile, device: Device, limits: ProfileLimits, count: int
) -> list[Check]:
    """White, black, greys, ink, round trips and gradients, all through the profile's own tables."""
    if not has_inverse(profile):
        ramp = np.linspace(1 - device.white, device.white, 256)
        return [grey_check(profile_pipeline(profile)(ramp), limits.grey_reversal_lightness)]
    tables = _OwnTables(profile, device, limits)
    checks = [*tables.neutrals(), *tables.ink(count), tables.round_trip(count)]
    if not device.colour_space.is_grey:
        checks += [tables.worst_miss(), *tables.gradients()]
    return checks
