"""The fast engine's gravity in an open cell."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ringplug import (
    LENGTH,
    TIME,
    Array,
    Call,
    Context,
    Field,
    Particles,
    SetupError,
    Sim,
    jit,
    parameter,
)
from ringplug.vectors import add, plus, position_of, row_of, subtract
from ringplug_gravity.pairs import pull_across
from ringplug_gravity.role import SelfGravity, require_all_to_pull
from ringplug_gravity.stride import Hold, held, hold_gravity
from ringplug_gravity.tree import set_body
from ringplug_gravity.walk import Walker, new_walker, tree_pulls
from ringplug_orbits import Pull, direct_pull
from ringplug_spaces import Cut, HeldMoonlet, images_at, missing_pull

_HELD = Field("held_pull", 0.0, 3, "mean", LENGTH / TIME**2, "the ring's own gravity", vector=True)


class Work(NamedTuple):
    walker: Walker
    pulls: Array
    cut: Cut
    first: int  # of the ring's particles: 1 after a moonlet, or else 0


class CellGravity(SelfGravity):
    """Gravity in an open cell, with its two radial images and no false pull from its ends.

    With a MoonletFrame, the moonlet's pull and the pull on it are exact in every step. That between
    the ring's particles changes slowly. It comes from a vectorised tree every `stride` steps, and
    is held in the field held_pull. It needs sim.gravity = "none". With sim.N_active = 1 only the
    moonlet pulls, and its images do not.
    """

    stride: int = parameter(1, help="steps for which the ring's own gravity is held", ge=1)
    opening_angle2: float = parameter(0.3, help="of the tree; 0 sums all pairs", ge=0, le=0.33)

    exclusive = True
    spaces = ("open cell",)

    def declare_fields(self) -> list[Field]:
        return [_HELD]

    def check(self, context: Context) -> None:
        super().check(context)
        if not _moonlet_alone(context):
            require_all_to_pull(context, self.title)

    def force(self, context: Context) -> Call:
        if _moonlet_alone(context):
            return Call(pull_of_moonlet)
        if (cut := context.ask(Cut)) is None:
            raise SetupError("CellGravity needs the ring beyond the cell. Attach OpenCell too.")
        walker = new_walker(context, self.opening_angle2)
        first = 1 if context.ask(HeldMoonlet) else 0
        work = Work(walker, np.zeros_like(context.field(_HELD.name)), cut, first)
        ring = held(context, self.stride, Call(pull_of_ring, work), _HELD)
        return Call(with_moonlet, *ring.arguments) if first else ring


def _moonlet_alone(context: Context) -> bool:
    return bool(context.sim.N_active == 1 and context.ask(HeldMoonlet))


@jit
def pull_of_moonlet(particles: Particles, sim: Sim) -> None:
    """Within its radius, where only particles that collide with nothing get, it is uniform."""
    x, y, z = position_of(particles[0])
    moonlet = Pull(x, y, z, sim.G * particles[0].m, particles[0].r)
    for p in particles[1:]:
        pull = direct_pull(moonlet, position_of(p), sim.softening**2)
        p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), pull)


@jit
def pull_of_ring(particles: Particles, sim: Sim, work: Work) -> None:
    count, images = len(particles), images_at(work.cut.cell, sim, sim.t)
    for i in range(count):
        p = particles[i]
        set_body(work.walker.tree, i, position_of(p), p.m if i >= work.first else 0.0)
    tree_pulls(work.walker, count, count, images, sim.softening, work.pulls)
    # The images' pull on the moonlet cancels, and that of the cell is exact.
    for i in range(work.first, count):
        p = particles[i]
        ax, ay = missing_pull(work.cut, images.shift, p.x, p.y, p.z)
        pull = add((ax, ay, 0.0), row_of(work.pulls, i))
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), sim.G, pull)


@jit
def with_moonlet(
    particles: Particles, sim: Sim, hold: Hold, ring: Callable[..., None], given: tuple[Work]
) -> None:
    """Add the ring's own pull as it is held, and the moonlet's pairs as they are now."""
    hold_gravity(particles, sim, hold, ring, given)
    moonlet, on_moonlet = particles[0], (0.0, 0.0, 0.0)
    centre, gm, soft2 = position_of(moonlet), sim.G * moonlet.m, sim.softening**2
    for i in range(1, len(particles)):
        p = particles[i]
        outwards = pull_across(subtract(position_of(p), centre), soft2)
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), -gm, outwards)
        on_moonlet = plus(on_moonlet, sim.G * p.m, outwards)
    moonlet.ax, moonlet.ay, moonlet.az = add((moonlet.ax, moonlet.ay, moonlet.az), on_moonlet)
