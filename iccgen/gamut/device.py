"""The gamut of a device: the faces of its cube, or an outer envelope where those will not do."""

import numpy as np

from iccgen.base.sampling import unit_lattice
from iccgen.devices.device import Device
from iccgen.gamut.envelope import chord_distance, outer_envelope
from iccgen.gamut.hulls import THINNEST
from iccgen.gamut.inks import ink_edges, ink_sheets
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.topology import (
    Mesh,
    cube_surface,
    globe,
    grid_triangles,
    split_triangles,
    unique_edges,
)

_TOLERANCE = 0.04
_ROUNDS = 5
_MAX_TRIANGLES = 120_000
_FOLDED_SHARE = 0.002


def device_gamut(device: Device) -> Gamut:
    """Every colour that the device can make, within its ink limits.

    Args:
        device: The `device` of what `open_device` returns.
    """
    warnings: tuple[str, ...] = ()
    if device.colour_space.is_grey:
        mesh = _grey_thread(device)
    elif device.colour_space.has_black_ink:
        inks, triangles = ink_sheets(device.inking)
        ridges = np.vstack([device.black, ink_edges(device.inking)])
        mesh = outer_envelope(
            device.to_relative_lab(inks), triangles, device.to_relative_lab(ridges)
        )
    elif (share := folded_share(device)) > _FOLDED_SHARE:
        mesh = _lattice_envelope(device)
        warnings = (
            f"{device.name} folds: over {share:.1%} of its gamut, more signal moves the colour "
            "backwards. Its gamut is taken as the outer envelope of all its colours.",
        )
    else:
        mesh = _cube_faces(device)
    white, black = device.to_relative_lab([device.white, device.black])
    return Gamut(*mesh, white, black, device, warnings)


def folded_share(device: Device) -> float:
    """The volume that a three-channel device covers inside out, over that which it covers."""
    lab = device.to_relative_lab(unit_lattice(17, 3))
    slopes = []
    for axis in range(3):
        steps = np.moveaxis(np.diff(lab, axis=axis), axis, 0)
        mean = steps[:, 1:, 1:] + steps[:, 1:, :-1] + steps[:, :-1, 1:] + steps[:, :-1, :-1]
        slopes.append(np.moveaxis(mean, 0, axis))
    volumes = (slopes[0] * np.cross(slopes[1], slopes[2])).sum(axis=-1)
    backward, forward = sorted([volumes[volumes > 0].sum(), -volumes[volumes < 0].sum()])
    return abs(float(backward / forward)) if forward > 1 else 0.0


def _cube_faces(device: Device) -> Mesh:
    """The six faces, with each edge halved until it follows the device."""
    values, triangles = cube_surface(17)
    lab = device.to_relative_lab(values)
    finished, newest = [], 0
    for _ in range(_ROUNDS):
        edges, sides = unique_edges(triangles)
        fresh = np.flatnonzero(edges[:, 1] >= newest)
        starts, ends = edges[fresh].T
        middles = 0.5 * (values[starts] + values[ends])
        colors = device.to_relative_lab(middles)
        is_off_surface = chord_distance(colors, lab[starts], lab[ends]) > _TOLERANCE
        if not is_off_surface.any() or 2 * (len(lab) + is_off_surface.sum()) > _MAX_TRIANGLES:
            break
        newest = len(lab)
        numbers = np.full(len(edges), -1)
        numbers[fresh[is_off_surface]] = newest + np.arange(is_off_surface.sum())
        values, lab = (
            np.vstack([values, middles[is_off_surface]]),
            np.vstack([lab, colors[is_off_surface]]),
        )
        cut = (numbers[sides] >= 0).any(axis=1)
        finished.append(triangles[~cut])
        triangles = split_triangles(triangles[cut], numbers[sides[cut]])
    return lab, np.vstack([*finished, triangles])


def _lattice_envelope(device: Device) -> Mesh:
    """The envelope of planes right through the cube, since a fold brings inner colours out."""
    size = 33
    lab = device.to_relative_lab(unit_lattice(size, 3)).reshape(-1, 3)
    numbers = np.arange(size**3).reshape((size,) * 3)
    planes = np.array([np.moveaxis(numbers, axis, 0)[::2] for axis in range(3)])
    corners, _ = cube_surface(2)
    edges = [
        np.linspace(start, end, 129)
        for start in corners
        for end in corners
        if (end >= start).all() and (end - start).sum() == 1
    ]
    return outer_envelope(lab, grid_triangles(planes), device.to_relative_lab(np.vstack(edges)))


def _grey_thread(device: Device) -> Mesh:
    lab = device.to_relative_lab(np.linspace(0, 1, 65)[:, None])
    lab = lab[np.unique(lab[:, 0], return_index=True)[1]]
    around = THINNEST * np.array([[0, 1, 0], [0, 0, 1], [0, -1, 0], [0, 0, -1]])
    tip = np.array([THINNEST, 0, 0])
    return globe(lab[:, None] + around, lab[0] - tip, lab[-1] + tip)
