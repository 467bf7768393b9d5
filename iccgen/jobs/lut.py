"""`iccgen lut`: LUTs converted, resized, chained and inverted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path, PurePath
from typing import Unpack

import numpy as np

from iccgen.bake.link_table import table_as_profile
from iccgen.bake.profile import ProfileText
from iccgen.base.errors import InputError
from iccgen.base.events import Caution, Note, Step
from iccgen.base.files import as_files, check_outputs, format_for, name_of, write_files
from iccgen.base.keywords import lists_keywords
from iccgen.base.types import Array, FileLike, PathLike
from iccgen.direct.recipe import RECIPE_COMMENT, recipe_in_comments
from iccgen.direct.settings import LinkSettings
from iccgen.icc.profile import profile_bytes
from iccgen.jobs.parameters.lut import LUT, LutKeywords
from iccgen.luts import forms
from iccgen.luts.formats.files import format_warnings, lut_bytes
from iccgen.luts.inverse import InverseLut, is_true
from iccgen.luts.lut import LutFile
from iccgen.luts.opening import open_lut
from iccgen.luts.prelut import Prelut
from iccgen.pipeline.describe import describe_pipeline
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.simplify import simplified
from iccgen.pipeline.stages import Formula, Grid, Matrix
from iccgen.quality.files.lut_result import LutResult, SignalError

_PROBES = 60_000
_DECIMALS = 7
"""As many as a float32 holds at full scale."""
_LEAST_RECOVERED = 0.9
_HALD_SIZE = 64
"""A Hald image's nodes a side must be a square."""


def _seam_warnings(parts: Sequence[LutFile], names: Sequence[str]) -> Iterator[str]:
    """Our own LUTs tell of their signal ranges. Others are taken as full range."""
    recipes = map(recipe_in_comments, (part.comments for part in parts), names)
    settings = [r.settings if r and isinstance(r.settings, LinkSettings) else None for r in recipes]
    for (first, gives), (second, takes) in pairwise(zip(names, settings, strict=True)):
        range_out = gives.range_out if gives else "full"
        range_in = takes.range_in if takes else "full"
        if range_out != range_in:
            yield f"{first} and {second} meet in video range on one side only, as far as they say"


def _range_warnings(wanted: Pipeline, held: Pipeline, kind: str) -> Iterator[str]:
    domain = Prelut.of(wanted)
    if (domain.low.min() < 0 or domain.high.max() > 1) and not forms.FORMATS[kind].has_range:
        yield (
            f"a .{kind} takes inputs of 0 to 1 only, so the rest of the range "
            f"{domain.low.min():g} to "
            f"{domain.high.max():g} is lost; a .cube or .clf keeps it"
        )
    elif held is not wanted and isinstance(
        domain.rest[0] if domain.rest else None, Formula | Matrix
    ):
        yield "its formulas are sampled for inputs of 0 to 1 only; a .clf with no `grid` keeps them"


def _encoded(lut: LutFile, kind: str, names: Sequence[str], icc_version: int) -> bytes:
    if kind == "icc":
        stages = forms.link_stages(lut.pipeline)
        assert stages
        text = ProfileText(lut.title)
        return profile_bytes(table_as_profile(stages, ("RGB", "RGB"), text, names, icc_version))
    try:
        return lut_bytes(lut, kind, _DECIMALS)
    except ValueError as error:
        raise InputError(f"cannot be written as a .{kind}: {error}", file=names[0]) from error


def _described(
    parts: Sequence[LutFile], names: Sequence[str], table: Pipeline, invert: bool, is_same: bool
) -> LutFile:
    """Comments, which may hold a licence, are kept. A recipe is true only of the very table."""
    titles = (part.title or PurePath(name).stem for part, name in zip(parts, names, strict=True))
    title = ("Inverse of " if invert else "") + ", then ".join(titles)
    comments = tuple(line for part in parts for line in part.comments)
    if is_same:
        return LutFile(table, title, comments)
    made_of = ("the inverse of " if invert else "") + ", then ".join(names)
    origin = f"Written by iccgen from {made_of}"
    kept = (line for line in comments if not line.strip().startswith(RECIPE_COMMENT))
    return LutFile(table, title, (origin, *kept))


def _probes(pipeline: Pipeline, kind: str) -> Array:
    """Inputs within the range that the format takes."""
    domain = Prelut.of(pipeline)
    if not forms.FORMATS[kind].has_range:
        low, high = np.clip([domain.low, domain.high], 0, 1)
        is_whole = (low == domain.low).all() and (high == domain.high).all()
        domain = domain if is_whole else Prelut(low, high, None, ())
    return domain.probes(_PROBES)


def _measured_inverse(result: LutResult, forward: Pipeline, inverse: Pipeline) -> LutResult:
    inputs = Prelut.of(forward).probes(_PROBES)
    colours = Prelut.of(inverse).probes(_PROBES)[1::2]
    outputs = forward(inputs)
    found = inverse(outputs)
    recovered = float(is_true(found, inputs).mean())
    merges = (
        f"only {recovered:.0%} of the inputs come back within one 8-bit code: the LUT clips the "
        "others, or brings them closer together than the inverse's `grid` can tell apart"
    )
    warnings = [merges] if recovered < _LEAST_RECOVERED else []
    is_reached = is_true(forward(inverse(colours)), colours)
    return replace(
        result,
        error=SignalError.of(forms.differences(forward(found), outputs)),
        true_share=round(float(is_reached.mean()), 4),
        recovered_share=round(recovered, 4),
        warnings=result.warnings + Caution.each(warnings, result.path),
    )


@lists_keywords(LutKeywords, **LUT.arguments)
def make_lut(
    luts: FileLike | Sequence[FileLike], output: PathLike | None, **keywords: Unpack[LutKeywords]
) -> LutResult:
    """Convert, resize, chain or invert LUTs, and measure the result as it is read back.

    What the format can hold exactly is written exactly.
    """
    grid, invert, progress = keywords["grid"], keywords["invert"], keywords["progress"]
    files = as_files(luts, "luts")
    kind = format_for(output, keywords["format"], tuple(forms.FORMATS))
    forms.check_size(kind, grid)
    check_outputs([output], files)
    parts = [open_lut(file) for file in files]
    names = [PurePath(name_of(file)).name for file in files]
    stages = tuple(stage for part in parts for stage in part.pipeline.stages)
    wanted = chain = simplified(Pipeline(stages))
    if invert:
        progress(Step("invert", "Inverting"))
        usual_size = _HALD_SIZE if kind == "png" else forms.DEFAULT_SIZE
        wanted = InverseLut.of(chain, grid or usual_size).table
    progress(Step("bake", "Writing and verifying the table", output))
    table = forms.resampled(wanted, kind, grid, keywords["no_shaper"])
    lut = _described(parts, names, table, invert, is_same=table is chain and len(parts) == 1)
    if keywords["description"] is not None:
        lut = replace(lut, title=keywords["description"])
    data = _encoded(lut, kind, names, keywords["icc_version"])
    written, probes = simplified(open_lut(data).pipeline), _probes(wanted, kind)
    notes: list[str] = [
        Note(f"{name}: {note}", name_of(file))
        for file, name, part in zip(files, names, parts, strict=True)
        for note in part.notes
    ]
    if Prelut.of(table).shaper is not None and isinstance(table.stages[-1], Grid):
        notes.append("a 1D shaper comes before the 3D table (`no_shaper` leaves it out)")
    warnings = [
        *_seam_warnings(parts, names),
        *_range_warnings(wanted, table, kind),
        *format_warnings(lut, kind),
    ]
    result = LutResult(
        Path(output) if output else None,
        kind,
        describe_pipeline(written),
        SignalError.of(forms.differences(written(probes), wanted(probes))),
        notes=Note.each(notes, output),
        warnings=Caution.each(warnings, output),
        data=data,
    )
    result = _measured_inverse(result, chain, written) if invert else result
    write_files({output: data} if output else {})
    return result
