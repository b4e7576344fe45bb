"""One model's link to its simulation: the tables, the occupied callbacks and the way back."""

import ctypes
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import rebound
from numba.core.errors import NumbaError
from numpy.typing import NDArray

from ringplug.bridge.dispatch import DISPATCHERS, on_refresh
from ringplug.bridge.entries import FAILED, REBUILD, REPORT, Entry, Extra
from ringplug.bridge.layout import (
    MESSAGE_LENGTH,
    STATUS_ERROR,
    STATUS_STOPPED,
    Slot,
    address_of,
    sim_view,
)
from ringplug.bridge.slots import Slots
from ringplug.bridge.tables import (
    MAX_CALLS,
    MAX_FIELDS,
    NOBODY,
    Combine,
    Request,
    Stage,
    new_tables,
)
from ringplug.compiled import Call
from ringplug.errors import Rebuild, SetupError, Stop

_SERVICE = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int64)

# These work in coordinates centred on the first particle, and bring their own gravity routine.
HELIOCENTRIC_INTEGRATORS = frozenset({"mercurius", "trace"})

_SLOTS_OF_STAGE = {
    Stage.STEP: [Slot.STEP],
    Stage.PREPARE: [Slot.FORCES],
    Stage.FORCE: [Slot.FORCES],
    Stage.SYNCHRONIZE: [Slot.SYNCHRONIZE],
    Stage.OPERATE: [Slot.POST_STEP],
    # Any post-step callback makes REBOUND synchronise, which collisions need.
    Stage.SEARCH: [Slot.COLLISION, Slot.POST_STEP],
    Stage.COLLIDE: [Slot.COLLISION, Slot.POST_STEP],
    Stage.MONITOR: [],
}


class StagedCall(NamedTuple):
    stage: Stage
    position: int  # of its plugin in the attach call
    title: str
    call: Call


class Column(NamedTuple):
    values: NDArray[Any]  # a row for each particle there is room for
    default: NDArray[Any]
    combine: Combine


class Connection:
    """``rebind`` is called whenever the simulation has changed under the calls."""

    def __init__(self, sim: rebound.Simulation, rebind: Callable[[], None]) -> None:
        self.sim = sim
        self.calls: list[StagedCall] = []
        self.poll: Callable[[], None] | None = None  # set while Model.run is in charge
        self.error: BaseException | None = None
        self.stopped: str | None = None
        self._rebind = rebind
        self.tables = new_tables()
        self._callbacks = _SERVICE(self._serve), REPORT(self._report)
        self._in_use: list[object] = []
        self._timed: Counter[tuple[Stage, int]] = Counter()
        self._has_fields = False
        self._integrator_before: str | None = None
        self._velocity_dependent_before = sim.force_is_velocity_dependent
        self.control = control = self.tables.control
        control.service, control.report = map(address_of, self._callbacks)
        control.synchronize = address_of(rebound.clibrebound.reb_simulation_synchronize)
        control.current_call = NOBODY
        control.last_step = sim.steps_done
        self._refresh = Entry(Call(on_refresh, self.tables), Extra.WORD)
        self.slots = Slots(sim, self.tables.slots, control.report, owner=self)

    @property
    def replaces_integrator(self) -> bool:
        return self._integrator_before is not None

    def set_columns(self, columns: Sequence[Column]) -> None:
        if len(columns) > MAX_FIELDS:
            raise SetupError(f"A model can have at most {MAX_FIELDS} fields.")
        for index, (values, default, combine) in enumerate(columns):
            row = values.ctypes.data, values[0].size, int(default.view("i8")), combine
            self.tables.columns[index] = row
        self._has_fields = len(columns) > 1
        self.control.field_count = len(columns)
        self.control.capacity = len(columns[0].values)
        self.control.stale = True

    def refresh(self) -> None:
        """Give rows to the particles that were added. The columns must have room for them."""
        self._refresh(ctypes.addressof(self.sim), self.control.report)

    def set_calls(
        self, calls: Sequence[StagedCall], *, follows_particles: bool, velocity_dependent: bool
    ) -> None:
        if len(calls) > MAX_CALLS:
            raise SetupError(f"A model can have at most {MAX_CALLS} kernels.")
        calls = sorted(calls)
        # All that can fail comes first, so that a failure leaves the simulation as it was.
        entries = [_entry(staged) for staged in calls]
        dispatchers = {
            slot: Entry(Call(DISPATCHERS[slot], self.tables), Extra.WORD)
            for slot in self._slots_for(calls)
            if not self.slots.holds(slot)
        }
        if Slot.STEP in dispatchers:
            self._integrator_before = str(self.sim.integrator)
            if self._integrator_before != "none":  # as it is in a restored model
                self.sim.synchronize()
                self.sim.integrator = "none"
        for slot, dispatcher in dispatchers.items():
            self.slots.occupy(slot, dispatcher)
        self._fill_table(calls, entries)
        control = self.control
        control.follows_particles = follows_particles
        control.velocity_dependent = velocity_dependent
        control.heliocentric = str(self.sim.integrator) in HELIOCENTRIC_INTEGRATORS
        control.integrator_name = sim_view(self.sim).integrator_name
        control.G = self.sim.G
        control.stale = False
        self.sim.force_is_velocity_dependent |= velocity_dependent

    def seconds(self) -> dict[tuple[Stage, int], float]:
        """Time spent in each call, by stage and plugin, scaled up from the steps that are timed."""
        self._collect_times()
        scale = self.control.steps / max(self.control.timed_steps, 1)
        return {key: float(seconds * scale) for key, seconds in self._timed.items()}

    def close(self) -> None:
        if self.replaces_integrator:
            self.sim.synchronize()
        if not self.slots.foreign(Slot.FORCES):
            self.sim.force_is_velocity_dependent = self._velocity_dependent_before
        self.slots.vacate()
        if self.replaces_integrator and self.sim.integrator == "none":
            self.sim.integrator = self._integrator_before

    def _slots_for(self, calls: Sequence[StagedCall]) -> list[Slot]:
        slots = {Slot.HEARTBEAT, Slot.WILL_REMOVE, Slot.REMOVED}
        if self._has_fields:
            slots.add(Slot.COLLISION)
        return sorted(slots.union(*(_SLOTS_OF_STAGE[staged.stage] for staged in calls)))

    def _fill_table(self, calls: list[StagedCall], entries: list[Entry]) -> None:
        self._collect_times()
        if self.control.current_call == NOBODY:  # otherwise a kernel is still using the old ones
            self._in_use.clear()
        self._in_use += entries
        self.calls = calls
        for index, entry in enumerate(entries):
            self.tables.calls[index] = entry.address, entry.arguments, 0.0
        for stage in range(len(Stage) + 1):
            self.tables.stage_starts[stage] = sum(staged.stage < stage for staged in calls)

    def _collect_times(self) -> None:
        seconds = self.tables.calls.seconds
        for index, staged in enumerate(self.calls):
            self._timed[staged.stage, staged.position] += seconds[index]
        seconds[:] = 0.0

    def _serve(self, request: int) -> int:
        try:
            if request == Request.REBIND:
                self._rebind()
            elif self.poll:
                self.poll()
        except BaseException as error:  # ctypes would print it and carry on
            self._fail(error, f"ringplug stopped the integration at t = {self.sim.t:.9g}")
            return FAILED
        return 0

    def _report(self, error: BaseException) -> int:
        index = self.control.current_call
        who = "ringplug" if index == NOBODY else self.calls[index].title
        where = f"{who} stopped the integration at t = {self.sim.t:.9g}"
        if isinstance(error, Rebuild):
            return REBUILD
        if type(error) is UserWarning:
            _queue(rebound.clibrebound.reb_simulation_warning, self.sim, f"{who}: {error}")
            return 0
        if not isinstance(error, Stop):
            self._fail(error, where)
            return FAILED
        if self.sim._status < 0:
            self.stopped = str(error) or who
            self.sim._status = STATUS_STOPPED
            if self.poll is None:
                _queue(rebound.clibrebound.reb_simulation_warning, self.sim, f"{where}: {error}")
        return 0

    def _fail(self, error: BaseException, where: str) -> None:
        self.sim._status = STATUS_ERROR
        if self.control.failed:
            return
        self.control.failed = True
        if self.poll is None:
            message = f"{where}: {type(error).__name__}: {error}"
            _queue(rebound.clibrebound.reb_simulation_error, self.sim, message)
        else:
            error.add_note(f"{where}.")
            self.error = error


def _entry(staged: StagedCall) -> Entry:
    try:
        return Entry(staged.call, Extra.CONTACT if staged.stage is Stage.COLLIDE else Extra.NOTHING)
    except NotImplementedError as error:
        raise SetupError(
            f"{staged.title} cannot be compiled. If it assigns to a whole column, write "
            f"particles.ax[:] and not particles.ax. numba says: {str(error)[:80]}..."
        ) from error
    except (NumbaError, TypeError) as error:
        raise SetupError(f"{staged.title} cannot be compiled: {error}") from error


def _queue(function: Any, sim: rebound.Simulation, message: str) -> None:
    """REBOUND raises or warns with it after the integration. It takes only short ASCII text."""
    function(ctypes.byref(sim), message.encode("ascii", "backslashreplace")[:MESSAGE_LENGTH])
