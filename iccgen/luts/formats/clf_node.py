"""One process node of a CLF file."""

import math

from lxml import etree

from iccgen.base.errors import InputError
from iccgen.base.types import Array
from iccgen.luts.formats.numbers import parse_list, parse_number

_FULL_SCALE = {"8i": 255, "10i": 1023, "12i": 4095, "16i": 65535, "16f": 1, "32f": 1}


class Node:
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
