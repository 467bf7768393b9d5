"""Assembling a display or printer profile."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from iccgen.bake.forward_table import ForwardTable, forward_table, kept_forward_table
from iccgen.bake.gamut_table import gamut_table
from iccgen.bake.inverse_table import InverseTable
from iccgen.base.jit import in_threads
from iccgen.base.types import Transform
from iccgen.color.lab import D50, bradford_matrix, lab_to_xyz
from iccgen.devices.loading import LoadedDevice
from iccgen.direct.intents import perceptual_colours, table_renderings
from iccgen.direct.matrix_trc import shaper_tags
from iccgen.direct.settings import ProfileSettings, check_grid
from iccgen.gamut.mesh import Gamut
from iccgen.icc.profile import Profile
from iccgen.icc.tags.curves import encode_vcgt
from iccgen.icc.tags.lut import encode_lut
from iccgen.icc.tags.mhc2 import Mhc2, encode_mhc2
from iccgen.icc.tags.numbers import encode_matrix, encode_xyz
from iccgen.icc.tags.text import encode_copyright, encode_description

HEADER_VERSIONS = {4: (4, 2), 2: (2, 4)}
"""Ghostscript rewrites any profile above 4.2 that it puts in a PDF."""
DEFAULT_COPYRIGHT = "No copyright is claimed"


@dataclass(frozen=True)
class ProfileText:
    """What menus and inspectors show."""

    description: str
    copyright: str = DEFAULT_COPYRIGHT

    def tags(self, version: int) -> dict[str, bytes]:
        return {
            "desc": encode_description(self.description.strip() or "Untitled", version),
            "cprt": encode_copyright(self.copyright.strip() or DEFAULT_COPYRIGHT, version),
        }


def plan_tables(
    loaded: LoadedDevice, source: Gamut, gamut: Gamut, settings: ProfileSettings
) -> dict[str, InverseTable]:
    """The direct mapping and node layout of each B2A tag."""
    return {
        tag: InverseTable.plan(direct, settings.grid, settings.icc_version)
        for tag, direct in table_renderings(loaded, source, gamut, settings).items()
    }


def _forward(loaded: LoadedDevice, settings: ProfileSettings, finish: Transform) -> ForwardTable:
    device = loaded.device
    size = settings.forward_grid or (settings.grid if device.colour_space.is_trichromatic else 17)
    check_grid("forward_grid", size, device.channels)
    own = None if settings.forward_grid else loaded.profile
    if own and (kept := kept_forward_table(own, device)):
        return ForwardTable(kept.curves, finish(kept.lab))
    return forward_table(device, size, finish)


def _table_tags(
    loaded: LoadedDevice, tables: dict[str, InverseTable], settings: ProfileSettings
) -> dict[str, bytes]:
    device, version = loaded.device, settings.icc_version
    gamut, pcs = tables["B2A1"].direct.rendering.destination, tables["B2A1"].layout.pcs

    def forward_tag(names: list[str], finish: Transform) -> dict[str, bytes]:
        table = _forward(loaded, settings, finish).encoded(pcs, version)
        return dict.fromkeys(names, encode_lut(table, True, version, lab_out=pcs == "Lab"))

    def inverse_tag(tag: str) -> dict[str, bytes]:
        table = tables[tag].bake()
        return {tag: encode_lut(table, False, version, lab_in=pcs == "Lab")}

    jobs: list[Callable[[], dict[str, bytes]]] = [partial(inverse_tag, tag) for tag in tables]
    scaled_tags = ["A2B0", "A2B2"] if "B2A2" in tables else ["A2B0"]
    scale_black = perceptual_colours(gamut, tables["B2A0"].direct.black)
    jobs.append(partial(forward_tag, scaled_tags, scale_black))
    jobs.append(partial(forward_tag, ["A2B1"], np.asarray))
    if not device.traits.emits_light:
        jobs.append(lambda: {"gamt": encode_lut(gamut_table(gamut), False, version, lab_in=True)})
    parts = in_threads(lambda job: job(), jobs)
    return dict(sorted(item for part in parts for item in part.items()))


def white_tags(loaded: LoadedDevice, settings: ProfileSettings) -> dict[str, bytes]:
    device, correction, luminance = loaded.device, loaded.correction, loaded.luminance
    if not device.traits.emits_light:
        tags = {"wtpt": encode_xyz(device.white_xyz)}
        if loaded.fit and (light := loaded.fit.chart.adapted_from) is not None:
            tags["chad"] = encode_matrix(bradford_matrix(light))
        elif loaded.profile and "chad" in loaded.profile.tags:
            tags["chad"] = loaded.profile.tags["chad"]
        return tags
    tags = {"wtpt": encode_xyz(D50), "chad": encode_matrix(bradford_matrix(device.white_xyz))}
    if luminance := luminance and min(luminance, 32767):
        tags["lumi"] = encode_xyz(np.array([0, luminance, 0]))
    if settings.mhc2 and correction and luminance:  # no vcgt: a loader would apply it as well
        black = max(luminance * lab_to_xyz(device.to_relative_lab(device.black))[1], 0)
        matrix = np.eye(3) if correction.matrix is None else correction.matrix
        tags["MHC2"] = encode_mhc2(Mhc2(matrix, correction.all_curves, (black, luminance)))
    elif loaded.calibration is not None:
        tags["vcgt"] = encode_vcgt(loaded.calibration)
    if loaded.profile and not correction:
        kept = ("lumi", "vcgt", "MHC2")
        tags |= {tag: data for tag, data in loaded.profile.tags.items() if tag in kept}
    return tags


def assemble_profile(
    loaded: LoadedDevice,
    tables: dict[str, InverseTable],
    settings: ProfileSettings,
    text: ProfileText,
) -> Profile:
    """Bake the tables, if there are any, and add the tags that describe the device."""
    device, version = loaded.device, settings.icc_version
    tags = text.tags(version) | white_tags(loaded, settings)
    # Browsers and desktops take a monitor's profile only if it has a matrix, tables or not.
    if not tables or device.is_rgb_display:
        tags |= shaper_tags(loaded, version)
    if tables:
        tags |= _table_tags(loaded, tables, settings)
    pcs = tables["B2A1"].layout.pcs if tables else "XYZ"
    return Profile(HEADER_VERSIONS[version], device.traits.profile_class, device.space, pcs, tags)
