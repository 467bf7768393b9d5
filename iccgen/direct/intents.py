"""What each table of a profile stands for."""

import numpy as np

from iccgen.base.jit import in_threads
from iccgen.base.types import Array, Intent, Transform
from iccgen.color.lab import lab_to_xyz, scale_black
from iccgen.devices.loading import LoadedDevice
from iccgen.direct.rendering import Rendering, TableRendering
from iccgen.direct.settings import ProfileSettings
from iccgen.gamut.device import device_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.icc.black import pcs_black
from iccgen.mapping.black_point import BlackTint


def is_matrix_trc(loaded: LoadedDevice) -> bool:
    """Whether the profile is tone curves and perhaps a matrix, with no tables."""
    device = loaded.device
    return device.colour_space.is_grey or (device.traits.emits_light and loaded.model == "matrix")


def gamuts_of(source: LoadedDevice, destination: LoadedDevice) -> tuple[Gamut, Gamut]:
    """The source's and the destination's. A second thread meanwhile inverts the destination."""

    def source_gamut() -> Gamut:
        if not is_matrix_trc(destination):
            _ = destination.device.inverse
        return device_gamut(source.device)

    jobs = [source_gamut, lambda: device_gamut(destination.device)]
    first, second = in_threads(lambda job: job(), jobs)
    return first, second


def table_renderings(
    loaded: LoadedDevice, source: Gamut, gamut: Gamut, settings: ProfileSettings
) -> dict[str, TableRendering]:
    """The direct mapping of each B2A tag. A matrix/TRC profile has none."""
    if is_matrix_trc(loaded):
        return {}
    device = loaded.device
    wanted: dict[str, tuple[Intent, str]] = {
        "B2A0": ("perceptual", settings.perceptual),
        "B2A1": ("relative", settings.colorimetric),
        "B2A2": ("saturation", settings.saturation),
    }
    # Engines give a display's saturation intent its perceptual table.
    if device.traits.emits_light and settings.saturation == "auto":
        del wanted["B2A2"]
    black = pcs_black(settings.icc_version, gamut.black if device.is_rgb_display else None)
    return {
        tag: TableRendering(Rendering(spec, source, gamut, intent), black)
        for tag, (intent, spec) in wanted.items()
    }


def perceptual_colours(gamut: Gamut, pcs_black_xyz: Array) -> Transform:
    """What A2B0 says of a device's colours: its black reads as the PCS's, whatever its tint."""
    shadows, black = BlackTint.of(gamut), lab_to_xyz(gamut.black * [1, 0, 0])

    def finish(lab: Array) -> Array:
        tint = shadows.tint(lab[..., 0].ravel()).reshape(lab.shape)
        scaled = scale_black(lab - tint, black, pcs_black_xyz)
        scaled[..., 0] = np.maximum(scaled[..., 0], 0)  # inks past the limit are darker still
        return scaled

    return finish
