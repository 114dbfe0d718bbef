"""Numbers side by side, for kernels that try many candidates with one instruction.

A value of lanes is a vector of 16 numbers, or of 32 if they have 16 bits. It takes its type from
the array that it is loaded from. Lanes add, subtract and multiply, with each other or with a
number, which is first cast to their type. Integers wrap around, so callers choose a type that is
wide enough.

Numba's own vectoriser gives up on short loops, so these are LLVM's vectors themselves, which LLVM
maps to whatever the processor has. A set of lanes is held as the bits of a number.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import DTypeLike, NDArray

LANES = 16
_CACHE_LINE_BYTES = 64

Lanes = Any
# An array whose last axis has an entry for each lane.
LaneRows = NDArray[Any]
_Builder = Any


def lane_count(dtype: DTypeLike) -> int:
    return max(LANES, _CACHE_LINE_BYTES // np.dtype(dtype).itemsize)


def lane_rows(dtype: DTypeLike, *shape: int) -> LaneRows:
    """Zeroed rows that each begin a cache line."""
    lanes, item_bytes = lane_count(dtype), np.dtype(dtype).itemsize
    size = int(np.prod(shape)) * lanes
    memory = np.zeros(size + lanes, dtype)
    skipped = -memory.ctypes.data % _CACHE_LINE_BYTES // item_bytes
    return memory[skipped : skipped + size].reshape(*shape, lanes)


class _LanesType(types.Type):
    def __init__(self, number: Any) -> None:
        self.number, self.count = number, lane_count(number.name)
        self.is_float = isinstance(number, types.Float)
        super().__init__(f"Lanes({number})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        number = manager.lookup(lanes.number).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(number, lanes.count))


def _lanes_among(*operands: Any) -> Any:
    return next((each for each in operands if isinstance(each, _LanesType)), None)


def _as_lanes(context: Any, builder: _Builder, value: Any, given: Any, lanes: _LanesType) -> Any:
    """Lanes as they are, or a number in every lane."""
    if given == lanes:
        return value
    number = context.cast(builder, value, given, lanes.number)
    empty = context.get_value_type(lanes)(ir.Undefined)
    first = builder.insert_element(empty, number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), lanes.count)(None))


def _binary(emit: Callable[[_Builder, _LanesType, Any, Any], Any], result: Any = None) -> Any:
    """A function of two operands, of which one may be a number."""

    def typed(_: Any, left: Any, right: Any) -> Any:
        lanes = _lanes_among(left, right)

        def generate(context: Any, builder: _Builder, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, lanes, *(_as_lanes(context, builder, *p, lanes) for p in pairs))

        return (result or lanes)(left, right), generate

    return intrinsic(typed)


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    def emit(builder: _Builder, lanes: _LanesType, left: Any, right: Any) -> Any:
        return getattr(builder, "f" * lanes.is_float + instruction)(left, right)

    apply = _binary(emit)

    @overload(symbol, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
    def _(left: Any, right: Any) -> Any:
        if _lanes_among(left, right) is None:
            return None

        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation


_define(operator.add, "add")
_define(operator.sub, "sub")
_define(operator.mul, "mul")


def _is_below(builder: _Builder, lanes: _LanesType, left: Any, right: Any) -> Any:
    if lanes.is_float:
        return builder.fcmp_ordered("<", left, right)
    return (builder.icmp_signed if lanes.number.signed else builder.icmp_unsigned)("<", left, right)


def _larger(builder: _Builder, lanes: _LanesType, left: Any, right: Any) -> Any:
    return builder.select(_is_below(builder, lanes, right, left), left, right)


def _smaller_lanes(builder: _Builder, lanes: _LanesType, left: Any, right: Any) -> Any:
    bits = builder.bitcast(_is_below(builder, lanes, left, right), ir.IntType(lanes.count))
    return builder.zext(bits, ir.IntType(64))


maximum = _binary(_larger)
# The set of lanes in which the first operand is below the second.
lanes_below = _binary(_smaller_lanes, types.int64)


@intrinsic  # type: ignore[untyped-decorator]
def where(_: Any, chosen: Any, inside: Any, outside: Any) -> Any:
    """`inside` in the set of lanes `chosen`, and `outside` in the others."""
    lanes = _lanes_among(inside, outside)

    def generate(context: Any, builder: _Builder, signature: Any, values: Any) -> Any:
        bits = builder.trunc(values[0], ir.IntType(lanes.count))
        mask = builder.bitcast(bits, ir.VectorType(ir.IntType(1), lanes.count))
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(mask, *(_as_lanes(context, builder, *p, lanes) for p in pairs))

    return lanes(types.int64, inside, outside), generate


def _address(context: Any, builder: _Builder, signature: Any, values: Any) -> Any:
    rows_type, row_type = signature.args[:2]
    rows = context.make_array(rows_type)(context, builder, values[0])
    indices = [context.cast(builder, values[1], row_type, types.intp), cgutils.intp_t(0)]
    pointer = cgutils.get_item_pointer(
        context, builder, rows_type, rows, indices, boundscheck=context.enable_boundscheck
    )
    vector = context.get_value_type(_LanesType(rows_type.dtype))
    return builder.bitcast(pointer, vector.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, rows: Any, row: Any) -> Any:
    """`rows[row]`."""

    def generate(context: Any, builder: _Builder, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=2)

    return _LanesType(rows.dtype)(rows, row), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, rows: Any, row: Any, value: Any) -> Any:
    """`rows[row] = value`."""

    def generate(context: Any, builder: _Builder, signature: Any, values: Any) -> None:
        vector = _as_lanes(context, builder, values[2], value, _LanesType(rows.dtype))
        builder.store(vector, _address(context, builder, signature, values), align=2)

    return types.none(rows, row, value), generate


@intrinsic  # type: ignore[untyped-decorator]
def spread(_: Any, number: Any) -> Any:
    """A number in every lane. The lanes have the number's type."""
    lanes = _LanesType(number)

    def generate(context: Any, builder: _Builder, _: Any, values: Any) -> Any:
        return _as_lanes(context, builder, values[0], number, lanes)

    return lanes(number), generate
