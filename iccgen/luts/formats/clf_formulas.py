"""The CLF nodes that are formulas: Log, Exponent and ASC_CDL (Academy S-2014-006)."""

import math
from collections.abc import Callable, Mapping
from copy import deepcopy

import numpy as np
from lxml import etree

from iccgen.base.types import Array, Transform
from iccgen.luts.formats.clf_node import Node
from iccgen.luts.formats.numbers import parse_list, parse_number
from iccgen.pipeline.stages import Formula, Stage

_LEAST_FLOAT = float(np.finfo(np.float32).tiny)
_LUMA = np.array([0.2126, 0.7152, 0.0722])
_LOG_DEFAULTS = {
    "base": 2.0,
    "logSideSlope": 1.0,
    "logSideOffset": 0.0,
    "linSideSlope": 1.0,
    "linSideOffset": 0.0,
    "linSideBreak": math.nan,
    "linearSlope": math.nan,
}


def _parameters(node: Node, tag: str, defaults: Mapping[str, float]) -> list[Array]:
    """Three values for each, from one element or from one for each channel."""
    values = {name: np.full(3, default) for name, default in defaults.items()}
    for element in node.element.iterfind("{*}" + tag):
        channels = [element.get("channel", letter) == letter for letter in "RGB"]
        for name in values.keys() & set(element.keys()):
            if (value := parse_number(element.get(name).strip())) is None:
                raise node.fault(f"has a {name} that is not a number")
            values[name][channels] = value
    return list(values.values())


def _styled(node: Node, styles: Mapping[str, Transform]) -> Transform:
    if (style := node.element.get("style", "")) not in styles:
        raise node.unsupported(f"of style {style[:40]!r} is")
    return styles[style]


def _log(node: Node) -> Transform:
    base, gain, rise, slope, offset, knee, toe = _parameters(node, "LogParams", _LOG_DEFAULTS)
    style = node.element.get("style", "")
    base = np.full(3, 10.0) if style.endswith("10") else base
    if (base <= 0).any() or not ((base - 1) * gain * slope).all():
        raise node.fault("needs a positive base other than 1, and slopes other than 0")
    if style.startswith("camera") and np.isnan(knee).any():
        raise node.fault("needs a linSideBreak")
    gain = gain / np.log(base)

    def to_log(x: Array) -> Array:
        return np.asarray(gain * np.log(np.maximum(slope * x + offset, _LEAST_FLOAT)) + rise)

    def to_linear(y: Array) -> Array:
        return np.asarray((np.exp((y - rise) / gain) - offset) / slope)

    with np.errstate(all="ignore"):
        toe = np.where(np.isnan(toe), gain * slope / (slope * knee + offset), toe)
        bend = to_log(knee)
    styles: dict[str, Transform] = dict.fromkeys(("log10", "log2", "linToLog"), to_log)
    styles |= dict.fromkeys(("antiLog10", "antiLog2", "logToLin"), to_linear)
    cameras: dict[str, Transform] = {
        "cameraLinToLog": lambda x: np.where(x > knee, to_log(x), bend + toe * (x - knee)),
        "cameraLogToLin": lambda y: np.where(y > bend, to_linear(y), knee + (y - bend) / toe),
    }
    return _styled(node, {**styles, **cameras})


def _mirrored(function: Transform) -> Transform:
    return lambda x: np.sign(x) * function(abs(x))


def _exponent(node: Node) -> Transform:
    power, offset = _parameters(node, "ExponentParams", {"exponent": 1.0, "offset": 0.0})
    if (power <= 0).any() or (offset < 0).any():
        raise node.fault("needs a positive exponent, and no negative offset")
    with np.errstate(all="ignore"):  # the straight toe meets the power at a tangent
        knee = np.maximum(offset, 1e-6) / np.maximum(power - 1, 1e-6)
        bend = ((knee + offset) / (1 + offset)) ** power
    styles: dict[str, Transform] = {
        "basicFwd": lambda x: np.maximum(x, 0) ** power,
        "basicRev": lambda y: np.maximum(y, 0) ** (1 / power),
        "basicPassThruFwd": lambda x: np.where(x > 0, abs(x) ** power, x),
        "basicPassThruRev": lambda y: np.where(y > 0, abs(y) ** (1 / power), y),
        "monCurveFwd": lambda x: np.where(
            x > knee, (abs(x + offset) / (1 + offset)) ** power, x * bend / knee
        ),
        "monCurveRev": lambda y: np.where(
            y > bend, (1 + offset) * abs(y) ** (1 / power) - offset, y * knee / bend
        ),
    }
    for family in ("basic", "monCurve"):
        styles |= {
            f"{family}Mirror{way}": _mirrored(styles[family + way]) for way in ("Fwd", "Rev")
        }
    return _styled(node, styles)


def _cdl(node: Node) -> Transform:
    def values(tag: str, default: str) -> Array:
        found = parse_list(node.element.findtext(".//{*}" + tag, default))
        if found is None or len(found) != len(default.split()):
            raise node.fault(f"needs {len(default.split())} number(s) in its {tag}")
        return found

    slope, offset = values("Slope", "1 1 1"), values("Offset", "0 0 0")
    power, saturation = values("Power", "1 1 1"), values("Saturation", "1")
    clamps = "noclamp" not in node.element.get("style", "").lower()

    def clamp(x: Array) -> Array:
        return np.clip(x, 0, 1) if clamps else x

    def raised(x: Array, exponent: Array) -> Array:
        return np.where(x > 0, abs(x) ** exponent, x)

    def saturated(x: Array, gain: Array) -> Array:
        luma = x @ _LUMA[:, None]
        return clamp(luma + gain * (x - luma))

    def forward(x: Array) -> Array:
        return saturated(raised(clamp(x * slope + offset), power), saturation)

    def reverse(y: Array) -> Array:
        return clamp((raised(saturated(clamp(y), 1 / saturation), 1 / power) - offset) / slope)

    styles = dict.fromkeys(("", "Fwd", "FwdNoClamp", "v1.2_Fwd", "noClampFwd"), forward)
    return _styled(
        node, {**styles, **dict.fromkeys(("Rev", "RevNoClamp", "v1.2_Rev", "noClampRev"), reverse)}
    )


def half_domain(node: Node, rows: Array) -> list[Stage]:
    """A 1D table with a row for each 16-bit float, in the order of their bits."""
    if len(rows) != 2**16:
        raise node.fault("with halfDomain needs 65536 rows")
    inputs = np.arange(2**16, dtype=np.uint16).view(np.float16)
    order = np.flatnonzero(np.isfinite(inputs))
    order = order[np.argsort(inputs[order], kind="stable")]
    at, columns = inputs[order].astype(float), rows[order].T

    def look_up(x: Array) -> Array:
        return np.column_stack([np.interp(x[:, c], at, columns[c]) for c in range(3)])

    return [Formula("half-float table", look_up, _definition(node, "in"))]


def _definition(node: Node, *sides: str) -> bytes:
    """With no namespace, and floats on the sides whose depth does not scale its numbers."""
    element = deepcopy(node.element)
    element.tail = None
    for part in element.iter():
        part.tag = etree.QName(part).localname
    etree.cleanup_namespaces(element)
    element.attrib.update({f"{side}BitDepth": "32f" for side in sides})
    return bytes(etree.tostring(element))


def _reader(make: Callable[[Node], Transform]) -> Callable[[Node], list[Stage]]:
    return lambda node: [Formula(node.kind.lower(), make(node), _definition(node, "in", "out"))]


FORMULA_READERS = {"Log": _reader(_log), "Exponent": _reader(_exponent), "ASC_CDL": _reader(_cdl)}
