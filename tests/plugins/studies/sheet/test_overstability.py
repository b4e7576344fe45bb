import warnings

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import HardSpheres, RadialWaves
from ringplug.scenarios import Overstability
from ringplug_sheet import add_sheet
from tests.support import accelerations, state

pytestmark = pytest.mark.slow


def test_waves_saturate_under_a_raised_vertical_frequency_and_are_absent_without():
    outcome = Overstability().run()
    assert outcome.summary["amplitude"] == pytest.approx(7.1, abs=1)
    assert outcome.summary["wavelength"] == pytest.approx(100)
    assert sorted(outcome.figures()) == ["particles", "waves"]
    assert Overstability(omega_z=1, orbits=40).run().summary["amplitude"] < 0.5


def test_a_planted_wave_is_read_back():
    add_sheet(sim := rebound.Simulation(), 1, 0, 4000, aspect=7 / 2, engine="fast")
    particles, width = particle_view(sim), sim.root_size * 7
    particles.vx = 3 * np.sin(2 * np.pi * 2 * particles.x / width + 1)
    data = ringplug.attach(sim, RadialWaves(20, 3)).run(0, record=()).isel(time=0)
    np.testing.assert_allclose(data.wavelength, width / np.arange(1, 4))
    np.testing.assert_allclose(data.wave_amplitude, [0, 3, 0], atol=0.1)
    np.testing.assert_allclose(
        data.strip_vx, 3 * np.sin(4 * np.pi * data.strip_x / width + 1), atol=0.15
    )
    assert data.strip_tau.mean() == pytest.approx(1)


@pytest.mark.parametrize("aspect", [12, 1 / 12, 2.5])
def test_in_a_rectangle_both_engines_have_the_same_impacts(aspect):
    ends = []
    for engine in "rebound", "fast":
        sim = rebound.Simulation()
        plugins = add_sheet(sim, 0.3, 0, 100, aspect=aspect, vertical=2, engine=engine)
        data = ringplug.attach(sim, *plugins, HardSpheres()).run(1.5)
        ends.append(np.c_[data.x[-1], data.y[-1], data.z[-1]])
    assert data.impacts[-1] > 15
    # Where one sphere meets two in a step, they take the impacts in different orders.
    assert np.isclose(*ends, atol=1e-8).mean() > 0.9


@pytest.mark.parametrize("engine", ["rebound", "fast"])
def test_in_a_narrow_box_the_vertical_pull_is_that_of_an_endless_sheet(engine):
    with warnings.catch_warnings(action="ignore"):  # of the box's length
        plugins = add_sheet(sim := rebound.Simulation(), 1, 0.5, 640, aspect=20, engine=engine)
    surface_density = particle_view(sim).m.sum() / (20 * sim.root_size**2)
    sim.add(z=8)
    model, sim.dt = ringplug.attach(sim, *plugins, HardSpheres()), 1e-9
    sim.steps(1)
    pull = accelerations(model)[-1, 2] if engine == "fast" else sim.particles[-1].az
    assert state(sim)[-1, 2] == pytest.approx(8)
    assert pull == pytest.approx(-2 * np.pi * surface_density, rel=0.15)


def test_an_aspect_that_rebound_cannot_have_is_refused():
    with pytest.raises(ringplug.ParameterError, match="ratio of whole numbers"):
        add_sheet(rebound.Simulation(), 0.5, 0, 300, aspect=np.pi)


def test_the_noise_of_a_few_spheres_is_not_overstability():
    summary = Overstability(tau=0.03).run(progress=False).summary
    assert summary["amplitude"] > 2
    assert not summary["overstable"]
