import astropy.units as u
import numpy as np
import pytest
from PIL import Image

import ringplug
from ringplug.plugins import FluidGrid
from ringplug.scenarios import Daphnis, Propeller, Sheet
from ringplug_grid import set_fluid
from ringplug_propellers import spheres
from ringplug_propellers.wakes import Parcels, coherent_wake
from tests.plugins.physics.grid.support import amplitudes_of_test_particles, in_sheet
from tests.support import two_bodies

pytestmark = pytest.mark.slow

SMALL = {"length": 1600, "width": 100, "orbits": 4}


def test_the_wake_is_that_of_test_particles_and_stands_still():
    outcome = Daphnis(cell=1, **SMALL).run()
    summary = outcome.summary
    amplitudes = amplitudes_of_test_particles(outcome.model, summary["distance"])
    print(summary, amplitudes)
    assert summary["wavelength"] == pytest.approx(3 * np.pi * np.array([25, 30, 40]), rel=0.05)
    assert summary["amplitude"] == pytest.approx(amplitudes, rel=0.15)
    assert summary["flicker"] < 0.01
    assert summary["mass_error"] < 1e-11
    assert outcome.data.grid_density.min() >= 0


def test_an_eccentric_moon_gives_a_wake_that_changes_and_can_be_animated(tmp_path):
    outcome = Daphnis(4, 800, 100, 1.5, moon_e=3.3e-5, animate=True).run(tmp_path / "run")
    assert outcome.summary["flicker"] > 0.3
    with Image.open(tmp_path / "run" / "animation.gif") as animation:
        assert animation.n_frames == 13


@pytest.mark.parametrize("flow", ["incompressible", "shear"])
def test_the_other_flows_keep_mass_but_have_no_epicyclic_wake(flow):
    summary = Daphnis(cell=4, flow=flow, **SMALL).run().summary
    assert summary["mass_error"] < 1e-11
    assert summary["wavelength"] == [None] * 3


def test_a_propellers_gap_is_as_long_as_the_ring_is_inviscid():
    """All three have the same grid and the same time."""
    viscosities = np.array([100, 200, 400])
    runs = [Propeller(0.1, each, length=80, orbits=80).run().summary for each in viscosities]
    lengths = np.array([each["gap_length"] for each in runs])
    print(runs)
    assert lengths * viscosities == pytest.approx(lengths[0] * 100, rel=0.15)
    assert all(0.1 < each["gap_offset"] < 0.3 for each in runs)


def test_sizes_may_have_units():
    sim = two_bodies()
    sim.update_units(("au", "yr", "msun"))
    grid = FluidGrid(0.1 * u.au, 1e6 * u.km, 1e5 * u.km, gap=[-1e5, 1e5] * u.km)
    sim.particles[1].e = 0
    data = ringplug.attach(sim, grid).run(0)
    assert data.grid_density.shape == (1, 10, 150)
    assert (data.grid_density[0, :, 0] == 0).sum() == 2
    assert data.grid_x.units == "au"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Daphnis(cell=0.01).build(), "too many for memory"),
        (lambda: Daphnis(cell=1e-300).build(), "too many for memory"),
        (lambda: Daphnis(cell=20), "too coarse for the wake"),
        (lambda: in_sheet(10, 10, 5), "too coarse"),
        (lambda: Daphnis(moon_e=0.01).build(), "moon 1 is off the grid"),
        (lambda: FluidGrid(9, 9, 1, diffusivity=-1), "diffusivity must be greater than or equal"),
        (lambda: FluidGrid(9, 9, 1, diffusivity=1), "has a viscosity"),
        (lambda: ringplug.attach(two_bodies(), FluidGrid(9, 9, 1, moons=[7])), "the id 7"),
        (lambda: ringplug.attach(two_bodies(inc=np.pi), FluidGrid(9, 9, 1)), "prograde"),
        (lambda: set_fluid(in_sheet(8, 8, 1), -1), "not negative"),
        (lambda: set_fluid(in_sheet(8, 8, 1), np.ones(3)), r"shape \(8, 8\)"),
        (lambda: set_fluid(ringplug.attach(two_bodies()), 1), "with FluidGrid attached"),
        (lambda: Propeller(hill_radius=5), "orbits to form"),
    ],
)
def test_mistakes_are_named_before_any_work(make, message):
    with pytest.raises(ringplug.RingplugError, match=message):
        make()


def test_a_moon_that_drifts_off_the_grid_stops_the_run():
    model = in_sheet(8, 8, 1)
    model.sim.particles[0].x, model.sim.particles[0].vy = 1, -1.5
    with pytest.raises(ValueError, match="a moon has left the grid"):
        model.run(10)
    assert model.sim.t == pytest.approx(2.8)


def test_spheres_that_never_touch_have_the_free_amplitudes():
    summary = (
        Daphnis(model="particles", collisions=False, sphere=1, cell=2, orbits=2)
        .run(progress=False)
        .summary
    )
    assert summary["amplitude"] == pytest.approx([2.94, 1.33, 0.496], rel=0.03)


def test_noise_alone_is_no_wake():
    random = np.random.default_rng(0)
    x, y = random.uniform(15, 45, 20_000), random.uniform(-1000, 0, 20_000)
    parcels = Parcels(x, y, *random.normal(size=(2, 20_000)) * [[1], [0.5]], np.ones(20_000))
    assert [coherent_wake(parcels, each, 0.5, 1) for each in range(20, 40)] == [None] * 20


@pytest.mark.slow
def test_the_spheres_constants_are_those_of_a_sheet():
    """One run's viscosity varies by 1.2% from seed to seed."""
    sheets = (
        Sheet(spheres.TAU, eps_n=spheres.RESTITUTION, engine="fast", seed=k) for k in range(5)
    )
    runs = [each.run(progress=False).summary for each in sheets]
    found = [np.mean([each[name] for each in runs]) for name in ("viscosity", "c_x", "c_z")]
    wanted = spheres.VISCOSITY, spheres.RADIAL_DISPERSION, spheres.VERTICAL_DISPERSION
    assert found == pytest.approx(wanted, rel=0.03)


@pytest.mark.slow
def test_a_propeller_of_spheres_resumes_and_is_drawn(tmp_path):
    outcome = Propeller(model="particles", sphere=0.04, orbits=2).run(tmp_path, progress=False)
    assert {"gap_length", "grid_gap_length"} < set(outcome.summary)
    assert (tmp_path / "density.png").exists()
    assert ringplug.resume(tmp_path).sim.N == outcome.model.sim.N


@pytest.mark.parametrize("scenario", [Daphnis, Propeller])
def test_what_the_model_decides_is_refused(scenario):
    with pytest.raises(ringplug.ParameterError, match="model=particles makes viscosity"):
        scenario(model="particles", viscosity=10)
    with pytest.raises(ringplug.ParameterError, match="model=grid makes sphere"):
        scenario(sphere=0.1)
