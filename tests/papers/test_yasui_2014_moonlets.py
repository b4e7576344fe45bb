import numpy as np
import pytest

import ringplug
from ringplug.plugins import HardSpheres
from ringplug.scenarios import Moonlet
from tests.plugins.moonlets.support import ORBIT, assert_rates_are_those_of_three_bodies, cell

pytestmark = pytest.mark.paper

DASHED = {"hill_ratio": 1.69, "size_ratio": 0.13, "density_ratio": 0.44, "thickness": 0.2}


def test_the_default_cell_stays_as_it_is_without_a_moonlet():
    sim, plugins = cell(moonlet="absent", steps_per_orbit=500)
    data = ringplug.attach(sim, *plugins, HardSpheres()).run(50 * ORBIT, ORBIT / 4, record=())
    means, c_z = data.isel(time=slice(1, None)).coarsen(time=40).mean(), 0.1 / np.sqrt(2)
    found = np.array([means.cell_tau / 0.01, means.cell_c_x / (2 * c_z), means.cell_c_z / c_z])
    print("\nτ, c_x and c_z, for each ten orbits\n", found.round(3))
    np.testing.assert_allclose(found, 1, atol=0.05)


@pytest.mark.parametrize(("radii", "steps"), [(1, 1200), (0.7, 2000)])
def test_figure_3_2(radii, steps):
    assert_rates_are_those_of_three_bodies(radii, 0.05, 0.002, 300, 100_000, steps)


@pytest.mark.parametrize(("setting", "expected"), [({}, 1.35), (DASHED, 1.55)], ids=["1.5", "1.69"])
def test_figure_3_5_at_the_usual_step_and_at_half_of_it(setting, expected, figures):
    usual = Moonlet(**setting).run()
    for name, figure in usual.figures().items():
        figure.savefig(figures / f"moonlet-{name}-{usual.scenario.hill_ratio}.png")
    late = usual.data.mass_ratio.values[-160:]
    # A shedding is a fall by 1% of the mantle or more within an orbit.
    sheddings = (np.diff(late[::4]) < -0.01 * (late.mean() - 1)).sum()
    print("\n", usual.summary, f"{sheddings} orbits with shedding", flush=True)
    assert usual.summary["mass_ratio"] == pytest.approx(expected, abs=0.2)
    assert usual.summary["mean_overlap"] < 0.05
    assert usual.summary["max_latitude"] > 45
    assert sheddings >= 3

    finer = Moonlet(**setting, steps_per_orbit=2 * usual.scenario.steps()).run().summary
    print(finer)
    assert abs(finer["mass_ratio"] - late.mean()) < usual.summary["mass_ratio_fluctuation"]


@pytest.mark.parametrize("density_ratio", [0.44, 1])
def test_accretion_is_negligible_in_the_c_ring(density_ratio):
    """At 85,000 km, for a moonlet of 0.9 g/cm³ (Fig. 3.8)."""
    summary = Moonlet(1.5 * 85 / 115, density_ratio=density_ratio, orbits=40).run().summary
    print("\n", summary)
    assert summary["mass_ratio"] < 1.02


def test_both_engines_agree():
    small = DASHED | {"size_ratio": 0.2, "tau": 0.03, "width": 12, "orbits": 50}
    small["steps_per_orbit"] = 1200
    fast, stock = (Moonlet(**small, engine=each).run().summary for each in ("fast", "rebound"))
    print("\n", fast, stock, sep="\n")
    assert abs(fast["mass_ratio"] - stock["mass_ratio"]) < stock["mass_ratio_fluctuation"]
