"""Open cells to test on."""

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import HardSpheres, Impacts
from ringplug_moonlets import add_open_cell, three_body_rates

ORBIT = 2 * np.pi


def cell(**setting):
    sim = rebound.Simulation()
    return sim, add_open_cell(sim, **{"engine": "fast"} | setting)


def assert_rates_are_those_of_three_bodies(radii, size_ratio, tau, orbits, encounters, steps):
    """A bare moonlet of the particles' density, for r̃_p = ``radii``."""
    mutual_hill = (1 + size_ratio) / radii
    hill_ratio, thickness = mutual_hill / (1 + size_ratio**3) ** (1 / 3), 0.15
    sizes = {"size_ratio": size_ratio, "tau": tau, "thickness": thickness, "width": 30}
    sim, plugins = cell(hill_ratio=hill_ratio, moonlet="fixed", steps_per_orbit=steps, **sizes)
    model = ringplug.attach(sim, *plugins, HardSpheres(0.5), Impacts(remove_captured=True))
    sim.integrate(3 * ORBIT)
    data = model.run(sim.t + orbits * ORBIT, record=())
    i = thickness / mutual_hill
    rates = three_body_rates(radii, 2 * i, i, orbits=encounters)
    per_rate = tau / (np.pi * size_ratio**2) * mutual_hill**2 * orbits * ORBIT
    for name, rate, error in (("first_impacts", *rates[:2]), ("captures", *rates[2:])):
        count = int(data[name][-1] - data[name][0])
        sigma = np.hypot(np.sqrt(count) / per_rate, error)
        print(f"r̃_p = {radii}, {name}: {count / per_rate:.3f} against {rate:.3f}, ±{sigma:.3f}")
        assert abs(count / per_rate - rate) <= 3 * sigma
    assert float(data.impact_rate[-1]) * orbits * ORBIT == pytest.approx(
        np.diff(data.first_impacts)[0]
    )
    return rates
