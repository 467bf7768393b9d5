"""What a user may say about a chart that its file does not."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, TypeAlias, TypedDict

from iccgen.base.errors import InputError
from iccgen.base.keywords import given
from iccgen.base.options import check_choice
from iccgen.base.parameters import Parameter, number, reads, text

KINDS = ("display", "printer", "scanner", "camera")
CONDITIONS = ("M0", "M1", "M2", "M3")
"""The measurement conditions of ISO 13655."""
OBSERVERS = ("2", "10", "2015-2", "2015-10")
PAIRINGS = ("id", "row", "position")
_CHOICES = {"kind": KINDS, "condition": CONDITIONS, "observer": OBSERVERS, "pair_by": PAIRINGS}

DEFAULT_PATCHES = {"display": 500, "rgb-printer": 840, "cmyk-printer": 1600}
"""The devices that we make patch sets for."""
TARGETS = ("colorchecker24", "colorchecker-sg", "it8")
"""The ready-made ones that we read from a picture."""
PATCH_FORMATS = ("ti1", "cgats", "csv")


@dataclass(frozen=True)
class ChartOptions:
    """Each field left at its default is worked out from the file."""

    kind: Literal["display", "printer", "scanner", "camera"] | None = None
    device_scale: float | None = None
    """The device value that means full signal or solid ink, such as 100 or 255."""
    device_zero: float = 0
    """The device value that means none, such as 16 for video levels. It needs `device_scale`."""
    reading_scale: float | None = None
    """A print's Y or reflectance for the perfect white: 1 or 100."""
    condition: str | None = None
    """One of CONDITIONS, for a file that holds several."""
    illuminant: str | None = None
    """The light that a print's spectra are seen under, by its CIE name. D50 by default."""
    observer: str | None = None
    """One of OBSERVERS. The CIE 1931 2° observer by default."""
    columns: tuple[str, ...] = ()
    """A name for each column, in place of the file's own."""
    table: str | None = None
    """The number or name of the one table or sheet to read."""
    device_values: str | os.PathLike[str] | None = None
    """The file with the device values of a chart that has only readings."""
    pair_by: str | None = None
    """One of PAIRINGS: how the patches of two files are matched."""
    average: tuple[str | os.PathLike[str], ...] = ()
    """Further readings of the same chart."""
    any_device: bool = False
    """Also read what can be shown but not profiled: more than four inks, or readings with no
    device values."""
    video_range: bool = False
    """Whether black and white are at video levels, at whatever depth the values are."""

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                check_choice(name, value, choices)
        for name in ("device_scale", "reading_scale"):
            scale = getattr(self, name)
            if scale is not None and not (math.isfinite(scale) and scale >= 1e-6):
                raise InputError(f"must be a positive number, not {scale}", parameter=name)
        if self.device_zero and not 0 < self.device_zero < (self.device_scale or 0):
            raise InputError("must rise, as from 16 to 235", parameter="device_scale")


_GROUP = "reading a chart"
_File: TypeAlias = str | os.PathLike[str]


class ChartKeywords(TypedDict, total=False):
    """What is left out is worked out from the file."""

    kind: Annotated[
        Literal["display", "printer", "scanner", "camera"] | None,
        text(
            "what was measured",
            choices=KINDS,
            assumed="from the file",
            flags=("class",),
            group=_GROUP,
        ),
    ]
    device_values: Annotated[
        _File | None,
        reads(
            "the device values of a chart that has only readings: .ti1, .ti2, CGATS, CxF or CSV",
            "FILE",
            group=_GROUP,
        ),
    ]
    pair_by: Annotated[
        str | None,
        text(
            "how the patches of two files are matched",
            choices=PAIRINGS,
            assumed="id if both have ids, else row",
            group=_GROUP,
        ),
    ]
    average: Annotated[
        _File | Sequence[_File] | None,
        reads(
            "another reading of the same chart, to average with it", "FILE", many=True, group=_GROUP
        ),
    ]
    device_scale: Annotated[
        float | tuple[float, float] | None,
        Parameter(
            "range",
            "the device value of full signal or solid ink, such as 100 or 255; 16-235 for video",
            "N",
            assumed="from the file",
            python_help="A range is a pair, as (16, 235).",
            group=_GROUP,
        ),
    ]
    reading_scale: Annotated[
        float | None,
        number(
            "a print's Y or reflectance for the perfect white: 1 or 100",
            "N",
            assumed="from the file",
            group=_GROUP,
        ),
    ]
    condition: Annotated[
        str | None,
        text(
            "the measurement condition to use",
            choices=CONDITIONS,
            upper_case=True,
            assumed="M1, else M0, else M2",
            group=_GROUP,
        ),
    ]
    illuminant: Annotated[
        str | None,
        text(
            "the light for a print's spectra, such as D65, A, FL11 or LED-B3",
            "NAME",
            assumed="D50",
            group=_GROUP,
        ),
    ]
    observer: Annotated[
        str | int | None,
        text(
            "the observer for spectra: CIE 1931 2°, 1964 10°, or 2015",
            choices=OBSERVERS,
            assumed="2",
            group=_GROUP,
        ),
    ]
    columns: Annotated[
        str | Sequence[str] | None,
        text(
            "what each column holds, such as id,_,R,G,B,X,Y,Z, where _ skips one; or only those "
            "with unknown headers, such as R=Rot,G=Gruen",
            "NAMES",
            group=_GROUP,
        ),
    ]
    table: Annotated[
        str | int | None, text("the one table or sheet to read", "N|NAME", group=_GROUP)
    ]


def with_chart_keywords(options: ChartOptions | None, keywords: ChartKeywords) -> ChartOptions:
    values = given(keywords, ChartKeywords)
    if isinstance(scale := values.get("device_scale"), tuple | list):
        values["device_zero"], values["device_scale"] = scale
    if isinstance(columns := values.get("columns"), str):
        one_name = r"[^,;]+" if "=" in columns else r"[^,;\s]+"  # a header may hold spaces
        values["columns"] = re.findall(one_name, columns)
    if isinstance(path := values.get("average"), str | os.PathLike):
        values["average"] = [path]
    values |= {name: tuple(values[name]) for name in ("columns", "average") if name in values}
    values |= {name: str(values[name]) for name in ("observer", "table") if name in values}
    return replace(options or ChartOptions(), **values)


def files_named(options: ChartOptions | None) -> list[str | os.PathLike[str] | None]:
    """The further files that reading a chart with these options opens."""
    return [options.device_values, *options.average] if options else []
