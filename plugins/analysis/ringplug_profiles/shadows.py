"""Which of a regular grid of parallel rays meet a sphere.

Each sphere's shadow is laid on the plane z = 0 and folded into the box, so the cost follows the
number of rays that are blocked, and no ray is followed through the images.
"""

from math import ceil, floor, sqrt
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, Call, Context, Particles, Sim, jit
from ringplug.vectors import Vector
from ringplug_spaces import Images


class Screen(NamedTuple):
    """A rectangle in the plane, from its corner. A box with images along an axis fills it."""

    x: float
    y: float
    width: float
    length: float
    images: Images


def blocked_rays(
    context: Context, spheres: Array, screen: Screen, shape: tuple[int, int], towards: Vector
) -> Any:
    """Return which rays meet a sphere, by column and row.

    ``spheres`` has rows of x, y, z and r, and ``towards`` is a unit vector.
    """
    blocked = np.zeros(shape, dtype=np.bool_)
    _cast(context, spheres, screen, towards, blocked, np.zeros((0, 0, 4)))
    return blocked


def first_hits(
    context: Context, spheres: Array, screen: Screen, shape: tuple[int, int], towards: Vector
) -> tuple[Any, Array, Array]:
    """Return the sphere that each ray sees, or -1, its distance from the screen and its normal."""
    blocked, fronts = np.zeros(shape, dtype=np.bool_), np.zeros((*shape, 4))
    fronts[..., :2] = -1, -np.inf
    _cast(context, spheres, screen, towards, blocked, fronts)
    seen, distance = fronts[..., 0].astype(int), fronts[..., 1]
    _, _, z, r = spheres[seen[blocked]].T
    normals = np.zeros((*shape, 3))
    normals[blocked, :2] = fronts[blocked, 2:]
    normals[blocked] += np.outer(distance[blocked] - z / towards[2], towards)
    normals[blocked] /= r[:, None]
    return seen, distance, normals


def _cast(context: Context, spheres: Array, *others: Any) -> None:
    context.run(Call(cast_shadows, np.ascontiguousarray(spheres), *others))


@jit
def cast_shadows(
    particles: Particles,
    sim: Sim,
    spheres: Array,
    screen: Screen,
    towards: Vector,
    blocked: Any,
    fronts: Array,
) -> None:
    """Unless it is empty, ``fronts`` gets each ray's first sphere, its distance, ξ and η."""
    (columns, rows), (u, v, w), periods = blocked.shape, towards, screen.images.periods
    dx, dy = screen.width / columns, screen.length / rows
    # A ray through (ξ, η) from the shadow's centre is blocked if ξ² + η² − (uξ + vη)² < r².
    across = u * u + w * w
    for k in range(len(spheres)):
        x, y, z, r = spheres[k, 0], spheres[k, 1], spheres[k, 2], spheres[k, 3]
        x, y = x - z * u / w - screen.x, y - z * v / w - screen.y
        half = r * sqrt(across) / abs(w)
        for column in _covered(x / dx, half / dx, columns, periods[0] > 0):
            xi = (column + 0.5) * dx - x
            middle = y + u * v * xi / across - column // columns * screen.images.shift
            chord = sqrt(max(across * r * r - (w * xi) ** 2, 0.0)) / across
            line = blocked[column % columns]
            for row in _covered(middle / dy, chord / dy, rows, periods[1] > 0):
                line[row if 0 <= row < rows else row % rows] = True
            if not len(fronts):
                continue
            for row in _covered(middle / dy, chord / dy, rows, periods[1] > 0):
                eta = (row + 0.5) * dy - middle + u * v * xi / across
                along, front = u * xi + v * eta, fronts[column % columns, row % rows]
                distance = z / w - along + sqrt(max(r * r - xi**2 - eta**2 + along**2, 0.0))
                if distance > front[1]:
                    front[0], front[1], front[2], front[3] = k, distance, xi, eta


@jit
def _covered(middle: float, half: float, count: int, wraps: bool) -> Any:
    """Return the rays within ``half`` of a place, all counted in their spacing."""
    low, high = middle - half - 0.5, middle + half - 0.5
    if not wraps:
        low, high = min(max(low, 0.0), count), max(min(high, count - 1.0), -1.0)
    return range(ceil(low), floor(high) + 1)
