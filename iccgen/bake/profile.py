"""Assembling a display or printer profile."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from iccgen.bake.forward_table import (
    ForwardTable,
    forward_table,
    kept_forward_table,
    perceptual_colours,
)
from iccgen.bake.gamut_table import gamut_table
from iccgen.bake.inverse_table import InverseTable
from iccgen.bake.rendering import Rendering, TableRendering, pcs_black
from iccgen.bake.settings import ProfileSettings, check_grid
from iccgen.bake.shaper import shaper_tags
from iccgen.base.jit import in_threads
from iccgen.base.types import Intent, Transform
from iccgen.color.lab import D50, bradford_matrix
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import Profile
from iccgen.icc.tags.curves import encode_vcgt
from iccgen.icc.tags.lut import encode_lut
from iccgen.icc.tags.numbers import encode_matrix, encode_xyz
from iccgen.icc.tags.text import encode_copyright, encode_description
from iccgen.mapping.auto.choose import shared_clip
from iccgen.models.device import Device
from iccgen.models.loading import LoadedDevice

HEADER_VERSIONS = {4: (4, 3), 2: (2, 4)}
DEFAULT_COPYRIGHT = "No copyright is claimed"
_LESS_EFFORT = 0.4
"""Of the usual samples: enough for saturation, and for tables on a display's own axes."""


@dataclass(frozen=True)
class Wording:
    """What menus and inspectors show."""

    description: str
    copyright: str = DEFAULT_COPYRIGHT

    def tags(self, version: int) -> dict[str, bytes]:
        return {
            "desc": encode_description(self.description.strip() or "Untitled", version),
            "cprt": encode_copyright(self.copyright.strip() or DEFAULT_COPYRIGHT, version),
        }


def is_display(device: Device) -> bool:
    return device.kind == "display"


def is_plain(loaded: LoadedDevice) -> bool:
    """Whether the profile is curves and perhaps a matrix, with no tables."""
    device = loaded.device
    return device.channels == 1 or (is_display(device) and loaded.model == "matrix")


def plan_tables(
    device: Device, source: Gamut, gamut: Gamut, settings: ProfileSettings
) -> dict[str, InverseTable]:
    """The direct mapping and node layout of each B2A tag."""
    wanted: dict[str, tuple[Intent, str]] = {
        "B2A0": ("perceptual", settings.perceptual),
        "B2A2": ("saturation", settings.saturation),
        "B2A1": ("relative", settings.colorimetric),
    }
    # Engines give a display's saturation intent its perceptual table.
    if is_display(device) and settings.saturation == "auto":
        del wanted["B2A2"]
    # Made before the threads start, so that they share them.
    shared: list[Callable[[], object]] = [lambda: device.inverse, partial(shared_clip, gamut)]
    in_threads(lambda make: make(), shared)

    def plan(tag: str) -> InverseTable:
        intent, spec = wanted[tag]
        direct = TableRendering(
            Rendering(spec, source, gamut, device, intent), settings.icc_version
        )
        return InverseTable.plan(
            direct, settings.grid, _pcs(device, source, gamut, settings.icc_version)
        )

    return dict(sorted(zip(wanted, in_threads(plan, wanted), strict=True)))


def _pcs(device: Device, source: Gamut, gamut: Gamut, version: int) -> str:
    """XYZ tables follow a display's own axes: best inside its gamut, but coarse far outside it.

    Only version 4 has the matrix stage that they need to be read alike everywhere.
    """
    roomy = gamut.volume > 0.6 * source.volume or abs(gamut.vertices[:, 1:]).max() > 127
    return "XYZ" if is_display(device) and version == 4 and roomy else "Lab"


def _forward(loaded: LoadedDevice, settings: ProfileSettings, finish: Transform) -> ForwardTable:
    device = loaded.device
    size = settings.forward_grid or (settings.grid if device.channels == 3 else 17)
    check_grid("--forward-grid", size, device.channels)
    if (
        loaded.profile
        and not settings.forward_grid
        and (kept := kept_forward_table(loaded.profile, device))
    ):
        return ForwardTable(kept.curves, finish(kept.lab))
    return forward_table(device, size, finish)


def _table_tags(
    loaded: LoadedDevice, tables: dict[str, InverseTable], settings: ProfileSettings
) -> dict[str, bytes]:
    device, version = loaded.device, settings.icc_version
    gamut, pcs = tables["B2A1"].direct.rendering.destination, tables["B2A1"].layout.pcs

    def forward_tag(names: list[str], finish: Transform) -> dict[str, bytes]:
        table = _forward(loaded, settings, finish).encoded(pcs)
        return dict.fromkeys(names, encode_lut(table, True, version, lab_out=pcs == "Lab"))

    def inverse_tag(tag: str) -> dict[str, bytes]:
        table = tables[tag].bake(_LESS_EFFORT if tag == "B2A2" or pcs == "XYZ" else 1.0)
        return {tag: encode_lut(table, False, version, lab_in=pcs == "Lab")}

    jobs: list[Callable[[], dict[str, bytes]]] = [partial(inverse_tag, tag) for tag in tables]
    scaled = ["A2B0", "A2B2"] if "B2A2" in tables else ["A2B0"]
    jobs.append(partial(forward_tag, scaled, perceptual_colours(gamut, pcs_black(version))))
    jobs.append(partial(forward_tag, ["A2B1"], np.asarray))
    if not is_display(device):
        jobs.append(lambda: {"gamt": encode_lut(gamut_table(gamut), False, version, lab_in=True)})
    parts = in_threads(lambda job: job(), jobs)
    return dict(sorted(item for part in parts for item in part.items()))


def _white_tags(loaded: LoadedDevice) -> dict[str, bytes]:
    device = loaded.device
    if not is_display(device):
        return {"wtpt": encode_xyz(device.white_xyz)}
    tags = {"wtpt": encode_xyz(D50), "chad": encode_matrix(bradford_matrix(device.white_xyz))}
    if loaded.fit and loaded.fit.chart.luminance:
        tags["lumi"] = encode_xyz(np.array([0, min(loaded.fit.chart.luminance, 32767), 0]))
    if loaded.calibration is not None:
        tags["vcgt"] = encode_vcgt(loaded.calibration)
    if loaded.profile:
        tags |= {tag: data for tag, data in loaded.profile.tags.items() if tag in ("lumi", "vcgt")}
    return tags


def assemble_profile(
    loaded: LoadedDevice,
    tables: dict[str, InverseTable],
    settings: ProfileSettings,
    wording: Wording,
) -> Profile:
    """Bake the tables, if there are any, and add the tags that describe the device."""
    device, version = loaded.device, settings.icc_version
    tags = wording.tags(version) | _white_tags(loaded)
    # With matrix tags beside its tables, a version 4 profile's black differs between engines.
    if not tables or (is_display(device) and version == 2):
        tags |= shaper_tags(loaded, version)
    if tables:
        tags |= _table_tags(loaded, tables, settings)
    device_class = "mntr" if is_display(device) else "prtr"
    pcs = tables["B2A1"].layout.pcs if tables else "XYZ"
    return Profile(HEADER_VERSIONS[version], device_class, device.space, pcs, tags)
