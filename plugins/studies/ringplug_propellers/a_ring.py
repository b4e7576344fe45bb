"""What the two scenarios in Saturn's A ring have in common. Units are km, s and kg."""

import rebound

from ringplug_planets import SATURN, Moon

CM = 1e-5
SURFACE_DENSITY = 4e8  # 40 g/cm²
VISCOSITY_HELP = "kinematic, in cm²/s"


def period_of(moon: Moon) -> float:
    return 360 / moon.mean_motion * 86400


def orbiting(moon: Moon, steps_per_orbit: int) -> rebound.Simulation:
    """Return the moon about a spherical Saturn, which WHFast follows exactly at any step."""
    planet = SATURN.spherical()
    sim = planet.simulation()
    planet.add_moon(sim, moon)
    sim.integrator, sim.dt = "whfast", period_of(moon) / steps_per_orbit
    return sim
