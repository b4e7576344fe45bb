"""Plugins of different studies learn of each other through the facts."""

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import (
    CellSearch,
    Clumps,
    CustomOutcome,
    HardSpheres,
    LeinhardtStewart,
    Oblateness,
    Occultation,
    RadialProfiles,
    RingProfile,
    RotatingBody,
    SheetGravity,
    SheetStatistics,
    SoftSpheres,
    StokesDrag,
    StreamlineElements,
)
from ringplug_clumps import clumps_of
from ringplug_collisions import soft_spheres_for
from ringplug_gravity import SelfGravity
from ringplug_moonlets import add_open_cell
from ringplug_planets import SATURN
from ringplug_rings import add_ring
from ringplug_small_bodies import CHARIKLO, HAUMEA
from ringplug_spaces import wrap_into_box
from ringplug_streamlines import add_streamlines
from tests.matrix.plugins import rebound_always
from tests.plugins.studies.sheet.support import sheet


def first_record(sim, *plugins):
    return ringplug.attach(sim, *plugins).run(sim.t, record=(), progress=False).isel(time=0)


def planet():
    sim = rebound.Simulation()
    sim.add(m=1)
    return sim


def free(dt=0.01):
    sim = rebound.Simulation()
    sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", dt
    return sim


def test_no_sphere_of_a_sheet_is_a_star():
    sim, engine = sheet(0.3, 0, 100, engine="fast")
    with pytest.raises(ringplug.SetupError, match="one among its like"):
        ringplug.attach(sim, Oblateness(0.01, radius=1))
    data = ringplug.attach(sim, *engine, CustomOutcome(rebound_always)).run(10, record=())
    assert sim.N == 100
    assert (data.collision_target == 0).any()
    assert data.collision_a.isnull().all()


@pytest.mark.parametrize(
    "shape", [Oblateness(0.07, radius=1), RotatingBody((1, 1, 0.8), 5)], ids=str
)
def test_a_bodys_figure_pulls_through_a_wall(shape):
    def kick(x):
        sim = free()
        sim.root_size, sim.boundary, sim.N_ghost_x = 20, "periodic", 1
        sim.add(m=1, x=x)
        sim.add(x=(x + 13) % 20 - 10, z=1)
        ringplug.attach(sim, shape).run(sim.dt)
        return sim.particles[1].vxyz

    assert kick(9) == pytest.approx(kick(0), rel=1e-9)


def test_a_body_that_turns_with_the_frame_stands_still_in_it():
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.gravity, sim.dt, sim.t = "sei", 1e-3, "none", 1e-3, 700
    sim.add(m=1)
    sim.add(y=3)
    model = ringplug.attach(sim, RotatingBody((1, 0.5, 0.5), 2 * np.pi / sim.OMEGA))
    model.run(700.001)
    assert abs(sim.particles[1].vx) < 1e-4 * abs(sim.particles[1].vy)
    model.detach()
    with pytest.raises(ringplug.SetupError, match="tilted pole"):
        ringplug.attach(sim, Oblateness(0.01, radius=1, pole=(1, 0, 1)))


def test_soft_spheres_may_not_hide_a_rotating_bodys_surface():
    sim = free()
    sim.add(m=1, r=0.7)
    sim.add(m=1e-12, r=0.01, z=1.0)
    spheres, sim.dt = soft_spheres_for(sim, speed=1.5, overlap=0.05)
    with pytest.raises(ringplug.SetupError, match="reaches out of the ellipsoid"):
        ringplug.attach(sim, RotatingBody((1, 0.8, 0.4), period=10), spheres)


def test_streamlines_keep_their_elements_about_any_shape():
    sim, shape = planet(), RotatingBody((0.5, 0.5, 0.25), period=3.0)
    ring = add_streamlines(
        sim, [1.1, 1.11], 1e-14, e=0.01, planet=shape, orbits="exact", tracers=40
    )
    sim.integrator, sim.dt = "leapfrog", 0.005
    data = ringplug.attach(sim, ring, shape, StreamlineElements()).run(5, every=1, record=())
    np.testing.assert_allclose(data.a[:, 0], 1.1, rtol=2e-4)
    np.testing.assert_allclose(data.e, 0.01, rtol=0.01)


def test_the_azimuthal_dispersion_is_about_the_true_circular_speed():
    sim, shape = HAUMEA.simulation(), RotatingBody((995, 995, 513), period=14_095)
    add_ring(sim, 2250, 2320, tau=0.01, shape=shape, n=4000, dispersion=1e-4)
    data = first_record(sim, shape, RadialProfiles(2200, 2400, bins=1))
    assert data.dispersion_theta[0] == pytest.approx(0.5e-4, rel=0.03)


@pytest.mark.parametrize("density", [None, 1e-3])
def test_both_profiles_count_the_ring_and_no_moon(density, tmp_path):
    sim = planet()
    sim.add(m=1e-6, a=1.05)
    add_ring(sim, 1.0, 1.1, tau=0.01, shape=None, n=500, density=density)
    sim.integrator = "leapfrog"
    model = ringplug.attach(sim, RingProfile(0.9, 1.2, 1), RadialProfiles(0.9, 1.2, 1))
    sim.remove(7)
    model.run(0.001, output=tmp_path / "run", record=())
    data = ringplug.resume(tmp_path / "run").run(0.002)
    assert data.ring_count.values.ravel().tolist() == [499] * 3
    assert (data.annulus_count == 499).all()


def test_two_rings_have_one_token_density_of_which_real_laws_warn():
    sim = CHARIKLO.simulation()
    add_ring(sim, 383, 390, tau=0.04, shape=None, radius=0.5)
    add_ring(sim, 399, 401, tau=0.006, shape=None, radius=0.5)
    assert sim.particles[1].m == pytest.approx(sim.particles[-1].m)
    with pytest.warns(UserWarning, match="only tokens"):
        ringplug.attach(sim, CellSearch(), LeinhardtStewart(1.0))


@pytest.mark.parametrize("mass", [3.8e3, 3.8e9, 3.8e12])
def test_a_moonlet_of_any_mass_that_pulls_on_nothing_is_noticed(mass):
    sim = SATURN.simulation()
    add_ring(sim, 130_000, 130_001, tau=1e-9, shape=None, n=100)
    sim.add(m=mass, r=0.1, a=130_000.5)
    with pytest.warns(UserWarning, match="pulls on nothing"):
        ringplug.attach(sim)


def chain(speed):
    sim = free()
    for k in range(3):
        sim.add(m=1, r=1, x=1.9999 * k, vx=speed * k)
    return sim


@pytest.mark.parametrize("law", [{"contact_time": 1}, {"law": "hertz", "young": 100}], ids=str)
@pytest.mark.parametrize(("speed", "bound"), [(1e-3, True), (0.1, False)])
def test_cohesion_binds_a_clump_that_has_no_gravity(law, speed, bound):
    model = ringplug.attach(chain(speed), SoftSpheres(cohesion=0.1, **law), Clumps())
    assert len(clumps_of(model)) == bound


def test_clumps_asks_whether_an_unknown_force_is_gravity():
    unknown = ringplug.force(lambda particles, t: None)
    with pytest.warns(UserWarning, match="gravity=True or False"):
        assert len(clumps_of(ringplug.attach(chain(0), unknown, Clumps()))) == 1
    for gravity in (True, False):
        assert (
            len(clumps_of(ringplug.attach(chain(0), unknown, Clumps(gravity=gravity)))) == gravity
        )


def test_the_statistics_of_a_sheet_know_an_outside_gravity():
    class Own(SelfGravity):
        def force(self, context):
            return SheetGravity().force(context)

    def statistics(gravity):
        sim, _ = sheet(0.3, 0.5, 100, engine="fast")
        model = ringplug.attach(sim, CellSearch(), gravity, HardSpheres(), SheetStatistics(5))
        last = model.run(0.3, record=()).isel(time=-1)
        return float(last.toomre_q), float(last.viscosity_gravity)

    assert statistics(Own()) == statistics(SheetGravity())


@pytest.mark.parametrize(
    "contacts",
    [[CellSearch(), HardSpheres(0.5, 0)], [SoftSpheres(contact_time=1, friction=1, rolling=1)]],
    ids=["hard", "soft"],
)
def test_spins_and_contacts_turn_with_the_simulation(contacts):
    def ends(turn_at):
        sim = free()
        sim.add(m=1, r=1)
        sim.add(m=1, r=1, x=2.05, vx=-0.1)
        model = ringplug.attach(sim, *contacts)
        model.fields["spin"][1] = 0, 0.01, 0.03
        sim.steps(turn_at)
        sim.rotate(rebound.Rotation(angle=1.2, axis=[1, 2, 3]))
        sim.steps(201 - turn_at)
        return [*sim.particles[1].vxyz, *model.fields["spin"][1]]

    for before_or_in_the_impact in (1, 100):
        assert ends(before_or_in_the_impact) == pytest.approx(ends(200), abs=1e-12)


def test_a_rotation_says_what_it_has_not_turned():
    model = ringplug.attach(planet(), Oblateness(0.01, radius=1))
    model.fields.add(ringplug.Field("colour", components=3))
    with pytest.warns(UserWarning, match="'colour'.*pole of Oblateness"):
        model.sim.rotate(rebound.Rotation(angle=1, axis=[1, 0, 0]))


@pytest.mark.parametrize("longitude", [0, 90])
def test_an_occultation_finds_an_eccentric_ringlet_at_its_longitude(longitude):
    sim, random, count = planet(), np.random.default_rng(0), 20_000
    sim.N_active, width, tau = 1, 1e-3, 0.1
    orbits = {
        "a": 1 + width * random.uniform(-0.5, 0.5, count),
        "e": 0.008,
        "M": random.uniform(0, 2 * np.pi, count),
    }
    ringplug.add_particles(sim, orbits | {"r": np.sqrt(tau * 2 * width / count)}, primary=0)
    data = first_record(sim, Occultation(longitude=longitude, length=0.05))
    assert data.apparent_optical_depth == pytest.approx(tau, rel=0.25)


def test_an_occultation_may_begin_at_the_centre():
    sim = planet()
    add_ring(sim, 2, 2.2, 0.05, shape=None, n=5000)
    data = first_record(sim, Occultation(inner=0, outer=3, bins=15))
    assert data.cut_optical_depth[10] == pytest.approx(0.05, rel=0.4)


def test_no_light_comes_in_round_the_ends_of_an_open_cell():
    sim = rebound.Simulation()
    cell = add_open_cell(
        sim, contacts="soft", moonlet="absent", tau=0.1, size_ratio=0.1, thickness=2
    )
    above, low = first_record(
        sim, *cell, Occultation((90, 5), 90, rays=400_000)
    ).apparent_optical_depth.values
    assert low == pytest.approx(above, rel=0.05)


def test_cohesion_refuses_token_masses():
    sim = CHARIKLO.simulation()
    add_ring(sim, 383, 390, tau=0.004, shape=None, radius=0.5)
    sim.integrator = "leapfrog"
    with pytest.raises(ringplug.SetupError, match="only tokens"):
        ringplug.attach(sim, SoftSpheres(contact_time=1, cohesion=1))


def test_drag_asks_which_pole_is_meant():
    tilted = Oblateness(0.01, radius=0.5, pole=(0, 3, 4))
    with pytest.warns(UserWarning, match="turns about z"):
        ringplug.attach(planet(), tilted, StokesDrag(1e-3))
    ringplug.attach(planet(), tilted, StokesDrag(1e-3, pole=(0, 0, 1)))


@pytest.mark.parametrize("diagnostic", [Occultation(), RingProfile(0, 1)], ids=lambda p: p.title)
def test_a_diagnostic_that_looks_from_the_sun_is_told_where_the_ring_is(diagnostic):
    sim = planet()
    sim.add(m=1e-3, a=5)
    add_ring(sim, 0.01, 0.011, tau=0.01, shape=None, n=100, body=1)
    with pytest.warns(UserWarning, match="Give it body=1"):
        ringplug.attach(sim, diagnostic)


def test_images_slide_without_bound_along_an_axis_that_has_no_period():
    class Strip(ringplug.Boundary):
        def space(self, context):
            return context.space._replace(width=10, periodic_x=True, shear=2)

        def operate(self, context):
            return ringplug.Call(wrap_into_box, context.space)

    sim = free()
    sim.root_size = 7
    sim.add(x=4.005, vx=1)
    ringplug.attach(sim, Strip()).run(1)
    assert sim.particles[0].xyz == pytest.approx([-4.995, -20, 0])
