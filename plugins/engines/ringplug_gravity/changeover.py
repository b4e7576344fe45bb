"""The part of gravity that a hybrid integrator leaves to its kicks."""

from dataclasses import dataclass
from math import sqrt
from typing import Any

import numpy as np

from ringplug import Array, jit, simd
from ringplug.vectors import Vector
from ringplug_gravity.pairs import ONE, ZERO


@dataclass(frozen=True)
class Changeover:
    """The fact that the integrator has the near part of each pair's gravity in its drift.

    Whenever forces are asked for, ``reaches`` has a distance for each particle. A gravity that
    states ``spares_close`` then gives a pair only `far_share` of its pull, for the larger reach.
    """

    reaches: Array


@jit
def far_share(distance_over_reach: Any) -> Any:
    """Return the sum's part of a pair's force: 0 within a tenth of the reach, and 1 beyond it."""
    y = min(max(np.float32(10 / 9) * distance_over_reach - np.float32(1 / 9), ZERO), ONE)
    return y * y * y * (np.float32(10) + y * (np.float32(6) * y - np.float32(15)))


@simd
def sum_far_shares(
    count: int, place: Vector, per_reach: float, x: Array, y: Array, z: Array, m: Array, own: Array
) -> Vector:
    """Return the far pull for G = 1, of sources whose inverse reaches are ``own``."""
    ax = ay = az = 0.0
    for k in range(count):
        dx, dy, dz = x[k] - place[0], y[k] - place[1], z[k] - place[2]
        r2 = dx * dx + dy * dy + dz * dz
        share = far_share(sqrt(r2) * min(per_reach, own[k]))
        pull = m[k] * share / (r2 * sqrt(r2)) if r2 > 0 else 0.0
        ax, ay, az = ax + pull * dx, ay + pull * dy, az + pull * dz
    return ax, ay, az
