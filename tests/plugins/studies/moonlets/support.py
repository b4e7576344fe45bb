"""Open cells to test on."""

import numpy as np
import rebound

from ringplug_moonlets import add_open_cell

ORBIT = 2 * np.pi


def cell(**setting):
    sim = rebound.Simulation()
    return sim, add_open_cell(sim, **{"engine": "fast"} | setting)
