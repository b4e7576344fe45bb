import numpy as np
import pytest
from scipy.optimize import brentq

import ringplug
from ringplug.plugins import Aggregate
from ringplug.scenarios import Moonlet
from ringplug_moonlets import members_of, theory, three_body_rates, three_body_viscosity
from ringplug_papers.yasui_2014.accretion import bare_moonlet
from tests.plugins.studies.moonlets.support import cell


@pytest.mark.slow
def test_rates_in_a_thin_ring_are_those_of_three_bodies():
    found = bare_moonlet(0.7, 0.1, 0.006, 60, 5000, steps=500)
    assert max(abs(found["collision_sigmas"]), abs(found["capture_sigmas"])) <= 3
    assert found["capture"] > 0
    assert three_body_rates(1, 0.2, 0.1, orbits=2000).capture == 0


def test_three_body_rates_have_their_limits_for_cold_and_for_hot_orbits():
    # Ida & Nakazawa (1989) for a flat, cold ring, and the geometric cross section for a hot one.
    assert three_body_rates(0.005, 0, 0).collision == pytest.approx(11.3 * 0.005**0.5, rel=0.12)
    e, i, radii = 20, 10, 8
    phase = np.linspace(-np.pi / 2, np.pi / 2, 1001)
    speeds = np.sqrt(e * e * (1 - 0.75 * np.sin(phase) ** 2) + i * i)
    hot = three_body_rates(radii / 4, e, i, rayleigh=False, orbits=30_000)
    geometric = (radii / 4) ** 2 * speeds.mean() / i
    assert hot.collision == pytest.approx(geometric, abs=3 * hot.collision_error)


@pytest.mark.filterwarnings("ignore:.*Attach all that it returns")
def test_the_aggregate_is_what_touches_the_moonlet_or_what_does():
    sim, (frame, *_) = cell(tau=1e-6)
    north = np.radians(35)
    for distance in (1.095, 1.305, 1.6):  # sunk by 5%, within the gap, and apart
        sim.add(m=1, r=0.1, x=distance * np.cos(north), z=distance * np.sin(north))
    model = ringplug.attach(sim, frame, Aggregate())
    record = model.run(0).isel(time=0)
    assert members_of(model).tolist() == [1, 2]
    assert record.mass_ratio == pytest.approx(1 + 2 / sim.particles[0].m)
    assert [record.max_latitude, record.aggregate_overlap] == pytest.approx([35, 0.05])
    assert record.aggregate_axes.values == pytest.approx([(1.305 * np.cos(north) + 1.1) / 2, 1, 1])
    assert record.latitude[record.cover > 0].values.tolist() == [35]


@pytest.mark.slow
def test_a_small_aggregate_grows_to_high_latitudes_and_does_not_sink(tmp_path):
    outcome = Moonlet(
        1.69, 0.2, 0.44, 0.2, tau=0.05, width=12, orbits=20, steps_per_orbit=1000
    ).run(tmp_path / "run")
    summary = outcome.summary
    print(summary)
    assert 1.3 < summary["mass_ratio"] < 1.8
    assert summary["max_latitude"] > 60
    assert summary["mean_overlap"] < 0.05
    assert [each.stem for each in outcome.figure_files] == ["mass", "aggregate", "propeller"]


def test_the_closed_forms_agree_with_the_potential_and_with_each_other():
    def surface(x, y, z):
        """Of the Hill sphere, along a unit vector (Eq. C1)."""
        return brentq(lambda r: (z * z - 3 * x * x) * r * r / 2 - 3 / r + 4.5, 0.1, 1)

    assert [surface(*axis) for axis in np.eye(3)] == pytest.approx(theory.HILL_AXES)
    rays = np.random.default_rng(0).normal(size=(4000, 3))
    cubes = [surface(*ray / np.linalg.norm(ray)) ** 3 for ray in rays]
    assert 4 * np.pi / 3 * np.mean(cubes) == pytest.approx(theory.HILL_VOLUME, rel=0.01)

    planet, density = 4 * np.pi / 3 * 0.687, 0.9
    for distance, ratio in ((theory.sticking_distance, 0), (theory.pairing_distance, 1)):
        assert theory.scaled_radii(
            density, planet, distance(1, 0.687, density), ratio
        ) == pytest.approx(1)
    assert theory.roche_limit(1, 8, 1) == pytest.approx(4.912)

    critical = theory.critical_density(5.683e29, 1.3e10)
    size, mass = (
        each(0.9, 0.28, critical) for each in (theory.aggregate_radius, theory.aggregate_mass)
    )
    mantle = 0.28 * (theory.HILL_VOLUME * size**3 / (4 * np.pi / 3) - 1)
    assert mass == pytest.approx(1 + mantle / 0.9)
    assert mass == pytest.approx(1.5, abs=0.05)  # Fig. 3.8


def test_three_bodies_give_the_dispersions_and_viscosity_of_a_dilute_sheet():
    """The values are those of stock REBOUND, for τ = 0.01."""
    found = three_body_viscosity(0.82, orbits=20_000)
    assert abs(found.coefficient - 4.3) < 2.5 * found.error < 1
    assert (found.c_x, found.c_z) == pytest.approx((3.39, 1.99), rel=0.1)
    with pytest.raises(ringplug.ParameterError, match="r_h"):
        three_body_viscosity(1.2)


def test_a_moonlet_at_saturn_is_the_one_of_its_hill_ratio_in_physical_units():
    small = {"size_ratio": 0.3, "width": 10, "orbits": 0.1}
    placed = Moonlet(distance="1.3e8 m", density=0.9, radius=12.5, **small).run().summary
    assert placed["hill_ratio"] == pytest.approx(1.69, abs=0.005)  # as the thesis has it
    scaled = Moonlet(placed["hill_ratio"], **small).run().summary
    assert placed["axes"] == scaled["axes"] >= [1, 1, 1]
    assert placed["axes_m"] == pytest.approx(12.5 * np.array(scaled["axes"]))
    assert placed["mass_kg"] == pytest.approx(scaled["mass_ratio"] * 7.363e6, rel=1e-3)
    with pytest.raises(ringplug.ParameterError, match="hill_ratio would be 13"):
        Moonlet(distance=1e6)


@pytest.mark.slow
def test_soft_spheres_gather_on_a_moonlet_as_hard_ones_do():
    """What one run gathers varies by a quarter from seed to seed."""
    gathered = {}
    for contacts, stiffness in ("soft", 1.5), ("hard", 1):  # 1 is too soft for the rarest impacts
        same = {"size_ratio": 0.2, "width": 10, "tau": 0.03, "orbits": 5, "stiffness": stiffness}
        runs = (Moonlet(**same, contacts=contacts, seed=seed) for seed in range(4))
        summaries = [each.run(progress=False).summary for each in runs]
        gathered[contacts] = np.mean([each["mass_ratio"] - 1 for each in summaries])
    assert gathered["hard"] > 0.1
    assert gathered["soft"] == pytest.approx(gathered["hard"], rel=0.3)
    assert "SoftSpheres" in summaries[0]["advice"]
