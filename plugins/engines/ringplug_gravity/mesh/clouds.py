"""Between particles and the mesh: each particle is a triangular cloud over 3 × 3 × 3 nodes."""

from math import floor
from typing import Any

import numpy as np

from ringplug import in_parallel, jit, simd
from ringplug_gravity.mesh.near import ROWS
from ringplug_gravity.mesh.quads import add_quad, plus_quad
from ringplug_gravity.mesh.slab import RIM, Slab, height_of, layer_at
from ringplug_gravity.mesh.spectrum import GHOSTS, Mesh
from ringplug_gravity.mesh.splitting import difference_weights
from ringplug_gravity.pairs import ZERO, Floats, Single
from ringplug_neighbours import Bins, Grid

Weights = tuple[Single, Single, Single, Single]  # the last is 0

_NEAR, _FAR = difference_weights()


@jit
def _cloud(position: float, count: int) -> tuple[int, Weights]:
    """The nearest node, from 0 to count - 1, and the weights of it and those on either side."""
    position = min(max(position, -0.5), count - 0.500001)
    node = floor(position + 0.5)
    offset = position - node
    return node, (
        np.float32(0.5 * (0.5 - offset) ** 2),
        np.float32(0.75 - offset * offset),
        np.float32(0.5 * (0.5 + offset) ** 2),
        ZERO,
    )


@jit
def _locate(
    points: Any, k: int, mesh: Mesh, slab: Slab
) -> tuple[int, tuple[int, int, int], Weights, Weights, Weights]:
    """The first layer, where each of three rows starts in a layer, and the weights in x, y, z."""
    column, along_x = _cloud(
        points.x[k] * (1 / (slab.cell * mesh.dx)) + (mesh.columns - 1) / 2, mesh.columns
    )
    row, along_y = _cloud(
        points.y[k] * (1 / (slab.cell * mesh.dy)) + (mesh.rows - 1) / 2, mesh.rows
    )
    layer, along_z = _cloud(layer_at(slab, points.z[k]) - slab.first - 1, slab.layers - 2)
    before, after = row - 1 if row else mesh.rows - 1, row + 1 if row + 1 < mesh.rows else 0
    first = column + GHOSTS - 1
    rows = before * mesh.width + first, row * mesh.width + first, after * mesh.width + first
    return layer, rows, along_x, along_y, along_z


@jit
def spread(
    bins: Bins, grid: Grid, particles: int, inverse_mass: float, mesh: Mesh, slab: Slab
) -> None:
    """In strips that are two cutoffs wide. Those of one parity share no node of the mesh."""
    in_parallel(mesh.team, _clear_layer, slab.layers, mesh)
    pairs = _full_rows(grid) // (4 * ROWS)
    for parity in range(2 if pairs else 1):
        strips = max(2 * pairs, 1), parity
        in_parallel(
            mesh.team,
            _spread_strip,
            max(pairs, 1),
            strips,
            bins,
            grid,
            particles,
            inverse_mass,
            mesh,
            slab,
        )


@jit
def _clear_layer(layer: int, _: int, mesh: Mesh) -> None:
    mesh.field[layer] = 0


@jit
def _full_rows(grid: Grid) -> int:
    """All but the rim, and the last row, which the box may not fill."""
    return grid.rows - 2 * ROWS - 1


@jit
def _strip_start(bins: Bins, grid: Grid, strip: int, strips: int) -> Any:
    row = (
        0
        if strip == 0
        else grid.rows
        if strip == strips
        else ROWS + _full_rows(grid) * strip // strips
    )
    return bins.starts[row * grid.columns]


@jit
def _spread_strip(
    block: int,
    _: int,
    strips: tuple[int, int],
    bins: Bins,
    grid: Grid,
    particles: int,
    inverse_mass: float,
    mesh: Mesh,
    slab: Slab,
) -> None:
    field, plane, points = mesh.field.reshape(-1), mesh.field.shape[1], bins.sorted
    count, strip = strips[0], 2 * block + strips[1]
    for k in range(
        _strip_start(bins, grid, strip, count), _strip_start(bins, grid, strip + 1, count)
    ):
        if points.point[k] >= particles:  # an image
            continue
        layer, rows, along_x, along_y, along_z = _locate(points, k, mesh, slab)
        mass = np.float32(points.value[k] * inverse_mass)
        for z in range(3):
            for y in range(3):
                start, weight = (layer + z) * plane + rows[y], mass * along_z[z] * along_y[y]
                add_quad(field, start, weight, along_x)


@jit
def differentiate(layer: int, _: int, mesh: Mesh, slab: Slab, pull: Floats) -> None:
    """Fill a layer of ``pull``, by axis, with minus the gradient of the potential."""
    width, plane = mesh.width, mesh.field.shape[1]
    level, start = mesh.field[layer + RIM], layer * plane
    _difference(
        plane - 4, level, level[1:], level[3:], level[4:], 1 / mesh.dx, pull[0, start + 2 :]
    )
    for row in range(mesh.rows):
        a, b = level[(row - 2) % mesh.rows * width :], level[(row - 1) % mesh.rows * width :]
        c, d = level[(row + 1) % mesh.rows * width :], level[(row + 2) % mesh.rows * width :]
        _difference(width, a, b, c, d, 1 / mesh.dy, pull[1, start + row * width :])
    stack, at = mesh.field[layer:], slab.first + layer
    dz = _NEAR * (height_of(slab, at + 1) - height_of(slab, at - 1))
    dz -= _FAR * (height_of(slab, at + 2) - height_of(slab, at - 2))
    _difference(plane, stack[0], stack[1], stack[3], stack[4], 1 / dz, pull[2, start:])


@simd
def _difference(
    count: int, a: Floats, b: Floats, c: Floats, d: Floats, scale: Single, to: Floats
) -> None:
    near, far = np.float32(scale * _NEAR), np.float32(scale * _FAR)
    for k in range(count):
        to[k] = near * (b[k] - c[k]) - far * (a[k] - d[k])


@jit
def gather(
    points: Any, chosen: range, particles: int, pull: Floats, mesh: Mesh, slab: Slab, pulls: Floats
) -> None:
    """Add the mesh's pull to each chosen point's row of ``pulls``."""
    plane, pull_x, pull_y, pull_z = mesh.field.shape[1], pull[0], pull[1], pull[2]
    for k in chosen:
        if points.point[k] >= particles:
            continue
        layer, rows, along_x, along_y, along_z = _locate(points, k, mesh, slab)
        x = y = z = ZERO, ZERO, ZERO, ZERO
        for up in range(3):
            for along in range(3):
                start, weight = (layer + up) * plane + rows[along], along_z[up] * along_y[along]
                x = plus_quad(pull_x, start, weight, x)
                y = plus_quad(pull_y, start, weight, y)
                z = plus_quad(pull_z, start, weight, z)
        for axis, nodes in enumerate((x, y, z)):
            pulls[k, axis] += along_x[0] * nodes[0] + along_x[1] * nodes[1] + along_x[2] * nodes[2]
