import numpy as np
import pytest

import ringplug
from ringplug.plugins import HardSpheres
from ringplug.scenarios import Moonlet
from ringplug_papers.yasui_2014.aggregates import COVERED
from tests.plugins.studies.moonlets.support import ORBIT, cell

pytestmark = pytest.mark.paper


def test_the_default_cell_stays_as_it_is_without_a_moonlet():
    sim, plugins = cell(moonlet="absent", steps_per_orbit=500)
    data = ringplug.attach(sim, *plugins, HardSpheres()).run(50 * ORBIT, ORBIT / 4, record=())
    means, c_z = data.isel(time=slice(1, None)).coarsen(time=40).mean(), 0.1 / np.sqrt(2)
    found = np.array([means.cell_tau / 0.01, means.cell_c_x / (2 * c_z), means.cell_c_z / c_z])
    print("\nτ, c_x and c_z, for each ten orbits\n", found.round(3))
    np.testing.assert_allclose(found, 1, atol=0.05)


@pytest.mark.parametrize("setting", [{}, COVERED], ids=["1.5", "1.69"])
def test_the_aggregates_of_figure_3_5_shed_and_are_the_same_at_half_the_step(setting):
    usual = Moonlet(**setting).run()
    late = usual.data.mass_ratio.values[-160:]
    # A shedding is a fall by 1% of the mantle or more within an orbit.
    sheddings = (np.diff(late[::4]) < -0.01 * (late.mean() - 1)).sum()
    print("\n", usual.summary, f"{sheddings} orbits with shedding", flush=True)
    assert usual.summary["mean_overlap"] < 0.05
    assert usual.summary["max_latitude"] > 45
    assert sheddings >= 3

    finer = Moonlet(**setting, steps_per_orbit=2 * usual.scenario.steps()).run().summary
    print(finer)
    assert abs(finer["mass_ratio"] - late.mean()) < usual.summary["mass_ratio_fluctuation"]


def test_both_engines_agree():
    small = COVERED | {"size_ratio": 0.2, "tau": 0.03, "width": 12, "orbits": 50}
    small["steps_per_orbit"] = 1200
    fast, stock = (Moonlet(**small, engine=each).run().summary for each in ("fast", "rebound"))
    print("\n", fast, stock, sep="\n")
    assert abs(fast["mass_ratio"] - stock["mass_ratio"]) < stock["mass_ratio_fluctuation"]
