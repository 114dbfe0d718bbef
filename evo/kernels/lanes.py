"""Sixteen floats side by side, for kernels that try sixteen candidates at once.

Numba's own vectoriser gives up on short loops, so these are LLVM's vectors themselves. LLVM maps
them to whatever the processor has. They add, subtract and multiply, with each other or a number.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

LANES = 16
Lanes = Any
# The last axis has LANES entries.
LaneRows = NDArray[np.float32]

_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()
Builder = Any


def _spread(context: Any, builder: Builder, value: Any, numba_type: Any) -> Any:
    """Lanes as they are, or a number in every lane."""
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float32)
    first = builder.insert_element(_VECTOR(ir.Undefined), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _binary(emit: Callable[[Builder, Any, Any], Any], result: Any = _LANES) -> Any:
    def typed(_: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Builder, signature: Any, values: Any) -> Any:
            pairs = zip(values, signature.args, strict=True)
            return emit(builder, *(_spread(context, builder, *pair) for pair in pairs))

        return result(left, right), generate

    return intrinsic(typed)


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    apply = _binary(lambda builder, left, right: getattr(builder, instruction)(left, right))

    @overload(symbol, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
    def _(left: Any, right: Any) -> Any:
        if _LANES not in (left, right):
            return None

        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _larger(builder: Builder, left: Any, right: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", left, right), left, right)


def _smaller_lanes(builder: Builder, left: Any, right: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered("<", left, right), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


maximum = _binary(_larger)
# The lanes in which the first is below the second, as the bits of a number.
lanes_below = _binary(_smaller_lanes, types.int64)


def _address(context: Any, builder: Builder, signature: Any, values: Any) -> Any:
    rows_type, row_type = signature.args[:2]
    rows = context.make_array(rows_type)(context, builder, values[0])
    indices = [context.cast(builder, values[1], row_type, types.intp), cgutils.intp_t(0)]
    pointer = cgutils.get_item_pointer(
        context, builder, rows_type, rows, indices, boundscheck=context.enable_boundscheck
    )
    return builder.bitcast(pointer, _VECTOR.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def load(_: Any, rows: Any, row: Any) -> Any:
    """`rows[row]`."""

    def generate(context: Any, builder: Builder, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=4)

    return _LANES(rows, row), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    """`rows[row] = lanes`."""

    def generate(context: Any, builder: Builder, signature: Any, values: Any) -> None:
        vector = _spread(context, builder, values[2], lanes)
        builder.store(vector, _address(context, builder, signature, values), align=4)

    return types.none(rows, row, lanes), generate


@intrinsic  # type: ignore[untyped-decorator]
def spread(_: Any, number: Any) -> Any:
    """A number in every lane."""
    return _LANES(number), lambda context, builder, _, values: _spread(
        context, builder, values[0], number
    )


def lane_rows(*shape: int) -> LaneRows:
    """Zeroed rows that each fill one cache line."""
    size = int(np.prod(shape)) * LANES
    memory = np.zeros(size + LANES, np.float32)
    skipped = -memory.ctypes.data % 64 // 4
    return memory[skipped : skipped + size].reshape(*shape, LANES)
