"""Reading within limits, and writing that never leaves half a file."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_FILE_BYTES
from iccgen.base.options import check_choice
from iccgen.base.types import FileLike, PathLike

IN_MEMORY = "bytes in memory"


def read_bytes(path: PathLike, limit: int = MAX_FILE_BYTES) -> bytes:
    """The whole of a file that is neither empty nor larger than `limit`."""
    try:
        with Path(path).open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            # A pipe has no size, so the read is bounded too.
            data = b"" if size > limit else stream.read(size or limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file=path) from error
    if max(size, len(data)) > limit:
        raise InputError(f"the file is over the size limit of {limit >> 20} MB", file=path)
    if not data:
        raise InputError("the file is empty", file=path, place="line 1")
    return data


def name_of(file: FileLike) -> str:
    """What messages call it."""
    return IN_MEMORY if isinstance(file, bytes) else os.fspath(file)


def read_named(file: FileLike) -> tuple[bytes, str]:
    """A file's content, and its name."""
    if file == b"":
        raise InputError("there are none", file=IN_MEMORY)
    return file if isinstance(file, bytes) else read_bytes(file), name_of(file)


def as_paths(paths: PathLike | Iterable[PathLike]) -> list[PathLike]:
    """One path or several as a list. A lone string would pass for a sequence of letters."""
    return [paths] if isinstance(paths, str | os.PathLike) else list(paths)


def as_files(files: FileLike | Iterable[FileLike], parameter: str) -> list[FileLike]:
    """Likewise for paths or contents, of which there must be one at least."""
    found = [files] if isinstance(files, str | os.PathLike | bytes) else list(files)
    if not found:
        raise InputError("names no file", parameter=parameter)
    return found


def format_for(output: PathLike | None, asked: str | None, formats: tuple[str, ...]) -> str:
    """The format that is asked for, else that of the output's suffix. With neither, the first."""
    suffix = Path(output).suffix.lower()[1:].replace("icm", "icc") if output else None
    if asked:
        check_choice("format", asked, formats)
    kind = asked or (formats[0] if suffix is None else suffix)
    if kind not in formats:
        *others, last = (f".{name}" for name in formats)
        cure = f"End it in {', '.join(others)} or {last}." if others else f"End it in {last}."
        raise InputError("the name does not tell which format to write", file=output, cure=cure)
    if suffix in formats and suffix != kind:
        raise InputError(f"is not named as a .{kind}", file=output, parameter="format")
    return kind


def check_writable(folder: Path, output: PathLike) -> None:
    """By trying, since permissions do not tell of a read-only disk or share."""
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        cure = "Choose another folder."
        raise InputError(f"cannot be written: {error.strerror}", file=output, cure=cure) from error


def check_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[object] = ()) -> None:
    """Refuse, before any work, outputs that cannot be written or would replace an input.

    Inputs that are not paths (a device already in memory, None) are passed over.
    """
    sources = [Path(item) for item in inputs if isinstance(item, str | os.PathLike)]
    seen: set[Path] = set()
    for path in (Path(output) for output in outputs if output is not None):
        if path.is_dir():
            raise InputError("is a folder", file=path, cure="Name a file to write.")
        if not path.parent.is_dir():
            raise InputError(f"the folder {path.parent} does not exist", file=path)
        if path.exists() and any(s.exists() and path.samefile(s) for s in sources):
            raise InputError(
                "is also an input, and inputs are never overwritten",
                file=path,
                cure="Choose another output name.",
            )
        if path.resolve() in seen:
            raise InputError("is named for two outputs", file=path, cure="Give each its own name.")
        seen.add(path.resolve())
        if path.is_file() or not path.exists():  # a device or pipe needs no folder
            check_writable(path.resolve().parent, path)


@contextmanager
def atomic_output(path: PathLike) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` only if the block ends without an error."""
    target = Path(path).resolve()
    temporary = target.with_name(f".iccgen-{secrets.token_hex(6)}.tmp")
    try:
        if target.exists() and not target.is_file():
            # A device or pipe must be written to, not renamed over.
            with target.open("wb") as stream:
                yield stream
            return
        with temporary.open("x+b") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror or error}", file=path) from error
    finally:
        if temporary.exists():
            temporary.unlink()


def write_files(contents: Mapping[PathLike, bytes]) -> None:
    """Write several files, replacing none until all are on the disk."""
    with ExitStack() as stack:
        for path, data in contents.items():
            stream = stack.enter_context(atomic_output(path))
            stream.write(data)
            stream.flush()
