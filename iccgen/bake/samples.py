"""What a table should give between its nodes, and the sums over those samples that a fit needs."""

from collections.abc import Callable
from dataclasses import dataclass

from iccgen.base.jit import inner, kernel
from iccgen.base.quads import Quad, above, below, load, store
from iccgen.base.types import Array


@dataclass(frozen=True, eq=False)
class Samples:
    """What the table should give at places between its nodes. All four channels are present."""

    cells: Array
    """Flat index of the lowest corner of each sample's cell."""
    corners: Array
    """Interpolation weights of the cell's eight corners."""
    codes: Array
    metrics: Array
    """4×4 each: the squared colour error, times the sample's weight, of a miss in the codes."""
    true_errors: Callable[[Array, Array], Array]
    """The ΔE00 that the device really shows for these samples, if they get these codes."""


@kernel
def locate(places: Array, size: int, share: float, cells: Array, corners: Array) -> None:
    """Cells and corner weights: trilinear interpolation's, with this share of tetrahedral's."""
    for row in range(len(places)):
        cells[row] = 0
        for axis in range(3):
            cells[row] = cells[row] * size + min(int(places[row, axis]), size - 2)
        for corner in range(8):
            product, least_on, most_off = 1.0, 1.0, 0.0
            for axis in range(3):
                t = places[row, axis] - min(int(places[row, axis]), size - 2)
                if corner & (4 >> axis):
                    product, least_on = product * t, min(least_on, t)
                else:
                    product, most_off = product * (1.0 - t), max(most_off, t)
            corners[row, corner] = (1.0 - share) * product + share * max(least_on - most_off, 0.0)


@inner
def interpolate_at(row: int, cells: Array, corners: Array, offsets: Array, nodes: Array) -> Quad:
    """The codes that the nodes give at a sample."""
    codes = load(nodes, cells[row]) * corners[row, 0]
    for corner in range(1, 8):
        codes += load(nodes, cells[row] + offsets[corner]) * corners[row, corner]
    return codes


@inner
def scatter(
    amount: Quad, row: int, cells: Array, corners: Array, offsets: Array, nodes: Array
) -> None:
    """The adjoint of `interpolate_at`."""
    for corner in range(8):
        node = cells[row] + offsets[corner]
        store(nodes, node, load(nodes, node) + amount * corners[row, corner])


@kernel
def scatter_metrics(
    cells: Array, corners: Array, metrics: Array, offsets: Array, blocks: Array
) -> None:
    """Add each sample's metric to its cell's corners, by their weights."""
    for row in range(len(cells)):
        for corner in range(8):
            for r in range(4):
                at = 4 * (cells[row] + offsets[corner]) + r
                share = load(metrics, 4 * row + r) * corners[row, corner]
                store(blocks, at, load(blocks, at) + share)


@kernel
def add_error_gradient(
    cells: Array,
    corners: Array,
    codes: Array,
    offsets: Array,
    tops: Array,
    nodes: Array,
    gradient: Array,
    metrics: Array,
) -> None:
    """Add the gradient of the samples' squared errors."""
    top = load(tops, 0)
    for row in range(len(cells)):
        wanted = load(codes, row)
        miss = interpolate_at(row, cells, corners, offsets, nodes) - wanted
        # A channel that should be at its limit may pass it freely: the output curve clamps.
        passes = below(wanted, 1e-30) * below(miss, 0) + above(wanted - top, -1e-30) * above(
            miss, 0
        )
        counts = below(passes, 0.5)
        miss *= counts
        force = load(metrics, 4 * row) * miss[0]
        for c in range(1, 4):
            force += load(metrics, 4 * row + c) * miss[c]
        scatter(force * counts, row, cells, corners, offsets, gradient)


@kernel
def interpolate(cells: Array, corners: Array, offsets: Array, nodes: Array, codes: Array) -> None:
    for row in range(len(cells)):
        store(codes, row, interpolate_at(row, cells, corners, offsets, nodes))
