"""The settings of a simulation that the calls are built for, and so must be watched."""

import ctypes
from typing import Any

import rebound

from ringplug.bridge.schemes import option_addresses

#: Fields of rebound.Simulation. Those that kernels read afresh in each step need not be here.
WATCHED = (
    "N_active", "testparticle_type", "N_targets", "softening", "track_energy_offset",
    "_coefficient_of_restitution", "minimum_collision_velocity", "N_var", "_calculate_megno",
    "_N_odes", "extras", "_additional_forces",
    "_collision", "_boundary", "_gravity", "root_size", "OMEGA",
    "N_root_x", "N_root_y", "N_root_z", "N_ghost_x", "N_ghost_y", "N_ghost_z",
    "python_unit_l", "python_unit_m", "python_unit_t",
)  # fmt: skip
_WORD = ctypes.sizeof(ctypes.c_int32)


def watch(sim: rebound.Simulation, tables: Any, *pointers: int) -> None:
    """Note their present values, and those of the integrator's options and of the pointers."""
    fields = (getattr(rebound.Simulation, name) for name in WATCHED)
    spans = [(ctypes.addressof(sim) + each.offset, each.size) for each in fields]
    spans += [(address, _WORD) for address in option_addresses(sim).values()]
    spans += [(address, ctypes.sizeof(ctypes.c_void_p)) for address in pointers]
    addresses = [each for start, size in spans for each in range(start, start + size, _WORD)]
    tables.watched[: len(addresses)] = [
        (each, ctypes.c_int32.from_address(each).value) for each in addresses
    ]
    tables.control.watched_count = len(addresses)
