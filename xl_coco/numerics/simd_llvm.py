# mypy: allow-untyped-calls
"""The SIMD type that `simd` describes. A value is one LLVM vector if it is real, and two if it is complex.

Like `numba_internals`, it is imported only under the version of numba for which it was written.
"""

import operator
from collections.abc import Callable
from itertools import product
from typing import Any, TypeAlias

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.extending import intrinsic, lower_builtin, register_model, type_callable

_WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), _WIDTH)
_FUSED = ("contract",)
_Parts: TypeAlias = list[Any]


class _VectorType(types.Type):
    def __init__(self, parts: int) -> None:
        self.parts = parts
        super().__init__(f"Vector{parts}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        super().__init__(manager, kind, ir.ArrayType(_VECTOR, kind.parts))


_REAL, _COMPLEX = _VectorType(1), _VectorType(2)


def _split(builder: Any, kind: Any, value: Any) -> _Parts:
    if isinstance(kind, _VectorType):
        return [builder.extract_value(value, part) for part in range(kind.parts)]
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return [builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _WIDTH)(None))]


def _add(builder: Any, left: _Parts, right: _Parts) -> _Parts:
    return [builder.fadd(a, b, flags=_FUSED) for a, b in zip(left, right, strict=False)] + (
        left[len(right) :] or right[len(left) :]
    )


def _subtract(builder: Any, left: _Parts, right: _Parts) -> _Parts:
    return _add(builder, left, [builder.fneg(part) for part in right])


def _multiply(builder: Any, left: _Parts, right: _Parts) -> _Parts:
    terms = [builder.fmul(a, b, flags=_FUSED) for a, b in product(left, right)]
    if len(terms) < 4:
        return terms
    return _add(builder, terms[:2], [builder.fneg(terms[3]), terms[2]])


def _divide(builder: Any, left: _Parts, right: _Parts) -> _Parts:
    if len(right) == 1:
        return [builder.fdiv(part, right[0]) for part in left]
    real, imaginary = right
    square = _add(builder, _multiply(builder, [real], [real]), _multiply(builder, [imaginary], [imaginary]))
    return _multiply(builder, [real, builder.fneg(imaginary)], _divide(builder, left, square))


def _define(symbol: Any, emit: Callable[[Any, _Parts, _Parts], _Parts]) -> None:
    def result(left: Any, right: Any) -> Any:
        kinds = {left, right}
        if kinds <= {_REAL, _COMPLEX, types.float64} and kinds != {types.float64}:
            return _COMPLEX if _COMPLEX in kinds else _REAL
        return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = (_split(builder, *each) for each in zip(signature.args, values, strict=True))
        return cgutils.pack_array(builder, emit(builder, left, right))

    type_callable(symbol)(lambda context: result)
    for kinds in ((_VectorType, _VectorType), (_VectorType, types.Float), (types.Float, _VectorType)):
        lower_builtin(symbol, *kinds)(lower)


for _symbol, _emit in (
    *((operator.add, _add), (operator.iadd, _add), (operator.sub, _subtract), (operator.isub, _subtract)),
    *((operator.mul, _multiply), (operator.truediv, _divide)),
):
    _define(_symbol, _emit)


def _addresses(context: Any, builder: Any, signature: Any, values: Any) -> _Parts:
    array = context.make_array(signature.args[0])(context, builder, values[0])
    row, slot = (context.cast(builder, values[i], signature.args[i], types.intp) for i in (1, 2))
    index = builder.add(builder.mul(row, builder.extract_value(array.shape, 1)), slot)
    first = builder.gep(builder.bitcast(array.data, _VECTOR.as_pointer()), [index])
    return [first, builder.gep(first, [index.type(1)])]


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses = _addresses(context, builder, signature, values)[: signature.return_type.parts]
    return cgutils.pack_array(builder, [builder.load(address, align=8) for address in addresses])


def _is_table(kind: Any) -> bool:
    return bool((kind.dtype, kind.ndim, kind.layout) == (types.float64, 3, "C"))


@intrinsic
def load(typing: Any, table: Any, row: Any, slot: Any) -> Any:
    return (_COMPLEX(table, row, slot), _load) if _is_table(table) else None


@intrinsic
def load_real(typing: Any, table: Any, row: Any, slot: Any) -> Any:
    return (_REAL(table, row, slot), _load) if _is_table(table) else None


@intrinsic
def load_like(typing: Any, table: Any, row: Any, slot: Any, like: Any) -> Any:
    return (like(table, row, slot, like), _load) if _is_table(table) else None


@intrinsic
def store(typing: Any, table: Any, row: Any, slot: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        addresses = _addresses(context, builder, signature, values)
        for part, address in zip(_split(builder, value, values[3]), addresses, strict=False):
            builder.store(part, address, align=8)

    return (types.none(table, row, slot, value), emit) if _is_table(table) else None


@intrinsic
def complex_vector(typing: Any, real: Any, imaginary: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, _split(builder, real, values[0]) + _split(builder, imaginary, values[1]))

    return _COMPLEX(real, imaginary), emit


@intrinsic
def subtract_product(typing: Any, base: Any, left: Any, right: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # The terms are so ordered that each is a fused multiply-add.
        result, factor, other = (_split(builder, base, value) for value in values)
        result = _subtract(builder, result, _multiply(builder, factor[:1], other))
        if len(result) > 1:
            turned = [builder.fneg(other[1]), other[0]]
            result = _subtract(builder, result, _multiply(builder, factor[1:], turned))
        return cgutils.pack_array(builder, result)

    return (base(base, left, right), emit) if base == left == right else None


@intrinsic
def real_part(typing: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, _split(builder, value, values[0])[:1])

    return _REAL(value), emit
