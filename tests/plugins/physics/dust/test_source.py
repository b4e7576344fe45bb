from math import pi

import numpy as np
import pytest
import rebound
from scipy import stats

import ringplug
from ringplug.plugins import (
    Grains,
    Occultation,
    RadialProfiles,
    RemoveDistant,
    RemoveLanded,
    RemoveOld,
    RingProfile,
    RotatingBody,
    Source,
)
from tests.plugins.physics.dust.support import attach

INTEGRATORS = "ias15", "bs", "whfast", "leapfrog", "mercurius", "WisdomHolman"


def planet(dt=0.02):
    sim = rebound.Simulation()
    sim.add(m=1, r=0.1)
    sim.dt = dt
    return sim


def burst(*plugins, count=4000, **options):
    model = ringplug.attach(planet(), Source(count=count, density=2, **options), *plugins)
    model.sim.integrate(1e-9)
    return model


def steady(integrator):
    source = Source((1e-6, 1e-5), 1, (0.01, 0.1), rate=40, ring=(1, 2))
    return attach(planet(), integrator, source, RemoveOld(2))


@pytest.mark.parametrize("integrator", INTEGRATORS)
def test_a_steady_source_holds_its_rate_times_the_lifetime(integrator):
    data = steady(integrator).run(10, every=0.37, progress=False)
    counts = data.x.notnull().sum("particle").sel(time=slice(2.5, None)) - 1
    assert counts.mean() == pytest.approx(80, abs=1)
    kinds = data.event_kind + ": " + data.event_cause
    assert set(kinds.values) == {"birth: source", "end: age"}
    assert (kinds == "birth: source").sum() == 400


@pytest.mark.parametrize("integrator", ["ias15", "whfast", "WisdomHolman"])
def test_it_resumes_bit_for_bit(integrator, tmp_path):
    steady(integrator).run(3, every=1, output=tmp_path)
    assert ringplug.resume(tmp_path).run(6).identical(steady(integrator).run(6, every=1))


def test_sizes_and_speeds_follow_their_laws():
    model = burst(RemoveLanded(), size=(1e-6, 1e-4), speed=(1, 10), slowing=0.5, speed_exponent=2)
    grains = model.context(Source).particles[1:]
    speeds = np.linalg.norm([grains.vx, grains.vy, grains.vz], axis=0) * (grains.r / 1e-6) ** 0.5
    assert stats.kstest(grains.r / 1e-6, stats.truncpareto(2.5, 100).cdf).pvalue > 0.01
    assert stats.kstest(speeds, stats.truncpareto(1, 10).cdf).pvalue > 0.01
    assert stats.kstest(grains.z / 0.1, stats.uniform(-1, 2).cdf).pvalue > 0.01


def test_even_sizes_have_the_same_mass_and_law_by_their_weights():
    model = burst(
        RemoveLanded(), size=(1e-6, 1e-4), speed=1, even_sizes=True, mass=3.0, count=40_000
    )
    sizes, weights = model.fields["grain_radius"][1:], model.fields["grain_weight"][1:]
    assert np.median(sizes) == pytest.approx(1e-5, rel=0.05)
    assert np.mean(weights * 2 * 4 / 3 * pi * sizes**3) == pytest.approx(3, rel=0.01)
    assert weights[sizes > 1e-5].sum() / weights.sum() == pytest.approx(10**-2.5, rel=0.05)


def test_a_jet_keeps_within_its_cone():
    model = burst(RemoveLanded(), size=1e-6, speed=2, direction=(0, 3, 4), cone=(20, 30), count=500)
    grains = model.context(Source).particles[1:]
    angles = np.degrees(np.arccos((0.6 * grains.vy + 0.8 * grains.vz) / 2))
    assert (angles.min(), angles.max()) == pytest.approx((20, 30), abs=0.1)
    np.testing.assert_allclose(grains.z, 0.08, rtol=1e-4)


@pytest.mark.parametrize(
    "surface", [RemoveLanded(), RotatingBody((0.1,) * 3, 1e9)], ids=["sphere", "spinning"]
)
@pytest.mark.parametrize("integrator", ["ias15", "bs", "WisdomHolman"])
def test_slow_grains_land_in_their_time_and_fast_ones_leave(integrator, surface):
    """At the circular speed, straight up, a grain is back after (π + 2) √(R³/GM)."""
    up = {"size": 1e-9, "density": 1, "start": 0.05, "cone": (0, 0)}
    sources = Source(speed=10**0.5, count=5, **up), Source(speed=5, count=3, seed=1, **up)
    data = attach(planet(1e-4), integrator, *sources, surface, RemoveDistant(1)).run(1)
    ends = data.isel(event=(data.event_kind == "end").values)
    assert ends.event_cause.values.tolist() == 5 * ["surface"] + 3 * ["distance"]
    np.testing.assert_allclose(
        data.event_time[:8], 0.05, atol=1e-4 * (integrator == "WisdomHolman") + 1e-12
    )
    np.testing.assert_allclose(ends.event_time[:5] - 0.05, (pi + 2) * 0.1**1.5, rtol=0.1)


def test_the_profiles_and_an_occultation_count_by_weight():
    looks = (
        RadialProfiles(1, 2, 2),
        RingProfile(1, 2, 2),
        Occultation((90, 20), inner=1, outer=2, length=1),
    )
    source = Source(1e-6, 1, count=60_000, ring=(1, 2), weight=1e7)
    last = attach(planet(), "WisdomHolman", source, *looks).run(0.02, record=()).isel(time=-1)
    tau = 60_000 * 1e7 * 1e-12 / 3
    np.testing.assert_allclose(last.optical_depth, tau, rtol=0.02)
    np.testing.assert_allclose(last.apparent_optical_depth, tau, rtol=0.04)
    assert last.ring_count.sum() == pytest.approx(60_000 * 1e7, rel=1e-3)


def test_means_go_by_weight():
    sim = planet()
    ringplug.add_particles(sim, {"a": [1.5, 1.5], "e": [0.0, 0.1], "f": pi / 2}, 0)
    model = ringplug.attach(sim, RingProfile(1, 2, 1), Grains(1e-3, 1), RadialProfiles(1, 2, 1))
    plain = model.run(0).isel(time=-1)
    assert plain.optical_depth == pytest.approx(2e-6 / 3)
    model.fields.add(ringplug.Field("grain_weight", 1.0))[1:] = 3, 1
    speed = model.context(RingProfile).plugin.measure(model.context(RingProfile))[
        "ring_radial_speed"
    ]
    assert speed.value == pytest.approx(plain.ring_radial_speed.values / 2**0.5)


def test_a_subclass_brings_a_law_of_its_own():
    @ringplug.jit
    def two_sizes(random, speed):
        return (1e-6, speed, 5.0) if random.random() < 0.5 else (2e-6, speed, 7.0)

    class TwoSizes(Source):
        def draw(self, context):
            return ringplug.Call(two_sizes, self.speed)

    model = ringplug.attach(planet(), TwoSizes(1, 1, 0.1, count=30, ring=(1, 1)))
    model.run(0.1)
    assert set(
        zip(model.fields["grain_radius"][1:], model.fields["grain_weight"][1:], strict=True)
    ) == {(1e-6, 5), (2e-6, 7)}


def test_mistakes_are_named():
    with pytest.warns(UserWarning, match=r"RemoveLanded\(body=0\)"):
        ringplug.attach(planet(), Source(1e-6, 1, 1, count=1))
    with pytest.raises(ringplug.SetupError, match="ring is within its planet"):
        ringplug.attach(planet(), Source(1e-6, 1, count=1, ring=(0.05, 1)))
    with pytest.raises(ringplug.SetupError, match="Attach a Source"):
        ringplug.attach(planet(), RemoveOld(1))
    for options, message in ({}, "give a rate"), ({"count": 10**12}, "over the limit"):
        with pytest.raises(ringplug.ParameterError, match=message):
            Source(1e-6, 1, **options)


def test_a_distant_star_can_be_spared():
    sim = planet()
    sim.add(m=1e3, x=1e3)
    sim.add(x=20)
    data = ringplug.attach(sim, RemoveDistant(10, heaviest=0)).run(0.1)
    assert data.event_id.values.tolist() == [2]


@pytest.mark.parametrize("order", [1, -1])
def test_the_log_counts_from_the_sun_whichever_plugin_is_first(order):
    sim = rebound.Simulation()
    sim.units = ("au", "yr", "msun")
    sim.add(m=1)
    sim.add(m=1e-17, r=1e-8, a=2)
    source = ringplug.plugins.Source("1 um", "1 g/cm3", "10 m/s", count=2, body=1)
    plugins = [source, ringplug.plugins.RemoveLanded(1), ringplug.plugins.RemoveDistant(8)]
    data = ringplug.attach(sim, *plugins[::order]).run(1e-4)
    np.testing.assert_allclose(data.event_x, [2, 2], rtol=1e-5)
