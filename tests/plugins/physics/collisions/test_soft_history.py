"""A contact's past follows its pair, whatever happens to the lists."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ringplug
from ringplug.plugins import SoftSpheres
from ringplug_collisions.soft import laying
from tests.plugins.physics.collisions.soft import GRAVEL, crowd, free_space, records
from tests.support import state

SPHERES = SoftSpheres(contact_time=1, eps_n="bridges", bridges_speed=1, cohesion=0.2, **GRAVEL)


def sheared_crowd():
    sim = crowd(216, boundary="shear", speed=0.02)
    sim.integrator, sim.OMEGA = "sei", 0.003
    for each in sim.particles:
        each.vy -= 0.0045 * each.x
    return ringplug.attach(sim, SPHERES)


def motion(model):
    return np.c_[state(model.sim), model.fields["spin"]]


def test_only_round_off_depends_on_when_the_neighbours_are_listed(monkeypatch):
    ends = []
    for skin in (0, 0.05, 0.6):
        monkeypatch.setattr(laying, "SKIN", skin)
        model = sheared_crowd()
        model.sim.steps(2000)
        ends.append(motion(model))
    assert records(model).contacts_per_sphere > 1
    assert_allclose(ends[0], ends[1], rtol=0, atol=1e-9)
    assert_allclose(ends[0], ends[2], rtol=0, atol=1e-9)


def test_no_bit_depends_on_records_a_copy_or_a_resume(tmp_path):
    plain, watched = sheared_crowd(), sheared_crowd()
    plain.sim.steps(1500)
    watched.run(1000 * plain.sim.dt, 50 * plain.sim.dt, tmp_path / "run", progress=False)
    assert watched.sim.steps_done == 1000
    for model in (watched.copy(), ringplug.resume(tmp_path / "run"), watched):
        model.sim.steps(500)
        assert_array_equal(motion(model), motion(plain))


def test_only_round_off_depends_on_strangers_that_come_and_go():
    alone, sim = ringplug.attach(crowd(), SPHERES), free_space(1 / 30)
    for k, each in enumerate(crowd().particles):
        if k % 8 == 0:  # a pair that is in contact too
            sim.add(m=1, r=1, x=100 + 9 * k)
            sim.add(m=1, r=1, x=101.99 + 9 * k, vy=0.001)
        sim.add(each)
    busy = ringplug.attach(sim, SPHERES)
    for _ in range(16):
        for each in (alone, busy):
            each.sim.steps(60)
        sim.remove(int(np.argmax(state(sim)[:, 0] > 50)))
    assert records(alone).contacts_per_sphere > 1
    assert_allclose(motion(busy), motion(alone), rtol=0, atol=1e-9)


def test_a_stretched_contact_goes_through_a_sheared_boundary_as_it_would_inside():
    ends = []
    for x in (0.0, 8.9):
        sim = free_space(1 / 30)
        sim.integrator, sim.OMEGA, sim.t = "sei", 0.01, 7.0
        sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = 20, "shear", 1, 1
        for dx, dy, vz in ((0, 0, 0), (1.0, 1.725, 0.004)):
            sim.add(m=1, r=1, x=x + dx, y=dy, vx=0.02, vy=-0.015 * (x + dx), vz=vz)
        model = ringplug.attach(sim, SPHERES)
        wrapped = set()
        for _ in range(40):
            sim.steps(100)
            wrapped.add(int((state(sim)[:, 0] < x - 10).sum()))
        assert records(model).impacts == 1
        ends.append(np.c_[state(sim)[:, [2, 3, 5]], model.fields["spin"]])
    assert wrapped >= {1, 2}
    np.testing.assert_allclose(*ends, rtol=0, atol=1e-9)


def test_the_tests_above_would_notice_a_past_that_was_lost():
    kept, lost = sheared_crowd(), sheared_crowd()
    for each in (kept, lost):
        each.sim.steps(1000)
    lost.context(SoftSpheres).state("memory")["slide"] = 0
    for each in (kept, lost):
        each.sim.steps(30)
    assert motion(lost) != pytest.approx(motion(kept), abs=1e-4)


@pytest.mark.parametrize(
    ("ghosts_along_y", "x", "passes"), [(0, 19.5, True), (0, 0, False), (1, 19.5, False)]
)
def test_spheres_that_a_wall_with_open_ends_has_put_in_each_other_pass(ghosts_along_y, x, passes):
    sim = free_space(
        1 / 30, {"m": 1, "r": 1, "x": x}, {"m": 1, "r": 1, "x": x, "y": 1.95, "vy": -0.01}
    )
    sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = 40, "shear", 1, ghosts_along_y
    sim.particles[1].z = 0.1
    model = ringplug.attach(sim, SoftSpheres(contact_time=1, friction=0.5))
    sim.integrate(500 if passes else 5)
    assert (sim.particles[1].vy == -0.01) == passes
    assert records(model).contacts_per_sphere == 0
