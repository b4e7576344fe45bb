"""Orbits under a drag that is too strong to be given as kicks.

Each body is followed in a frame that turns with it, where a drift through the gas is a slow and
smooth motion. There the drag's linear part is solved exactly, and the rest by the exponential
Runge-Kutta method of fourth order of Krogstad (2005). So a step may be many stopping times.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import exp, factorial, sqrt
from typing import Annotated, Any, NamedTuple

import numpy as np

import ringplug
from ringplug import Array, Call, Context, Record, Sim, jit, polynomial, sincos
from ringplug.vectors import Vector, add, cross, dot, norm, plus, row_of, scaled, set_row, subtract

#: A drag is stiff if it changes a body's speed through the gas by over this share in a step.
STIFF = 0.01
#: In place of a particle's index, for a body on which no drag is to act.
UNDRAGGED = -1
_ORBIT_STEP = 0.15  # radians
_PHI_4 = tuple(1 / factorial(n + 4) for n in reversed(range(14)))
_NONE = (0.0, 0.0, 0.0)


class Resistance(NamedTuple):
    """A drag at one place, which is the acceleration −rate (v − gas)."""

    rate: float  # the inverse of the stopping time
    slope: float  # the power of the speed through the gas that the force goes with
    gas: Vector


@dataclass(frozen=True)
class Drag:
    """The fact of a drag about the first particle, which an integrator may take into its drift.

    The call is ``kernel(particles, sim, index, place, velocity, t, *arguments)``, and gives the
    `Resistance` to a particle at that place and velocity from the first. An integrator that absorbs
    "drag" applies it to every body for which `is_stiff` holds, and the force to all the others.
    No body is stiff at steps up to ``harmless``.
    """

    source: str
    call: Call
    harmless: float = 0.0


class Resister(NamedTuple):
    """The call of a `Drag`, as a kernel's argument."""

    kernel: Callable[..., Resistance]
    arguments: tuple[Any, ...]


class Stages(Record):
    """One body during a substep, in its own frame."""

    spin: Annotated[Array, (3,)]
    rate: float  # of the linear part
    start: Annotated[Array, (2, 3)]  # place and velocity
    now: Annotated[Array, (2, 3)]
    rest: Annotated[Array, (4, 3)]  # the acceleration but for the linear part, at each stage
    sine: float  # of the angle through which the frame has turned, over the rate at which it turns
    versine: float  # 1 − cos, over the square of that rate
    phi: Annotated[Array, (5,)]


class Dragged(NamedTuple):
    """Some bodies that are moved together. Places and velocities are from the first particle."""

    indices: Any  # of their particles, or UNDRAGGED
    position: Array
    velocity: Array
    places: Array  # work space, as are the next two
    pulls: Array
    stages: Any


def resister_of(context: Context) -> tuple[Resister | None, float]:
    """Return the drag that an integrator must take in, if any, and up to what step that holds."""
    drag = context.ask(Drag)
    if drag is None or abs(context.sim.dt) <= drag.harmless:
        return None, drag.harmless if drag else np.inf
    return Resister(drag.call.kernel, drag.call.arguments), np.inf


@jit
def is_stiff(resistance: Resistance, dt: float) -> bool:
    """Tell whether a drag is too strong to be given as a kick of this length."""
    return resistance.rate * resistance.slope * abs(dt) > STIFF


@jit
def resistance_to(
    drag: Resister, sim: Sim, index: int, place: Vector, velocity: Vector, t: float
) -> Resistance:
    """Return what a particle would feel at that place and velocity from the first."""
    return drag.kernel(ringplug.particles_of(sim), sim, index, place, velocity, t, *drag.arguments)


@jit
def dragged_substep(
    bodies: Dragged,
    drag: Resister,
    sim: Sim,
    t: float,
    step: float,
    gravity: Callable[..., None],
    given: Any,
) -> float:
    """Move the bodies by a step that resolves their gravity, or by less. Return how far that was.

    ``gravity(places, pulls, *given)`` sets the rows of ``pulls``.
    """
    if not step > 0:
        raise ringplug.SetupError("a stiff drag cannot be followed backwards in time")
    count, stage = len(bodies.indices), 0
    for n in range(count):
        _begin(bodies.stages[n], row_of(bodies.position, n), row_of(bodies.velocity, n))
    while stage < 4:
        span, steady = (0.0, step / 2, step / 2, step)[stage], True
        for n in range(count):
            _advance(bodies.stages[n], stage, span)
            set_row(
                bodies.places, n, _turned(bodies.stages[n], row_of(bodies.stages[n].now, 0), 1.0)
            )
        gravity(bodies.places, bodies.pulls, *given)
        for n in range(count):
            own, resistance = bodies.stages[n], Resistance(0.0, 1.0, _NONE)
            place, velocity = row_of(bodies.places, n), _velocity_of(own)
            if bodies.indices[n] != UNDRAGGED:
                resistance = resistance_to(drag, sim, bodies.indices[n], place, velocity, t + span)
            rate = resistance.rate * resistance.slope
            own.rate = own.rate if stage else rate
            steady &= not abs(rate - own.rate) > 0.3 * own.rate + 0.3 / step
            pull = plus(
                row_of(bodies.pulls, n), -resistance.rate, subtract(velocity, resistance.gas)
            )
            set_row(own.rest, stage, _rest_of(own, pull))
        # A drag that grows with the speed may have changed too much for its linear part.
        stage, step = (stage + 1, step) if steady else (1, step / 2)
    for n in range(count):
        _advance(bodies.stages[n], 4, step)
        set_row(bodies.position, n, _turned(bodies.stages[n], row_of(bodies.stages[n].now, 0), 1.0))
        set_row(bodies.velocity, n, _velocity_of(bodies.stages[n]))
    return step


@jit
def _begin(own: Stages, place: Vector, velocity: Vector) -> None:
    spin = scaled(1 / dot(place, place), cross(place, velocity))
    own.spin[0], own.spin[1], own.spin[2] = spin
    for rows in (own.start, own.now):
        set_row(rows, 0, place)
        set_row(rows, 1, subtract(velocity, cross(spin, place)))
    own.sine = own.versine = 0.0


@jit
def _spin_of(own: Stages) -> Vector:
    return own.spin[0], own.spin[1], own.spin[2]


@jit
def _advance(own: Stages, stage: int, span: float) -> None:
    """Move a body on from the start, with the rest of its acceleration as a polynomial in time."""
    if not stage:
        return
    first, slope, curve = row_of(own.rest, 0), _NONE, _NONE
    if stage in (1, 3):
        _set_span(own, span)
    if stage == 4:
        middle, last = add(row_of(own.rest, 1), row_of(own.rest, 2)), row_of(own.rest, 3)
        slope = subtract(plus(scaled(2.0, middle), -3.0, first), last)
        curve = scaled(4.0, subtract(add(first, last), middle))
    elif stage > 1:
        slope = scaled(2.0, subtract(row_of(own.rest, stage - 1), first))
    phi, velocity = own.phi, row_of(own.start, 1)
    for row in range(2):
        pull = plus(plus(scaled(phi[2 - row], first), phi[3 - row], slope), phi[4 - row], curve)
        change = plus(scaled(phi[1 - row], velocity), span, pull)
        set_row(own.now, row, change if row else plus(row_of(own.start, 0), span, change))


@jit
def _set_span(own: Stages, span: float) -> None:
    """Find the frame's turn, and φ₀ = exp z and φₖ₊₁ = (φₖ − 1/k!) / z for z = −rate span."""
    rate, z, phi = norm(_spin_of(own)), -own.rate * span, own.phi
    sine, cosine = sincos(rate * span / 2)
    half = sine / rate if rate else span / 2
    own.sine, own.versine = 2 * half * cosine, 2 * half * half
    if abs(z) < 1:
        phi[4] = polynomial(_PHI_4, z)
        for k in range(3, -1, -1):
            phi[k] = (1.0, 1.0, 1 / 2, 1 / 6)[k] + z * phi[k + 1]
    else:
        phi[0] = exp(z)
        for k in range(4):
            phi[k + 1] = (phi[k] - (1.0, 1.0, 1 / 2, 1 / 6)[k]) * (1 / z)


@jit
def _turned(own: Stages, vector: Vector, sense: float) -> Vector:
    """Return a vector of the frame on the fixed axes, or for a sense of −1 the other way."""
    across = cross(_spin_of(own), vector)
    return plus(plus(vector, sense * own.sine, across), own.versine, cross(_spin_of(own), across))


@jit
def _velocity_of(own: Stages) -> Vector:
    return _turned(own, add(row_of(own.now, 1), cross(_spin_of(own), row_of(own.now, 0))), 1.0)


@jit
def _rest_of(own: Stages, pull: Vector) -> Vector:
    spin, place, velocity = _spin_of(own), row_of(own.now, 0), row_of(own.now, 1)
    inertial = cross(spin, plus(cross(spin, place), 2.0, velocity))
    return plus(subtract(_turned(own, pull, -1.0), inertial), own.rate, velocity)


def new_dragged(threads: int, room: int) -> Dragged:
    """Return room for so many bodies on each thread. `dragged_in` gives one thread's."""
    rows = np.zeros((4, threads, room, 3))
    indices = np.zeros((threads, room + 8), dtype=np.int64)  # which keeps the threads' lines apart
    return Dragged(indices, rows[0], rows[1], rows[2], rows[3], Stages.zeros(threads, room))


@jit
def dragged_in(room: Dragged, thread: int, count: int) -> Dragged:
    """Return the first ``count`` bodies of a thread's room."""
    return Dragged(
        room.indices[thread, :count],
        room.position[thread],
        room.velocity[thread],
        room.places[thread],
        room.pulls[thread],
        room.stages[thread],
    )


@jit
def dragged_orbit(
    room: Dragged, drag: Resister, sim: Sim, index: int, gm: float, t: float, span: float
) -> None:
    """Move the one body of ``room`` about a point mass for a time, from ``t`` on."""
    room.indices[0], left = index, span
    while left:
        step = step_about(gm, row_of(room.position, 0), row_of(room.velocity, 0))
        if not step > 1e-14 * abs(span):
            raise ValueError("a body has come too close to the centre to follow")
        step = left / np.ceil(abs(left) / step)
        left -= dragged_substep(room, drag, sim, t + span - left, step, _pull_of_a_point, (gm,))


@jit
def step_about(gm: float, place: Vector, velocity: Vector) -> float:
    """Return the longest substep that resolves an orbit about a point mass."""
    r = norm(place)
    return _ORBIT_STEP * r / sqrt(max(gm / r, dot(velocity, velocity) / 2))


@jit
def _pull_of_a_point(places: Array, pulls: Array, gm: float) -> None:
    set_row(pulls, 0, scaled(-gm / norm(row_of(places, 0)) ** 3, row_of(places, 0)))
