"""The error that bad input ends in."""

import os


class InputError(ValueError):
    """Bad input or usage, told as `file: place: cause. Cure.`"""

    def __init__(
        self,
        cause: str,
        *,
        file: str | os.PathLike[str] | None = None,
        place: str | None = None,
        cure: str | None = None,
    ) -> None:
        self.cause, self.place, self.cure = cause, place, cure
        self.file = None if file is None else os.fspath(file)
        message = ": ".join(part for part in (self.file, place, cause) if part)
        super().__init__(f"{message}. {cure}" if cure else message)
