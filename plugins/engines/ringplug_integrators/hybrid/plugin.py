"""A hybrid symplectic integrator for swarms."""

from dataclasses import replace
from typing import Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    Array,
    Call,
    Contacts,
    Context,
    Particles,
    SetupError,
    Sim,
    jit,
    parameter,
)
from ringplug.vectors import plus, scaled, velocity_of
from ringplug_gravity import DirectSum, new_direct_sum
from ringplug_integrators.hybrid.bodies import Bodies, load, momentum_of, new_bodies, shift, store
from ringplug_integrators.hybrid.drift import Drifter, drift, new_drifter
from ringplug_integrators.hybrid.far_field import Neighbourhood, far_field, new_neighbourhood
from ringplug_orbits import require_plain_gravity

_ROOM_FOR_FRAGMENTS = 2048  # that one step may make
_MAX_CUTS = 12


class Hybrid(ringplug.Integrator, ringplug.CollisionSearch):
    """A Wisdom-Holman map about the first particle, with close groups integrated on their own.

    As in Chambers (1999), a pair's gravity passes smoothly from the kicks to the drifts within a
    few Hill radii. There each group is followed in short substeps, so that no collision is stepped
    over, and contacts go to the collision rule as they happen. Leave sim.collision at "none".
    With no rule, the step is cut short at the contact, and REBOUND's Collision is raised.
    The kicks have the other forces, and gravity as a vectorised direct sum in single precision.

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
        # A reach that followed the present distance would spoil the map's symplecticity.
        return [
            ringplug.Field(
                "hill_distance", dimension=LENGTH, help="distance at which its Hill radius is taken"
            )
        ]

    def check(self, context: Context) -> None:
        require_plain_gravity(context, self.title, () if self.neighbour_mass else self.heeds)
        if not self.collisions and (rule := context.find(ringplug.CollisionRule)):
            raise SetupError(f"{rule.title} would never act under Hybrid(collisions=False).")

    def step(self, context: Context) -> Call:
        room = context.sim.N + 2 * _ROOM_FOR_FRAGMENTS
        neighbours = new_neighbourhood(
            room, self.neighbour_mass or 0.0, *self.neighbour_range or (0.0, 0.0)
        )
        bodies = new_bodies(room, self.hill_radii)
        drifter = new_drifter(room, self.collisions, context.team)
        may_halt = self.collisions and not context.find(ringplug.CollisionRule)
        return Call(
            hybrid_step,
            bodies,
            drifter,
            new_direct_sum(room, context.team),
            neighbours,
            context.field("hill_distance"),
            may_halt,
            np.zeros(room * may_halt, context.particles.dtype).view(np.recarray),
        )

    def search(self, context: Context) -> None:
        return None

    @ringplug.states(Contacts)
    def _contacts(self, context: Context) -> Contacts | None:
        return (
            replace(context.contacts or Contacts(self.title), swept=True)
            if self.collisions
            else None
        )


@jit
def hybrid_step(
    particles: Particles,
    sim: Sim,
    bodies: Bodies,
    drifter: Drifter,
    direct: DirectSum,
    neighbours: Neighbourhood,
    hill_distance: Array,
    may_halt: bool,
    saved: Particles,
) -> None:
    if len(particles) + _ROOM_FOR_FRAGMENTS > len(bodies.mass):
        raise ringplug.Rebuild
    halt, end, span = drifter.halt, sim.t + sim.dt, sim.dt
    halt.possible, halt.wanted, halt.start, fell_short = may_halt, False, sim.t, False
    _copy(particles, saved[: len(particles) if may_halt else 0])
    for _ in range(_MAX_CUTS):
        halt.time = np.nan
        load(particles, sim, bodies, hill_distance)
        drift(sim, bodies, drifter, span / 2)
        _jump(bodies, span / 2)
        _kick(sim, bodies, direct, neighbours, span)
        _jump(bodies, span / 2)
        drift(sim, bodies, drifter, span / 2)
        store(ringplug.particles_of(sim), bodies)
        sim.t = halt.start + span
        if not halt.wanted or abs(halt.time - sim.t) <= 1e-9 * abs(sim.dt):
            return
        if np.isnan(halt.time) and not fell_short:  # a shorter step has a slightly different path
            halt.start, span, fell_short = sim.t, end - sim.t, True
            _copy(particles, saved[: len(particles)])
            continue
        _copy(saved, particles)
        sim.t, span, fell_short = halt.start, halt.time - halt.start, False
        if np.isnan(span):  # on which they only just miss
            return


@jit
def _copy(source: Particles, to: Particles) -> None:
    for i in range(len(to)):
        to[i] = source[i]


@jit
def _jump(bodies: Bodies, dt: float) -> None:
    """Shift the bodies by the star's own motion about the barycentre."""
    state = bodies.state
    shift(
        bodies.frame.lanes,
        state.x,
        state.y,
        state.z,
        scaled(dt / bodies.frame.star_mass, momentum_of(bodies)),
    )


@jit
def _kick(
    sim: Sim, bodies: Bodies, direct: DirectSum, neighbours: Neighbourhood, dt: float
) -> None:
    particles, frame, state = ringplug.particles_of(sim), bodies.frame, bodies.state
    store(particles, bodies)
    ringplug.apply_forces(sim)
    active = ringplug.active_count(sim)
    star = particles[0]
    net = scaled(star.m, (star.ax, star.ay, star.az))
    for k in range(frame.count):
        p = particles[k + 1]
        net = plus(net, bodies.mass[k], (p.ax, p.ay, p.az))
    net = scaled(1 / frame.mass, net)
    frame.vx, frame.vy, frame.vz = plus(velocity_of(frame), dt, net)
    unit = far_field(bodies, active - 1, sim.G, direct, neighbours) if frame.count else 0.0
    points = direct.points
    for k in range(frame.count):
        p = particles[k + 1]
        state.vx[k] += dt * (unit * points.ax[k] + p.ax - net[0])
        state.vy[k] += dt * (unit * points.ay[k] + p.ay - net[1])
        state.vz[k] += dt * (unit * points.az[k] + p.az - net[2])
