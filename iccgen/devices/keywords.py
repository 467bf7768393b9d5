"""The keywords for opening a device, which many jobs share."""

from typing import Annotated, TypeAlias

from iccgen.base.choices import MODELS
from iccgen.base.events import Progress, silent
from iccgen.base.parameters import python_only, switch, text
from iccgen.charts.options import ChartKeywords, ChartOptions
from iccgen.devices.inks.settings import Inking, InkKeywords, InkOptions

INK_OBJECT = python_only("the keywords for inks, as one object")
CHART_OBJECT = python_only("the keywords for reading a chart, as one object")

InkObject: TypeAlias = Annotated[InkOptions | None, INK_OBJECT]
ChartObject: TypeAlias = Annotated[ChartOptions | None, CHART_OBJECT]
Force: TypeAlias = Annotated[bool, switch("use a chart that looks mismeasured")]
Model: TypeAlias = Annotated[
    str,
    text(
        "the model fitted to a chart",
        choices=MODELS,
        default="auto",
        assumed="auto, chosen by cross-validation",
    ),
]
Refit: TypeAlias = Annotated[
    bool, switch("use the measurements that a profile carries, not its tables")
]
OnProgress: TypeAlias = Annotated[
    Progress, python_only("called with a Step as each long one starts", python_default=silent)
]


class DeviceKeywords(InkKeywords, ChartKeywords, total=False):
    """What every job takes that opens a device."""

    force: Force
    progress: OnProgress


class OpenKeywords(DeviceKeywords, total=False):
    model: Model
    refit: Refit
    ink: Annotated[InkOptions | Inking | None, INK_OBJECT]
