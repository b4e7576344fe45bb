"""Moons from discs against Ida's formula, and binaries from clouds against the published ranges."""

import pytest

import ringplug

pytestmark = pytest.mark.paper


@pytest.mark.differs
@pytest.mark.parametrize("j", [0.7, 0.8, 0.9])
def test_the_moon_is_lighter_than_idas_formula_as_is_known(j):
    runs = ringplug.sweep("moon-disc", {"angular_momentum": [j], "seed": range(4)})
    mean = runs[["moon_mass", "ida_moon_mass", "second_mass", "fallen_mass", "fallen_j"]].mean()
    print(mean)
    assert 0 < mean.ida_moon_mass - mean.moon_mass < 0.2


def test_every_cloud_makes_a_binary_in_the_published_range():
    runs = ringplug.sweep("pebble-cloud", {"spin": [0.5, 0.75], "seed": range(4)})
    print(runs.to_dataframe())
    assert ((runs.separation_km > 1e3) & (runs.separation_km < 1e5)).all()
    assert (runs.radius_ratio > 0.7).mean() > 0.5
    assert 1 <= runs.binaries.mean() <= 2
