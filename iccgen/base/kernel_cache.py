"""Keeping compiled kernels on disk, and loading them quickly.

Numba checks a cached kernel against its own file only. But a kernel also holds the functions that
it inlines and the constants that it reads, which may come from any module that its file imports.
So its name in the cache carries a digest of all those modules' source.
"""

import contextlib
import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

_ROOT = Path(__file__).parents[2]
# Parsing the files properly would take a tenth of a second. Relative imports are banned.
_IMPORT = re.compile(r"(?:from|import) (iccgen[\w.]*)(?: import (\([^)]*\)|.*))?")


def cached_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """`function` under `numba.njit`, with a cache if one can be kept safely."""
    source = Path(function.__code__.co_filename)
    try:
        digest = _digest(source)
        function.__qualname__ += f"_{digest}"  # numba names the cache's files after it
        dispatcher = numba.njit(cache=True, **options)(function)
    except (OSError, RuntimeError):  # there is no source to read, or no folder to write to
        return numba.njit(**options)(function)
    _remove_outdated(dispatcher.stats.cache_path, source.stem, digest)
    _load_without_compiler(dispatcher)
    return dispatcher


def sources_of(source: Path) -> set[Path]:
    """The file, and each of ours that it imports, directly or not."""
    found, waiting = {source}, [source]
    while waiting:
        _, imported = _scan(waiting.pop())
        waiting += imported - found
        found |= imported
    return found


@cache
def _digest(source: Path) -> str:
    digests = (_scan(path)[0] for path in sorted(sources_of(source)))
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


@cache
def _scan(source: Path) -> tuple[bytes, set[Path]]:
    """A digest of one file, and the files of ours that it imports."""
    text = source.read_text("utf-8")
    imported = {path for match in _IMPORT.findall(text) for path in _files_of(*match)}
    return hashlib.sha256(text.encode()).digest(), imported


@cache
def _files_of(module: str, names: str = "") -> list[Path]:
    """The files that `from module import names` may read."""
    path = _ROOT.joinpath(*module.split("."))
    if (file := path.with_suffix(".py")).is_file():
        return [file]
    if not (file := path / "__init__.py").is_file():
        return []
    submodules = (f"{module}.{name}" for name in re.findall(r"\w+", names))
    return [file, *(found for submodule in submodules for found in _files_of(submodule))]


@cache
def _remove_outdated(folder: str, module: str, digest: str) -> None:
    """Delete what was compiled from this module's other versions, so that no cache grows."""
    with contextlib.suppress(OSError):  # another process may be doing the same
        for name in os.listdir(folder):  # noqa: PTH208
            is_of_module = name.startswith(f"{module}.") and name.endswith((".nbi", ".nbc"))
            if is_of_module and digest not in name:
                Path(folder, name).unlink()


def _load_without_compiler(dispatcher: Any) -> None:
    """Before numba reads its cache it imports all that it could compile, scipy.linalg among it.

    That takes as long as converting a large image, and our kernels need only its memory runtime.
    The short cut uses private parts of numba. Where they do not fit, numba loads in its own way.
    """
    try:
        from numba.core.runtime import rtsys

        stored = dispatcher._cache
        load_with_compiler = stored.load_overload
    except (ImportError, AttributeError):
        return

    def load(signature: Any, context: Any) -> Any:
        try:
            rtsys.initialize(context)
            return stored._load_overload(signature, context)
        except Exception:
            return load_with_compiler(signature, context)

    stored.load_overload = load
