"""A row of floats as one SIMD value for Numba, so that a loop written for one set of observations runs several.

Numba's own vectoriser gives up on rows this short. All lanes get the same arithmetic, so a set's result does not
depend on its lane, its companions or the width.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.extending import models, overload, register_model

from metabolomics.threads import compiled

Ones = tuple[float, ...]  # as many as there are lanes: a tuple's length is known when Numba compiles

intrinsic: Any = extending.intrinsic  # callers do not pass the first argument, which its stubs miss

_WIDTH = 8
_MOST_LINKS = 2_000_000  # above this, eight sets at once would take over 256 MB a thread


def ones_for(links: int) -> Ones:
    return (1.0,) * (_WIDTH if links <= _MOST_LINKS else 1)


@compiled
def aligned_zeros(rows: int, width: int) -> np.ndarray:
    """Zeros that start on a cache line, so that no row straddles two."""
    flat = np.zeros(rows * width + 8)
    start = (64 - np.int64(flat.ctypes.data) % 64) // 8
    return flat[start : start + rows * width].reshape(rows, width)


class Lanes(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes({width})")


@register_model(Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(ir.DoubleType(), lanes.width))


@intrinsic
def pack(_: Any, values: Any) -> Any:
    """Lanes from a tuple of floats, whose length sets the width."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        packed = ir.Constant(context.get_value_type(signature.return_type), ir.Undefined)
        for lane in range(len(values)):
            packed = builder.insert_element(packed, builder.extract_value(arguments[0], lane), ir.IntType(32)(lane))
        return packed

    return Lanes(len(values))(values), generate


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    start = builder.gep(array.data, [builder.mul(row, row.type(signature.args[2].width))])
    return builder.bitcast(start, arguments[2].type.as_pointer())


@intrinsic
def load(_: Any, array: Any, row: Any, like: Any) -> Any:
    """A row of a C-ordered float64 array that is as wide as `like`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_row(context, builder, signature, arguments), align=8, typ=arguments[2].type)

    return like(array, row, like), generate


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row(context, builder, signature, arguments), align=8)

    return types.void(array, row, value), generate


def _binary(emit: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return left(left, right), lambda context, builder, signature, arguments: emit(builder, *arguments)

    return operation


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    operation = _binary(lambda builder, a, b: getattr(builder, instruction)(a, b))

    @overload(symbol)
    def _(a, b):  # type: ignore[no-untyped-def]  # Numba wants the two signatures alike
        return (lambda a, b: operation(a, b)) if isinstance(a, Lanes) and a == b else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
larger = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


@intrinsic
def multiply_add(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, in one instruction where the processor has it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.fadd(builder.fmul(*arguments[:2], flags=["contract"]), arguments[2], flags=["contract"])

    return a(a, b, c), generate


@intrinsic
def take_ticket(_: Any, counter: Any) -> Any:
    """The value of an int64 array's first element, which is raised by one. No two threads get the same."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.atomic_rmw("add", array.data, ir.IntType(64)(1), "monotonic")

    return types.int64(counter), generate
