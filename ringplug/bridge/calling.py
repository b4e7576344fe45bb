"""Compiled calls of the kernels in a model's table, and of the callbacks that it displaced."""

from ringplug.bridge.entries import FAILED, REBUILD
from ringplug.bridge.layout import Sim, Slot
from ringplug.bridge.tables import NOBODY, Request, Stage, Tables
from ringplug.bridge.upkeep import ask
from ringplug.kernels.compiled import jit
from ringplug.kernels.machine import call_int, call_void, clock, record_address

# Reading the clock costs as much as a small force, so only some steps are timed.
TIMED_EVERY = 31
_MAX_REBUILDS = 16


@jit
def calls_in(tables: Tables, first: Stage, last: Stage) -> range:
    return range(tables.stage_starts[first.value], tables.stage_starts[last.value + 1])


@jit
def _run_timed(sim: Sim, tables: Tables, index: int, extra: int) -> int:
    control, call = tables.control, tables.calls[index]
    timed = control.steps % TIMED_EVERY == 0
    # Taking the total off both readings leaves out the calls that this one makes.
    start = clock() - control.timed_seconds if timed else 0.0
    caller, control.current_call = control.current_call, index
    result = call_int(call.entry, (record_address(sim), call.arguments, extra, control.report))
    control.current_call = caller
    if control.rows < sim.N and control.adder == NOBODY:
        control.adder = index
    if timed:
        seconds = clock() - control.timed_seconds - start
        call.seconds += seconds
        control.timed_seconds += seconds
    return int(result)


@jit
def run_call(sim: Sim, tables: Tables, index: int, extra: int) -> int:
    """Run a kernel, and again with a new `Call` if it asks for more room."""
    for _ in range(_MAX_REBUILDS):
        result = _run_timed(sim, tables, index, extra)
        if result != REBUILD:
            return result
        if not ask(tables, Request.REBIND):
            return FAILED
        if index in calls_in(tables, Stage.PREPARE, Stage.FORCE):  # their work space is new too
            for earlier in range(tables.stage_starts[Stage.PREPARE.value], index):
                if earlier in calls_in(tables, Stage.PREPARE, Stage.PREPARE):
                    _run_timed(sim, tables, earlier, 0)
    tables.control.current_call = index
    raise RuntimeError("its kernel keeps raising Rebuild")


@jit
def run_stages(sim: Sim, tables: Tables, first: Stage, last: Stage) -> None:
    for index in calls_in(tables, first, last):
        if run_call(sim, tables, index, 0) == FAILED:
            return


@jit
def call_foreign(sim: Sim, tables: Tables, slot: Slot) -> None:
    if tables.slots[slot.value].foreign:
        call_void(tables.slots[slot.value].foreign, (record_address(sim),))
