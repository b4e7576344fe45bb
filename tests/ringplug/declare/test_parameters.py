import astropy.units as u
import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import Oblateness
from tests.support import Drag, two_bodies


def saturn(units=("km", "s", "kg")):
    sim = rebound.Simulation()
    sim.units = units
    sim.add(m=5.68e26)
    return sim


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"radius": -1}, r"radius must be greater than 0 \(got -1\)"),
        ({"radius": -1 * u.km}, "radius must be greater than 0"),
        ({"radius": 1, "J2": 0.1}, "no parameter 'J2'. Did you mean 'j2'"),
        ({"raduis": 1}, "no parameter 'raduis'. Did you mean 'radius'"),
        ({"radius": 1, "j2": float("nan")}, "j2 must be a finite number"),
        ({"radius": np.nan * u.km}, "radius must be a finite number"),
        ({"radius": 1 * u.kg}, "radius must be in units of length, not kg"),
        ({"radius": 1, "j2": 1 * u.km}, "j2 must be a pure number, not km"),
        ({"radius": "wide"}, "radius must be a valid number"),
        ({"radius": True}, "radius must be a number"),
        ({"radius": [1, 2] * u.km}, "radius must be a valid number"),
        ({}, "radius is required"),
    ],
)
def test_a_bad_parameter_is_named(arguments, message):
    with pytest.raises(ringplug.ParameterError, match=f"^Oblateness: .*{message}"):
        Oblateness(**arguments)


def test_parameters_may_be_given_by_position():
    assert Oblateness(0.1, 0.2, 0.3, 4) == Oblateness(j2=0.1, j4=0.2, j6=0.3, radius=4)
    with pytest.raises(ringplug.ParameterError, match="j2 is given twice"):
        Oblateness(0.1, j2=0.1, radius=1)
    with pytest.raises(ringplug.ParameterError, match="at most 6"):
        Oblateness(1, 2, 3, 4, 5, (0, 0, 1), 7)


def test_a_plugin_cannot_be_changed():
    with pytest.raises(ValueError, match="frozen"):
        Oblateness(radius=1).j2 = 0.1


@given(st.floats(1e-3, 1e9), st.sampled_from(["m", "km", "AU"]), st.sampled_from(["s", "yr"]))
def test_quantities_convert_as_astropy_converts_them(value, length, time):
    plugins = Oblateness(j2=1 * u.percent, radius=value * u.km), Drag(rate=value / u.day)
    planet, drag = ringplug.attach(saturn((length, time, "kg")), *plugins).plugins
    assert planet.j2 == 0.01
    assert planet.radius == pytest.approx((value * u.km).to_value(length), rel=1e-14)
    assert drag.rate == pytest.approx((value / u.day).to_value(1 / u.Unit(time)), rel=1e-14)


def test_a_quantity_needs_the_simulation_to_have_units():
    with pytest.raises(ringplug.ParameterError, match=r"Oblateness: radius has a unit.*sim\.units"):
        ringplug.attach(two_bodies(), Oblateness(radius=60330 * u.km))


def test_times_and_results_carry_units():
    sim = saturn()
    sim.add(a=1e5)
    data = ringplug.attach(sim).run(until=2 * u.h, every=30 * u.min)
    assert data.time.values.tolist() == [0, 1800, 3600, 5400, 7200]
    assert u.Unit(data.vx.units) == u.km / u.s


def test_changing_the_units_under_a_model_is_an_error():
    sim = saturn()
    ringplug.attach(sim, Oblateness(j2=0.01, radius=60330 * u.km))
    sim.convert_particle_units("m", "s", "kg")
    with pytest.raises(RuntimeError, match=r"sim\.units has changed"):
        sim.integrate(1)
