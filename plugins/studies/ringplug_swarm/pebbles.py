"""A planet catches some of the pebbles that drift past it, after Liu & Ormel (2018)."""

from math import ceil, pi, sqrt
from typing import TYPE_CHECKING, Any

import numpy as np

import ringplug
from ringplug import Expected, Model, parameter
from ringplug_fragmentation import Merge
from ringplug_gas import GasDisc, GasDrag
from ringplug_integrators import Hybrid
from ringplug_spaces import RemoveDistant
from ringplug_swarm.growth_figures import pebbles_figure
from ringplug_swarm.solar_system import CENTIMETRE, GRAM, the_sun

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

LIU_2018 = ringplug.Reference(
    "Liu, B. & Ormel, C. W.",
    2018,
    "Catching drifting pebbles. I. Enhanced pebble accretion efficiencies for eccentric planets",
    "Astronomy & Astrophysics 615, A138",
)
_DENSITY = 3 * GRAM / CENTIMETRE**3
_GAS = 1700 * GRAM / CENTIMETRE**2
_PRESSURE_SLOPE = -3.25
_CLEAR = 5  # Hill radii, beyond which pebbles start and end
_RECORDS = 100


def accreted_share(mass_ratio: float, stokes: float, eta: float) -> float:
    """Return the share of a flat flow of pebbles that a planet on a circle catches."""
    speed = 0.515 * np.cbrt(mass_ratio * stokes) + eta / (1 + 5.66 * mass_ratio * stokes / eta**3)
    return float(0.322 * np.sqrt(mass_ratio * speed / stokes) / eta)


class PebbleAccretion(ringplug.Scenario):
    """Pebbles of one Stokes number drift in through the gas, past a planet on a circle at 1 au.

    They have no mass, lie in the disc's plane, and start five Hill radii outside the planet or a
    little more. accreted_share is of those that have hit the planet or have passed it, and
    remaining counts any that have done neither, as those caught in a resonance.
    """

    command = "pebble-accretion"
    references = (LIU_2018,)

    mass_ratio: float = parameter(3e-7, help="of the planet to the Sun", ge=1e-10, le=1e-4)
    stokes: float = parameter(0.01, help="a pebble's stopping time, times Ω", ge=1e-4, le=10)
    eta: float = parameter(1e-3, help="the share by which the gas lags", ge=1e-4, le=0.02)
    n: int = parameter(5000, help="number of pebbles", ge=1, le=1_000_000)
    crossings: float = parameter(1.2, help="the run's length, in times to drift past", gt=0, le=100)
    steps_per_orbit: int = parameter(30, help="time steps in an orbit", ge=20)
    seed: int = parameter(0, help="of the pebbles' places", ge=0)

    def build(self) -> Model:
        sim, random = the_sun(1 / self.steps_per_orbit), np.random.default_rng(self.seed)
        size = np.cbrt(self.mass_ratio / (4 / 3 * pi * _DENSITY))
        sim.add(m=self.mass_ratio, r=size, a=1)
        sim.N_active, (inner, first, last) = 2, self._radii()
        r, turn = random.uniform(first, last, self.n), np.exp(2j * pi * random.random(self.n))
        headwind = self.eta * np.sqrt(r) / (1 + self.stokes**2)
        velocity = turn * np.sqrt(sim.G / r) * (1j - (1j + 2 * self.stokes) * headwind)
        place = r * turn
        ringplug.add_particles(
            sim, {"x": place.real, "y": place.imag, "vx": velocity.real, "vy": velocity.imag}, 0
        )
        sim.move_to_com()
        disc = GasDisc(_GAS, radius=1, aspect_ratio=sqrt(-2 * self.eta / _PRESSURE_SLOPE))
        drag, passed = GasDrag(stokes_number=self.stokes), RemoveDistant(100, nearest=inner)
        return ringplug.attach(sim, Hybrid(), disc, drag, Merge(), passed)

    def plan(self) -> ringplug.Plan:
        inner, _, last = self._radii()
        steps = ceil(
            self.crossings * (last - inner) / self._drift() * self.steps_per_orbit / _RECORDS
        )
        every = steps / self.steps_per_orbit
        return ringplug.Plan(_RECORDS * every, every, ("x", "y"))

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        accreted, remaining = data.sizes.get("collision", 0), model.sim.N - 2
        share = accreted / (self.n - remaining) if remaining < self.n else None
        error = share and sqrt(share * (1 - share) / (self.n - remaining))
        return {
            "accreted": accreted,
            "remaining": remaining,
            "accreted_share": share,
            "accreted_share_error": error,
        }

    def expected(self) -> dict[str, Expected]:
        share = accreted_share(self.mass_ratio, self.stokes, self.eta)
        return {"accreted_share": Expected(share, "Liu & Ormel (2018), for St up to 1")}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"A planet of {self.mass_ratio:g} suns, St = {self.stokes:g}, η = {self.eta:g}"
        share = accreted_share(self.mass_ratio, self.stokes, self.eta)
        return {"accretion": pebbles_figure(data, self._hill_radius(), share, title)}

    def _hill_radius(self) -> float:
        return float(np.cbrt(self.mass_ratio / 3))

    def _drift(self) -> float:
        """Return the way that a pebble drifts in a year, in au."""
        return 4 * pi * self.eta * self.stokes / (1 + self.stokes**2)

    def _radii(self) -> tuple[float, float, float]:
        """Return where pebbles are removed, and between which radii they start."""
        clear = max(_CLEAR * self._hill_radius(), 4 * self.eta)
        return 1 - clear, 1 + clear, 1 + 1.5 * clear
