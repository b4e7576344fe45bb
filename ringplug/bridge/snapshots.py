"""A simulation as bytes, and the settings and callbacks that those bytes leave out."""

import ctypes
import gc
import os
import warnings
from pathlib import Path
from typing import Any

import rebound

from ringplug.bridge.archives import HEADER_SIZE, is_outdated, update
from ringplug.bridge.connection import Connection
from ringplug.bridge.extras import is_spin_ode, odes_of
from ringplug.bridge.layout import Slot, address_of, sim_view
from ringplug.bridge.schemes import hybrid_state

_STOCK_RESOLVERS = ("merge", "hardsphere", "halt")
_SET_BY_HAND = "function"

# Each callback, the attribute that keeps a Python function for it alive, and its slot if any.
_CALLBACKS = {
    "heartbeat": ("_hb", Slot.HEARTBEAT),
    "additional_forces": ("_afp", Slot.FORCES),
    "pre_timestep_modifications": ("_pretmp", None),
    "post_timestep_modifications": ("_posttmp", Slot.POST_STEP),
    "collision_resolve": ("_colrfp", Slot.COLLISION),
    "coefficient_of_restitution": ("_corfp", None),
}
# The switching functions of the hybrid integrators, and those that REBOUND has for each.
_SWITCHES = {
    "L": [f"mercurius_L_{each}" for each in ("mercury", "C4", "C5", "infinity")],
    "S": ["trace_switch_default"],
    "S_peri": ["trace_switch_peri_default", "trace_switch_peri_none"],
}
ODES, ARCHIVE, CUSTOM_GRAVITY = "create_ode", "save_to_file", "gravity_custom"


def to_bytes(sim: rebound.Simulation) -> bytes:
    """A Simulationarchive of one snapshot."""
    return bytes(sim.__reduce__()[1][0])


def from_bytes(data: bytes, source: object = "The snapshot") -> rebound.Simulation:
    if is_outdated(data[:HEADER_SIZE], source):
        update(updated := bytearray(data), source)
        data = bytes(updated)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "You have to reset function pointers")
        return rebound.Simulation(data)


def append_to_archive(sim: rebound.Simulation, path: Path) -> None:
    # sim.save_to_file takes only ASCII paths.
    rebound.clibrebound.reb_simulation_save_to_file(ctypes.byref(sim), os.fsencode(path))
    sim.process_messages()


def unarchived_settings(sim: rebound.Simulation) -> dict[str, int]:
    return {"N_targets": int(sim_view(sim).N_targets)}


def restore_settings(sim: rebound.Simulation, settings: dict[str, int]) -> None:
    sim_view(sim).N_targets = settings.get("N_targets", -1)


def _foreign_address(connection: Connection, name: str) -> int:
    slot = _CALLBACKS[name][1]
    if slot is None:
        return address_of(getattr(connection.sim, f"_{name}"))
    return connection.slots.foreign(slot)


def foreign_callbacks(connection: Connection) -> dict[str, str]:
    """The code that is not ringplug's: each is "function", or the name of one of REBOUND's."""
    sim = connection.sim
    found = {name: _SET_BY_HAND for name in _CALLBACKS if _foreign_address(connection, name)}
    if "collision_resolve" in found:
        found["collision_resolve"] = _stock_resolver(sim) or _SET_BY_HAND
    for name, address in _switches(sim).items():
        stock = (each for each in _SWITCHES[name] if _stock_switch(each) == address)
        found[f"integrator.{name}"] = next(stock, _SET_BY_HAND)
    present = {
        ODES: users_odes(sim),
        ARCHIVE: sim._simulationarchive_filename,
        CUSTOM_GRAVITY: sim.gravity == "custom" and sim._gravity_custom and not hybrid_state(sim),
    }
    return found | {name: _SET_BY_HAND for name, there in present.items() if there}


def missing_callbacks(connection: Connection, wanted: dict[str, str]) -> dict[str, str]:
    """Of those that another simulation had. One of REBOUND's does not stand in for the user's."""
    found = foreign_callbacks(connection)
    return {
        name: kind
        for name, kind in wanted.items()
        if name not in found or (name.startswith("integrator.") and found[name] != kind)
    }


def _switches(sim: rebound.Simulation) -> dict[str, int]:
    state = hybrid_state(sim)
    return {name: address for name in _SWITCHES if (address := getattr(state, name, None))}


def _stock_switch(name: str) -> int:
    return address_of(getattr(rebound.clibrebound, f"reb_integrator_{name}"))


def _stock_resolver(sim: rebound.Simulation) -> str | None:
    """REBOUND wraps its own resolvers in a new callback, so look at what that keeps alive."""
    kept = [each for each in sim._b_base_._objects.values() if isinstance(each, dict)]
    wrapped = gc.get_referents(*gc.get_referents(*kept))
    for name in _STOCK_RESOLVERS:
        function = getattr(rebound.clibrebound, f"reb_collision_resolve_{name}")
        if any(each is function for each in wrapped):
            return name
    return None


def restore_stock_callbacks(sim: rebound.Simulation, callbacks: dict[str, str]) -> None:
    if callbacks.get("collision_resolve") in _STOCK_RESOLVERS:
        sim.collision_resolve = callbacks["collision_resolve"]
    for name, stock in _SWITCHES.items():
        if (chosen := callbacks.get(f"integrator.{name}")) in stock:
            setattr(hybrid_state(sim), name, _stock_switch(chosen))


def share_callbacks(source: Connection, target: rebound.Simulation) -> None:
    """With a copy in the same process. REBOUNDx's belong to one simulation, and are left out."""
    sim = source.sim
    for name, (keeper, _) in _CALLBACKS.items():
        callback = getattr(sim, keeper, None)
        if callback and address_of(callback) == _foreign_address(source, name):
            setattr(target, keeper, callback)
            setattr(target, f"_{name}", callback)
    for name, address in _switches(sim).items():
        setattr(hybrid_state(target), name, address)
    target._gravity_custom = sim._gravity_custom
    for ode in users_odes(sim):
        twin = target.create_ode(ode.length, ode.needs_nbody)
        for name in ("ref", "_derivatives", "_getscale", "_pre_timestep", "_post_timestep"):
            setattr(twin, name, getattr(ode, name))


def users_odes(sim: rebound.Simulation) -> list[Any]:
    """BS and REBOUNDx make their own again."""
    gravity = address_of(rebound.clibrebound.reb_integrator_bs_nbody_derivatives)
    return [
        ode
        for ode in odes_of(sim)
        if address_of(ode._derivatives) != gravity and not is_spin_ode(sim, ode)
    ]
