"""The fast engine's gravity in an open cell."""

from math import sqrt
from typing import Any, NamedTuple

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Particles, SetupError, Sim, jit, parameter
from ringplug.vectors import dot, plus, position_of, row_of, scaled, set_row, velocity_of
from ringplug_moonlets.ends import Cut, image_shift, missing_pull
from ringplug_moonlets.frame import MoonletFrame
from ringplug_moonlets.open_cell import OpenCell
from ringplug_moonlets.tree import Tree, grow, new_tree, sum_pulls


class Settings(NamedTuple):
    stride: int
    opening_angle2: float
    first: int  # of the ring's particles: 1 after a moonlet, or else 0


class CellGravity(ringplug.Force):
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
        if context.sim.gravity != "none":
            raise SetupError(
                f"CellGravity and sim.gravity = '{context.sim.gravity}' would count gravity "
                "twice. Set sim.gravity to 'none'."
            )
        if context.particles.m[context.sim.N_active :].any():
            raise SetupError("Under CellGravity every mass pulls. Leave sim.N_active unset.")

    def force(self, context: Context) -> Call:
        held, cut = context.field("held_pull"), context.require(OpenCell, "").cut(context)
        settings = Settings(self.stride, self.opening_angle2, int(bool(context.find(MoonletFrame))))
        due = context.state("due", context.sim.steps_done)
        return Call(cell_gravity, settings, cut, new_tree(len(held)), held, due)


@jit
def cell_gravity(
    particles: Particles, sim: Sim, settings: Settings, cut: Cut, tree: Tree, held: Array, due: Any
) -> None:
    if sim.steps_done >= due[0]:
        due[0] = sim.steps_done + settings.stride
        _pull_of_ring(particles, sim, settings, cut, tree, held)
    moonlet, on_moonlet = particles[0], (0.0, 0.0, 0.0)
    centre, gm, soft2 = position_of(moonlet), sim.G * moonlet.m, sim.softening**2
    for i in range(len(particles)):
        p, pull = particles[i], row_of(held, i)
        if settings.first and i:
            apart = plus(position_of(p), -1.0, centre)
            r2 = dot(apart, apart) + soft2
            per_cube = 1 / (r2 * sqrt(r2))
            pull = plus(pull, -gm * per_cube, apart)
            on_moonlet = plus(on_moonlet, sim.G * p.m * per_cube, apart)
        p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), 1.0, pull)
    moonlet.ax, moonlet.ay, moonlet.az = plus((moonlet.ax, moonlet.ay, moonlet.az), 1.0, on_moonlet)


@jit
def _pull_of_ring(
    particles: Particles, sim: Sim, settings: Settings, cut: Cut, tree: Tree, held: Array
) -> None:
    # In cell widths and the ring's mass in a square of that, which single precision can hold.
    length, ahead = cut.cell.width, (settings.stride - 1) / 2 * sim.dt
    mass, shift = cut.surface_density * length**2, image_shift(cut.cell, sim.OMEGA, sim.t + ahead)
    for i in range(len(particles)):
        body, p = tree.bodies[i], particles[i]
        place = scaled(1 / length, plus(position_of(p), ahead, velocity_of(p)))
        body.place[0], body.place[1], body.place[2] = place
        body.m, body.index = p.m / mass if i >= settings.first else 0.0, i
    made, soft2 = grow(tree, len(particles)), (sim.softening / length) ** 2
    sum_pulls(tree, made, (1.0, shift / length), settings.opening_angle2, soft2, held)
    for i in range(len(particles)):
        p = particles[i]
        x, y, z = plus(position_of(p), ahead, velocity_of(p))
        ax, ay = missing_pull(cut, shift, x, y, z)
        pull = scaled(sim.G, plus((ax, ay, 0.0), mass / length**2, row_of(held, i)))
        # The images' pull on the moonlet cancels, and that of the cell is exact.
        set_row(held, i, pull if i >= settings.first else (0.0, 0.0, 0.0))
