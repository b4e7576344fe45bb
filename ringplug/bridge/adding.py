"""Many new particles at once, without a Python call for each."""

import ctypes
from collections.abc import Sequence

import numpy as np
import rebound

from ringplug.bridge.entries import run_once
from ringplug.bridge.kernel_api import add_particle
from ringplug.bridge.layout import Particles, Sim, particle_view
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


def name_particles(sim: rebound.Simulation, first: int, names: Sequence[str]) -> None:
    """REBOUND would compare each with all those before it. It frees them with the simulation."""
    libc = ctypes.CDLL(None)
    libc.strdup.restype = libc.realloc.restype = ctypes.c_void_p
    listed, count = ctypes.cast(sim._name_list, ctypes.POINTER(ctypes.c_void_p)), sim._N_name_list
    known = {ctypes.string_at(listed[k]): listed[k] for k in range(count)}
    encoded = [each.encode() for each in names]
    new = {each: libc.strdup(each) for each in dict.fromkeys(encoded) if each and each not in known}
    if new:
        size = ctypes.c_size_t((count + len(new)) * ctypes.sizeof(ctypes.c_void_p))
        sim._name_list = ctypes.cast(libc.realloc(listed, size), type(sim._name_list))
        sim._N_name_list = count + len(new)
        whole = ctypes.cast(sim._name_list, ctypes.POINTER(ctypes.c_int64))
        np.ctypeslib.as_array(whole, (count + len(new),))[count:] = list(new.values())
    words = particle_view(sim).view(np.ndarray).view(np.int64).reshape(sim.N, -1)
    known |= new
    words[first:, rebound.Particle._name.offset // 8] = [known.get(each, 0) for each in encoded]
