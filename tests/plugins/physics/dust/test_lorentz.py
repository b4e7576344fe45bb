from math import pi

import numpy as np
import pytest

import ringplug
from ringplug.plugins import Grains, Lorentz
from ringplug_planets import SATURN
from tests.plugins.physics.dust.support import ICE, ORBIT, START, about_saturn, attach

PERIOD = 10.56 * 3600
FIELD = {"field": "21 uT", "radius": SATURN.radius, "period": PERIOD}


def charge_per_mass(volts, size):
    return 4 * pi * 8.8541878188e-12 * size * volts / (4e3 / 3 * pi * size**3)


def test_the_force_of_a_tilted_dipole_is_that_of_numpy():
    sim, pole = about_saturn(a=START, e=0.3, inc=0.6, f=2), np.array([0.6, 0, 0.8])
    sim.t, sim.gravity, sim.dt = 5000.0, "none", 1e-3
    place, before = np.array(sim.particles[1].xyz), np.array(sim.particles[1].vxyz)
    attach(sim, "ias15", ICE, Lorentz(-5, **FIELD, tilt=0.2, longitude=1, pole=pole)).run(5000.1)
    phase = 1 + 2 * pi * 5000 / PERIOD
    own = np.array([np.sin(0.2) * np.cos(phase), np.sin(0.2) * np.sin(phase), np.cos(0.2)])
    moment, r = own @ ringplug.axes_about(pole), np.linalg.norm(place)
    field = 21e-6 * (SATURN.radius / r) ** 3 * (3 * (moment @ place) * place / r**2 - moment)
    wanted = charge_per_mass(-5, 1e-6) * np.cross(
        before - np.cross(2 * pi / PERIOD * pole, place), field
    )
    np.testing.assert_allclose((sim.particles[1].vxyz - before) / 0.1, wanted, rtol=2e-4)


def jacobi(sim):
    p = sim.particles[1]
    spinning = 2 * pi / PERIOD * (p.x * p.vy - p.y * p.vx)
    return (p.vx**2 + p.vy**2 + p.vz**2) / 2 - SATURN.gm / np.linalg.norm(p.xyz) - spinning


@pytest.mark.parametrize(
    ("integrator", "tolerance"), [("ias15", 1e-12), ("whfast", 1e-9), ("WisdomHolman", 1e-9)]
)
def test_a_field_that_turns_does_no_work_in_its_own_frame(integrator, tolerance):
    sim = about_saturn(a=START, e=0.1, inc=0.2)
    before = jacobi(sim)
    attach(sim, integrator, Grains("0.2 um", "1 g/cm3"), Lorentz(-5, **FIELD, tilt=0.2)).run(
        100 * ORBIT
    )
    assert abs(sim.particles[1].a / START - 1) > 1e-3
    assert jacobi(sim) == pytest.approx(before, rel=tolerance)


def test_a_step_too_long_for_the_gyration_is_refused_with_one_that_does():
    sim = about_saturn(30)
    model = attach(sim, "WisdomHolman", Grains("0.01 um", "1 g/cm3"), Lorentz(-5, **FIELD))
    with pytest.raises(ringplug.SetupError, match="too long for Lorentz") as refusal:
        model.run(ORBIT)
    sim.dt = float(str(refusal.value).split("Set it to ")[1].split()[0])
    assert model.run(ORBIT).time[-1] == ORBIT


def test_a_grain_with_no_size_is_refused():
    with pytest.raises(ringplug.SetupError, match="no size or no density"):
        attach(about_saturn(), "whfast", Lorentz(-5, **FIELD)).run(ORBIT)
