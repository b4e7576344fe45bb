import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import HardSpheres, ReflectedLight
from ringplug_sheet import add_sheet


def direction(elevation, azimuth):
    up, around = np.radians([elevation, azimuth])
    return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def lamberts_phase_function(eye, sun):
    phase = np.arccos(direction(*eye) @ direction(*sun))
    return 8 / (3 * np.pi) * (np.sin(phase) + (np.pi - phase) * np.cos(phase))


def layer(tau, n=4000, thickness=150):
    sim, random = rebound.Simulation(), np.random.default_rng(0)
    side = np.sqrt(n * np.pi / tau)
    sim.integrator, sim.OMEGA, sim.root_size, sim.boundary, sim.t = "sei", 1, side, "shear", 0.3
    sim.N_ghost_x = sim.N_ghost_y = 1
    sim.gravity = "none"
    x, y, z = random.uniform(-0.5, 0.5, (3, n)) * [[side], [side], [thickness]]
    ringplug.add_particles(sim, {"x": x, "y": y, "z": z, "r": 1.0, "m": 1.0})
    return sim


def record(sim, *plugins):
    return ringplug.attach(sim, *plugins).run(sim.t, record=()).isel(time=-1)


@pytest.mark.parametrize("tau", [0.05, 0.3])
@pytest.mark.parametrize(
    ("eye", "sun"), [((90, 0), (25, 0)), ((20, 130), (50, 10)), ((-35, 200), (15, 40))]
)
def test_a_dilute_layer_has_the_brightness_of_single_scattering(tau, eye, sun):
    found = record(layer(tau), ReflectedLight(*eye, *sun, albedo=0.4)).brightness
    mu, mu0 = abs(direction(*eye)[2]), direction(*sun)[2]
    if eye[0] > 0:
        path = mu0 / (mu + mu0) * (1 - np.exp(-tau / mu - tau / mu0))
    else:
        path = mu0 / (mu - mu0) * (np.exp(-tau / mu) - np.exp(-tau / mu0))
    wanted = 0.4 * lamberts_phase_function(eye, sun) / 4 * path
    print(f"I/F over the closed form: {float(found / wanted):.4f}")
    assert found == pytest.approx(wanted, rel=0.03)


def test_a_sphere_has_lamberts_phases_and_another_can_eclipse_it():
    eye, sun, sim = (10, 70), (0, 0), rebound.Simulation()
    sim.add(m=1, r=1)
    alone = record(sim.copy(), ReflectedLight(*eye, *sun, albedo=1, width=4, rays=250_000))
    wanted = lamberts_phase_function(eye, sun) / 4 * np.pi / 16
    assert alone.brightness == pytest.approx(wanted, rel=2e-3)
    assert alone.image[:200].sum() > 5 * alone.image[200:].sum()  # the Sun is to the left
    sim.add(x=50, r=1.2)
    assert record(sim, ReflectedLight(*eye, *sun, width=4, rays=250_000)).brightness == 0


@pytest.mark.slow
def test_wakes_are_darkest_along_their_length():
    sim, azimuths = rebound.Simulation(), tuple(range(0, 180, 10))
    engine = add_sheet(sim, 0.5, 0.82, 4500, steps_per_orbit=500, engine="fast")
    light = ReflectedLight(12, azimuths, 12, azimuths, pixels=10, rays=100_000)
    model = ringplug.attach(sim, *engine, HardSpheres(0.3), light)
    data = model.run(16 * np.pi, every=np.pi, record=())
    brightness = data.brightness[8:].mean("time").values
    contrast = np.ptp(brightness) / (2 * brightness.mean())
    print(f"least at {azimuths[brightness.argmin()]}°, with an amplitude of {contrast:.0%}")
    assert 100 <= azimuths[brightness.argmin()] <= 120  # they trail the orbit by about 21°
    assert contrast > 0.08


def test_what_it_cannot_see_is_refused():
    with pytest.raises(ringplug.SetupError, match="no edge"):
        ringplug.attach(layer(0.1, 50, 5), ReflectedLight(elevation=0))
    with pytest.raises(ringplug.ParameterError, match="as many of each"):
        ReflectedLight((10, 20), (0, 10, 20))
