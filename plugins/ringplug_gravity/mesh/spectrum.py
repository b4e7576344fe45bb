"""From the mass on a mesh to its potential, in a box whose images are sheared.

The mesh itself is not sheared. After the transform along y, each column is slid back by a phase,
which makes it periodic in x too. Layers in z are not periodic, and `green` sums over them.
"""

from math import pi
from typing import NamedTuple

import numpy as np

from ringplug import Team, aligned_zeros, in_parallel, jit, simd, sincos
from ringplug_gravity.mesh.fft import Complex, part, roots_of_unity, swapped, transform
from ringplug_gravity.mesh.green import ROWS, green_in, set_mode, sum_layers
from ringplug_gravity.mesh.slab import RIM, Slab
from ringplug_gravity.mesh.splitting import blur_tables
from ringplug_gravity.pairs import VECTOR, Floats
from ringplug_neighbours import wrapped

#: Columns beyond each edge in x: one for a particle's cloud, and two for the gradient.
GHOSTS = 3


class Mesh(NamedTuple):
    columns: int
    rows: int
    dx: float  # of a cell, where the larger of the two and the layers' spacing is 1
    dy: float
    width: int  # of a padded row in space
    modes: int  # of a padded row of wavenumbers ky
    field: Floats  # by layer, then row and column: first the mass, then the potential
    mass: Complex  # by layer, then kx and ky
    potential: Complex
    phases: Complex  # by column and ky
    work: Floats  # by thread: two complex planes
    green: Floats  # by thread
    tables: tuple[Floats, Floats]
    x_roots: Complex
    y_roots: Complex
    team: Team


def new_mesh(columns: int, rows: int, dx: float, dy: float, layers: int, team: Team) -> Mesh:
    width, modes = (-(-count // VECTOR) * VECTOR for count in (columns + 2 * GHOSTS, rows // 2))

    def floats(count: int, length: int) -> Floats:
        return aligned_zeros(count, length // 2).view(np.float32)

    def pair(length: int) -> Complex:
        return Complex(*floats(2, length))

    plane = max(rows * width, columns * modes)
    return Mesh(
        columns=columns,
        rows=rows,
        dx=dx,
        dy=dy,
        width=width,
        modes=modes,
        field=floats(layers, rows * width),
        mass=pair(layers * columns * modes),
        potential=pair(layers * columns * modes),
        phases=pair(width * modes),
        work=floats(4 * team.size, plane).reshape(team.size, 4, -1),
        green=floats(ROWS * team.size, modes).reshape(team.size, ROWS, -1),
        tables=blur_tables(),
        x_roots=roots_of_unity(columns),
        y_roots=roots_of_unity(rows),
        team=team,
    )


@jit
def analyse(mesh: Mesh, slab: Slab, shift: float) -> None:
    """Transform ``field`` into ``mass``. The image at larger x is ``shift`` along y."""
    _set_phases(mesh, shift)
    in_parallel(mesh.team, _analyse_layer, slab.layers, mesh)


@jit
def _planes(mesh: Mesh, thread: int) -> tuple[Complex, Complex]:
    rows = mesh.work[thread]
    return Complex(rows[0], rows[1]), Complex(rows[2], rows[3])


@jit
def _analyse_layer(layer: int, thread: int, mesh: Mesh) -> None:
    (work, spare), plane, modes = _planes(mesh, thread), mesh.columns * mesh.modes, mesh.modes
    _copy(mesh.field.shape[1], mesh.field[layer], work.re)
    work.im[:] = 0
    by_row, mass = transform(work, spare, mesh.y_roots, mesh.width), part(mesh.mass, layer * plane)
    mass.re[:plane] = 0
    mass.im[:plane] = 0
    for column in range(GHOSTS - 1, GHOSTS + mesh.columns + 1):
        to = part(mass, (column - GHOSTS) % mesh.columns * modes)
        phase = part(mesh.phases, column * modes)
        _slide_out(mesh.rows // 2, part(by_row, column), mesh.width, phase, to)
    result = transform(mass, spare, mesh.x_roots, modes)
    if result.re.ctypes.data != mass.re.ctypes.data:
        _copy(plane, result.re, mass.re)
        _copy(plane, result.im, mass.im)


@jit
def synthesise(mesh: Mesh, slab: Slab, shift: float) -> None:
    """Put the potential of ``mass`` into ``field``, with a rim of layers on both sides."""
    in_parallel(mesh.team, _convolve_column, mesh.columns, mesh, slab, shift, False)
    in_parallel(mesh.team, _synthesise_layer, slab.layers + 2 * RIM, mesh)


@jit
def _synthesise_layer(layer: int, thread: int, mesh: Mesh) -> None:
    (work, spare), modes = _planes(mesh, thread), mesh.modes
    potential = swapped(part(mesh.potential, layer * mesh.columns * modes))
    by_column = swapped(transform(potential, spare, mesh.x_roots, modes))
    work.re[:] = 0
    work.im[:] = 0
    for column in range(mesh.columns + 2 * GHOSTS):
        source = part(by_column, (column - GHOSTS) % mesh.columns * modes)
        phase = part(mesh.phases, column * modes)
        _slide_in(mesh.rows // 2, source, phase, part(work, column), mesh.width)
    in_space = swapped(transform(swapped(work), spare, mesh.y_roots, mesh.width))
    _copy(mesh.field.shape[1], in_space.re, mesh.field[layer])


@jit
def mesh_stress(mesh: Mesh, slab: Slab, shift: float) -> float:
    """Σ Δx F_y over pairs, which is how fast their energy falls as the box is sheared."""
    in_parallel(mesh.team, _convolve_column, mesh.columns, mesh, slab, shift, True)
    plane = mesh.columns * mesh.modes
    answer, total = part(mesh.potential, RIM * plane), 0.0
    for k in range(slab.layers * plane):
        total += mesh.mass.re[k] * answer.re[k] + mesh.mass.im[k] * answer.im[k]
    return total / 2


@jit
def _set_phases(mesh: Mesh, shift: float) -> None:
    step = 2 * pi / (mesh.rows * mesh.dy) * shift / mesh.columns
    for column in range(mesh.width):
        phase = part(mesh.phases, column * mesh.modes)
        _fill_phases(mesh.modes, step * (column - GHOSTS), phase)


@simd
def _fill_phases(count: int, angle: float, phase: Complex) -> None:
    for mode in range(count):
        phase.im[mode], phase.re[mode] = sincos(angle * mode)


@jit
def _convolve_column(
    column: int, thread: int, mesh: Mesh, slab: Slab, shift: float, for_stress: bool
) -> None:
    width, length = mesh.columns * mesh.dx, mesh.rows * mesh.dy
    green = green_in(mesh.green[thread], mesh.tables)
    for mode in range(mesh.rows // 2):
        ky = 2 * pi * mode / length
        kx = wrapped((2 * pi * column - ky * shift) / width, 2 * pi / mesh.dx)
        scale = -(2 if mode else 1) / (width * length)  # each ky stands for -ky too
        set_mode(green, mode, kx, ky, mesh.dx, mesh.dy, scale, for_stress)
    mass, potential = (
        part(mesh.mass, column * mesh.modes),
        part(mesh.potential, column * mesh.modes),
    )
    sum_layers(green, mesh.modes, slab, mass, potential, mesh.columns * mesh.modes)


@simd
def _copy(count: int, source: Floats, to: Floats) -> None:
    for k in range(count):
        to[k] = source[k]


@jit
def _slide_out(count: int, column: Complex, stride: int, phase: Complex, to: Complex) -> None:
    for mode in range(count):
        re, im = column.re[np.uint64(mode * stride)], column.im[np.uint64(mode * stride)]
        to.re[mode] += re * phase.re[mode] - im * phase.im[mode]
        to.im[mode] += re * phase.im[mode] + im * phase.re[mode]


@jit
def _slide_in(count: int, source: Complex, phase: Complex, column: Complex, stride: int) -> None:
    for mode in range(count):
        re, im = source.re[mode], source.im[mode]
        column.re[np.uint64(mode * stride)] = re * phase.re[mode] + im * phase.im[mode]
        column.im[np.uint64(mode * stride)] = im * phase.re[mode] - re * phase.im[mode]
