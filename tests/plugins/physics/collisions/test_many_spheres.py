"""Hard impacts in rounds, and soft spheres in several patches."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial import KDTree

import ringplug
from ringplug.kernels import pool
from ringplug.plugins import CellSearch, HardSpheres, SoftSpheres
from ringplug_collisions.soft.patches import PATCH
from tests.plugins.physics.collisions.soft import GRAVEL, free_space, records
from tests.support import accelerations, state


def lattice(side, spacing, speed, dt, giant=0.0):
    """Unequal spheres in random order, and perhaps a giant that is pressed into them."""
    random, sim = np.random.default_rng(0), free_space(dt)
    places = random.permutation(spacing * (np.indices((side,) * 3).reshape(3, -1).T - side / 2))
    radii = random.uniform(0.9, 1.02, len(places))
    if giant:
        distances = np.linalg.norm(places, axis=1)
        places, radii = places[distances > giant], radii[distances > giant]
        radii[distances[distances > giant] < giant + 1] *= 0.5
        places, radii = np.r_[[(0, 0, 0)], places], np.r_[giant - 0.4, radii]
    columns = *places.T, *(speed * random.normal(size=places.shape).T), radii**3, radii
    ringplug.add_particles(
        sim, dict(zip(["x", "y", "z", "vx", "vy", "vz", "m", "r"], columns, strict=True))
    )
    return sim


def motion(model):
    return np.c_[state(model.sim), model.fields["spin"]]


def conserved(model):
    particles, now = model.context(type(model.plugins[-1])).particles, motion(model)
    m, inertia = particles.m, 0.4 * particles.m * particles.r**2
    energy = (m @ (now[:, 3:6] ** 2).sum(1) + inertia @ (now[:, 6:] ** 2).sum(1)) / 2
    angular = m @ np.cross(now[:, :3], now[:, 3:6]) + inertia @ now[:, 6:]
    return np.r_[m @ now[:, 3:6], angular], energy


class OneByOne(HardSpheres):
    def collide(self, context):
        return super().collide(context)


def has_used_rounds(model):
    return bool(model.context(HardSpheres).kept.get("room for rounds", [0])[0])


@pytest.mark.parametrize("giant", [0, 9])
def test_without_lifts_rounds_are_the_impacts_one_by_one(giant):
    ours, plain = (
        ringplug.attach(lattice(18, 1.9, 1, 0.01, giant), CellSearch(), kind(0.6, 0.4, None, 2))
        for kind in (HardSpheres, OneByOne)
    )
    for model in (ours, plain):
        model.sim.steps(5)
    assert has_used_rounds(ours)
    assert not has_used_rounds(plain)
    assert_allclose(motion(ours), motion(plain), rtol=0, atol=1e-12)
    assert ours.sim.collisions_log_n == plain.sim.collisions_log_n
    assert ours.sim.collisions_plog == pytest.approx(plain.sim.collisions_plog, rel=1e-10)
    measured, expected = records(ours), records(plain)
    for name in ("impacts", "dissipated", "mean_overlap", "peak_overlap", "recent_overlap"):
        assert measured[name] == pytest.approx(float(expected[name]), rel=1e-10)


def test_with_lifts_rounds_conserve_and_part_the_spheres_as_fast():
    overlaps = []
    for kind in (HardSpheres, OneByOne):
        model = ringplug.attach(lattice(18, 1.88, 0.1, 0.01), CellSearch(), kind(0.5, 0.5))
        momenta, energy = conserved(model)
        for _ in range(20):
            model.sim.steps(1)
            assert conserved(model)[1] < energy
            energy = conserved(model)[1]
        assert_allclose(conserved(model)[0], momenta, rtol=0, atol=1e-9)
        assert records(model).lifted > 0.3
        overlaps.append(float(records(model).mean_overlap))
    assert overlaps[0] == pytest.approx(overlaps[1], rel=0.02)


@pytest.mark.filterwarnings("ignore:SoftSpheres. two spheres overlap")
@pytest.mark.parametrize(
    ("spacing", "plugins"),
    [
        (1.88, (CellSearch(), HardSpheres(0.5, 0.5))),
        (1.97, (SoftSpheres(contact_time=1, cohesion=0.01, **GRAVEL),)),
    ],
    ids=["hard", "soft"],
)
def test_no_bit_depends_on_the_threads_records_or_a_resume(spacing, plugins, tmp_path):
    plain, shared = (
        ringplug.attach(lattice(18, spacing, 0.05, 1 / 32), *plugins, threads=n) for n in (1, 3)
    )
    plain.sim.steps(96)
    with pool.sharing_every_loop():
        shared.run(2, 0.5, tmp_path, record=(), progress=False)
        shared = ringplug.resume(tmp_path, threads=2)
        shared.sim.steps(32)
    assert_array_equal(motion(shared), motion(plain))
    assert_array_equal(*(x.context(type(plugins[-1])).state("totals") for x in (shared, plain)))


@pytest.mark.filterwarnings("ignore:SoftSpheres. two spheres overlap")
@pytest.mark.parametrize("giant", [0, 9])
def test_the_forces_across_patches_are_those_of_a_plain_sum(giant):
    model = ringplug.attach(
        lattice(17, 1.96, 0.05, 1 / 32, giant), SoftSpheres(contact_time=1, eps_n=1)
    )
    for steps in (0, 7, 60):
        model.sim.steps(steps)
        particles, places = model.context(SoftSpheres).particles, state(model.sim)[:, :3]
        pairs = KDTree(places).query_pairs(2.1, output_type="ndarray")
        pairs = np.r_[pairs[pairs[:, 0] > 0], [(0, k) for k in range(1, len(places))]]
        (i, j), apart = pairs.T, np.diff(places[pairs], axis=1)[:, 0]
        distance, m = np.linalg.norm(apart, axis=1), particles.m
        overlap = np.maximum(particles.r[i] + particles.r[j] - distance, 0)
        forces = (np.pi**2 * m[i] * m[j] / (m[i] + m[j]) * overlap / distance)[:, None] * apart
        expected = np.zeros_like(places)
        np.add.at(expected, j, forces)
        np.add.at(expected, i, -forces)
        assert np.count_nonzero(overlap) > 200
        assert_allclose(accelerations(model.copy()), expected / m[:, None], rtol=0, atol=1e-12)
    assert model.sim.N > 4 * PATCH


def test_a_contacts_past_goes_with_it_from_patch_to_patch():
    """A far sphere that comes and goes has the patches laid out anew in every step."""
    spheres = SoftSpheres("hertz", young=50, eps_n="bridges", bridges_speed=1, **GRAVEL)
    calm, busy = (ringplug.attach(lattice(14, 1.96, 0.03, 1 / 32), spheres) for _ in range(2))
    momenta = conserved(busy)[0]
    calm.sim.steps(40)
    for _ in range(20):
        busy.sim.add(m=1, r=3, x=1e3)
        busy.sim.steps(1)
        busy.sim.remove(busy.sim.N - 1)
        busy.sim.steps(1)
    assert_allclose(motion(busy), motion(calm), rtol=0, atol=1e-12)
    assert records(busy).impacts == records(calm).impacts
    assert records(busy).dissipated == pytest.approx(float(records(calm).dissipated), rel=1e-11)
    assert_allclose(conserved(busy)[0], momenta, rtol=0, atol=1e-10)
