"""The Academy's Common LUT Format: XML process nodes. In a LUT3D blue changes fastest."""

import hashlib
import io
import math

import numpy as np
from lxml import etree

from iccgen.base.errors import InputError
from iccgen.base.limits import MAX_XML_DEPTH
from iccgen.base.types import Array
from iccgen.lutfiles.lut import LutFile, check_size, comment_lines, shaper_and_grid, table_curves
from iccgen.lutfiles.numbers import format_rows, parse_list, parse_number
from iccgen.pipeline.pipeline import Pipeline
from iccgen.pipeline.stages import CLAMP, Curves, Grid, Matrix, ParametricCurve, Stage, scaling

_FULL_SCALE = {"8i": 255, "10i": 1023, "12i": 4095, "16i": 65535, "16f": 1, "32f": 1}
_METADATA = ("Description", "InputDescriptor", "OutputDescriptor", "Info", "Id")
_MAX_ELEMENTS = 100_000


class _Node:
    """One process node. Its numbers come out on the 0..1 scale, whatever its bit depths."""

    def __init__(self, element: etree._Element, name: str) -> None:
        self.element, self.name = element, name
        self.kind = etree.QName(element).localname
        self.place = f"line {element.sourceline}"

    def fault(self, cause: str, cure: str | None = None) -> InputError:
        return InputError(f"{self.kind} {cause}", file=self.name, place=self.place, cure=cure)

    def unsupported(self, what: str) -> InputError:
        return self.fault(f"{what} not supported", "Bake the file to a plain 3D LUT first.")

    def scale(self, side: str) -> int:
        depth = self.element.get(f"{side}BitDepth")
        if depth not in _FULL_SCALE:
            raise self.fault(f"has the unknown {side}BitDepth {depth!r}")
        return _FULL_SCALE[depth]

    def dimensions(self) -> list[int]:
        array = self.element.find("{*}Array")
        words = [] if array is None else array.get("dim", "").split()
        if len(words) < 2 or not all(word.isdecimal() and len(word) < 10 for word in words):
            raise self.fault("needs an Array with a dim attribute")
        return [int(word) for word in words]

    def array(self, *shape: int) -> Array:
        text = self.element.findtext("{*}Array")
        if len(text) > 200 * math.prod(shape) + 2**16:
            raise self.fault(f"is far too long for {math.prod(shape)} numbers")
        values = parse_list(text)
        if values is None:
            raise self.fault("holds something that is not a finite number")
        if len(values) != math.prod(shape):
            raise self.fault(f"needs {math.prod(shape)} numbers, but has {len(values)}")
        return values.reshape(shape) / self.scale("out")

    def bound(self, end: str, side: str) -> float | None:
        tag = f"{end}{side.title()}Value"
        text = self.element.findtext("{*}" + tag)
        if text is None:
            return None
        if (value := parse_number(text.strip())) is None:
            raise self.fault(f"has a {tag} that is not a number")
        return value / self.scale(side)


def _lut3d(node: _Node) -> list[Stage]:
    size, *rest = node.dimensions()
    if rest != [size, size, 3]:
        raise node.fault('needs dim="N N N 3"')
    check_size(size, 3, node.name, node.place)
    tetrahedral = node.element.get("interpolation") == "tetrahedral"
    return [Grid(node.array(size, size, size, 3), "tetrahedral" if tetrahedral else "linear")]


def _lut1d(node: _Node) -> list[Stage]:
    for option in ("halfDomain", "rawHalfs", "hueAdjust"):
        if node.element.get(option, "false") != "false":
            raise node.unsupported(f"with {option} is")
    length, *rest = node.dimensions()
    if rest not in ([1], [3]):
        raise node.fault('needs dim="N 1" or "N 3"')
    check_size(length, 1, node.name, node.place)
    return [table_curves(np.broadcast_to(node.array(length, rest[0]), (length, 3)))]


def _matrix(node: _Node) -> list[Stage]:
    rows, columns = node.dimensions()[:2]
    if rows != 3 or columns not in (3, 4):
        raise node.fault('needs dim="3 3" or "3 4"')
    values = node.array(3, columns)
    return [Matrix(values[:, :3] * node.scale("in"), values[:, 3:].sum(axis=1))]


def _range(node: _Node) -> list[Stage]:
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


_NODE_READERS = {"LUT3D": _lut3d, "LUT1D": _lut1d, "Matrix": _matrix, "Range": _range}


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
    for node in (_Node(element, name) for element in root):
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


def _add_table(root: etree._Element, kind: str, values: Array, interpolation: str) -> None:
    depths = {"inBitDepth": "32f", "outBitDepth": "32f"}
    node = etree.SubElement(root, kind, depths, interpolation=interpolation)
    array = etree.SubElement(node, "Array", dim=" ".join(map(str, values.shape)))
    array.text = b"\n" + format_rows(values.reshape(-1, 3), 7)


def clf_bytes(lut: LutFile) -> bytes:
    shaper, values = shaper_and_grid(lut)
    # The format wants a unique id; a digest is one that the same input repeats.
    digest = hashlib.sha256(values.astype("<f4").tobytes())
    digest.update(b"" if shaper is None else shaper.tobytes())
    root = etree.Element("ProcessList", compCLFversion="3", id=digest.hexdigest()[:32])
    if lut.title:
        root.set("name", "".join(c if c.isprintable() else " " for c in lut.title))
    for comment in comment_lines(lut.comments):
        etree.SubElement(root, "Description").text = comment
    if shaper is not None:
        _add_table(root, "LUT1D", shaper, "linear")
    grid = lut.pipeline.stages[-1]
    linear = isinstance(grid, Grid) and grid.interpolation == "linear"
    _add_table(root, "LUT3D", values, "trilinear" if linear else "tetrahedral")
    return bytes(etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True))
