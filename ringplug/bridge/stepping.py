"""Advancing to an exact time, while Python looks in without disturbing the trajectory.

Leaving REBOUND's loop synchronises the integrator, which changes the round-off from then on. So
the loop is left only at the target, and polls for progress and checkpoints happen inside it.
"""

import ctypes
import math
import time
from collections.abc import Callable

import numpy as np
import rebound

from ringplug.bridge.connection import Connection
from ringplug.bridge.layout import STATUS_STOPPED, particle_view
from ringplug.bridge.schemes import synchronize_for_good

_ADAPTIVE_INTEGRATORS = frozenset({"ias15", "bs"})
# Fixed steps add up to the target only to round-off, which is not worth a step of its own.
_SLACK = 1e-6
_POLL_SECONDS = 0.1
_ENDLESS = 2**62


def advance(connection: Connection, target: float, poll: Callable[[], None]) -> str | None:
    """Step to ``target``. If a plugin or the user stops the run before, return the reason."""
    sim, control = connection.sim, connection.control

    def look_in() -> None:
        poll()
        control.next_poll = time.clock_gettime(time.CLOCK_MONOTONIC) + _POLL_SECONDS

    # Left set by a Ctrl-C in sim.integrate, this would make REBOUND skip its gravity loops.
    ctypes.c_int.in_dll(rebound.clibrebound, "reb_sigint").value = 0
    _set_step(sim, math.copysign(sim.dt, target - sim.t))
    if sim.integrator == "whfast512":
        sim.exact_finish_time = 0  # it insists, though only sim.integrate goes by that
    control.target = target
    control.slack = 0.0 if str(sim.integrator) in _ADAPTIVE_INTEGRATORS else _SLACK
    connection.poll, connection.stopped = look_in, None
    try:
        control.steering = True
        stopped = _step(connection, _ENDLESS)
        control.steering = False
        stopped = stopped or _close_gap(connection, target)
    finally:
        control.steering = False
        connection.poll = None
    particles = particle_view(sim)
    if not all(np.isfinite(particles[name]).all() for name in ("x", "y", "z", "vx", "vy", "vz")):
        raise FloatingPointError(f"A particle's state is not finite at t = {sim.t:.9g}.")
    return stopped


def _close_gap(connection: Connection, target: float) -> str | None:
    """Cover the last part of a step, then go back to the full one, as sim.integrate does."""
    sim = connection.sim
    full_step = sim.dt
    negligible = max(connection.control.slack * abs(full_step), 4 * math.ulp(target))
    try:
        while abs(gap := target - sim.t) > negligible:
            _set_step(sim, math.copysign(min(abs(sim.dt), abs(gap)), gap))
            if stopped := _step(connection, 1):
                return stopped
    finally:
        _set_step(sim, full_step)
    sim.t = target
    return None


def _set_step(sim: rebound.Simulation, dt: float) -> None:
    if dt != sim.dt:
        synchronize_for_good(sim)
        sim.dt = dt


def _step(connection: Connection, steps: int) -> str | None:
    connection.control.paused = False
    try:
        connection.sim.steps(steps)
    except (rebound.GenericError, RuntimeError):
        if connection.error is None:
            raise
    error, connection.error = connection.error, None
    if error:
        raise error
    if connection.sim._status == STATUS_STOPPED and not connection.control.paused:
        return connection.stopped or "sim.stop()"
    return None
