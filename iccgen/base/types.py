"""Names for the types that cross layers."""

import os
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
"""Channels last. Device values run 0..1; Lab is media-relative D50 unless named otherwise."""

Transform: TypeAlias = Callable[[Array], Array]
PathLike: TypeAlias = str | os.PathLike[str]
FileLike: TypeAlias = PathLike | bytes
"""A file's path, or its content."""
Intent: TypeAlias = Literal["perceptual", "relative", "saturation", "absolute"]
DeviceKind: TypeAlias = Literal["display", "printer", "scanner", "camera"]
