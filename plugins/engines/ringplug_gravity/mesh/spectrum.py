"""From the mass on a mesh to its potential, in a box whose images are sheared.

The mesh itself is not sheared. After the transform along y, each column is slid back by a phase,
which makes it periodic in x too. Layers in z are not periodic, and `green` sums over them.
"""

from math import pi
from typing import NamedTuple

import numpy as np

from ringplug import Call, Team, aligned_zeros, in_parallel, jit, simd, sincos
from ringplug_gravity.mesh.fft import Complex, part, swapped, transform
from ringplug_gravity.mesh.green import ROWS, green_in, set_mode, sum_layers
from ringplug_gravity.mesh.slab import RIM, Slab
from ringplug_gravity.mesh.splitting import blur_tables
from ringplug_gravity.pairs import VECTOR, Floats, Single
from ringplug_spaces import wrapped

#: Columns beyond each edge in x: one for a particle's cloud, and two for the gradient.
GHOSTS = 3
_HALF = np.float32(0.5)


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


def new_mesh(columns: int, rows: int, layers: int, team: Team) -> Mesh:
    """Return room for any mesh up to that size, which `resized` then gives its shape."""
    width, modes = Call(_padded).interpreted().kernel(columns, rows)

    def floats(count: int, length: int) -> Floats:
        return aligned_zeros(count, length // 2).view(np.float32)

    def pair(length: int) -> Complex:
        return Complex(*floats(2, length))

    plane = max(rows * width // 2, columns * modes)
    return Mesh(
        columns=columns,
        rows=rows,
        dx=1.0,
        dy=1.0,
        width=width,
        modes=modes,
        field=floats(layers, rows * width),
        mass=pair(layers * columns * modes),
        potential=pair(layers * columns * modes),
        phases=pair(width * modes),
        work=floats(4 * team.size, plane).reshape(team.size, 4, -1),
        green=floats(ROWS * team.size, modes).reshape(team.size, ROWS, -1),
        tables=blur_tables(),
        x_roots=pair(VECTOR),
        y_roots=pair(VECTOR),
        team=team,
    )


@jit
def _padded(columns: int, rows: int) -> tuple[int, int]:
    return -(-(columns + 2 * GHOSTS) // VECTOR) * VECTOR, -(-(rows // 2) // VECTOR) * VECTOR


@jit
def resized(room: Mesh, x_roots: Complex, y_roots: Complex, dx: float, dy: float) -> Mesh:
    """Return the mesh that has as many columns and rows as there are roots."""
    columns, rows, layers = len(x_roots.re), len(y_roots.re), len(room.field)
    width, modes = _padded(columns, rows)
    field = room.field.reshape(-1)[: layers * rows * width].reshape(layers, rows * width)
    return Mesh(
        columns, rows, dx, dy, width, modes, field, room.mass, room.potential, room.phases,
        room.work, room.green, room.tables, x_roots, y_roots, room.team,
    )  # fmt: skip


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
    """The two halves of a row are real, so they go through as one complex row."""
    (work, spare), plane, modes = _planes(mesh, thread), mesh.columns * mesh.modes, mesh.modes
    half, field = mesh.width // 2, mesh.field[layer]
    for row in range(mesh.rows):
        _copy(half, field[row * mesh.width :], work.re[row * half :])
        _copy(half, field[row * mesh.width + half :], work.im[row * half :])
    by_row, mass = transform(work, spare, mesh.y_roots, half), part(mesh.mass, layer * plane)
    mass.re[:plane] = 0
    mass.im[:plane] = 0
    for column in range(half):
        _slide_out(mesh.rows, part(by_row, column), half, _twins(mesh, mass, column))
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
    half, field = mesh.width // 2, mesh.field[layer]
    for column in range(half):
        _slide_in(mesh.rows, part(work, column), half, _twins(mesh, by_column, column))
    in_space = swapped(transform(swapped(work), spare, mesh.y_roots, half))
    for row in range(mesh.rows):
        _copy(half, in_space.re[row * half :], field[row * mesh.width :])
        _copy(half, in_space.im[row * half :], field[row * mesh.width + half :])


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
def _twins(mesh: Mesh, plane: Complex, column: int) -> tuple[Complex, Complex, Complex, Complex]:
    """The modes and the phases of a column, and of the one half a row further on."""
    other, modes = column + mesh.width // 2, mesh.modes
    return (
        part(plane, (column - GHOSTS) % mesh.columns * modes),
        part(mesh.phases, column * modes),
        part(plane, (other - GHOSTS) % mesh.columns * modes),
        part(mesh.phases, other * modes),
    )


@jit
def _slide_out(rows: int, both: Complex, stride: int, twins: tuple[Complex, ...]) -> None:
    """``both`` is the transform of a + ib, whose parts are told apart by their symmetry."""
    a, phase_a, b, phase_b = twins
    for mode in range(rows // 2):
        up, down = np.uint64(mode * stride), np.uint64((rows - mode if mode else 0) * stride)
        (ur, ui), (dr, di) = (both.re[up], both.im[up]), (both.re[down], both.im[down])
        _add_turned(a, mode, _HALF * (ur + dr), _HALF * (ui - di), phase_a)
        _add_turned(b, mode, _HALF * (ui + di), _HALF * (dr - ur), phase_b)


@jit
def _add_turned(to: Complex, mode: int, re: Single, im: Single, phase: Complex) -> None:
    to.re[mode] += re * phase.re[mode] - im * phase.im[mode]
    to.im[mode] += re * phase.im[mode] + im * phase.re[mode]


@jit
def _slide_in(rows: int, both: Complex, stride: int, twins: tuple[Complex, ...]) -> None:
    """Make ``both`` the transform of Re a + i Re b."""
    a, phase_a, b, phase_b = twins
    both.re[rows // 2 * stride] = both.im[rows // 2 * stride] = 0
    both.re[0], both.im[0] = a.re[0], b.re[0]
    for mode in range(1, rows // 2):
        up, down = np.uint64(mode * stride), np.uint64((rows - mode) * stride)
        (ar, ai), (br, bi) = _turned_back(a, mode, phase_a), _turned_back(b, mode, phase_b)
        both.re[up], both.im[up] = _HALF * (ar - bi), _HALF * (ai + br)
        both.re[down], both.im[down] = _HALF * (ar + bi), _HALF * (br - ai)


@jit
def _turned_back(source: Complex, mode: int, phase: Complex) -> tuple[Single, Single]:
    re, im = source.re[mode], source.im[mode]
    return re * phase.re[mode] + im * phase.im[mode], im * phase.re[mode] - re * phase.im[mode]
