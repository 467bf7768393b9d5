"""Assembling a scanner's or camera's profile."""

import numpy as np

from iccgen.bake.forward_table import ForwardTable
from iccgen.bake.grid_layout import NO_CURVES
from iccgen.bake.profile import HEADER_VERSIONS, ProfileText, white_tags
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.lab import D50, compress, expand, scale_black
from iccgen.devices.input.model import InputModel
from iccgen.devices.loading import LoadedDevice
from iccgen.direct.settings import ProfileSettings
from iccgen.icc.black import pcs_black
from iccgen.icc.encoding import XYZ_RANGE
from iccgen.icc.profile import Profile
from iccgen.icc.tags.curves import MAX_TABLE_ENTRIES, encode_curve
from iccgen.icc.tags.lut import encode_lut
from iccgen.icc.tags.numbers import CAMERA_TECHNOLOGY, encode_xyz
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curve, Curves, Matrix, ParametricCurve, SampledCurve


def _sampled_light(model: InputModel) -> Array:
    """A row for each channel."""
    return model.base.curves.light(np.outer(np.linspace(0, 1, MAX_TABLE_ENTRIES), np.ones(3))).T


def _curves_and_matrix(model: InputModel) -> tuple[tuple[Curve, ...], Array]:
    """To relative XYZ. A usual encoding is written as its formula."""
    family, matrix = model.base.family, model.base.matrix * (D50**2 / model.white_xyz)[:, None]
    if family.size:
        return tuple(map(SampledCurve, _sampled_light(model))), matrix
    shape = family.first
    curve = ParametricCurve(shape.gamma, shape.gain, shape.offset, shape.slope, shape.knee)
    return (curve,) * 3, matrix


def _colorant_tags(model: InputModel, version: int) -> dict[str, bytes]:
    (curves, matrix), tags = _curves_and_matrix(model), {}
    for letter, primary, curve in zip("rgb", matrix.T, curves, strict=True):
        tags[f"{letter}XYZ"], tags[f"{letter}TRC"] = (
            encode_xyz(primary),
            encode_curve(curve, version),
        )
    return tags


def _gridless_table(model: InputModel, black: Array) -> Pipeline:
    curves, matrix = _curves_and_matrix(model)
    step = Matrix(matrix * (1 - black / D50)[:, None] / XYZ_RANGE, black / XYZ_RANGE)
    return Pipeline((Curves(curves), step, NO_CURVES))


def _tables(model: InputModel, size: int, version: int) -> list[Pipeline]:
    """Perceptual and colorimetric. They differ in black alone.

    Engines take version 4's perceptual black to be L* 3.1, and would clip what is darker. Nodes are
    even in each channel's L*, so that greys lie on a straight line of the table.
    """
    blacks = pcs_black(version), np.zeros(3)
    if not model.refined:
        return [_gridless_table(model, black) for black in blacks]
    curves = Curves(tuple(map(SampledCurve, 1.16 * compress(_sampled_light(model)) - 0.16)))
    light = expand((unit_lattice(size, 3).reshape(-1, 3) + 0.16) / 1.16).clip(0)
    lab = model(model.base.curves.values(light)).reshape(size, size, size, 3)
    tables = (ForwardTable(curves, scale_black(lab, np.zeros(3), black)) for black in blacks)
    return [table.encoded("XYZ", version) for table in tables]


def input_profile(loaded: LoadedDevice, settings: ProfileSettings, text: ProfileText) -> Profile:
    model, device, version = loaded.input_model, loaded.device, settings.icc_version
    assert model
    tags = text.tags(version) | white_tags(loaded, settings)
    if device.traits.exposure_varies:
        tags["tech"] = CAMERA_TECHNOLOGY
    if loaded.model == "matrix" or (version < 4 and not model.refined):
        tags |= _colorant_tags(model, version)
    else:
        tables = _tables(model, settings.forward_grid or settings.grid, version)
        tags |= {f"A2B{n}": encode_lut(table, True, version) for n, table in enumerate(tables)}
    return Profile(HEADER_VERSIONS[version], device.traits.profile_class, device.space, "XYZ", tags)
