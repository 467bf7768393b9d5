"""The parameters of `lut`."""

from typing import TYPE_CHECKING, Annotated, TypedDict

from iccgen.base.parameters import integer, python_only, switch, text
from iccgen.devices.keywords import OnProgress
from iccgen.jobs.parameters.job import (
    ICC_VERSION,
    IN_MEMORY,
    OR_BYTES,
    Job,
    main_input,
    main_output,
)

if TYPE_CHECKING:
    pass


class LutKeywords(TypedDict, total=False):
    grid: Annotated[
        int | None,
        integer(
            "sample it into one 3D table with so many nodes a side",
            "N",
            assumed="as it is, or else usually 65",
        ),
    ]
    invert: Annotated[bool, switch("write the inverse")]
    no_shaper: Annotated[
        bool, switch("write a 3D table alone, even where a 1D one before it would be more exact")
    ]
    description: Annotated[str | None, text("its title", "TEXT", assumed="from the inputs' titles")]
    icc_version: Annotated[int, ICC_VERSION]
    format: Annotated[
        str | None,
        python_only(
            "what to write: cube, 3dl, clf, spi3d, png or icc",
            assumed="the output's suffix, or else cube",
        ),
    ]
    progress: OnProgress


LUT = Job(
    "lut",
    "make_lut",
    "Convert, resize, chain or invert LUTs",
    {
        "luts": main_input(
            "a .cube, .3dl, CLF, .csp, .spi1d, .spi3d, Hald PNG or RGB device link; several are "
            "applied in order",
            "LUT",
            many=True,
            python_help=OR_BYTES,
        ),
        "output": main_output(
            "a .cube, .3dl, .clf, .spi3d, Hald .png or .icc to write", "OUT", python_help=IN_MEMORY
        ),
    },
    LutKeywords,
)
