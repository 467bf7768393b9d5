from functools import cache

import numpy as np

import iccgen
from iccgen.color.lab import xyz_to_lab
from iccgen.targets.reference import open_target
from tests.icc.engine import littlecms
from tests.outside import ROOT, shared, shared_tool
from tools.simulate_inputs import captured, photographed, rendered

REFERENCES = {
    "colorchecker24": None,
    "colorchecker-sg": "colorchecker-sg-after-2014.cie",
    "it8": "faust-R000926.it8",
}
SIMULATED_IT8 = ROOT / "profiles/simulated-it8.txt"
SURFACES, CHECKER = np.arange(190), np.arange(190, 214)


def reference(target):
    return REFERENCES[target] and shared(f"data/input/{REFERENCES[target]}")


@cache
def colours(target):
    return open_target(target, reference(target)).xyz


def simulated_chart(target, kind, **settings):
    xyz = colours(target)
    return iccgen.Chart("Simulated", "RGB", kind, captured(xyz, **settings), xyz)


def picture(target, rgb=None, depth=np.uint8, **settings):
    """With its corner patches' centres."""
    pixels, corners = rendered(
        target, captured(colours(target)) if rgb is None else rgb, **settings
    )
    return (pixels * np.iinfo(depth).max).round().astype(depth), corners


def read(pixels, target, **options):
    return iccgen.read_patches(pixels, None, target=target, reference=reference(target), **options)


@cache
def camera(name):
    return iccgen.Chart(name, "RGB", "camera", *photographed(shared("data/input"), name))


def scan(patches):
    return iccgen.read_chart(shared(f"data/input/epson-v850-{patches}.txt"), kind="scanner")


def through_littlecms(path, rgb, intent=3):
    """Absolute by default."""
    lcms = shared_tool("lcms")
    return lcms.convert(rgb, path, lcms.LAB, intent)


def mean_error(path, rgb, xyz):
    shown = littlecms(path.read_bytes(), rgb, "absolute")
    return iccgen.delta_e_2000(shown, xyz_to_lab(xyz)).mean()
