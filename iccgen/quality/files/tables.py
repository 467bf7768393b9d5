"""A profile's tables against the direct mapping."""

from collections.abc import Mapping
from typing import Protocol

import numpy as np

from iccgen.base.jit import in_threads
from iccgen.base.sampling import neighbour_mean, spread
from iccgen.base.types import Array, Transform
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import lab_to_xyz
from iccgen.color.statistics import Statistics
from iccgen.devices.device import Device
from iccgen.devices.standard import standard_device
from iccgen.direct.intents import perceptual_colours
from iccgen.direct.rendering import TableRendering
from iccgen.icc.profile import Profile
from iccgen.icc.transform import profile_pipeline, tag_pipeline
from iccgen.pipeline.pipeline import Pipeline
from iccgen.quality.files import limits
from iccgen.quality.files.verification import TableError, Verification

QUICK_SAMPLES, FULL_SAMPLES = 4000, 60_000
TITLES = {
    "A2B0": "perceptual, forward",
    "A2B1": "colorimetric, forward",
    "A2B2": "saturation, forward",
    "B2A0": "perceptual",
    "B2A1": "colorimetric",
    "B2A2": "saturation",
}


class PlannedTable(Protocol):
    """What a B2A table should do, and where its nodes lie."""

    @property
    def direct(self) -> TableRendering: ...

    @property
    def node_colours(self) -> Array:
        """Lab, shaped (size, size, size, 3)."""


def off_grid(count: int, channels: int, overhang: float = 0.0) -> Array:
    """Device values that no table was fitted at. With `overhang`, some lie on the cube's faces."""
    shifted = (spread(count, channels) + np.sqrt(np.arange(2, channels + 2) / 7)) % 1
    return np.clip(shifted * (1 + 2 * overhang) - overhang, 0, 1)


def compare(
    name: str,
    title: str,
    table: Pipeline,
    inputs: Array,
    shown: Transform,
    wanted: Array,
    *,
    lab: Array,
    in_gamut: Array,
) -> Verification:
    """Run `inputs` through a table; `shown` turns its output into Lab to hold against `wanted`."""

    def errors(pipeline: Pipeline) -> Array:
        return delta_e_2000(shown(pipeline(inputs)), wanted)

    by_interpolation = {
        "tetrahedral": Statistics.of(errors(table.with_interpolation("tetrahedral"))),
        "trilinear": Statistics.of(errors(table.with_interpolation("linear"))),
    }
    found = TableError(title, inputs, lab, errors(table), in_gamut, by_interpolation)
    mean = max(each.mean for each in by_interpolation.values())
    inside = found.inside
    worst_inside = np.where(in_gamut, found.errors, -1).argmax()
    place = "{:.0f} {:.0f} {:.0f}".format(*lab[worst_inside])
    checks = (
        limits.TABLE_MEAN.for_grid(table).check(
            f"{name}_mean", mean, f"{name} is {mean:.3f} from the direct mapping on average"
        ),
        limits.TABLE_MEAN_IN_GAMUT.for_grid(table).check(
            f"{name}_in_gamut",
            inside.mean,
            f"{name} is {inside.mean:.3f} from the direct mapping on colours in gamut",
        ),
        limits.TABLE_WORST_IN_GAMUT.for_grid(table).check(
            f"{name}_worst",
            inside.max,
            f"{name} misses a colour in gamut by {inside.max:.2f}, at Lab {place}",
        ),
    )
    return Verification({name: found}, checks)


def _forward(profile: Profile, tag: str, values: Array, wanted: Array) -> Verification:
    table, everywhere = tag_pipeline(profile, tag), np.ones(len(values), bool)
    return compare(
        tag, TITLES[tag], table, values, np.asarray, wanted, lab=wanted, in_gamut=everywhere
    )


def _test_colours(table: PlannedTable, count: int) -> Array:
    """Half from the source, a quarter from the device, a quarter from a much wider space."""
    rendering = table.direct.rendering
    source, device = rendering.source.device or standard_device("srgb"), rendering.device
    parts = [
        source.to_relative_lab(off_grid(count // 2, source.channels, 0.05)),
        standard_device("rec2020").to_relative_lab(off_grid(count // 4, 3)),
    ]
    own = device.within_limits(off_grid(count // 4, device.channels))
    lab = np.vstack([*map(table.direct.from_source, parts), device.to_relative_lab(own)])
    return np.clip(lab, [0, -128, -128], [100, 127, 127])


def _inverse(profile: Profile, tag: str, table: PlannedTable, count: int) -> Verification:
    written, rendering = tag_pipeline(profile, tag), table.direct.rendering
    lab, to_lab = _test_colours(table, count), rendering.device.to_relative_lab

    def direct(colours: Array) -> Array:
        return to_lab(table.direct(colours).values)

    inside = rendering.destination.contains(lab)
    found = compare(tag, TITLES[tag], written, lab, to_lab, direct(lab), lab=lab, in_gamut=inside)
    # Far outside the gamut, nodes are unfitted samples of the mapping, and mappings differ most.
    nodes = table.node_colours
    near = neighbour_mean(neighbour_mean(rendering.destination.contains(nodes) * 1.0))
    nodes = nodes[(near == 0) & _encodable(nodes, profile.pcs)]
    if not len(nodes):
        return found
    stride = max(1, 4 * len(nodes) // count) | 1  # odd, so as not to keep to a few planes
    nodes = nodes[::stride]
    typical = float(np.median(delta_e_2000(to_lab(written(nodes)), direct(nodes))))
    text = f"{tag}'s outer nodes are typically {typical:.3f} from the mapping in its recipe"
    check = limits.OUTER_NODES.for_grid(written).check(f"{tag}_mapping", typical, text)
    return found + Verification(checks=(check,))


def _encodable(lab: Array, pcs: str) -> Array:
    xyz = lab_to_xyz(lab)
    return np.asarray((pcs == "Lab") | ((xyz >= 0) & (xyz < 2)).all(axis=-1))


def verify_tables(
    profile: Profile, device: Device, tables: Mapping[str, PlannedTable], count: int
) -> Verification:
    """Every table against what it was baked from. Without `tables`, the matrix and curves."""
    values = off_grid(count, device.channels, 0.02)
    lab = device.to_relative_lab(values)
    if not tables:
        everywhere, shaper = np.ones(count, bool), profile_pipeline(profile)
        return compare(
            "matrix",
            "matrix and curves",
            shaper,
            values,
            np.asarray,
            lab * [1, 0, 0] if device.colour_space.is_grey else lab,  # a grey curve holds no tint
            lab=lab,
            in_gamut=everywhere,
        )
    perceptual = tables["B2A0"].direct
    scaled = perceptual_colours(perceptual.rendering.destination, perceptual.black)(lab)
    found = Verification()
    for tag in ("A2B0", "A2B1", "A2B2"):
        if tag.replace("A2B", "B2A") in tables:
            found += _forward(profile, tag, values, lab if tag == "A2B1" else scaled)
    for part in in_threads(lambda tag: _inverse(profile, tag, tables[tag], count), tables):
        found += part
    return found
