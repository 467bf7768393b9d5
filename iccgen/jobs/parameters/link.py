"""The parameters of `link`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, TypedDict

from iccgen.base.choices import LINK_WHITES, SIGNAL_RANGES, VIDEO_BITS
from iccgen.base.parameters import (
    Parameter,
    integer,
    python_only,
    reads,
    switch,
    text,
)
from iccgen.jobs.parameters.job import (
    BPC,
    ICC_VERSION,
    IN_MEMORY,
    INTENT,
    OR_OPENED,
    PROOF_PAPER,
    BakeKeywords,
    Job,
    main_input,
    main_output,
)

if TYPE_CHECKING:
    from iccgen.base.types import PathLike
    from iccgen.devices.loading import DeviceLike


def _setting(parameter: Parameter) -> Parameter:
    """A field of LinkSettings. Its keyword is None unless given, so that `settings` can set it."""
    return replace(parameter, python_default=None)


def _video(parameter: Parameter) -> Parameter:
    return replace(_setting(parameter), group="video")


class _Conversion(TypedDict, total=False):
    mapping: Annotated[
        str | None,
        _setting(
            text("the gamut mapping, such as min-de or gamma:focal=ild", "SPEC", default="auto")
        ),
    ]
    intent: Annotated[str | None, _setting(INTENT)]
    bpc: Annotated[bool | None, _setting(BPC)]
    grid: Annotated[int | None, integer("nodes a side", "N", assumed="33, or 17 from CMYK")]
    images: Annotated[
        "PathLike | Sequence[PathLike]",
        reads(
            "map this image's gamut, not the source's",
            "IMAGE",
            default=(),
            many=True,
            flags=("image",),
        ),
    ]
    proof: Annotated[
        "DeviceLike | None",
        reads("show how this printer would print; the ink settings apply to it", "DEVICE"),
    ]
    proof_paper: Annotated[bool | None, _setting(PROOF_PAPER)]
    keep_black: Annotated[
        bool | None, _setting(switch("CMYK to CMYK: black-only stays black-only"))
    ]
    keep_primaries: Annotated[
        bool | None, _setting(switch("CMYK to CMYK: pure cyan, magenta and yellow stay pure"))
    ]
    icc_version: Annotated[int | None, _setting(ICC_VERSION)]
    format: Annotated[
        str | None,
        python_only(
            "what to write: cube, icc, clf or 3dl", assumed="the output's suffix, or else icc"
        ),
    ]


class _Video(TypedDict, total=False):
    curve: Annotated[
        str | None,
        _video(
            text(
                "a standard source's curve: srgb, gamma:2.4, or bt1886 with the display's black",
                "NAME",
            )
        ),
    ]
    range_in: Annotated[
        str | None, _video(text("the input's signal range", choices=SIGNAL_RANGES, default="full"))
    ]
    range_out: Annotated[
        str | None, _video(text("the output's signal range", choices=SIGNAL_RANGES, default="full"))
    ]
    video_bits: Annotated[
        int | None,
        _video(
            integer(
                "the depth that defines video range: 16-235 of 255, or 64-940 of 1023",
                choices=VIDEO_BITS,
                default=8,
            )
        ),
    ]
    white: Annotated[
        str | None,
        _video(
            text(
                "keep the display's white, or correct it to the source's",
                choices=LINK_WHITES,
                default="display",
            )
        ),
    ]
    calibration: Annotated[bool | None, _video(switch("include the display's calibration curves"))]
    shaper: Annotated[
        bool | None, _video(switch("put a 1D shaper before the table, as Resolve can"))
    ]


class LinkKeywords(_Conversion, _Video, BakeKeywords, total=False):
    """All, in the order that they are listed in."""


LINK = Job(
    "link",
    "link",
    "Make a LUT or device link from one device straight to another",
    {
        "source": main_input(
            "a chart, an ICC profile, or a name such as rec709", "SOURCE", python_help=OR_OPENED
        ),
        "destination": main_input(
            "the same; the chart settings and `model` apply to it", "DESTINATION"
        ),
        "output": main_output(
            "a .cube, .clf or .3dl (RGB to RGB), or an .icc link, to write",
            "OUT",
            python_help=IN_MEMORY,
        ),
        "settings": python_only("the keywords for how a link converts, as one object"),
    },
    LinkKeywords,
)
