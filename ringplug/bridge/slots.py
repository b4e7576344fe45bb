"""Occupying a simulation's callbacks, keeping them, and giving them back."""

import ctypes
import weakref
from typing import Any

import rebound
from rebound.simulation import AFF

from ringplug.bridge.entries import Entry
from ringplug.bridge.layout import Slot, address_of
from ringplug.bridge.trampolines import Trampolines


class Slots:
    """The callbacks that one model holds. The simulation keeps ``owner`` alive through them."""

    def __init__(self, sim: rebound.Simulation, table: Any, report: int, owner: object) -> None:
        self._sim = sim
        self._table = table
        self._report = report
        self._owner = owner
        self._entries: dict[Slot, Entry] = {}
        self._trampolines = Trampolines.acquire()
        self._tripwire: weakref.ref[_Tripwire] | None = None
        # The collector runs this before it frees the simulation, which would call back.
        self._restore = weakref.finalize(
            self, _restore, ctypes.addressof(sim), table, self._trampolines
        )

    def holds(self, slot: Slot) -> bool:
        return slot in self._entries

    def foreign_place(self, slot: Slot) -> int:
        """Where the address of the callback that we have displaced is kept."""
        return int(self._table.foreign[slot:].ctypes.data)

    def foreign(self, slot: Slot) -> int:
        """The address of the callback that is, or would be, there without ringplug."""
        row = self._table[slot]
        present = _place(ctypes.addressof(self._sim), row).value
        return int(row.foreign if row.ours and present == row.ours else present)

    def occupy(self, slot: Slot, entry: Entry) -> None:
        """If we hold it already, it only leads to the new entry."""
        held, self._entries[slot] = self.holds(slot), entry
        row = self._table[slot]
        row.ours = self._trampolines.aim(slot, entry, self._sim, self._report)
        if held:
            return
        if slot is Slot.HEARTBEAT:
            self._occupy_heartbeat()
        else:
            place = _place(ctypes.addressof(self._sim), row)
            row.foreign, place.value = place.value, row.ours

    def vacate(self) -> None:
        self._tripwire = None
        if self.holds(Slot.HEARTBEAT):
            self._sim._heartbeat = AFF(self.foreign(Slot.HEARTBEAT))  # lets go of the owner
        self._restore()

    def _occupy_heartbeat(self, _: object = None) -> None:
        """Hold the heartbeat even against ``sim.heartbeat = ...``, as it reclaims all the rest.

        ctypes keeps alive whatever was assigned to a field, and drops it just after the next
        assignment. That is the moment to adopt the new heartbeat and step in front of it.
        """
        row = self._table[Slot.HEARTBEAT]
        row.foreign = address_of(self._sim._heartbeat)
        tripwire = _Tripwire(self._owner, self)
        callback = AFF(tripwire)
        ctypes.c_int64.from_address(ctypes.addressof(callback)).value = row.ours
        self._tripwire = weakref.ref(tripwire, self._occupy_heartbeat)
        self._sim._heartbeat = callback


class _Tripwire:
    """A stand-in for a Python callback, there only to be kept alive and dropped."""

    def __init__(self, *kept: object) -> None:
        self.kept = kept

    def __call__(self, _: object) -> None:
        raise AssertionError("the callback's address was replaced by a trampoline's")


def _place(sim_address: int, row: Any) -> ctypes.c_int64:
    return ctypes.c_int64.from_address(sim_address + int(row.offset))


def _restore(sim_address: int, table: Any, trampolines: Trampolines) -> None:
    for row in table:
        place = _place(sim_address, row)
        if row.ours and place.value == row.ours:
            place.value = row.foreign
        row.ours = 0
    trampolines.release()
