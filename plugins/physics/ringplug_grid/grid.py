"""The plugin that advances a grid with the simulation."""

import os
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, Literal, Self

import numpy as np
import pydantic

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Array,
    Call,
    Context,
    Measurement,
    Particles,
    SetupError,
    Sim,
    jit,
    parameter,
)
from ringplug_grid import hill, shear
from ringplug_grid.bands import new_bands
from ringplug_grid.cuts import cut_across
from ringplug_grid.frame import Frame, Moon, frame_of, locate_moons, seen_from
from ringplug_grid.gravity import pull_moons
from ringplug_grid.incompressible import Incompressible, advance_incompressible
from ringplug_grid.mesh import Mesh, new_borders, new_lines
from ringplug_grid.scattering import scattering_of
from ringplug_integrators import JAYAGODA_2022
from ringplug_oblateness import equator_of
from ringplug_spaces import Continuum, RadialCut

Flow = Literal["hill", "incompressible", "shear"]

MAX_CELLS = 50_000_000
_BYTES_PER_CELL = 120  # the fluid, scratch space, and copies on their way to a checkpoint
_FEWEST_CELLS = 4  # along each side
_VACUUM = 1e-9  # of the ring's density
_SURFACE_DENSITY = MASS / LENGTH**2


class FluidGrid(ringplug.Operator, ringplug.Diagnostic):
    """A patch of ring as a fluid, on a grid that goes round with a moon's guiding centre.

    x points away from the planet and y along the orbit. The unperturbed ring flows in and out at
    the ends with the Keplerian shear. The grid takes as many sub-steps as it needs in each of the
    simulation's steps. Under SEI its frame is the simulation's own. The flows are:

        hill            a viscous isothermal fluid with tide, Coriolis force and the moons' gravity
        shear           density that diffuses in a fixed shear, and is scattered by the moon
        incompressible  the scheme of Jayagoda (2022), which has no Coriolis force

    With the velocity (u, w) relative to the shear, the whole velocity v, and the moons' pull g:

        hill            ∂Σ/∂t + ∇·(Σv) = 0,  Du/Dt = 2Ωw + g_x + f_x,  Dw/Dt = −Ωu/2 + g_y + f_y,
                        where Σf is the divergence of the viscous stress, less c²∇Σ
        shear           ∂Σ/∂t − (3/2) Ω x ∂Σ/∂y = D ∇²Σ
        incompressible  ∂v/∂t + v·∇v = g + D ∇²v,  ∂Σ/∂t + ∇·(Σv) = D ∇²Σ

    It records mass_error, which counts what crossed the edges, and the maps grid_density, and
    grid_u and grid_w, the velocity relative to the shear. The fluid has no gravity of its own.
    """

    length: float = parameter(help="along the orbit", dimension=LENGTH, gt=0)
    width: float = parameter(help="in radius", dimension=LENGTH, gt=0)
    cell: float = parameter(help="size of a cell, rounded to fit", dimension=LENGTH, gt=0)
    cell_length: float | None = parameter(
        None, help="of a cell along the orbit, if it is not square", dimension=LENGTH, gt=0
    )
    flow: Flow = parameter("hill", help="which equations")
    moons: tuple[int, ...] = parameter((1,), help="ids of the bodies; the first sets the frame")
    surface_density: float = parameter(
        1.0, help="of the unperturbed ring", dimension=_SURFACE_DENSITY, gt=0
    )
    gap: tuple[float, float] | None = parameter(
        None, help="x of the edges of an empty gap", dimension=LENGTH
    )
    viscosity: float = parameter(0.0, help="kinematic, ν", dimension=LENGTH**2 / TIME, ge=0)
    diffusivity: float | None = parameter(
        None,
        help="D; by default 3ν for shear, as in a Keplerian disk, and ν for incompressible",
        dimension=LENGTH**2 / TIME,
        ge=0,
    )
    sound_speed: float = parameter(0.0, help="isothermal, for hill", dimension=LENGTH / TIME, ge=0)
    pull: bool = parameter(False, help="whether the perturbed ring pulls on the moons")
    maps: Literal["all", "density", "none"] = parameter("density", help="what each record holds")
    body: int | str | None = ringplug.body_parameter("the planet", default=None)

    headline = ("grid_density", "grid_u")
    exclusive = True
    spaces = ("open", "Hill's frame", "box", "sheet", "open cell")
    references = (JAYAGODA_2022,)

    @pydantic.model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.flow == "hill" and self.diffusivity is not None:
            raise ValueError("flow='hill' has a viscosity, and no diffusivity.")
        if self.flow != "hill" and self.sound_speed:
            raise ValueError(f"flow='{self.flow}' has no pressure, and so no sound_speed.")
        if self.flow == "shear" and len(self.moons) > 1:
            raise ValueError("flow='shear' has only one moon, at its centre.")
        if len(set(self.moons)) < len(self.moons):
            raise ValueError("a moon is named twice.")
        if self.gap is not None and not self.gap[0] < self.gap[1]:
            raise ValueError("gap must run from the inner edge to the outer one.")
        return self

    def check(self, context: Context) -> None:
        self._check_size()
        if context.space.has_images and not context.space.omega:
            raise SetupError(
                "FluidGrid follows a moon's orbit in open space, or else Hill's frame. Give the "
                "box no images, or set sim.integrator = 'sei' and sim.OMEGA."
            )
        if not context.space.omega:
            context.require_central_body()

    def on_attach(self, context: Context) -> None:
        if not context.restored:
            context.state("frame", self._first_frame(context))
            self._check_reach(context)
            mesh = self.mesh(context)
            shape = (1 if self.flow == "shear" else 3, mesh.rows, mesh.columns)
            context.state("fluid", np.zeros(shape))[0] = mesh.inflow[:, None]
            context.state("expected", context.state("fluid")[0].sum())

    def operate(self, context: Context) -> Call:
        mesh = self.mesh(context)
        moons = Moon.zeros(len(self.moons))
        moons.id = self.moons
        state = context.state("fluid"), context.state("expected")
        bodies = self.frame(context), equator_of(context)[0], moons, self.pull
        return Call(advance_grid, *state, mesh, *bodies, *self._scheme(context, mesh))

    def measure(self, context: Context) -> dict[str, Measurement]:
        expected, mass = context.state("expected")[0], context.state("fluid")[0].sum()
        error = Measurement(
            (mass - expected) / (expected or 1), "relative error of the grid's mass"
        )
        chosen = {"all": 5, "density": 3, "none": 0}[self.maps]
        return {"mass_error": error, **dict(islice(self.current_maps(context, np.float32), chosen))}

    def current_maps(self, context: Context, precision: Any) -> Iterator[tuple[str, Measurement]]:
        """The axes, the density and then the velocities, each made only if it is asked for."""
        mesh, fluid, axes = self.mesh(context), context.state("fluid"), ("grid_x", "grid_y")
        x = (np.arange(mesh.rows) + 0.5 - mesh.rows / 2) * mesh.dx
        y = (np.arange(mesh.columns) + 0.5 - mesh.columns / 2) * mesh.dy
        yield "grid_x", Measurement(x, "distance outwards", LENGTH, axes[:1])
        yield "grid_y", Measurement(y, "distance along the orbit", LENGTH, axes[1:])
        density = fluid[0].astype(precision)
        yield "grid_density", Measurement(density, "surface density", _SURFACE_DENSITY, axes)
        weight = np.where(fluid[0] > mesh.vacuum, fluid[0], np.inf) if self.flow == "hill" else 1
        for name, axis, values in zip("uw", "xy", fluid[1:], strict=False):
            description = f"velocity along {axis}, relative to the shear"
            velocity = (values / weight).astype(precision)
            yield f"grid_{name}", Measurement(velocity, description, LENGTH / TIME, axes)

    def frame(self, context: Context) -> Frame:
        return Frame(*context.state("frame").tolist())

    def mesh(self, context: Context) -> Mesh:
        rows, columns = map(int, self._shape())
        dx = self.width / rows
        edges = np.clip((np.arange(rows + 1) - rows / 2) * dx, *self.gap or (0, 0))
        filled = np.clip(1 - np.diff(edges) / dx, 0, 1)
        inflow = self.surface_density * np.where(filled > _VACUUM, filled, 0)
        omega, vacuum = self.frame(context).omega, _VACUUM * self.surface_density
        return Mesh(
            rows,
            columns,
            dx,
            self.length / columns,
            omega,
            inflow,
            vacuum,
            new_bands(context.team, rows),
        )

    @ringplug.states(Continuum)
    def _continuum(self, context: Context) -> Continuum:
        def cut(longitude: float, distance: float) -> RadialCut:
            radius = self.frame(context).radius or distance
            density = context.state("fluid")[0]
            return cut_across(self.mesh(context), density, self.surface_density, radius, longitude)

        return Continuum(cut)

    def _shape(self) -> tuple[float, float]:
        halves = self.width / self.cell / 2, self.length / (self.cell_length or self.cell) / 2
        return 2 * float(np.rint(halves[0])), 2 * float(np.rint(halves[1]))

    def _scheme(self, context: Context, mesh: Mesh) -> tuple[Any, Any]:
        if self.flow == "hill":
            lines = new_lines(hill.LINES, mesh)
            return hill.advance_hill, hill.Hill(
                self.viscosity, self.sound_speed, lines, new_borders(mesh)
            )
        padded = np.zeros((len(context.state("fluid")), mesh.rows + 2, mesh.columns + 2))
        diffusivity = self.diffusivity
        if diffusivity is None:
            diffusivity = self.viscosity * (3 if self.flow == "shear" else 1)
        if self.flow == "incompressible":
            rows = np.ones(mesh.columns), new_lines(1, mesh)
            return advance_incompressible, Incompressible(diffusivity, padded, *rows)
        mass = context.particles.m[np.isin(context.fields["id"], self.moons)].sum()
        mass = context.state("scattering mass", mass)[0]  # or it would change with each rebuild
        hill_radius = np.cbrt(context.sim.G * mass / (3 * mesh.omega**2))
        scattering = scattering_of(mesh, hill_radius) if mass else None
        scratch = *np.zeros((2, mesh.rows)), padded[0], new_lines(shear.LINES, mesh)
        return shear.advance_shear, shear.Shear(diffusivity, scattering, *scratch)

    def _check_size(self) -> None:
        rows, columns = self._shape()
        if min(rows, columns) < _FEWEST_CELLS:
            raise SetupError(
                f"FluidGrid: the cell is too coarse, as each side needs {_FEWEST_CELLS} of them. "
                "Lower cell, or make the grid larger."
            )
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        if rows * columns > (limit := min(MAX_CELLS, memory // _BYTES_PER_CELL)):
            raise SetupError(
                f"FluidGrid: {rows:.6g} × {columns:.6g} cells are too many for memory, as they "
                f"need {rows * columns * _BYTES_PER_CELL / 2**30:.3g} GiB. The limit is {limit:,} "
                "cells. Raise cell, or make the grid smaller."
            )

    def _first_frame(self, context: Context) -> Frame:
        if absent := set(self.moons) - set(context.fields["id"].tolist()):
            raise SetupError(f"FluidGrid: no particle has the id {min(absent)}, given in moons.")
        if not self.moons and not context.space.omega:
            raise SetupError("FluidGrid needs a moon for its frame. It may be massless.")
        first = np.flatnonzero(np.isin(context.fields["id"], self.moons[:1]))
        frame = frame_of(context, int(first.sum()))
        if not frame.omega > 0:
            raise SetupError(
                "FluidGrid needs its first moon on a bound, prograde orbit about the "
                "planet, or under SEI a positive sim.OMEGA."
            )
        return frame

    def _check_reach(self, context: Context) -> None:
        frame = self.frame(context)
        for moon in self.moons:
            body = context.particles[context.fields["id"] == moon]
            x, y, z, u, w = (each[0] for each in in_frame(context, frame, body))
            rise = (
                equator_of(context)[0].view(context.particles, body).vz if frame.radius else body.vz
            )
            if (height := np.hypot(z, rise[0] / frame.omega)) > max(self.cell, body.r[0]):
                raise SetupError(
                    f"FluidGrid is flat, and moon {moon} rises {height:.3g} out of its plane, "
                    "which would bend the ring. Take its inclination away, or use particles."
                )
            swing = np.hypot(u, 2 * w) / frame.omega
            reach = abs(x + 2 * w / frame.omega) + swing, abs(y - 2 * u / frame.omega) + 2 * swing
            if 2 * reach[0] > self.width or 2 * reach[1] > self.length:
                raise SetupError(
                    f"FluidGrid: moon {moon} is off the grid. Its epicycle reaches {reach[0]:.4g} "
                    f"from the centre in x and {reach[1]:.4g} in y, and the grid only "
                    f"{self.width / 2:.4g} and {self.length / 2:.4g}. Make the grid larger."
                )


def in_frame(context: Context, frame: Frame, bodies: Any) -> tuple[Any, ...]:
    plain = Call(seen_from).interpreted().kernel
    seen = equator_of(context)[0].view(context.particles, bodies) if frame.radius else bodies
    return tuple(plain(frame, (seen.x, seen.y, seen.z), (seen.vx, seen.vy, seen.vz), context.sim.t))


@jit
def advance_grid(
    particles: Particles,
    sim: Sim,
    fluid: Array,
    expected: Array,
    mesh: Mesh,
    frame: Frame,
    planet: ringplug.Body,
    moons: Any,
    pull: bool,
    advance: Callable[..., float],
    scheme: Any,
) -> None:
    if sim.dt_last_done < 0:
        raise ValueError("a fluid cannot be integrated backwards")
    locate_moons(particles, sim, frame, mesh, planet, moons)
    expected[0] += advance(fluid, mesh, moons, sim.dt_last_done, scheme)
    if pull:
        pull_moons(particles, sim, fluid[0], mesh, frame, planet, moons)
