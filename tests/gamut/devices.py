"""Devices and gamuts that the gamut and mapping tests share, and slow but plain geometry."""

from functools import cache

import numpy as np

from iccgen.color.lab import D50, xyz_to_lab
from iccgen.devices.device import Device
from iccgen.devices.loading import open_device
from iccgen.gamut.device import device_gamut
from tests.outside import shared

PROFILES = {"inkjet": "Epson_P800_Premium_Glossy.icc", "press": "Coated_FOGRA39_CMYK.icc"}


def _toy_printer():
    """Three simulated inks with a tinted black, for tests that must run without real profiles."""
    solids = np.array([[0.17, 0.25, 0.66], [0.37, 0.2, 0.23], [0.82, 0.86, 0.09]])

    def forward(cmy):
        through = (1 - cmy[:, :, None] * (1 - solids**0.5)).prod(axis=1) ** 2
        return xyz_to_lab(D50 * (through + 0.003) / 1.003)

    return Device("toy", "CMY", "printer", forward)


@cache
def gamut_of(name):
    if name == "toy":
        return device_gamut(_toy_printer())
    item = shared(f"data/profiles/{PROFILES[name]}") if name in PROFILES else name
    return device_gamut(open_device(item).device)


def device_values(count, channels=3, seed=0):
    """Random values, many of them on faces, edges and corners."""
    return np.clip(np.random.default_rng(seed).uniform(-0.25, 1.25, (count, channels)), 0, 1)


def any_lab(count, seed=0):
    return np.random.default_rng(seed).uniform([-5, -130, -130], [105, 130, 130], (count, 3))


def outside_colors(gamut, count, space="rec2020"):
    lab = gamut_of(space).device.to_lab(device_values(8 * count))
    return lab[~gamut.contains(lab)][:count]


def chroma(lab):
    return np.hypot(lab[..., 1], lab[..., 2])


def hue_turn(first, second):
    """Degrees from one hue to the other."""
    one, other = (lab[..., 1] + 1j * lab[..., 2] for lab in (first, second))
    return np.degrees(np.angle(other * one.conj()))


def is_closed(gamut):
    """Every edge is run as often in one direction as in the other."""
    starts, ends = gamut.triangles.ravel(), np.roll(gamut.triangles, -1, axis=1).ravel()
    return np.array_equal(np.sort(starts << 32 | ends), np.sort(ends << 32 | starts))


def segment_distances(point, starts, ends):
    step = ends - starts
    share = ((point - starts) * step).sum(axis=-1) / np.maximum((step**2).sum(axis=-1), 1e-300)
    return np.linalg.norm(starts + np.clip(share, 0, 1)[..., None] * step - point, axis=-1)


def brute_distance(point, corners):
    """To the nearest of triangles shaped (n, 3, 3)."""
    following = np.roll(corners, -1, axis=1)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    over = ((np.cross(following - corners, point - corners) * normals[:, None]).sum(-1) > 0).all(1)
    heights = ((point - corners[over, 0]) * normals[over]).sum(-1)
    heights = abs(heights) / np.linalg.norm(normals[over], axis=1)
    return min(segment_distances(point, corners, following).min(), heights.min(initial=np.inf))


def winding_number(point, corners):
    """By solid angles (Van Oosterom and Strackee)."""
    a, b, c = np.moveaxis(corners - point, 1, 0)
    la, lb, lc = (np.linalg.norm(v, axis=1) for v in (a, b, c))
    below = la * lb * lc + (a * b).sum(1) * lc + (b * c).sum(1) * la + (c * a).sum(1) * lb
    return np.arctan2((a * np.cross(b, c)).sum(1), below).sum() / (2 * np.pi)
