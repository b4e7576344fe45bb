"""Many new particles at once, without a Python call for each."""

import ctypes

import rebound

from ringplug.bridge.entries import run_once
from ringplug.bridge.kernel_api import add_particle
from ringplug.bridge.layout import Particles, Sim
from ringplug.kernels.compiled import Array, Call, jit

#: The order of a row.
COLUMNS = ("x", "y", "z", "vx", "vy", "vz", "m", "r")


def add_rows(sim: rebound.Simulation, rows: Array) -> None:
    run_once(Call(add_each, rows), ctypes.addressof(sim))
    sim.process_messages()


@jit
def add_each(particles: Particles, sim: Sim, rows: Array) -> None:
    for k in range(len(rows)):
        x, y, z, vx, vy, vz, m, r = rows[k]
        add_particle(sim, (x, y, z), (vx, vy, vz), m, r)
