"""What each figure of a verification may be. docs/verification.md says what they measure."""

from dataclasses import dataclass

from iccgen.quality.limit import Limit

_LARGER_GRID = "A larger `grid` would help"
_SMOOTHER = "The auto mapping, or a larger chart, gives smoother gradients"
_REMEASURE = "Measure the chart again, or leave `model` out if you gave it"
_REBUILD = "Build it again"

_INEXACT = "Colours come out less exactly than they should"
_NOT_AS_BUILT = "The file does not hold what its recipe describes"
_OFF_CHART = "It does not match the chart that it was made from"
_WHITE = "White does not come out as the device's white"
_BLACK = "Black is lighter than it need be"
_GREY_ORDER = "Some greys come out darker than darker ones"
_GREY_TINT = "Greys have a colour cast"
_ROUND_TRIP = "Colours that the device can make come out changed"
_FAR_OFF = "Some vivid colours come out far from where they should"
_JUMP = "Gradients may show a step"
_RIPPLE = "Gradients may show bands"

UNCHANGED = Limit(0, 0, "The file was changed after it was written", _REBUILD)

# Tables against the direct mapping, in ΔE00
TABLE_MEAN = Limit(0.7, 1.0, _INEXACT, _LARGER_GRID)
TABLE_MEAN_IN_GAMUT = Limit(0.35, 0.5, _INEXACT, _LARGER_GRID)
TABLE_WORST_IN_GAMUT = Limit(6.0, 12.0, _INEXACT, _LARGER_GRID)
OUTER_NODES = Limit(0.1, 0.1, _NOT_AS_BUILT, _REBUILD)
LINK_NODES = Limit(0.5, 0.5, _NOT_AS_BUILT, _REBUILD)  # 12-bit .3dl rounding stays under it
LINK_WHITE, LINK_BLACK = Limit(0.5, 0.5, _WHITE), Limit(1.0, 1.0, "Black is not the device's")
LINK_GREY_REVERSAL = Limit(0.5, 1.0, _GREY_ORDER)
ANY_MAPPING = Limit(3.0, 5.0, _INEXACT, _LARGER_GRID)
"""Of the mean error of an older release's link. Releases differ by far less."""

LUT_MEAN = Limit(0.5 / 255, 5 / 255, _INEXACT, _LARGER_GRID)
"""Of a LUT against those that it was made from, as a share of full scale."""

# Against measurements, in ΔE00
OWN_CHART = Limit(2.0, 4.0, _OFF_CHART, _REMEASURE)
OWN_CHART_WORST = Limit(6.0, 15.0, _OFF_CHART, _REMEASURE)
THIRD_PARTY_CHART = Limit(
    3.0, 12.0, _OFF_CHART, "That may have been measured before calibration, or in other light"
)
"""Of the chart in another program's profile, which need not be what the profile describes."""
OTHER_CHART = Limit(3.0, 3.0, "It does not match the new readings", "Profile the device again")
WHITE_POINT = Limit(1.5, 4.0, "It misstates the colour of white, so proofs will be tinted")
WHITE_POINT_TINT = Limit(45.0, 70.0, "The white that it states is too tinted to be believed")
"""Of a white that no measurement confirms: its distance from D50 in ΔE76. 9300 K is at 40."""

SEPARATION_RIPPLE = Limit(4.0, 10.0, _RIPPLE, "Lighter black generation gives smoother plates")
"""With four inks, black rightly peaks where a gradient passes grey."""

# A display's matrix and calibration, in ΔE00
FALLBACK_MATRIX = Limit(0.1, 0.1, "Browsers will show other colours than editors", _REBUILD)
CALIBRATED_GREYS = Limit(
    1.0, 3.0, "Calibrated greys miss their target", "The display is uneven, or its chart noisy"
)
EMULATED_SPACE = Limit(
    1.0,
    8.0,
    "Windows cannot hold the display to the space that was asked for",
    "The display is too narrow, or its channels do not add up",
)
CURVE_FALL = Limit(
    0.0,
    0.5,
    "The calibration curves turn back",
    "The curves that the chart was measured through fall already",
)
"""In percent of the signal."""

# A scanner or camera, beyond its target
_RECAPTURE = "Capture the target again with corrections off, or use `model='matrix'`"
MERGED_GREYS = Limit(0, 2, "Shadows or highlights lose their detail", _RECAPTURE)
HIGHLIGHT_TINT = Limit(2.0, 5.0, "Highlights have a colour cast", _RECAPTURE)
FOLDS = Limit(0.5, 5.0, "Some vivid gradients turn back on themselves", _RECAPTURE)
"""In steps, in chroma, and in percent of the volume."""

# Another program's link, in percent
SIGNAL_WHITE, SIGNAL_GREY_REVERSAL = Limit(1.0, 1.0, _WHITE), Limit(5.0, 5.0, _GREY_ORDER)
INK_TOLERANCE = 0.05
UNSTATED_INK = Limit(
    360.0, 400.0 + INK_TOLERANCE, "It asks for too much ink", "Few presses can carry so much"
)


@dataclass(frozen=True)
class ProfileLimits:
    """For what a profile's own tables show. Figures are ΔE00 unless their names say otherwise."""

    white_percent: Limit
    black_lightness: Limit
    grey_reversal_lightness: Limit
    grey_chroma: Limit
    round_trip: Limit
    worst_miss: Limit
    jump: Limit
    ripple: Limit


OURS = ProfileLimits(
    white_percent=Limit(0.01, 0.01, _WHITE),
    black_lightness=Limit(0.5, 2.0, _BLACK),
    grey_reversal_lightness=Limit(0.1, 0.5, _GREY_ORDER),
    grey_chroma=Limit(2.0, 5.0, _GREY_TINT),
    round_trip=Limit(0.5, 1.5, _ROUND_TRIP, "The device is uneven, or its chart noisy"),
    worst_miss=Limit(11.0, 16.0, _FAR_OFF, _LARGER_GRID),
    jump=Limit(3.0, 12.0, _JUMP, _SMOOTHER),
    ripple=Limit(2.5, 8.0, _RIPPLE, _SMOOTHER),
)
OTHERS = ProfileLimits(
    white_percent=Limit(1.0, 2.0, _WHITE),
    black_lightness=Limit(4.0, 6.0, _BLACK),
    grey_reversal_lightness=Limit(0.3, 1.0, _GREY_ORDER),
    grey_chroma=Limit(4.0, 12.0, _GREY_TINT),
    round_trip=Limit(1.5, 3.0, _ROUND_TRIP),
    worst_miss=Limit(16.0, 30.0, _FAR_OFF),
    jump=Limit(3.0, 12.0, _JUMP),
    ripple=Limit(2.5, 8.0, _RIPPLE),
)
"""Loose enough for sound profiles with 8-bit tables."""
