"""A boundary and a gravity from outside, with which ringplug's spheres and diagnostics work."""

from math import exp
from typing import Any

import ringplug
from ringplug import LENGTH, TIME, Call, Context, Particles, Sim, Space, parameter
from ringplug.vectors import norm, plus
from ringplug_gravity import SelfGravity, held
from ringplug_neighbours import Neighbours, new_neighbours, pairs_within, separation
from ringplug_spaces import wrap_into_box

_REACH = 8  # screening lengths, where the pull is 0.3% of Newton's


class LeesEdwards(ringplug.Boundary):
    """A box whose images slide past it, in a frame that does not turn (Lees & Edwards 1972).

        Δy = rate W t,  for the image at larger x and the box's width W

    The box is that of sim.root_size and sim.N_root_x, y and z.
    """

    rate: float = parameter(help="of shear, dv_y/dx", dimension=TIME**-1)
    closed: bool = parameter(True, help="whether it has images along z too")

    integrators = ("leapfrog",)
    conserves = ("mass",)

    def space(self, context: Context) -> Space:
        return context.space._replace(
            periodic_x=True, periodic_y=True, periodic_z=self.closed, shear=self.rate
        )

    def operate(self, context: Context) -> Call:
        return Call(wrap_into_box, context.space)


class ScreenedGravity(SelfGravity):
    """Gravity that fades beyond a length λ, so that it has a sum in any box.

    Φ = −(Gm/r) exp(−r/λ)
    """

    length: float = parameter(help="λ; a box must be 16 of them across", dimension=LENGTH, gt=0)
    stride: int = parameter(1, help="steps for which it is held", ge=1)

    velocity_dependent = False
    spaces = ringplug.SPACES
    integrators = ("leapfrog", "sei")
    conserves = ("mass", "momentum")

    def force(self, context: Context) -> Call:
        return held(context, self.stride, Call(screened_pull, new_neighbours(context), self.length))

    def stress(self, context: Context) -> Call:
        return Call(screened_stress, new_neighbours(context), self.length)


@ringplug.jit
def strength(sim: Sim, apart: Any, length: float) -> float:
    """Return the pull of a unit mass, over the distance to it."""
    r = norm(apart)
    return sim.G * (1 + r / length) * exp(-r / length) / r**3


@ringplug.jit
def screened_pull(particles: Particles, sim: Sim, neighbours: Neighbours, length: float) -> None:
    for i, j in pairs_within(neighbours, particles, sim, _REACH * length):
        a, b = particles[i], particles[j]
        apart, _ = separation(neighbours, sim, a, b)
        pull = strength(sim, apart, length)
        a.ax, a.ay, a.az = plus((a.ax, a.ay, a.az), b.m * pull, apart)
        b.ax, b.ay, b.az = plus((b.ax, b.ay, b.az), -a.m * pull, apart)


@ringplug.jit
def screened_stress(particles: Particles, sim: Sim, neighbours: Neighbours, length: float) -> float:
    stress = 0.0
    for i, j in pairs_within(neighbours, particles, sim, _REACH * length):
        a, b = particles[i], particles[j]
        apart, _ = separation(neighbours, sim, a, b)
        stress -= a.m * b.m * strength(sim, apart, length) * apart[0] * apart[1]
    return stress


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [LeesEdwards, ScreenedGravity]
