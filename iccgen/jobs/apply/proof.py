"""A soft proof: an image to a printer, and that print back to a display."""

import re
from dataclasses import replace

import numpy as np

from iccgen.base.errors import InputError
from iccgen.base.sampling import unit_lattice
from iccgen.base.types import Array
from iccgen.color.difference import delta_e_2000
from iccgen.color.lab import D50, lab_to_xyz, scale_black, xyz_to_lab
from iccgen.devices.device import Device
from iccgen.devices.standard import standard_device
from iccgen.gamut.device import device_gamut
from iccgen.icc.profile import parse_profile
from iccgen.icc.transform import profile_pipeline
from iccgen.images.convert import Overlay
from iccgen.images.image import Image
from iccgen.jobs.apply.by_mapping import image_source
from iccgen.jobs.apply.conversion import AssignedProfile, Conversion, Converter
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import Grid

_SIZES = {1: 256, 3: 65, 4: 17}
"""By channel count: the nodes a side of the tables here."""
_OUT_OF_GAMUT = 2.0
"""In ΔE00 from the nearest printable colour."""
_COLOURS = {"grey": "808080", "gray": "808080", "red": "ff0000", "green": "00ff00"}
_COLOURS |= {"blue": "0000ff", "cyan": "00ffff", "magenta": "ff00ff", "yellow": "ffff00"}


def warning_colour(text: str) -> Array:
    """The Lab of an sRGB colour: a name, hexadecimal digits, or three numbers of 0..255."""
    digits = _COLOURS.get(text.lower(), text).replace(" ", "")
    codes = []
    if re.fullmatch(r"#?[0-9a-fA-F]{6}", digits):
        codes = list(bytes.fromhex(digits[-6:]))
    elif re.fullmatch(r"[0-9]{1,3}(,[0-9]{1,3}){2}", digits):
        codes = list(map(int, digits.split(",")))
    if max(codes, default=256) > 255:
        cure = "Give a name such as magenta, or sRGB as ff00ff or 255,0,255."
        raise InputError(f"{text!r} is not a colour", parameter="gamut_warning", cure=cure)
    return standard_device("srgb").to_relative_lab(np.array(codes) / 255)


class SoftProof:
    def __init__(
        self,
        printing: Converter,
        printer: Device,
        display: AssignedProfile,
        *,
        shows_paper: bool,
        moves_black: bool,
        warning: Array | None,
    ) -> None:
        """`moves_black` tells whether `printing` does. `warning` is a Lab colour."""
        self.space, self._display = display.space, display.profile
        self._printing, self._printer = printing, printer
        self._show = profile_pipeline(parse_profile(display.profile, "`to`"), inverse=True)
        paper = printer.media_white / D50 if shows_paper else np.ones(3)
        self._paper = paper / max(paper.max(), 1)
        self._moves_black, self._warning = moves_black, warning
        self._last: tuple[Pipeline, Pipeline, Overlay | None] | None = None

    def _overlay(self, image: Image, nodes: Array, colour: Array) -> Overlay:
        source, gamut = image_source(image).device, device_gamut(self._printer)
        lab = source.to_relative_lab(nodes).reshape(-1, 3)
        if self._moves_black:
            blacks = source.to_relative_lab(source.black), gamut.black
            lab = scale_black(lab, *(lab_to_xyz(black * [1, 0, 0]) for black in blacks))
        misses = delta_e_2000(lab, gamut.clip(lab)).reshape(*nodes.shape[:-1], 1)
        mask = Grid(0.5 * misses.repeat(3, axis=-1) / _OUT_OF_GAMUT)  # three pass fastest
        return Overlay(Pipeline((mask,)), self._show(colour))

    def _proof_of(self, image: Image, printing: Pipeline) -> tuple[Pipeline, Overlay | None]:
        nodes = unit_lattice(_SIZES[printing.inputs], printing.inputs)
        printed = self._printer.to_relative_lab(printing(nodes))
        on_paper = xyz_to_lab(lab_to_xyz(printed) * self._paper)
        overlay = None if self._warning is None else self._overlay(image, nodes, self._warning)
        return Pipeline((Grid(self._show(on_paper)),)), overlay

    def __call__(self, image: Image) -> Conversion:
        printed = self._printing(image)
        if self._last is None or self._last[0] is not printed.pipeline:
            self._last = printed.pipeline, *self._proof_of(image, printed.pipeline)
        _, pipeline, overlay = self._last
        return replace(printed, pipeline=pipeline, profile=self._display, overlay=overlay)
