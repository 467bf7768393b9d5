"""A link sampled into a table, and that table as a device link profile."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from iccgen.bake.grid_layout import CURVE_POINTS
from iccgen.bake.profile import HEADER_VERSIONS, ProfileText
from iccgen.base.errors import InputError
from iccgen.base.sampling import lattice
from iccgen.base.types import Array
from iccgen.direct.link import Link
from iccgen.direct.settings import check_grid
from iccgen.icc.profile import Profile
from iccgen.icc.tags.lists import encode_sequence
from iccgen.icc.tags.lut import encode_lut
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, SampledCurve

_DEFAULT_SIZES = {1: 129, 3: 33, 4: 17}


def _sample(link: Link, levels: Array) -> Array:
    """Output signals for every combination of these source device values."""
    nodes = lattice(*[levels] * link.source.channels)
    signal = link.to_signal(link.device_values(nodes.reshape(-1, nodes.shape[-1])))
    return signal.reshape(*nodes.shape[:-1], -1)


def _extend_past_the_range(table: Array, levels: Array, *, all_the_way: bool) -> None:
    """Continue the legal range in a straight line, over the next node or all those outside it.

    Video black and white fall between nodes. Clamped nodes would cut those corners; these put
    interpolation exactly through them. On entry the outer nodes hold the range's end values.
    """
    legal = np.flatnonzero((levels > 0) & (levels < 1))
    if not len(legal):
        raise InputError("video range needs a grid of 3 or more", parameter="grid")
    ends = [
        (outer, inner, (levels[outer] - levels[inner]) / (end - levels[inner]))
        for end, inner, outers in (
            (0, legal[0], range(legal[0] - 1, -1, -1)),
            (1, legal[-1], range(legal[-1] + 1, len(levels))),
        )
        for outer in (outers if all_the_way else outers[:1])
    ]
    diagonal = table[(np.arange(len(levels)),) * 3].copy()
    for axis in range(3):
        planes = np.moveaxis(table, axis, 0)
        for outer, inner, stretch in ends:
            planes[outer] = planes[inner] + stretch * (planes[outer] - planes[inner])
    for outer, inner, stretch in ends:  # tetrahedral greys see only the diagonal
        table[outer, outer, outer] = diagonal[inner] + stretch * (diagonal[outer] - diagonal[inner])


def _shaper(link: Link) -> Array:
    """Input signals to the lightness of the source's greys, 0..1."""
    values = np.clip(link.range_in.decode(CURVE_POINTS), 0, 1)
    lightness = link.source.to_relative_lab(np.outer(values, np.ones(3)))[:, 0]
    rising = np.maximum.accumulate((lightness - lightness[0]) / (lightness[-1] - lightness[0]))
    return np.asarray(0.5 * (rising / rising[-1] + values))


def link_table(link: Link, *, curves_allowed: bool) -> Pipeline:
    """A grid, after a curve per channel where the settings ask for one or the format is ICC."""
    channels = link.source.channels
    size = link.settings.grid or _DEFAULT_SIZES[channels]
    check_grid("grid", size, channels)
    steps, video = np.linspace(0, 1, size), link.settings.range_in == "video"
    values = np.clip(link.range_in.decode(CURVE_POINTS), 0, 1)
    if link.settings.shaper or (video and curves_allowed):
        curve = _shaper(link) if link.settings.shaper else values
        levels = np.concatenate([[0], np.interp(steps[1:-1], curve, values), [1]])
        return Pipeline((Curves((SampledCurve(curve),) * channels), Grid(_sample(link, levels))))
    levels = link.range_in.decode(steps)
    table = _sample(link, np.clip(levels, 0, 1))
    if video:
        _extend_past_the_range(table, levels, all_the_way=link.settings.range_out == "video")
    return Pipeline((Grid(table),))


def table_as_profile(
    table: Pipeline, spaces: tuple[str, str], text: ProfileText, names: Sequence[str], version: int
) -> Profile:
    """A device link of curves, a grid and curves. `names` are of what it passes through."""
    tags = text.tags(version) | {
        "A2B0": encode_lut(table, True, version),
        "pseq": encode_sequence([("iccgen", name) for name in names], version),
    }
    return Profile(HEADER_VERSIONS[version], "link", *spaces, tags)


def link_profile(link: Link, table: Pipeline, text: ProfileText, names: list[str]) -> Profile:
    before = () if len(table.stages) == 2 else (Curves((IDENTITY,) * table.inputs),)
    whole = Pipeline((*before, *table.stages, Curves((IDENTITY,) * table.outputs)))
    spaces = link.source.space, link.destination.space
    profile = table_as_profile(whole, spaces, text, names, link.settings.icc_version)
    return replace(profile, intent=link.intent)
