"""Gravity that is held for many steps."""

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import TreeGravity
from tests.support import state


def binary(dt, stride=None):
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=0.5, a=1, e=0.4)
    sim.move_to_com()
    sim.integrator, sim.dt = "leapfrog", dt
    if stride:
        sim.gravity = "none"
        ringplug.attach(sim, TreeGravity(stride=stride))
    return sim


def test_its_error_is_of_second_order_in_the_time_for_which_it_is_held():
    ends = []
    for stride in (1, 10, 20, 40):
        sim = binary(1e-3, stride)
        sim.steps(5000)
        ends.append(state(sim)[:, :3])
    errors = np.linalg.norm(np.subtract(ends[1:], ends[0]), axis=(1, 2))
    print(errors)
    assert errors[1:] / errors[:-1] == pytest.approx([4, 4], rel=0.1)


def test_the_energy_does_not_drift_in_three_hundred_orbits():
    sim, energies = binary(2e-3, 20), []
    for _ in range(3000):
        sim.steps(260)
        energies.append(sim.energy())
    early, late = np.array(energies[:300]), np.array(energies[-300:])
    print(early.std() / early.mean(), late.mean() / early.mean() - 1)
    assert abs(late.mean() - early.mean()) < 0.2 * early.std() < 1e-3


def test_an_integrator_with_substeps_is_refused():
    sim = binary(0.01)
    sim.integrator, sim.gravity = "whfast", "none"
    with pytest.raises(ringplug.SetupError, match="stride=1"):
        ringplug.attach(sim, TreeGravity(stride=5))
