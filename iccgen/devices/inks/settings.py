"""How much ink a press may carry, and how much of it is black."""

from dataclasses import dataclass, replace
from typing import Annotated, Any, TypedDict

from iccgen.base.errors import InputError
from iccgen.base.keywords import given
from iccgen.base.options import check_choice
from iccgen.base.parameters import percent, text

DEFAULT_INK_LIMIT = 300.0


@dataclass(frozen=True)
class BlackGeneration:
    """The black ink that a colour gets where it has a choice. All three are percentages."""

    start: float
    """How far down the grey scale, from paper to black, black ink begins."""
    amount: float
    """How fast it then rises: 0 is a late skeleton black, 100 replaces all that it can."""
    width: float
    """How far from the greys into saturated colours it reaches."""

    def __post_init__(self) -> None:
        for name, highest in (("start", 90), ("amount", 100), ("width", 100)):
            if not 0 <= getattr(self, name) <= highest:
                raise InputError(
                    f"{getattr(self, name):g} is not within 0..{highest}", parameter=f"black_{name}"
                )


BLACK_PRESETS = {
    "light": BlackGeneration(start=35, amount=20, width=40),
    "medium": BlackGeneration(start=15, amount=45, width=60),
    "heavy": BlackGeneration(start=5, amount=70, width=80),
    "maximum": BlackGeneration(start=0, amount=100, width=100),
}


@dataclass(frozen=True)
class Inking:
    """The limits and black generation of a CMYK device. Limits are in percent."""

    total_limit: float = DEFAULT_INK_LIMIT
    black_limit: float = 100.0
    black: BlackGeneration = BLACK_PRESETS["medium"]

    def __post_init__(self) -> None:
        if not 100 <= self.total_limit <= 400:
            raise InputError(
                f"{self.total_limit:g} is not within 100..400",
                parameter="ink_limit",
                cure="Give the total of the four inks in percent, such as 300.",
            )
        if not 0 <= self.black_limit <= 100:
            raise InputError(f"{self.black_limit:g} is not within 0..100", parameter="black_limit")

    @classmethod
    def from_json(cls, content: dict[str, Any]) -> "Inking":
        return replace(cls(**content), black=BlackGeneration(**content["black"]))


@dataclass(frozen=True)
class InkOptions:
    """What a user asks of a CMYK device, in percent. What is None comes from the file or preset."""

    total_limit: float | None = None
    black_limit: float | None = None
    black: str | None = None
    """A key of BLACK_PRESETS."""
    black_start: float | None = None
    black_amount: float | None = None
    black_width: float | None = None

    def inking(self, file_limit: float, defaults: Inking | None = None) -> Inking:
        """`defaults` gives the black settings that are not asked for."""
        defaults = defaults or Inking()
        check_choice("black", self.black or "medium", BLACK_PRESETS)
        preset = BLACK_PRESETS[self.black] if self.black else defaults.black
        return Inking(
            _given(self.total_limit, file_limit),
            _given(self.black_limit, defaults.black_limit),
            BlackGeneration(
                _given(self.black_start, preset.start),
                _given(self.black_amount, preset.amount),
                _given(self.black_width, preset.width),
            ),
        )


def _given(value: float | None, default: float) -> float:
    return float(default if value is None else value)


_GROUP = "CMYK inks"


class InkKeywords(TypedDict, total=False):
    ink_limit: Annotated[
        float | None,
        percent(
            "most total ink, in percent",
            assumed=f"the chart's or profile's, else {DEFAULT_INK_LIMIT:g}",
            group=_GROUP,
        ),
    ]
    black: Annotated[
        str | None,
        text("black generation", choices=tuple(BLACK_PRESETS), assumed="medium", group=_GROUP),
    ]
    black_limit: Annotated[float | None, percent("most black ink", assumed="100", group=_GROUP)]
    black_start: Annotated[
        float | None, percent("how far down the grey scale black begins, 0 to 90", group=_GROUP)
    ]
    black_amount: Annotated[
        float | None,
        percent("how fast black rises: 0 is late, 100 replaces all that it can", group=_GROUP),
    ]
    black_width: Annotated[
        float | None,
        percent("how far black reaches into saturated colours, 0 to 100", group=_GROUP),
    ]


def with_ink_keywords(ink: InkOptions | None, keywords: InkKeywords) -> InkOptions:
    values = given(keywords, InkKeywords)
    if "ink_limit" in values:
        values["total_limit"] = values.pop("ink_limit")
    return replace(ink or InkOptions(), **values)
