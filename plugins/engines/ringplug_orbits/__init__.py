"""Orbits about a central body, and the pulls that disturb them."""

import ringplug
from ringplug_orbits.drag import (
    STIFF,
    UNDRAGGED,
    Drag,
    Dragged,
    Resistance,
    Resister,
    dragged_in,
    dragged_orbit,
    dragged_substep,
    is_stiff,
    new_dragged,
    resistance_to,
    resister_of,
    step_about,
)
from ringplug_orbits.elements import OrbitalElements, elements_of, planes_of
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
from ringplug_orbits.push import CHUNK, Push
from ringplug_orbits.zonal import Harmonics, zonal_pull

__all__ = [
    "CHUNK",
    "STIFF",
    "UNDRAGGED",
    "Drag",
    "Dragged",
    "Drift",
    "Harmonics",
    "OrbitalElements",
    "Orbits",
    "Pull",
    "Push",
    "Resistance",
    "Resister",
    "State",
    "direct_pull",
    "dragged_in",
    "dragged_orbit",
    "dragged_substep",
    "elements_of",
    "epicycles_of",
    "indirect_pull",
    "is_stiff",
    "kepler_drift",
    "moon_at",
    "new_dragged",
    "new_drift",
    "new_state",
    "planes_of",
    "position_in",
    "put",
    "require_plain_gravity",
    "resistance_to",
    "resister_of",
    "step_about",
    "velocity_in",
    "zonal_pull",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [OrbitalElements]
