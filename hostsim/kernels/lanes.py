"""Eight floats as one value, for the few loops that LLVM doesn't vectorise well by itself.

Arithmetic and comparisons work lane by lane, and a plain number stands for itself in every
lane. On a processor with narrower registers LLVM splits each operation.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.datamodel.models import PrimitiveModel
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, register_model

WIDTH = 8

Lanes = Any


class _LanesType(types.Type):
    def __init__(self, element: str) -> None:
        super().__init__(f"lanes of {element}")
        self.element = element


_FLOATS, _MASK = _LanesType("floats"), _LanesType("flags")
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


@register_model(_LanesType)
class _Model(PrimitiveModel):
    def __init__(self, manager: Any, kind: _LanesType) -> None:
        flags = ir.VectorType(ir.IntType(1), WIDTH)
        super().__init__(manager, kind, _VECTOR if kind == _FLOATS else flags)


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, WIDTH)(lanes))


def _spread(builder: Any, value: Any) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, _INDEX(0))
    return _shuffle(builder, first, first, [0] * WIDTH)


def _operator(function: Any, result: Any, emit: Any) -> None:
    operands = [(_FLOATS, _FLOATS), (_FLOATS, types.float64), (types.float64, _FLOATS)]
    operands = [(_MASK, _MASK)] if function is operator.and_ else operands
    cases = [result(*pair) for pair in operands]
    infer_global(function)(type("LaneByLane", (ConcreteTemplate,), {"cases": cases}))
    for pair in operands:
        lower_builtin(function, *pair)(
            lambda _c, builder, _s, values: emit(builder, *(_spread(builder, v) for v in values))
        )


_operator(operator.add, _FLOATS, lambda builder, a, b: builder.fadd(a, b))
_operator(operator.sub, _FLOATS, lambda builder, a, b: builder.fsub(a, b))
_operator(operator.mul, _FLOATS, lambda builder, a, b: builder.fmul(a, b))
_operator(operator.truediv, _FLOATS, lambda builder, a, b: builder.fdiv(a, b))
_operator(operator.lt, _MASK, lambda builder, a, b: builder.fcmp_ordered("<", a, b))
_operator(operator.gt, _MASK, lambda builder, a, b: builder.fcmp_ordered(">", a, b))
_operator(operator.ge, _MASK, lambda builder, a, b: builder.fcmp_unordered(">=", a, b))  # NaN too
_operator(operator.and_, _MASK, lambda builder, a, b: builder.and_(a, b))


def _like(kind: Any) -> Any:
    return kind if kind == _FLOATS else types.float64


@intrinsic
def filled(_: Any, value: Any) -> Any:
    return _FLOATS(types.float64), lambda _c, builder, _s, values: _spread(builder, values[0])


@intrinsic
def load(_: Any, pointer: Any, index: Any) -> Any:
    def emit(_c: Any, builder: Any, _s: Any, values: Any) -> Any:
        at = builder.bitcast(builder.gep(values[0], [values[1]]), _VECTOR.as_pointer())
        return builder.load(at, align=8)

    return _FLOATS(pointer, types.intp), emit


@intrinsic
def store(_: Any, pointer: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _s: Any, values: Any) -> Any:
        at = builder.bitcast(builder.gep(values[0], [values[1]]), _VECTOR.as_pointer())
        builder.store(values[2], at, align=8)
        return context.get_dummy_value()

    return types.none(pointer, types.intp, _FLOATS), emit


@intrinsic
def where(_: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def emit(_c: Any, builder: Any, _s: Any, values: Any) -> Any:
        return builder.select(values[0], _spread(builder, values[1]), _spread(builder, values[2]))

    return _FLOATS(_MASK, _like(chosen), _like(otherwise)), emit


@intrinsic
def scale_add(_: Any, factor: Any, lanes: Any, addend: Any) -> Any:
    """factor * lanes + addend, in one instruction where the processor has it."""

    def emit(_c: Any, builder: Any, _s: Any, values: Any) -> Any:
        signature = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        function = builder.module.declare_intrinsic(f"llvm.fmuladd.v{WIDTH}f64", (), signature)
        return builder.call(function, [_spread(builder, value) for value in values])

    return _FLOATS(_like(factor), _FLOATS, _FLOATS), emit


@intrinsic
def either_side(_: Any, before: Any, here: Any, after: Any) -> Any:
    """For each lane of `here`, the sum of its two neighbours in the row of all three."""

    def emit(_c: Any, builder: Any, _s: Any, values: Any) -> Any:
        west = _shuffle(builder, values[0], values[1], list(range(WIDTH - 1, 2 * WIDTH - 1)))
        east = _shuffle(builder, values[1], values[2], list(range(1, WIDTH + 1)))
        return builder.fadd(west, east)

    return _FLOATS(_FLOATS, _FLOATS, _FLOATS), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def emit(_c: Any, builder: Any, _s: Any, values: Any) -> Any:
        sums, half = values[0], WIDTH
        while half := half // 2:
            partners = [lane ^ half for lane in range(WIDTH)]
            sums = builder.fadd(sums, _shuffle(builder, sums, sums, partners))
        return builder.extract_element(sums, _INDEX(0))

    return types.float64(_FLOATS), emit
