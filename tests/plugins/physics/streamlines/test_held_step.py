"""The step for streamlines alone, against the step for any model."""

import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug_oblateness import Oblateness
from ringplug_streamlines import (
    Epicyclic,
    StreamlineGravity,
    StreamlinePressure,
    StreamlineViscosity,
    add_streamlines,
    epicyclic,
)
from tests.support import Drag, state


def ringlet(*others, drift="exact", lines=3, tracers=30, dt=0.3):
    sim, planet = rebound.Simulation(), Oblateness(j2=0.01, radius=0.5)
    sim.add(m=1, x=0.3, vy=0.1, vz=0.2)
    sim.dt = dt
    a = 1 + 0.02 * np.arange(lines)
    ring = add_streamlines(sim, a, mass=1e-6, e=0.01, tracers=tracers, planet=planet)
    for name in ("xyz", "vxyz"):  # out of order
        first, second = sim.particles[2], sim.particles[5]
        saved = getattr(first, name)
        setattr(first, name, getattr(second, name))
        setattr(second, name, saved)
    forces = StreamlineGravity(), StreamlineViscosity(1e-8), StreamlinePressure(1e-4)
    return ringplug.attach(sim, planet, ring, *forces, Epicyclic(drift), *others)


def is_held(model):
    return epicyclic._streamlines_alone(model.context(Epicyclic))


@pytest.mark.filterwarnings("ignore:Under the paper's drift")
@given(
    drift=st.sampled_from(["paper", "exact"]),
    lines=st.integers(2, 4),
    tracers=st.sampled_from([12, 41, 300]),
    dt=st.sampled_from([0.1, -0.5, 1.0]),
)
def test_both_steps_go_the_same_way(**options):
    held, general = ringlet(**options), ringlet(Drag(0), **options)
    assert (is_held(held), is_held(general)) == (True, False)
    for model in (held, general):
        model.sim.steps(10)
    np.testing.assert_allclose(state(held.sim), state(general.sim), rtol=0, atol=1e-12)


def add_force(sim):
    def push(_):
        sim.particles[3].ax += 1e-3

    sim.additional_forces = push


@pytest.mark.parametrize(
    "change",
    [
        lambda sim: sim.add(m=1e-4, a=2, primary=sim.particles[0]),
        lambda sim: sim.add(a=2, primary=sim.particles[0]),
        lambda sim: setattr(sim, "softening", 0.01),
        add_force,
    ],
    ids=["moon", "test particle", "softening", "callback"],
)
def test_what_comes_later_acts(change):
    held, general = ringlet(), ringlet(Drag(0))
    for model in (held, general):
        model.sim.steps(3)
        change(model.sim)
        model.sim.steps(3)
    np.testing.assert_allclose(state(held.sim), state(general.sim), rtol=0, atol=1e-12)


def test_a_force_that_is_not_finite_is_named():
    model = ringlet(lines=2)
    for index in range(1, 31):  # both streamlines in one place
        one, other = model.sim.particles[index], model.sim.particles[index + 30]
        other.xyz, other.vxyz = one.xyz, one.vxyz
    with pytest.raises(FloatingPointError, match="StreamlineGravity"):
        model.run(1)
    assert np.isfinite(state(model.sim)).all()
