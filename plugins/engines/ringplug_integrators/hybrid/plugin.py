"""A hybrid symplectic integrator for swarms."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, MASS, Call, Contacts, Context, Gravity, SetupError, parameter
from ringplug_gravity import Changeover, new_direct_sum
from ringplug_integrators.hybrid.bodies import Reaches, new_bodies
from ringplug_integrators.hybrid.drift import ROOM_FOR_FRAGMENTS, Halt, new_drifter
from ringplug_integrators.hybrid.far_field import new_neighbourhood
from ringplug_integrators.hybrid.step import Progress, Stepper, hybrid_step
from ringplug_orbits import require_plain_gravity, resister_of


class Hybrid(ringplug.Integrator, ringplug.CollisionSearch):
    """A Wisdom-Holman map about the first particle, with close groups integrated on their own.

    As in Chambers (1999), a pair's gravity passes smoothly from the kicks to the drifts within a
    few Hill radii. There each group is followed in short substeps, so that no collision is stepped
    over, and contacts go to the collision rule as they happen. Leave sim.collision at "none".
    With no rule, the step is cut short at the contact, and REBOUND's Collision is raised.
    A body that dives past the star, or whose drag is stiff, is followed in the same way.

    The kicks have the other forces, and gravity as a vectorised direct sum in single precision.
    For more than a few thousand bodies attach TreeGravity too, with sim.gravity = "none". Test
    particles without mass change no bit of the other bodies.

    With neighbour_mass it is the scheme of Beaugé et al. (Eq. 11): on a grid of 18 rings and 100
    sectors, a body of mass m pulls only within 1 + 2√(m/m₀) bins, unless either is over 10 m₀.
    That is for reproducing their model. It is no faster, and does not conserve momentum.
    """

    hill_radii: float = parameter(
        4.0, help="reach of an encounter, in Hill radii of the larger", ge=1, le=100
    )
    collisions: bool = parameter(True, help="whether bodies with radii collide")
    neighbour_mass: float | None = parameter(
        None, help="m₀ of the neighbour scheme", dimension=MASS, gt=0
    )
    neighbour_range: tuple[float, float] | None = parameter(
        None, help="inner and outer radius of its grid", dimension=LENGTH
    )

    absorbs = ("first body", "drag")
    conserves = ("mass", "momentum", "angular_momentum", "energy")
    spaces = ("open",)
    needs = ("central body",)
    heeds = ("testparticle_type",)
    references = (
        ringplug.Reference(
            "Chambers, J. E.",
            1999,
            "A hybrid symplectic integrator that permits close encounters between massive bodies",
            "Monthly Notices of the Royal Astronomical Society 304, 793",
        ),
    )

    @pydantic.model_validator(mode="after")
    def _whole_scheme(self) -> Self:
        if (self.neighbour_mass is None) != (self.neighbour_range is None):
            raise ValueError("give neighbour_mass and neighbour_range together.")
        if (
            self.neighbour_range is not None
            and not 0 <= self.neighbour_range[0] < self.neighbour_range[1]
        ):
            raise ValueError("neighbour_range must run from an inner radius to a larger one.")
        return self

    def declare_fields(self) -> list[ringplug.Field]:
        return [
            ringplug.Field(
                "hill_distance", dimension=LENGTH, help="distance at which its Hill radius is taken"
            )
        ]

    def check(self, context: Context) -> None:
        if not _has_far_gravity(context):
            require_plain_gravity(context, self.title, () if self.neighbour_mass else self.heeds)
        elif self.neighbour_mass or context.sim.softening:
            unheeded = "neighbour_mass" if self.neighbour_mass else "sim.softening"
            raise SetupError(f"Beside a gravity plugin, {self.title} has no {unheeded}. Unset it.")
        if not self.collisions and (rule := context.find(ringplug.CollisionRule)):
            raise SetupError(f"{rule.title} would never act under Hybrid(collisions=False).")

    def step(self, context: Context) -> Call:
        room, kept = _room(context), context.kept
        progress = kept.setdefault("progress", Progress.zero())
        halt = kept.setdefault("halt", Halt.zero())
        progress.steps_done = progress.steps_done if progress.builds else -1
        progress.builds, progress.heirs = progress.builds + 1, progress.heirs or room
        reaches = Reaches(
            self._changeover(context).reaches,
            context.field("hill_distance"),
            context.state("hill radii", self.hill_radii),
            np.zeros(room),
            np.zeros(room),
            _lasting(context, "heirs", progress.heirs, bool),
        )
        may_halt = self.collisions and not context.find(ringplug.CollisionRule)
        drag, longest = resister_of(context)
        stepper = Stepper(
            new_bodies(room, reaches, self.collisions, context.team),
            new_drifter(context, room, halt),
            new_neighbourhood(
                room, self.neighbour_mass or 0.0, *self.neighbour_range or (0.0, 0.0)
            ),
            progress,
            int(progress.builds),
            self.hill_radii,
            longest,
            may_halt,
            _lasting(context, "saved", room * may_halt, context.particles.dtype).view(np.recarray),
            np.zeros(room, dtype=np.int64),
            context.fields.table,
        )
        direct = None if _has_far_gravity(context) else new_direct_sum(room, context.team)
        return Call(hybrid_step, stepper, direct, drag)

    def search(self, context: Context) -> None:
        return None

    @ringplug.states(Changeover)
    def _changeover(self, context: Context) -> Changeover:
        return Changeover(_lasting(context, "reaches", _room(context), float))

    @ringplug.states(Contacts)
    def _contacts(self, context: Context) -> Contacts | None:
        return (
            replace(context.contacts or Contacts(self.title), swept=True)
            if self.collisions
            else None
        )


def _has_far_gravity(context: Context) -> bool:
    return bool(
        (gravity := context.ask(Gravity)) and gravity.spares_absorbed and gravity.spares_close
    )


def _room(context: Context) -> int:
    return int(context.sim.N + 2 * ROOM_FOR_FRAGMENTS)


def _lasting(context: Context, name: str, length: int, dtype: Any) -> NDArray[Any]:
    """Return an array that keeps its values when the call is built anew in the middle of a step."""
    old = context.kept.setdefault(name, np.zeros(0, dtype))
    if len(old) < length:
        context.kept[name] = np.zeros(length, dtype)
        context.kept[name][: len(old)] = old
    return np.asarray(context.kept[name])
