"""A job as plain data, and the parameters that several jobs share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, TypeAlias

from iccgen.base.choices import ICC_VERSIONS, INTENTS
from iccgen.base.keywords import parameters_of
from iccgen.base.parameters import Parameter, integer, reads, switch, text, writes
from iccgen.devices.keywords import ChartObject, DeviceKeywords, InkObject, Model

if TYPE_CHECKING:
    from iccgen.base.types import PathLike


@dataclass(frozen=True)
class Job:
    command: str
    function: str
    """Its name in `iccgen`."""
    summary: str
    arguments: Mapping[str, Parameter]
    """What the function takes by place."""
    keywords: type
    """The TypedDict of the rest."""
    left_out: tuple[str, ...] = ()
    """Keywords of a shared group that only the function takes."""

    @property
    def options(self) -> list[Parameter]:
        """All that a person may set, on the command line or in a form."""
        found = [replace(argument, name=name) for name, argument in self.arguments.items()]
        found += parameters_of(self.keywords)
        return [each for each in found if each.kind != "python" and each.name not in self.left_out]


main_input = partial(reads, required=True)
main_output = partial(writes, required=True, flags=("o", "output"))

IN_MEMORY = "With None, the result's `data` alone holds it."
OR_BYTES = "Its path, or its bytes."
OR_OPENED = "A path, bytes, a Chart or a LoadedDevice."

ICC_VERSION = integer(
    "the version of a profile or device link; 2 is for older software",
    choices=ICC_VERSIONS,
    default=4,
)
INTENT = text(
    "perceptual and saturation first move black to black; relative only clips, and absolute "
    "shows the source's paper too",
    choices=INTENTS,
    default="perceptual",
)
BPC = switch(
    "move black to black in the relative intent too", flags=("bpc", "black-point-compensation")
)
PROOF_PAPER = switch("with `proof`: show the paper's own colour too")

Report: TypeAlias = Annotated[
    "PathLike | None", writes("write a report that works offline", "OUT.html")
]


class BakeKeywords(DeviceKeywords, total=False):
    """What `build` and `link` share."""

    model: Model
    description: Annotated[
        str | None,
        text("the name that menus show", "TEXT", assumed="from the inputs' names"),
    ]
    copyright: Annotated[
        str,
        text(
            "the profile's notice",
            "TEXT",
            default="",
            assumed="none is claimed",
            python_default="No copyright is claimed",
        ),
    ]
    report: Report
    ink: InkObject
    chart_options: ChartObject
