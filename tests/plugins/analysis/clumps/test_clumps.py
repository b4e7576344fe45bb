import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import Clumps, HardSpheres
from ringplug_clumps import clumps_of, groups_of, touching_now


def add_ellipsoid(sim, axes, centre=(0, 0, 0), spin=(0, 0, 0), m=1.0):
    """Spheres of radius 0.5 on a cubic lattice, turning as one body. Return their number."""
    places = np.indices((21, 21, 21)).reshape(3, -1).T - 10.0
    places = places[np.linalg.norm(places / axes, axis=1) <= 1]
    for (x, y, z), (vx, vy, vz) in zip(places + centre, np.cross(spin, places), strict=True):
        sim.add(m=m, r=0.5, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    return len(places)


def test_it_gives_the_masses_axes_and_spins_of_two_bodies():
    sim, spin = rebound.Simulation(), np.array([0.1, -0.2, 0.3])
    small = add_ellipsoid(sim, (4.3, 4.3, 4.3), (40, 0, 0))
    large = add_ellipsoid(sim, (5.3, 9.4, 4.4), spin=spin, m=2)
    sim.add(m=1e6, r=1, y=99)
    sim.collision = "direct"
    model = ringplug.attach(sim, Clumps(kept=3), HardSpheres())
    model.fields["spin"][small:] = spin
    data = model.run(0, record=()).isel(time=0)
    assert data.clumps == 2
    assert data.clump_mass.values.tolist() == [2 * large, small, 0]
    np.testing.assert_allclose(data.clump_axes[:2], [[9.4, 5.3, 4.4], [4.3] * 3], rtol=0.03)
    np.testing.assert_allclose(data.clump_spin[:2], [spin, 0 * spin], atol=1e-12)
    np.testing.assert_allclose(data.clump_position[1], [40, 0, 0], atol=1e-12)
    assert clumps_of(model)[1].members.tolist() == list(range(small))


@pytest.mark.parametrize(("speed", "bound"), [(3, True), (9, False)])
def test_a_grain_that_bounces_off_is_no_member(speed, bound):
    sim = rebound.Simulation()
    count = add_ellipsoid(sim, (2, 2, 2))  # with an escape speed of 6.4
    sim.add(m=1, r=0.5, x=3, vx=speed)
    assert len(clumps_of(ringplug.attach(sim, Clumps()))[0].members) == count + bound


def sheet():
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA = "sei", 0.1
    sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = 21, "shear", 1, 1
    return sim


def test_a_clump_across_a_sheared_boundary_is_one_and_turns_with_the_frame():
    sim, whole = sheet(), rebound.Simulation()
    add_ellipsoid(whole, (3.2, 2.2, 2.2), (10, 0, 0))
    for each in whole.particles:
        beyond = each.x > 10.5
        sim.add(m=1, r=0.5, x=each.x - 21 * beyond, y=each.y, z=each.z, vy=0.15 * 21 * beyond)
    (found,), (expected,) = (clumps_of(ringplug.attach(each, Clumps())) for each in (sim, whole))
    np.testing.assert_allclose(found.axes, expected.axes)
    np.testing.assert_allclose(found.spin, [0, 0, 0.1], atol=0.004)  # the grains have no spin


def test_a_wake_that_spans_the_box_has_a_mass_but_no_shape():
    sim = sheet()
    for y in range(-10, 11):
        sim.add(m=1, r=0.5, y=y)
    (wake,) = clumps_of(ringplug.attach(sim, Clumps()))
    assert wake.mass == 21
    assert np.isnan(wake.axes).all()


@given(seed=st.integers(0, 1000), gap=st.floats(0, 2))
def test_the_groups_are_those_of_all_distances(seed, gap):
    random, sim = np.random.default_rng(seed), rebound.Simulation()
    places, radii = random.uniform(0, 12, (60, 3)), 10 ** random.uniform(-0.7, 0.3, 60)
    for (x, y, z), r in zip(places, radii, strict=True):
        sim.add(m=1, r=r, x=x, y=y, z=z)
    context = ringplug.attach(sim, Clumps()).context(Clumps)
    labels = groups_of(touching_now(context, gap).pairs, 60)
    reach = radii + radii[:, None] + gap * np.minimum(radii, radii[:, None])
    linked = np.linalg.norm(places - places[:, None], axis=2) <= reach
    assert (np.linalg.matrix_power(linked, 64) == (labels == labels[:, None])).all()
