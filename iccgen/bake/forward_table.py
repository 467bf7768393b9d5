"""A2B tables: device values to the PCS."""

import itertools
from dataclasses import dataclass

import numpy as np

from iccgen.bake.grid_layout import NO_CURVES
from iccgen.base.sampling import spread_to_edges
from iccgen.base.types import Array, Transform
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz, xyz_to_lab
from iccgen.devices.device import Device
from iccgen.devices.inverse.sampled import sample_forward
from iccgen.icc.encoding import LAB_OFFSET, LAB_RANGE, XYZ_RANGE
from iccgen.icc.profile import Profile
from iccgen.icc.tags.curves import MAX_TABLE_ENTRIES
from iccgen.icc.tags.lut import decode_lut
from iccgen.icc.transform import table_tag, tag_pipeline
from iccgen.pipeline.curves import curve_values
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import IDENTITY, Curves, Grid, Matrix, ParametricCurve, SampledCurve

_LOSSLESS = 0.05
"""In ΔE00: a profile's own table is kept if writing it again changes no colour by more."""
_LARGEST_FITTED_NODES = 41**3 + 21**4
"""Beyond this, cells are so small that plain samples at the nodes are as good."""
_FITTING_PASSES = 4

# An XYZ table holds the L* of each of X, Y and Z, with white on the exact 16-bit code 0.8.
_WHITE_CODE = 0.8
_FROM_LIGHTNESS = ParametricCurve(
    3.0, 100 / 116, 16 / 116 * _WHITE_CODE, 2700 / 24389 * _WHITE_CODE**2, 0.08 * _WHITE_CODE
)


@dataclass(frozen=True, eq=False)
class ForwardTable:
    """Input curves, and the Lab at each node."""

    curves: Curves
    lab: Array

    def encoded(self, pcs: str, version: int) -> Pipeline:
        if pcs == "Lab":
            unit = np.clip((self.lab - LAB_OFFSET) / LAB_RANGE, 0, 1)
            return Pipeline((self.curves, Grid(unit), NO_CURVES))
        lightnesses = self.lab @ np.array([[1, 1, 1], [116 / 500, 0, 0], [0, 0, -116 / 200]])
        grid = Grid(np.clip(lightnesses * _WHITE_CODE / 100, 0, 1))
        gains = D50 / _WHITE_CODE**3 / XYZ_RANGE
        if version < 4:  # which has no matrix after its grid
            light = curve_values(_FROM_LIGHTNESS, np.linspace(0, 1, MAX_TABLE_ENTRIES))
            curves = Curves(tuple(SampledCurve(np.minimum(gain * light, 1)) for gain in gains))
            return Pipeline((self.curves, grid, curves))
        scale = Matrix(np.diag(gains), np.zeros(3))
        return Pipeline((self.curves, grid, Curves((_FROM_LIGHTNESS,) * 3), scale, NO_CURVES))


def _fit_to_midpoints(fine: Array) -> Array:
    """Nodes on every other sample, moved so that interpolation errs as much above as below.

    Tetrahedral interpolation gives each sample between nodes as the mean of the two ends of an
    edge or diagonal. The cost is the squared Lab error at all samples, minimised by Jacobi
    passes. Only samples on a face move that face's nodes, so corners stay exact.
    """
    channels = fine.ndim - 1
    exact = fine[(slice(None, None, 2),) * channels]
    nodes = exact.astype(np.float32)
    edges = []
    for step in list(itertools.product((False, True), repeat=channels))[1:]:
        low = tuple(slice(-1) if s else slice(None) for s in step)
        high = tuple(slice(1, None) if s else slice(None) for s in step)
        middle = np.ascontiguousarray(fine[tuple(slice(int(s), None, 2) for s in step)])
        movable = tuple(slice(1, -1) if s else slice(None) for s in step)
        edges.append((low, high, middle, movable))
    stiffness = np.ones_like(nodes)
    for *_, movable in edges:
        stiffness[movable] += 1
    for _ in range(_FITTING_PASSES):
        pull = exact - nodes
        for low, high, middle, movable in edges:
            miss = 0.5 * middle - 0.25 * (nodes[low] + nodes[high])
            pull[movable] += miss[low] + miss[high]
        nodes += pull / stiffness
    return nodes.astype(float)


def forward_table(device: Device, size: int, finish: Transform = np.asarray) -> ForwardTable:
    """`finish` is applied to the device's colours, in arrays of any shape."""
    channels, linearisation = device.channels, device.linearisation
    if size**channels > _LARGEST_FITTED_NODES:
        lab = finish(sample_forward(device.forward, channels, size, linearisation).astype(float))
    else:
        fine = device.sampled.table
        if len(fine) != 2 * size - 1:
            fine = sample_forward(device.forward, channels, 2 * size - 1, linearisation)
        lab = _fit_to_midpoints(np.array([finish(plane) for plane in fine], np.float32))
    lab[device.colour_space.white_node] = 100, 0, 0
    curves = tuple(map(SampledCurve, linearisation.curves)) or (IDENTITY,) * channels
    return ForwardTable(Curves(curves), lab)


def kept_forward_table(profile: Profile, device: Device) -> ForwardTable | None:
    """A profile's own input curves and nodes, if they can be written again without loss."""
    tag = table_tag(profile)
    match profile.decode(tag, decode_lut).stages if tag and profile.pcs == "Lab" else ():
        case (Curves() as curves, Grid(values), Curves()) if len(set(values.shape[:-1])) == 1:
            pass
        case _:
            return None
    stages = tag_pipeline(profile, str(tag)).stages
    lab = Pipeline(stages[2:])(values)
    white = tuple(np.round(Pipeline((curves,))(device.white) * (len(values) - 1)).astype(int))
    lab = xyz_to_lab(lab_to_xyz(lab) * D50 / np.maximum(lab_to_xyz(lab[white]), 1e-3))
    probes = spread_to_edges(2000, device.channels)
    error = delta_e_2000(Pipeline((curves, Grid(lab)))(probes), device.to_relative_lab(probes))
    return ForwardTable(curves, lab) if error.max() < _LOSSLESS else None
