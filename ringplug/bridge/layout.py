"""REBOUND's structs as NumPy record types, with every offset read from its ctypes classes."""

import ctypes
from enum import IntEnum
from typing import Any, TypeAlias

import numpy as np
import rebound
from rebound.integrator import Integrator, IntegratorConfiguration
from rebound.simulation import BOUNDARIES, COLLISIONS, GRAVITIES, CollisionS
from rebound.vectors import Vec6d

from ringplug.declare.fields import PARTICLE_COLUMNS

# Records whose fields are attributes, which a type checker cannot know.
Particles: TypeAlias = Any
Sim: TypeAlias = Any
Contact: TypeAlias = Any

_INTEGRATOR = rebound.Simulation.integrator.offset
_CALLBACKS = _INTEGRATOR + IntegratorConfiguration.callbacks.offset


def _fields(struct: Any, kind: str, names: str) -> dict[str, tuple[str, int]]:
    """Name to (type, offset), without the underscore of a private name."""
    found = {}
    for name in names.split():
        field = getattr(struct, name, None)
        if field is None or field.size != np.dtype(kind).itemsize:
            raise ImportError(
                f"REBOUND {rebound.__version__} does not lay out {struct.__name__}.{name} as "
                "ringplug expects. Install its 64-bit build, unchanged."
            )
        found[name.lstrip("_")] = (kind, field.offset)
    return found


def _record(struct: Any, fields: dict[str, tuple[str, int]]) -> np.dtype[Any]:
    fields = dict(sorted(fields.items(), key=lambda item: item[1][1]))  # as a buffer needs them
    formats, offsets = zip(*fields.values(), strict=True)
    layout = {"names": list(fields), "formats": formats, "offsets": offsets}
    return np.dtype(layout | {"itemsize": ctypes.sizeof(struct)}, align=True)  # type: ignore


PARTICLE = _record(rebound.Particle, _fields(rebound.Particle, "f8", PARTICLE_COLUMNS))

# Counts are read as signed, so N_active is -1 where REBOUND means "all".
SIMULATION = _record(
    rebound.Simulation,
    _fields(rebound.Simulation, "f8", "t dt dt_last_done G softening OMEGA OMEGAZ root_size")
    | _fields(rebound.Simulation, "i8", "N N_active steps_done N_root_x N_root_y N_root_z")
    | _fields(rebound.Simulation, "i8", "_particles _additional_forces _collision_resolve")
    | _fields(rebound.Simulation, "i8", "messages N_targets collisions N_collisions _map extras")
    | _fields(rebound.Simulation, "i8", "N_var _particles_var N_var_config var_config _N_odes")
    | _fields(rebound.Simulation, "i8", "_coefficient_of_restitution collisions_log_n")
    | _fields(rebound.Simulation, "f8", "minimum_collision_velocity collisions_plog energy_offset")
    | _fields(rebound.Simulation, "f8", "_megno_Ys _megno_initial_t")
    | _fields(rebound.Simulation, "i8", "_pre_timestep_modifications _post_timestep_modifications")
    | _fields(rebound.Simulation, "i4", "track_energy_offset _boundary gravity_ignore")
    | _fields(rebound.Simulation, "i4", "N_ghost_x N_ghost_y N_ghost_z testparticle_type")
    | _fields(rebound.Simulation, "i4", "is_synchronized did_modify_particles _status _gravity")
    | _fields(rebound.Simulation, "i4", "force_is_velocity_dependent _collision")
    | {"integrator_name": ("i8", _INTEGRATOR + IntegratorConfiguration.name.offset)},
)

CONTACT = _record(
    CollisionS,
    {"i": ("i8", CollisionS.p1.offset), "j": ("i8", CollisionS.p2.offset)}
    | {
        f"ghost_{axis}": ("f8", CollisionS.gb.offset + getattr(Vec6d, axis).offset)
        for axis in ("x", "y", "z", "vx", "vy", "vz")
    },
)

VARIATION = _record(rebound.Variation, _fields(rebound.Variation, "i4", "index testparticle"))

# REBOUND's status codes and the length of its message queue, from rebound.h and rebound.c.
STATUS_LAST_STEP = -2
STATUS_ERROR = 1
STATUS_NO_PARTICLES = 2
STATUS_STOPPED = 5
STATUS_COLLISION = 7
MESSAGE_QUEUE_LENGTH = 10
MESSAGE_LENGTH = 250
CUSTOM_GRAVITY = GRAVITIES["custom"]
NO_GRAVITY, BASIC_GRAVITY = GRAVITIES["none"], GRAVITIES["basic"]
SHEAR_BOUNDARY = BOUNDARIES["shear"]
WRAPPING_BOUNDARIES = BOUNDARIES["periodic"], SHEAR_BOUNDARY
DIRECT_SEARCH = COLLISIONS["direct"]
TREE_SEARCH = COLLISIONS["tree"]
LINE_TREE_SEARCH = COLLISIONS["linetree"]


class Slot(IntEnum):
    """The callbacks of a simulation that ringplug may occupy."""

    HEARTBEAT = 0
    FORCES = 1
    POST_STEP = 2
    COLLISION = 3
    WILL_REMOVE = 4
    REMOVED = 5
    STEP = 6
    SYNCHRONIZE = 7
    ADDED = 8


SLOT_OFFSETS = {
    Slot.HEARTBEAT: rebound.Simulation._heartbeat.offset,
    Slot.FORCES: rebound.Simulation._additional_forces.offset,
    Slot.POST_STEP: rebound.Simulation._post_timestep_modifications.offset,
    Slot.COLLISION: rebound.Simulation._collision_resolve.offset,
    Slot.WILL_REMOVE: _CALLBACKS + Integrator.will_remove_particle.offset,
    Slot.REMOVED: rebound.Simulation._free_particle_ap.offset,
    Slot.STEP: _CALLBACKS + Integrator.step.offset,
    Slot.SYNCHRONIZE: _CALLBACKS + Integrator.synchronize.offset,
    Slot.ADDED: _CALLBACKS + Integrator.did_add_particle.offset,
}


class _Records(np.recarray):
    def __setattr__(self, name: str, value: Any) -> None:
        if name != "dtype" and name not in (self.dtype.names or ()):  # recarray would accept it
            raise AttributeError(f"there is no column {name!r}, only {self.dtype.names}")
        super().__setattr__(name, value)


def records_at(address: int, dtype: np.dtype[Any], count: int) -> Any:
    """A record array over memory that somebody else owns."""
    if count == 0:
        return _Records(0, dtype)
    memory = (ctypes.c_char * (dtype.itemsize * count)).from_address(address)
    return _Records(count, dtype, buf=memory)


def sim_view(sim: rebound.Simulation) -> Sim:
    return records_at(ctypes.addressof(sim), SIMULATION, 1)[0]


def particle_view(sim: rebound.Simulation) -> Particles:
    """The particles as a record array over REBOUND's memory, valid until one is added."""
    address = ctypes.cast(sim._particles, ctypes.c_void_p).value
    return records_at(address or 0, PARTICLE, sim.N)


def address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


def notes_on(sim: rebound.Simulation) -> dict[str, Any]:
    """They live as long as it does.

    A simulation takes neither attributes nor weak references, but the pointer that it is made from
    does, and nothing else holds that.
    """
    return {} if sim._b_base_ is None else vars(sim._b_base_)
