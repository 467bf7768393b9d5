"""The parameters of `verify`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from iccgen.base.parameters import reads, text
from iccgen.charts.options import ChartKeywords
from iccgen.devices.keywords import ChartObject, OnProgress
from iccgen.jobs.parameters.job import OR_BYTES, Job, Report, main_input

if TYPE_CHECKING:
    from iccgen.base.types import FileLike, PathLike
    from iccgen.charts.chart import Chart
    from iccgen.devices.loading import DeviceLike


class VerifyKeywords(ChartKeywords, total=False):
    chart: Annotated[
        "FileLike | Chart | None",
        reads("measurements that a profile should predict; for a LUT, its destination", "CHART"),
    ]
    source: Annotated[
        "DeviceLike | None", reads("a LUT's source, unless it is a standard space", "DEVICE")
    ]
    destination: Annotated[
        "DeviceLike | None", reads("a LUT's destination, unless it is a standard space", "DEVICE")
    ]
    proof: Annotated["DeviceLike | None", reads("a soft-proof LUT's printer", "DEVICE")]
    images: Annotated[
        "PathLike | Sequence[PathLike]",
        reads(
            "an image that the link was made for", "IMAGE", default=(), many=True, flags=("image",)
        ),
    ]
    mapping: Annotated[
        str | None, text("what to hold a LUT with no recipe against", "SPEC", assumed="auto")
    ]
    report: Report
    chart_options: ChartObject
    progress: OnProgress


VERIFY = Job(
    "verify",
    "verify_file",
    "Judge a profile, link or LUT: good, usable with a named flaw, or failed",
    {
        "file": main_input(
            "an ICC profile or link, a .cube, a .3dl or a CLF file", "FILE", python_help=OR_BYTES
        )
    },
    VerifyKeywords,
)
