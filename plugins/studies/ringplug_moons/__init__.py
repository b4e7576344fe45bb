"""Moons, their resonances, and what those do to a ring."""

import ringplug
from ringplug_integrators import JAYAGODA_2022, Encke, Euler, VelocityVerlet, WisdomHolman
from ringplug_moons.co_orbitals import CoOrbitals
from ringplug_moons.density_wave import DensityWave
from ringplug_moons.huygens_gap import HuygensGap
from ringplug_moons.resonance_map import Resonances
from ringplug_orbits import epicycles_of
from ringplug_planets import SATURN, Moon, Planet, Resonance, laplace_coefficient, resonance
from ringplug_profiles import MoonTracks, RingProfile
from ringplug_satellites import AccumulatedForcing, PrescribedMoons

__all__ = [
    "JAYAGODA_2022",
    "SATURN",
    "AccumulatedForcing",
    "CoOrbitals",
    "DensityWave",
    "Encke",
    "Euler",
    "HuygensGap",
    "Moon",
    "MoonTracks",
    "Planet",
    "PrescribedMoons",
    "Resonance",
    "Resonances",
    "RingProfile",
    "VelocityVerlet",
    "WisdomHolman",
    "epicycles_of",
    "laplace_coefficient",
    "resonance",
]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Resonances, HuygensGap, CoOrbitals, DensityWave]
