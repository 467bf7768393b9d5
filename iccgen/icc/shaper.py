"""Profiles without tables: three curves and a matrix, or one grey curve."""

from dataclasses import dataclass

import numpy as np

from iccgen.base.types import Array
from iccgen.color.lab import D50
from iccgen.icc.profile import Profile
from iccgen.icc.tags.curves import decode_curve
from iccgen.icc.tags.numbers import decode_xyz
from iccgen.pipeline.curves import inverse_curve, inverse_values
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import CLAMP, Curve, Curves, LabToXyz, Matrix, XyzToLab

SHAPER_TAGS = {"RGB": ("rXYZ", "gXYZ", "bXYZ", "rTRC", "gTRC", "bTRC"), "GRAY": ("kTRC",)}


@dataclass(frozen=True, eq=False)
class Shaper:
    """Curves from device values to linear values, and the steps between those and Lab."""

    curves: tuple[Curve, ...]
    to_lab: Pipeline
    from_lab: Pipeline

    def forward(self) -> Pipeline:
        clamp = Curves((CLAMP,) * len(self.curves))
        return Pipeline((clamp, Curves(self.curves), *self.to_lab.stages))

    def inverse(self) -> Pipeline:
        """As engines run it, with sampled curves inverted into a table."""
        curves = Curves(tuple(map(inverse_curve, self.curves)))
        return Pipeline((*self.from_lab.stages, curves, Curves((CLAMP,) * len(self.curves))))

    def exact_inverse(self, lab: Array) -> Array:
        """Without that table, which is coarse near black."""
        linear = self.from_lab(lab)
        columns = [inverse_values(curve, linear[..., i]) for i, curve in enumerate(self.curves)]
        return np.stack(columns, axis=-1)


def has_shaper(profile: Profile) -> bool:
    """Whether any of the tags is there. Reading then names one that is missing."""
    tags = SHAPER_TAGS.get(profile.space, ())
    return profile.device_class != "link" and any(tag in profile.tags for tag in tags)


def _linear(matrix: Array) -> Matrix:
    return Matrix(matrix, np.zeros(len(matrix)))


def read_shaper(profile: Profile) -> Shaper:
    tags = SHAPER_TAGS[profile.space]
    curves = tuple(profile.decode(tag, decode_curve) for tag in tags if tag.endswith("TRC"))
    if profile.space == "RGB":
        matrix = np.array([profile.decode(tag, decode_xyz) for tag in tags[:3]]).T
        if np.linalg.matrix_rank(matrix, tol=1e-6) < 3:
            raise profile.fault("rXYZ", "with gXYZ and bXYZ, it does not make three primaries")
        back = np.linalg.inv(matrix)
    elif profile.pcs == "Lab":  # the grey curve then gives L*, not Y
        lightness = np.array([[100.0, 0, 0]])
        there, back_again = _linear(lightness.T), _linear(lightness / 100**2)
        return Shaper(curves, Pipeline((there,)), Pipeline((back_again,)))
    else:
        matrix, back = D50[:, None], np.array([[0.0, 1, 0]])
    return Shaper(
        curves, Pipeline((_linear(matrix), XyzToLab())), Pipeline((LabToXyz(), _linear(back)))
    )
