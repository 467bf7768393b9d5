"""The parameters of `lookup`."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from iccgen.base.choices import INTENTS
from iccgen.base.parameters import python_only, switch, text
from iccgen.jobs.parameters.job import OR_BYTES, Job, main_input

if TYPE_CHECKING:
    from iccgen.base.types import Intent


class LookupKeywords(TypedDict, total=False):
    inverse: Annotated[
        bool,
        switch(
            "run Lab to device values, or a LUT backwards; what a LUT never gives gets a close "
            "input. The command also takes a table of named colours, and gives one back"
        ),
    ]
    intent: Annotated[
        "Intent",
        text(
            "which of a profile's tables to use; black is not compensated",
            choices=INTENTS,
            default="relative",
        ),
    ]
    exact: Annotated[
        bool, switch("leave out the 16-bit rounding with which LittleCMS reads tables")
    ]


LOOKUP = Job(
    "lookup",
    "lookup",
    "Send rows of numbers on standard input through a profile or LUT",
    {
        "path": main_input(
            "a profile, link or LUT; device values run 0..1, and colours are L* a* b*",
            "PROFILE|LUT",
            python_help=OR_BYTES,
        ),
        "values": python_only(
            "any array with the channels last. Values on another scale are refused", required=True
        ),
    },
    LookupKeywords,
)
