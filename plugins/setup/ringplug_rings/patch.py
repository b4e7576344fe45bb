"""Filling an open cell about a moon with spheres, in any units."""

import math
from fractions import Fraction
from typing import Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Call, Engine, SetupError, parameter
from ringplug_collisions import choice
from ringplug_gravity import CellGravity, expect_gravity
from ringplug_neighbours import CellSearch
from ringplug_placing import radius_at, scatter
from ringplug_spaces import MoonletFrame, OpenCell

_MAX_PARTICLES = 2_000_000
_GRAVITY_PER_ORBIT = 250  # how often the fast engine finds the ring's own gravity
_OPENING_ANGLE2 = 0.3
_MOST_CUBES = 20  # along the cell's shorter side


class Patch(ringplug.Declared):
    """An open cell of ring about a moon, which `fill` sets up. `add_open_cell` takes these too."""

    omega: float = parameter(help="orbital frequency", dimension=TIME**-1, gt=0)
    width: float = parameter(help="of the cell, in radius", dimension=LENGTH, gt=0)
    length: float = parameter(help="along the orbit, rounded to fit", dimension=LENGTH, gt=0)
    tau: float = parameter(help="optical depth", gt=0, le=2)
    radius: float = parameter(help="of a particle, or the largest", dimension=LENGTH, gt=0)
    density: float = parameter(help="of a particle", dimension=MASS / LENGTH**3, gt=0)
    thickness: float | None = parameter(
        None, help="rms of a i; by default two radii", dimension=LENGTH, ge=0
    )
    swing: float | None = parameter(
        None, help="rms of a e; by default twice the thickness", dimension=LENGTH, ge=0
    )
    gap: tuple[float, float] | None = parameter(None, help="x of its edges", dimension=LENGTH)
    moon_mass: float = parameter(0.0, help="0 for no moon", dimension=MASS, ge=0)
    moon_radius: float = parameter(0.0, help="its radius", dimension=LENGTH, ge=0)
    free: bool = parameter(False, help="whether the moon moves")
    self_gravity: bool = parameter(True, help="whether the particles pull")
    size_range: float = parameter(1.0, help="largest radius over smallest", ge=1, le=100)
    exponent: float = parameter(3.0, help="q of the sizes' power law", ge=-10, le=10)
    steps_per_orbit: int = parameter(1000, help="time steps in an orbit", ge=1, le=10**9)
    engine: Engine = parameter("fast", help="REBOUND's trees, or cells and a vectorised tree")
    contacts: choice.Contacts | None = parameter("hard", help="the kind of sphere; None for none")
    seed: int = parameter(0, help="of the particles", ge=0)

    @classmethod
    def label(cls) -> str:
        return "add_open_cell"

    @pydantic.model_validator(mode="after")
    def _whole_moon(self) -> Self:
        if (self.moon_mass > 0) != (self.moon_radius > 0):
            raise ValueError("give both moon_mass and moon_radius, or neither.")
        return self

    def fill(self, sim: rebound.Simulation) -> list[ringplug.Plugin]:
        """Fill an empty simulation with the moon and its ring, and return the plugins for them."""
        if sim.N or sim.t:
            raise SetupError(f"{self.label()} needs an empty simulation at t = 0.")
        patch = self.converted(sim)
        cell = patch._cell()
        patch._set_box(sim)
        plugins: list[ringplug.Plugin] = [cell]
        if patch.moon_mass:
            sim.add(m=patch.moon_mass, r=patch.moon_radius)
            plugins.insert(0, MoonletFrame(patch.free))
        first = sim.N
        patch._add_ring(sim, cell)
        ringplug.mark_ring(sim, first)
        ringplug.expect(
            sim,
            lambda sim, found: any(isinstance(each, OpenCell) for each in found),
            "The cell's ends are open only with the OpenCell that add_open_cell returned. Attach "
            "all that it returns.",
        )
        return [*plugins, *patch._engine(sim)]

    def _cell(self) -> OpenCell:
        thickness = 2 * self.radius if self.thickness is None else self.thickness
        sizes = self.size_range, self.exponent
        cell = OpenCell(
            self.tau, self.radius, self.density, thickness, self.swing, *sizes, self.seed, self.gap
        )
        if self.gap and not -self.width / 2 <= self.gap[0] < self.gap[1] <= self.width / 2:
            raise ringplug.ParameterError(f"{self.label()}: the gap must lie within the width.")
        if min(self.width, self.length) < 5 * max(self.radius, self.moon_radius):
            raise ringplug.ParameterError(
                f"{self.label()}: the cell must be five radii across, of the moon too. Check units."
            )
        count = cell.ring().number_density * self.width * self.length
        ringplug.check_size(
            f"{self.label()}: that cell", count, "particles", _MAX_PARTICLES, "Raise radius."
        )
        return cell

    def _set_box(self, sim: rebound.Simulation) -> None:
        """REBOUND's box is a whole number of cubes along each side."""
        shorter, longer = sorted((self.width, self.length))
        many, few = Fraction(longer / shorter).limit_denominator(_MOST_CUBES).as_integer_ratio()
        across, along = (few, many) if self.width <= self.length else (many, few)
        sim.integrator, sim.OMEGA = "sei", self.omega
        sim.dt = 2 * math.pi / self.omega / self.steps_per_orbit
        sim.root_size, sim.N_root_x, sim.N_root_y, sim.N_root_z = (
            self.width / across,
            across,
            along,
            few,
        )
        sim.boundary, sim.N_ghost_x, sim.rand_seed = "shear", 1, self.seed % 2**32

    def _engine(self, sim: rebound.Simulation) -> list[ringplug.Plugin]:
        hard, fast = self.contacts == "hard", self.engine == "fast"
        sim.collision, sim.gravity = "tree" if hard and not fast else "none", "none"
        search: list[ringplug.Plugin] = [CellSearch(self.seed)] if hard and fast else []
        if not self.self_gravity:
            if self.moon_mass:
                sim.N_active, sim.testparticle_hidewarnings = 1, 1
            return [*search, *[CellGravity()] * bool(self.moon_mass)]
        if not fast:
            sim.gravity, sim.opening_angle2 = "tree", _OPENING_ANGLE2
            return []
        expect_gravity(sim, self.label())
        stride = math.ceil(self.steps_per_orbit / _GRAVITY_PER_ORBIT)
        return [*search, CellGravity(stride, _OPENING_ANGLE2)]

    def _add_ring(self, sim: rebound.Simulation, cell: OpenCell) -> None:
        """Add the unperturbed ring, but for the gap and the moon's Hill sphere."""
        ring, random = cell.ring(), np.random.default_rng([self.seed, 1])
        sides = sim.root_size * np.array([sim.N_root_x, sim.N_root_y])
        if not (count := round(ring.number_density * sides.prod())):
            return
        quantiles = np.sort(random.random(count))[::-1]
        radii = Call(radius_at).interpreted().kernel(ring.sizes, quantiles)

        def draw(own: Array, failures: int) -> Array:
            # A layer too thin for its optical depth must swell.
            spread = np.maximum(ring.height, own / 4) * 1.1**failures if failures else ring.height
            flat = sides * (random.random((len(own), 2)) - 0.5)
            return np.c_[flat, spread * random.normal(size=len(own))]

        places = scatter(radii, draw) if self.contacts else draw(radii, 0)
        velocities = random.normal(size=(count, 3)) * [ring.swing, ring.swing / 2, ring.height]
        guiding, (inner, outer) = places[:, 0] + 2 * velocities[:, 1], self.gap or (0, 0)
        velocities[:, 1] -= 1.5 * places[:, 0]
        hill_radius = np.cbrt(sim.G * self.moon_mass / (3 * self.omega**2))
        clear = max(hill_radius, self.moon_radius + self.radius) if self.moon_mass else 0
        kept = (np.linalg.norm(places, axis=1) > clear) & ~((inner < guiding) & (guiding < outer))
        rows = np.c_[places, self.omega * velocities, ring.mass_per_cube * radii**3, radii][kept]
        if len(rows):
            names = "x", "y", "z", "vx", "vy", "vz", "m", "r"
            ringplug.add_particles(sim, dict(zip(names, rows.T, strict=True)))
