"""Stirring against Ohtsuki, Stewart & Ida (2002), and pebbles against Liu & Ormel (2018)."""

import numpy as np
import pytest

import ringplug

pytestmark = pytest.mark.paper

BOTH = {"gravity": ["direct", "tree"], "seed": range(4), "gas": [False]}


def mean_and_error(values):
    values = values.values.reshape(2, -1)
    return values.mean(1), values.std(1, ddof=1) / np.sqrt(values.shape[1])


def check_that_they_agree(name, values):
    (direct, tree), errors = mean_and_error(values)
    print(
        f"{name}: {direct:.4g} ± {errors[0]:.2g} direct, {tree:.4g} ± {errors[1]:.2g} by the tree"
    )
    assert abs(direct - tree) < 3 * np.hypot(*errors)
    return direct, tree


@pytest.mark.parametrize(("years", "e", "i"), [(100, 2.11e-3, 0.68e-3), (1000, 3.70e-3, 1.81e-3)])
def test_stirring_with_and_without_the_tree(years, e, i):
    swarm = {"n": [1000], "body_mass": [1e24], "e": [1e-4], "collisions": [False]}
    runs = ringplug.sweep("runaway", BOTH | swarm | {"years": [years]})
    for name, expected in (("rms_e", e), ("rms_inclination", i)):
        assert check_that_they_agree(name, runs[name]) == pytest.approx((expected,) * 2, rel=0.15)


def test_bodies_merge_at_one_rate_with_and_without_the_tree():
    runs = ringplug.sweep("runaway", BOTH | {"years": [100]})
    assert min(check_that_they_agree("mergers", 3000 - runs.bodies)) > 300


@pytest.mark.parametrize(("mass_ratio", "stokes"), [(3e-7, 0.01), (3e-7, 0.1), (3e-6, 0.1)])
def test_a_planet_catches_liu_and_ormels_share_of_the_pebbles(mass_ratio, stokes):
    scenario = ringplug.scenarios.PebbleAccretion(mass_ratio=mass_ratio, stokes=stokes)
    summary, expected = scenario.run().summary, scenario.expected()["accreted_share"].value
    print(summary, expected)
    assert summary["accreted_share"] == pytest.approx(expected, rel=0.2)
