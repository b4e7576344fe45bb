"""A kernel's arguments as a row of 64-bit words: written by Python, read back natively.

Values travel through memory, so none is baked into the compiled code.
"""

import ctypes
import itertools
from collections.abc import Iterator
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numpy.typing import NDArray

from ringplug.bridge.layout import address_of
from ringplug.kernels.compiled import is_compiled
from ringplug.kernels.machine import WORD, make_array

_DRAWS = ("next_uint64", "next_uint32", "next_double")


def pack(arguments: tuple[Any, ...]) -> tuple[NDArray[np.int64], Any]:
    """The words, which point into ``arguments`` without owning them, and their numba types."""
    words = np.array([*_words(arguments), 0], dtype=np.int64)
    return words, tuple(map(numba.typeof, arguments))


def _words(value: Any) -> Iterator[int]:
    if isinstance(value, tuple):
        for item in value:
            yield from _words(item)
    elif isinstance(value, bool | int | np.bool_ | np.integer):
        yield int(value)
    elif isinstance(value, float | np.float32):
        yield int(np.float64(value).view(np.int64))
    elif isinstance(value, np.ndarray) and value.flags.c_contiguous and value.ndim:
        yield from (value.ctypes.data, *value.shape)
    elif isinstance(value, np.void):
        yield np.frombuffer(value.data, np.uint8).ctypes.data
    elif isinstance(value, np.random.Generator):
        interface = value.bit_generator.ctypes
        yield interface.state_address
        yield from (address_of(getattr(interface, draw)) for draw in _DRAWS)
    elif isinstance(value, ctypes._CFuncPtr):  # type: ignore[attr-defined]
        yield address_of(value)
    elif not (value is None or is_compiled(value)):
        raise TypeError(
            f"a compiled kernel cannot take this {type(value).__name__}. Pass numbers, contiguous "
            "arrays, records, NumPy generators, jit or ctypes functions, or tuples of them"
        )


@cache
def word_count(kind: Any) -> int:
    if isinstance(kind, types.BaseTuple):
        return sum(map(word_count, kind))
    if isinstance(kind, types.Array):
        return int(1 + kind.ndim)
    if isinstance(kind, types.NumPyRandomGeneratorType):
        return 1 + len(_DRAWS)
    return int(not isinstance(kind, types.NoneType | types.Dispatcher))


def words_at(builder: Any, row: Any) -> Iterator[Any]:
    """They do not change while a kernel runs, so LLVM may load each once, outside any loop."""
    for index in itertools.count():
        word = builder.load(builder.gep(row, [WORD(index)]))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        yield word


def unpack(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Emit the code that rebuilds a value of numba type ``kind`` from what `pack` wrote."""
    if isinstance(kind, types.BaseTuple):
        items = [unpack(context, builder, item, words) for item in kind]
        return context.make_tuple(builder, kind, items)
    if isinstance(kind, types.Boolean | types.Integer):
        return context.cast(builder, next(words), types.int64, kind)
    if isinstance(kind, types.Float):
        return context.cast(
            builder, builder.bitcast(next(words), ir.DoubleType()), types.float64, kind
        )
    if isinstance(kind, types.Array):
        address = next(words)
        return make_array(context, builder, kind, address, [next(words) for _ in range(kind.ndim)])
    if isinstance(kind, types.Record | types.ExternalFunctionPointer):
        return builder.inttoptr(next(words), context.get_value_type(kind))
    if isinstance(kind, types.NumPyRandomGeneratorType):
        return _generator(context, builder, kind, words)
    return context.get_dummy_value()  # None and functions are known by their type alone


def _generator(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    bits = cgutils.create_struct_proxy(types.npy_bitgen)(context, builder)
    bits.state = bits.state_address = next(words)
    for draw in _DRAWS:
        setattr(bits, f"fnptr_{draw}", next(words))
    generator = cgutils.create_struct_proxy(kind)(context, builder)
    generator.bit_generator = bits._getvalue()
    return generator._getvalue()
