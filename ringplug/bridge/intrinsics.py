"""Calls into REBOUND that numba has no words for. Addresses are integers."""

import platform
import sys
from typing import Any

import llvmlite.binding as llvm
import rebound
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from ringplug.bridge.layout import CONTACT, PARTICLE, address_of
from ringplug.kernels.machine import STATUS, WORD

CONTACT_STRUCT = ir.LiteralStructType([WORD] * (CONTACT.itemsize // 8))

# REBOUND passes collisions and particles by value. The x86-64 System V convention copies such a
# struct onto the stack; AArch64 and Windows pass a pointer to a copy.
STRUCTS_ON_STACK = platform.machine().lower() in {"x86_64", "amd64"} and sys.platform != "win32"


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
