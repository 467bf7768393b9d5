"""The parameters of `build`."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from iccgen.base.choices import MHC2_GAMUTS
from iccgen.base.parameters import integer, number, reads, text, writes
from iccgen.devices.keywords import Refit
from iccgen.jobs.parameters.job import (
    ICC_VERSION,
    IN_MEMORY,
    OR_OPENED,
    BakeKeywords,
    Job,
    main_input,
    main_output,
)

if TYPE_CHECKING:
    from iccgen.base.types import PathLike
    from iccgen.devices.loading import DeviceLike

_CALIBRATING = "calibrating a display"


class _Tables(TypedDict, total=False):
    cube: Annotated[
        "PathLike | None",
        writes("RGB only: also write the perceptual intent as a LUT from the source", "OUT.cube"),
    ]
    source: Annotated[
        "DeviceLike",
        reads(
            "what pictures will be in; the perceptual and saturation tables make room for it",
            "DEVICE",
            default="srgb",
        ),
    ]
    perceptual: Annotated[
        str, text("the perceptual mapping, such as gamma or rlc50", "SPEC", default="auto")
    ]
    colorimetric: Annotated[
        str, text("the colorimetric clip, such as min-de", "SPEC", default="auto")
    ]
    saturation: Annotated[
        str,
        text(
            "the saturation mapping; with auto, a display gets no table of its own",
            "SPEC",
            default="auto",
        ),
    ]
    grid: Annotated[
        int, integer("nodes a side of the 3D tables and the cube, 5 to 129", "N", default=33)
    ]
    forward_grid: Annotated[
        int | None,
        integer(
            "nodes a side of the forward tables alone, up to 38 for CMYK",
            "N",
            assumed="`grid`, or 17 for CMYK",
        ),
    ]
    refit: Refit
    update: Annotated[
        "DeviceLike | None",
        reads("an earlier chart or profile of the device, to carry to a small new chart", "DEVICE"),
    ]
    icc_version: Annotated[int, ICC_VERSION]


class _Calibration(TypedDict, total=False):
    white: Annotated[
        str | None,
        text(
            "the white to aim at: native, d65, d50, a temperature such as 6000K, or x,y",
            "WHITE",
            assumed="native, or d65 if `mhc2` names a space",
            group=_CALIBRATING,
        ),
    ]
    curve: Annotated[
        str | None,
        text(
            "the tone curve to aim at: gamma:N, srgb or bt1886",
            "CURVE",
            assumed="gamma:2.2, or srgb if `mhc2` names a space",
            group=_CALIBRATING,
        ),
    ]
    luminance: Annotated[
        float | None,
        number("the luminance of white, in cd/m²", "CD", assumed="the most", group=_CALIBRATING),
    ]
    cal: Annotated[
        "PathLike | None",
        writes("also write the curves for ArgyllCMS's dispwin", "OUT.cal", group=_CALIBRATING),
    ]
    mhc2: Annotated[
        str | None,
        text(
            "write the tag that Windows loads by itself, with the gamut to hold the display to",
            choices=MHC2_GAMUTS,
            group=_CALIBRATING,
        ),
    ]


class BuildKeywords(_Tables, _Calibration, BakeKeywords, total=False):
    """All, in the order that they are listed in."""


BUILD = Job(
    "build",
    "build",
    "Make a verified ICC profile from a chart, a profile or a standard space",
    {
        "device": main_input(
            "a chart, an ICC profile, or a name such as display-p3", "DEVICE", python_help=OR_OPENED
        ),
        "output": main_output("the profile to write", "OUT.icc", python_help=IN_MEMORY),
    },
    BuildKeywords,
)
