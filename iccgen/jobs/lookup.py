"""`iccgen lookup`: colours through a profile or LUT, as engines take them."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from iccgen.base.jit import as_rows
from iccgen.base.keywords import lists_keywords
from iccgen.base.scales import check_lab_scale, check_unit_scale
from iccgen.base.types import Array, FileLike, Intent
from iccgen.icc.profile import Profile
from iccgen.icc.transform import profile_pipeline
from iccgen.jobs.parameters.lookup import LOOKUP, LookupKeywords
from iccgen.luts.inverse import InverseLut, is_true
from iccgen.luts.lut import LutFile
from iccgen.luts.opening import is_rgb_link, read_profile_or_lut
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.rounded import evaluate_rounded
from iccgen.pipeline.simplify import simplified
from iccgen.pipeline.stages import Curves, Grid

_GUIDE_SIZE = 33


@dataclass(frozen=True, eq=False)
class Lookup:
    """A file's transform, ready to be called on arrays shaped (..., pipeline.inputs)."""

    pipeline: Pipeline
    rounded: bool
    takes_unit_values: bool
    """False for Lab, and for a LUT with an input range of its own."""
    notes: tuple[str, ...] = ()
    takes_lab: bool = False
    solver: InverseLut | None = None
    """Set to run a LUT backwards."""

    def out_of_reach(self, values: Array, results: Array) -> int:
        """How many of these values no input of a LUT gives."""
        return int((~is_true(self.pipeline(results), values)).sum()) if self.solver else 0

    def __call__(self, values: ArrayLike) -> Array:
        values = np.asarray(values, float)
        if self.takes_unit_values:
            check_unit_scale(values, "values")
        elif self.takes_lab:
            check_lab_scale(values, "values")
        if self.solver:
            return self.solver(as_rows(values, 3)).reshape(values.shape)
        return evaluate_rounded(self.pipeline, values) if self.rounded else self.pipeline(values)


def open_lookup(path: FileLike, *, inverse: bool, intent: Intent, exact: bool) -> Lookup:
    """Read the file once, for any number of calls. See `lookup`."""
    file = read_profile_or_lut(path)
    if isinstance(file, Profile) and not (inverse and is_rgb_link(file)):
        unit = not inverse and file.space not in ("Lab", "XYZ")
        return Lookup(profile_pipeline(file, intent, inverse), not exact, unit, takes_lab=inverse)
    lut = LutFile(profile_pipeline(file)) if isinstance(file, Profile) else file
    solver = InverseLut.of(simplified(lut.pipeline), _GUIDE_SIZE) if inverse else None
    first = (solver.table if solver else lut.pipeline).stages[0]
    return Lookup(lut.pipeline, False, isinstance(first, Curves | Grid), lut.notes, solver=solver)


@lists_keywords(LookupKeywords, **LOOKUP.arguments)
def lookup(path: FileLike, values: ArrayLike, **keywords: Unpack[LookupKeywords]) -> Array:
    """Device values 0..1 to Lab, or back; through a link or LUT, device values to device values.

    No black point is compensated.
    """
    return open_lookup(path, **keywords)(values)
