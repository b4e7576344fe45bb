import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import HardSpheres, PhaseFlux, SheetStatistics
from ringplug.scenarios import Sheet
from ringplug_sheet import add_sheet, theory
from tests.plugins.studies.sheet.support import median_error, periodic_sum, sheet
from tests.support import accelerations

BOX = {"n": 159, "aspect": 10, "settle": 6}


def test_without_q_the_flux_is_the_viscosity_at_every_phase():
    engine = add_sheet(sim := rebound.Simulation(), 0.5, 0, 300, engine="fast", omega=3, radius=2)
    model = ringplug.attach(sim, *engine, HardSpheres(), SheetStatistics(stride=1), PhaseFlux(4))
    data = model.run(20 * np.pi / 3, 4 * np.pi / 3).isel(time=slice(1, None))
    np.testing.assert_allclose(data.flux, data.viscosity_local + data.viscosity_nonlocal)
    np.testing.assert_allclose(data.flux_nonlocal.mean("phase"), data.viscosity_nonlocal)
    np.testing.assert_allclose(
        data.flux_local[1:].mean("time"), data.viscosity_local[1:].mean(), 0.3
    )


@pytest.mark.parametrize(("eps_n", "q"), [(0.5, 0.72), (0.1, 0.79)])
def test_the_mean_flux_reverses_before_that_of_a_constant_viscosity(eps_n, q):
    before, after = (Sheet(q=q + x, eps_n=eps_n, orbits=40, **BOX).run() for x in (-0.03, 0.03))
    assert after.summary["flux"] < 0 < before.summary["flux"]
    assert theory.mean_eccentric_flux(q + 0.03) > 0
    assert after.summary["viscosity"] is None
    assert sorted(after.figures()) == ["flux", "particles", "settling"]


def test_soft_spheres_carry_the_flux_of_hard_ones():
    hard, soft = (
        Sheet(q=0.5, orbits=16, contacts=x, **BOX).run().summary for x in ("hard", "soft")
    )
    assert soft["flux"] == pytest.approx(hard["flux"], rel=0.15)


def test_the_closed_forms_agree():
    phase = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    assert theory.eccentric_flux(0.6, phase).mean() == pytest.approx(
        theory.mean_eccentric_flux(0.6)
    )
    assert theory.mean_eccentric_flux(3**0.5 / 2) == pytest.approx(0)


def test_a_stored_run_resumes(tmp_path):
    Sheet(q=0.5, n=100, settle=1, orbits=1).run(tmp_path)
    assert np.isfinite(ringplug.resume(tmp_path).run(6 * np.pi).flux[-1])


def test_rebounds_images_cannot_breathe():
    with pytest.raises(ringplug.ParameterError, match="fast"):
        Sheet(q=0.5, engine="rebound")
    with pytest.raises(ringplug.ParameterError, match="fast"):
        add_sheet(rebound.Simulation(), 0.5, 0, 99, q=0.5)


@pytest.fixture(scope="module", params=[0.0, 0.8])
def wakes(request):
    sim, engine = sheet(0.5, 0.75, 2000, engine="fast", q=request.param, steps_per_orbit=400)
    model = ringplug.attach(sim, *engine, HardSpheres(0.5), PhaseFlux(4))
    model.run(6 * np.pi, progress=False)
    return model, request.param


@pytest.mark.parametrize("quarter", [1, 2, 3, 4])
def test_gravity_is_the_sum_over_images_at_every_phase(wakes, quarter):
    (model, q), targets = wakes, np.arange(0, 2000, 25)
    model.run((6 + quarter / 2) * np.pi, progress=False)
    error = median_error(accelerations(model)[targets], periodic_sum(model.sim, targets, 6, q))
    print(f"q = {q}, at {90 * quarter}°: median error {error:.2%}")
    assert error < 0.02


@pytest.mark.parametrize("q", [0.0, 0.6])
def test_gravitys_flux_is_its_sum_over_pairs(q):
    sim, engine = sheet(0.5, 0.7, 1000, engine="fast", q=q, steps_per_orbit=240)
    model = ringplug.attach(sim, *engine, HardSpheres(0.5), PhaseFlux(60))
    model.run(6 * np.pi, progress=False)
    found = float(model.run(6.25 * np.pi, progress=False).flux_gravity[-1, 7])  # its middle
    p, side = particle_view(sim), sim.root_size
    width, shift = side * (1 - q * np.cos(sim.t)), side * (2 * q * np.sin(sim.t) - 1.5 * sim.t)
    shift, stress = (shift + side / 2) % side - side / 2, 0.0
    for across, along in np.indices((15, 15)).reshape(2, -1).T - 7:
        dx = p.x[:, None] - p.x + across * width
        dy = p.y[:, None] - p.y + across * shift + along * side
        r2 = dx * dx + dy * dy + (p.z[:, None] - p.z) ** 2
        window = np.exp(-((r2 / (1.5 * side) ** 2) ** 2))
        stress -= p.m[0] ** 2 / 2 * (window * dx * dy / np.where(r2 > 0, r2, np.inf) ** 1.5).sum()
    assert found == pytest.approx(2 / 3 * stress / p.m.sum() * side / width, rel=0.04)


def test_the_mean_flux_with_gravity_does_not_depend_on_the_bins():
    def flux(phases):
        sim, engine = sheet(0.5, 0.7, 1000, engine="fast", q=0.3, steps_per_orbit=200)
        model = ringplug.attach(sim, *engine, HardSpheres(0.5), PhaseFlux(phases))
        return float(model.run(4 * np.pi, progress=False).flux[-1])

    assert flux(1) == pytest.approx(flux(40), rel=1e-9)
