import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import OrbitalElements
from ringplug_orbits import kepler_drift, new_drift, new_state
from tests.support import state, two_bodies

angles = st.floats(0, 2 * np.pi)


def drifted(row, dt):
    start, end = new_state(1), new_state(1)
    for values, value in zip(start, row, strict=True):
        values[0] = value
    kepler_drift(1, 1.0, dt, start, end, new_drift(1))
    return np.array(end)[:, 0]


@given(st.floats(0, 0.99), st.floats(0, 3), angles, st.floats(-30, 30))
def test_the_drift_advances_only_the_mean_anomaly(e, inc, anomaly, dt):
    start, end = (state(two_bodies(e=e, inc=inc, M=M))[1] for M in (anomaly, anomaly + dt))
    np.testing.assert_allclose(drifted(start, dt), end, rtol=1e-9, atol=1e-9)


@given(st.floats(1.05, 10), st.floats(-5, 5), st.floats(-20, 20))
def test_so_it_does_on_a_hyperbola(e, anomaly, dt):
    start, end = (
        state(two_bodies(a=-1, e=e, M=M))[1]
        for M in (anomaly or 1e-9, (anomaly or 1e-9) + dt or 1e-12)
    )
    np.testing.assert_allclose(drifted(start, dt), end, rtol=1e-8, atol=1e-8)


@given(st.floats(0.01, 0.9), st.floats(0, 1.5), angles, angles, angles)
def test_the_elements_are_those_that_rebound_was_given(e, inc, node, periapse, longitude):
    sim = two_bodies(m=1e-3, a=1.7, e=e, inc=inc, Omega=node, pomega=periapse, l=longitude)
    found = ringplug.attach(sim, OrbitalElements()).run(0).isel(time=0, particle=1)
    assert (found.a, found.e) == pytest.approx((1.7, e))
    assert np.exp(1j * float(found.periapse)) == pytest.approx(np.exp(1j * periapse))
    assert np.exp(1j * float(found.mean_longitude)) == pytest.approx(np.exp(1j * longitude))
