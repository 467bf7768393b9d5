"""The parameters of `check`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

from iccgen.base.choices import SIGNAL_RANGES
from iccgen.base.parameters import (
    reads,
    switch,
    text,
    writes,
)
from iccgen.charts.options import ChartKeywords
from iccgen.devices.keywords import OnProgress
from iccgen.jobs.parameters.job import OR_OPENED, Job, main_input

if TYPE_CHECKING:
    from iccgen.base.types import PathLike


class CheckKeywords(ChartKeywords, total=False):
    standard: Annotated[
        "PathLike | Mapping[str, float] | None",
        reads(
            "the tolerances: contract-proof, validation-print, display, input, or a TOML file",
            "NAME",
            assumed="the first that suits the device",
            python_help="Or limits by criterion.",
        ),
    ]
    relative: Annotated[bool, switch("compare a print's colours relative to the paper")]
    curve: Annotated[
        str | None,
        text(
            "a standard space's curve: srgb, gamma:2.4, or bt1886 with the measured black", "NAME"
        ),
    ]
    range: Annotated[
        str,
        text(
            "the device values' range; video has black at 16 and white at 235, or the like",
            choices=SIGNAL_RANGES,
            default="full",
        ),
    ]
    report: Annotated["PathLike | None", writes("write a one-page report", "OUT.html")]
    csv: Annotated["PathLike | None", writes("write every patch", "OUT.csv")]
    progress: OnProgress


CHECK = Job(
    "check",
    "check",
    "Hold new readings to a profile, chart or standard space",
    {
        "reference": main_input(
            "a profile, a chart, or a name such as rec709; of several, the first is judged and "
            "all are ranked",
            "REFERENCE",
            many=True,
            python_help=OR_OPENED,
        ),
        "measurements": main_input(
            "the readings", "MEASUREMENTS", python_help="A path, bytes or a Chart."
        ),
    },
    CheckKeywords,
)
