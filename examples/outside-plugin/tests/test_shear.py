import numpy as np
import pytest
import rebound

import ringplug
import ringplug.testing
from ringplug.plugins import (
    CellSearch,
    Clumps,
    HardSpheres,
    PhaseFlux,
    SheetStatistics,
    SoftSpheres,
)
from ringplug_shear import LeesEdwards, ScreenedGravity

SIDE, RATE, SCREENING = 21.0, -0.1, 0.8
CONTACTS = {
    "hard": [CellSearch(), HardSpheres(0.5)],
    "soft": [SoftSpheres(contact_time=0.25, eps_n=0.5)],
}


def box(G=1.0):
    sim = rebound.Simulation()
    sim.integrator, sim.gravity, sim.root_size, sim.dt, sim.G = "leapfrog", "none", SIDE, 0.01, G
    return sim


def lattice(G):
    """343 spheres that fill a sixth of the box, and move with the shear and at random."""
    sim, random = box(G), np.random.default_rng(1)
    for x, y, z in 3.0 * (np.indices((7, 7, 7)).reshape(3, -1).T - 3):
        vx, vy, vz = 0.2 * random.normal(size=3)
        sim.add(m=1, r=1, x=x, y=y, z=z, vx=vx, vy=vy + RATE * x, vz=vz)
    return sim


@pytest.mark.parametrize("contacts", CONTACTS)
def test_spheres_bounce_through_the_sliding_wall(contacts):
    """They close along x alone, as the wall carries the difference in vy."""
    sim = box()
    sim.t = 30
    sim.add(m=1, r=1, x=9.4, y=-1, vx=0.1, vy=RATE * SIDE / 2)
    sim.add(m=1, r=1, x=-9.4, y=-1 - RATE * SIDE * 30 - 63, vx=-0.1, vy=-RATE * SIDE / 2)
    data = ringplug.attach(sim, LeesEdwards(RATE), *CONTACTS[contacts]).run(32, progress=False)
    np.testing.assert_allclose(data.vx[-1], [-0.05, 0.05], rtol=0.01)
    np.testing.assert_allclose(data.vy[-1], data.vy[0], atol=1e-9)


@pytest.mark.parametrize(("gravity", "clumps"), [([ScreenedGravity(1)], 1), ([], 0)])
def test_a_clump_across_the_wall_is_one_if_gravity_binds_it(gravity, clumps):
    sim = box()
    for x in (7.5, 9.5, -9.5, -7.5):
        sim.add(m=1, r=1, x=x, vy=RATE * SIDE / 2 * np.sign(x))
    data = ringplug.attach(sim, LeesEdwards(RATE), *gravity, Clumps()).run(0, progress=False)
    assert data.clumps[0] == clumps
    assert data.mass_in_clumps[0] == 4 * clumps


def energy_per_mass(record, G):
    """That of the motion relative to the shear, and of gravity between the nearest images."""
    x, y, z, vx, vy, vz = (record[name].values for name in ("x", "y", "z", "vx", "vy", "vz"))
    i, j = np.triu_indices(len(x), 1)
    turns = np.rint((x[j] - x[i]) / SIDE)
    apart = np.array(
        [x[j] - x[i], y[j] - y[i] - turns * RATE * SIDE * float(record.time), z[j] - z[i]]
    )
    r = np.linalg.norm(apart - SIDE * np.rint(apart / SIDE), axis=0)
    kinetic = np.mean(vx**2 + (vy - RATE * x) ** 2 + vz**2) / 2
    return kinetic - G * (np.exp(-r / SCREENING) / r).sum() / len(x)


@pytest.mark.parametrize("contacts", CONTACTS)
def test_the_work_of_the_stresses_is_dissipated_or_stored(contacts):
    G, interval = 0.6, 20
    physics = LeesEdwards(RATE), ScreenedGravity(SCREENING, stride=5), *CONTACTS[contacts]
    model = ringplug.attach(lattice(G), *physics, SheetStatistics(10), PhaseFlux(1000))
    data = model.run(10 * interval, every=interval, progress=False)
    energies = [energy_per_mass(data.isel(time=k), G) for k in range(5, 11)]
    late = data.isel(time=slice(6, None))
    spent = late.viscosity.values + np.diff(energies) / (RATE**2 * interval)
    in_gravity = late.viscosity_gravity.values
    work = (late.viscosity_local + late.viscosity_nonlocal).values + in_gravity
    assert spent.sum() == pytest.approx(work.sum(), rel=0.01)
    assert np.linalg.norm(spent - work) < 0.5 * np.linalg.norm(in_gravity)
    assert float(late.flux.sum()) == pytest.approx(work.sum(), rel=0.01)


class InTheBox(ringplug.testing.Conformance):
    steps = 50

    def simulation(self):
        return lattice(G=0.1)

    def newcomer(self, sim):
        return rebound.Particle(m=1, r=0.1, x=1.5, y=1.5, z=1.5)


class TestScreenedGravity(InTheBox):
    steps = 10

    def plugins(self, sim):
        sim.OMEGA = sim.OMEGA or 1e-9
        return [ScreenedGravity(1)]


class TestLeesEdwards(InTheBox):
    def plugins(self, sim):
        return [LeesEdwards(RATE)]
