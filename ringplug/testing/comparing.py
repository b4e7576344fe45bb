"""What a model holds, as arrays to compare."""

from typing import Any

import numpy as np
import rebound
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.testing import assert_array_equal
from numpy.typing import NDArray

from ringplug.bridge.layout import particle_view
from ringplug.handle import Model
from ringplug.kernels.compiled import Array
from ringplug.runs.snapshot import capture

_STATE = ("x", "y", "z", "vx", "vy", "vz", "m", "r")


def state_of(sim: rebound.Simulation) -> Array:
    particles = particle_view(sim)
    return np.column_stack([particles[name] for name in _STATE])


def states_by_id(model: Model, count: int) -> Array:
    """Return the states of the particles with ids below ``count``.

    One that is gone has no mass and no radius, and NaN for the rest.
    """
    ids, states = model.fields["id"], np.tile([*[np.nan] * 6, 0.0, 0.0], (count, 1))
    states[ids[ids < count]] = state_of(model.sim)[ids < count]
    return states


def everything(model: Model) -> dict[str, NDArray[Any]]:
    arrays = capture(model._assembly).arrays
    return {"particles": state_of(model.sim)} | {
        name: structured_to_unstructured(each) if each.dtype.names else each.astype(float)
        for name, each in arrays.items()
    }


def assert_same(model: Model, other: Model, otherwise: str) -> None:
    expected = everything(other)
    for name, values in everything(model).items():
        assert_array_equal(values, expected[name], err_msg=f"{otherwise} They differ in {name}.")


def totals_of(model: Model, energy: float) -> dict[str, tuple[Any, float]]:
    """Return each conserved quantity, and a size to compare its changes with."""
    state = state_of(model.sim)
    position, velocity, mass = state[:, :3], state[:, 3:6], state[:, 6:7]
    terms = {
        "mass": mass,
        "momentum": mass * velocity,
        "angular_momentum": mass * np.cross(position, velocity),
        "energy": np.array([energy]),
    }
    return {law: (each.sum(axis=0), np.abs(each).sum()) for law, each in terms.items()}
