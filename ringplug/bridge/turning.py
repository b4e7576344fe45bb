"""Noticing ``sim.rotate``, of which REBOUND tells no callback."""

import functools
from collections.abc import Callable

import numpy as np
import rebound

from ringplug.kernels.compiled import Array


def after_every_rotation(listener: Callable[[rebound.Simulation, Array], None]) -> None:
    """Have ``listener(sim, matrix)`` called whenever any simulation has been turned."""
    stock = rebound.Simulation.rotate

    @functools.wraps(stock)
    def rotate(self: rebound.Simulation, q: rebound.Rotation) -> object:
        if (answer := stock(self, q)) is not NotImplemented:
            listener(self, np.transpose([list(q * axis) for axis in np.eye(3).tolist()]))
        return answer

    rebound.Simulation.rotate = rotate
