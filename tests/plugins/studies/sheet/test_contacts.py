"""The sheet under either kind of sphere."""

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import SheetGravity, SoftSpheres
from ringplug.scenarios import Sheet
from ringplug_sheet import add_sheet
from tests.support import state

SMALL_BOX = pytest.mark.filterwarnings("ignore:The box is only")


def test_soft_spheres_give_the_reference_viscosity_by_dissipation_and_by_stress():
    summary = Sheet(tau=1, n=150, settle=3, orbits=12, contacts="soft").run(progress=False).summary
    assert summary["viscosity"] == pytest.approx(1.21, rel=0.06)
    parts = summary["viscosity_local"] + summary["viscosity_nonlocal"]
    assert parts == pytest.approx(summary["viscosity"], rel=0.02)
    assert summary["lasting_contacts"] is None


@SMALL_BOX
def test_the_summary_points_to_soft_spheres_only_where_many_contacts_last():
    gas, clumps = (
        Sheet(0.5, r_h, 200, settle=1, orbits=1, engine="fast").run(progress=False).summary
        for r_h in (0, 1)
    )
    assert gas["lasting_contacts"] < 0.01
    assert gas["advice"] is None
    assert clumps["lasting_contacts"] > 0.1
    assert "SoftSpheres" in clumps["advice"]


@SMALL_BOX
@pytest.mark.filterwarnings("ignore:.*Attach all that it returns")
def test_held_gravity_moves_the_spheres_as_that_of_every_step_does():
    ends = []
    for held in (True, False, None):
        sim = rebound.Simulation()
        (gravity,) = add_sheet(
            sim, 0.05, 0.8, 100, steps_per_orbit=10_000, engine="fast", contacts="soft"
        )
        gravities = {True: [gravity], False: [SheetGravity()], None: []}[held]
        ringplug.attach(sim, *gravities, SoftSpheres(contact_time=0.01))
        sim.steps(1000)
        ends.append(state(sim)[:, :3])
    error, effect = (np.median(abs(each - ends[1])) for each in (ends[0], ends[2]))
    assert gravity.stride == 10
    assert 0 < error < 1e-3 * effect


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"friction": 0.5}, "for contacts=soft"),
        ({"stiffness": 2}, "for contacts=soft"),
        ({"contacts": "soft", "eps_t": 0.5}, "Give soft ones friction"),
        ({"contacts": "soft", "eps_n": 0}, "from 0.01 to 1"),
    ],
)
def test_a_parameter_of_the_other_kind_is_refused(settings, message):
    with pytest.raises(ringplug.ParameterError, match=message):
        Sheet(**settings)
