"""The parameters of `gamut` and `map`."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from iccgen.base.parameters import number, python_only, reads, text, writes
from iccgen.devices.keywords import ChartObject, DeviceKeywords, InkObject
from iccgen.jobs.parameters.job import Job, main_input

if TYPE_CHECKING:
    from iccgen.base.types import PathLike

_BLACK_GENERATION = ("black", "black_start", "black_amount", "black_width")
"""Settings that choose among the inks for a colour, and not which colours there are."""


class GamutKeywords(DeviceKeywords, total=False):
    method: Annotated[
        str | None,
        text(
            "how the first boundary is drawn: faces, hull, modified-hull, segment-maxima, alpha, "
            "segments, overhauser or smoothed",
            "NAME",
            assumed="faces for a device, modified-hull for an image",
        ),
    ]
    other_method: Annotated[str | None, text("how the other's boundary is drawn", "NAME")]
    mesh: Annotated[
        "PathLike | None",
        writes("write the first boundary as .ply, .gltf or .glb", "OUT", flags=("o", "mesh")),
    ]
    lightnesses: Annotated[
        Sequence[float],
        number(
            "cut the first gamut's outline at this L*",
            "L",
            default=(),
            many=True,
            flags=("lightness",),
        ),
    ]
    hues: Annotated[
        Sequence[float],
        number("cut its outline at this hue", "DEGREES", default=(), many=True, flags=("hue",)),
    ]
    report: Annotated[
        "PathLike | None", writes("write a page with the gamuts in 3D and in slices", "OUT.html")
    ]
    ink: InkObject
    chart_options: ChartObject


GAMUT = Job(
    "gamut",
    "measure_gamut",
    "Measure the gamut of a device or an image, and compare it with another",
    {
        "item": main_input("a chart, a profile, a standard space or an image", "DEVICE|IMAGE"),
        "other": reads("the same, as the reference to compare with", "OTHER"),
    },
    GamutKeywords,
    left_out=_BLACK_GENERATION,
)


class MapKeywords(DeviceKeywords, total=False):
    mapping: Annotated[
        str | None,
        text(
            "NAME[:key=value,...]: auto, min-de, hpminde, rlc50, rlc, constant-lightness, focal, "
            "cusp, gamma or saturation",
            "SPEC",
            default="auto",
            python_default=None,
        ),
    ]
    ink: InkObject
    chart_options: ChartObject


MAP = Job(
    "map",
    "open_mapping",
    "Map Lab colours from standard input into a gamut, directly and with no table",
    {
        "destination": main_input("a chart, a profile or a standard space", "DESTINATION"),
        "spec": python_only("the same as `mapping`, by place", default="auto"),
        "source": reads(
            "where the colours come from: a device or an image",
            "DEVICE",
            default="srgb",
            flags=("source",),
        ),
    },
    MapKeywords,
    left_out=_BLACK_GENERATION,
)
