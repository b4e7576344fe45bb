"""Machine-level operations that numba has no words for. Addresses are integers."""

import time
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

WORD = ir.IntType(64)
STATUS = ir.IntType(32)


def make_array(context: Any, builder: Any, kind: Any, address: Any, shape: Any) -> Any:
    """A C-ordered array over memory that it does not own, so it needs no reference counts."""
    array = context.make_array(kind)(context, builder)
    element = context.get_data_type(kind.dtype)
    itemsize = WORD(context.get_abi_sizeof(element))
    strides = [itemsize]
    for length in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(address, element.as_pointer())
    populate_array(array, data=data, shape=shape, strides=strides, itemsize=itemsize, meminfo=None)
    return array._getvalue()


@intrinsic
def array_at(typing: Any, address: Any, dtype: Any, count: Any) -> Any:
    """``count`` items of a scalar or record type."""
    kind = types.Array(dtype.dtype, 1, "C")

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return make_array(context, builder, kind, args[0], [args[2]])

    return kind(types.int64, dtype, types.int64), generate


@intrinsic
def record_address(typing: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ptrtoint(args[0], WORD)

    return types.int64(record), generate


@intrinsic
def prefetch(typing: Any, address: Any) -> Any:
    """Ask for a cache line that is about to be used."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = builder.inttoptr(args[0], cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, STATUS, STATUS, STATUS])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, STATUS(0), STATUS(3), STATUS(1)])

    return types.none(types.int64), generate


def _caller(result: Any) -> Any:
    @intrinsic
    def call(typing: Any, function: Any, words: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            values = cgutils.unpack_tuple(builder, args[1])
            kind = ir.FunctionType(result, [WORD] * len(values))
            returned = builder.call(builder.inttoptr(args[0], kind.as_pointer()), values)
            return builder.sext(returned, WORD) if result == STATUS else WORD(0)

        return types.int64(types.int64, types.UniTuple(types.int64, len(words))), generate

    return call


# Each calls the C function at an address with a tuple of pointers or sizes.
call_void = _caller(ir.VoidType())
call_int = _caller(STATUS)


_MONOTONIC = time.CLOCK_MONOTONIC


@intrinsic
def clock(typing: Any) -> Any:
    """Seconds on the clock of ``time.clock_gettime(CLOCK_MONOTONIC)``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        timespec = cgutils.alloca_once(builder, ir.ArrayType(WORD, 2))
        kind = ir.FunctionType(STATUS, [STATUS, timespec.type])
        function = cgutils.get_or_insert_function(builder.module, kind, "clock_gettime")
        builder.call(function, [STATUS(_MONOTONIC), timespec])
        whole, nano = (
            builder.sitofp(part, ir.DoubleType())
            for part in cgutils.unpack_tuple(builder, builder.load(timespec))
        )
        return builder.fadd(whole, builder.fmul(nano, ir.DoubleType()(1e-9)))

    return numba.float64(), generate


@intrinsic
def atomic_add(typing: Any, array: Any, index: Any, amount: Any) -> Any:
    """Return what was there before. All threads see all atomic operations in one order."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.atomic_rmw("add", _word(context, builder, array, args), args[2], "seq_cst")

    return types.int64(array, types.int64, types.int64), generate


@intrinsic
def atomic_swap(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.atomic_rmw("xchg", _word(context, builder, array, args), args[2], "seq_cst")

    return types.int64(array, types.int64, types.int64), generate


@intrinsic
def atomic_read(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load_atomic(_word(context, builder, array, args), "seq_cst", 8)

    return types.int64(array, types.int64), generate


def _word(context: Any, builder: Any, kind: Any, args: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, args[0]).data, [args[1]])
