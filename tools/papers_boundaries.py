"""The tables of Bakke, Hardeberg and Farup, and of Sun, Liu, Li and Zhou."""

from collections.abc import Sequence

import numpy as np

from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import D50, D65, lab_to_xyz, xyz_to_lab
from iccgen.devices.loading import LoadedDevice
from iccgen.devices.standard import standard_device
from iccgen.gamut.boundaries import colors_gamut
from iccgen.gamut.compare import compare
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.topology import cube_surface

DESCRIPTORS = {
    "hull": "hull",
    "γ 0.5": "modified-hull:gamma=0.5",
    "γ 0.2": "modified-hull",
    "γ 0.05": "modified-hull:gamma=0.05",
    "SM 8": "segment-maxima:segments=8",
    "SM 12": "segment-maxima:segments=12",
    "SM 16": "segment-maxima",
    "alpha": "alpha",
}
# Percent, in the order above. The paper's last row here is the chart TC 9.18.
_BAKKE = {
    ("uniform", 4): (12.27, 4.03, 4.06, 4.66, 16.74, 32.11, 28.83),
    ("uniform", 7): (10.66, 2.05, 1.02, 5.05, 13.26, 9.43, 9.62),
    ("uniform", 10): (10.83, 1.62, 0.64, 3.12, 8.77, 4.95, 6.99),
    ("uniform", 21): (10.95, 1.45, 0.30, 0.52, 7.58, 2.82, 2.23),
    ("uniform", 46): (11.09, 1.39, 0.22, 0.06, 7.51, 2.94, 1.95),
    ("surface", 4): (12.27, 4.03, 4.07, 3.98, 16.11, 30.59, 26.02),
    ("surface", 12): (10.84, 1.58, 0.49, 0.42, 7.93, 3.32, 2.96),
    ("surface", 26): (11.06, 1.40, 0.26, 0.10, 7.19, 2.69, 2.19),
    ("surface", 70): (11.12, 1.41, 0.21, 0.04, 7.50, 2.75, 1.89),
    ("chart", 0): (10.86, 1.71, 0.74, 3.16, 8.49, 6.19, 7.93),
}
SUN_CORNERS = {
    (0, 0, 0): (0, 0, 0),
    (0, 0, 1): (30, 67, -128),
    (1, 0, 0): (55, 79, 65),
    (1, 0, 1): (60, 91, -79),
    (0, 1, 0): (88, -81, 71),
    (0, 1, 1): (91, -53, -34),
    (1, 1, 0): (98, -18, 83),
    (1, 1, 1): (100, -2, -19),
}


def mismatch(lab: Array, method: str, reference: Gamut) -> float:
    """In percent."""
    return 100 * compare(colors_gamut(lab, method), reference, voxels=64).mismatch


def _device_values(kind: str, size: int, loaded: LoadedDevice) -> Array:
    if kind == "chart" and loaded.fit:
        return loaded.fit.chart.device
    return cube_surface(size)[0] if kind == "surface" else unit_lattice(size, 3).reshape(-1, 3)


def descriptor_errors(devices: Sequence[LoadedDevice]) -> list[list[str]]:
    """Mean mismatch over the devices, with the published figure in brackets."""
    references = [device_gamut(loaded.device) for loaded in devices]
    rows = [["colours", *DESCRIPTORS]]
    for (kind, size), published in _BAKKE.items():
        errors = []
        for loaded, reference in zip(devices, references, strict=True):
            lab = loaded.device.to_relative_lab(_device_values(kind, size, loaded))
            errors.append([mismatch(lab, method, reference) for method in DESCRIPTORS.values()])
        label = {"uniform": f"{size}³", "surface": f"surface {len(lab):,}", "chart": "own chart"}
        before = [*(f" ({value:.2f})" for value in published), ""]
        cells = [f"{a:.2f}{b}" for a, b in zip(np.mean(errors, axis=0), before, strict=True)]
        rows.append([label[kind], *cells])
    return rows


def absolute_srgb(rgb: Array) -> Array:
    """ICC absolute colorimetry with a D65 media white, and b* no lower than Lab encodings go."""
    xyz = lab_to_xyz(standard_device("srgb").to_relative_lab(rgb)) * D65 / D50
    return np.maximum(xyz_to_lab(xyz), -128)


def srgb_corners() -> list[list[str]]:
    rows = [["RGB", "published", "absolute, as there", "media-relative, as in iccgen"]]
    for corner, published in SUN_CORNERS.items():
        rgb = np.array(corner, float)
        found = absolute_srgb(rgb), standard_device("srgb").to_relative_lab(rgb)
        cells = [" ".join(f"{value:z.1f}" for value in lab) for lab in found]
        rows.append([" ".join(str(255 * c) for c in corner), " ".join(map(str, published)), *cells])
    return rows


def display_mismatch(displays: Sequence[LoadedDevice]) -> list[list[str]]:
    """Each method on a 9³ chart, against the triangulated faces of that chart's cube."""
    methods = ("segment-maxima", "hull", "alpha")
    rows = [["mismatch, %", *methods], ["published", "3.2", "2.4", "3.7"]]
    values, triangles = cube_surface(9)
    for loaded in displays:
        device = loaded.device
        faces = Gamut(
            device.to_relative_lab(values),
            triangles,
            *device.to_relative_lab([device.white, device.black]),
        )
        lab = device.to_relative_lab(unit_lattice(9, 3)).reshape(-1, 3)
        cells = [f"{mismatch(lab, method, faces):.1f}" for method in methods]
        rows.append([loaded.title.removesuffix(".train"), *cells])
    return rows


def standard_volumes() -> list[list[str]]:
    rows = [["space", "LittleCMS, 129² samples a face", "here"]]
    for name, volume in (("srgb", 833_100), ("adobe-rgb", 1_208_900), ("display-p3", 1_233_200)):
        rows.append([name, f"{volume:,}", f"{device_gamut(standard_device(name)).volume:,.0f}"])
    return rows
