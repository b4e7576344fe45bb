"""Setting a simulation up as an open cell about a moonlet, from the ratios of Table 3.1."""

import math
from typing import Any, Literal, Self, get_args

import pydantic
import rebound

import ringplug
from ringplug import Engine, ParameterError, parameter
from ringplug_collisions import choice
from ringplug_rings import Patch
from ringplug_spaces import OpenCell

MAX_PARTICLES = 500_000
HILL_RATIOS = (0.5, 5)
_ASPECT = 2  # of the cell's length to its width
# Steps in an orbit, over the root of the moonlet's surface gravity in particle radii. The overlap
# under an aggregate's weight goes with that gravity times the square of the step.
_STEPS_PER_ROOT_GRAVITY = 280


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
        cell = OpenCell(
            self.tau, self.size_ratio, 1, self.thickness, None, self.size_range, self.exponent
        )
        count = cell.ring().number_density * _ASPECT * (self.width * self.hill_ratio) ** 2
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

    def patch(
        self, G: float, contacts: choice.Contacts = "hard", parts: int = 1, **shape: Any
    ) -> Patch:
        """Soft contacts divide each step into ``parts``. The shape is a length and a gap."""
        mass, width = 3 * self.hill_ratio**3 / G, self.width * self.hill_ratio
        present, covered = self.moonlet != "absent", self.hill_ratio >= 1.57 or self.size_range > 1
        return Patch(
            omega=1,
            width=width,
            length=shape["length"] * self.hill_ratio if shape.get("length") else _ASPECT * width,
            gap=shape.get("gap") and tuple(each * self.hill_ratio for each in shape["gap"]),
            tau=self.tau,
            radius=self.size_ratio,
            density=self.density_ratio * 3 * self.hill_ratio**3 / G / (4 / 3 * math.pi),
            thickness=self.thickness,
            moon_mass=mass * present,
            moon_radius=float(present),
            free=self.moonlet == "free" if self.moonlet else covered,
            size_range=self.size_range,
            exponent=self.exponent,
            steps_per_orbit=self.steps() * parts,
            engine=self.engine,
            contacts=contacts,
            seed=self.seed,
        )

    def _settle(self) -> None:
        """Where a subclass sets parameters from its others."""

    def _usual_steps(self) -> int:
        gravity = 3 * self.hill_ratio**3 / (self.size_ratio / self.size_range)
        return max(int(round(_STEPS_PER_ROOT_GRAVITY * math.sqrt(gravity), -2)), 1000)


class _Shape(ringplug.Declared):
    length: float | None = parameter(None, help="of the cell, in Hill radii", ge=10)
    gap: tuple[float, float] | None = parameter(None, help="x of its edges, in Hill radii")

    @classmethod
    def label(cls) -> str:
        return "add_open_cell"


@ringplug.blames_extremes
def add_open_cell(
    sim: rebound.Simulation, *, contacts: choice.Contacts = "hard", **setting: Any
) -> list[ringplug.Plugin]:
    """Fill an empty simulation with a moonlet and its ring, and return the plugins for them.

    Given ``omega``, it takes the physical parameters of `ringplug_rings.Patch`, as quantities or in
    the simulation's units, and the fast engine by default.

    Otherwise units are the moonlet's radius and Ω, and the parameters are those of `ringplug show
    moonlet`, but for eps_n, friction, stiffness, orbits and the place at Saturn. ``length`` and the
    two edges of a ``gap`` are then in Hill radii, as ``width`` is, and the engine is "rebound".

    Attach a collision rule too, or with ``contacts="soft"`` `SoftSpheres`, for which you give the
    steps_per_orbit that they need.
    """
    if "omega" in setting:
        return Patch(contacts=contacts, **setting).fill(sim)
    if contacts not in get_args(choice.Contacts):
        raise ParameterError(
            f"add_open_cell: contacts must be 'hard' or 'soft' (got {contacts!r})."
        )
    shape = _Shape(setting.pop("length", None), setting.pop("gap", None))
    return Setting(**setting).patch(sim.G, contacts, **dict(shape)).fill(sim)
