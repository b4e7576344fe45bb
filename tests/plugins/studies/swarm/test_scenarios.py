import json

import numpy as np
import pytest
import xarray

import ringplug
from ringplug.plugins import Hybrid, OrbitalElements, RemoveDistant, StokesDrag
from ringplug.scenarios import CoreFormation, Trapping
from ringplug_swarm import Capture, find_resonance, trapped_eccentricity
from tests.support import command, two_bodies

pytestmark = pytest.mark.slow


def test_a_body_settles_in_the_resonance_where_it_was_measured():
    summary = Trapping(radius=50, a=8.4, bodies=1, jupiter_e=0, years=1e5).run().summary
    assert summary["resonance"] == ["1/2"]
    assert summary["kind"] == ["libration"]
    assert summary["a_ratio"] == pytest.approx([1.592], abs=0.001)
    assert summary["e"] == pytest.approx([0.0576], abs=0.001)


@pytest.mark.parametrize(
    ("period", "precession", "expected"),
    [
        (1.5, 0.0, Capture(-3, 1, "corotation")),
        (2 / (1 + 0.004), 0.004, Capture(-2, 1, "libration")),
        (5 / (3 + 0.008), 0.004, Capture(-5, 2, "libration")),
        (2.01, 0.0, None),
    ],
)
def test_resonances_are_told_apart(period, precession, expected):
    time = np.linspace(0, 2e4, 333)[:, None]
    columns = {
        "a": [1, period ** (2 / 3)] + 0 * time,
        "e": 0.05 + [0, 0] * time,
        "periapse": [0, precession] * time,
        "mean_longitude": [1, 1 / period] * time,
    }
    data = xarray.Dataset(
        {name: (("time", "particle"), values) for name, values in columns.items()},
        {"particle": [1, 2]},
    )
    assert find_resonance(data, 2) == expected


@pytest.mark.parametrize(
    "options",
    [{}, {"engine": "rebound"}, {"gravity": "neighbours", "collisions": "leinhardt-stewart"}],
    ids=str,
)
def test_the_swarm_accounts_for_its_mass(options):
    """One body is aimed at Jupiter, one at the Sun, and one out of the system."""
    scenario = CoreFormation(n=40, years=4000, **options)
    model, unit = scenario.build(), scenario.unit_mass
    sun, jupiter, *doomed = model.sim.particles[:5]
    doomed[0].xyz, doomed[0].vxyz = np.add(jupiter.xyz, [2e-3, 0, 0]), jupiter.vxyz
    doomed[1].vxyz, doomed[2].vxyz = sun.vxyz, 3 * np.array(doomed[2].vxyz)
    before = sun.m + jupiter.m
    summary = scenario.summarize(model, model.run(4000, record=()))
    swallowed = (sum(each.m for each in model.sim.particles[:2]) - before) / unit
    assert sum(summary["outcomes"].values()) >= 1
    assert swallowed > 1 - 1e-6
    assert summary["mass_fallen"] >= 1
    assert summary["mass_ejected"] >= 1
    removed = summary["mass_ejected"] + summary["mass_fallen"]
    assert summary["mass_lost"] == pytest.approx(swallowed + removed, abs=1e-6)


def test_every_body_is_listed_in_every_record():
    data = CoreFormation(n=30, years=2000).build().run(2000, 500, record=())
    by_time = data.member_mass.groupby(data.member_time)
    np.testing.assert_array_equal(by_time.count(), data.bodies)
    np.testing.assert_allclose(by_time.sum(), data.swarm_mass)
    np.testing.assert_allclose(data.member_e.groupby(data.member_time).mean(), data.mean_e)


def test_a_trapped_body_has_the_eccentricity_of_the_closed_form_if_the_planet_is_light():
    sim = two_bodies("none", 0.25, m=3e-5, e=0)
    sim.add(a=1.3115, e=0.04, f=2)
    sim.N_active = 2
    drag = StokesDrag(5e-5, alpha=0.995, exempt=(1,))
    data = ringplug.attach(sim, Hybrid(), drag, OrbitalElements()).run(1.5e5, 500, record=())
    late = data.isel(time=slice(200, None))
    assert find_resonance(late, 2) == Capture(-3, 1, "libration")
    assert float(late.e[:, 2].mean()) == pytest.approx(trapped_eccentricity(1.5), rel=0.01)


def test_a_resumed_swarm_ends_as_an_unbroken_one(tmp_path):
    whole = CoreFormation(n=60, years=4000).build()
    expected = whole.run(4000, 400)
    CoreFormation(n=60, years=4000).build().run(400, 400, tmp_path / "run")
    assert ringplug.resume(tmp_path / "run").run(4000).identical(expected)
    assert (expected.collision_time > 400).any()


@pytest.mark.parametrize(
    ("arguments", "figure"),
    [(["core-formation", "n=20"], "growth.png"), (["trapping", "bodies=2"], "trapping.png")],
)
def test_from_the_command_line(arguments, figure, tmp_path):
    result = command("run", *arguments, "years=200", "--json", "--output", tmp_path / "run")
    assert json.loads(result.stdout)
    assert list((tmp_path / "run").rglob(figure))


def test_what_leaves_is_counted():
    sim = two_bodies(m=1e-3, a=-1, e=2)
    data = ringplug.attach(sim, RemoveDistant(8.0)).run(10, 5)
    assert (sim.N, list(data.mass_ejected)) == (1, [0, 0, 1e-3])


def test_so_is_what_comes_too_near():
    sim = two_bodies(m=1e-3, e=0.9, f=3)
    data = ringplug.attach(sim, RemoveDistant(8.0, nearest=0.5)).run(10, 10)
    assert (sim.N, list(data.mass_fallen), list(data.mass_ejected)) == (1, [0, 1e-3], [0, 0])
    with pytest.raises(ringplug.SetupError, match="nearest must be less"):
        ringplug.attach(two_bodies(), RemoveDistant(1.0, nearest=2.0))


@pytest.mark.parametrize(
    ("scenario", "given", "cause"),
    [
        (CoreFormation, {"n": 10**6}, "n"),
        (CoreFormation, {"dt": 1e-6}, "steps"),
        (CoreFormation, {"gravity": "neighbours", "engine": "rebound"}, "engine=fast"),
        (Trapping, {"alpha": 1}, "Give years"),
    ],
)
def test_what_cannot_run_is_refused(scenario, given, cause):
    with pytest.raises(ringplug.ParameterError, match=cause):
        scenario(**given)
