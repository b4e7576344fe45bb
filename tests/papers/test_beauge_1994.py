"""Checks of the swarm beyond the paper's own values, which test_reproductions.py has."""

import numpy as np
import pytest

from ringplug.scenarios import CoreFormation, Trapping

pytestmark = pytest.mark.paper


@pytest.mark.parametrize("engine", ["fast", "rebound"])
@pytest.mark.parametrize(
    ("start", "resonance", "a_ratio", "e"),
    [(8.5, "1/2", 1.592, 0.0576), (7.0, "2/3", 1.323, 0.0473)],
)
def test_bodies_of_50_m_settle_in_a_resonance(engine, start, resonance, a_ratio, e):
    summary = (
        Trapping(radius=50, a=start, bodies=1, jupiter_e=0, years=1.5e5, engine=engine)
        .run()
        .summary
    )
    print(f"\n{engine}", summary)
    assert summary["resonance"] == [resonance]
    assert summary["a_ratio"] == pytest.approx([a_ratio], abs=0.001)
    assert summary["e"] == pytest.approx([e], abs=0.001)


def test_a_body_of_10_m_passes_the_resonance_1_to_2():
    summary = Trapping(radius=10, bodies=3, jupiter_e=0).run().summary
    print("\n", summary)
    assert max(summary["a_ratio"]) < 1.5


def test_the_energy_error_is_within_twice_that_of_trace():
    errors = {}
    for engine in ("fast", "rebound"):
        model = CoreFormation(collisions="none", engine=engine, radius=1e9).build()
        sim, energy, samples = model.sim, model.sim.energy(), []
        for _ in range(25):
            sim.steps(8)
            samples.append(sim.energy() / energy - 1)
        errors[engine] = np.sqrt(np.mean(np.square(samples)))
        print(f"\n{engine}: {errors[engine]:.2e}", flush=True)
    assert errors["fast"] <= 2 * errors["rebound"]


def mergers(engine, seed):
    sim = CoreFormation(n=300, collisions="merge", engine=engine, seed=seed).build().sim
    sim.integrate(2000)
    return 302 - sim.N


def test_the_engines_agree_on_the_mergers():
    fast, trace = ([mergers(each, seed) for seed in range(32)] for each in ("fast", "rebound"))
    error = np.sqrt((np.var(fast, ddof=1) + np.var(trace, ddof=1)) / len(fast))
    print(f"\n{np.mean(fast)} under Hybrid, {np.mean(trace)} under TRACE, ± {error:.2f}")
    assert abs(np.mean(fast) - np.mean(trace)) < 2.5 * error < np.mean(trace) / 4
