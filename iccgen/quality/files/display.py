"""What a display profile holds besides its tables: the matrix, the curves and the MHC2 tag."""

import numpy as np

from iccgen.base.types import Array, Transform
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, bradford_matrix, xyz_to_lab
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.devices.correction import Correction, emitted
from iccgen.devices.loading import LoadedDevice
from iccgen.direct.calibration import LEVELS, wanted_luminances, wanted_white
from iccgen.direct.matrix_trc import shaper_tags
from iccgen.direct.settings import ProfileSettings
from iccgen.icc.profile import Profile
from iccgen.icc.shaper import has_shaper, read_shaper
from iccgen.icc.tags.curves import decode_vcgt
from iccgen.icc.tags.mhc2 import Mhc2, decode_mhc2
from iccgen.icc.transform import table_tag
from iccgen.pipeline.curves import through_curves
from iccgen.quality.check import Check
from iccgen.quality.files import limits
from iccgen.quality.files.tables import off_grid

_COLOURS = off_grid(1000, 3, 0.05)
_NOTABLE_MATRIX_ERROR = 1.0
_FIRST_JUDGED_GREY = 0.25


def _has_both(profile: Profile) -> bool:
    return profile.space == "RGB" and has_shaper(profile) and bool(table_tag(profile))


def matrix_notes(profile: Profile, loaded: LoadedDevice) -> tuple[str, ...]:
    if not _has_both(profile):
        return ()
    errors = delta_e_2000(
        read_shaper(profile).forward()(_COLOURS), loaded.device.to_relative_lab(_COLOURS)
    )
    if errors.mean() < _NOTABLE_MATRIX_ERROR:
        return ()
    return (
        "browsers and some other programs use only a profile's matrix. No matrix fits this display "
        f"well: they will be off by ΔE00 {errors.mean():.1f} on average, "
        f"and {errors.max():.0f} at worst",
    )


def _matrix_check(profile: Profile, loaded: LoadedDevice) -> Check:
    best = profile.with_tags(shaper_tags(loaded, profile.version[0]))
    error = delta_e_2000(*(read_shaper(p).forward()(_COLOURS) for p in (profile, best))).mean()
    text = f"the matrix beside the tables is {error:.3f} from the best one"
    return limits.FALLBACK_MATRIX.check("fallback_matrix", error, text)


def _loaded_correction(profile: Profile, settings: ProfileSettings) -> Mhc2:
    """What the graphics card will do. A lost tag leaves the signal as it is."""
    if settings.mhc2 and "MHC2" in profile.tags:
        return profile.decode("MHC2", decode_mhc2)
    stored = not settings.mhc2 and "vcgt" in profile.tags
    curves = profile.decode("vcgt", decode_vcgt) if stored else np.outer([0, 1.0], np.ones(3))
    return Mhc2(np.eye(3), curves, (0, 0))


def _calibration_checks(
    profile: Profile, correction: Correction, settings: ProfileSettings
) -> list[Check]:
    """The file's own tag, run on the model of the display as it was measured."""
    card, display = _loaded_correction(profile, settings), correction.display
    to_pcs = bradford_matrix(wanted_white(settings, display) * correction.white[1])

    def shown(signal: Array) -> Array:
        values = card(signal)
        if correction.earlier is not None:
            values = through_curves(values, correction.earlier, inverse=True)
        return xyz_to_lab(emitted(display, values) @ to_pcs.T)

    fall = 100 * max(-np.diff(card.curves, axis=0).min(), 0)
    checks = [
        limits.CURVE_FALL.check(
            "calibration_order", fall, f"calibration curves fall by {fall:.2f}%"
        )
    ]
    black = max(float(emitted(display, np.zeros(3))[1] / correction.white[1]), 0)
    if settings.has_target:
        levels = LEVELS[LEVELS >= _FIRST_JUDGED_GREY]
        wanted = xyz_to_lab(np.outer(wanted_luminances(settings, levels, black), D50))
        errors = delta_e_2000(shown(np.outer(levels, np.ones(3))), wanted)
        text = f"calibrated greys miss their target by up to ΔE00 {errors.max():.2f}"
        text += f", at {levels[errors.argmax()]:.0%}"
        checks.append(limits.CALIBRATED_GREYS.check("calibration", errors.max(), text))
    if space := settings.emulated_space:
        checks.append(_emulation_check(shown, settings, space, black))
    return checks


def _emulation_check(shown: Transform, settings: ProfileSettings, name: str, black: float) -> Check:
    space = STANDARD_SPACES[name]
    wanted = xyz_to_lab(wanted_luminances(settings, _COLOURS, black) @ space.matrix_d50.T)
    error = delta_e_2000(shown(_COLOURS), wanted).mean()
    text = f"through MHC2 the display is ΔE00 {error:.2f} from {space.title} on average"
    return limits.EMULATED_SPACE.check("mhc2", error, text)


def display_checks(
    profile: Profile, loaded: LoadedDevice, settings: ProfileSettings
) -> list[Check]:
    checks = [_matrix_check(profile, loaded)] if _has_both(profile) else []
    if loaded.correction:
        checks += _calibration_checks(profile, loaded.correction, settings)
    return checks
