"""The ends of the cell, where perturbed particles leave and fresh ones come in."""

from dataclasses import replace
from math import sqrt
from typing import Any, NamedTuple, Self

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Call,
    Context,
    Measurement,
    Particles,
    Sim,
    Space,
    jit,
    parameter,
)
from ringplug.vectors import Vector, norm, position_of, subtract
from ringplug_placing import PowerLaw, radius_at
from ringplug_spaces.ends import Cut, mend_ends
from ringplug_spaces.frame import Frame, HeldMoonlet
from ringplug_spaces.inflow import Inflow, new_inflow
from ringplug_spaces.references import YASUI_2014

_SIGMAS = 6  # of the random velocity, beyond which nothing comes in
_LIFT = 1.3  # of the spread in height, for each try at a place that is free


class Lists(NamedTuple):
    leaving: NDArray[np.int64]
    near: NDArray[np.int64]  # an end, and so in a newcomer's way
    # Those are chained by their lane in x: the latest of each lane, and the one before each.
    latest: NDArray[np.int64]
    earlier: NDArray[np.int64]
    needed: NDArray[np.int64]


class OpenCell(ringplug.Boundary, ringplug.Force, ringplug.Diagnostic):
    """A sheet that is shear-periodic in radius and open along the orbit.

    Whatever leaves through an end is removed. Fresh particles come in at the flux of the
    unperturbed ring, with Rayleigh eccentricities and inclinations, and overlap no others. As a
    force, it adds the pull of the even ring beyond the cell to REBOUND's gravity, so that the
    cell's ends do not draw particles in. It records the cell's optical depth and dispersions.
    """

    tau: float = parameter(help="optical depth of the ring", gt=0, le=5)
    radius: float = parameter(help="of its particles, or the largest", dimension=LENGTH, gt=0)
    density: float = parameter(help="of a particle", dimension=MASS / LENGTH**3, gt=0)
    thickness: float = parameter(help="rms of a i", dimension=LENGTH, ge=0)
    swing: float | None = parameter(
        None, help="rms of a e; by default twice the thickness", dimension=LENGTH, ge=0
    )
    size_range: float = parameter(1.0, help="largest radius over smallest", ge=1, le=1e3)
    exponent: float = parameter(3.0, help="q of the sizes' power law", ge=-10, le=10)
    seed: int = parameter(0, help="of the fresh particles", ge=0)
    gap: tuple[float, float] | None = parameter(
        None, help="x of the edges between which no guiding centre comes in", dimension=LENGTH
    )

    headline = ()
    exclusive = True
    velocity_dependent = False
    needs = ("turning frame",)
    references = (YASUI_2014,)

    @pydantic.model_validator(mode="after")
    def _fits_in_a_layer(self) -> Self:
        if self.tau > 0.7 and self.thickness == 0:
            raise ValueError("tau is too high for a ring with no thickness.")
        if self.gap is not None and not self.gap[0] < self.gap[1]:
            raise ValueError("gap must run from the inner edge to the outer one.")
        return self

    def check(self, context: Context) -> None:
        if 1 < context.sim.N_active <= context.sim.N:
            raise ringplug.SetupError(
                "OpenCell mends the ends for a ring whose particles all pull, and with "
                "sim.N_active the fresh ones would not. Leave it unset, or at 1."
            )

    def space(self, context: Context) -> Space:
        box = context.space
        if not box.open_ends or box.periodic_z or context.sim.N_ghost_x > 1:
            raise ringplug.SetupError(
                "OpenCell needs a sheared box with images in x alone. Set sim.OMEGA, "
                "sim.root_size, sim.boundary = 'shear' and sim.N_ghost_x = 1, and leave N_ghost_y "
                "and N_ghost_z at 0; add_open_cell does all that."
            )
        return box

    def operate(self, context: Context) -> Call:
        needed = context.kept.setdefault("room", np.zeros(1, dtype=np.int64))
        cell, random = context.space, context.random(self.seed)
        cause = f"OpenCell: tau = {self.tau:.3g} with radius = {self.radius:.3g}"
        ringplug.check_size(cause, needed[0], "fresh particles in a step", 1e7, "Check its unit.")
        leaving, near, earlier = np.zeros((3, 2 * needed[0] + 64), dtype=np.int64)
        lanes = int(np.clip(cell.width / (2 * self.radius), 1, len(near)))
        lists = Lists(leaving, near, np.zeros(lanes, dtype=np.int64), earlier, needed)
        table, moonlet = context.fields.table, context.ask(HeldMoonlet)
        frame = moonlet.frame if moonlet else Frame.zero()
        gap = self.gap or (0.0, 0.0)
        return Call(exchange_particles, cell, self.ring(), gap, frame, lists, table, random)

    def force(self, context: Context) -> Call | None:
        """Mend the ends for REBOUND's gravity. A plugin's must do so itself, with the `Cut`."""
        gravity = context.gravity if context.sim.gravity != "none" else None
        return Call(mend_ends, self.cut(context)) if gravity and gravity.pulling > 1 else None

    def measure(self, context: Context) -> dict[str, Measurement]:
        cell, particles = context.space, context.particles
        ring = particles[particles.r <= self.radius * (1 + 1e-9)]
        velocities = ring.vx, ring.vy + 1.5 * context.sim.OMEGA * ring.x, ring.vz
        tau = np.pi * (ring.r**2).sum() / (cell.width * cell.length)
        return {"cell_tau": Measurement(tau, "optical depth of the cell")} | {
            f"cell_c_{axis}": Measurement(
                sqrt((each**2).sum() / max(len(ring), 1)), f"rms speed along {axis}", LENGTH / TIME
            )
            for axis, each in zip("xyz", velocities, strict=True)
        }

    def ring(self) -> Inflow:
        """Return the unperturbed ring, from which the fresh particles are drawn."""
        swing = 2 * self.thickness if self.swing is None else self.swing
        sizes = PowerLaw(self.radius / self.size_range, self.radius, float(self.exponent))
        return new_inflow(self.tau, sizes, self.density, swing, self.thickness)

    @ringplug.states(ringplug.Ring)
    def _members(self, context: Context) -> ringplug.Ring:
        """The fresh particles belong to the ring too, when all that a builder marked have left."""
        known, ours = context.ring, context.particles.r <= self.radius * (1 + 1e-9)
        ours[:1] &= not context.ask(HeldMoonlet)
        return replace(known, members=known.members | ours)

    @ringplug.states(Cut)
    def cut(self, context: Context) -> Cut:
        ring = self.ring()
        thickness2 = ring.height**2 + ring.sizes.largest**2
        return Cut(context.space, ring.surface_density, thickness2, self.gap or (0.0, 0.0))


@jit
def exchange_particles(
    particles: Particles,
    sim: Sim,
    cell: Space,
    ring: Inflow,
    gap: tuple[float, float],
    frame: Frame,
    lists: Lists,
    table: Any,
    random: np.random.Generator,
) -> None:
    turn, end = sim.OMEGA * sim.dt_last_done, cell.length / 2
    # How far a particle can have come in. The frame's own move counts too.
    deepest = turn * (0.75 * cell.width + _SIGMAS * ring.swing / 2) + abs(frame.slid)
    if not 0 < deepest < end:
        raise ValueError("the step must be forwards, and too short for the shear to cross the cell")
    leaving, near = 0, 0
    for i in range(len(particles)):
        y = abs(particles[i].y)
        if y > end:
            lists.leaving[min(leaving, len(lists.leaving) - 1)] = i
            leaving += 1
        elif y + particles[i].r > end - deepest - ring.sizes.largest:
            lists.near[min(near, len(lists.near) - 1)] = i - leaving
            near += 1
    expected = 2 * ring.number_density * cell.width * deepest
    needed = max(leaving, near + int(2 * expected) + 32)
    if needed > len(lists.near):
        lists.needed[0] = needed
        raise ringplug.Rebuild
    ringplug.remove_particles(sim, table, lists.leaving[:leaving])
    lists.latest[:] = -1
    for k in range(near):
        _chain(lists, k, _lane(lists, cell, particles[lists.near[k]].x))

    # Draw the ring in a strip inside each end, and keep those that were outside a step ago.
    for _ in range(min(random.poisson(expected), len(lists.near) - near)):
        side, depth = 1.0 if random.random() < 0.5 else -1.0, deepest * random.random()
        x, w = cell.width * (random.random() - 0.5), ring.swing / 2 * random.standard_normal()
        if side * (turn * (w - 1.5 * x) - frame.slid) < -depth and not gap[0] < x + 2 * w < gap[1]:
            lane = _lane(lists, cell, x)
            _admit(sim, ring, (x, side * (end - depth), w), lists, lane, random)
            lists.near[near] = sim.N - 1
            _chain(lists, near, lane)
            near += 1


@jit
def _lane(lists: Lists, cell: Space, x: float) -> int:
    return int(min(max((x / cell.width + 0.5) * len(lists.latest), 0), len(lists.latest) - 1))


@jit
def _chain(lists: Lists, k: int, lane: int) -> None:
    lists.earlier[k], lists.latest[lane] = lists.latest[lane], k


@jit
def _admit(
    sim: Sim, ring: Inflow, drawn: Vector, lists: Lists, lane: int, random: np.random.Generator
) -> None:
    (x, y, w), radius, spread = drawn, radius_at(ring.sizes, random.random()), ring.height
    z, particles = spread * random.standard_normal(), ringplug.particles_of(sim)
    while _is_taken(particles, lists, lane, (x, y, z), radius):
        spread = _LIFT * max(spread, radius / 4)
        z = spread * random.standard_normal()
    u, vz = ring.swing * random.standard_normal(), ring.height * random.standard_normal()
    velocity = sim.OMEGA * u, sim.OMEGA * (w - 1.5 * x), sim.OMEGA * vz
    ringplug.add_particle(sim, (x, y, z), velocity, ring.mass_per_cube * radius**3, radius)


@jit
def _is_taken(particles: Particles, lists: Lists, lane: int, place: Vector, radius: float) -> bool:
    for k in lists.latest[max(lane - 1, 0) : lane + 2]:
        while k >= 0:
            p = particles[lists.near[k]]
            if norm(subtract(position_of(p), place)) < p.r + radius:
                return True
            k = lists.earlier[k]
    return False
