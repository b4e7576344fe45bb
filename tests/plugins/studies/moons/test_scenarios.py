import numpy as np
import pytest

import ringplug
from ringplug.plugins import RingProfile, WisdomHolman
from ringplug.scenarios import CoOrbitals, DensityWave, HuygensGap, Resonances
from ringplug_planets import SATURN, resonance
from tests.support import state

pytestmark = pytest.mark.slow


def under(engine, sim, *plugins):
    if engine == "fast":
        return ringplug.attach(sim, WisdomHolman(), *plugins)
    sim.integrator = engine
    return ringplug.attach(sim, *plugins)


@pytest.mark.parametrize("engine", ["fast", "whfast"])
def test_a_particle_on_the_exact_resonance(engine):
    planet = SATURN.spherical()
    sim, mimas = planet.simulation(), planet.moon("Mimas").changed(e=0)
    planet.add_ring(sim, resonance(planet, mimas, 2).radius)
    sim.dt = 2000
    data = under(engine, sim, planet.prescribed(mimas), RingProfile(0, 1)).run(8.16e8, 8e6)
    print(float(data.max_e.max()))
    assert data.max_e.max() == pytest.approx(0.0051, rel=0.03)


def test_the_oblate_resonance_is_where_ias15_has_it():
    radii, peaks = 117_554 + np.linspace(-60, 60, 7), []
    for engine in ("fast", "ias15"):
        sim = SATURN.simulation()
        SATURN.add_ring(sim, radii)
        sim.dt, mimas = 2000, SATURN.prescribed(SATURN.moon("Mimas").changed(e=0))
        model, speeds = under(engine, sim, SATURN.oblateness(), mimas), []
        for t in 2e7 + 4000 * np.arange(20):
            model.sim.integrate(t)
            speeds.append((state(sim)[1:, :3] * state(sim)[1:, 3:]).sum(axis=1))
        fit = np.polyfit(radii - 117_554, np.std(speeds, axis=0), 2)
        peaks.append(117_554 - fit[1] / (2 * fit[0]))
    print(peaks)
    assert peaks[0] == pytest.approx(peaks[1], abs=5)
    assert peaks[1] == pytest.approx(117_554, abs=10)


@pytest.mark.parametrize(("oblate", "radius"), [(True, 117_554), (False, 116_882)])
def test_the_gap_opens_at_the_resonance(oblate, radius):
    summary = HuygensGap(n=1000, years=4, oblate=oblate).run().summary
    assert summary["resonance_radius"] == pytest.approx(radius, abs=1)
    assert summary["gap_radius"] == pytest.approx(radius, abs=40)


def test_no_gap_is_reported_before_it_opens(tmp_path):
    outcome = HuygensGap(n=1000, years=0.005).run(tmp_path / "run")
    assert outcome.summary["gap_radius"] is None
    assert [each.stem for each in outcome.figure_files] == ["density", "radial-velocity"]


@pytest.mark.parametrize("engine", ["fast", "rebound"])
def test_janus_and_epimetheus_swap(engine):
    outcome = CoOrbitals(n=2, years=6, oblate=False, engine=engine).run()
    assert outcome.summary["swap_years"] == pytest.approx(3.79, rel=0.02)
    assert outcome.summary["closest_km"] == pytest.approx(12_530, rel=0.02)
    assert set(outcome.figures()) == {"horseshoe", "ring"}


def test_mimas_has_the_strongest_isolated_peak():
    outcome = Resonances(years=0.1, n=2000).run()
    assert outcome.summary["strongest"] == "Mimas 2:1"
    assert outcome.summary["strongest_radius"] == pytest.approx(117_554, abs=40)
    assert {"Janus 7:6", "Mimas 5:3", "Mimas 8:5", "Titan 1:0"} <= set(outcome.summary["radii"])
    assert set(outcome.figures()) == {"by-moon", "combined"}


def test_a_coarse_density_wave_follows_linear_theory():
    outcome = DensityWave(2e-5, 4e-7, m=3, streamlines=80, crossings=1).run()
    crests, theory = (np.array(outcome.summary[name]) - 1 for name in ("crests", "crests_theory"))
    np.testing.assert_allclose(crests, theory, rtol=0.08)
    assert outcome.summary["contrast"] == pytest.approx(
        outcome.scenario._theory()[1].max(), abs=0.015
    )
    assert set(outcome.figures()) == {"wave"}


def test_streamlines_that_would_clump_are_refused():
    with pytest.raises(ringplug.ParameterError, match="clump"):
        DensityWave(streamlines=2000)


@pytest.mark.slow
def test_a_bending_wave_has_the_crests_of_linear_theory():
    summary = (
        DensityWave(inclination=5, streamlines=120, continuum=True).run(progress=False).summary
    )
    np.testing.assert_allclose(
        1 - np.array(summary["crests"]), 1 - np.array(summary["crests_theory"]), rtol=0.03
    )
    assert summary["surface_density_fitted"] == pytest.approx(1e-5, rel=0.1)
    assert summary["surface_density_recovered"] == pytest.approx(1e-5, rel=0.1)
