"""Every way of drawing a gamut's boundary, by name."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from iccgen.base.options import Option, Request, Settings, number
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.devices.device import Device
from iccgen.gamut.alpha import alpha_shape
from iccgen.gamut.device import device_gamut
from iccgen.gamut.hulls import convex_hull, is_flat, modified_hull
from iccgen.gamut.inks import ink_sheets
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.shells import (
    DEVICE_SEGMENTS,
    IMAGE_SEGMENTS,
    lightness_hue_shell,
    segment_maxima,
)
from iccgen.gamut.smoothed import smoothed_boundary
from iccgen.gamut.topology import Mesh, cube_surface

FACES = "faces"
"""The method for devices, which follows their own limits and needs no cloud of colours."""
FOR_COLORS = "modified-hull"
"""The default where there are only colours."""


@dataclass(frozen=True)
class _Method:
    draw: Callable[[Array, Settings], Mesh]
    options: dict[str, Option]


def _shell(smooth: bool) -> _Method:
    def draw(lab: Array, settings: Settings) -> Mesh:
        usual = np.array(IMAGE_SEGMENTS if settings["image"] else DEVICE_SEGMENTS)
        # With only a few colours to a segment, inner ones would end up on the boundary.
        scale = min(np.sqrt(len(lab) / (8 * usual.prod())), 1)
        levels, hues = np.maximum(np.rint(usual * scale), [2, 6]).astype(int).tolist()
        return lightness_hue_shell(
            lab, settings["levels"] or levels, settings["hues"] or hues, smooth
        )

    sizes = {"levels": number(None, 2, 100, whole=True), "hues": number(None, 3, 360, whole=True)}
    return _Method(draw, sizes)


METHODS = {
    "hull": _Method(lambda lab, _: convex_hull(lab), {}),
    "modified-hull": _Method(
        lambda lab, s: modified_hull(lab, s["gamma"]), {"gamma": number(0.2, 0.01, 1)}
    ),
    "segment-maxima": _Method(
        lambda lab, s: segment_maxima(lab, s["segments"]),
        {"segments": number(16, 4, 64, whole=True)},
    ),
    "alpha": _Method(
        lambda lab, s: alpha_shape(lab, s["radius"]), {"radius": number(None, 1, 1e6)}
    ),
    "segments": _shell(smooth=False),
    "overhauser": _shell(smooth=True),
    "smoothed": _Method(lambda lab, _: smoothed_boundary(lab), {}),
}


def read_method(method: str, has_device: bool = True) -> tuple[Request, Settings]:
    """Check a boundary method's name and settings."""
    request = Request.read(method, "boundary method", [FACES, *METHODS])
    if request.name == FACES and not has_device:
        raise request.error(
            "it needs a device, and these are only colours", f"Choose from: {', '.join(METHODS)}."
        )
    return request, request.settings({} if request.name == FACES else METHODS[request.name].options)


def colors_gamut(lab: Array, method: str = FOR_COLORS, sample: Array | None = None) -> Gamut:
    """The boundary of rows of colours. An image passes its `sample`, for `Gamut.colors`.

    Its white and black are the greys as light as the lightest and the darkest colour.
    """
    request, settings = read_method(method, has_device=False)
    if request.name != "smoothed" and (is_flat(lab) or np.ptp(lab[:, 0]) < 1):
        mesh = convex_hull(lab)  # greys or a few colours: there is no inside to take segments of
    else:
        mesh = METHODS[request.name].draw(lab, settings | {"image": sample is not None})
    if not len(mesh[1]):
        raise request.error("it leaves nothing of the gamut", "Give a larger radius, or none.")
    white, black = (np.array([lightness, 0, 0]) for lightness in (lab[:, 0].max(), lab[:, 0].min()))
    return Gamut(*mesh, white, black, colors=sample)


def sampled_gamut(device: Device, method: str = FACES) -> Gamut:
    """A device's gamut by any method. All but `faces` see only a dense sample of its colours."""
    if read_method(method)[0].name == FACES:
        return device_gamut(device)
    if device.colour_space.has_black_ink:
        values = ink_sheets(device.inking, steps=48)[0]
    elif device.colour_space.is_trichromatic:
        values = np.vstack([cube_surface(65)[0], unit_lattice(17, 3).reshape(-1, 3)])
    else:
        values = unit_lattice(256, 1)
    white, black = device.to_relative_lab([device.white, device.black])
    return replace(
        colors_gamut(device.to_relative_lab(values), method),
        white=white,
        black=black,
        device=device,
    )
