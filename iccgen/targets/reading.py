"""From a picture of a target to its patches' values."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.devices.input.faults import NEGATIVE, NEGATIVE_CURE, is_negative
from iccgen.targets.judging import Judgement, judge
from iccgen.targets.perspective import areas, project
from iccgen.targets.placing import Placer
from iccgen.targets.reference import Target
from iccgen.targets.sampling import sample_patches

_LEAST_SPACING = 6
"""Of patches, in pixels."""


@dataclass(frozen=True, eq=False)
class Reading:
    target: Target
    """With the patches that were read."""
    homography: Array
    centres: Array
    rgb: Array
    judgement: Judgement
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def corners(self) -> Array:
        return project(self.homography, self.target.layout.corners)


def _misplaced(name: str, target: Target, has_corners: bool) -> InputError:
    title, others = target.layout.title, "Check `target` and `reference`"
    if has_corners:
        cause = f"what lies between these corners does not match the {title}"
        return InputError(cause, file=name, cure=f"{others}, and that each is a patch's centre.")
    cure = f"{others}. Or give the centres of its four corner patches with `corners`."
    return InputError(f"no {title} with these colours is found in it", file=name, cure=cure)


def _read(pixels: Array, name: str, target: Target, corners: Array | None) -> Reading:
    placer, warnings = Placer(pixels, target), []
    homography = placer.found() if corners is None else placer.from_corners(corners)
    if homography is None:
        raise _misplaced(name, target, corners is not None)
    sizes = areas(homography, target.layout.corners)
    if abs(sizes).min() < _LEAST_SPACING**2:
        cause = f"its patches are under {_LEAST_SPACING} pixels apart"
        raise InputError(cause, file=name, cure="Use a larger picture.")
    centres = target.layout.grid[target.patches[target.in_grid]]
    if not target.in_grid.all():
        if (greys := placer.grey_scale(homography)) is None:
            target = target.take(target.in_grid)
            warnings.append("The grey scale was not found, and is left out. Scan the whole target.")
        else:
            centres = np.vstack([centres, greys])
    samples = sample_patches(pixels, homography, centres)
    if is_negative(samples.rgb, target.lab):
        raise InputError(NEGATIVE, file=name, cure=f"{NEGATIVE_CURE}.")
    if not (found := judge(target, centres, samples)).is_placed:
        raise _misplaced(name, target, corners is not None)
    if corners is None and placer.is_in_larger_grid(homography):
        cause = f"it shows a larger target than the {target.layout.title}"
        cure = "Check `target`. To read a part of it, give that part's `corners`."
        raise InputError(cause, file=name, cure=cure)
    notes = target.notes
    if sizes[0] < 0:
        notes += (f"{name}: the target is mirrored",)
    return Reading(
        target, homography, centres, samples.rgb, found, notes, (*warnings, *found.warnings)
    )


def read_target(pixels: Array, name: str, target: Target, corners: Array | None) -> Reading:
    """`corners` are the centres of the four corner patches, as rows of x, y in pixels."""
    with threadpool_limits(1, "blas"):  # or the last bits would depend on the thread count
        return _read(pixels, name, target, corners)
