"""Whether two bodies are bound to each other, in the tide of a central body or of the frame."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ringplug import jit
from ringplug.vectors import Vector, cross, dot, norm, plus, scaled

_X, _Z = (1.0, 0.0, 0.0), (0.0, 0.0, 1.0)


class Tide(NamedTuple):
    """Hill's frame about a pair. Without a tide its rates are 0."""

    omega: float
    omega_z: float
    outwards: Vector
    pole: Vector
    turning: float  # how fast it turns, relative to the simulation's axes


@jit
def tide_of_the_frame(omega: float, omega_z: float) -> Tide:
    return Tide(omega, omega_z, _X, _Z, 0.0)


@jit
def tide_of_a_body(gm: float, place: Vector, velocity: Vector) -> Tide:
    """Return the frame of a circular orbit through that place, in the plane of the motion."""
    omega, outwards = sqrt(gm / norm(place) ** 3), scaled(1 / norm(place), place)
    pole = cross(outwards, velocity)
    if not norm(pole):  # it falls straight in, so any plane will do
        pole = cross(outwards, _Z if abs(outwards[2]) < 0.9 else _X)
    return Tide(omega, omega, outwards, scaled(1 / norm(pole), pole), omega)


@jit
def is_bound(gm: float, apart: Vector, velocity: Vector, softening: float, tide: Tide) -> bool:
    """Tell whether they are within their mutual Hill radius, with a negative Jacobi energy.

    E = v²/2 − GM/r − 3Ω²x²/2 + Ω_z²z²/2 + 9Ω²r_H²/2,  with r_H³ = GM/3Ω² (Ohtsuki 1993)
    """
    velocity = plus(velocity, -tide.turning, cross(tide.pole, apart))
    x, z = dot(apart, tide.outwards), dot(apart, tide.pole)
    energy = dot(velocity, velocity) / 2 - gm / sqrt(dot(apart, apart) + softening**2)
    energy += ((tide.omega_z * z) ** 2 - 3 * (tide.omega * x) ** 2) / 2
    energy += 4.5 * np.cbrt(gm * tide.omega / 3) ** 2
    return bool(energy < 0 and 3 * tide.omega**2 * norm(apart) ** 3 < gm)
