from math import pi

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import RingMaps
from ringplug_rings import add_ring
from tests.plugins.studies.sheet.support import sheet


@pytest.mark.parametrize("q", [0, 0.5])
def test_a_sheets_maps_have_its_density_and_its_waves(q):
    sim, engine = sheet(0.2, 0, 20_000, engine="fast", q=q)
    p, side = particle_view(sim), sim.root_size
    wave = np.sin(2 * pi * p.y / side)
    p.vx, p.z, p.vy = 3 * wave, 2 * wave + np.sign(p.vz), -(1.5 - 2 * q) / (1 - q) * p.x + 1
    maps = ringplug.attach(sim, *engine[: bool(q)], RingMaps(4, 30)).run(0).isel(time=0)
    wanted = np.sin(2 * pi * maps.map_y / side)
    assert maps.map_tau.mean() == pytest.approx(0.2 / (1 - q), rel=1e-6)
    np.testing.assert_allclose(maps.map_density, maps.map_tau / pi, rtol=1e-6)
    np.testing.assert_allclose(maps.map_u.mean("map_x"), 3 * wanted, atol=0.03)
    np.testing.assert_allclose(maps.map_w, 1, rtol=1e-6)
    np.testing.assert_allclose(maps.map_height.mean("map_x"), 2 * wanted, atol=0.15)
    assert maps.map_thickness.mean() == pytest.approx(1, abs=0.02)


def test_the_autocorrelation_of_a_wave_is_a_wave_at_its_slant():
    sim, _ = sheet(0.1, 0, 100_000, engine="fast")
    p, k = particle_view(sim), 2 * pi * np.array([6, 3]) / sim.root_size
    p.r = np.sqrt(1 + 0.8 * np.cos(k[0] * p.x + k[1] * p.y))
    maps = ringplug.attach(sim, RingMaps(60, 60, lags=8)).run(0, record=()).isel(time=0)
    wanted = (
        0.32 * (np.sinc(0.1) * np.sinc(0.05)) ** 2 * np.cos(k[0] * maps.lag_x + k[1] * maps.lag_y)
    )
    wanted.loc[0, 0] += 1.32 * 60**2 / 100_000  # the noise of the counts
    np.testing.assert_allclose(maps.map_autocorrelation, wanted, atol=0.025)


def test_an_eccentric_ring_shows_its_radial_speed_about_any_planet():
    sim = rebound.Simulation()
    sim.add(m=1, x=5, vy=2)
    add_ring(sim, 0.9, 1.1, 0.01, n=5000, e=0.01, periapse=1.0, shape=None)
    maps = ringplug.attach(sim, RingMaps(1, 24, 0.8, 1.2)).run(0, record=()).isel(time=0)
    np.testing.assert_allclose(maps.map_u[0], 0.01 * np.sin(maps.map_y - 1), atol=4e-4)
    np.testing.assert_allclose(maps.map_w[0], 0.005 * np.cos(maps.map_y - 1), atol=4e-4)
    assert maps.map_tau.mean() == pytest.approx(0.005, rel=1e-3)


def test_a_whole_ring_needs_its_radii():
    sim = rebound.Simulation()
    sim.add(m=1)
    with pytest.raises(ringplug.SetupError, match="Give inner and outer"):
        ringplug.attach(sim, RingMaps())
