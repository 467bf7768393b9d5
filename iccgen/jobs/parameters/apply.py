"""The parameters of `apply`, and of `convert`, which does the same to arrays."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias, TypedDict, get_args

from iccgen.base.options import UNNAMED_MAPPING
from iccgen.base.parameters import integer, reads, switch, text
from iccgen.devices.keywords import ChartObject, DeviceKeywords, InkObject
from iccgen.jobs.parameters.job import BPC, INTENT, PROOF_PAPER, Job, main_input, main_output

if TYPE_CHECKING:
    from iccgen.base.types import FileLike
    from iccgen.devices.loading import DeviceLike

SourceGamut: TypeAlias = Literal["space", "image", "all"]
"""Of the image's colour space, of each image's own colours, or of all the images' together."""


class _Route(TypedDict, total=False):
    lut: Annotated[
        "FileLike | Sequence[FileLike] | None",
        reads(
            "a LUT or device link for the image's numbers, applied in the order given",
            "FILE",
            many=True,
        ),
    ]
    to: Annotated[
        "DeviceLike | None",
        reads("convert to a chart, an ICC profile, or a name such as srgb", "DEVICE"),
    ]
    source: Annotated[
        "DeviceLike | None",
        reads("with `to`: what the image is in", "DEVICE", assumed="its own profile, else srgb"),
    ]
    mapping: Annotated[
        str,
        text(
            "with `to`: the mapping for new tables, such as auto, min-de or gamma. Naming auto is "
            "not the same as naming none: it makes tables for the image's own colour space, "
            "where a profile's own were made beforehand, perhaps by another program",
            "SPEC",
            default=UNNAMED_MAPPING,
            assumed="a profile's own tables, else auto",
        ),
    ]
    intent: Annotated[str, INTENT]
    bpc: Annotated[bool, BPC]
    grid: Annotated[
        int | None,
        integer("with `to`: nodes a side of new tables", "N", assumed="65, or 17 from CMYK"),
    ]


class ConvertKeywords(_Route, DeviceKeywords, total=False):
    """What files and arrays share."""


class ApplyKeywords(ConvertKeywords, total=False):
    source_gamut: Annotated[
        SourceGamut | None,
        text(
            "with `to`: map from the gamut of the image's colour space, of each image, or of all "
            "the images",
            choices=get_args(SourceGamut),
            assumed="image for the papers' compressions such as gamma, else space",
        ),
    ]
    embed: Annotated[
        "DeviceLike | None",
        reads("with `lut`: the device whose profile the result carries", "DEVICE"),
    ]
    proof: Annotated[
        "DeviceLike | None",
        reads(
            "show how this printer would print, on srgb or the display that `to` names; the "
            "mapping, intent, ink and chart settings apply to the printer",
            "DEVICE",
        ),
    ]
    proof_paper: Annotated[bool, PROOF_PAPER]
    gamut_warning: Annotated[
        str | None,
        text(
            "with `proof`: paint what it cannot print in this colour, a name or such as 808080",
            "COLOUR",
            bare_value="magenta",
        ),
    ]
    bits: Annotated[
        int | None, integer("the depth of the result", choices=(8, 16), assumed="as the image has")
    ]
    compression: Annotated[
        str, text("a TIFF's compression", choices=("deflate", "none"), default="deflate")
    ]
    no_metadata: Annotated[bool, switch("leave out author, copyright, Exif, XMP and IPTC")]
    ink: InkObject
    chart_options: ChartObject


APPLY = Job(
    "apply",
    "apply",
    "Convert PNG, JPEG or TIFF images through a LUT or to a device",
    {
        "images": main_input(
            "one or several: grey, RGB or CMYK, of 8 or 16 bits", "IMAGE", many=True
        ),
        "output": main_output("a .png, .jpg or .tif to write; a folder for several images", "OUT"),
    },
    ApplyKeywords,
)
