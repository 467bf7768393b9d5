"""A scanner's or camera's profile against its model, and how it goes on beyond the target."""

import numpy as np

from iccgen.base.sampling import spread
from iccgen.base.types import Array
from iccgen.color.lab import lab_to_xyz, scale_black, xyz_to_lab
from iccgen.devices.input.model import InputModel
from iccgen.devices.loading import LoadedDevice, load_profile
from iccgen.gamut.device import folded_share
from iccgen.icc.black import pcs_black
from iccgen.icc.profile import Profile
from iccgen.icc.transform import profile_pipeline, table_tag, tag_pipeline
from iccgen.quality.check import Check
from iccgen.quality.files import limits
from iccgen.quality.files.gradients import grey_check
from iccgen.quality.files.measurements import measurement_checks
from iccgen.quality.files.tables import TITLES, compare, off_grid
from iccgen.quality.files.verification import Verification

_GREY_STEPS = 64
_LEAST_STEP = 0.002
"""In L*: about one 16-bit code."""


def _like_the_target(model: InputModel, patches: Array, count: int) -> Array:
    """RGB of mixtures of two patches, at up to two stops less exposure."""
    first, second, share, stops = spread(count, 4).T
    light = model.base.curves.light(patches)
    ends = [light[(pick * len(light)).astype(int)] for pick in (first, second)]
    mixed = ends[0] + share[:, None] * (ends[1] - ends[0])
    return model.base.curves.values(mixed * 4 ** -stops[:, None])


def _table_checks(profile: Profile, loaded: LoadedDevice, count: int) -> Verification:
    model, chart = loaded.input_model, loaded.chart
    assert model and chart
    rgb = np.vstack([_like_the_target(model, chart.device, count // 2), off_grid(count // 2, 3)])
    lab, inside = model(rgb), np.arange(len(rgb)) < count // 2
    tables = {"matrix": ("matrix and curves", profile_pipeline(profile), lab)}
    if table_tag(profile):
        lifted = scale_black(lab, np.zeros(3), pcs_black(profile.version[0]))
        tables = {
            tag: (TITLES[tag], tag_pipeline(profile, tag), wanted)
            for tag, wanted in (("A2B0", lifted), ("A2B1", lab))
            if tag in profile.tags
        }
    found = (
        compare(name, title, table, rgb, np.asarray, wanted, lab=lab, in_gamut=inside)
        for name, (title, table, wanted) in tables.items()
    )
    return sum(found, Verification())


def _beyond_the_target(profile: Profile, loaded: LoadedDevice) -> list[Check]:
    model, chart, forward = loaded.input_model, loaded.chart, profile_pipeline(profile)
    assert model and chart
    top = model.greys(np.ones(1))[0]
    shares = model.base.curves.light(np.linspace(0, top, 4 * _GREY_STEPS + 1)).max(axis=1)
    greys = forward(model.greys(shares))
    merged = int((np.diff(greys[::4, 0]) < _LEAST_STEP).sum())
    xyz = lab_to_xyz(greys)
    lightest = chart.xyz[:, 1].max() / model.white_xyz[1]
    first_above = min(np.searchsorted(xyz[:, 1], lightest), len(xyz) - 1)
    above = xyz[first_above:]
    tints = xyz_to_lab(above / above[:, 1:2].clip(1e-9))
    drift = np.linalg.norm(tints - tints[0], axis=1).max()
    folded = 100 * folded_share(load_profile(profile, profile.name).device)
    return [
        grey_check(greys, limits.OURS.grey_reversal_lightness),
        limits.MERGED_GREYS.check(
            "merged_greys", merged, f"{merged} of {_GREY_STEPS} steps of grey get no lighter"
        ),
        limits.HIGHLIGHT_TINT.check(
            "highlight_tint", drift, f"greys above the target change their tint by {drift:.2f}"
        ),
        limits.FOLDS.check("folds", folded, f"{folded:.2f}% of its colours are met twice"),
    ]


def verify_input_profile(
    profile: Profile, loaded: LoadedDevice, count: int, is_current: bool = True
) -> Verification:
    """Another release's tables are not held to today's model."""
    found = _table_checks(profile, loaded, count)
    own = (*_beyond_the_target(profile, loaded), *measurement_checks(profile, loaded))
    found += Verification(checks=own)
    bound = [c.name for c in found.checks if c.name.startswith((*found.tables, "white_point"))]
    return found if is_current else found.skipping(bound)
