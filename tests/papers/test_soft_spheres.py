"""Soft spheres against LAMMPS, and against hard ones in the sheet."""

import numpy as np
import pytest

import ringplug
from benchmarks.lammps import INSTALLED, run_in_lammps
from ringplug.scenarios import Sheet
from ringplug_collisions import soft_spheres_for
from ringplug_rubble.packing import periodic_cube
from ringplug_sheet import theory
from tests.support import state

pytestmark = pytest.mark.paper


@pytest.mark.skipif(not INSTALLED, reason="it needs Debian's lammps")
@pytest.mark.parametrize("friction", [0.1, 0.3, 0.8])
def test_oblique_impacts_are_those_of_lammps(friction):
    """Each pair meets at an angle of its own, from those that stick to those that slide."""
    sim, angles = periodic_cube(200), np.radians([2, 5, 10, 15, 20, 30, 40, 50, 60, 75])
    for k, angle in enumerate(angles):
        sim.add(m=1, r=1, z=9 * k)
        sim.add(m=1, r=1, z=9 * k, x=2.0001, vx=-np.cos(angle), vy=np.sin(angle))
    spheres, sim.dt = soft_spheres_for(
        sim, 1, 0.002, steps=300, law="hertz", eps_n=1, friction=friction
    )
    model = ringplug.attach(sim, spheres)
    theirs = run_in_lammps(model, 1000, same_spring=True)
    sim.steps(1000)
    errors = [
        abs(state(sim)[:, 3] - theirs.velocities[:, 0]) / np.cos(angles).repeat(2),
        abs(state(sim)[:, 4] - theirs.velocities[:, 1]) / np.sin(angles).repeat(2),
        abs(model.fields["spin"] - theirs.spins)[:, 2] / np.sin(angles).repeat(2),
    ]
    print(f"\nover the impact's speed along it: normal, tangential, spin {np.max(errors, axis=1)}")
    assert theirs.spins[1::2, 2].max() > 0.2
    assert np.max(errors) < 0.002


def viscosities(*variants, **common):
    summaries = [Sheet(engine="fast", **common, **each).run().summary for each in variants]
    for variant, each in zip(variants, summaries, strict=True):
        print(f"\n{common | variant}: {each['viscosity']:.3g} ± {each['viscosity_error']:.2g}")
    return [each["viscosity"] for each in summaries]


@pytest.mark.parametrize("tau", [0.5, 1])
def test_without_gravity_the_viscosity_is_that_of_hard_spheres(tau):
    hard, soft = viscosities({}, {"contacts": "soft"}, tau=tau, n=600, orbits=80)
    assert soft == pytest.approx(hard, rel=0.05)


@pytest.mark.filterwarnings("ignore:The box is only")
@pytest.mark.parametrize(
    ("eps_n", "eps_t", "friction", "hard_over_soft", "seeds"),
    [(0.5, 1, 0, (0.9, 1.2), 1), ("bridges", 0.5, 0.1, (1, 1.45), 4)],
    ids=["smooth", "rough"],
)
def test_in_wakes_soft_spheres_have_converged_and_hard_ones_are_near(
    eps_n, eps_t, friction, hard_over_soft, seeds
):
    """Rough wakes scatter twice as much as smooth ones, so they need four times the runs."""
    soft = [{"contacts": "soft", "friction": friction, "stiffness": each} for each in (1, 2)]
    ring = {"tau": 0.5, "r_h": 0.82, "n": 2500, "orbits": 30, "eps_n": eps_n}
    runs = [viscosities({"eps_t": eps_t}, *soft, **ring, seed=seed) for seed in range(seeds)]
    hard, usual, stiffer = np.mean(runs, axis=0)
    assert usual == pytest.approx(stiffer, rel=0.12)  # three times the error of their difference
    assert hard_over_soft[0] < hard / stiffer < hard_over_soft[1]


def test_soft_spheres_too_have_half_the_viscosity_of_the_formula_where_it_has_clumps():
    ring = {"tau": 0.1, "r_h": 1, "eps_n": "bridges", "unit_speed": 0.0195 * 0.82**1.5}
    found = viscosities({"eps_t": 0.5}, {"contacts": "soft", "friction": 0.1}, **ring)
    assert np.divide(found, theory.viscosity(0.1, 1)) == pytest.approx([0.48, 0.41], abs=0.03)


@pytest.mark.filterwarnings("ignore:The box is only")
@pytest.mark.parametrize(("tau", "r_h", "n"), [(1, 1, 2000), (0.5, 1.2, 1500)])
def test_the_sheets_own_soft_spheres_bear_the_strongest_wakes(tau, r_h, n):
    ring = {"eps_n": "bridges", "contacts": "soft", "friction": 0.1, "settle": 2, "orbits": 2}
    assert Sheet(tau, r_h, n, engine="fast", **ring).run().data.max_overlap.max() < 0.1
