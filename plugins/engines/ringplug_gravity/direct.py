"""The direct sum, in single precision, but for the near part that a hybrid integrator takes."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from ringplug import Team, in_parallel, jit, simd
from ringplug_gravity.changeover import far_share
from ringplug_gravity.pairs import (
    VECTOR,
    ZERO,
    Floats,
    Single,
    inverse_cube,
    new_floats,
    offset_to,
    padded,
)

_TINY = np.float32(1e-20)
_BLOCKS, _LEAST_BLOCK = 16, 128  # each block sums the reactions of its bodies apart
_FEW = 2 * VECTOR  # for which it is quicker to work each pair out twice


class Points(NamedTuple):
    """Bodies and their accelerations, by column and in single precision."""

    x: Floats
    y: Floats
    z: Floats
    m: Floats
    inverse_reach: Floats  # of the near part
    ax: Floats
    ay: Floats
    az: Floats


class DirectSum(NamedTuple):
    """Work space for a sum over all pairs."""

    points: Points
    by_block: Floats
    team: Team


def new_direct_sum(room: int, team: Team) -> DirectSum:
    """Return work space for a direct sum over so many bodies."""
    points = Points(*new_floats(len(Points._fields), room))
    return DirectSum(points, new_floats(_BLOCKS, 3, room), team)


@jit
def point_of(points: Points, i: int) -> tuple[Single, ...]:
    """Return the place, mass and inverse reach of one of the points."""
    return points.x[i], points.y[i], points.z[i], points.m[i], points.inverse_reach[i]


@jit
def far_pair(own: tuple[Single, ...], points: Points, j: int) -> tuple[Single, ...]:
    """Return the separation, and the far force over the distance for unit masses."""
    dx, dy, dz, r2 = offset_to(points, j, own)
    share = far_share(sqrt(r2 + _TINY) * min(own[4], points.inverse_reach[j]))
    return dx, dy, dz, share * inverse_cube(r2 + _TINY)


@jit
def sum_directly(direct: DirectSum, active: int, count: int) -> None:
    """Add to the accelerations, for G = 1, every pair that has one of the first ``active``."""
    points, blocks = direct.points, min(max(active // _LEAST_BLOCK, 1), _BLOCKS)
    if active == count <= _FEW:
        _among_few(count, points)
        return
    for values in points:
        values[count : padded(count)] = 0
    in_parallel(direct.team, _sum_block, blocks, direct, blocks, active, padded(count))
    for block in range(blocks):
        for axis, total in enumerate((points.ax, points.ay, points.az)):
            _add(count, direct.by_block[block, axis], total)


@simd
def _among_few(count: int, points: Points) -> None:
    """What lies in the padding is pulled too, and pulls nothing."""
    for i in range(count):
        own = point_of(points, i)
        for j in range(padded(count)):
            dx, dy, dz, force = far_pair(own, points, j)
            points.ax[j] -= force * own[3] * dx
            points.ay[j] -= force * own[3] * dy
            points.az[j] -= force * own[3] * dz


@jit
def _sum_block(block: int, _: int, direct: DirectSum, blocks: int, active: int, count: int) -> None:
    """The blocks take turns at the bodies, so that all have as many pairs."""
    (x, y, z, m, inverse_reach), sums = direct.points[:5], direct.by_block[block]
    for axis in range(3):
        sums[axis][:count] = 0
    for i in range(block, active, blocks):
        k = (i + 1) // VECTOR * VECTOR
        later = Points(
            x[k:], y[k:], z[k:], m[k:], inverse_reach[k:], sums[0, k:], sums[1, k:], sums[2, k:]
        )
        pull = _both_ways(count - k, i - k, point_of(direct.points, i), later)
        for axis in range(3):
            sums[axis, i] += pull[axis]


@simd
def _both_ways(
    count: int, last_done: int, own: tuple[Single, ...], points: Points
) -> tuple[Single, Single, Single]:
    ax = ay = az = ZERO
    for j in range(count):
        dx, dy, dz, force = far_pair(own, points, j)
        force = force if np.int32(j) > np.int32(last_done) else ZERO
        pull, reaction = force * points.m[j], force * own[3]
        ax, ay, az = ax + pull * dx, ay + pull * dy, az + pull * dz
        points.ax[j] -= reaction * dx
        points.ay[j] -= reaction * dy
        points.az[j] -= reaction * dz
    return ax, ay, az


@simd
def _add(count: int, values: Floats, to: Floats) -> None:
    for k in range(count):
        to[k] += values[k]
