"""The choices that a profile or a link is built with. Each is checked as it is made."""

from dataclasses import dataclass

from iccgen.base.choices import (
    ICC_VERSIONS,
    INTENTS,
    LINK_WHITES,
    MHC2_GAMUTS,
    SIGNAL_RANGES,
    VIDEO_BITS,
)
from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_GRID_NODES
from iccgen.base.options import check_choice
from iccgen.direct.signal import named_curve, named_white
from iccgen.mapping.spec import check_spec

SMALLEST_INVERSE_GRID = 5


def check_grid(parameter: str, size: int | None, inputs: int, smallest: int = 2) -> None:
    largest = int(MAX_GRID_NODES ** (1 / inputs) + 1e-6)
    if size is not None and not (isinstance(size, int) and smallest <= size <= largest):
        raise InputError(
            f"a table with {inputs} inputs takes {smallest} to {largest} nodes a side, not {size}",
            parameter=parameter,
        )


@dataclass(frozen=True)
class ProfileSettings:
    """Mappings are given as `NAME[:key=value,...]`."""

    perceptual: str = "auto"
    colorimetric: str = "auto"
    saturation: str = "auto"
    grid: int = 33
    forward_grid: int | None = None
    """Of the A2B tables. Without it: `grid` for three channels, 17 for four."""
    icc_version: int = 4
    white: str | None = None
    """With `curve` and `luminance`, what a display is calibrated to. See `build`."""
    curve: str | None = None
    luminance: float | None = None
    mhc2: str | None = None

    @property
    def emulated_space(self) -> str | None:
        """The standard space that the MHC2 tag holds the display to."""
        return None if self.mhc2 == "native" else self.mhc2

    @property
    def has_target(self) -> bool:
        return bool(self.white or self.curve or self.luminance or self.emulated_space)

    def __post_init__(self) -> None:
        if self.white is not None:
            named_white(self.white)
        if self.curve is not None:
            named_curve(self.curve)
        if self.luminance is not None and not 1 <= self.luminance <= 10_000:
            raise InputError(
                f"{self.luminance:g} is not within 1..10000 cd/m²", parameter="luminance"
            )
        if self.mhc2 is not None:
            check_choice("mhc2", self.mhc2, MHC2_GAMUTS)
        check_spec(self.perceptual)
        check_spec(self.colorimetric, clip_only=True)
        check_spec(self.saturation)
        check_grid("grid", self.grid, 3, SMALLEST_INVERSE_GRID)
        check_grid("forward_grid", self.forward_grid, 3)
        check_choice("icc_version", self.icc_version, ICC_VERSIONS)


@dataclass(frozen=True)
class LinkSettings:
    """See `link` for each."""

    mapping: str = "auto"
    intent: str = "perceptual"
    grid: int | None = None
    """Without it: 33 for three inputs, 17 for four."""
    range_in: str = "full"
    range_out: str = "full"
    video_bits: int = 8
    curve: str | None = None
    """Replaces a standard source's own: srgb, bt1886 or gamma:N."""
    white: str = "display"
    calibration: bool = False
    proof_paper: bool = False
    keep_black: bool = False
    keep_primaries: bool = False
    shaper: bool = False
    icc_version: int = 4
    bpc: bool = False

    def __post_init__(self) -> None:
        check_choice("intent", self.intent, INTENTS)
        check_spec(self.mapping, clip_only=self.intent in ("relative", "absolute"))
        if self.bpc and self.intent == "absolute":
            raise InputError("does not go with the absolute intent", parameter="bpc")
        check_grid("grid", self.grid, 3)
        check_choice("range_in", self.range_in, SIGNAL_RANGES)
        check_choice("range_out", self.range_out, SIGNAL_RANGES)
        check_choice("video_bits", self.video_bits, VIDEO_BITS)
        check_choice("white", self.white, LINK_WHITES)
        check_choice("icc_version", self.icc_version, ICC_VERSIONS)
