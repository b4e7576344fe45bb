"""Tiny native functions that give REBOUND's callbacks the context they have no argument for.

Each reads an entry and its arguments from a row of memory, so the machine code holds nothing of
a model. A set is therefore reused once its model is gone, and attaching leaks nothing.
"""

import ctypes
from typing import Any

import llvmlite.binding as llvm
import numpy as np
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock

from ringplug.bridge.entries import Entry
from ringplug.bridge.intrinsics import CONTACT_STRUCT, STRUCTS_ON_STACK
from ringplug.bridge.layout import Slot
from ringplug.kernels.machine import STATUS, WORD
from ringplug.kernels.native import engine

_idle: list["Trampolines"] = []


class Trampolines:
    """One function for each `Slot`."""

    def __init__(self) -> None:
        self._rows = np.zeros((len(Slot), 4), dtype=np.int64)  # entry, sim, arguments, report
        module = ir.Module()
        functions = [_define(module, slot, self._rows[slot].ctypes.data) for slot in Slot]
        with global_compiler_lock:
            engine().add_module(llvm.parse_assembly(str(module)))
            engine().finalize_object()
            self._addresses = [engine().get_function_address(each.name) for each in functions]

    @classmethod
    def acquire(cls) -> "Trampolines":
        return _idle.pop() if _idle else cls()

    def release(self) -> None:
        _idle.append(self)

    def aim(self, slot: Slot, entry: Entry, sim: Any, report: int) -> int:
        """Point the slot's function at an entry, and return the function's address."""
        self._rows[slot] = entry.address, ctypes.addressof(sim), entry.arguments, report
        return int(self._addresses[slot])


def _define(module: ir.Module, slot: Slot, row_address: int) -> ir.Function:
    """The callback's last argument becomes the entry's ``extra``."""
    if slot is Slot.COLLISION:
        kind = ir.FunctionType(STATUS, [WORD, CONTACT_STRUCT.as_pointer()])
    else:
        count = 2 if slot in (Slot.WILL_REMOVE, Slot.STEP, Slot.SYNCHRONIZE) else 1
        kind = ir.FunctionType(ir.VoidType(), [WORD] * count)
    function = ir.Function(module, kind, f"{slot.name}_{row_address:x}")
    builder = ir.IRBuilder(function.append_basic_block())
    row = builder.inttoptr(WORD(row_address), WORD.as_pointer())
    entry, sim, arguments, report = (builder.load(builder.gep(row, [WORD(n)])) for n in range(4))
    target = builder.inttoptr(entry, ir.FunctionType(STATUS, [WORD] * 4).as_pointer())
    extra = function.args[-1]
    if slot is Slot.COLLISION:
        if STRUCTS_ON_STACK:
            extra.add_attribute("byval")
        outcome = builder.call(target, [sim, arguments, builder.ptrtoint(extra, WORD), report])
        # REBOUND would read the bits of a failure as "remove both".
        builder.ret(
            builder.select(builder.icmp_signed("<", outcome, STATUS(0)), STATUS(0), outcome)
        )
    else:
        builder.call(target, [sim, arguments, extra, report])
        builder.ret_void()
    return function
