"""Gravity that is found once in many short steps, as contacts need them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import (
    LENGTH,
    TIME,
    Array,
    Call,
    Context,
    Particles,
    Record,
    SetupError,
    Sim,
    Team,
    blocks_in,
    in_parallel,
    jit,
)
from ringplug.vectors import add, plus, row_of, set_row, subtract

_BLOCK = 1024  # particles
_HELD = ringplug.Field(
    "held_gravity", np.nan, 3, "mean", LENGTH / TIME**2, "as it was last found", vector=True
)


class Clock(Record):
    """When the pull is next found, and how long the last has acted."""

    due: int
    steps_done: int
    held_for: float
    first_step: float


class Hold(NamedTuple):
    stride: int
    pulls: Array
    others: Array  # the accelerations from other forces
    clock: Clock
    team: Team


def stride_parameter() -> Any:
    return ringplug.parameter(1, help="steps for which it is held, under leapfrog or SEI", ge=1)


def held(context: Context, stride: int, gravity: Call, field: ringplug.Field = _HELD) -> Call:
    """Return the same force, with its kernel run only once in ``stride`` steps.

    The pulls are kept in a field. A new particle has them all found anew, unless you give a
    ``field`` of your own whose default is 0: then it feels none until the next time.
    """
    if stride == 1 and field is _HELD:
        return gravity
    second_order = context.integrator == "leapfrog" and context.sim.integrator.order == 2
    if not (second_order or context.space.omega):
        raise SetupError(
            f"{context.plugin.title} can hold its force only under SEI and the leapfrog of second "
            "order. Use one of those, or stride=1."
        )
    context.fields.add(field)
    pulls, clock = context.field(field.name), context.record("clock", Clock)
    hold = Hold(stride, pulls, np.zeros_like(pulls), clock, context.team)
    call = Call(hold_gravity, hold, gravity.kernel, gravity.arguments)
    return call if gravity.compiled else call.interpreted()


@jit
def hold_gravity(
    particles: Particles, sim: Sim, hold: Hold, gravity: Callable[..., None], given: Any
) -> None:
    """Apply each pull until the next is known, and then make up for their difference in a kick.

    Free bodies thus follow exactly the symplectic leapfrog of the long step (Grubmüller et al.
    1991). Its own kicks, all at once, would hammer a pile at about the frequency of its contacts.
    """
    clock, pulls, blocks = hold.clock, hold.pulls, blocks_in(len(particles), _BLOCK)
    newcomer = len(particles) > 0 and np.isnan(pulls[len(particles) - 1, 0])
    if newcomer or not 0 < clock.due - sim.steps_done <= hold.stride:
        in_parallel(hold.team, _note_others, blocks, particles, hold)
        gravity(particles, sim, *given)
        overdue = (clock.held_for - clock.first_step) / (2 * sim.dt)
        in_parallel(hold.team, _renew_pulls, blocks, particles, hold, overdue)
        clock.due, clock.steps_done = sim.steps_done + hold.stride, sim.steps_done
        clock.held_for = clock.first_step = sim.dt
        return
    in_parallel(hold.team, _add_pulls, blocks, particles, pulls)
    if clock.steps_done != sim.steps_done:
        clock.steps_done, clock.held_for = sim.steps_done, clock.held_for + sim.dt


@jit
def _members(block: int, particles: Particles) -> range:
    return range(block * _BLOCK, min((block + 1) * _BLOCK, len(particles)))


@jit
def _note_others(block: int, _: int, particles: Particles, hold: Hold) -> None:
    for i in _members(block, particles):
        set_row(hold.others, i, (particles[i].ax, particles[i].ay, particles[i].az))


@jit
def _renew_pulls(block: int, _: int, particles: Particles, hold: Hold, overdue: float) -> None:
    for i in _members(block, particles):
        p = particles[i]
        pull = subtract((p.ax, p.ay, p.az), row_of(hold.others, i))
        if not np.isnan(hold.pulls[i, 0]):
            change = subtract(pull, row_of(hold.pulls, i))
            p.ax, p.ay, p.az = plus((p.ax, p.ay, p.az), overdue, change)
        set_row(hold.pulls, i, pull)


@jit
def _add_pulls(block: int, _: int, particles: Particles, pulls: Array) -> None:
    for i in _members(block, particles):
        p = particles[i]
        p.ax, p.ay, p.az = add((p.ax, p.ay, p.az), row_of(pulls, i))
