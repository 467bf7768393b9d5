"""Four numbers in one SIMD register, for use inside kernels.

Table nodes are rows of four, and numba does not vectorise across so short a row by itself. Quads
take +, -, * and indexing; a plain number on the right stands for four copies of itself.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

from iccgen.base.types import Array

Quad: TypeAlias = Any
LANES = 4
"""The length of a row in the kernels. Devices with fewer channels are padded with zeros."""
_Typed: TypeAlias = tuple[Any, Callable[..., Any]]
"""An intrinsic's signature, and the function that emits its instructions."""
_FLAGS = ("contract", "nsz")
_intrinsic: Callable[[Callable[..., _Typed]], Callable[..., Any]] = extending.intrinsic


def padded(values: Array) -> Array:
    """A copy of rows of up to LANES numbers, as rows of exactly LANES."""
    rows = np.zeros((len(values), LANES))
    rows[:, : values.shape[1]] = values
    return rows


class _QuadType(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"quad({dtype})")


@register_model(_QuadType)
class _QuadModel(models.PrimitiveModel):
    def __init__(self, manager: Any, quad: _QuadType) -> None:
        super().__init__(manager, quad, ir.VectorType(manager[quad.dtype].get_value_type(), LANES))


_DOUBLES = _QuadType(types.float64)


def _address(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    quad = context.get_value_type(_QuadType(array_type.dtype))
    return builder.gep(builder.bitcast(data, quad.as_pointer()), [row])


def _require_contiguous(array: Any) -> None:
    if array.layout != "C":
        raise TypeError("quads need a contiguous array")


@_intrinsic
def load(_: Any, array: Any, row: Any) -> _Typed:
    """The array's `row`th group of four, whatever its shape."""
    _require_contiguous(array)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=4)

    return _QuadType(array.dtype)(array, types.intp), emit


@_intrinsic
def store(_: Any, array: Any, row: Any, quad: Any) -> _Typed:
    """Double precision is rounded to an array's single."""
    _require_contiguous(array)

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        address = _address(context, builder, array, *arguments[:2])
        rounded = builder.fptrunc(arguments[2], context.get_value_type(_QuadType(array.dtype)))
        builder.store(rounded, address, align=4)

    return types.void(array, types.intp, quad), emit


def _gathered(builder: Any, vector_type: Any, numbers: Any) -> Any:
    vector = ir.Constant(vector_type, None)
    for lane, number in enumerate(numbers):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


@_intrinsic
def quad_of(_: Any, first: Any, second: Any, third: Any, fourth: Any) -> _Typed:
    """In double precision."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return _gathered(builder, context.get_value_type(_DOUBLES), arguments)

    return _DOUBLES(*[types.float64] * LANES), emit


@_intrinsic
def widened(_: Any, quad: Any) -> _Typed:
    """In double precision."""

    def emit(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.fpext(arguments[0], context.get_value_type(_DOUBLES))

    return _DOUBLES(quad), emit


def _elementwise(instruction: Callable[[Any, Any, Any], Any]) -> Any:
    @_intrinsic
    def operation(_: Any, left: Any, right: Any) -> _Typed:
        is_number = not isinstance(right, _QuadType)

        def emit(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
            first, second = arguments
            if is_number:
                second = _gathered(builder, first.type, [second] * LANES)
            return instruction(builder, first, second)

        return left(left, left.dtype if is_number else left), emit

    return operation


minimum = _elementwise(lambda b, x, y: b.select(b.fcmp_ordered("<", x, y), x, y))
maximum = _elementwise(lambda b, x, y: b.select(b.fcmp_ordered(">", x, y), x, y))
above = _elementwise(lambda b, x, y: b.uitofp(b.fcmp_ordered(">", x, y), x.type))
"""1 where the first is greater, else 0."""
below = _elementwise(lambda b, x, y: b.uitofp(b.fcmp_ordered("<", x, y), x.type))


@_intrinsic
def _lane(_: Any, quad: Any, index: Any) -> _Typed:
    return quad.dtype(quad, types.intp), lambda _, builder, __, args: builder.extract_element(*args)


def _define(symbol: Any, operation: Any) -> None:
    @overload(symbol)
    def typed(left: Any, right: Any) -> Any:
        def apply(left: Any, right: Any) -> Any:
            return operation(left, right)

        return apply if isinstance(left, _QuadType) else None


_define(operator.getitem, _lane)
for _symbols, _operation in (
    ((operator.add, operator.iadd), _elementwise(lambda b, x, y: b.fadd(x, y, flags=_FLAGS))),
    ((operator.sub, operator.isub), _elementwise(lambda b, x, y: b.fsub(x, y, flags=_FLAGS))),
    ((operator.mul, operator.imul), _elementwise(lambda b, x, y: b.fmul(x, y, flags=_FLAGS))),
):
    for _symbol in _symbols:
        _define(_symbol, _operation)
