"""A massive disc about the Roche limit makes a moon, after Ida, Canup & Stewart (1997)."""

from math import ceil, pi
from typing import TYPE_CHECKING, Any

import numpy as np
import rebound

import ringplug
from ringplug import Expected, Model, parameter
from ringplug_accretion.figures import disc_figure, moon_figure
from ringplug_collisions import MOMENT_OF_INERTIA, HardSpheres
from ringplug_fragmentation import Merge
from ringplug_gravity import TreeGravity
from ringplug_neighbours import CellSearch
from ringplug_orbits import OrbitalElements
from ringplug_placing import power_law_radii, scatter
from ringplug_spaces import RemoveDistant

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

IDA_1997 = ringplug.Reference(
    "Ida, S., Canup, R. M. & Stewart, G. R.",
    1997,
    "Lunar accretion from an impact-generated disk",
    "Nature 389, 353",
)
PLANET = 1 / 2.9  # its radius
_ORBIT, _RECORDS = 2 * pi, 100
_DENSITY = 2.456**3 * 3 / (4 * pi)  # for which the Roche limit is 1
_SIZE_RATIO, _EXPONENT = 4.0, 2.5  # n(m) ∝ m^−1.5, as in the paper
_STIRRING = 0.05  # the rms inclination; that of e is twice it
_LOST = 40  # Roche radii, which is half of the Earth's Hill radius


class MoonDisc(ringplug.Scenario):
    """A disc of debris spreads beyond the Roche limit, and gathers into a moon there.

    G, the planet's mass and the Roche radius are 1, and the planet's radius is 1/2.9. The surface
    density falls as 1/a, from the planet out to where the disc has its angular momentum. Spheres
    bounce, and merge if they are then bound against the tide. What hits the planet joins it.

    The masses in the summary are shares of the disc. The moon is the heaviest body in orbit. What
    has escaped is beyond 40 Roche radii or unbound. ida_moon_mass is the formula of Ida et al. for
    that share: 1.9 j − 1.1 − 1.9 escaped_mass, which takes the rest to have fallen on the planet.
    The formula assumes a j of 0.59 for what falls and of 1.1 for what stays in orbit. fallen_j and
    orbiting_j are the run's own.
    """

    command = "moon-disc"
    references = (IDA_1997,)

    mass: float = parameter(0.04, help="of the disc, over the planet's", ge=1e-3, le=0.1)
    angular_momentum: float = parameter(0.8, help="j, for each unit of mass", ge=0.66, le=1.2)
    n: int = parameter(10_000, help="number of spheres", ge=100, le=1_000_000)
    seed: int = parameter(0, help="of the disc", ge=0)
    eps_n: float = parameter(0.1, help="normal restitution", ge=0, le=1)
    orbits: float = parameter(1000.0, help="the run's length, at the Roche limit", gt=0, le=1e5)
    steps_per_orbit: int = parameter(400, help="at the Roche limit", ge=100, le=10_000)

    def build(self) -> Model:
        sim = rebound.Simulation()
        sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", _ORBIT / self.steps_per_orbit
        sim.add(m=1, r=PLANET)
        ringplug.add_particles(sim, self._disc())
        sim.move_to_com()
        contacts = CellSearch(self.seed, swept=True), HardSpheres(self.eps_n), Merge(if_bound=True)
        return ringplug.attach(
            sim, TreeGravity(), *contacts, RemoveDistant(_LOST), OrbitalElements()
        )

    def plan(self) -> ringplug.Plan:
        steps, dt = (
            ceil(self.orbits * self.steps_per_orbit / _RECORDS),
            _ORBIT / self.steps_per_orbit,
        )
        return ringplug.Plan(_RECORDS * steps * dt, steps * dt, ("x", "y", "z", "m", "r"))

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        end = model.records[-1]
        masses, bound = end.m.values / self.mass, end.a.values > 0
        in_orbit, moon = np.sort(np.r_[0, 0, masses[bound]]), np.argmax(masses * bound)
        escaped = float(end.mass_ejected) / self.mass + masses[1:][~bound[1:]].sum()
        planet, fallen = model.sim.particles[0], float(masses[0] - 1 / self.mass)
        spun = MOMENT_OF_INERTIA * planet.m * planet.r**2 * model.fields["spin"][0, 2] / self.mass
        return {
            "moon_mass": float(in_orbit[-1]),
            "ida_moon_mass": float(1.9 * (self.angular_momentum - escaped) - 1.1),
            "escaped_mass": float(escaped),
            "fallen_mass": fallen,
            "fallen_j": float(spun / (fallen or np.nan)),
            "second_mass": float(in_orbit[-2]),
            "remaining_mass": float(in_orbit[:-2].sum()),
            "moon_a": float(end.a[moon]),
            "moon_e": float(end.e[moon]),
            "orbiting_j": float(
                model.sim.angular_momentum()[2] / (self.mass * in_orbit.sum() or np.nan)
            ),
        }

    def expected(self) -> dict[str, Expected]:
        formula = 1.9 * self.angular_momentum - 1.1
        return {"moon_mass": Expected(formula, "Ida et al. (1997), if nothing escapes")}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"A disc of {self.mass:g} planets with j = {self.angular_momentum:g}"
        formula = self.summarize(model, data)["ida_moon_mass"]
        return {
            "disc": disc_figure(model.records, title),
            "moon": moon_figure(model.records, self.mass, formula, title),
        }

    def _disc(self) -> dict[str, ringplug.Array]:
        random = np.random.default_rng(self.seed)
        radii = power_law_radii(self.n, 1, _SIZE_RATIO, _EXPONENT)
        radii *= np.cbrt(self.mass / (4 / 3 * pi * _DENSITY * (radii**3).sum()))
        masses, inner = 4 / 3 * pi * _DENSITY * radii**3, PLANET + radii[0]
        # With the roots s and t of the edges, j = (2/3) (s² + s t + t²) / (s + t).
        j, s = self.angular_momentum, np.sqrt(inner)
        outer = np.roots([1, s - 1.5 * j, s * (s - 1.5 * j)]).max() ** 2

        def draw(own: ringplug.Array, failures: int) -> ringplug.Array:
            r, angle = random.uniform(inner, outer, len(own)), random.uniform(0, 2 * pi, len(own))
            height = r * _STIRRING * 1.05**failures * random.normal(size=len(own)) / np.sqrt(2)
            return np.c_[r * np.cos(angle), r * np.sin(angle), height]

        x, y, z = scatter(radii, draw).T
        r = np.hypot(x, y)
        across, along, up = _STIRRING * random.normal(size=(3, self.n)) / np.sqrt(2 * r)
        along = (1 / np.sqrt(r) + along) * j * self.mass / (masses @ (np.sqrt(r) + r * along))
        velocity = (2 * across + 1j * along) * (x + 1j * y) / r
        places = {"x": x, "y": y, "z": z, "m": masses, "r": radii}
        return places | {"vx": velocity.real, "vy": velocity.imag, "vz": up}
