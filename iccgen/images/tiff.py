"""TIFF, through tifffile."""

import math
import os
from collections.abc import Iterable
from itertools import islice
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, RESUNIT

from iccgen.base.errors import InputError
from iccgen.base.jit import in_order, thread_count
from iccgen.base.limits import MAX_IMAGE_PIXELS
from iccgen.base.types import Array
from iccgen.color.device_types import COLOUR_SPACES
from iccgen.images.exif import LONG, UNDEFINED, Entry, directory_bytes, entry_at, read_directory
from iccgen.images.image import DecodedImage, ImageInfo, check_dimensions
from iccgen.images.metadata import READ_TAGS, Metadata

_PHOTOMETRICS = {
    "GRAY": PHOTOMETRIC.MINISBLACK,
    "RGB": PHOTOMETRIC.RGB,
    "CMYK": PHOTOMETRIC.SEPARATED,
}
_SPACES: dict[int, str] = {photometric: space for space, photometric in _PHOTOMETRICS.items()} | {
    PHOTOMETRIC.MINISWHITE: "GRAY",
    PHOTOMETRIC.PALETTE: "GRAY",  # one sample a pixel, until it is looked up
}
_ALPHAS = (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA)
_XMP, _IPTC = 700, 33723
_MOST_PAGES = 16
_READ_BUFFER_BYTES = 2**23
_LARGEST_CLASSIC_TIFF = 2**32 - 2**28


def _space(page: Any, name: str) -> str:
    """The colour space of the samples, if they are of a kind that we read."""
    cure = "Save it as grey, RGB or CMYK, in 8 or 16 bits."
    if page.photometric in (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW):
        raise InputError("is a raw photograph", file=name, cure="Export it as a TIFF, PNG or JPEG.")
    if page.dtype is None or page.dtype.kind not in "ub" or page.bitspersample not in range(1, 17):
        raise InputError(f"its samples ({page.dtype}) are not supported", file=name, cure=cure)
    decoded_to_rgb = page.photometric == PHOTOMETRIC.YCBCR and page.compression == COMPRESSION.JPEG
    space = "RGB" if decoded_to_rgb else _SPACES.get(page.photometric)
    if (
        space is None
        or page.samplesperpixel - max(len(page.extrasamples), 1) > COLOUR_SPACES[space].channels
    ):
        kind = f"{getattr(page.photometric, 'name', 'unknown')}, {page.samplesperpixel} channels"
        raise InputError(f"its colour space ({kind}) is not supported", file=name, cure=cure)
    if page.samplesperpixel < COLOUR_SPACES[space].channels:
        raise InputError(f"{space} needs more than {page.samplesperpixel} channels", file=name)
    return space


def _check_sizes(page: Any, file_size: int, name: str) -> None:
    check_dimensions(page.imagewidth, page.imagelength, name)
    if max(math.prod(page.shaped), math.prod(page.chunks)) > 5 * MAX_IMAGE_PIXELS:
        raise InputError("the image's channels or tiles are over the size limit", file=name)
    if min(len(page.dataoffsets), len(page.databytecounts)) < math.prod(page.chunked):
        raise InputError("some of the image's strips are missing", file=name)
    if max(map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))) > file_size:
        raise InputError("the file is cut off", file=name, place=f"byte {file_size}")


def _full_range(page: Any, pixels: Array) -> Array:
    """Samples of any depth, palette entries and inverted greys as direct values of 8 or 16 bits."""
    if page.photometric == PHOTOMETRIC.PALETTE:
        palette = page.colormap.T
        if palette.max() < 256:  # an old habit of writers
            palette = palette.astype(np.uint8)
        elif not ((palette % 257).any() and (palette % 256).any()):
            palette = (palette >> 8).astype(np.uint8)
        return np.asarray(palette[pixels[..., 0].astype(np.uint16)])
    if page.bitspersample not in (8, 16):
        kind = np.uint8 if page.bitspersample < 8 else np.uint16
        levels = np.rint(np.linspace(0, np.iinfo(kind).max, 2**page.bitspersample)).astype(kind)
        pixels = levels[pixels.astype(kind, copy=False)]
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        np.invert(pixels[..., 0], out=pixels[..., 0])
    return pixels


def _dpi(page: Any) -> tuple[float, float] | None:
    if "XResolution" not in page.tags or page.resolutionunit == RESUNIT.NONE:
        return None
    x, y = page.get_resolution(RESUNIT.INCH)
    return x, y


def _picture(file: tifffile.TiffFile) -> tuple[Any, bool]:
    """The first page that is no thumbnail or mask, and whether another follows."""
    tops: list[Any] = list(islice(file.pages, _MOST_PAGES))
    pages = [page for top in tops for page in (top, *islice(top.pages or (), _MOST_PAGES))]
    whole = [page for page in pages if not page.is_reduced and not page.is_mask]
    return whole[0] if whole else max(pages, key=lambda page: page.size), len(whole) > 1


def _samples(page: Any, stream: BinaryIO) -> Array:
    """Shaped (planes, rows, columns, samples). Uncompressed ones are mapped, to spare a copy."""
    if page.is_memmappable and page.parent.byteorder == "<" and page.bitspersample in (8, 16):
        mapped = np.memmap(stream, page.dtype, "c", page.dataoffsets[0], page.shaped)
        return np.asarray(mapped[:, 0])
    planes = page.asarray(squeeze=False, buffersize=_READ_BUFFER_BYTES, maxworkers=thread_count())
    return np.asarray(planes[:, 0])


def _metadata(stream: BinaryIO, remarks: list[str]) -> Metadata:
    try:
        tags = dict(read_directory(stream, READ_TAGS | {_XMP, _IPTC}))
    except (ValueError, KeyError):
        remarks.append("its Exif data is damaged, and is left out")
        return Metadata()
    xmp, iptc = (entry_at(tags, tag) or Entry(UNDEFINED, b"") for tag in (_XMP, _IPTC))
    stream.seek(0)
    is_swapped = iptc.type == LONG and stream.read(1) == b"M"  # Photoshop calls these bytes longs
    record = np.frombuffer(iptc.data, "<u4").byteswap().tobytes() if is_swapped else iptc.data
    return Metadata(tags, xmp.data, record)


def read_tiff(stream: BinaryIO, name: str) -> DecodedImage:
    with tifffile.TiffFile(stream) as file:
        page, has_more = _picture(file)
        space = _space(page, name)
        _check_sizes(page, file.filehandle.size, name)
        planes = _samples(page, stream)
        pixels = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
        extra = page.extrasamples[0] if page.extrasamples else EXTRASAMPLE.UNASSALPHA
        kept = COLOUR_SPACES[space].channels + (
            extra in _ALPHAS and page.photometric != PHOTOMETRIC.PALETTE
        )
        remarks = ["only the first page is read"] if has_more else []
        if pixels.shape[2] > kept:
            remarks.append(f"{pixels.shape[2] - kept} extra channel(s), not alpha, are left out")
        first, metadata = file.pages.first, _metadata(stream, remarks)
        profile = page.tags.valueof("InterColorProfile") or first.tags.valueof("InterColorProfile")
        return DecodedImage(
            _full_range(page, pixels[..., :kept]),
            "RGB" if page.photometric == PHOTOMETRIC.PALETTE else space,
            bytes(profile) if profile else None,
            page.tags.valueof("Orientation", metadata.orientation),
            _dpi(page),
            premultiplied=extra == EXTRASAMPLE.ASSOCALPHA,
            stated=metadata.camera_space,
            remarks=tuple(remarks),
            metadata=metadata,
        )


def _compressed(strip: Array) -> bytes:
    import imagecodecs  # slow to import

    return bytes(imagecodecs.deflate_encode(imagecodecs.delta_encode(strip, axis=1).tobytes(), 4))


def _add_metadata(stream: BinaryIO, metadata: Metadata, is_big: bool) -> None:
    """tifffile writes no Exif directories, so the first directory is written again, with them."""
    packets = {_XMP: Entry(1, metadata.xmp), _IPTC: Entry(UNDEFINED, metadata.iptc)}
    if tags := {**metadata.exif, **{tag: entry for tag, entry in packets.items() if entry.data}}:
        tags |= read_directory(stream)
        end = stream.seek(0, os.SEEK_END)
        stream.write(bytes(end % 2) + directory_bytes(tags, start := end + end % 2, is_big))
        stream.seek(width := 8 if is_big else 4)
        stream.write(start.to_bytes(width, "little"))


def write_tiff(
    stream: BinaryIO, info: ImageInfo, strips: Iterable[Array], compress: bool = True
) -> list[str]:
    """Compression is by Deflate with the horizontal predictor, which lose nothing."""
    shape = (info.height, info.width, info.samples)
    is_big = math.prod(shape) * info.bits // 8 > _LARGEST_CLASSIC_TIFF
    tifffile.imwrite(
        stream,
        in_order(_compressed, strips) if compress else (strip.tobytes() for strip in strips),
        shape=shape if info.samples > 1 else shape[:2],
        dtype=f"u{info.bits // 8}",
        bigtiff=is_big,
        byteorder="<",
        photometric=_PHOTOMETRICS[info.space],
        planarconfig="contig" if info.samples > 1 else None,
        extrasamples=[EXTRASAMPLE.UNASSALPHA] if info.has_alpha else None,
        rowsperstrip=info.strip_height,
        compression=COMPRESSION.ADOBE_DEFLATE if compress else None,
        predictor=compress,
        iccprofile=info.profile,
        resolution=info.dpi,
        resolutionunit=RESUNIT.INCH if info.dpi else None,
        software="iccgen",
        metadata=None,
    )
    _add_metadata(stream, info.metadata, is_big)
    return []
