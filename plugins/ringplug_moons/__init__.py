"""Moons, their resonances, and what those do to a ring."""

import ringplug
from ringplug_moons.co_orbitals import CoOrbitals
from ringplug_moons.density_wave import DensityWave
from ringplug_moons.encke import Encke
from ringplug_moons.forcing import AccumulatedForcing
from ringplug_moons.huygens_gap import HuygensGap
from ringplug_moons.laplace import laplace_coefficient
from ringplug_moons.prescribed import PrescribedMoons
from ringplug_moons.profiles import MoonTracks, RingProfile
from ringplug_moons.references import JAYAGODA_2022
from ringplug_moons.resonance_map import Resonances
from ringplug_moons.saturn import SATURN
from ringplug_moons.system import Moon, Planet
from ringplug_moons.textbook import Euler, VelocityVerlet
from ringplug_moons.theory import Resonance, resonance
from ringplug_moons.wisdom_holman import WisdomHolman
from ringplug_rings import epicycles_of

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
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    integrators = Euler, VelocityVerlet, Encke, WisdomHolman
    return [PrescribedMoons, *integrators, AccumulatedForcing, RingProfile, MoonTracks]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    # ringplug_observations offers DensityWave, with real waves added.
    return [Resonances, HuygensGap, CoOrbitals]
