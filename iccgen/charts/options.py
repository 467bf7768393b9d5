"""What a user may say about a chart that its file does not."""

import math
import os
from dataclasses import dataclass
from typing import Literal

from iccgen.base.errors import InputError

KINDS = ("display", "printer")
CONDITIONS = ("M0", "M1", "M2", "M3")
"""The measurement conditions of ISO 13655."""
OBSERVERS = ("2", "10", "2015-2", "2015-10")
PAIRINGS = ("id", "row", "position")

DEFAULT_PATCHES = {"display": 500, "rgb-printer": 840, "cmyk-printer": 1600}
"""The devices that we make patch sets for."""
PATCH_FORMATS = ("ti1", "cgats", "csv")


@dataclass(frozen=True)
class ChartOptions:
    """Each field left at its default is worked out from the file."""

    kind: Literal["display", "printer"] | None = None
    device_scale: float | None = None
    """The device value that means full signal or solid ink, such as 100 or 255."""
    device_zero: float = 0
    """The device value that means none, such as 16 for video levels. It needs `device_scale`."""
    reading_scale: float | None = None
    """A print's Y or reflectance for the perfect white: 1 or 100."""
    condition: str | None = None
    """One of CONDITIONS, for a file that holds several."""
    illuminant: str | None = None
    """The light that a print's spectra are seen under, by its CIE name. D50 by default."""
    observer: str | None = None
    """One of OBSERVERS. The CIE 1931 2° observer by default."""
    columns: tuple[str, ...] = ()
    """A name for each column, in place of the file's own."""
    table: str | None = None
    """The number or name of the one table or sheet to read."""
    device_values: str | os.PathLike[str] | None = None
    """The file with the device values of a chart that has only readings."""
    pair_by: str | None = None
    """One of PAIRINGS: how the patches of two files are matched."""
    average: tuple[str | os.PathLike[str], ...] = ()
    """Further readings of the same chart."""
    any_device: bool = False
    """Also read what can be shown but not profiled: a camera's chart, more than four inks, or
    readings with no device values."""

    def __post_init__(self) -> None:
        for flag, value, choices in (
            ("--class", self.kind, KINDS),
            ("--condition", self.condition, CONDITIONS),
            ("--observer", self.observer, OBSERVERS),
            ("--pair-by", self.pair_by, PAIRINGS),
        ):
            if value is not None and value not in choices:
                raise InputError(f"{flag} cannot be {value!r}", cure=f"Use {', '.join(choices)}.")
        for flag, scale in (
            ("--device-scale", self.device_scale),
            ("--reading-scale", self.reading_scale),
        ):
            if scale is not None and not (math.isfinite(scale) and scale >= 1e-6):
                raise InputError(f"{flag} must be a positive number, not {scale}")
        if self.device_zero and not 0 < self.device_zero < (self.device_scale or 0):
            raise InputError("--device-scale must rise, as in 16-235")
