"""Table tags of any type, as pipelines on stored values 0..1."""

from iccgen.icc.binary import Reader
from iccgen.icc.tags.mab import decode_mab, encode_mab
from iccgen.icc.tags.mft import decode_mft, encode_mft2
from iccgen.pipeline.pipeline import Pipeline

LUT_TYPES = ("mft1", "mft2", "mAB", "mBA")


def encode_lut(
    pipeline: Pipeline, to_pcs: bool, version: int, lab_in: bool = False, lab_out: bool = False
) -> bytes:
    """A 16-bit table. `to_pcs` is true for A2B tags, links included.

    Lab is given on the version 4 scale whatever the version: mft2 converts the sides named.
    """
    return encode_mab(pipeline, to_pcs) if version >= 4 else encode_mft2(pipeline, lab_in, lab_out)


def decode_lut(data: bytes) -> Pipeline:
    """The table as it is stored: Lab in an mft2 is on the legacy scale."""
    return decode_mft(data) if Reader(data).type(*LUT_TYPES).startswith("mft") else decode_mab(data)
