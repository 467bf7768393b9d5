"""Profiles that are wrong in their colours, with ID and checksums made afterwards."""

import json
import zlib
from dataclasses import replace

import numpy as np

from iccgen.icc.encoding import LAB_OFFSET, LAB_RANGE
from iccgen.icc.notes import read_note, with_note
from iccgen.icc.profile import profile_bytes
from iccgen.icc.tags.lut import decode_lut, encode_lut
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid


def forged(profile, path, tags=None, software=None, **settings):
    """Write the profile with these tags and recipe settings in place of its own."""
    profile = profile.with_tags(tags or {})
    recipe = json.loads(read_note(profile, "recipe"))
    recipe["settings"] |= settings
    if software:  # an older release, which stated no algorithm
        recipe["software"] = software
        del recipe["algorithm"]
    recipe["checksums"] = {tag: zlib.crc32(profile.tags[tag]) for tag in recipe["checksums"]}
    path.write_bytes(profile_bytes(with_note(profile, "recipe", json.dumps(recipe))))
    return path


def with_nodes(profile, tag, change):
    """A tag of a version 4 Lab profile, after `change(nodes, node_at)` has edited its nodes."""
    table = profile.decode(tag, decode_lut)
    place, grid = next((i, s) for i, s in enumerate(table.stages) if isinstance(s, Grid))
    nodes = grid.values.copy()

    def node_at(lab):
        unit = Pipeline(table.stages[:place])((np.array(lab, float) - LAB_OFFSET) / LAB_RANGE)
        return tuple(np.round(unit * (len(nodes) - 1)).astype(int))

    change(nodes, node_at)
    stages = (
        *table.stages[:place],
        replace(grid, values=nodes.clip(0, 1)),
        *table.stages[place + 1 :],
    )
    forward = tag.startswith("A2B")
    return {tag: encode_lut(Pipeline(stages), forward, 4, lab_in=not forward, lab_out=forward)}


def with_xyz_nodes(profile, tag, change):
    """Likewise for the forward table of a version 4 XYZ profile, and `change(nodes)`."""
    stages = list(profile.decode(tag, decode_lut).stages)
    place, grid = next((i, s) for i, s in enumerate(stages) if isinstance(s, Grid))
    change(nodes := grid.values.copy())
    stages[place] = replace(grid, values=nodes.clip(0, 1))
    return {tag: encode_lut(Pipeline(tuple(stages)), True, 4)}


def around(index):
    """The 27 nodes at an index."""
    return tuple(slice(max(i - 1, 0), i + 2) for i in index)


def green_skin(nodes, node_at):
    nodes[around(node_at([68, 16, 18]))] = nodes[node_at([60, -40, 30])]


def olive_yellow(nodes, node_at):
    nodes[around(node_at([92, -3, 98]))] = nodes[node_at([52, -25, 45])]


def inked_white(nodes, node_at):
    nodes[node_at([100, 0, 0])] = 0.8


def weak_black(nodes, node_at):
    nodes[:7] = nodes[7]


def dark_band(nodes, node_at):
    row = node_at([50, 0, 0])[0]
    nodes[row] = nodes[row - 3]


def colour_cast(nodes, node_at):
    nodes[4:-4, ..., 0] += 0.12


def posterised(nodes, node_at):
    nodes[:] = np.round(nodes * 4) / 4


def rippled(nodes, node_at):
    nodes[..., 1] += 0.4 * (np.indices(nodes.shape[:-1])[1] % 3 == 0)
