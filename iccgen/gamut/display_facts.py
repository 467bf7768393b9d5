"""The figures that describe a display."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.sampling import spread
from iccgen.color.lab import lab_to_xyz
from iccgen.color.spaces import STANDARD_SPACES
from iccgen.color.whites import correlated_temperature
from iccgen.devices.device import Device
from iccgen.devices.loading import LoadedDevice
from iccgen.devices.standard import standard_device
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut

_SPACES = ("srgb", "display-p3", "adobe-rgb", "rec2020")
_SAMPLES = 8000
_GAMMA_LEVELS = np.linspace(0.2, 0.8, 13)
_DARKEST_MEASURED = 1e-6


@dataclass(frozen=True)
class DisplayFacts:
    white_xy: tuple[float, float]
    kelvin: int
    luminance: float | None
    """Of white, in cd/m², if it is known."""
    black_luminance: float | None
    contrast: int | None
    """None where black is zero."""
    gamma: float
    """The mean exponent of greys from 20% to 80%, above black."""
    coverage: dict[str, float]
    """The share of each standard space's Lab volume that the display shows."""

    def in_words(self) -> dict[str, str]:
        white = "x {:.4f}, y {:.4f}".format(*self.white_xy) + f", {self.kelvin} K"
        black = f"contrast {self.contrast}:1" if self.contrast else "no light"
        if self.luminance:
            white += f", {self.luminance:.4g} cd/m²"
            black = f"{self.black_luminance:.3f} cd/m², {black}"
        shares = (f"{STANDARD_SPACES[name].title} {s:.0%}" for name, s in self.coverage.items())
        return {
            "White": white,
            "Black": black,
            "Effective gamma": f"{self.gamma:.2f}",
            "Coverage": ", ".join(shares),
        }


def coverage_of(gamut: Gamut, space: Device) -> float:
    """The share of a three-channel space that lies in the gamut, good to half a percent.

    Each sample is weighted by the Lab volume around it.
    """
    rgb = 0.999 * spread(_SAMPLES, 3)
    lab = space.to_relative_lab(rgb)
    red, green, blue = (space.to_relative_lab(rgb + step) - lab for step in 1e-3 * np.eye(3))
    volumes = abs(np.einsum("ni,ni->n", np.cross(red, green), blue))
    return round(float(np.average(gamut.contains(lab), weights=volumes)), 3)


def display_facts(loaded: LoadedDevice, gamut: Gamut | None = None) -> DisplayFacts | None:
    """None for anything but an RGB display. `gamut` spares computing it again."""
    display, luminance = loaded.device, loaded.luminance
    if not display.is_rgb_display:
        return None
    gamut = gamut or device_gamut(display)
    levels = np.append(0, _GAMMA_LEVELS)
    greys = lab_to_xyz(display.to_relative_lab(np.outer(levels, np.ones(3))))[:, 1]
    black, white = float(np.clip(greys[0], 0, 0.99)), display.white_xyz
    light = np.maximum((greys[1:] - black) / (1 - black), 1e-9)
    x, y = (white[:2] / white.sum()).round(4).tolist()
    return DisplayFacts(
        (x, y),
        round(correlated_temperature(white)),
        luminance and round(luminance, 2),
        luminance and round(luminance * black, 4),
        round(1 / black) if black > _DARKEST_MEASURED else None,
        round(float(np.mean(np.log(light) / np.log(_GAMMA_LEVELS))), 3),
        {name: coverage_of(gamut, standard_device(name)) for name in _SPACES},
    )
