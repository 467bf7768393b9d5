"""How much ink a press may carry, and how much of it is black."""

from dataclasses import dataclass

from iccgen.base.errors import InputError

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
                    f"{getattr(self, name):g} is not within 0..{highest}", place=f"--black-{name}"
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
                place="--ink-limit",
                cure="Give the total of the four inks in percent, such as 300.",
            )
        if not 0 <= self.black_limit <= 100:
            raise InputError(f"{self.black_limit:g} is not within 0..100", place="--black-limit")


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

    def inking(self, file_limit: float) -> Inking:
        preset = BLACK_PRESETS.get(self.black or "medium")
        if preset is None:
            raise InputError(
                f"{self.black!r} is not one of {', '.join(BLACK_PRESETS)}", place="--black"
            )
        return Inking(
            _given(self.total_limit, file_limit),
            _given(self.black_limit, 100.0),
            BlackGeneration(
                _given(self.black_start, preset.start),
                _given(self.black_amount, preset.amount),
                _given(self.black_width, preset.width),
            ),
        )


def _given(value: float | None, default: float) -> float:
    return float(default if value is None else value)
