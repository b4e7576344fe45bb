"""The roles that a plugin can take. A plugin subclasses one or more of them.

A step runs them in this order, and plugins of one role in the order of the ``attach`` call:

1. `Integrator`, or REBOUND's own. Whenever it needs accelerations: `Preparation`, then `Force`.
2. `Operator`, and last of those the `Boundary`.
3. REBOUND's boundary. Then its collision search or a `CollisionSearch`, which hands each contact
   to each `CollisionRule` in turn.
4. `Monitor`.

A `Diagnostic` runs only when ``Model.run`` makes a record.

A role's method builds a `Call` and does not run in the step. It is called again whenever the
simulation changes under it, so what must last belongs in ``context.state``.
"""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

from numpy.typing import ArrayLike

from ringplug.declare.fields import Field
from ringplug.declare.units import NUMBER, Dimension
from ringplug.kernels.compiled import Array, Call
from ringplug.model.context import Context, Titled
from ringplug.model.facts import Contacts, states
from ringplug.model.space import Kind, Space

Law = Literal["mass", "momentum", "angular_momentum", "energy"]
Need = Literal["central body", "turning frame", "shear", "gravity", "contacts"]


class Plugin(Titled):
    """Physics with its parameters. It holds no state, so one object can serve many models."""

    #: Whether attaching two of these, for one body if it has a parameter ``body``, is a mistake.
    exclusive: ClassVar[bool] = False
    #: The only integrators that it works under, by REBOUND's or the plugin's name. None is any.
    integrators: ClassVar[tuple[str, ...] | None] = None
    #: The only kinds of space that it works in, from `SPACES`. None is any.
    spaces: ClassVar[tuple[Kind, ...] | None] = None
    #: What the model must have: "central body", "turning frame", "shear", "gravity" or "contacts".
    needs: ClassVar[tuple[Need, ...]] = ()
    #: Settings of the simulation that are its role's own business, and that it sees to or
    #: refuses: softening and testparticle_type for an integrator, and coefficient_of_restitution
    #: and minimum_collision_velocity for a collision rule. Any other that is set costs a warning.
    heeds: ClassVar[tuple[str, ...]] = ()
    #: What it conserves, which `ringplug.testing` holds it to.
    conserves: ClassVar[tuple[Law, ...]] = ()
    #: The cause that the log of events gives for the particles that it ends or makes. A model has
    #: that log if any of its plugins sets this, and the others are then entered by their titles.
    logged_as: ClassVar[str | None] = None

    def declare_fields(self) -> Iterable[Field]:
        """The per-particle fields that it needs."""
        return ()

    def check(self, context: Context) -> None:
        """Raise `SetupError`, with the remedy, if its needs are not met."""

    def instead(self, context: Context) -> str | None:
        """Return the remedy for a space that it is refused in, if there is a better one to name."""
        return None

    def on_rotate(self, context: Context, matrix: Array) -> None:
        """Turn any vectors in its state, as ``sim.rotate`` has turned particles and fields."""

    def on_attach(self, context: Context) -> None:
        """Called once for each model, before any `Call` is built."""

    def export_state(self, context: Context) -> Any:
        """State that is not in ``context.state``, as JSON data. It returns as ``context.saved``."""
        return None


class Part(Plugin):
    """A plugin that is not attached itself, but is given to another as a parameter.

    Its quantities are converted with those of that other, and it is stored and found again by name.
    """

    is_part = True


class Force(Plugin):
    """The role of adding accelerations, whenever the integrator needs them."""

    #: Some of REBOUND's integrators keep the velocities up to date for a force only if asked.
    velocity_dependent: ClassVar[bool] = True

    @abstractmethod
    def force(self, context: Context) -> Call | None:
        """``kernel(particles, sim, *arguments)`` adds to ``ax``, ``ay`` and ``az``."""


class Preparation(Plugin):
    """The role of doing once, before the forces, what several of them need."""

    @abstractmethod
    def prepare(self, context: Context) -> Call | None:
        """The kernel runs before the forces each time, for work that several of them share."""


class Operator(Plugin):
    """The role of changing, adding or removing particles between steps."""

    #: Whether its kernel neither reads nor changes a particle, which spares a pass over them. A
    #: subclass with an ``operate`` of its own must say so again.
    only_fields: ClassVar[bool] = False

    @abstractmethod
    def operate(self, context: Context) -> Call | None:
        """The kernel changes the particles after each step, of length ``sim.dt_last_done``."""


class Boundary(Operator):
    """The role of deciding the space, and of keeping the particles in it. A model has at most one.

    Its operator runs after all the others. If its images are not REBOUND's, then sim.boundary,
    sim.collision and sim.gravity must be "none".
    """

    @states(Space)
    @abstractmethod
    def space(self, context: Context) -> Space:
        """Return ``context.space._replace(...)``, which here begins as REBOUND's."""


class CollisionSearch(Plugin):
    """The role of finding contacts, in place of ``sim.collision``. A model has at most one."""

    @property
    def sweeps(self) -> bool:
        """Whether it lists all that met during the step, on straight paths, as "line" does.

        A rule then gets each contact at its first touch, and the earliest first.
        """
        return False

    @abstractmethod
    def search(self, context: Context) -> Call | None:
        """The kernel lists contacts in `new_contacts`, and passes them to `resolve_contacts`.

        An integrator that finds them within its step, for `resolve_contact`, returns None.
        """

    @states(Contacts)
    def _contacts_found(self, context: Context) -> Contacts | None:
        swept = self.sweeps or isinstance(self, Integrator)
        return replace(context.contacts or Contacts(self.title), swept=swept)


class CollisionRule(Plugin):
    """The role of deciding what comes of a contact.

    Rules chain in the order of ``attach``. Each gets the pair as the last has left it, until one
    has removed a particle.
    """

    #: Whether it leaves alone a pair that is parting.
    needs_approach: ClassVar[bool] = False
    #: Fields that its kernel shares out itself, so that they must not follow the mass as well.
    sets_fields: ClassVar[tuple[str, ...]] = ()

    @property
    def passes_on(self) -> Literal["any", "parting", "none"]:
        """Which pairs can be left for a later rule: any, only those that are parting, or none."""
        return "any"

    @abstractmethod
    def collide(self, context: Context) -> Call:
        """``kernel(particles, sim, contact, *arguments)`` returns which particles to remove.

        Each contact comes once in a step, with the two particles and ``sim.t`` as they were when
        the search saw them touch. It has the indices ``i`` and ``j``, and ``ghost_x`` to
        ``ghost_vz``, the offset to add to particle i when they touch through a periodic boundary.
        """

    def collide_all(self, context: Context) -> Call | None:
        """For a rule that never adds or removes a particle: a kernel that may use all threads.

        ``kernel(particles, sim, *arguments)`` resolves all of `contacts_of`. It takes the place
        of `collide` for long lists, if there is no other rule and the rule states `Contacts`.
        """
        return None


class Integrator(Plugin):
    """The role of taking the step, in place of REBOUND's integrator. A model has at most one."""

    #: Terms that its drift includes, such as "J2". A force that owns one leaves it out.
    absorbs: ClassVar[tuple[str, ...]] = ()
    #: Whether `synchronize` changes nothing but the particles, so that it can be taken back.
    undoable: ClassVar[bool] = False

    @abstractmethod
    def step(self, context: Context) -> Call:
        """The kernel advances the particles and ``sim.t`` by ``sim.dt``, using `apply_forces`."""

    def synchronize(self, context: Context) -> Call | None:
        """For a step that leaves ``sim.is_synchronized`` false: the kernel that completes it."""
        return None


class Monitor(Plugin):
    """The role of looking at every step, last of all."""

    #: If false, it spares the integrator a synchronisation, and may find the particles anywhere
    #: in the step and in the integrator's own coordinates.
    needs_particles: ClassVar[bool] = True
    #: Whether it also runs before the first step of each integration, and so before every step.
    at_start: ClassVar[bool] = False

    @abstractmethod
    def monitor(self, context: Context) -> Call | None:
        """The kernel looks on after each step, to keep sums or raise `Stop`."""


@dataclass(frozen=True)
class Measurement:
    """One variable of a record. ``dims`` names the axes of an array.

    A list with the name of its own axis labels that axis, and is not repeated for each time.

    With ``events``, the first axis lists what has happened since the last record. The results
    join those lists end to end, in place of an axis of time.
    """

    value: ArrayLike
    help: str
    dimension: Dimension = NUMBER
    dims: tuple[str, ...] = ()
    events: bool = False


class Diagnostic(Plugin):
    """The role of adding variables to each record of ``model.run``."""

    #: The variables that `ringplug.plot` shows unasked, with the most telling first. None is all.
    headline: ClassVar[tuple[str, ...] | None] = None

    @abstractmethod
    def measure(self, context: Context) -> Mapping[str, Measurement]:
        """Variables for the results, in plain Python."""


ROLES: dict[type[Plugin], str] = {
    Integrator: "integrator",
    Preparation: "preparation",
    Force: "force",
    Operator: "operator",
    Boundary: "boundary",
    CollisionSearch: "collision search",
    CollisionRule: "collision rule",
    Monitor: "monitor",
    Diagnostic: "diagnostic",
}


def roles_of(kind: type[Plugin]) -> list[str]:
    return [name for role, name in ROLES.items() if has_role(kind, role)] + ["part"] * kind.is_part


def has_role(kind: type[Plugin], role: type[Plugin]) -> bool:
    """Tell whether to list it under that role. A boundary is not listed as an operator too."""
    return issubclass(kind, role) and not (role is Operator and issubclass(kind, Boundary))
