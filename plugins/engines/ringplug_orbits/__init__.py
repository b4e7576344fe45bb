"""Orbits about a central body, and the pulls that disturb them."""

import ringplug
from ringplug_orbits.elements import OrbitalElements, elements_of
from ringplug_orbits.epicycles import epicycles_of
from ringplug_orbits.gravity import require_plain_gravity
from ringplug_orbits.kepler import (
    Drift,
    State,
    kepler_drift,
    new_drift,
    new_state,
    position_in,
    put,
    velocity_in,
)
from ringplug_orbits.moons import Orbits, Pull, direct_pull, indirect_pull, moon_at
from ringplug_orbits.zonal import Harmonics, zonal_pull

__all__ = [
    "Drift",
    "Harmonics",
    "OrbitalElements",
    "Orbits",
    "Pull",
    "State",
    "direct_pull",
    "elements_of",
    "epicycles_of",
    "indirect_pull",
    "kepler_drift",
    "moon_at",
    "new_drift",
    "new_state",
    "position_in",
    "put",
    "require_plain_gravity",
    "velocity_in",
    "zonal_pull",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [OrbitalElements]
