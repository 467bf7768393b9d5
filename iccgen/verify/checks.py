"""Checks that need no recipe, and so apply to any profile."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from iccgen.bake.rendering import pcs_black
from iccgen.base.errors import InputError
from iccgen.base.sampling import spread
from iccgen.base.types import Array, Intent
from iccgen.charts.chart import Chart
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import scale_black, xyz_to_lab
from iccgen.icc.profile import Profile, profile_id_matches
from iccgen.icc.shaper import has_shaper
from iccgen.icc.transform import native_white, profile_pipeline, table_tag
from iccgen.models.device import Device
from iccgen.models.standard import standard_device
from iccgen.verify.result import Check, Statistics
from iccgen.verify.tables import coarseness, off_grid

INK_TOLERANCE = 0.05
_INTENTS: tuple[Intent, ...] = ("perceptual", "relative", "saturation")


@dataclass(frozen=True)
class Limits:
    white_percent: float
    black_lightness: float
    grey_reversal: float
    round_trip: float


OUR_LIMITS = Limits(white_percent=0.01, black_lightness=0.5, grey_reversal=0.25, round_trip=0.5)
OTHERS_LIMITS = Limits(white_percent=2.0, black_lightness=6.0, grey_reversal=1.0, round_trip=3.0)
"""Loose enough for sound profiles with 8-bit tables."""


def integrity_checks(data: bytes, profile: Profile, checksums: Mapping[str, int]) -> list[Check]:
    checks = []
    if (matches := profile_id_matches(data)) is not None:
        text = "matches the file" if matches else "does not match: the file has been changed"
        checks.append(Check("profile_id", not matches, 0, f"the profile ID {text}"))
    if checksums:
        changed = [
            tag for tag, crc in checksums.items() if zlib.crc32(profile.raw(tag) or b"") != crc
        ]
        text = (
            f"{', '.join(changed)} changed since the build"
            if changed
            else "no table has changed since the build"
        )
        checks.append(Check("checksums", len(changed), 0, text))
    return checks


def grey_check(lab: Array, limit: float) -> Check:
    """A ramp from black to white must not get darker anywhere."""
    reversal = float((np.maximum.accumulate(lab[:, 0]) - lab[:, 0]).max())
    flat = int((np.diff(lab[:, 0]) < 0.02).sum())
    tint = np.hypot(*lab[lab[:, 0] >= min(lab[0, 0] + 15, lab[:, 0].max()), 1:].T).max()
    text = f"greys: {flat} flat steps in {len(lab) - 1}, reversal {reversal:.2f} L*"
    text += f", chroma up to {tint:.2f}"
    return Check("grey_ramp", reversal, limit, text)


def ink_check(values: Array, limit: float | None) -> Check:
    most = 100 * float(values.sum(axis=-1).max())
    text = f"total ink reaches {most:.2f}%" + (f" of {limit:g}% allowed" if limit else "")
    return Check("ink_limit", most, (limit or 400) + INK_TOLERANCE, text)


def has_inverse(profile: Profile) -> bool:
    return bool(table_tag(profile, inverse=True)) or (
        has_shaper(profile) and not table_tag(profile)
    )


def profile_checks(profile: Profile, device: Device, limits: Limits, count: int) -> list[Check]:
    """White, black, greys, round trip and ink, all through the profile's own tables."""
    forward = profile_pipeline(profile)
    if not has_inverse(profile):
        ramp = np.linspace(1 - device.white, device.white, 256)
        return [grey_check(forward(ramp), limits.grey_reversal)]
    inverse = {intent: profile_pipeline(profile, intent, inverse=True) for intent in _INTENTS}
    slack = coarseness(inverse["relative"]) if limits is OUR_LIMITS else 1.0

    white = 100 * max(abs(table([100.0, 0, 0]) - device.white).max() for table in inverse.values())
    checks = [
        Check("white", white, limits.white_percent, f"white is {white:.4f}% from the device's")
    ]

    version = min(profile.version[0], 4) if table_tag(profile, inverse=True) else 2
    greys = standard_device("srgb").to_lab(np.linspace([0, 0, 0], [1, 1, 1], 256))
    shown = forward(inverse["perceptual"](scale_black(greys, np.zeros(3), pcs_black(version))))
    darkest = float(forward(device.black)[0])
    text = f"black is L* {shown[0, 0]:.2f}; the device's is {darkest:.2f}"
    checks.append(Check("black", shown[0, 0] - darkest, limits.black_lightness * slack, text))
    checks.append(grey_check(shown, limits.grey_reversal * slack))

    values = off_grid(count, device.channels)
    if device.inking:
        values[:, 3] **= 2
        values = device.sampled.within_limits(values)
        colours = spread(4 * count, 3) * [100, 255, 255] - [0, 128, 128]
        colours[::2] *= [0.4, 0.25, 0.25]  # the shadows carry the most ink
        inks = np.array([table(colours) for table in inverse.values()])
        checks.append(ink_check(inks, device.inking.total_limit if limits is OUR_LIMITS else None))
    lab = forward(values)
    trip = Statistics.of(delta_e_2000(forward(inverse["relative"](lab)), lab))
    checks.append(Check("round_trip", trip.mean, limits.round_trip * slack, f"round trip: {trip}"))
    return checks


def chart_check(profile: Profile, chart: Chart, limit: float = 3.0) -> Check:
    """How well the profile predicts a chart's measurements."""
    if chart.space != profile.space:
        raise InputError(f"is {chart.space}, but the profile is {profile.space}", file=chart.name)
    if chart.kind == "printer":
        predicted, measured = profile_pipeline(profile, "absolute")(chart.device), chart.lab
    else:
        white = chart.white_xyz if chart.is_white.any() else native_white(profile)
        predicted = profile_pipeline(profile)(chart.device)
        measured = xyz_to_lab(chart.to_relative(chart.xyz, white))
    errors = delta_e_2000(predicted, measured)
    found, worst = Statistics.of(errors), chart.patch_name(int(errors.argmax()))
    return Check("chart", found.mean, limit, f"against {chart.name}: {found}, at patch {worst}")
