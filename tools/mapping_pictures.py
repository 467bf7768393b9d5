#!/usr/bin/env python3
"""Draw the pictures of docs/mappings.md, from sRGB into the FOGRA39 press in profiles/."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from iccgen.base.types import Array
from iccgen.color.lab import lch_to_lab
from iccgen.gamut.boundaries import METHODS, sampled_gamut
from iccgen.gamut.mesh import Gamut
from iccgen.gamut.outlines import hue_outline
from iccgen.jobs.gamut import open_gamut
from iccgen.mapping.methods import make_mapping

ROOT = Path(__file__).resolve().parents[1]
FINE = 3  # drawn this many times too large and then reduced, for smooth lines
PANEL = 215, 205
UNIT = 1.65  # pixels per Lab unit
RAMPS = (
    "auto",
    "min-de",
    "min-de:metric=de2000",
    "hpminde",
    "rlc50",
    "rlc50:space=ipt",
    "cusp",
    "gamma",
    "gamma:space=ipt",
    "saturation",
)
MOVES = ("auto", "min-de", "rlc50", "constant-lightness", "focal", "cusp", "gamma", "saturation")


class Slices:
    """Panels of chroma (across) against lightness (up), four to a row."""

    def __init__(self, count: int) -> None:
        size = 4 * PANEL[0] * FINE, -(-count // 4) * PANEL[1] * FINE
        self.image = Image.new("RGB", size, "white")
        self.pen, self.corner = ImageDraw.Draw(self.image), np.zeros(2)

    def start(self, number: int, title: str) -> None:
        self.corner = np.array([number % 4, number // 4]) * PANEL + [12, 28]
        x, y = (self.corner - [0, 22]) * FINE
        self.pen.text((x, y), title, "black", ImageFont.load_default(14 * FINE))
        self.line(np.array([[0, 0, 0], [100, 0, 0]]), "#bbbbbb")

    def place(self, lab: Array) -> Array:
        offsets = np.stack([np.hypot(lab[..., 1], lab[..., 2]), 100 - lab[..., 0]], axis=-1)
        return (self.corner + UNIT * offsets) * FINE

    def line(self, lab: Array, color: str, width: float = 1) -> None:
        self.pen.line(self.place(lab).ravel().tolist(), color, round(width * FINE))

    def outline(self, gamut: Gamut, hue: float, color: str, width: float) -> None:
        for segment in hue_outline(gamut, hue):
            self.line(segment, color, width)


def moves(srgb: Gamut, press: Gamut, hue: float = 140) -> Image.Image:
    lch = [
        (lightness, chroma, hue) for lightness in range(15, 96, 10) for chroma in range(15, 120, 20)
    ]
    lab = lch_to_lab(lch)
    lab, slices = lab[srgb.contains(lab)], Slices(len(MOVES))
    for number, spec in enumerate(MOVES):
        slices.start(number, spec)
        slices.outline(srgb, hue, "#bbbbbb", 1.5)
        slices.outline(press, hue, "black", 1.5)
        for move in np.stack([lab, make_mapping(spec, srgb, press)(lab)], axis=1):
            slices.line(move, "#1f8a4c")
            slices.pen.circle(slices.place(move[1]).tolist(), 2 * FINE, "#1f8a4c")
    return slices.image.reduce(FINE)


def boundaries(press: Gamut, hue: float = 140) -> Image.Image:
    assert press.device
    slices = Slices(len(METHODS) + 1)
    for number, method in enumerate(["faces", *METHODS]):
        slices.start(number, method)
        slices.outline(press, hue, "#cccccc", 4)
        slices.outline(sampled_gamut(press.device, method), hue, "#b3261e", 1.3)
    return slices.image.reduce(FINE)


def _gradient(corners: str, width: int) -> Array:
    """RGB along corners of the cube, named by their initials."""
    stops = np.array([np.unravel_index("kbgcrmyw".index(name), (2, 2, 2)) for name in corners])
    places = np.linspace(0, len(corners) - 1, width)
    return np.column_stack([np.interp(places, range(len(corners)), part) for part in stops.T])


def ramps(srgb: Gamut, press: Gamut) -> Image.Image:
    """White to blue to black, the same through red, and the circle of full colours."""
    assert srgb.device
    runs = [_gradient("wbk", 200), _gradient("wrk", 200), _gradient("rygcbmr", 300)]
    lab = srgb.device.to_relative_lab(np.vstack(runs))
    rows = {"sRGB, unmapped": lab} | {spec: make_mapping(spec, srgb, press)(lab) for spec in RAMPS}
    image = Image.new("RGB", (160 + len(lab), 30 * len(rows)), "white")
    for number, (title, colors) in enumerate(rows.items()):
        pixels = np.rint(255 * srgb.device.from_relative_lab(colors)).astype(np.uint8)
        image.paste(Image.fromarray(np.tile(pixels, (27, 1, 1))), (160, 30 * number))
        ImageDraw.Draw(image).text((4, 30 * number + 5), title, "black", ImageFont.load_default(14))
    return image


def main() -> None:
    srgb, press = open_gamut("srgb").gamut, open_gamut(ROOT / "profiles" / "FOGRA39L.ti3").gamut
    folder = ROOT / "docs" / "images"
    folder.mkdir(exist_ok=True)
    ramps(srgb, press).save(folder / "mapping-ramps.png", optimize=True)
    for name, image in (("moves", moves(srgb, press)), ("boundaries", boundaries(press))):
        image.quantize(64).save(folder / f"mapping-{name}.png", optimize=True)


if __name__ == "__main__":
    main()
