import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import HardSpheres, PhaseFlux, SheetStatistics
from ringplug.scenarios import Sheet
from ringplug_sheet import add_sheet, theory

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


@pytest.mark.parametrize(
    ("settings", "message"), [({"r_h": 0.5}, "SheetGravity"), ({"engine": "rebound"}, "fast")]
)
def test_what_cannot_breathe_is_refused(settings, message):
    with pytest.raises(ringplug.ParameterError, match=message):
        Sheet(q=0.5, **settings)
    with pytest.raises(ringplug.ParameterError, match=message):
        add_sheet(rebound.Simulation(), 0.5, n=99, q=0.5, **{"r_h": 0, "engine": "fast"} | settings)
