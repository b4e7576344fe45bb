import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.cli import main
from ringplug.plugins import FluidGrid, Oblateness, Occultation
from ringplug.scenarios import DensityWave, Ringlet, Sheet
from ringplug_grid import fluid_of, set_fluid
from ringplug_observations import fit_density_wave, profile_of
from ringplug_rings import add_ring
from ringplug_sheet import add_sheet
from ringplug_streamlines import add_streamlines
from tests.plugins.analysis.observations.test_fitting import profile_with
from tests.plugins.engines.neighbours.support import BOX, crowd


def observed(sim, *plugins):
    model = ringplug.attach(sim, *plugins)
    data = model.run(sim.t, record=())
    model.detach()
    return data


@settings(max_examples=15)
@given(st.integers(0, 999), st.floats(5, 90), st.floats(-180, 180))
def test_the_rays_that_pass_are_those_that_miss_every_image_of_every_sphere(
    seed, elevation, azimuth
):
    sim = crowd(seed, sizes="wide", n=12)
    data = observed(sim, Occultation(elevation, azimuth, rays=800, bins=20))
    b, a, spheres = np.radians(elevation), np.radians(azimuth), particle_view(sim)
    towards = np.array([np.cos(b) * np.cos(a), np.cos(b) * np.sin(a), np.sin(b)])
    x, y = np.meshgrid((np.arange(20) - 9.5) * 1.5, (np.arange(40) - 19.5) * 1.5)
    rays, clear = np.c_[x.ravel(), y.ravel(), np.zeros(800)], np.ones(800, dtype=bool)
    shift = -1.5 * BOX[0] * sim.t % BOX[1]
    for across, along in np.ndindex(9, 13):
        image = (across - 4) * np.array([BOX[0], shift, 0]) + [0, (along - 6) * BOX[1], 0]
        apart = np.c_[spheres.x, spheres.y, spheres.z] + image - rays[:, None]
        clear &= (np.linalg.norm(np.cross(apart, towards), axis=-1) > spheres.r).all(axis=1)
    assert data.transmission[0] == pytest.approx(clear.mean(), abs=1e-12)


def test_a_dilute_sheet_transmits_exp_of_minus_tau_over_sin_b():
    add_sheet(sim := rebound.Simulation(), 0.1, 0, 20_000, engine="fast")
    particle_view(sim).z *= 100  # thin enough in space for their shadows to be independent
    particle_view(sim).x = np.random.default_rng(0).permutation(particle_view(sim).x)
    elevations = np.array([90, 30, -10, 3])
    data = observed(sim, Occultation(elevations, 40, rays=10**6))
    expected = np.exp(-0.1 / abs(np.sin(np.radians(elevations))))
    np.testing.assert_allclose(data.transmission[0], expected, rtol=0.015)
    np.testing.assert_allclose(data.apparent_optical_depth[0], 0.1, rtol=0.015)


def test_a_tilted_whole_ring_shows_its_edges_at_the_instruments_resolution():
    sim, shape = rebound.Simulation(), Oblateness(radius=1, pole=(1, 0, 1))
    sim.units = "m", "s", "kg"
    sim.add(m=1e18, r=1e5)
    add_ring(sim, 4e5, 4.1e5, 0.02, shape=shape, n=200_000)
    eye = Occultation(40, 20, 130, "2 km", inner="390 km", outer="420 km", bins=60, length="200 km")
    profile = profile_of(observed(sim, shape, eye))
    expected = 0.02 * np.interp(profile.radius, [399, 401, 409, 411], [0, 1, 1, 0])
    np.testing.assert_allclose(profile.optical_depth, expected, atol=0.002)
    assert (profile.resolution, profile.longitude[0]) == (2, 130)
    by_default = observed(sim, shape, Occultation(length="200 km"))
    assert by_default.apparent_optical_depth[0] == pytest.approx(0.02, rel=0.05)
    assert ringplug.plot(by_default, "cut_optical_depth").axes[0].get_xlim()[0] > 390  # km
    with pytest.warns(UserWarning, match="Check their unit"):
        observed(sim, shape, Occultation(inner=390, outer=420))


@pytest.mark.parametrize(("longitude", "squeeze"), [(0, 0.5), (90, 1), (180, 1.5)])
def test_an_eccentric_ringlet_is_densest_at_its_periapse(longitude, squeeze):
    sim, offsets = rebound.Simulation(), np.linspace(0, 1e-4, 5)
    sim.add(m=1)
    ring = add_streamlines(sim, 1 + offsets, 1e-12, e=1e-3 + 0.5 * offsets, orbits="exact")
    data = observed(sim, ring, Occultation(30, longitude=longitude, tau=0.4, bins=400))
    depth = (profile := profile_of(data, km=1e5)).optical_depth
    assert depth.max() == pytest.approx(0.4 / squeeze, rel=0.01)
    assert profile.radius[depth > 0.1].mean() == pytest.approx(
        1e5 + 5 + 102.5 * 2 * (squeeze - 1), abs=0.3
    )
    with pytest.raises(ringplug.ParameterError, match="Give km"):
        profile_of(data)


def test_a_cut_through_the_grid():
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.dt = "sei", 1, 0.01
    sim.add(m=1e-9)
    eye = Occultation(longitude=np.degrees(3e-3), distance=1000, tau=0.5, bins=20)
    model = ringplug.attach(sim, FluidGrid(20, 10, 0.5, moons=(0,), surface_density=4), eye)
    fluid = fluid_of(model)
    set_fluid(model, (4 + 0.05 * fluid.grid_x * fluid.grid_y).values)
    profile = profile_of(model.run(0, record=()), km=1)
    np.testing.assert_allclose(profile.optical_depth, (4 + 0.15 * (profile.radius - 1000)) / 8)


@pytest.mark.parametrize("preset", ["maxwell", "epsilon", "titan", "alpha", "beta"])
def test_a_preset_precesses_as_a_whole_at_the_observed_rate(preset):
    ringlet = Ringlet(preset=preset, streamlines=4, particles=31, duration=2e4)
    summary, expected = ringlet.run().summary, ringlet.expected()
    forced = preset == "titan"
    assert summary["precession"] == pytest.approx(
        expected["precession"].value, rel=3e-3 if forced else 1e-3
    )
    assert summary["e_prime"] == pytest.approx(ringlet.e_prime, abs=0.01)
    free = Ringlet(preset=preset, streamlines=4, particles=31, duration=2e4, gravity=False).run()
    assert summary["precession_spread"] < 0.05 * free.summary["precession_spread"]


def test_a_preset_is_drawn_over_a_profile_and_resumes(tmp_path):
    r = np.arange(87_400, 87_620, 0.25)
    np.savetxt(path := tmp_path / "cut.txt", np.c_[r, 2.0 * (abs(r - 87_509.8) < 29.5)])
    outcome = Ringlet(preset="maxwell", profile=str(path), duration=50, streamlines=20).run(
        tmp_path / "run"
    )
    np.testing.assert_allclose(outcome.summary["edges"], outcome.summary["edges_observed"], atol=4)
    assert sorted(each.stem for each in outcome.figure_files) == ["profile", "ringlet"]
    assert main(["resume", str(tmp_path / "run")]) == 0
    with pytest.raises(ringplug.ParameterError, match="preset makes mass"):
        Ringlet(preset="maxwell", mass=1e-9)


@pytest.mark.slow
def test_a_real_wave_sets_the_simulations_shape(tmp_path):
    profile = profile_with(1.3, 1, 5, 118_830)
    np.savetxt(path := tmp_path / "cut.txt", np.c_[profile.radius, profile.optical_depth])
    wave = DensityWave(resonance="Atlas 5:4", profile=str(path), streamlines=60, crossings=0.002)
    fit = fit_density_wave(profile, "Atlas 5:4")
    assert (wave.m, wave.damping) == (5, pytest.approx(fit.damping_length / (4 * np.pi) ** 0.5))
    assert wave.run(tmp_path / "run").summary["real_surface_density"] == fit.surface_density.value
    assert (tmp_path / "run" / "comparison.png").exists()


@pytest.mark.slow
def test_a_simulated_wave_gives_its_surface_density_back():
    """Without continuum, so few streamlines would give a quarter too little."""
    summary = DensityWave(streamlines=80, continuum=True).run().summary
    assert summary["surface_density_fitted"] == pytest.approx(1e-5, rel=0.1)


@pytest.mark.paper
def test_wakes_of_the_a_ring_pass_most_light_along_their_length():
    model = Sheet(0.5, distance=130_000, density=0.45, n=20_000, engine="fast").build()
    model.detach()
    azimuths = np.arange(0, 180, 4.0)
    model = ringplug.attach(model.sim, *model.plugins, Occultation(10, azimuths))
    light = model.run(20 * np.pi, np.pi / 2, record=()).transmission[16:].mean("time").values
    near = np.argsort(light)[-7:]
    curve = np.polyfit(azimuths[near], light[near], 2)
    print(from_radial := 180 + curve[1] / (2 * curve[0]), light.min(), light.max())
    assert 64 < from_radial < 72
    assert light.max() > 2 * light.min()
