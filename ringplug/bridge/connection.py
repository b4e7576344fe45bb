"""One model's link to its simulation: the tables, the occupied callbacks and the way back."""

import ctypes
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.bridge import schemes
from ringplug.bridge.diagnosis import compilation_failure, misspelling, wrong_form
from ringplug.bridge.dispatch import on_refresh
from ringplug.bridge.entries import FAILED, REBUILD, REPORT, Entry, Extra, Recipes
from ringplug.bridge.extras import count_spins
from ringplug.bridge.heirs import Heirs
from ringplug.bridge.layout import (
    MESSAGE_LENGTH,
    PARTICLE,
    STATUS_ERROR,
    STATUS_STOPPED,
    Slot,
    address_of,
    sim_view,
)
from ringplug.bridge.ledger import Cause
from ringplug.bridge.needs import Kernel, StagedCall, needs_of
from ringplug.bridge.settings import watch
from ringplug.bridge.slots import Slots
from ringplug.bridge.tables import (
    MAX_CALLS,
    MAX_FIELDS,
    NOBODY,
    Helper,
    Request,
    Stage,
    new_tables,
)
from ringplug.declare.errors import Rebuild, SetupError, Stop
from ringplug.declare.fields import Combine
from ringplug.kernels.compiled import Call
from ringplug.kernels.parallel import Team, team_of

_SERVICE = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int64)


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
        #: The plugins' code, with their globals as they were at attach.
        self.recipes: Recipes = {}
        self._rebind = rebind
        self._log: Callable[[], tuple[NDArray[Any], NDArray[np.int64]]] | None = None
        self.tables = new_tables()
        self._callbacks = _SERVICE(self._serve), REPORT(self._report)
        self._in_use: list[object] = []
        self._timed: Counter[tuple[Stage, int]] = Counter()
        self._columns: list[NDArray[Any]] = []
        self._entries: dict[Kernel, Entry] = {}
        self._copies = np.zeros((3, 0), dtype=np.int64)
        self._saved_particles: tuple[bytes, int] | None = None
        self._integrator_before: str | None = None
        self._velocity_dependent_before = sim.force_is_velocity_dependent
        self.control = control = self.tables.control
        control.service, control.report = map(address_of, self._callbacks)
        control.synchronize = address_of(rebound.clibrebound.reb_simulation_synchronize)
        control.current_call = control.adder = NOBODY
        control.last_step = sim.steps_done
        self.tables.scheme.dt, self.tables.scheme.exposed = sim.dt, True
        self._heirs = Heirs(sim, control, lambda: self._columns)
        self.slots = Slots(sim, self.tables.slots, control.report, owner=self)

    @property
    def replaces_integrator(self) -> bool:
        return self._integrator_before is not None

    def team(self, threads: int) -> Team:
        """Return the model's team. From then on the bridge uses it too, and times the steps."""
        start = np.frombuffer(self.control.data, np.uint8).ctypes.data
        team = team_of(threads, start + self.control.dtype.fields["loop_seconds"][1])
        self.control.threads, self.control.pool = team.size, team.pool
        return team

    def serial_share(self) -> float:
        """Return the share of the steps' work that has been outside any shared loop."""
        serial, shared = self.control.serial_seconds, self.control.shared_work
        return float(serial / (serial + shared)) if shared else 1.0

    def set_columns(self, columns: Sequence[Column]) -> None:
        if len(columns) > MAX_FIELDS:
            raise SetupError(f"A model can have at most {MAX_FIELDS} fields.")
        for index, (values, default, combine) in enumerate(columns):
            row = values.ctypes.data, values[0].size, int(default.view("i8")), combine
            self.tables.columns[index] = row
        self._columns = [each.values for each in columns]
        self.control.field_count = len(columns)
        self.control.capacity = len(columns[0].values)
        self.control.stale = True

    def keep_sums(self, totals: Any, shear: float) -> None:
        """Have the audited rules' effects added to this record."""
        start, ledger = np.frombuffer(totals.data, np.uint8).ctypes.data, self.tables.ledger
        for name in ("dissipated", "transport"):
            ledger[name] = start + totals.dtype.fields[name][1]
        ledger.shear = shear

    def keep_log(
        self, log: Callable[[], tuple[NDArray[Any], NDArray[np.int64]]], body: int
    ) -> None:
        """Log events from now on. ``log()`` gives the rows, with a free one, and their count."""
        self._log, self.tables.ledger.body = log, body
        self.tables.ledger.next_id = self.control.next_id
        self._fulfil(Request.ENLARGE_LOG)

    def refresh(self) -> None:
        """Give rows to the particles that were added. The columns must have room for them."""
        self._own(on_refresh)(ctypes.addressof(self.sim), self.control.report)

    def set_calls(
        self,
        calls: Sequence[StagedCall],
        *,
        follows_particles: bool,
        velocity_dependent: bool,
        undoable: bool,
    ) -> None:
        """``undoable`` says so of the synchronisation of an integrator plugin."""
        if len(calls) > MAX_CALLS:
            raise SetupError(f"A model can have at most {MAX_CALLS} kernels.")
        sim, control = self.sim, self.control
        calls = sorted(calls, key=lambda each: (each.stage, each.last, each.position))
        # All that can fail comes first, so that a failure leaves the simulation as it was.
        entries = [_explained(partial(_entry, staged, self.recipes), staged) for staged in calls]
        needs = needs_of(
            sim,
            calls,
            self.slots,
            has_fields=len(self._columns) > 1,
            drags=velocity_dependent,
            logs=self._log is not None,
            threaded=bool(control.threads),
        )
        dispatchers = {slot: self._own(kernel) for slot, kernel in needs.dispatchers.items()}
        helpers = {which: self._own(kernel) for which, kernel in needs.helpers.items()}
        for entry, staged in zip(entries, calls, strict=True):
            _explained(partial(getattr, entry, "address"), staged)
        stages = {each.stage for each in calls}
        if Stage.STEP in stages and not self.replaces_integrator:
            self._replace_integrator()
        for slot, dispatcher in dispatchers.items():
            self.slots.occupy(slot, dispatcher)
        self._fill_table(calls, entries)
        self._fill_scheme(needs.kicks, helpers, undoable)
        control.follows_particles = follows_particles
        control.velocity_dependent = velocity_dependent
        control.hybrid = str(sim.integrator) in schemes.HYBRID_INTEGRATORS
        control.shares_step = Helper.SURVEY in helpers
        control.moved_later = any(x.stage is Stage.OPERATE and not x.only_fields for x in calls)
        control.sei = sim.integrator == "sei"
        # Those two use N_targets for themselves. A resolver gets whatever REBOUND's search finds.
        ours = Stage.COLLIDE in stages or sim.collision == "none"
        control.heeds_targets = ours and not control.hybrid
        control.integrator_name, control.G = sim_view(sim).integrator_name, sim.G
        watch(sim, self.tables, self.slots.foreign_place(Slot.HEARTBEAT))
        control.stale = False
        sim.force_is_velocity_dependent |= velocity_dependent

    def seconds(self) -> dict[tuple[Stage, int], float]:
        """Time spent in each call, by stage and plugin, scaled up from the steps that are timed."""
        self._collect_times()
        return {key: self._for_all_steps(seconds) for key, seconds in self._timed.items()}

    def heartbeat_seconds(self) -> float:
        """The part of those that falls after REBOUND's step, such as a search's."""
        return self._for_all_steps(self.control.timed_in_heartbeat)

    def close(self) -> None:
        if self.replaces_integrator:
            self.sim.synchronize()
        elif self.slots.holds(Slot.STEP) and self.sim.is_synchronized:
            # Without us, it would not learn of a change, and MERCURIUS would keep the wrong frame.
            self.sim.did_modify_particles |= schemes.hides_particles(self.sim)
        if not self.slots.foreign(Slot.FORCES):
            self.sim.force_is_velocity_dependent = self._velocity_dependent_before
        self.slots.vacate()
        if self.replaces_integrator and self.sim.integrator == "none":
            self.sim.integrator = self._integrator_before

    def _own(self, kernel: Kernel) -> Entry:
        if kernel not in self._entries:
            self._entries[kernel] = Entry(Call(kernel, self.tables), Extra.WORD)
        return self._entries[kernel]

    def _replace_integrator(self) -> None:
        sim = self.sim
        self._integrator_before = str(sim.integrator)
        if self._integrator_before in schemes.HYBRID_INTEGRATORS and sim.steps_done:
            sim_view(sim).N_targets = -1  # they leave it at 1
            sim.gravity = "basic"
        if self._integrator_before != "none":  # as it is in a restored model
            schemes.synchronize_for_good(sim)
            sim.integrator = "none"

    def _fill_scheme(
        self, kicks: schemes.Kicks, helpers: dict[Helper, Entry], undoable: bool
    ) -> None:
        tables, scheme = self.tables, self.tables.scheme
        if self.control.integrator_name != sim_view(self.sim).integrator_name:
            scheme.looking = False
        if not scheme.end_kick:  # in a step, the options may be on loan
            schemes.describe_scheme(self.sim, scheme)
            tables.kicks[: len(kicks.each)], tables.part_starts[:] = kicks
        scheme.undoable = undoable if self.replaces_integrator else scheme.undoable
        for which, entry in helpers.items():
            tables.helpers[which] = entry.address, entry.arguments, 0.0
        # A look that has begun must be settled, and borrowed velocities must be given back.
        for which in set(Helper) - {*helpers, Helper.SETTLE, Helper.OLD_VELOCITIES}:
            tables.helpers[which] = 0, 0, 0.0
        copying = helpers.keys() - {Helper.AUDIT, Helper.LOG, Helper.SURVEY}
        words = (self.control.capacity + 1) * PARTICLE.itemsize // 8 if copying else 0
        if words > self._copies.shape[1]:
            old, self._copies = self._copies, np.zeros((3, words), dtype=np.int64)
            self._copies[:, : old.shape[1]] = old
        scheme.lagging, scheme.shown, scheme.stash = (row.ctypes.data for row in self._copies)

    def _fill_table(self, calls: list[StagedCall], entries: list[Entry]) -> None:
        self._collect_times()
        if self.control.current_call == NOBODY:  # otherwise a kernel is still using the old ones
            self._in_use.clear()
        self._in_use += entries
        self.calls = calls
        for index, entry in enumerate(entries):
            self.tables.calls[index] = entry.address, entry.arguments, 0.0
        for index, each in enumerate(calls):
            cause = Cause.FIRST_PLUGIN + each.position
            traits = each.is_source, each.audited, each.own_fields, cause, each.only_fields
            self.tables.traits[index] = *traits, each.at_start
        for stage in range(len(Stage) + 1):
            self.tables.stage_starts[stage] = sum(staged.stage < stage for staged in calls)

    def _for_all_steps(self, timed_seconds: float) -> float:
        return float(timed_seconds * self.control.steps / max(self.control.timed_steps, 1))

    def _collect_times(self) -> None:
        seconds = self.tables.calls.seconds
        for index, staged in enumerate(self.calls):
            self._timed[staged.stage, staged.position] += seconds[index]
        seconds[:] = 0.0

    def _serve(self, request: int) -> int:
        began = time.perf_counter()
        try:
            self._fulfil(Request(request))
        except BaseException as error:  # ctypes would print it and carry on
            self._fail(error, f"ringplug stopped the integration at t = {self.sim.t:.9g}")
            return FAILED
        self.control.step_began += time.perf_counter() - began  # it is no part of a usual step
        return 0

    def _fulfil(self, request: Request) -> None:
        sim = sim_view(self.sim)
        match request:
            case Request.REBIND:
                self._rebind()
            case Request.POLL if self.poll:
                self.poll()
            case Request.ENLARGE_LOG if self._log:
                (rows, length), ledger = self._log(), self.tables.ledger
                ledger.rows, ledger.length = rows.ctypes.data, length.ctypes.data
                ledger.room = len(rows)
            case Request.INHERIT:
                self._heirs.inherit(self.tables.event)
            case Request.PROMOTE:
                self._heirs.promote()
            case Request.COUNT_SPINS:
                self.control.spins_changed = False
                count_spins(self.sim)
            case Request.SAVE_PARTICLES:
                memory = ctypes.string_at(int(sim.particles), int(sim.N) * PARTICLE.itemsize)
                self._saved_particles = memory, int(sim.N_active)
            case Request.RESTORE_PARTICLES:
                if self._saved_particles:
                    memory, sim.N_active = self._saved_particles
                    ctypes.memmove(int(sim.particles), memory, len(memory))
                sim.N, self._saved_particles = self.control.rows, None
                self.control.meddled = False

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
            hint = None
            if index != NOBODY:
                with suppress(Exception):  # ctypes would swallow it, and the error with it
                    hint = misspelling(error, self.calls[index].call, self.calls[index].declared)
            self._fail(error, where, hint)
            return FAILED
        if self.sim._status < 0:
            self.stopped = str(error) or who
            self.sim._status = STATUS_STOPPED
            if self.poll is None:
                _queue(rebound.clibrebound.reb_simulation_warning, self.sim, f"{where}: {error}")
        return 0

    def _fail(self, error: BaseException, where: str, hint: str | None = None) -> None:
        self.sim._status = STATUS_ERROR
        if self.control.failed:
            return
        self.control.failed = True
        if self.poll is None:
            message = f"{where}: {type(error).__name__}: {hint or error}"
            _queue(rebound.clibrebound.reb_simulation_error, self.sim, message)
        else:
            if hint:
                error.add_note(hint)
            error.add_note(f"{where}.")
            self.error = error


def _entry(staged: StagedCall, recipes: Recipes) -> Entry:
    is_rule = staged.stage is Stage.COLLIDE
    if account := wrong_form(staged.call, is_rule=is_rule):
        raise SetupError(f"{staged.title} has a mistake. {account}")
    return Entry(staged.call, Extra.CONTACT if is_rule else Extra.NOTHING, recipes)


def _explained(step: Callable[[], Any], staged: StagedCall) -> Any:
    try:
        return step()
    except SetupError:
        raise
    except Exception as error:  # numba lets KeyError and others through, as well as its own
        account = compilation_failure(error, staged.call, staged.declared)
    # Outside the handler, as numba's own traceback runs to hundreds of lines.
    raise SetupError(f"{staged.title} cannot be compiled. {account}")


def _queue(function: Any, sim: rebound.Simulation, message: str) -> None:
    """REBOUND raises or warns with it after the integration. It takes only short ASCII text."""
    function(ctypes.byref(sim), message.encode("ascii", "backslashreplace")[:MESSAGE_LENGTH])
