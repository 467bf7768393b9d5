"""The parameters of `patches`."""

from typing import TYPE_CHECKING, Annotated, Required, TypedDict

from iccgen.base.parameters import Parameter, reads, text, writes
from iccgen.charts.options import TARGETS
from iccgen.devices.keywords import OnProgress
from iccgen.jobs.parameters.job import Job, main_input, main_output

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from iccgen.base.types import FileLike, PathLike


class PatchesKeywords(TypedDict, total=False):
    target: Annotated[Required[str], text("what is in the picture", "NAME", choices=TARGETS)]
    reference: Annotated[
        "FileLike | None",
        reads(
            "the target's colours: IT8, CGATS or CxF. colorchecker24 needs none, or before-2014 "
            "if it is older than November 2014",
            "FILE",
        ),
    ]
    corners: Annotated[
        "ArrayLike | None",
        Parameter(
            "numbers",
            "the centres of the four corner patches in pixels, in any order",
            "X,Y,X,Y,X,Y,X,Y",
            assumed="the target is searched for",
        ),
    ]
    overlay: Annotated["PathLike | None", writes("draw what was sampled", "OUT.png")]
    progress: OnProgress


PATCHES = Job(
    "patches",
    "read_patches",
    "Read a ColorChecker or IT8 from a photograph or scan, as a chart",
    {
        "image": main_input(
            "a TIFF, PNG or JPEG; its profile is ignored", "IMAGE", python_help="Or its pixels."
        ),
        "output": main_output(
            "the chart to write",
            "OUT.ti3",
            python_help="With None, the result's `chart` alone holds it.",
        ),
    },
    PatchesKeywords,
)
