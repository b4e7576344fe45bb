import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import FluidGrid
from ringplug_grid import deposit, fluid_of, set_fluid
from ringplug_grid.scattering import scattered
from ringplug_planets import SATURN
from tests.plugins.physics.grid.support import centres, in_sheet, mesh_and_fluid

ORBIT = 2 * np.pi


def test_a_gaussian_patch_in_shear_converges_on_its_closed_form_at_second_order():
    def patch(x, y, t, diffusivity=0.5, shear=-1.5):
        xx = 1 + 2 * diffusivity * t
        xy = shear * (t + diffusivity * t**2)
        yy = xx + shear**2 * (t**2 + 2 / 3 * diffusivity * t**3)
        determinant = xx * yy - xy**2
        exponent = (yy * x * x - 2 * xy * x * y + xx * y * y) / (2 * determinant)
        return 1 + np.exp(-exponent) / np.sqrt(determinant)

    errors = []
    for cell in (0.25, 0.125, 0.0625):
        model = in_sheet(48, 20, cell, flow="shear", diffusivity=0.5, dt=0.5)
        set_fluid(model, patch(*centres(model), 0))
        model.sim.integrate(1.5)
        errors.append(float(abs(fluid_of(model).grid_density - patch(*centres(model), 1.5)).mean()))
    orders = -np.diff(np.log2(errors))
    print(f"errors {errors}, orders {orders}")
    assert orders == pytest.approx(2, abs=0.2)


def test_the_hill_flow_converges_on_a_damped_density_wave_at_second_order():
    k, c, viscosity, size = ORBIT / 8, 0.7, 0.02, 1e-5
    friction = viscosity * k * k
    # For Σ, u and w ∝ exp(ikx). The stress of the shear varies with Σ.
    rates, modes = np.linalg.eig(
        [
            [0, -1j * k, 0],
            [-1j * k * c * c, -4 / 3 * friction, 2],
            [-1.5j * k * viscosity, -0.5, -friction],
        ]
    )
    rate, mode = rates[rates.imag.argmax()], modes[:, rates.imag.argmax()]
    errors = []
    for cell in (0.25, 0.125, 0.0625):
        model = in_sheet(400, 32, cell, 10, viscosity=viscosity, sound_speed=c, dt=0.8 * cell)
        x = centres(model)[0]
        wave = size * mode[:, None, None] * np.exp(1j * k * x)
        set_fluid(model, 1 + wave[0].real, *wave[1:].real)
        model.sim.integrate(4)
        miss = fluid_of(model).grid_u[:, 20] - (wave[1, :, 0] * np.exp(4 * rate)).real
        errors.append(float(abs(miss[abs(x[:, 0]) < 4]).mean() / size))
    orders = -np.diff(np.log2(errors))
    print(f"errors {errors}, orders {orders}")
    assert min(orders) > 1.8


@pytest.mark.parametrize("flow", ["hill", "shear", "incompressible"])
def test_without_a_moon_the_shear_stays_steady(flow):
    model = in_sheet(40, 20, 1, flow=flow, viscosity=0.1, sound_speed=0.5 * (flow == "hill"))
    model.sim.integrate(10 * ORBIT)
    fluid = mesh_and_fluid(model)[1]
    assert max(abs(fluid[0] - 1).max(), abs(fluid[1:]).max(initial=0)) < 1e-13


def test_a_ringlet_in_a_vacuum_keeps_its_epicycle_for_ten_orbits():
    model = in_sheet(4000, 32, 0.25, 100, gap=(-20, 20))
    x = centres(model)[0]
    set_fluid(model, np.exp(-x * x / 4) * (abs(x) < 6), u=3)
    density = model.run(10 * ORBIT, every=ORBIT / 4, progress=False).grid_density[:, :, 20]
    centre = (density * density.grid_x).sum("grid_x") / density.sum("grid_x")
    print(f"amplitude after ten orbits: {float(centre[-4] - centre[-2]) / 6:.5f}")
    np.testing.assert_allclose(centre, 3 * np.sin(density.time), atol=0.02 * 3)


def test_a_viscous_ringlet_spreads_at_three_times_the_viscosity():
    model = in_sheet(8000, 24, 0.25, 400, viscosity=0.005, gap=(-20, 20))
    x = centres(model)[0]
    set_fluid(model, np.exp(-x * x / 8) * (abs(x) < 10))
    density = model.run(10 * ORBIT, progress=False).grid_density[:, :, 10]
    variance = (density * density.grid_x**2).sum("grid_x") / density.sum("grid_x")
    assert variance[1] - variance[0] == pytest.approx(2 * 3 * 0.005 * 10 * ORBIT, rel=0.03)


def test_far_scattering_and_horseshoes_follow_their_closed_forms():
    far = np.array([-12, -6, 7.5])
    np.testing.assert_allclose(scattered(far) - far, 30.1 / far**5, rtol=0.15)
    np.testing.assert_allclose(scattered(np.array([0.5, 1.3])), [-0.5, -1.3], rtol=0.03)


def test_a_ring_on_one_side_repels_the_moon_with_the_torque_of_theory():
    gm, density, edge, width = 0.3, 1e-7, 6, 30
    options = {"gap": (-width, edge), "surface_density": density, "pull": True}
    model = in_sheet(600, 2 * width, 0.125, 1, gm=gm, **options)
    moon, guiding = model.sim.particles[0], []
    for orbits in (3, 5):
        model.sim.integrate(orbits * ORBIT)
        guiding.append(4 * moon.x + 2 * moon.vy)
    # Each particle's epicycle of 2.24 GM / x² moves it out by 2/3 of its square over x.
    drift = -(2.24**2) * gm * density * (edge**-3 - width**-3) / 3
    assert (guiding[1] - guiding[0]) / (2 * ORBIT) == pytest.approx(drift, rel=0.1)


def test_deposited_test_particles_show_the_same_wake():
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.dt = "sei", 1.0, 0.1
    sim.add(m=1.5)
    for x in np.arange(5, 13, 0.125):
        for y in np.arange(-150, 400, 2):
            sim.add(x=x, y=y, vy=-1.5 * x)
    sim.N_active = 1
    model = ringplug.attach(sim, FluidGrid(300, 28, 0.25, 2, moons=(0,), gap=(-5, 5)))
    sim.integrate(2 * ORBIT)
    window = {"grid_x": slice(7, 11), "grid_y": slice(-140, 0)}
    fluid, particles = fluid_of(model).grid_density.sel(window), deposit(model, 0.25).sel(window)
    assert particles.mean() == pytest.approx(1, abs=0.01)
    assert (fluid - particles).std() < 0.15 * particles.std()


def test_the_frame_keeps_up_with_an_eccentric_moon_about_an_oblate_planet():
    sim = SATURN.simulation()
    SATURN.add_moon(sim, SATURN.moon("Pan").changed(e=1e-4), longitude=2)
    grid = FluidGrid(60, 32, 8, flow="incompressible", maps="none")
    model = ringplug.attach(sim, SATURN.oblateness(), grid)
    # The epicycle spans ±27 km of the ±30 km, so a drift of 3 km would end the run.
    assert model.run(20 * 49684, progress=False).time[-1] == 20 * 49684
