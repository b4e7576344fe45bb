"""Self-gravity of the whole periodic sheet: a mesh for the far part, and pairs for the near."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import (
    Call,
    Context,
    Particles,
    SetupError,
    Sim,
    Space,
    in_parallel,
    jit,
    parameter,
)
from ringplug_gravity.mesh.clouds import differentiate, gather, spread
from ringplug_gravity.mesh.near import ROWS, Bands, Scales, make_room, new_bands, sum_near_pairs
from ringplug_gravity.mesh.sizes import Sizes, new_sizes, roots_for
from ringplug_gravity.mesh.slab import RIM, Slab, fit_slab, new_tallies, tally_layers
from ringplug_gravity.mesh.spectrum import Mesh, analyse, mesh_stress, new_mesh, resized, synthesise
from ringplug_gravity.mesh.splitting import CUTOFF
from ringplug_gravity.pairs import Floats
from ringplug_gravity.role import SelfGravity, require_all_to_pull
from ringplug_gravity.stride import held, stride_parameter
from ringplug_neighbours import Bins, Grid, new_bins, sheet_geometry_of, sort_sheet
from ringplug_spaces import images_at

PARTICLES_PER_CELL = 2.0
_LOOK_AHEAD = 16
_SHEETS: tuple[Any, ...] = ("sheet", "eccentric box")


class MeshSolver(NamedTuple):
    """Work space for the gravity of a sheet."""

    geometry: Space
    cell: float  # this and the mesh's shape are set at each moment, by `_fitted`
    mesh: Mesh
    field: Floats  # the pull at the nodes of the mesh
    pulls: Floats  # on the sorted points of the bins
    bins: Bins
    bands: Bands
    stresses: NDArray[np.float64]  # of each row of bins
    tallies: Any
    layers_needed: NDArray[np.int64]
    sizes: Sizes


class SheetGravity(SelfGravity):
    """Self-gravity of a thin periodic or shear-periodic sheet, with all its images, in N log N.

    Particle-particle, particle-mesh: a Fourier mesh has the force of masses blurred over a cell,
    and a direct sum adds the rest within 2.7 cells. The median error is 1 to 2%. It uses
    sim.G and sim.softening, and needs sim.gravity = "none". In an EccentricBox the mesh follows the
    width, with about as many cells at every phase.
    """

    particles_per_cell: float = parameter(
        PARTICLES_PER_CELL,
        help="in a column of the mesh, at attach; it sets the speed",
        ge=0.1,
        le=1e4,
    )
    stride: int = stride_parameter()

    exclusive = True
    velocity_dependent = False
    conserves = ("mass",)
    spaces = _SHEETS
    integrators = ("sei", "leapfrog")

    def check(self, context: Context) -> None:
        super().check(context)
        require_all_to_pull(context, self.title)

    def force(self, context: Context) -> Call:
        solver = new_mesh_solver(context, self.particles_per_cell)
        return held(context, self.stride, Call(sheet_gravity, solver))


def new_mesh_solver(context: Context, particles_per_cell: float = PARTICLES_PER_CELL) -> MeshSolver:
    """Return work space for the simulation's box and number of particles."""
    box = sheet_geometry_of(context)
    sizes = new_sizes(context, box, particles_per_cell)
    columns, rows = sizes.counts.max(axis=0).tolist()
    layers_needed = context.kept.setdefault("room for layers", np.array([3 + 2 * RIM]))
    layers = int(layers_needed[0]) + 2
    mesh = new_mesh(columns, rows, layers, context.team)
    bins = new_bins(context)
    return MeshSolver(
        geometry=box,
        cell=np.nan,
        mesh=mesh,
        pulls=np.zeros((len(bins.points), 3), dtype=np.float32),
        field=np.zeros((3, (layers - 2 * RIM) * mesh.field.shape[1]), dtype=np.float32),
        bins=bins,
        bands=new_bands(context, columns),
        stresses=np.zeros(rows + 4 * ROWS),
        tallies=new_tallies(len(bins.points)),
        layers_needed=layers_needed,
        sizes=sizes,
    )


def stress_of(context: Context) -> Call | None:
    """Return a call whose kernel gives Σ Δx F_y of whatever gravity acts, or None if none does."""
    if (gravity := context.gravity) is None:
        return None
    if own := gravity.stress():
        return own
    if context.space.kind not in _SHEETS:
        raise SetupError(
            f"{context.plugin.title} needs the stress of {gravity.source}, which can be summed "
            "only in a sheet. Run without gravity, or with a SelfGravity that defines stress."
        )
    require_all_to_pull(context, context.plugin.title)
    return Call(gravitational_stress, new_mesh_solver(context))


@jit
def _fitted(room: MeshSolver, sim: Sim) -> MeshSolver:
    """Return the work space with the mesh that fits the box as it is now."""
    width, length, _ = images_at(room.geometry, sim, sim.t).periods
    x_roots, y_roots = roots_for(room.sizes, width)
    dx, dy = width / len(x_roots.re), length / len(y_roots.re)
    cell = max(dx, dy)
    mesh = resized(room.mesh, x_roots, y_roots, dx / cell, dy / cell)
    return MeshSolver(
        room.geometry, cell, mesh, room.field, room.pulls, room.bins, room.bands, room.stresses,
        room.tallies, room.layers_needed, room.sizes,
    )  # fmt: skip


@jit
def sheet_gravity(particles: Particles, sim: Sim, solver: MeshSolver) -> None:
    solver = _fitted(solver, sim)
    mesh, (grid, slab, shift, mass) = solver.mesh, _weigh(particles, sim, solver)
    if not mass:
        return
    synthesise(mesh, slab, shift)
    in_parallel(mesh.team, differentiate, slab.layers, mesh, slab, solver.field)
    in_parallel(mesh.team, _accelerate_row, grid.rows, particles, sim, solver, grid, slab, mass)


@jit
def _accelerate_row(
    row: int,
    thread: int,
    particles: Particles,
    sim: Sim,
    solver: MeshSolver,
    grid: Grid,
    slab: Slab,
    mass: float,
) -> None:
    bins, pulls, count, scale = (
        solver.bins,
        solver.pulls,
        len(particles),
        sim.G * mass / solver.cell**2,
    )
    members = range(bins.starts[row * grid.columns], bins.starts[(row + 1) * grid.columns])
    _near(row, thread, sim, solver, grid, mass)
    gather(bins.sorted, members, count, solver.field, solver.mesh, slab, pulls)
    for k in members:  # in a loop of its own, so that the processor fetches many at once
        ringplug.fetch_soon(particles.ax, bins.sorted.point[k + _LOOK_AHEAD])
        if bins.sorted.point[k] < count:
            p = particles[bins.sorted.point[k]]
            p.ax += scale * pulls[k, 0]
            p.ay += scale * pulls[k, 1]
            p.az += scale * pulls[k, 2]


@jit
def _stress_row(
    row: int, thread: int, sim: Sim, solver: MeshSolver, grid: Grid, mass: float
) -> None:
    solver.stresses[row] = _near(row, thread, sim, solver, grid, mass)


@jit
def _near(row: int, thread: int, sim: Sim, solver: MeshSolver, grid: Grid, mass: float) -> float:
    scales = Scales(1 / solver.cell, 1 / mass, (sim.softening / solver.cell) ** 2)
    return sum_near_pairs(solver.bins, grid, row, thread, sim.N, solver.bands, scales, solver.pulls)


@jit
def gravitational_stress(particles: Particles, sim: Sim, solver: MeshSolver) -> float:
    """Return Σ Δx F_y over all pairs and images: the angular momentum carried outwards."""
    solver = _fitted(solver, sim)
    mesh, (grid, slab, shift, mass) = solver.mesh, _weigh(particles, sim, solver)
    if not mass:
        return 0.0
    in_parallel(mesh.team, _stress_row, grid.rows, sim, solver, grid, mass)
    stress = mesh_stress(mesh, slab, shift) + solver.stresses[: grid.rows].sum()
    return sim.G * mass * mass / solver.cell * stress


@jit
def _weigh(particles: Particles, sim: Sim, solver: MeshSolver) -> tuple[Grid, Slab, float, float]:
    """Sort the particles, and leave the transform of their mass in the mesh.

    The last results are the shift of the images, in cells, and the mean mass.
    """
    images = images_at(solver.geometry, sim, sim.t)
    grid = sort_sheet(
        solver.bins, particles, particles.m, images, CUTOFF * solver.cell / ROWS, ROWS
    )
    points = solver.bins.points[: len(particles)]
    tally = tally_layers(solver.mesh.team, points, solver.cell, solver.tallies)
    mass = tally.masses.sum() / len(points) if len(points) else 0.0
    if not mass:
        return grid, Slab(solver.cell, 0, 0, 0, 0), 0.0, 0.0
    slab = fit_slab(tally, mass, solver.cell)
    if slab.layers + 2 * RIM > len(solver.mesh.field):
        solver.layers_needed[0] = slab.layers + 2 * RIM
        raise ringplug.Rebuild
    make_room(solver.bins, grid, solver.bands)
    spread(solver.bins, grid, len(particles), 1 / mass, solver.mesh, slab)
    analyse(solver.mesh, slab, images.shift / solver.cell)
    return grid, slab, images.shift / solver.cell, mass
