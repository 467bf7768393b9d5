"""The Academy's Common LUT Format: XML process nodes. In a LUT3D blue changes fastest."""

import hashlib
import io
from collections.abc import Callable
from itertools import pairwise

import numpy as np
from lxml import etree

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_XML_DEPTH
from iccgen.base.types import Array
from iccgen.luts.formats.clf_formulas import FORMULA_READERS, half_domain
from iccgen.luts.formats.clf_node import Node
from iccgen.luts.formats.numbers import format_rows
from iccgen.luts.lut import (
    LutFile,
    check_size,
    comment_lines,
    curve_rows,
    is_cubic,
    table_curves,
)
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import (
    CLAMP,
    Curves,
    Formula,
    Grid,
    Matrix,
    ParametricCurve,
    Stage,
    scaling,
)

_METADATA = ("Description", "InputDescriptor", "OutputDescriptor", "Info", "Id")
_MAX_ELEMENTS = 100_000


def _lut3d(node: Node) -> list[Stage]:
    size, *rest = node.dimensions()
    if rest != [size, size, 3]:
        raise node.fault('needs dim="N N N 3"')
    check_size(size, 3, node.name, node.place)
    tetrahedral = node.element.get("interpolation") == "tetrahedral"
    return [Grid(node.array(size, size, size, 3), "tetrahedral" if tetrahedral else "linear")]


def _lut1d(node: Node) -> list[Stage]:
    if node.element.get("hueAdjust"):
        raise node.unsupported("with hueAdjust is")
    length, *rest = node.dimensions()
    if rest not in ([1], [3]):
        raise node.fault('needs dim="N 1" or "N 3"')
    check_size(length, 1, node.name, node.place)
    rows = np.broadcast_to(node.array(length, rest[0]), (length, 3))
    if node.element.get("rawHalfs") == "true":
        bits = np.clip(np.rint(rows * node.scale("out")), 0, 0xFFFF).astype(np.uint16)
        rows = np.nan_to_num(bits.view(np.float16)).astype(float) / node.scale("out")
    if node.element.get("halfDomain") == "true":
        return half_domain(node, rows)
    return [table_curves(rows)]


def _matrix(node: Node) -> list[Stage]:
    rows, columns = node.dimensions()[:2]
    if rows != 3 or columns not in (3, 4):
        raise node.fault('needs dim="3 3" or "3 4"')
    values = node.array(3, columns)
    return [Matrix(values[:, :3] * node.scale("in"), values[:, 3:].sum(axis=1))]


def _range(node: Node) -> list[Stage]:
    bounds = [node.bound(end, side) for side in ("in", "out") for end in ("min", "max")]
    match bounds:
        case [float(low), float(high), float(bottom), float(top)] if high - low > 1e-12:
            clamp = [] if node.element.get("style") == "noClamp" else [Curves((CLAMP,) * 3)]
            width = high - low
            return [scaling(1 / width, -low / width), *clamp, scaling(top - bottom, bottom)]
        case [float(), None, float(bottom), None]:
            return [Curves((ParametricCurve(b=-bottom, d=bottom, e=bottom, f=bottom),) * 3)]
        case [None, float(), None, float(top)]:
            return [Curves((ParametricCurve(a=0, c=1, d=top, e=top),) * 3)]
    raise node.fault("needs its limits in pairs, with the minimum below the maximum")


_NODE_READERS: dict[str, Callable[[Node], list[Stage]]] = {
    "LUT3D": _lut3d,
    "LUT1D": _lut1d,
    "Matrix": _matrix,
    "Range": _range,
}
_NODE_READERS |= FORMULA_READERS


def _parse_xml(text: str, name: str) -> etree._Element:
    """`huge_tree` admits the text of a large table, so the other limits are kept here."""
    if "<!DOCTYPE" in text:
        raise InputError("a CLF file may not have a DOCTYPE", file=name)
    events = etree.iterparse(
        io.BytesIO(text.lstrip().encode()),
        events=("start", "end"),
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        huge_tree=True,
        remove_comments=True,
        remove_pis=True,
    )
    depth = 0
    try:
        for count, (event, element) in enumerate(events):
            depth += 1 if event == "start" else -1
            if depth > MAX_XML_DEPTH or count > 2 * _MAX_ELEMENTS:
                cause = f"the XML is over {MAX_XML_DEPTH} deep or has over {_MAX_ELEMENTS} elements"
                raise InputError(cause, file=name, place=f"line {element.sourceline}")
    except etree.XMLSyntaxError as error:
        place = f"line {error.lineno}"
        raise InputError(f"broken XML: {error.msg}", file=name, place=place) from error
    return events.root


def parse_clf(text: str, name: str) -> LutFile:
    root = _parse_xml(text, name)
    stages: list[Stage] = []
    for node in (Node(element, name) for element in root):
        if node.kind in _METADATA:
            continue
        if node.kind not in _NODE_READERS:
            raise node.unsupported("nodes are")
        if node.element.find("{*}IndexMap") is not None:
            raise node.unsupported("with an IndexMap is")
        stages += _NODE_READERS[node.kind](node)
    if not stages:
        raise InputError("the ProcessList has no process node", file=name)
    comments = tuple(element.text or "" for element in root.iterfind("{*}Description"))
    return LutFile(Pipeline(tuple(stages)), root.get("name", ""), comments)


def _add_array(
    root: etree._Element, kind: str, values: Array, decimals: int, **attributes: str
) -> None:
    node = etree.SubElement(root, kind, inBitDepth="32f", outBitDepth="32f", **attributes)
    array = etree.SubElement(node, "Array", dim=" ".join(map(str, values.shape)))
    if kind == "Matrix":  # a domain's gain may be tiny
        array.text = "".join(f"\n{' '.join(f'{v:.10g}' for v in row)}" for row in values) + "\n"
    else:
        array.text = b"\n" + format_rows(values.reshape(-1, 3), decimals)


def _add_stage(root: etree._Element, stage: Stage, decimals: int) -> None:
    if isinstance(stage, Curves):
        _add_array(root, "LUT1D", curve_rows(stage), decimals, interpolation="linear")
    elif isinstance(stage, Matrix):
        _add_array(root, "Matrix", np.column_stack([stage.matrix, stage.offset]), decimals)
    elif isinstance(stage, Formula):
        root.append(etree.fromstring(stage.definition, etree.XMLParser(huge_tree=True)))
    elif is_cubic(stage):
        method = "trilinear" if stage.interpolation == "linear" else "tetrahedral"
        _add_array(root, "LUT3D", stage.values, decimals, interpolation=method)
    else:
        raise ValueError("a CLF holds RGB to RGB, with the same size on each axis of a grid")


def clf_bytes(lut: LutFile, decimals: int = 7) -> bytes:
    root = etree.Element("ProcessList", compCLFversion="3", id="")
    if lut.title:
        root.set("name", "".join(c if c.isprintable() else " " for c in lut.title))
    for comment in comment_lines(lut.comments):
        etree.SubElement(root, "Description").text = comment
    for stage in lut.pipeline.stages:
        _add_stage(root, stage, decimals)
    for before, node in pairwise(root.iterfind("*[@inBitDepth]")):
        if (depth := before.get("outBitDepth")) == "16f":  # a formula's own, on the same scale
            node.set("inBitDepth", depth)
    # The format wants a unique id; a digest is one that the same input repeats.
    root.set("id", hashlib.sha256(etree.tostring(root)).hexdigest()[:32])
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))
