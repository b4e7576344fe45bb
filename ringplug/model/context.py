"""What a plugin sees of the model that it is attached to."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
import rebound
from numpy.typing import ArrayLike, NDArray

from ringplug.bridge.entries import run_once
from ringplug.bridge.layout import Particles, particle_view, sim_view
from ringplug.declare.errors import SetupError
from ringplug.declare.parameters import Declared, to_number
from ringplug.declare.units import Dimension
from ringplug.kernels.compiled import Call
from ringplug.kernels.parallel import Team, team_of
from ringplug.kernels.vectors import Vector
from ringplug.model.body import THE_FIRST, Z_AXIS, Body, axes_about, find_particle, has_body
from ringplug.model.fields import Fields


class Titled(Declared):
    """All that a context knows of a plugin. The roles, which take contexts, build on it."""

    @property
    def title(self) -> str:
        """The name in messages and checkpoints."""
        return self.label()


AnyPlugin = TypeVar("AnyPlugin", bound=Titled)
Shared = TypeVar("Shared")


@dataclass
class Binding:
    """What all plugins have in common while their calls are built."""

    sim: rebound.Simulation
    plugins: Sequence[Titled]
    memories: Sequence["Memory"]
    fields: Fields
    threads: int
    user_forces: bool = False
    integrator: str | None = None  # the title of an integrator plugin
    absorbed: tuple[str, ...] = ()
    shared: dict[object, Any] = field(default_factory=dict)
    follows_particles: bool = False


@dataclass
class Memory:
    """What one plugin has in one model. All but ``kept`` goes into checkpoints."""

    arrays: dict[str, NDArray[Any]] = field(default_factory=dict)
    generator: np.random.Generator | None = None
    saved: Any = None
    restored: bool = False
    kept: dict[str, Any] = field(default_factory=dict)


class Context:
    """What a plugin's methods are given: the simulation, the other plugins, and lasting state."""

    def __init__(self, binding: Binding, plugin: Titled, memory: Memory) -> None:
        self._binding = binding
        self._plugin = plugin
        self._memory = memory

    @property
    def plugin(self) -> Any:
        """The one whose context this is, with its parameters in the simulation's units."""
        return self._plugin

    @property
    def sim(self) -> rebound.Simulation:
        return self._binding.sim

    @property
    def particles(self) -> Particles:
        """The record array that kernels get. Do not keep it: it moves when particles are added."""
        return particle_view(self.sim)

    @property
    def fields(self) -> Fields:
        """The fields as they are now. For a kernel's argument use `field`."""
        return self._binding.fields

    @property
    def integrator(self) -> str:
        """The title of the integrator plugin, or else the name of REBOUND's integrator."""
        return self._binding.integrator or str(self.sim.integrator)

    @property
    def team(self) -> Team:
        """The model's threads, as the argument that `in_parallel` needs."""
        return team_of(self._binding.threads)

    @property
    def user_forces(self) -> bool:
        """Whether ``sim.additional_forces`` holds forces that are not plugins."""
        return self._binding.user_forces

    @property
    def restored(self) -> bool:
        """Whether this model came from a checkpoint or a copy, with its fields and state."""
        return self._memory.restored

    @property
    def saved(self) -> Any:
        """What ``export_state`` returned, in a restored model."""
        return self._memory.saved

    @property
    def kept(self) -> dict[str, Any]:
        """A place for objects that live as long as the model, but are not checkpointed."""
        return self._memory.kept

    def field(self, name: str) -> NDArray[Any]:
        """A field for a kernel to index by particle. It has spare rows at its end."""
        return self.fields.storage(name)

    def state(self, name: str, initial: ArrayLike = 0.0) -> NDArray[Any]:
        """An array that lasts, and is checkpointed. The first request makes it from ``initial``."""
        if name not in self._memory.arrays:
            self._memory.arrays[name] = np.array(initial, ndmin=1, order="C")
        return self._memory.arrays[name]

    def enlarge(self, name: str, length: int) -> NDArray[Any]:
        """A state array, with zeros added if it is shorter than ``length``."""
        old = self._memory.arrays[name]
        if len(old) < length:
            self._memory.arrays[name] = np.zeros((length, *old.shape[1:]), old.dtype)
            self._memory.arrays[name][: len(old)] = old
        return self._memory.arrays[name]

    def random(self, seed: int) -> np.random.Generator:
        """This plugin's generator, which is checkpointed. The first request seeds it."""
        if self._memory.generator is None:
            self._memory.generator = np.random.default_rng(seed)
        return self._memory.generator

    def shared(self, make: Callable[["Context"], Shared]) -> Shared:
        """``make(context)``, made once for all the plugins that ask. Not checkpointed."""
        if make not in self._binding.shared:
            self._binding.shared[make] = make(self)
        result: Shared = self._binding.shared[make]
        return result

    def run(self, call: Call) -> None:
        """Run a kernel now, as for a diagnostic. Unlike a bare `jit` function, it is cached."""
        run_once(call, ctypes.addressof(self.sim))

    def follow_particles(self) -> None:
        """Have the calls built anew after every addition or removal, if they hold indices."""
        self._binding.follows_particles = True

    def is_set(self, name: str) -> bool:
        """Of a setting in ``heeds``. REBOUND does not let a callback be read."""
        return bool(sim_view(self.sim)[name])

    def convert(self, name: str, value: Any, dimension: Dimension) -> Any:
        """A quantity in the simulation's units. ``name`` is for the error, if it has none."""
        return to_number(f"{self._plugin.title}: {name}", value, dimension, self.sim)

    def of(self, plugin: Titled) -> "Context":
        """The context of another attached plugin, for reading its state."""
        position = [each is plugin for each in self._binding.plugins].index(True)
        return Context(self._binding, plugin, self._binding.memories[position])

    def find(self, kind: type[AnyPlugin]) -> AnyPlugin | None:
        return next(iter(self.find_all(kind)), None)

    def find_all(self, kind: type[AnyPlugin]) -> list[AnyPlugin]:
        return [each for each in self._binding.plugins if isinstance(each, kind)]

    def require(self, kind: type[AnyPlugin], remedy: str) -> AnyPlugin:
        if (found := self.find(kind)) is None:
            raise SetupError(f"{self._plugin.title} needs {kind.label()}. {remedy}")
        return found

    def body(self, pole: Vector = Z_AXIS) -> Body:
        """The particle that the plugin's parameter ``body`` named at attach, or else the first."""
        ids, plugin = self.field("id"), self._plugin
        which = dict(plugin)["body"] if has_body(plugin) else None
        if which is not None and "body" not in self._memory.arrays:
            self.state("body", ids[find_particle(self.sim, which, plugin.title)])
        followed = THE_FIRST if which is None else int(self.state("body")[0])
        return Body(followed, ids, np.zeros(1, dtype=np.int64), axes_about(pole))

    def body_index(self) -> int:
        """Where that particle is now."""
        body = self.body()
        try:
            return body.index_among(self.particles)
        except SetupError as error:
            raise SetupError(f"{self._plugin.title}: {error}") from None

    def require_central_body(self) -> None:
        if self.sim.N == 0 or not self.particles.m[self.body_index()] > 0:
            other = ", or name another with body=" if has_body(self._plugin) else ""
            raise SetupError(
                f"{self._plugin.title} needs a central body. Add it as the first particle, with "
                f"a positive mass, before attaching{other}."
            )

    def absorbed(self, term: str) -> bool:
        """Whether the integrator's drift already includes a term, such as "J2"."""
        return term in self._binding.absorbed
