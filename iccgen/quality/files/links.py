"""A LUT or device link against the direct mapping."""

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.color.device_types import colour_space
from iccgen.color.difference import delta_e_2000
from iccgen.devices.loading import LoadedDevice
from iccgen.direct.link import Link
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Curves, Grid
from iccgen.quality.check import Check
from iccgen.quality.files import limits
from iccgen.quality.files.checks import ink_check
from iccgen.quality.files.gradients import gradient_checks, grey_check, ramps
from iccgen.quality.files.measurements import own_chart_checks
from iccgen.quality.files.tables import compare, off_grid
from iccgen.quality.files.verification import Verification

_RAMP = np.linspace(0, 1, 256)

_MOST_SURFACE_CHROMA = 140
"""A scanner's or camera's values reach far beyond it, but no surface gives those."""


def _node_signals(table: Pipeline, most: int) -> Array:
    """The inputs that fall on nodes: all of them, or an even choice of about `most`."""
    position, grid = next((i, s) for i, s in enumerate(table.stages) if isinstance(s, Grid))
    shape = np.array(grid.values.shape[:-1])
    stride = max(1, shape.prod() // most) | 1  # odd, so as not to keep to a few planes
    chosen = np.arange(0, shape.prod(), stride)
    places = np.column_stack(np.unravel_index(chosen, tuple(shape))) / (shape - 1)
    if position and isinstance(table.stages[0], Curves):
        levels = np.linspace(0, 1, 4081)
        curves = Pipeline(table.stages[:position])(np.outer(levels, np.ones(table.inputs)))
        places = np.column_stack(
            [np.interp(p, c, levels) for p, c in zip(places.T, curves.T, strict=True)]
        )
    return places


def _node_check(name: str, table: Pipeline, link: Link, most: int) -> Check:
    signal = _node_signals(table, most)
    if link.settings.range_in == "video":  # nodes outside the legal range are extrapolated
        is_legal = abs(link.range_in.decode(signal) - 0.5) <= 0.5
        signal = signal[is_legal.all(axis=1)]
    errors = delta_e_2000(link.shown(table(signal)), link.shown(link(signal)))
    where = " ".join(f"{value:.3f}" for value in signal[errors.argmax()])
    text = (
        f"{name}'s nodes are at most {errors.max():.3f} from the mapping in its recipe, at {where}"
    )
    return limits.LINK_NODES.check(f"{name}_nodes", errors.max(), text)


def _neutral_checks(table: Pipeline, link: Link) -> list[Check]:
    source = link.source
    ramp = link.range_in.encode(source.black + _RAMP[:, None] * (source.white - source.black))
    shown = link.shown(table(ramp))
    black, white = delta_e_2000(shown[[0, -1]], link.shown(link(ramp[[0, -1]])))
    return [
        limits.LINK_WHITE.for_grid(table).check(
            "white", white, f"white is {white:.3f} from the direct mapping's"
        ),
        limits.LINK_BLACK.for_grid(table).check(
            "black", black, f"black is L* {shown[0, 0]:.2f}, {black:.3f} from the direct mapping's"
        ),
        grey_check(shown, limits.LINK_GREY_REVERSAL.for_grid(table)),
    ]


def _gradient_checks(table: Pipeline, link: Link) -> list[Check]:
    values = ramps(link.source.channels)
    if link.source.traits.is_input:
        chroma = np.hypot(*link.source.to_relative_lab(values).T[1:])
        is_real = chroma.max(axis=0) < _MOST_SURFACE_CHROMA
        values = values[is_real] if is_real.any() else values
    bounds = limits.OURS.jump.for_grid(table), limits.OURS.ripple.for_grid(table)
    source, signal = link.source.to_relative_lab(values), table(link.range_in.encode(values))
    return gradient_checks(link.rendering.intent, source, signal, link.shown, bounds)


def model_checks(destination: LoadedDevice) -> Verification:
    """A link is held to its destination's model, so that must be held to its chart."""
    if not (fit := destination.fit):
        return Verification()
    device = destination.device
    checks = own_chart_checks(device.to_relative_lab, device.white_xyz, fit.chart, fit.outliers)
    return Verification(checks=tuple(checks))


def of_another_release(found: Verification, name: str) -> Verification:
    """Less what needs the very same mapping. Any release's is close enough to show gross faults."""
    mean = found.tables[name].overall.mean
    text = f"{name} is {mean:.3f} on average from this release's mapping"
    gross = Verification(checks=(limits.ANY_MAPPING.check(f"{name}_any_release", mean, text),))
    exact = [f"{name}_{figure}" for figure in ("mean", "in_gamut", "worst", "nodes")]
    return found.skipping([*exact, "black"]) + gross


def verify_link(name: str, table: Pipeline, link: Link, count: int, nodes: int) -> Verification:
    """`nodes` is how many to hold to the mapping exactly; 0 if it is not known to be the same."""
    source, destination = link.source, link.destination
    if (table.inputs, table.outputs) != (source.channels, destination.channels):
        raise InputError(
            f"the table takes {table.inputs} channels to {table.outputs}, "
            f"but the devices are {source.space} and {destination.space}"
        )
    values = off_grid(count, source.channels, 0.02)
    signal, lab = link.range_in.encode(values), link.colours(values)
    inside = link.rendering.destination.contains(lab)
    found = compare(
        name,
        link.rendering.intent,
        table,
        signal,
        link.shown,
        link.shown(link(signal)),
        lab=lab,
        in_gamut=inside,
    )

    checks = _neutral_checks(table, link)
    if not source.colour_space.is_grey:
        checks += _gradient_checks(table, link)
    if destination.inking:
        checks.append(ink_check(table(signal), destination.inking.total_limit))
    if nodes and any(isinstance(stage, Grid) for stage in table.stages):
        checks.append(_node_check(name, table, link, nodes))
    return found + Verification(checks=tuple(checks))


def unknown_link_checks(table: Pipeline, source_space: str, destination_space: str) -> list[Check]:
    """What can be said of another program's link without knowing its devices."""
    if source_space in ("Lab", "XYZ") or destination_space in ("Lab", "XYZ"):
        if source_space != destination_space:
            return []
        return [grey_check(table(np.outer(_RAMP, [100, 0, 0])), limits.LINK_GREY_REVERSAL)]
    inked_in = colour_space(source_space).is_subtractive
    inked_out = colour_space(destination_space).is_subtractive
    values = table(np.outer(1 - _RAMP if inked_in else _RAMP, np.ones(table.inputs)))
    brightness = 100 * (1 - values if inked_out else values)
    white = float(100 - brightness[-1].min())
    # Black generation trades inks against each other, so only their sum must keep its order.
    level = brightness.mean(axis=1)
    reversal = float((np.maximum.accumulate(level) - level).max())
    checks = [
        limits.SIGNAL_WHITE.check("white", white, f"white is {white:.4f}% from the device's"),
        limits.SIGNAL_GREY_REVERSAL.check(
            "grey_ramp", reversal, f"greys reverse by at most {reversal:.2f}% of the signal"
        ),
    ]
    if table.outputs == 4:
        checks.append(ink_check(table(off_grid(50_000, table.inputs, 0.1)), None))
    return checks
