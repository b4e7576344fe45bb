"""Newton's law for pairs, which the direct sum, the tree and the mesh's near field all use."""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ringplug import aligned_zeros, jit, polynomial, simd
from ringplug.vectors import Vector, dot, scaled

Floats = NDArray[np.float32]
Single = Any  # a float32, which a type checker would not take for a float

#: Lists of sources are padded to a multiple of this, so that no scalar loop remains.
VECTOR = 16
ZERO, ONE = np.float32(0), np.float32(1)


class Sources(NamedTuple):
    x: Floats
    y: Floats
    z: Floats
    m: Floats


class Law(NamedTuple):
    """Squares of distances. Sources within ``nearest2``, as a body itself is, do not pull."""

    softening2: Single
    nearest2: Single
    #: Where the pull ends, and a series in r² for the part of 1/r³ that is summed elsewhere.
    split: tuple[Single, tuple[Single, ...]] | None


def new_floats(*shape: int) -> Floats:
    """Return singles in rows that start on cache lines, and have room to be padded."""
    rows = aligned_zeros(int(np.prod(shape[:-1])), shape[-1] // 2 + VECTOR)
    return rows.view(np.float32).reshape(*shape[:-1], -1)


@jit
def sources_in(rows: Any, start: int) -> Sources:
    return Sources(rows[0, start:], rows[1, start:], rows[2, start:], rows[3, start:])


@jit
def padded(count: int, vector: int = VECTOR) -> int:
    return (count + vector - 1) // vector * vector


@jit
def inverse_cube(r2: Any) -> Any:
    return ONE / (r2 * sqrt(r2))


@jit
def pull_across(apart: Vector, softening2: float) -> Vector:
    """Return the pull of a unit GM that lies ``apart`` away, in double precision."""
    return scaled(inverse_cube(dot(apart, apart) + softening2), apart)


@jit
def offset_to(sources: Any, k: int, place: Any) -> tuple[Single, Single, Single, Single]:
    """Return the three components of the way to source k, and its square."""
    dx, dy, dz = sources.x[k] - place[0], sources.y[k] - place[1], sources.z[k] - place[2]
    return dx, dy, dz, dx * dx + dy * dy + dz * dz


@jit
def _strength(r2: Single, softening2: Single, split: Any) -> Single:
    if split is None:
        return inverse_cube(r2 + softening2)
    farthest2, series = split
    return inverse_cube(r2 + softening2) - polynomial(series, r2) if r2 < farthest2 else ZERO


@simd
def sum_pulls(count: int, place: Any, sources: Sources, law: Law) -> tuple[Any, Single, Single]:
    """Return the pull for G = 1, Σ Δx times the pull along y, and how many were too near."""
    ax = ay = az = moment = too_near = ZERO
    for k in range(count):
        dx, dy, dz, r2 = offset_to(sources, k, place)
        pull = sources.m[k] * _strength(r2, law.softening2, law.split)
        pull = pull if r2 > law.nearest2 else ZERO
        ax, ay, az = ax + pull * dx, ay + pull * dy, az + pull * dz
        moment += pull * dx * dy
        too_near += ZERO if r2 > law.nearest2 else ONE
    return (ax, ay, az), moment, too_near
