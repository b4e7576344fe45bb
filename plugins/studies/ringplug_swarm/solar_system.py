"""The Sun, its nebula, and the Jupiter of Beaugé et al., in au, years and solar masses."""

import rebound
import rebound.units

import ringplug
from ringplug import Engine
from ringplug_drag import GAS_CONSTANT_CGS
from ringplug_gas import GasDisc
from ringplug_integrators import Hybrid

METRE = 1 / rebound.units.lengths_SI["au"]
KILOGRAM = 1 / rebound.units.masses_SI["msun"]
CENTIMETRE, GRAM = METRE / 100, KILOGRAM / 1000
EARTH_MASS = rebound.units.masses_SI["mearth"] * KILOGRAM
JUPITER = 1  # its index and id
JUPITER_A, JUPITER_E, JUPITER_MASS = 5.2026, 0.048, 9.546e-4
GAS_CONSTANT = GAS_CONSTANT_CGS * 86400 * (0.01 * METRE) ** 2 * 365.25


def the_sun(dt: float) -> rebound.Simulation:
    sim = rebound.Simulation()
    sim.units, sim.dt = ("au", "yr", "msun"), dt
    sim.add(m=1.0, r=6.957e8 * METRE)
    return sim


def sun_and_jupiter(jupiter_e: float, dt: float) -> rebound.Simulation:
    sim = the_sun(dt)
    sim.add(m=JUPITER_MASS, r=6.9911e7 * METRE, a=JUPITER_A, e=jupiter_e)
    return sim


def minimum_mass_nebula() -> GasDisc:
    return GasDisc(surface_density=1700 * GRAM / CENTIMETRE**2, temperature=280, radius=1)


def engine_for(sim: rebound.Simulation, engine: Engine, hybrid: Hybrid) -> list[ringplug.Plugin]:
    if engine == "fast":
        return [hybrid]
    sim.integrator, sim.collision = "trace", "direct" if hybrid.collisions else "none"
    return []
