"""An image through a pipeline, a few strips at a time."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from iccgen.base.jit import in_threads, thread_count
from iccgen.base.types import Array
from iccgen.images.colors import widened
from iccgen.images.image import Image
from iccgen.pipeline.packed import PackedEvaluator
from iccgen.pipeline.pipeline import Pipeline


def converted_strips(image: Image, pipeline: Pipeline, bits: int) -> Iterator[Array]:
    """Integers of 8 or 16 bits, rounded to the nearest, with the alpha as it was."""
    evaluate, top = PackedEvaluator(pipeline), 2**bits - 1

    def convert(strip: tuple[Array, Array | None]) -> Array:
        values, alpha = strip
        result = evaluate(widened(values, pipeline.inputs), threads=1)
        if alpha is not None:
            result = np.concatenate([result, alpha], axis=-1)
        np.clip(result, 0, 1, out=result)
        result *= top
        return np.asarray(np.rint(result, out=result).astype(f"u{bits // 8}"))

    strips = image.strips()
    while batch := list(islice(strips, thread_count())):
        yield from in_threads(convert, batch)
