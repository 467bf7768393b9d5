"""Several readings of one chart, averaged."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.charts.chart import Chart
from iccgen.charts.interpretation.pairing import match_labels

_SAME_VALUE = 0.003
"""Wide enough for one file in percent and another in 8 bits."""
_SAME_PRINT = 5.0
"""A median ΔE00 beyond any drift between two prints or instruments."""


def _aligned(other: Chart, first: Chart) -> Chart:
    """`other` in the order of `first`: by row, else by id, else by device value."""
    if (other.space, other.kind, len(other.device)) == (first.space, first.kind, len(first.device)):

        def order(chart: Chart) -> Array:
            return (
                np.lexsort(np.round(chart.device * 255 + 0.01).T)
                if chart.channels
                else np.arange(0)
            )

        by_value = order(other)[np.argsort(order(first))]
        for rows in (np.arange(len(first.device)), match_labels(first.ids, other.ids), by_value):
            if rows is not None and np.allclose(other.device[rows], first.device, 0, _SAME_VALUE):
                return replace(other.take(np.asarray(rows)), device=first.device)
    raise InputError(
        f"its {len(other.device)} {other.space} {other.kind} patches are not the "
        f"{len(first.device)} {first.space} {first.kind} patches of {first.name}",
        file=other.name,
        cure="`average` takes readings of the same chart.",
    )


def _mean_spectra(charts: Sequence[Chart]) -> Array | None:
    """None unless all have spectra, in the same bands."""
    spectra = [chart.spectra for chart in charts if chart.spectra is not None]
    bands = {tuple(chart.wavelengths) for chart in charts if chart.wavelengths is not None}
    return np.mean(spectra, axis=0) if len(spectra) == len(charts) and len(bands) == 1 else None


def average_charts(charts: Sequence[Chart]) -> Chart:
    """The mean XYZ of each patch, in the first chart's order and under its name."""
    from iccgen.color.difference import delta_e_2000  # numba

    first, *rest = charts
    aligned = [_aligned(other, first) for other in rest]
    notes = [note for chart in charts for note in chart.notes]
    for other in aligned:
        errors = delta_e_2000(first.absolute_lab, other.absolute_lab)
        if np.median(errors) > _SAME_PRINT:
            raise InputError(
                f"differs from {first.name} by a median ΔE00 of {np.median(errors):.1f}",
                file=other.name,
                cure="Check that it is of the same device, with its rows in order.",
            )
        notes.append(
            f"{first.name}: averaged with {other.name}, which differs by ΔE00 {errors.mean():.2f} "
            f"on average and {errors.max():.2f} at patch {first.patch_name(int(errors.argmax()))}"
        )
    conditions = sorted({chart.condition for chart in charts if chart.condition})
    if len(conditions) > 1:
        notes.append(f"{first.name}: readings under {' and '.join(conditions)} are averaged")
    spectra = _mean_spectra([first, *aligned])
    levels = [chart.luminance for chart in charts if chart.luminance]
    return replace(
        first,
        xyz=np.mean([chart.xyz for chart in (first, *aligned)], axis=0),
        luminance=float(np.mean(levels)) if levels else None,
        notes=tuple(notes),
        spectra=spectra,
        wavelengths=None if spectra is None else first.wavelengths,
        condition=conditions[0] if len(conditions) == 1 else None,
    )
