"""Gravity that is found once in many short steps, as contacts need them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Array, Call, Context, Particles, SetupError, Sim, jit
from ringplug.vectors import add, plus, row_of, set_row, subtract

_HELD = ringplug.Field("held_gravity", np.nan, 3, "mean", LENGTH / TIME**2, "as it was last found")
_CLOCK = np.dtype([("due", "i8"), ("steps_done", "i8"), ("held_for", "f8"), ("first_step", "f8")])


class Hold(NamedTuple):
    stride: int
    pulls: Array
    others: Array  # the accelerations from other forces
    clock: Any


def stride_parameter() -> Any:
    return ringplug.parameter(1, help="steps for which it is held, under leapfrog or SEI", ge=1)


def held_fields(stride: int) -> list[ringplug.Field]:
    return [_HELD] if stride > 1 else []


def held(context: Context, stride: int, gravity: Call) -> Call:
    """The same force, with its kernel run only once in ``stride`` steps."""
    if stride == 1:
        return gravity
    second_order = context.integrator == "leapfrog" and context.sim.integrator.order == 2
    if not (second_order or context.integrator == "sei"):
        raise SetupError(
            f"{context.plugin.title} can hold its force only under SEI and the leapfrog of second "
            "order. Use one of those, or stride=1."
        )
    pulls, clock = context.field(_HELD.name), context.state("clock", np.zeros(1, _CLOCK))
    hold = Hold(stride, pulls, np.zeros_like(pulls), clock.view(np.recarray)[0])
    return Call(hold_gravity, hold, gravity.kernel, gravity.arguments)


@jit
def hold_gravity(
    particles: Particles, sim: Sim, hold: Hold, gravity: Callable[..., None], given: Any
) -> None:
    """Each pull acts until the next is known, and a kick then makes up for their difference.

    Free bodies thus follow exactly the symplectic leapfrog of the long step (Grubmüller et al.
    1991). Its own kicks, all at once, would hammer a pile at about the frequency of its contacts.
    """
    clock, pulls = hold.clock, hold.pulls
    newcomer = len(particles) > 0 and np.isnan(pulls[len(particles) - 1, 0])
    if newcomer or not 0 < clock.due - sim.steps_done <= hold.stride:
        for i in range(len(particles)):
            set_row(hold.others, i, (particles[i].ax, particles[i].ay, particles[i].az))
        gravity(particles, sim, *given)
        overdue = (clock.held_for - clock.first_step) / (2 * sim.dt)
        for i in range(len(particles)):
            p = particles[i]
            pull = subtract((p.ax, p.ay, p.az), row_of(hold.others, i))
            if not np.isnan(pulls[i, 0]):
                change = subtract(pull, row_of(pulls, i))
                p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), overdue, change)
            set_row(pulls, i, pull)
        clock.due, clock.steps_done = sim.steps_done + hold.stride, sim.steps_done
        clock.held_for = clock.first_step = sim.dt
        return
    for i in range(len(particles)):
        p = particles[i]
        p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), row_of(pulls, i))
    if clock.steps_done != sim.steps_done:
        clock.steps_done, clock.held_for = sim.steps_done, clock.held_for + sim.dt
