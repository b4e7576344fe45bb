"""What the bridge relies on, tried in a few milliseconds on a REBOUND that is newer than it.

`layout` has already checked the names and sizes of the fields. Nothing here is compiled.
"""

import ctypes
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
import rebound

from ringplug.bridge import layout
from ringplug.bridge.layout import SLOT_OFFSETS, Slot, address_of, particle_view, sim_view
from ringplug.bridge.schemes import described_fields, hybrid_state

_CALLBACK = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


def broken_promises() -> list[str]:
    """The docstrings of the checks that fail."""
    broken = []
    for check in _CHECKS:
        holds = False
        with warnings.catch_warnings(), suppress(Exception):
            warnings.simplefilter("ignore")
            holds = check()
        if not holds:
            broken.append(str(check.__doc__ or check.__name__).removesuffix("."))
    return broken


def _system(integrator: str = "leapfrog") -> rebound.Simulation:
    sim = rebound.Simulation()
    sim.add(m=1, vz=0.25)
    sim.add(m=1e-3, x=1, vy=1, r=0.3)
    sim.add(m=2e-3, x=1.5, vx=-0.1, vy=0.8, r=0.3)
    sim.integrator, sim.dt = integrator, 2.0**-10
    return sim


def _occupy(sim: rebound.Simulation, slot: Slot, function: Callable[[Any], None]) -> Any:
    callback = _CALLBACK(function)
    place = ctypes.addressof(sim) + SLOT_OFFSETS[slot]
    ctypes.c_void_p.from_address(place).value = address_of(callback)
    return callback


def _fields_are_where_it_says() -> bool:
    """its C structs are laid out as its Python classes say."""
    sim = _system()
    sim.steps(3)
    view, particles = sim_view(sim), particle_view(sim)
    seen = view.N, view.N_active, view.steps_done, view.t, view.N_targets, view.is_synchronized
    return seen == (3, -1, 3, 3 * sim.dt, -1, 1) and particles.m.tolist() == [1, 1e-3, 2e-3]


def _a_step_keeps_its_order() -> bool:
    """forces, the post-step callback, each contact twice and the heartbeat come in that order."""
    sim, heard = _system(), []

    def resolve(_: Any, contact: Any) -> int:
        heard.append(f"{contact.p1 + contact.p2}")
        return 0

    sim.collision = "direct"
    sim.additional_forces = lambda _: heard.append("f")
    sim.post_timestep_modifications = lambda _: heard.append("p")
    sim.collision_resolve = resolve
    sim.heartbeat = lambda _: heard.append("h")
    sim.steps(1)
    return "".join(heard) == "hfp33h"


def _removal_keeps_the_order() -> bool:
    """a removal is announced first, and keeps the order of the rest."""
    sim, heard = _system(), []
    first, particles = int(sim_view(sim).particles), particle_view(sim)
    _kept = _occupy(
        sim, Slot.REMOVED, lambda address: heard.append((address - first, particles.m[0]))
    )
    sim.remove(0)
    sim._free_particle_ap = type(sim._free_particle_ap)()
    return heard == [(0, 1)] and particle_view(sim).m.tolist() == [1e-3, 2e-3]


def _a_step_can_be_replaced() -> bool:
    """the step of the integrator 'none' can be replaced."""
    sim, heard = _system("none"), list[int]()
    _kept = _occupy(sim, Slot.STEP, heard.append)
    sim.steps(2)
    return heard == [ctypes.addressof(sim)] * 2


def _status_codes_are_the_same() -> bool:
    """its status codes are those of 5.2."""
    stopped, halted, heard = _system(), _system(), []
    stopped.heartbeat = lambda _: heard.append(stopped._status)
    stopped.integrate(1.5 * stopped.dt)
    stopped.stop()
    halted.collision = "direct"
    with suppress(rebound.Collision):
        halted.steps(1)
    codes = layout.STATUS_LAST_STEP, layout.STATUS_STOPPED, layout.STATUS_COLLISION
    return bool((heard[-1], stopped._status, halted._status) == codes)


def _hybrid_states_are_the_same() -> bool:
    """MERCURIUS and TRACE keep their private state where they did."""
    mercurius, trace = _system("mercurius"), _system("trace")
    trace.steps(1)
    centre = trace.com()
    reaches = type(hybrid_state(mercurius)).reaches.offset
    barycentre = np.allclose(hybrid_state(trace).barycentre, [*centre.xyz, *centre.vxyz])
    return barycentre and reaches == described_fields("mercurius")["dcrit"].offset


def _unsynchronised_orbits_are_kept_apart() -> bool:
    """WHFast with safe_mode = 0 goes on from an array of its own."""
    edited, plain = _system("whfast"), _system("whfast")
    for sim in (edited, plain):
        sim.integrator.safe_mode, sim.integrator.keep_unsynchronized = 0, 1
        sim.steps(1)
    particle_view(edited).x[1] += 0.1
    for sim in (edited, plain):
        sim.steps(1)
    return "p_jh" in described_fields("whfast") and edited.particles[1].x == plain.particles[1].x


_CHECKS = (
    _fields_are_where_it_says,
    _a_step_keeps_its_order,
    _removal_keeps_the_order,
    _a_step_can_be_replaced,
    _status_codes_are_the_same,
    _hybrid_states_are_the_same,
    _unsynchronised_orbits_are_kept_apart,
)
