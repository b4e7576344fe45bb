"""The functions of `ringplug.vectors`."""

from math import sqrt
from typing import Any

from ringplug.kernels.compiled import jit

Vector = tuple[float, float, float]
Axes = tuple[Vector, Vector, Vector]


@jit
def add(a: Vector, b: Vector) -> Vector:
    """Return a + b."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@jit
def subtract(a: Vector, b: Vector) -> Vector:
    """Return a − b."""
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@jit
def dot(a: Vector, b: Vector) -> float:
    """Return a · b."""
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@jit
def cross(a: Vector, b: Vector) -> Vector:
    """Return a × b."""
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@jit
def scaled(factor: float, a: Vector) -> Vector:
    """Return the vector times a number."""
    return factor * a[0], factor * a[1], factor * a[2]


@jit
def plus(a: Vector, factor: float, b: Vector) -> Vector:
    """Return a + factor b."""
    return a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]


@jit
def norm(a: Vector) -> float:
    """Return the length |a|."""
    return sqrt(dot(a, a))


@jit
def onto(axes: Axes, a: Vector) -> Vector:
    """Return a vector's components along three orthogonal unit vectors."""
    return dot(axes[0], a), dot(axes[1], a), dot(axes[2], a)


@jit
def back_from(axes: Axes, a: Vector) -> Vector:
    """Return the vector that has these components along the axes, which undoes `onto`."""
    return plus(plus(scaled(a[0], axes[0]), a[1], axes[1]), a[2], axes[2])


@jit
def position_of(particle: Any) -> Vector:
    """Return a particle's x, y and z."""
    return particle.x, particle.y, particle.z


@jit
def velocity_of(particle: Any) -> Vector:
    """Return a particle's vx, vy and vz."""
    return particle.vx, particle.vy, particle.vz


@jit
def row_of(array: Any, i: Any) -> Vector:
    """Return the first three columns of row i."""
    return array[i, 0], array[i, 1], array[i, 2]


@jit
def set_row(array: Any, i: Any, a: Vector) -> None:
    """Put a vector in the first three columns of row i."""
    array[i, 0], array[i, 1], array[i, 2] = a
