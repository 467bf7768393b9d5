"""The parameters of `chart`."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from iccgen.base.parameters import integer, percent, reads, switch, text
from iccgen.charts.options import DEFAULT_PATCHES, PATCH_FORMATS
from iccgen.devices.inks.settings import DEFAULT_INK_LIMIT
from iccgen.devices.keywords import OnProgress
from iccgen.jobs.parameters.job import Job, main_output

if TYPE_CHECKING:
    from iccgen.devices.loading import DeviceLike

USUAL_PATCHES = {"update": 50, "extend": 200}
"""By purpose, for a device that is known already."""
MOST_FOR_UPDATE = 80

_COUNTS = [f"{count} for {target}" for target, count in DEFAULT_PATCHES.items()]
_COUNTS += [f"{count} to {purpose}" for purpose, count in USUAL_PATCHES.items()]


class PatchSetKeywords(TypedDict, total=False):
    patches: Annotated[int | None, integer("exactly this many", "N", assumed=", ".join(_COUNTS))]
    grid: Annotated[int | None, integer("a regular grid of so many levels instead", "N")]
    ink_limit: Annotated[
        float | None, percent("most total ink of a CMYK patch", assumed=f"{DEFAULT_INK_LIMIT:g}")
    ]
    for_device: Annotated[
        "DeviceLike | None",
        reads(
            "choose the patches that teach most about this chart's or profile's device",
            "DEVICE",
            flags=("for",),
        ),
    ]
    purpose: Annotated[
        str | None,
        text(
            "with `for_device`: to show how it has changed, or to add to its chart",
            choices=tuple(USUAL_PATCHES),
            assumed=f"extend a chart, unless `patches` is {MOST_FOR_UPDATE} or fewer",
        ),
    ]
    control_strip: Annotated[bool, switch("write a strip of 48 patches to check a device with")]
    format: Annotated[
        str | None, text("what to write", choices=PATCH_FORMATS, assumed="by the output's suffix")
    ]
    progress: OnProgress


CHART = Job(
    "chart",
    "make_chart",
    "Write a set of patches to show or print, and then measure",
    {
        "target": text("the kind of device", "KIND", choices=tuple(DEFAULT_PATCHES), required=True),
        "output": main_output(
            "a .ti1 for ArgyllCMS, a .txt (CGATS) for i1Profiler, or a .csv", "OUT"
        ),
    },
    PatchSetKeywords,
)
