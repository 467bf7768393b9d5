"""Compiling kernels and running them on every core.

Kernels are serial and release the GIL; threads run them over slices of rows. That compiles
several times faster than numba's own parallel loops, and no result depends on the thread count.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import ArrayLike

from iccgen.base.errors import InputError
from iccgen.base.kernel_cache import cached_kernel
from iccgen.base.types import Array

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Reordered sums let loops vectorise. NaN and infinity keep their meaning.
_FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}
_COMMON = {"error_model": "numpy", "fastmath": _FAST_MATH, "no_cfunc_wrapper": True}
_KERNEL: dict[str, Any] = _COMMON | {"nogil": True}
_INNER: dict[str, Any] = _COMMON | {"forceinline": True, "no_cpython_wrapper": True, "_nrt": False}


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and cache it on disk."""
    return cast(_Function, cached_kernel(function, _KERNEL))


def inner(function: _Function) -> _Function:
    """Compile a function that only kernels call. It allocates nothing and is inlined by LLVM."""
    return cast(_Function, numba.njit(**_INNER)(function))


def shared(function: _Function) -> _Function:
    """Leave a function of numbers as it is for numpy's arrays, and let kernels call it too."""
    return cast(_Function, register_jitable(**_INNER)(function))


def thread_count() -> int:
    """The usable cores, or NUMBA_NUM_THREADS."""
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


def in_threads(
    work: Callable[[_Item], _Result], items: Iterable[_Item], threads: int | None = None
) -> list[_Result]:
    """`work` on each item, with the results in order."""
    queue = list(items)
    workers = min(threads or thread_count(), len(queue))
    if workers <= 1:
        return [work(item) for item in queue]
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(work, queue))
    finally:
        pool.shutdown(cancel_futures=True)


def in_order(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Like `map`, with threads working a few items ahead of the reader."""
    with ThreadPoolExecutor(thread_count()) as pool:
        ahead: deque[Future[_Result]] = deque()
        for item in items:
            ahead.append(pool.submit(work, item))
            if len(ahead) > thread_count():
                yield ahead.popleft().result()
        while ahead:
            yield ahead.popleft().result()


def in_slices(
    work: Callable[[slice], _Result], count: int, size: int = 4096, threads: int | None = None
) -> list[_Result]:
    """`work` on consecutive slices of `count` rows. The slices depend on `size` alone."""
    starts = range(0, count, size)
    return in_threads(work, (slice(i, min(i + size, count)) for i in starts), threads)


def as_rows(values: ArrayLike, channels: int) -> Array:
    """Values as writable contiguous float64 rows: one array type, so one compilation."""
    array = np.asarray(values)
    if array.ndim == 0 or array.shape[-1] != channels:
        raise InputError(f"expected {channels} values per colour, got shape {array.shape}")
    return np.require(array.reshape(-1, channels), np.float64, ["C", "W"])
