"""Whites and colour temperatures."""

import numpy as np

from iccgen.base.types import Array

_LOWEST_DAYLIGHT = 4000
_KELVINS = 1e6 / np.linspace(1000, 40, 9601)


def _planckian_uv(kelvin: Array) -> Array:
    """CIE 1960 u, v of a black body, by Krystek's approximation (1985)."""
    u = np.polyval([1.28641212e-7, 1.54118254e-4, 0.860117757], kelvin)
    v = np.polyval([4.20481691e-8, 4.22806245e-5, 0.317398726], kelvin)
    u /= np.polyval([7.08145163e-7, 8.42420235e-4, 1], kelvin)
    v /= np.polyval([1.61456053e-7, -2.89741816e-5, 1], kelvin)
    return np.stack([u, v], axis=-1)


def white_of_temperature(kelvin: float) -> tuple[float, float]:
    """The x, y of CIE daylight; below 4000 K, where there is none, of a black body."""
    if kelvin < _LOWEST_DAYLIGHT:
        u, v = _planckian_uv(np.array([kelvin]))[0]
        return float(3 * u / (2 * u - 8 * v + 4)), float(2 * v / (2 * u - 8 * v + 4))
    warm, cool = [-4.6070, 2.9678, 0.09911, 0.244063], [-2.0064, 1.9018, 0.24748, 0.237040]
    x = float(np.polyval(warm if kelvin <= 7000 else cool, 1000 / kelvin))
    return x, -3.0 * x * x + 2.87 * x - 0.275


def correlated_temperature(xyz: Array) -> float:
    """In kelvin: of the black body that is nearest in CIE 1960 u, v."""
    uv = xyz[:2] * [4, 6] / (xyz @ [1, 15, 3])
    return float(_KELVINS[np.linalg.norm(_planckian_uv(_KELVINS) - uv, axis=1).argmin()])
