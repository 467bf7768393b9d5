"""A measured chart. Every reader ends here."""

from dataclasses import dataclass, replace

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.options import check_choice
from iccgen.base.types import Array, DeviceKind
from iccgen.color.device_types import (
    BLACK_INK,
    COLOUR_SPACES,
    KIND_TRAITS,
    ColourSpace,
    OfDeviceType,
    colour_space,
)
from iccgen.color.lab import xyz_to_lab

BRIGHTEST_PRINT = 3.0
"""Of the perfect white. Brighteners and fluorescent inks pass 1, but nothing passes this."""
_SLACK = 0.01
_FEWEST_FOR_WHITE = 40


@dataclass(frozen=True, eq=False)
class Chart(OfDeviceType):
    """Device values and their measured colours, in file order.

    `xyz` of a print or target is as measured under D50, with the perfect diffuser at Y = 1. A
    display's is not adapted, and is scaled so that the mean of its white patches has Y = 1.
    """

    name: str
    space: str
    """The ICC name of the device's colour space: RGB, CMY, CMYK or GRAY."""
    kind: DeviceKind
    device: Array
    xyz: Array
    ids: tuple[str, ...] = ()
    """What the file calls each patch. Empty if it has no names."""
    luminance: float | None = None
    """Of a display's white, in cd/m²."""
    calibration: Array | None = None
    """The video card curves that were loaded during measurement, shaped (entries, 3), 0..1."""
    ink_limit: float | None = None
    """The total ink limit that the file states, in percent."""
    notes: tuple[str, ...] = ()
    """What the reader assumed, for the user to see."""
    spectra: Array | None = None
    """A row per patch, if they were measured: reflectance 0..1, or a display's on any scale."""
    wavelengths: Array | None = None
    """Of the spectra, in nanometres."""
    condition: str | None = None
    """The measurement condition of ISO 13655, M0 to M3, if it is known."""
    adapted_from: Array | None = None
    """The XYZ of the light that a print was seen under, if that was not D50."""
    locations: tuple[str, ...] = ()
    """A second name for each patch, often its place on the sheet, such as B7."""

    def __post_init__(self) -> None:
        space = self.space.upper()
        object.__setattr__(self, "space", "GRAY" if space == "GREY" else space)
        for name in ("device", "xyz"):
            object.__setattr__(self, name, np.asarray(getattr(self, name), float))
        check_choice("kind", self.kind, KIND_TRAITS)
        self._check_shapes()
        self._check_scales()

    def _fault(self, parameter: str, cause: str, cure: str | None = None) -> InputError:
        return InputError(cause, file=self.name, parameter=parameter, cure=cure)

    def _check_shapes(self) -> None:
        if self.device.ndim != 2:
            raise self._fault("device", f"needs a row per patch, not the shape {self.device.shape}")
        if self.channels and not self.colour_space.is_subtractive:  # which numbered inks are
            check_choice("space", self.space, COLOUR_SPACES)
        count, bands = len(self.device), 0 if self.wavelengths is None else len(self.wavelengths)
        for name, width in ("device", self.colour_space.channels), ("xyz", 3), ("spectra", bands):
            if (values := getattr(self, name)) is not None and np.shape(values) != (count, width):
                raise self._fault(name, f"is shaped {np.shape(values)}, not {count, width}")
        if len(self.ids) not in (0, count):
            raise self._fault("ids", f"names {len(self.ids)} patches of {count}")

    def _check_scales(self) -> None:
        if (outside := abs(self.device - 0.5) > 0.5 + _SLACK).any():
            cause = f"values run 0..1, and one is {self.device[outside][0]:g}"
            raise self._fault("device", cause, "Divide by the full scale, such as 100 or 255.")
        too_bright = self.xyz.max(axis=1, initial=0) > BRIGHTEST_PRINT
        if not self.traits.emits_light and 2 * too_bright.sum() > len(too_bright):
            cause = f"a print's Y runs 0..1, and these readings reach {self.xyz[:, 1].max():g}"
            raise self._fault("xyz", cause, "Divide by 100, or use chart_from_arrays.")

    def take(self, rows: Array) -> "Chart":
        """The patches with these indices."""
        return replace(
            self,
            device=self.device[rows],
            xyz=self.xyz[rows],
            ids=tuple(self.patch_name(row) for row in rows),
            locations=tuple(self.locations[row] for row in rows if self.locations),
            spectra=None if self.spectra is None else self.spectra[rows],
        )

    def as_grey(self) -> "Chart":
        """As one channel, if it has nothing but equal RGB or black ink alone. Else as it is."""
        if self.colour_space.is_rgb and np.ptp(self.device, axis=1).max() < 1e-3:
            levels, reason = self.device[:, :1], "every patch has R = G = B"
        elif self.colour_space.has_black_ink and not self.device[:, :BLACK_INK].any():
            levels, reason = 1 - self.device[:, BLACK_INK:], "only black ink is printed"
        else:
            return self
        notes = (*self.notes, f"{self.name}: {reason}, so it is taken as a grey device")
        return replace(self, space="GRAY", device=levels, ink_limit=None, notes=notes)

    def normalised(self) -> "Chart":
        """With white at Y = 1, if it is a display's on a scale such as 0..100 or cd/m²."""
        if self.traits.emits_light and self.is_white.any() and self.white_xyz[1] > BRIGHTEST_PRINT:
            return replace(self, xyz=self.xyz / self.white_xyz[1])
        return self

    @property
    def channels(self) -> int:
        return int(self.device.shape[1])

    @property
    def colour_space(self) -> ColourSpace:
        return colour_space(self.space, self.channels)

    @property
    def is_white(self) -> Array:
        """Which patches are bare paper or full signal."""
        if self.traits.is_input:
            return np.zeros(len(self.xyz), bool)
        if not self.channels:  # readings alone: the brightest stands in
            return np.asarray(self.xyz[:, 1] == self.xyz[:, 1].max())
        return np.asarray((abs(self.device - self.colour_space.white) < 1e-4).all(axis=1))

    @property
    def white_xyz(self) -> Array:
        """The mean of the white patches. A display with none gets the sum of its three lights."""
        if self.is_white.any():
            return np.asarray(self.xyz[self.is_white].mean(axis=0))
        if not self.tells_white:
            raise self.no_white()
        terms = np.hstack([self.device[:, :1] ** 0, self.device, self.device**2.2, self.device**4])
        return np.asarray(np.linalg.lstsq(terms, self.xyz)[0].sum(axis=0))

    @property
    def tells_white(self) -> bool:
        """Whether white was measured, or can be estimated."""
        if self.is_white.any() or not self.is_rgb_display:
            return bool(self.is_white.any())
        is_full = (self.device.max(axis=0) == 1).all() and np.ptp(self.device, axis=1).any()
        return bool(is_full and len(np.unique(self.device, axis=0)) >= _FEWEST_FOR_WHITE)

    def no_white(self) -> InputError:
        return InputError(
            f"has no white patch ({self.traits.white_patch}), so its colours cannot be normalised",
            file=self.name,
            cure="Measure one, or check `device_scale`. For a scanner or camera, give `kind`.",
        )

    def to_relative(self, xyz: Array, white: Array) -> Array:
        """Media-relative XYZ: displays by Bradford, printers by the ICC's per-component rule."""
        return self.traits.to_relative(xyz, white)

    @property
    def absolute_lab(self) -> Array:
        """As in the ICC's absolute intent: prints as measured, displays adapted to D50."""
        if self.traits.emits_light:
            return xyz_to_lab(self.to_relative(self.xyz, self.white_xyz))
        return xyz_to_lab(self.xyz)

    lab = absolute_lab  # the released name, which does not tell the scale

    def patch_name(self, index: int) -> str:
        return self.ids[index] if self.ids else str(index + 1)
