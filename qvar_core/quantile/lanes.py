"""Explicit vectors for numba kernels: 64 bytes of floats that stay in registers.

The quantile VAR's loops are about 40 long, too short for the compiler to vectorise well on its
own. These are LLVM's portable vectors: one register with AVX-512, two with AVX2, four on ARM.
Offsets count elements from the start of a C-contiguous array, and are not checked.
numba's cache does not see edits to this file: delete `__pycache__` after one.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import DTypeLike, NDArray

VECTOR_BYTES = 64
_INDEX = ir.IntType(32)


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + VECTOR_BYTES, dtype=np.uint8)
    first = -raw.ctypes.data % VECTOR_BYTES
    return raw[first : first + size].view(dtype).reshape(shape)


def round_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.count = 8 * VECTOR_BYTES // dtype.bitwidth
        super().__init__(f"Vector({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.count))


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = signature.args[0]
    data = context.make_array(array)(context, builder, arguments[0]).data
    offset = context.cast(builder, arguments[1], signature.args[1], types.intp)
    vector = context.get_value_type(_Vector(array.dtype))
    return builder.bitcast(builder.gep(data, [offset]), vector.as_pointer())


def _shuffle(builder: Any, vector: Any, picks: Any) -> Any:
    mask = ir.Constant(ir.VectorType(_INDEX, len(picks)), list(picks))
    return builder.shuffle_vector(vector, vector, mask)


@intrinsic
def load(typing: Any, array: Any, offset: Any) -> Any:
    """The vector that starts at `offset`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=1)

    return (_Vector(array.dtype)(array, offset), emit) if array.layout == "C" else None


@intrinsic
def store(typing: Any, array: Any, offset: Any, vector: Any) -> Any:
    """Write a vector from `offset` on."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return (types.void(array, offset, _Vector(array.dtype)), emit) if array.layout == "C" else None


@intrinsic
def spread(typing: Any, like: Any, value: Any) -> Any:
    """`value` in every lane, at the precision of the array `like`."""
    vector = _Vector(like.dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scalar = context.cast(builder, arguments[1], value, like.dtype)
        empty = ir.Constant(context.get_value_type(vector), ir.Undefined)
        first = builder.insert_element(empty, scalar, _INDEX(0))
        return _shuffle(builder, first, [0] * vector.count)

    return vector(like, value), emit


@intrinsic
def add(typing: Any, left: Any, right: Any) -> Any:
    return left(left, left), lambda context, builder, signature, pair: builder.fadd(*pair)


@intrinsic
def multiply(typing: Any, left: Any, right: Any) -> Any:
    return left(left, left), lambda context, builder, signature, pair: builder.fmul(*pair)


@intrinsic
def multiply_add(typing: Any, left: Any, right: Any, addend: Any) -> Any:
    """left × right + addend, in one instruction where the processor has it."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        name = f"llvm.fmuladd.v{left.count}f{left.dtype.bitwidth}"
        shape = ir.FunctionType(vector, [vector] * 3)
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)

    return left(left, left, left), emit


@intrinsic
def total(typing: Any, vector: Any) -> Any:
    """The sum of the lanes, by halves: the same order on every processor."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        partial, count = arguments[0], vector.count
        while count > 1:
            count //= 2
            halves = (_shuffle(builder, partial, range(at, at + count)) for at in (0, count))
            partial = builder.fadd(*halves)
        return builder.extract_element(partial, _INDEX(0))

    return vector.dtype(vector), emit
