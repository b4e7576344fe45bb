"""Plugins at work on one simulation: their memories, their fields and their calls."""

import ctypes
import warnings
import weakref
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.bridge.connection import Connection
from ringplug.bridge.layout import Slot
from ringplug.bridge.needs import StagedCall, takes_all_at_once
from ringplug.bridge.snapshots import users_odes
from ringplug.bridge.tables import Stage
from ringplug.bridge.turning import after_every_rotation
from ringplug.declare.errors import SetupError
from ringplug.declare.fields import Field
from ringplug.declare.sizes import blaming_extremes
from ringplug.declare.units import units_of
from ringplug.kernels.compiled import Array, is_compiled, require_compiler
from ringplug.kernels.cores import thread_count
from ringplug.kernels.fingerprint import Sources
from ringplug.model.body import has_body
from ringplug.model.chains import Books, check_chain
from ringplug.model.context import Binding, Context, Memory
from ringplug.model.events import log_in, origin_of
from ringplug.model.fields import Fields
from ringplug.model.fit import check_calls, check_fit
from ringplug.model.needs import declared
from ringplug.model.roles import CollisionRule, Force, Integrator, Plugin
from ringplug.model.sources import SPARE_ROWS, marked
from ringplug.model.wiring import calls_of, check_bodies, check_plugins

_by_simulation: "weakref.WeakValueDictionary[int, Assembly]" = weakref.WeakValueDictionary()


def assembly_on(sim: rebound.Simulation) -> "Assembly | None":
    return _by_simulation.get(ctypes.addressof(sim))


class Assembly:
    """It acts from `start` until `stop`, and the simulation keeps it alive in between."""

    def __init__(
        self,
        sim: rebound.Simulation,
        plugins: Sequence[Plugin],
        *,
        compiled: bool = True,
        threads: int | None = None,
    ) -> None:
        require_compiler()
        if not isinstance(sim, rebound.Simulation):
            raise SetupError(f"The first argument must be a rebound.Simulation, not {sim!r}.")
        if assembly_on(sim):
            raise SetupError(
                "This simulation already has a model. Give all the plugins to one attach call, "
                "or call model.detach() first."
            )
        check_plugins(plugins)
        self.sim = sim
        self.plugins = tuple(plugin.converted(sim) for plugin in plugins)
        check_chain(self.plugins)
        self.compiled = compiled
        self.threads = thread_count(threads)
        self._units = units_of(sim)
        self.walltime_at_start = sim.walltime
        self.memories = [Memory() for _ in plugins]
        self.connection = Connection(sim, self.bind)
        self.fields = Fields(self.connection)
        #: The values of a restored model's ODEs, until the user has created those again.
        self.ode_values: list[list[float]] = []
        self._binding = self._new_binding()
        self._sources: dict[Any, bool] = {}
        self._renewed: set[Any] = set()

    @property
    def active(self) -> bool:
        return _by_simulation.get(ctypes.addressof(self.sim)) is self

    def restore_fields(self, columns: Sequence[tuple[Field, NDArray[Any]]], next_id: int) -> None:
        for field, values in columns:
            self.fields.add(field)
            self.fields.storage(field.name)[: self.sim.N] = values
        self.connection.control.next_id = next_id

    def start(self) -> None:
        for plugin in self.plugins:
            if (fields := plugin.declare_fields()) is None:
                raise SetupError(f"{plugin.title}.declare_fields must return a list of Fields.")
            for field in fields:
                self.fields.add(field)
        self._check()
        for plugin, context in self.contexts():
            with blaming_extremes(plugin.title, plugin):
                plugin.on_attach(context)
        if keeper := self.log_keeper():
            self.fields.follow_particles()  # or those that are there would count as births
            self.connection.keep_log(partial(log_in, keeper), origin_of(keeper))
        self.bind()
        _by_simulation[ctypes.addressof(self.sim)] = self

    def stop(self) -> None:
        if self.active:
            self.connection.close()
            del _by_simulation[ctypes.addressof(self.sim)]

    def contexts(self) -> Iterator[tuple[Plugin, Context]]:
        for plugin, memory in zip(self.plugins, self.memories, strict=True):
            yield plugin, Context(self._binding, plugin, memory)

    def log_keeper(self) -> Context | None:
        """Return the context whose state has the log of events, if the model has one."""
        return next((each for plugin, each in self.contexts() if plugin.logged_as), None)

    def bind(self) -> None:
        """Build the calls for the simulation as it is now."""
        self.connection.control.stale = True
        self.fields.follow_particles()
        self.connection.refresh()
        self._binding, capacity = self._new_binding(), self.connection.control.capacity
        self._check()
        self._restore_odes()
        calls, control = self._calls(), self.connection.control
        if any(each.is_source for each in calls):
            control.spare = max(control.spare, SPARE_ROWS)
        self.fields.follow_particles()
        if control.capacity != capacity:  # so the fields have moved from under the calls
            return self.bind()
        if not self.compiled:
            calls = [self._interpreted(each) for each in calls]
        check_calls(calls, self.connection)
        if any(each.audited for each in calls):
            context = next(self.contexts())[1]
            if context.contacts:
                self.connection.keep_sums(context.contacts.totals, context.space.shear)
        self.connection.set_calls(
            calls,
            follows_particles=self._binding.follows_particles,
            velocity_dependent=any(
                isinstance(plugin, Force) and plugin.velocity_dependent for plugin in self.plugins
            ),
            undoable=any(isinstance(each, Integrator) and each.undoable for each in self.plugins),
        )

    def _calls(self) -> list[StagedCall]:
        calls = [
            staged
            for position, (plugin, context) in enumerate(self.contexts())
            for staged in calls_of(plugin, position, context)
        ]
        if not takes_all_at_once(self.sim, calls):
            calls = [each for each in calls if each.stage is not Stage.COLLIDE_ALL]
        return [marked(staged, self.fields, self._sources) for staged in calls]

    def _interpreted(self, staged: StagedCall) -> StagedCall:
        """Its helpers are still compiled, and must have their variables as they are now."""
        call = staged.call
        if call.compiled and call.kernel not in self._renewed:
            self._renewed.add(call.kernel)
            Sources(call.kernel, list(filter(is_compiled, call.arguments))).renew_if_changed()
        return staged._replace(call=call.interpreted())

    def _new_binding(self) -> Binding:
        user_forces = bool(self.connection.slots.foreign(Slot.FORCES))
        binding = Binding(
            self.sim,
            self.plugins,
            self.memories,
            self.fields,
            partial(self.connection.team, self.threads),
            self.connection.recipes,
            user_forces,
        )
        for plugin, memory in zip(self.plugins, self.memories, strict=True):
            if isinstance(plugin, CollisionRule) and binding.books is None:
                binding.books = Context(binding, plugin, memory).record("books", Books)
            if isinstance(plugin, Integrator):
                binding.integrator, binding.absorbed = plugin.title, plugin.absorbs
        return binding

    def _restore_odes(self) -> None:
        if not self.ode_values or not (odes := users_odes(self.sim)):
            return
        lengths = [len(each) for each in self.ode_values]
        if [each.length for each in odes] != lengths:
            raise SetupError(f"The stored run had ODEs of lengths {lengths}. Create just those.")
        for ode, values in zip(odes, self.ode_values, strict=True):
            for index, value in enumerate(values):
                ode.y[index] = value
        self.ode_values = []

    def _check(self) -> None:
        if units_of(self.sim) != self._units:
            raise SetupError(
                "sim.units has changed, but the plugins' parameters and the fields are still in "
                "the old units. Detach the model, and attach anew."
            )
        for plugin, context in self.contexts():
            with blaming_extremes(plugin.title, plugin):
                check_fit(plugin, context, self.connection)
        check_bodies([context for _, context in self.contexts()])


def _turn_with_particles(sim: rebound.Simulation, matrix: Array) -> None:
    if (assembly := assembly_on(sim)) is None:
        return
    left = []
    for name, field in assembly.fields.declared.items():
        if field.vector:
            assembly.fields[name] = assembly.fields[name] @ matrix.T
        elif field.components == 3:
            left.append(f"the field {name!r}, which is not declared with vector=True")
    for plugin, context in assembly.contexts():
        plugin.on_rotate(context, matrix)
        pole = dict(plugin).get("pole", ())
        if has_body(plugin) and "central body" in declared(plugin, "needs") and not np.size(pole):
            pole = context.require_central_body().pole
        if np.shape(pole) == (3,) and not np.allclose(matrix @ pole, pole):
            left.append(f"the pole of {plugin.title}")
    if left:
        warnings.warn(f"sim.rotate has not turned {', nor '.join(left)}.", stacklevel=3)


after_every_rotation(_turn_with_particles)
