"""What a plugin sees of the model that it is attached to."""

import ctypes
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
import rebound
from numpy.typing import ArrayLike, NDArray

from ringplug.bridge.entries import Recipes, run_once
from ringplug.bridge.layout import Particles, particle_view, sim_view
from ringplug.declare.errors import SetupError
from ringplug.declare.parameters import Declared, to_number
from ringplug.declare.units import Dimension
from ringplug.kernels.compiled import Call, copy_on_a_line
from ringplug.kernels.parallel import Team
from ringplug.kernels.records import Record
from ringplug.kernels.vectors import Vector
from ringplug.model.body import (
    THE_FIRST,
    Z_AXIS,
    Body,
    axes_about,
    find_particle,
    has_body,
    names_a_body,
)
from ringplug.model.facts import (
    CentralBody,
    Contacts,
    Gravity,
    about_a_point,
    contacts_of,
    first_dominates,
    gravity_of,
    stating_method,
)
from ringplug.model.fields import Fields
from ringplug.model.ring import Ring, ring_among
from ringplug.model.space import Space, for_kernels, space_of


class Titled(Declared):
    """All that a context knows of a plugin. The roles, which take contexts, build on it."""

    @property
    def title(self) -> str:
        """The name in messages and checkpoints."""
        return self.label()


AnyPlugin = TypeVar("AnyPlugin", bound=Titled)
Shared = TypeVar("Shared")
Fact = TypeVar("Fact")
AnyRecord = TypeVar("AnyRecord", bound=Record)


@dataclass
class Binding:
    """What all plugins have in common while their calls are built."""

    sim: rebound.Simulation
    plugins: Sequence[Titled]
    memories: Sequence["Memory"]
    fields: Fields
    make_team: Callable[[], Team]
    recipes: Recipes
    user_forces: bool = False
    books: Any = None  # what the collision rules have dissipated and carried, if there are any
    integrator: str | None = None  # the title of an integrator plugin
    absorbed: tuple[str, ...] = ()
    shared: dict[object, Any] = field(default_factory=dict)
    follows_particles: bool = False
    #: For each fact that is being stated just now, the position of the plugin that is stating it.
    stating: dict[type, int] = field(default_factory=dict)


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
    def adapts_step(self) -> bool:
        """Whether the integrator chooses its own step, as IAS15 and BS do."""
        name = self.integrator
        return name == "bs" or (name == "ias15" and self.sim.integrator.epsilon > 0)

    @property
    def team(self) -> Team:
        """The model's threads, as the argument that `in_parallel` needs."""
        return self._binding.make_team()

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

    @property
    def space(self) -> Space:
        """The box, its images and its frame, as the `Boundary` or else REBOUND has them."""
        if stated := self.ask(Space):
            space = for_kernels(stated)
        else:
            space = space_of(self.sim)
            space = space._replace(omega=0.0) if self._binding.integrator else space
        if any(
            periodic and not side > 0 for side, periodic in zip(space[:3], space[3:6], strict=True)
        ):
            raise SetupError(f"{self._plugin.title} needs the size of the box. Set sim.root_size.")
        if space.omega not in (0, self.sim.OMEGA):
            raise SetupError(f"The frame turns at {space.omega:g}. Set sim.OMEGA to that.")
        return space

    @property
    def central_body(self) -> CentralBody | None:
        """The particle that the plugin's ``body`` names, or else the first, if it has a mass.

        In a box or in Hill's frame the first counts only if it is dominant.
        """
        if not self.sim.N:
            return None
        index, particles = self.body_index(), self.particles
        if stated := self._ask(CentralBody, lambda other: other.body_index() == index):
            return stated
        dominant = names_a_body(self._plugin) or first_dominates(particles.m)
        if not (particles.m[index] > 0 and (dominant or self.space.kind == "open")):
            return None
        radius = float(particles.r[index])
        return CentralBody(index, Z_AXIS, (radius, radius, radius), about_a_point, dominant)

    @property
    def gravity(self) -> Gravity | None:
        """The gravity between the particles, be it REBOUND's or a plugin's. None if none acts."""
        return self.ask(Gravity) or gravity_of(self.sim)

    @property
    def contacts(self) -> Contacts | None:
        """What is known of the contacts. None if particles pass through each other."""
        found = self.ask(Contacts) or contacts_of(self.sim, self.integrator)
        if found and found.totals is None and self._binding.books is not None:
            return replace(found, totals=self._binding.books)
        return found

    @property
    def ring(self) -> Ring:
        """Which particles are the ring's members, and which are test particles."""
        if stated := self.ask(Ring):
            return stated
        body = self.central_body
        return ring_among(self.sim, self.fields["id"], body.index if body else None)

    def ask(self, kind: type[Fact]) -> Fact | None:
        """Return the fact of that class, if a plugin `states` it."""
        return self._ask(kind, lambda _: True)

    def _ask(self, kind: Any, concerned: Callable[["Context"], bool]) -> Any:
        binding = self._binding
        end = binding.stating.get(kind, len(binding.plugins))
        for position in reversed(range(end)):
            plugin = binding.plugins[position]
            own = Context(binding, plugin, binding.memories[position])
            if (method := stating_method(type(plugin), kind)) and concerned(own):
                binding.stating[kind] = position
                try:
                    fact = getattr(plugin, method)(own)
                finally:
                    binding.stating[kind] = end
                if isinstance(fact, kind):
                    return fact
                if fact is not None:
                    raise SetupError(
                        f"{plugin.title}.{method} must return a {kind.__name__} or None, and "
                        f"returned {type(fact).__name__}."
                    )
        return None

    def field(self, name: str) -> NDArray[Any]:
        """A field for a kernel to index by particle. It may have spare rows at its end."""
        return self.fields.storage(name)

    def make_room(self, count: int) -> None:
        """Say that a kernel may add so many particles in one call and set their fields.

        Without this there is room for 20,000, or for as many as there are if that is more.
        """
        self.fields._make_room(count)

    def state(self, name: str, initial: ArrayLike = 0.0) -> NDArray[Any]:
        """An array that lasts, and is checkpointed. The first request makes it from ``initial``."""
        if name not in self._memory.arrays:
            self._memory.arrays[name] = np.array(initial, ndmin=1, order="C")
        return self._memory.arrays[name]

    def record(self, name: str, kind: type[AnyRecord], **initial: float) -> AnyRecord:
        """Return a `Record` that lasts as `state` does. It begins as zeros, or as ``initial``."""
        first = np.zeros(1, kind.dtype)
        for member, value in initial.items():
            first[member] = value
        # By position, so that a member may be renamed and stored runs still open.
        record: AnyRecord = self.state(name, first).view(kind.dtype).view(np.recarray)[0]
        return record

    def enlarge(self, name: str, length: int) -> NDArray[Any]:
        """A state array, with zeros added if it is shorter than ``length``."""
        old = self._memory.arrays[name]
        if len(old) < length:
            self._memory.arrays[name] = copy_on_a_line(old, length)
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
        run_once(call, ctypes.addressof(self.sim), self._binding.recipes)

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

    def require_central_body(self) -> CentralBody:
        """Return `central_body`, or refuse the model if it has none."""
        if body := self.central_body:
            return body
        other = ", or name another with body=" if has_body(self._plugin) else ""
        if self.sim.N and self.particles.m[self.body_index()] > 0:
            raise SetupError(
                f"{self._plugin.title} needs a central body, and here the first particle is one "
                f"among its like. Put a far heavier one first{other}."
            )
        raise SetupError(
            f"{self._plugin.title} needs a central body. Add it as the first particle, with "
            f"a positive mass, before attaching{other}."
        )

    def absorbed(self, term: str) -> bool:
        """Whether the integrator's drift already includes a term, such as "J2"."""
        return term in self._binding.absorbed
