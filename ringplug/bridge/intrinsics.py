"""The few machine-level operations that numba has no words for. Addresses are integers."""

import platform
import sys
import time
from typing import Any

import llvmlite.binding as llvm
import numba
import rebound
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from ringplug.bridge.layout import CONTACT, PARTICLE, address_of

WORD = ir.IntType(64)
STATUS = ir.IntType(32)
CONTACT_STRUCT = ir.LiteralStructType([WORD] * (CONTACT.itemsize // 8))

# REBOUND passes collisions and particles by value. The x86-64 System V convention copies such a
# struct onto the stack; AArch64 and Windows pass a pointer to a copy.
STRUCTS_ON_STACK = platform.machine().lower() in {"x86_64", "amd64"} and sys.platform != "win32"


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
    """Ask for a cache line that is about to be written."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = builder.inttoptr(args[0], cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, STATUS, STATUS, STATUS])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [pointer, STATUS(1), STATUS(3), STATUS(1)])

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


@intrinsic
def call_real(typing: Any, function: Any, sim: Any, value: Any) -> Any:
    """Call ``double function(sim, double)``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.DoubleType(), [WORD, ir.DoubleType()])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return types.float64(types.int64, types.int64, types.float64), generate


def _call_with_struct(builder: Any, function: Any, sim: Any, copy: Any) -> Any:
    return builder.call(
        function, [sim, copy], arg_attrs={1: ("byval",)} if STRUCTS_ON_STACK else None
    )


@intrinsic
def call_resolver(typing: Any, function: Any, sim: Any, contact: Any) -> Any:
    """Call a C function with the signature of ``collision_resolve``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pointer = CONTACT_STRUCT.as_pointer()
        copy = cgutils.alloca_once(builder, CONTACT_STRUCT)
        builder.store(builder.load(builder.inttoptr(args[2], pointer)), copy)
        target = builder.inttoptr(args[0], ir.FunctionType(STATUS, [WORD, pointer]).as_pointer())
        return builder.sext(_call_with_struct(builder, target, args[1], copy), WORD)

    return types.int64(types.int64, types.int64, types.int64), generate


@intrinsic
def reb_add_particle(typing: Any, sim: Any, values: Any) -> Any:
    """The values are x, y, z, vx, vy, vz, m and r."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        struct = ir.LiteralStructType([ir.DoubleType()] * (PARTICLE.itemsize // 8))
        particle = struct(None)
        for slot, value in zip(_STATE_SLOTS, cgutils.unpack_tuple(builder, args[1]), strict=True):
            particle = builder.insert_value(particle, value, slot)
        kind = ir.FunctionType(ir.VoidType(), [WORD, struct.as_pointer()])
        function = cgutils.get_or_insert_function(builder.module, kind, "reb_simulation_add")
        _call_with_struct(builder, function, args[0], cgutils.alloca_once_value(builder, particle))

    return types.none(types.int64, types.UniTuple(types.float64, len(_STATE_SLOTS))), generate


_STATE_SLOTS = [
    getattr(rebound.Particle, name).offset // 8
    for name in ("x", "y", "z", "vx", "vy", "vz", "m", "r")
]

# REBOUND's functions are linked by name, so that no address is cached.
for _name in ("reb_simulation_add", "reb_simulation_remove_particle"):
    llvm.add_symbol(_name, address_of(getattr(rebound.clibrebound, _name)))

reb_remove_particle = types.ExternalFunction(
    "reb_simulation_remove_particle", types.int32(types.int64, types.int64)
)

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
