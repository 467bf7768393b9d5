"""The parameters of `inspect`."""

from typing import TYPE_CHECKING, Annotated

from iccgen.base.parameters import switch
from iccgen.charts.options import ChartKeywords
from iccgen.devices.keywords import ChartObject
from iccgen.jobs.parameters.job import OR_BYTES, Job, main_input

if TYPE_CHECKING:
    pass


class InspectKeywords(ChartKeywords, total=False):
    patches: Annotated[
        bool,
        switch(
            "give the chart itself, or the one that a profile carries. The command prints it as "
            "CSV: device values, then Lab"
        ),
    ]
    chart_options: ChartObject


INSPECT = Job(
    "inspect",
    "inspect",
    "Show what a profile, chart or LUT holds",
    {"path": main_input("an ICC profile, a chart, or a LUT", "FILE", python_help=OR_BYTES)},
    InspectKeywords,
)
