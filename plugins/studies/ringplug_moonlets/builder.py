"""Setting a simulation up as an open cell about a moonlet, from the ratios of Table 3.1."""

import math
from typing import Any, Literal, Self, get_args

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import Array, Call, Engine, ParameterError, SetupError, parameter
from ringplug_collisions import choice
from ringplug_gravity import CellGravity, expect_gravity
from ringplug_neighbours import CellSearch
from ringplug_placing import radius_at, scatter
from ringplug_spaces import MoonletFrame, OpenCell

MAX_PARTICLES = 500_000
HILL_RATIOS = (0.5, 5)
_ASPECT = 2  # of the cell's length to its width
_GRAVITY_PER_ORBIT = 250  # how often the fast engine finds the ring's own gravity
# Steps in an orbit, over the root of the moonlet's surface gravity in particle radii. The overlap
# under an aggregate's weight goes with that gravity times the square of the step.
_STEPS_PER_ROOT_GRAVITY = 280
_OPENING_ANGLE2 = 0.3


class Setting(ringplug.Declared):
    """What `add_open_cell` and the scenario share."""

    hill_ratio: float = parameter(
        1.5, help="the moonlet's Hill radius over its radius", ge=HILL_RATIOS[0], le=HILL_RATIOS[1]
    )
    size_ratio: float = parameter(
        0.05, help="radius of a particle, or the largest, over the moonlet's", ge=1e-3, le=0.5
    )
    density_ratio: float = parameter(1.0, help="a particle's over the moonlet's", ge=1e-3, le=10)
    thickness: float = parameter(0.1, help="rms of a i, over the moonlet's radius", ge=0, le=5)
    tau: float = parameter(0.01, help="optical depth", ge=1e-6, le=2)
    size_range: float = parameter(1.0, help="largest radius over smallest", ge=1, le=100)
    exponent: float = parameter(3.0, help="q of the sizes' power law", ge=-10, le=10)
    moonlet: Literal["fixed", "free", "absent"] | None = parameter(
        None, help="by default free if its Hill sphere covers it or sizes differ, as in the thesis"
    )
    width: float = parameter(
        20.0, help="of the cell, in Hill radii; it is twice as long", ge=10, le=1000
    )
    steps_per_orbit: int | None = parameter(
        None, help="by default enough to bear an aggregate; 4,000 for the defaults", ge=1, le=10**6
    )
    engine: Engine = parameter("rebound", help="REBOUND's trees, or cells and a vectorised tree")
    seed: int = parameter(0, help="of the particles", ge=0)

    @classmethod
    def label(cls) -> str:
        return "add_open_cell"

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        self._settle()
        count = self.cell(1.0).ring().number_density * _ASPECT * (self.width * self.hill_ratio) ** 2
        if count > MAX_PARTICLES:
            raise ValueError(
                f"the cell would hold {count:.3g} particles, and the limit is {MAX_PARTICLES:,}. "
                "Lower tau, width or size_range, or raise size_ratio."
            )
        if self.steps() < (fewest := math.ceil(self._usual_steps() / 20)):
            raise ValueError(
                "the step is too long for the speed of impacts on the moonlet. steps_per_orbit "
                f"must be at least {fewest}, and should be twenty times that."
            )
        return self

    def steps(self) -> int:
        return self.steps_per_orbit or self._usual_steps()

    def cell(self, G: float) -> OpenCell:
        density = self.density_ratio * 3 * self.hill_ratio**3 / G / (4 / 3 * math.pi)
        return OpenCell(
            self.tau,
            self.size_ratio,
            density,
            self.thickness,
            size_range=self.size_range,
            exponent=self.exponent,
            seed=self.seed,
        )

    def fill(
        self, sim: rebound.Simulation, contacts: choice.Contacts = "hard", parts: int = 1
    ) -> list[ringplug.Plugin]:
        """Soft contacts divide each step into ``parts``."""
        if sim.N or sim.t:
            raise SetupError(f"{self.label()} needs an empty simulation at t = 0.")
        sim.integrator, sim.OMEGA, sim.dt = "sei", 1.0, 2 * math.pi / (self.steps() * parts)
        sim.root_size, sim.N_root_y = self.width * self.hill_ratio, _ASPECT
        sim.boundary, sim.N_ghost_x, sim.rand_seed = "shear", 1, self.seed % 2**32
        plugins: list[ringplug.Plugin] = []
        if self.moonlet != "absent":
            sim.add(m=3 * self.hill_ratio**3 / sim.G, r=1)
            covered = self.hill_ratio >= 1.57 or self.size_range > 1
            plugins.append(MoonletFrame(self.moonlet == "free" if self.moonlet else covered))
        cell = self.cell(sim.G)
        clear = max(self.hill_ratio, 1 + self.size_ratio) if sim.N else 0
        first = sim.N
        _add_ring(sim, cell, clear, np.random.default_rng([self.seed, 1]))
        ringplug.mark_ring(sim, first)
        ringplug.expect(
            sim,
            lambda sim, found: any(isinstance(each, OpenCell) for each in found),
            "The cell's ends are open only with the OpenCell that add_open_cell returned. Attach "
            "all that it returns.",
        )
        hard = contacts == "hard"
        sim.collision = sim.gravity = "none"
        if self.engine == "rebound":
            sim.collision, sim.gravity = "tree" if hard else "none", "tree"
            sim.opening_angle2 = _OPENING_ANGLE2
            return [*plugins, cell]
        expect_gravity(sim, "add_open_cell")
        stride = math.ceil(self.steps() * parts / _GRAVITY_PER_ORBIT)
        search = [CellSearch(self.seed)] if hard else []
        return [*plugins, cell, *search, CellGravity(stride, _OPENING_ANGLE2)]

    def _settle(self) -> None:
        """Where a subclass sets parameters from its others."""

    def _usual_steps(self) -> int:
        gravity = 3 * self.hill_ratio**3 / (self.size_ratio / self.size_range)
        return max(int(round(_STEPS_PER_ROOT_GRAVITY * math.sqrt(gravity), -2)), 1000)


@ringplug.blames_extremes
def add_open_cell(
    sim: rebound.Simulation, *, contacts: choice.Contacts = "hard", **setting: Any
) -> list[ringplug.Plugin]:
    """Fill an empty simulation with a moonlet and its ring, and return the plugins for them.

    Units are the moonlet's radius and Ω. The parameters are those of `ringplug show moonlet`, but
    for eps_n, friction, stiffness, orbits and the place at Saturn, and the engine is "rebound" by
    default. Attach a collision rule too, or with ``contacts="soft"`` `SoftSpheres`, for which you
    give the steps_per_orbit that they need.
    """
    if contacts not in get_args(choice.Contacts):
        raise ParameterError(
            f"add_open_cell: contacts must be 'hard' or 'soft' (got {contacts!r})."
        )
    return Setting(**setting).fill(sim, contacts)


def _add_ring(
    sim: rebound.Simulation, cell: OpenCell, clear: float, random: np.random.Generator
) -> None:
    """Fill the cell with its unperturbed ring, except within ``clear`` of the origin."""
    ring, sides = cell.ring(), sim.root_size * np.array([1, _ASPECT])
    if not (count := round(ring.number_density * sides.prod())):
        return
    quantiles = np.sort(random.random(count))[::-1]
    radii = Call(radius_at).interpreted().kernel(ring.sizes, quantiles)

    def draw(own: Array, failures: int) -> Array:
        # A layer too thin for its optical depth must swell.
        spread = np.maximum(ring.height, own / 4) * 1.1**failures if failures else ring.height
        flat = sides * (random.random((len(own), 2)) - 0.5)
        return np.c_[flat, spread * random.normal(size=len(own))]

    places = scatter(radii, draw)
    velocities = random.normal(size=(count, 3)) * [ring.swing, ring.swing / 2, ring.height]
    velocities[:, 1] -= 1.5 * places[:, 0]
    for (x, y, z), (vx, vy, vz), r in zip(places, velocities, radii, strict=True):
        if math.hypot(x, y, z) > clear:
            sim.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz, m=ring.mass_per_cube * r**3, r=r)
