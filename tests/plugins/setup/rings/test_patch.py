from math import pi

import astropy.units as u
import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import HardSpheres, RingMaps
from ringplug_moonlets import add_open_cell
from ringplug_spaces import Cut, missing_pull
from tests.support import state


def test_physical_units_give_the_cell_of_the_ratios():
    scaled, physical = rebound.Simulation(), rebound.Simulation()
    physical.units = "km", "s", "kg"
    omega, radius, shape = 1.3e-4, 0.02, {"tau": 0.02, "steps_per_orbit": 2000, "engine": "fast"}
    mass = 3 * omega**2 * (1.5 * radius) ** 3 / physical.G
    cells = (
        add_open_cell(scaled, size_ratio=0.2, width=10, length=35, gap=(-1, 2), **shape),
        add_open_cell(
            physical,
            omega=omega / u.s,
            width="300 m",
            length="1050 m",
            gap=["-30 m", "60 m"],
            radius="4 m",
            density=mass / (4 / 3 * pi * radius**3),
            thickness="2 m",
            moon_mass=mass,
            moon_radius="20 m",
            **shape,
        ),
    )
    for sim, cell in zip((scaled, physical), cells, strict=True):
        ringplug.attach(sim, *cell, HardSpheres(0.5))
        sim.steps(300)
    assert (scaled.N_root_x, scaled.N_root_y) == (2, 7)
    np.testing.assert_allclose(state(physical)[:, :3] / radius, state(scaled)[:, :3], atol=1e-4)


def test_a_gap_stays_empty_and_the_ring_beside_it_full():
    sim = rebound.Simulation()
    shape = {"width": 40, "length": 80, "tau": 0.3, "radius": 0.1, "density": 1, "gap": (5, 10)}
    cell = add_open_cell(
        sim, omega=2, self_gravity=False, contacts=None, steps_per_orbit=50, **shape
    )
    last = ringplug.attach(sim, *cell, RingMaps(8, 1, lags=0)).run(3 * pi, record=()).isel(time=-1)
    np.testing.assert_allclose(last.map_tau[:, 0], [0.3] * 5 + [0] + [0.3] * 2, atol=0.03)
    p = particle_view(sim)
    assert not (abs(4 * p.x + p.vy - 7.5) < 2.499).any()


def test_the_pull_from_beyond_the_ends_has_the_gap():
    """The ring beyond the three cells is summed directly, less the even ring that pulls nowhere."""
    space = ringplug.space_of(rebound.Simulation())._replace(width=10.0, length=20.0)
    shift, place, step = 3.0, (2.5, 4.0, 0.0), 0.02
    found = np.subtract(
        *(
            missing_pull(Cut(space, 1.0, 0.25, gap), shift, *place)
            for gap in ((-1.0, 1.0), (0.0, 0.0))
        )
    )
    x, wanted = np.arange(-1 + step / 2, 1, step)[:, None], np.zeros(2)
    beyond = np.arange(10 + step / 2, 400, step)
    within = np.arange(-10 + step / 2, 10, step)
    for sign, dx, y in (
        (-1, 0, beyond),
        (-1, 0, -beyond),
        (1, 10, within + shift),
        (1, -10, within - shift),
    ):
        way = np.array(np.broadcast_arrays(x + dx - place[0], y - place[1]))
        wanted += sign * step**2 * (way / ((way**2).sum(0) + 0.25) ** 1.5).sum((1, 2))
    np.testing.assert_allclose(found, wanted, atol=2e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gap": (5, 30)}, "within the width"),
        ({"moon_mass": 1}, "both moon_mass and moon_radius"),
        ({"radius": 1e-4}, "over the limit"),
        ({"radius": 30}, "five radii"),
    ],
)
def test_a_mistake_is_named(changes, message):
    shape = {"omega": 1, "width": 40, "length": 80, "tau": 0.3, "radius": 0.1, "density": 1}
    with pytest.raises(ringplug.ParameterError, match=message):
        add_open_cell(rebound.Simulation(), **shape | changes)


def test_fresh_particles_are_the_rings_when_the_first_have_all_left():
    sim = rebound.Simulation()
    shape = {"width": 40, "length": 40, "tau": 0.1, "radius": 0.3, "density": 1, "gap": (-10, 10)}
    cell = add_open_cell(
        sim, omega=1, self_gravity=False, contacts=None, steps_per_orbit=50, **shape
    )
    first, model = sim.N, ringplug.attach(sim, *cell, RingMaps())
    sim.integrate(20)
    assert model.fields["id"].min() >= first
    assert model.context(RingMaps).ring.members.all()
