import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import BoundPairs
from ringplug_clumps import bound_pairs_of


@pytest.mark.parametrize(("hill_radii", "count"), [(0.3, 1), (0.8, 0)])
def test_a_moon_is_paired_with_its_planet_while_its_apocentre_is_in_the_hill_sphere(
    hill_radii, count
):
    sim, a = rebound.Simulation(), hill_radii * 0.01
    sim.add(m=1)
    sim.add(m=1e-7, a=3)
    sim.add(m=2e-6, a=1)
    sim.add(m=1e-6, a=a, e=0.4, inc=0.3, f=2, primary=sim.particles[2])
    model = ringplug.attach(sim, BoundPairs(kept=2))
    data = model.run(0).isel(time=0)
    assert (data.bound_pairs, data.pair_primary.values.tolist()) == (
        count,
        [2 if count else -1, -1],
    )
    for pair in bound_pairs_of(model):
        assert pair == pytest.approx((2, 3, 2e-6, 1e-6, a, 0.4, 0.3))


def test_a_pair_across_a_sheared_wall_has_its_inertial_orbit():
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.root_size, sim.boundary = "sei", 0.01, 40, "shear"
    sim.N_ghost_x = sim.N_ghost_y = 1
    sim.add(m=3, x=19.5)
    sim.add(m=1, x=-19.5, vy=2 - 0.01 + 0.015 * 40)
    (pair,) = bound_pairs_of(ringplug.attach(sim, BoundPairs()))
    np.testing.assert_allclose([pair.a, pair.e], [1, 0], atol=1e-7)


def test_a_body_is_in_one_pair_and_a_light_one_inside_it_does_not_part_them():
    sim = rebound.Simulation()
    sim.add(m=1)
    sim.add(m=1e-4, a=0.1)
    sim.add(m=0.5, a=2)
    assert [each[:2] for each in bound_pairs_of(ringplug.attach(sim, BoundPairs()))] == [(0, 2)]
