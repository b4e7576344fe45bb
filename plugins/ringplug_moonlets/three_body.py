"""Rates of collision and capture from single encounters, in Hill's units (Eqs. 3.9 and 3.10)."""

from math import sqrt
from typing import NamedTuple

import numpy as np

import ringplug
from ringplug import Array, jit, parameter
from ringplug.vectors import Vector, dot, norm, plus, row_of, scaled

_FAR = 40.0  # where orbits start and end
_STEP = 0.08  # of the shortest time scale
_SKIN = 2e-3  # of the sum of the radii: how deep an impact may be
_MAX_STEPS = 200_000
MISSED, HIT, CAPTURED = 0, 1, 2


class Rates(NamedTuple):
    """P_col and P_cap, with standard errors. Times n R_H² Ω, they are particles in unit time."""

    collision: float
    collision_error: float
    capture: float
    capture_error: float


class _Encounters(ringplug.Declared):
    radii: float = parameter(help="r̃_p", ge=1e-3, le=10)
    e: float = parameter(help="eccentricity", ge=0, le=30)
    i: float = parameter(help="inclination", ge=0, le=30)
    eps_n: float = parameter(help="restitution", ge=0, le=1)
    rayleigh: bool = parameter(help="whether e and i are rms values")
    orbits: int = parameter(help="how many are followed", ge=2, le=1_000_000)
    seed: int = parameter(help="of the orbits", ge=0)

    @classmethod
    def label(cls) -> str:
        return "three_body_rates"


def three_body_rates(
    radii: float,
    e: float,
    i: float,
    eps_n: float = 0.5,
    *,
    rayleigh: bool = True,
    orbits: int = 20_000,
    seed: int = 0,
) -> Rates:
    """Follow random orbits past a smooth sphere. 20,000 take about two seconds.

    ``radii`` is the sum of the two radii, and ``e`` and ``i`` are the relative orbit's a e and
    a i, all in mutual Hill radii. With ``rayleigh`` the last two are the rms of such distributions.
    """
    given = _Encounters(radii, e, i, eps_n, rayleigh, orbits, seed)
    random, count = np.random.default_rng(given.seed), given.orbits
    sizes = random.rayleigh(sqrt(0.5), (2, count)) if given.rayleigh else np.ones((2, count))
    sizes *= [[given.e], [given.i]]
    swing, tilt = sizes * np.exp(2j * np.pi * random.random((2, count)))
    widest = 2.5 + given.radii + 1.1 * sizes[0]  # of the orbits that can hit
    b = widest * np.sqrt(random.random(count))  # as they arrive: in proportion to b
    places = np.c_[b - swing.real, _FAR + 6 * sizes[0] + 2 * swing.imag, tilt.real]
    velocities = np.c_[swing.imag, 2 * swing.real - 1.5 * b, -tilt.imag]
    fates = _follow_all(places, velocities, given.radii, given.eps_n)
    hits, captures = (1.5 * widest**2 * (fates >= fate) for fate in (HIT, CAPTURED))
    root = sqrt(count)
    return Rates(
        *map(float, (hits.mean(), hits.std() / root, captures.mean(), captures.std() / root))
    )


@jit
def energy(place: Vector, velocity: Vector) -> float:
    """Eq. C1 with the kinetic energy. Inside the Hill sphere, a negative one means capture."""
    x, _, z = place
    return (dot(velocity, velocity) - 3 * x * x + z * z) / 2 - 3 / norm(place) + 4.5


@jit
def _follow_all(places: Array, velocities: Array, radii: float, eps_n: float) -> Array:
    fates = np.zeros(len(places))
    for k in range(len(places)):
        fates[k] = _follow(row_of(places, k), row_of(velocities, k), radii, eps_n)
    return fates


@jit
def _follow(place: Vector, velocity: Vector, radii: float, eps_n: float) -> int:
    fate, end = MISSED, place[1] - 2 * velocity[0] + 1
    for _ in range(_MAX_STEPS):
        r, speed = norm(place), norm(velocity)
        if r < radii and dot(place, velocity) < 0:
            velocity = plus(velocity, -(1 + eps_n) * dot(place, velocity) / r**2, place)
            if r < 1 and energy(place, velocity) < 0:
                return CAPTURED
            fate = HIT
        if r > _FAR and abs(place[1] - 2 * velocity[0]) > end:
            break
        dt = _STEP * min(2.0, r / speed, r * sqrt(r / 3))
        dt = min(dt, max((r - radii) / 2, _SKIN * radii) / speed)
        place, velocity = _runge_kutta(place, velocity, dt)
    return fate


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
        plus(x, dt / 6, plus(plus(v, 1.0, v4), 2.0, plus(v2, 1.0, v3))),
        plus(v, dt / 6, plus(plus(a1, 1.0, a4), 2.0, plus(a2, 1.0, a3))),
    )


@jit
def _acceleration(x: Vector, v: Vector) -> Vector:
    return plus((3 * x[0] + 2 * v[1], -2 * v[0], -x[2]), 1.0, scaled(-3 / norm(x) ** 3, x))
