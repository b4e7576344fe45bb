import re

import pytest

import ringplug
from ringplug.plugins import CellSearch, HardSpheres, SoftSpheres
from ringplug_collisions import soft_spheres_for
from tests.plugins.physics.collisions.soft import crowd, free_space, records

LINEAR = SoftSpheres(contact_time=1)


def meeting(dt, speed=0.01, **second):
    return free_space(dt, {"m": 1, "r": 1}, {"m": 1, "r": 1, "x": 2.01, "vx": -speed} | second)


def advised(error):
    return float(re.search(r"Set it below (\S+),", str(error.value))[1])


def test_a_step_that_is_too_long_is_refused_with_one_that_would_do():
    with pytest.raises(ringplug.SetupError, match="too long for the stiffness") as error:
        ringplug.attach(meeting(0.5), LINEAR)
    model = ringplug.attach(meeting(advised(error)), LINEAR)
    model.sim.integrate(3)
    assert model.sim.particles[1].vx - model.sim.particles[0].vx == pytest.approx(0.005, rel=0.05)


def test_under_hertzs_law_it_is_refused_at_the_impact_and_the_run_can_go_on():
    model = ringplug.attach(meeting(0.3), SoftSpheres("hertz", young=100))
    with pytest.raises(ringplug.SetupError, match="too long for the stiffness") as error:
        model.run(9)
    model.sim.dt = advised(error) / 2
    model.sim.integrate(9)
    assert records(model).impacts == 1


def test_a_deep_overlap_is_warned_of_once():
    sim = meeting(0.03, speed=1)
    ringplug.attach(sim, LINEAR)
    with pytest.warns(RuntimeWarning, match="too soft") as caught:
        sim.integrate(3)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "needs contact_time"),
        ({"law": "hertz"}, "needs young"),
        ({"contact_time": 1, "young": 1}, "takes no young"),
        ({"contact_time": 1, "eps_n": 0}, "from 0.01 to 1"),
        ({"contact_time": 1, "twisting": 1}, "in proportion to friction"),
    ],
)
def test_bad_parameters_are_named(arguments, message):
    with pytest.raises(ringplug.ParameterError, match=message):
        SoftSpheres(**arguments)


def test_what_it_cannot_work_beside_is_refused():
    with pytest.raises(ringplug.SetupError, match="leave out HardSpheres and CellSearch"):
        ringplug.attach(crowd(), LINEAR, HardSpheres(), CellSearch())
    for name, value, message in (
        ("collision", "direct", "sim.collision"),
        ("integrator", "ias15", "leapfrog"),
        ("N_targets", 1, "N_targets"),
    ):
        sim = crowd()
        setattr(sim, name, value)
        with pytest.raises(ringplug.SetupError, match=message):
            ringplug.attach(sim, LINEAR)
    with pytest.raises(ringplug.SetupError, match="Add the particles first"):
        soft_spheres_for(free_space(1), 1)


@pytest.mark.parametrize(
    ("second", "spheres", "message"),
    [
        ({"x": 0, "vx": 0}, LINEAR, "very same place"),
        ({"r": 0, "x": 0.9}, LINEAR, "radius 0"),
        ({"m": 0}, SoftSpheres("hertz", young=1), "without mass"),
    ],
)
def test_a_contact_that_has_no_force_is_explained(second, spheres, message):
    model = ringplug.attach(meeting(0.03, **second), spheres)
    with pytest.raises(ringplug.SetupError, match=message):
        model.run(3)
