"""Drag at any stopping time, against closed forms and REBOUND's BS."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ringplug
from ringplug import SetupError
from ringplug.plugins import (
    GasDisc,
    GasDrag,
    Grains,
    Hybrid,
    Merge,
    Oblateness,
    OrbitalElements,
    StokesDrag,
    WisdomHolman,
)
from ringplug_gas import gas_now
from tests.plugins.physics.gas.test_disc import NEBULA, bump, star, sun
from tests.support import accelerations, state

ETA = 1.8e-3
STEP = 2 * np.pi / 30
#: Its lag and its density in the plane are the same at every radius.
UNIFORM = GasDisc(1e-4, None, 1, 1, -1, aspect_ratio=np.sqrt(2 * ETA), free_path=1)
both = pytest.mark.parametrize("integrator", [Hybrid(), WisdomHolman()], ids=lambda x: x.title)


def pebble(dt=STEP, **orbit):
    sim = star()
    sim.add(**{"a": 1} | orbit)
    sim.dt = dt
    return sim


def test_each_size_has_its_own_law():
    sim, sizes, au = sun(), np.geomspace(1e-4, 1e4, 33), 1.495978707e11
    for k, size in enumerate(sizes):  # with masses and without, in turn
        sim.add(a=au, r=size, m=4000 * np.pi * size**3 * (k % 2), primary=sim.particles[0])
    sim.dt = 1e-3
    model = ringplug.attach(sim, GasDisc(**NEBULA), Grains(density=3000), GasDrag())
    gas = gas_now(model.context(GasDisc), [au, 0, 0])
    speed, thermal = sim.particles[1].vy - gas.velocity[0, 1], np.sqrt(8 / np.pi) * gas.sound_speed
    reynolds = 2 * sizes * speed / (gas.free_path * thermal / 2)
    coefficient = np.select(
        [reynolds < 1, reynolds < 800], [24 / reynolds, 24 * reynolds**-0.6], 0.44
    )
    stopping = 3000 * sizes / gas.density
    stopping *= np.where(sizes < 9 / 4 * gas.free_path, 1 / thermal, 8 / (3 * coefficient * speed))
    assert_allclose(accelerations(model)[1:, 1], -speed / stopping, rtol=1e-3)
    assert (reynolds[sizes > 9 / 4 * gas.free_path] < 1).any()


@both
@pytest.mark.parametrize("stokes", [1e-4, 1e-3, 0.01, 0.1, 1, 10, 30])
@pytest.mark.parametrize("law", ["GasDrag", "StokesDrag"])
def test_the_drift_is_right_at_any_stokes_number(law, stokes, integrator):
    eta = ETA / 100  # so that the pebble stays where its numbers hold
    disc = GasDisc(1e-6, None, 1, 1, -1, aspect_ratio=np.sqrt(2 * eta))
    drag = (
        [disc, GasDrag(stokes_number=stokes)]
        if law == "GasDrag"
        else [StokesDrag(1 / stokes, 1 - eta)]
    )
    sim, radii = pebble(), []
    ringplug.attach(sim, integrator, *drag)
    for steps in (300 + round(30 * stokes), 600):
        sim.steps(steps)
        radii.append(np.hypot(*sim.particles[1].xyz[:2]))
    drift = (radii[0] - radii[1]) / (600 * STEP) / (2 * eta * stokes / (1 + stokes**2))
    assert drift == pytest.approx(1, abs=0.01)


@both
@pytest.mark.parametrize(
    ("e", "inc", "expected"),
    [
        (1e-5, 5e-6, (-6.480e-6, -2.698e-3, -8.98e-4)),
        (2e-3, 1e-3, (-9.509e-6, -3.148e-3, -1.231e-3)),
        (1e-2, 5e-3, (-3.813e-5, -8.840e-3, -4.494e-3)),
    ],
)
def test_quadratic_drag_has_the_rates_of_gausss_equations(e, inc, expected, integrator):
    """They are for a uniform gas, and a mean over the argument of periapse."""
    sim, aspect, coefficient = star(), 0.45, 1e-3
    for omega in np.arange(8) * np.pi / 8:
        sim.add(a=1, e=e, inc=inc, omega=omega)
    sim.dt, slope = STEP, -2 * ETA / aspect**2
    disc = GasDisc(1e-4, None, 1, 1.5 + slope / 2, slope, aspect_ratio=aspect)
    plugins = disc, Grains(1e-3, 1e-3), GasDrag(coefficient), OrbitalElements()
    data = (
        ringplug.attach(sim, integrator, *plugins)
        .run(60 * STEP, progress=False)
        .isel(particle=slice(1, None))
    )
    time = 8e-6 / (3 * coefficient * 1e-4 / (np.sqrt(2 * np.pi) * aspect))
    rates = [
        float(np.log(data[x][-1] / data[x][0]).mean()) * time / (60 * STEP)
        for x in ("a", "e", "inclination")
    ]
    assert_allclose(rates, expected, rtol=0.01)


@both
@pytest.mark.parametrize(
    "drag",
    [
        (GasDrag(stokes_number=0.03),),
        (GasDrag(stokes_number=3),),
        (GasDrag(1), Grains(1e-3, 1e-3)),
        (GasDrag(), Grains(1e-3, 1e-3)),
    ],
    ids=["tight", "loose", "quadratic", "Epstein"],
)
def test_an_eccentric_inclined_orbit_settles_as_under_bs(drag, integrator):
    ends = []
    for own in ((), (integrator,)):
        sim = pebble(e=0.3, inc=0.1, omega=1)
        if not own:
            sim.integrator = "bs"
        ringplug.attach(sim, *own, UNIFORM, *drag).run(150 * STEP, progress=False)
        ends.append(state(sim)[1])
    assert_allclose(*ends, atol=1e-3)
    assert sim.particles[1].e < 0.05


@both
def test_a_pebble_stops_at_a_pressure_bump(integrator):
    sim, r = pebble(a=1.4), np.linspace(1, 1.4, 40001)
    disc = GasDisc(1e-4, radius=1, aspect_ratio=0.05, shape=bump)
    ringplug.attach(sim, integrator, disc, GasDrag(stokes_number=0.1)).run(2000, progress=False)
    assert sim.particles[1].d == pytest.approx(r[np.argmax(bump(r) * r**-3.25)], abs=1e-4)


def test_the_drift_is_the_same_about_an_oblate_planet():
    sim, radii = pebble(), []
    disc = GasDisc(1e-6, None, 1, 1, -1, aspect_ratio=0.02)
    ringplug.attach(
        sim, WisdomHolman(), Oblateness(0.01, radius=0.5), disc, GasDrag(stokes_number=0.01)
    )
    for _ in range(2):
        sim.steps(300)
        radii.append(sim.particles[1].d)
    assert (radii[0] - radii[1]) / (300 * STEP) == pytest.approx(4e-4 * 0.01, rel=0.02)


@pytest.mark.parametrize("name", ["whfast", "leapfrog", "trace", "saba"])
def test_another_integrator_refuses_a_long_step_and_names_one_that_does(name):
    sim = pebble(0.06)
    sim.integrator = name
    with pytest.raises(SetupError, match=r"too long for StokesDrag.*Set it to 0\.0012 or less"):
        ringplug.attach(sim, StokesDrag(1 / 0.03, 0.998))
    sim.dt = 0.0012
    model = ringplug.attach(sim, StokesDrag(1 / 0.03, 0.998))
    sim.steps(10)
    sim.dt = 0.06
    with pytest.raises(SetupError, match="too long for StokesDrag"):
        model.run(100, progress=False)
    assert sim.t < 0.1


@both
def test_a_step_that_is_lengthened_after_attach_changes_nothing(integrator):
    early, late = pebble(), pebble(1e-6)
    for sim in (early, late):
        ringplug.attach(sim, integrator, StokesDrag(100, 0.998))
        sim.dt = STEP
        sim.steps(20)
    assert_array_equal(state(early), state(late))


def test_in_a_sheet_pebbles_drift_in_the_headwind():
    sim = star()
    sim.particles[0].m, sim.integrator, sim.OMEGA, sim.dt = 0, "sei", 2.0, 1e-3
    ringplug.attach(sim, GasDisc(1e-4, radius=100, aspect_ratio=0.05), GasDrag(stokes_number=0.5))
    sim.integrate(10)
    assert sim.particles[0].vx == pytest.approx(-2 * 1.625 * 0.05**2 * 200 * 0.4, rel=0.005)


def test_the_material_follows_mergers_and_is_asked_for_when_it_is_missing():
    sim = pebble(0.01, r=1e-3)
    sim.add(a=1, f=1.5e-3, inc=0.1, r=1e-3)
    model = ringplug.attach(sim, Hybrid(), UNIFORM, GasDrag(1e-6), Merge())
    with pytest.raises(SetupError, match="attach Grains"):
        model.copy().run(0.01, progress=False)
    model.fields["grain_radius"], model.fields["grain_density"] = [0, 3e-4, 4e-4], 1e-3
    model.run(7, progress=False)
    assert model.fields["grain_radius"][1:] == pytest.approx([np.cbrt(91) * 1e-4])


def test_it_needs_a_gas_and_for_its_own_law_a_free_path():
    with pytest.raises(SetupError, match="Attach GasDisc"):
        ringplug.attach(pebble(), GasDrag())
    with pytest.raises(SetupError, match="free path"):
        ringplug.attach(
            pebble(), GasDisc(1e-4, radius=1, aspect_ratio=0.05), Grains(1, 1), GasDrag()
        )
