"""Single encounters of two smooth spheres on nearby orbits, in Hill's units."""

from math import sqrt
from typing import Any

import numpy as np

from ringplug import Array, jit
from ringplug.vectors import Vector, add, dot, norm, plus, row_of, scaled, set_row

_FAR = 40.0  # where orbits start and end
_STEP = 0.08  # of the shortest time scale
_SKIN = 2e-3  # of the sum of the radii: how deep an impact may be
_MAX_STEPS = 200_000
MISSED, HIT, CAPTURED = 0, 1, 2


def approaching(b: Array, swing: Any, tilt: Any) -> tuple[Array, Array]:
    """Places and velocities, from the complex amplitudes of the two epicycles."""
    places = np.c_[b - swing.real, _FAR + 6 * abs(swing) + 2 * swing.imag, tilt.real]
    return places, np.c_[swing.imag, 2 * swing.real - 1.5 * b, -tilt.imag]


def epicycles(places: Array, velocities: Array) -> Array:
    """The squares of their two amplitudes."""
    (x, _, z), (vx, vy, vz) = places.T, velocities.T
    return np.array([(3 * x + 2 * vy) ** 2 + vx**2, z**2 + vz**2])


@jit
def energy(place: Vector, velocity: Vector) -> float:
    """Eq. C1 with the kinetic energy. Inside the Hill sphere, a negative one means capture."""
    x, _, z = place
    return (dot(velocity, velocity) - 3 * x * x + z * z) / 2 - 3 / norm(place) + 4.5


@jit
def follow_all(places: Array, velocities: Array, radii: float, eps_n: float) -> tuple[Array, Array]:
    """Take each to its end, and return the fates, and the energies that impacts dissipated."""
    fates, losses = np.zeros(len(places)), np.zeros(len(places))
    for k in range(len(places)):
        fates[k], losses[k], place, velocity = _follow(
            row_of(places, k), row_of(velocities, k), radii, eps_n
        )
        set_row(places, k, place)
        set_row(velocities, k, velocity)
    return fates, losses


@jit
def _follow(
    place: Vector, velocity: Vector, radii: float, eps_n: float
) -> tuple[int, float, Vector, Vector]:
    fate, loss, end = MISSED, 0.0, place[1] - 2 * velocity[0] + 1
    for _ in range(_MAX_STEPS):
        r, speed = norm(place), norm(velocity)
        if r < radii and dot(place, velocity) < 0:
            loss += (1 - eps_n**2) * (dot(place, velocity) / r) ** 2 / 2
            velocity = plus(velocity, -(1 + eps_n) * dot(place, velocity) / r**2, place)
            if r < 1 and energy(place, velocity) < 0:
                return CAPTURED, loss, place, velocity
            fate = HIT
        if r > _FAR and abs(place[1] - 2 * velocity[0]) > end:
            break
        dt = _STEP * min(2.0, r / speed, r * sqrt(r / 3))
        dt = min(dt, max((r - radii) / 2, _SKIN * radii) / speed)
        place, velocity = _runge_kutta(place, velocity, dt)
    return fate, loss, place, velocity


@jit
def _runge_kutta(x: Vector, v: Vector, dt: float) -> tuple[Vector, Vector]:
    a1 = _acceleration(x, v)
    v2 = plus(v, dt / 2, a1)
    a2 = _acceleration(plus(x, dt / 2, v), v2)
    v3 = plus(v, dt / 2, a2)
    a3 = _acceleration(plus(x, dt / 2, v2), v3)
    v4 = plus(v, dt, a3)
    a4 = _acceleration(plus(x, dt, v3), v4)
    return (
        plus(x, dt / 6, plus(add(v, v4), 2.0, add(v2, v3))),
        plus(v, dt / 6, plus(add(a1, a4), 2.0, add(a2, a3))),
    )


@jit
def _acceleration(x: Vector, v: Vector) -> Vector:
    return add((3 * x[0] + 2 * v[1], -2 * v[0], -x[2]), scaled(-3 / norm(x) ** 3, x))
