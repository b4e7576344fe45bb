"""The fast engine's gravity in an open cell."""

from typing import Any, NamedTuple

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Particles, SetupError, Sim, jit, parameter
from ringplug.vectors import add, plus, position_of, row_of, scaled, set_row, subtract, velocity_of
from ringplug_gravity import SelfGravity, Walker, new_walker, pull_across, set_body, tree_pulls
from ringplug_moonlets.ends import Cut, missing_pull
from ringplug_moonlets.frame import MoonletFrame
from ringplug_moonlets.open_cell import OpenCell
from ringplug_neighbours import images_at


class Settings(NamedTuple):
    stride: int
    first: int  # of the ring's particles: 1 after a moonlet, or else 0


class CellGravity(SelfGravity):
    """Gravity in an OpenCell, with its two radial images and no false pull from its ends.

    With a MoonletFrame, the moonlet's pull and the pull on it are exact in every step. That between
    the ring's particles changes slowly. It comes from a vectorised tree every `stride` steps, for
    the middle of those steps, and is held in the field held_pull. It needs sim.gravity = "none".
    """

    stride: int = parameter(1, help="steps for which the ring's own gravity is held", ge=1)
    opening_angle2: float = parameter(0.3, help="of the tree; 0 sums all pairs", ge=0, le=0.33)

    exclusive = True
    integrators = ("sei",)

    def declare_fields(self) -> list[ringplug.Field]:
        acceleration = LENGTH / TIME**2
        return [ringplug.Field("held_pull", 0.0, 3, "mean", acceleration, "the ring's own gravity")]

    def check(self, context: Context) -> None:
        context.require(OpenCell, "Attach it too, or use SheetGravity in a periodic sheet.")
        super().check(context)
        if context.particles.m[context.sim.N_active :].any():
            raise SetupError("Under CellGravity every mass pulls. Leave sim.N_active unset.")

    def force(self, context: Context) -> Call:
        held, cut = context.field("held_pull"), context.require(OpenCell, "").cut(context)
        settings = Settings(self.stride, int(bool(context.find(MoonletFrame))))
        due = context.state("due", context.sim.steps_done)
        walker = new_walker(context, self.opening_angle2)
        return Call(cell_gravity, settings, cut, walker, held, due)


@jit
def cell_gravity(
    particles: Particles,
    sim: Sim,
    settings: Settings,
    cut: Cut,
    walker: Walker,
    held: Array,
    due: Any,
) -> None:
    if sim.steps_done >= due[0]:
        _pull_of_ring(particles, sim, settings, cut, walker, held)
        due[0] = sim.steps_done + settings.stride
    moonlet, on_moonlet = particles[0], (0.0, 0.0, 0.0)
    centre, gm, soft2 = position_of(moonlet), sim.G * moonlet.m, sim.softening**2
    for i in range(len(particles)):
        p, pull = particles[i], row_of(held, i)
        if settings.first and i:
            outwards = pull_across(subtract(position_of(p), centre), soft2)
            pull, on_moonlet = plus(pull, -gm, outwards), plus(on_moonlet, sim.G * p.m, outwards)
        p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), pull)
    moonlet.ax, moonlet.ay, moonlet.az = add((moonlet.ax, moonlet.ay, moonlet.az), on_moonlet)


@jit
def _pull_of_ring(
    particles: Particles, sim: Sim, settings: Settings, cut: Cut, walker: Walker, held: Array
) -> None:
    count, ahead = len(particles), (settings.stride - 1) / 2 * sim.dt
    for i in range(count):
        p = particles[i]
        place = plus(position_of(p), ahead, velocity_of(p))
        set_body(walker.tree, i, place, p.m if i >= settings.first else 0.0)
    images = images_at(cut.cell, sim, sim.t + ahead)
    tree_pulls(walker, count, count, images, sim.softening, held)
    for i in range(len(particles)):
        p = particles[i]
        x, y, z = plus(position_of(p), ahead, velocity_of(p))
        ax, ay = missing_pull(cut, images.shift, x, y, z)
        pull = scaled(sim.G, add((ax, ay, 0.0), row_of(held, i)))
        # The images' pull on the moonlet cancels, and that of the cell is exact.
        set_row(held, i, pull if i >= settings.first else (0.0, 0.0, 0.0))
