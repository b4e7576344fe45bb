"""The same disc in Swiftest's SyMBA, which `pip install swiftest` brings, for the benchmark."""

import tempfile
import time
from importlib.util import find_spec

import numpy as np
import rebound

INSTALLED = find_spec("swiftest") is not None


def symba_seconds(sim: rebound.Simulation, steps: int) -> float:
    """Return the time of a step with mergers, from two runs, so that starting does not count."""
    return (_run(sim, 2 + steps) - _run(sim, 2)) / steps


def _run(sim: rebound.Simulation, steps: int) -> float:
    import swiftest

    states = np.array([(*each.xyz, *each.vxyz) for each in sim.particles])
    with tempfile.TemporaryDirectory() as folder:
        theirs = swiftest.Simulation(
            simdir=folder,
            verbose=False,
            init_cond_format="XV",
            general_relativity=False,
            collision_model="MERGE",
            compute_conservation_values=False,
            encounter_check_loops="SORTSWEEP",  # over twice as fast as its default here
        )
        theirs.add_body(
            name=[f"body{k}" for k in range(sim.N)],
            rh=states[:, :3] - states[0, :3],
            vh=states[:, 3:] - states[0, 3:],
            mass=[each.m for each in sim.particles],
            radius=[each.r for each in sim.particles],
        )
        start = time.perf_counter()
        theirs.run(tstop=steps * sim.dt, dt=sim.dt, istep_out=steps, dump_cadence=0)
        return time.perf_counter() - start
