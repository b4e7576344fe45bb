"""Exact two-body motion for many particles, in the universal anomaly s, where ds = dt / r.

Short arcs take a vectorised pass or two. Any particle that those do not settle, on a long arc or
through a close periapse, is then solved by itself.
"""

from math import factorial, sqrt
from typing import NamedTuple

import numpy as np

from ringplug import Array, aligned_zeros, jit, polynomial, simd
from ringplug.vectors import Vector

# The Stumpff functions c2 and c3, highest power first. They are exact to round-off for |z| ≤ 1.
_C2 = tuple((-1) ** n / factorial(2 * n + 2) for n in reversed(range(9)))
_C3 = tuple((-1) ** n / factorial(2 * n + 3) for n in reversed(range(8)))
_SETTLED = 1e-4  # a last correction of s this small is exact when applied to third order
_PASSES = 3


class State(NamedTuple):
    """Positions and velocities, by column."""

    x: Array
    y: Array
    z: Array
    vx: Array
    vy: Array
    vz: Array


class Drift(NamedTuple):
    """Work space."""

    r: Array
    eta: Array  # r · v
    beta: Array  # GM / a
    s: Array
    unsettled: Array


def new_state(count: int) -> State:
    """Return room for the positions and velocities of so many orbits."""
    return State(*aligned_zeros(len(State._fields), count))


def new_drift(count: int) -> Drift:
    """Return work space for `kepler_drift` on so many orbits."""
    return Drift(*aligned_zeros(len(Drift._fields), count))


@jit
def position_in(state: State, k: int) -> Vector:
    """Return the position of orbit k."""
    return state.x[k], state.y[k], state.z[k]


@jit
def velocity_in(state: State, k: int) -> Vector:
    """Return the velocity of orbit k."""
    return state.vx[k], state.vy[k], state.vz[k]


@jit
def put(state: State, k: int, position: Vector, velocity: Vector) -> None:
    """Set the position and velocity of orbit k."""
    state.x[k], state.y[k], state.z[k] = position
    state.vx[k], state.vy[k], state.vz[k] = velocity


@jit
def kepler_drift(count: int, gm: float, dt: float, start: State, end: State, work: Drift) -> None:
    """Put into ``end`` where the first ``count`` of ``start`` are after ``dt``. The two differ."""
    _guess(count, gm, dt, start, work)
    unsettled = 1.0
    for _ in range(_PASSES):
        if unsettled:
            unsettled = _move(count, gm, dt, start, end, work)
    if unsettled:
        for i in range(count):
            if work.unsettled[i]:
                _move_alone(i, gm, dt, start, end, work)


@jit
def _short_arc(beta: float, s: float) -> tuple[float, float, float]:
    """G1, G2 and G3, where Gn = s^n cn(β s²)."""
    z = beta * s * s
    g3 = s * s * s * polynomial(_C3, z)
    return s - beta * g3, s * s * polynomial(_C2, z), g3


@simd
def _guess(count: int, gm: float, dt: float, start: State, work: Drift) -> None:
    for i in range(count):
        x, y, z, vx, vy, vz = (
            start.x[i],
            start.y[i],
            start.z[i],
            start.vx[i],
            start.vy[i],
            start.vz[i],
        )
        r = sqrt(x * x + y * y + z * z)
        inverse_r = 1.0 / r
        eta, beta = x * vx + y * vy + z * vz, 2 * gm * inverse_r - (vx * vx + vy * vy + vz * vz)
        first = dt * inverse_r
        second, third = 0.5 * eta * inverse_r, (gm * inverse_r - beta) * (1 / 6)
        work.r[i], work.eta[i], work.beta[i] = r, eta, beta
        work.s[i] = first * (1 - first * (second - first * (2 * second * second - third)))


@simd
def _move(count: int, gm: float, dt: float, start: State, end: State, work: Drift) -> float:
    """Correct s by Kepler's equation, r s + η G2 + ζ G3 = dt, with its Taylor series reversed."""
    total = 0.0
    for i in range(count):
        r, eta, beta, s = work.r[i], work.eta[i], work.beta[i], work.s[i]
        g1, g2, g3 = _short_arc(beta, s)
        g0, zeta = 1 - beta * g2, gm - beta * r
        inverse_slope = 1 / (r + eta * g1 + zeta * g2)
        first = (dt - r * s - eta * g2 - zeta * g3) * inverse_slope
        second = (eta * g0 + zeta * g1) * 0.5 * inverse_slope
        third = (zeta * g0 - beta * eta * g1) * (1 / 6) * inverse_slope
        step = first * (1 - first * (second - first * (2 * second * second - third)))
        settled = (abs(first) <= _SETTLED * abs(s)) & (abs(beta * s * s) <= 1)
        work.s[i], work.unsettled[i] = s + step, 0.0 if settled else 1.0
        total += work.unsettled[i]
        half, sixth = 0.5 * step * step, (1 / 6) * step * step * step
        corrected = (
            g1 + (step * g0 - beta * (half * g1 + sixth * g0)),
            g2 + (step * g1 + half * g0 - beta * sixth * g1),
            g3 + (step * g2 + half * g1 + sixth * g0),
        )
        _apply(i, gm, dt, corrected, start, end, work)
    return total


@jit
def _apply(
    i: int,
    gm: float,
    dt: float,
    g: tuple[float, float, float],
    start: State,
    end: State,
    work: Drift,
) -> None:
    """Gauss's f and g, with the ones taken out of f and ġ to spare round-off."""
    r = work.r[i]
    new_r = r + work.eta[i] * g[0] + (gm - work.beta[i] * r) * g[1]
    scale = -gm / (r * new_r)
    f, g_of_time, f_dot, g_dot = (
        scale * new_r * g[1],
        dt - gm * g[2],
        scale * g[0],
        scale * r * g[1],
    )
    x, y, z, vx, vy, vz = start.x[i], start.y[i], start.z[i], start.vx[i], start.vy[i], start.vz[i]
    end.x[i], end.vx[i] = x + (f * x + g_of_time * vx), vx + (f_dot * x + g_dot * vx)
    end.y[i], end.vy[i] = y + (f * y + g_of_time * vy), vy + (f_dot * y + g_dot * vy)
    end.z[i], end.vz[i] = z + (f * z + g_of_time * vz), vz + (f_dot * z + g_dot * vz)


@jit
def _any_arc(beta: float, s: float) -> tuple[float, float, float]:
    """By halving the arc until it is short, and doubling it again."""
    halvings = 0
    while abs(beta * s * s) > 1 and halvings < 64:
        s, halvings = s / 2, halvings + 1
    g1, g2, g3 = _short_arc(beta, s)
    for _ in range(halvings):
        g1, g2, g3 = 2 * g1 * (1 - beta * g2), 2 * g1 * g1, 2 * (g3 + g1 * g2)
    return g1, g2, g3


@jit
def _move_alone(i: int, gm: float, dt: float, start: State, end: State, work: Drift) -> None:
    """Newton's method within a bracket. Time grows with s, so there is always one root."""
    r, eta, beta = work.r[i], work.eta[i], work.beta[i]
    zeta, near, far, s = gm - beta * r, 0.0, np.copysign(np.inf, dt), dt / r
    for _ in range(200):
        g = _any_arc(beta, s)
        miss = r * s + eta * g[1] + zeta * g[2] - dt
        near, far = (s, far) if miss * dt < 0 else (near, s)
        following = s - miss / (r + eta * g[0] + zeta * g[1])
        if abs(following - s) <= 1e-15 * abs(s) or abs(far - near) <= 1e-15 * abs(s):
            break
        inside = min(near, far) < following < max(near, far) and not abs(miss) > 2 * abs(dt)
        s = following if inside else (near + far) / 2 if np.isfinite(far) else 2 * s
    _apply(i, gm, dt, g, start, end, work)
