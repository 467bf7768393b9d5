"""`iccgen chart`: a set of patches to show or print, and then measure."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note
from iccgen.base.files import check_outputs, write_files
from iccgen.base.keywords import lists_keywords
from iccgen.base.types import Array, PathLike
from iccgen.charts.patch_sets.choose import patch_grid, patch_set, target_space
from iccgen.charts.patch_sets.control_strip import control_strip as strip_patches
from iccgen.charts.patch_sets.files import patches_to_cgats, patches_to_csv, patches_to_ti1
from iccgen.devices.fit.chart_faults import FEWEST_PATCHES
from iccgen.devices.inks.settings import DEFAULT_INK_LIMIT
from iccgen.jobs.parameters.chart import CHART, PatchSetKeywords

_SUFFIXES = {".ti1": "ti1", ".txt": "cgats", ".cgats": "cgats", ".csv": "csv"}


@dataclass(frozen=True, eq=False)
class ChartResult:
    """The patch set that was written."""

    output: str
    format: str
    space: str
    device: Array
    ink_limit: float | None = None
    notes: tuple[Note, ...] = ()
    warnings: tuple[Caution, ...] = ()

    def to_json(self) -> dict[str, object]:
        return {
            "output": self.output,
            "format": self.format,
            "space": self.space,
            "patches": len(self.device),
            "ink_limit": self.ink_limit,
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def _size_warnings(device: Array) -> tuple[str, ...]:
    count, fewest = len(np.unique(device, axis=0)), FEWEST_PATCHES[device.shape[1]]
    if count >= fewest:
        return ()
    return (
        f"This chart is too small to build a profile from: it has {count} different patches, and "
        f"that takes at least {fewest}. Ask for {fewest + len(device) - count} `patches` or more.",
    )


@lists_keywords(PatchSetKeywords, **CHART.arguments)
def make_chart(target: str, output: PathLike, **keywords: Unpack[PatchSetKeywords]) -> ChartResult:
    """Write a set of patches to show or print, and then measure."""
    patches, grid, ink_limit = keywords["patches"], keywords["grid"], keywords["ink_limit"]
    for_device, purpose = keywords["for_device"], keywords["purpose"]
    control_strip = keywords["control_strip"]
    space, notes = target_space(target), list[str]()
    format = keywords["format"] or _SUFFIXES.get(Path(output).suffix.lower())
    if format is None:
        cure = "End the name in .ti1 (Argyll), .txt (CGATS) or .csv, or give `format`."
        raise InputError("the format to write is not clear", file=output, cure=cure)
    if patches is not None and grid is not None:
        raise InputError("a grid sets its own patch count", cure="Give `patches` or `grid`.")
    if control_strip and (patches or grid or for_device):
        raise InputError("`control_strip` does not go with `patches`, `grid` or `for_device`")
    if (purpose and not for_device) or (grid and for_device):
        raise InputError("`purpose` needs `for_device`, which does not go with `grid`")
    check_outputs([output], [for_device])
    warnings: tuple[str, ...] = ()
    if for_device:
        from iccgen.jobs.chart_for import patches_for  # which imports the models

        device, ink_limit, notes = patches_for(
            for_device, target, patches, purpose, ink_limit, keywords["progress"]
        )
    else:
        if space == "CMYK" and ink_limit is None:
            ink_limit = DEFAULT_INK_LIMIT
            notes.append(f"ink limit {ink_limit:g}%, the default (`ink_limit` changes it)")
        if control_strip:
            device = strip_patches(target, ink_limit)
        else:
            if grid is None:
                device = patch_set(target, patches, ink_limit)
            else:
                device = patch_grid(target, grid, ink_limit)
            warnings = _size_warnings(device)
    if format == "ti1":
        text = patches_to_ti1(device, target, ink_limit)
    elif format == "csv":
        text = patches_to_csv(device, target)
    else:
        text = patches_to_cgats(device, target)
    write_files({output: text.encode("ascii")})
    remarks = Note.each(notes, output), Caution.each(warnings, output)
    return ChartResult(os.fspath(output), format, space, device, ink_limit, *remarks)
