from math import asin, pi

import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import CustomOutcome, Grains, Radiation, ReboundxEffect
from ringplug_dust.shadow import Sphere, share_hidden, view_of
from ringplug_fragmentation import Result
from ringplug_planets import SATURN
from tests.plugins.physics.dust.support import (
    AU,
    BETA,
    ICE,
    ORBIT,
    START,
    about_saturn,
    about_the_sun,
    attach,
)
from tests.support import state

SUN_GM = 1.3271244e11  # km³/s²
INTEGRATORS = "ias15", "bs", "whfast", "WisdomHolman"
# As bright and as large in the sky as at Saturn, but so far off that its rays are parallel.
HELD_SUN = {
    "distance": 9540 * AU,
    "luminosity": 1e6,
    "star_radius": 7e8,
    "period": 1e30,
    "drag": False,
}


def grains(beta):
    return Grains(f"{BETA / beta} um", "1 g/cm3")


@pytest.mark.parametrize("integrator", INTEGRATORS)
def test_a_released_grain_gets_its_eccentricity(integrator):
    model = attach(about_the_sun(400), integrator, grains(0.2), Radiation(drag=False))
    data = model.run(1.7, every=0.005, progress=False)
    r = np.hypot(data.x, data.y)[:, 1]
    assert (r.max() - 1) / (r.max() + 1) == pytest.approx(0.2 / 0.8, rel=1e-3)


@pytest.mark.parametrize("integrator", ["ias15", "whfast", "WisdomHolman"])
def test_a_circle_falls_in_its_time(integrator):
    beta, a = 0.1, 0.05
    sim = about_the_sun(100 / a**1.5, x=a, vy=2 * pi * np.sqrt((1 - beta) / a))
    attach(sim, integrator, grains(beta), Radiation()).run(4, progress=False)
    p = sim.particles[1]
    now = (p.x * p.vy - p.y * p.vx) ** 2 / (sim.G * (1 - beta))
    assert 4 / (1 - (now / a) ** 2) == pytest.approx(400.5 * a**2 / beta, rel=1e-3)


def test_without_a_shadow_it_is_reboundxs_force():
    ours, theirs = (about_the_sun(a=0.3, e=0.4, inc=0.5, f=1) for _ in range(2))
    beta = (
        3
        * 3.828e26
        / (16 * pi * 299_792_458.0 * 2e-3 * rebound.units.G_SI * rebound.units.masses_SI["msun"])
    )
    ringplug.attach(ours, Grains("2 um", "1 g/cm3"), Radiation()).run(5)
    effect = ReboundxEffect("radiation_forces", {"c": "299792458 m/s"}, {1: {"beta": beta}})
    ringplug.attach(theirs, effect).run(5)
    np.testing.assert_allclose(state(ours), state(theirs), rtol=1e-9, atol=1e-9)


def light_taken(integrator, steps, orbits=7, **options):
    """Return the impulse of the light on e, over that without a shadow."""
    drifts = []
    for light in ([], [Radiation(**HELD_SUN)], [Radiation(shadows=0, **HELD_SUN | options)]):
        sim = about_saturn(steps)
        attach(sim, integrator, Grains("1 mm", "1 g/cm3"), *light).run(
            orbits * ORBIT, progress=False
        )
        drifts.append(sim.particles[1].orbit(sim.particles[0]).evec.y)
    return (drifts[2] - drifts[0]) / (drifts[1] - drifts[0])


@pytest.mark.parametrize(
    ("integrator", "steps", "tolerance"),
    [
        ("ias15", 30, 2e-5),
        ("bs", 30, 1e-3),
        ("whfast", 40, 3e-3),
        ("WisdomHolman", 31, 5e-3),
        ("WisdomHolman", 9000, 2e-4),
    ],
)
def test_the_shadow_takes_its_share_of_the_pumping(integrator, steps, tolerance):
    """By Gauss's equations e is pumped as 1 + sin² of the angle from the Sun."""
    half = asin(SATURN.radius / START)
    wanted = (3 * half - np.sin(2 * half) / 2) / (3 * pi)
    assert 1 - light_taken(integrator, steps) == pytest.approx(wanted, rel=tolerance)


def test_a_sharp_shadow_does_not_stall_ias15():
    assert light_taken("ias15", 30, star_radius=0) == pytest.approx(
        light_taken("ias15", 30), abs=1e-6
    )


@pytest.mark.parametrize("steps", [30, 41, 5000])
def test_the_share_of_an_orbit_in_shadow(steps):
    angles = 2 * pi * (np.arange(steps) + 0.3) / steps
    sun, planet = (
        Sphere((9.54 * AU, 0.0, 0.0), (0.0,) * 3, 695_700.0),
        Sphere((0.0,) * 3, (0.0,) * 3, SATURN.radius),
    )
    speed = 2 * pi * START / ORBIT
    hidden = [
        share_hidden(
            view_of(planet, sun, (START * c, START * s, 0.0), (-speed * s, speed * c, 0.0)),
            ORBIT / steps,
        )
        for c, s in zip(np.cos(angles), np.sin(angles), strict=True)
    ]
    assert np.mean(hidden) == pytest.approx(asin(SATURN.radius / START) / pi, rel=5e-3)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(-2, 2))
def test_a_sphere_takes_the_light_that_falls_on_it_at_any_distance(power):
    depth, sun = 200 * 10**power, Sphere((1e12, 0.0, 0.0), (0.0,) * 3, 5e9)
    offsets = np.linspace(0, 2 + depth / 100, 4001)
    views = (
        view_of(Sphere((0.0,) * 3, (0.0,) * 3, 1.0), sun, (-depth, y, 0.0), (0.0,) * 3)
        for y in offsets
    )
    hidden = [share_hidden(each, 0.0) for each in views]
    assert np.trapezoid(2 * offsets * hidden, offsets) == pytest.approx(1, rel=5e-3)


def test_a_given_orbit_is_like_a_star_that_is_a_particle():
    orbit = {"a": 9.54 * AU, "e": 0.3, "inc": 0.5, "omega": 1.0, "M": 0.7}
    period = 2 * pi * np.sqrt(orbit["a"] ** 3 / SATURN.gm) / 1e3
    given_ = about_saturn()
    light = Radiation(
        distance=orbit["a"],
        period=period,
        e=0.3,
        obliquity=0.5,
        periapse=1,
        longitude=1.7,
        shadows=0,
    )
    attach(given_, "ias15", ICE, light).run(3 * ORBIT)
    star = rebound.Simulation()
    star.add(m=(2 * pi / period) ** 2 * orbit["a"] ** 3)
    star.add(**orbit)
    real = about_saturn()
    real.add(m=1e-30, name="Sun")

    @ringplug.force
    def carry_the_sun(particles, sim):
        pull = (
            -star.particles[0].m
            / np.linalg.norm([particles.x[2], particles.y[2], particles.z[2]]) ** 3
        )
        pull *= 1 - SATURN.gm / star.particles[0].m
        particles.ax[2] += pull * particles.x[2]
        particles.ay[2] += pull * particles.y[2]
        particles.az[2] += pull * particles.z[2]

    real.particles[2].xyz, real.particles[2].vxyz = star.particles[1].xyz, star.particles[1].vxyz
    real.N_active = 3
    attach(
        real, "ias15", ICE, Radiation("Sun", shadows=0, luminosity=1 + 1e-12), carry_the_sun
    ).run(3 * ORBIT)
    assert abs(given_.particles[1].e) > 1e-3
    np.testing.assert_allclose(real.particles[1].xyz, given_.particles[1].xyz, rtol=1e-8)


def test_wisdom_holmans_own_kick_is_the_force():
    """A second shadow, which nothing enters, keeps the light out of that kick."""
    ends = []
    for shadows in (0,), (0, "far"):
        sim = about_saturn(50)
        sim.add(m=1, r=1, x=1e8, name="far")
        random = np.random.default_rng(0)
        ringplug.add_particles(
            sim, {"a": random.uniform(2e5, 3e5, 300), "f": random.uniform(0, 7, 300)}, 0
        )
        sim.particles[0].name, sim.testparticle_hidewarnings = "Saturn", 1
        attach(sim, "WisdomHolman", ICE, Radiation(distance=9.54 * AU, shadows=shadows)).run(
            2 * ORBIT
        )
        ends.append(state(sim))
    np.testing.assert_allclose(*ends, rtol=1e-9, atol=1e-6)


def test_a_fragment_gets_its_own_beta():
    def chip(impact, masses):
        masses[:4] = (
            impact.target_mass,
            0,
            impact.projectile_mass / 9,
            impact.projectile_mass * 8 / 9,
        )
        return Result.SHATTER, 0.5

    sim = rebound.Simulation()
    sim.units = "m", "s", "kg"
    sim.add(m=2e30, x=-1.5e11)
    for size, x, vx in (3e-3, 0, 0), (2e-3, 0.1, -1):
        sim.add(m=4e3 / 3 * pi * size**3, r=size, x=x, vx=vx)
    sim.integrator, sim.gravity, sim.collision, sim.dt = "leapfrog", "none", "line", 0.01
    model = ringplug.attach(sim, Radiation(drag=False), CustomOutcome(chip))
    data = model.run(2, every=1)
    gained, sizes = (
        data.vx.diff("time")[-1].dropna("particle")[1:],
        data.r[-1].dropna("particle")[1:],
    )
    assert len(sizes) == 3
    np.testing.assert_allclose(gained * sizes, BETA * 1e-6 * SUN_GM * 1e9 / 1.5e11**2, rtol=1e-3)


def without_units():
    sim = rebound.Simulation()
    sim.add(m=1)
    return sim


@pytest.mark.parametrize(
    ("sim", "plugins", "message"),
    [
        (without_units, [Radiation()], "Radiation needs to know the simulation's units"),
        (about_the_sun, [Radiation()], "no size or no density"),
        (about_the_sun, [Radiation(), Grains(density=1)], "no size or no density"),
        (about_saturn, [Radiation(), ICE], "would shine as the Sun does"),
        (about_the_sun, [Radiation(shadows=0), ICE], "the star casts no shadow"),
        (about_the_sun, [Radiation(shadows=1), ICE], "no radius for its shadow"),
        (about_the_sun, [Radiation("Sol"), ICE], "no particle is named 'Sol'"),
    ],
)
@pytest.mark.parametrize("integrator", ["ias15", "WisdomHolman"])
def test_a_mistake_is_named(sim, plugins, message, integrator):
    with pytest.raises(ringplug.SetupError, match=message):
        attach(sim(), integrator, *plugins).run(1)


def test_an_orbit_without_its_distance_is_refused():
    with pytest.raises(ringplug.ParameterError, match="obliquity is for a given orbit"):
        Radiation(obliquity="26 deg")
