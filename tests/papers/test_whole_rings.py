import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import CellSearch, HardSpheres, RadialProfiles
from ringplug.scenarios import Overstability, Sheet, SmallBodyRing
from ringplug_rings import add_ring, epicycles_of
from tests.plugins.small_bodies.test_small_body_ring import highest_eccentricities

pytestmark = pytest.mark.paper


def test_without_collisions_the_eccentricities_are_those_of_ias15():
    ring = SmallBodyRing(inner=2.06, outer=2.1, tau=1.2e-3, collisions=False, rotations=1500)
    (radius, ours), (_, exact) = (highest_eccentricities(ring, x) for x in ("leapfrog", "ias15"))
    excited = exact > exact.max() / 2
    print(ours.max(), exact.max(), *(np.sqrt(np.mean(x**2)) for x in (ours, exact)))
    print(*(np.average(radius, weights=x**2) for x in (ours, exact)), excited.sum())
    assert ours.max() == pytest.approx(exact.max(), rel=0.02)
    assert np.mean(ours**2) == pytest.approx(np.mean(exact**2), rel=0.06)
    assert np.median(abs(ours / exact - 1)[excited]) < 0.05


def test_a_whole_ring_spreads_with_the_viscosity_of_the_sheet():
    """Under ∂Σ/∂t = 3 ∂²(νΣ)/∂x², the variance of x grows at six times the mean of ν."""
    tau, radius, orbit, sim = 0.5, 1e-3, 2 * np.pi, rebound.Simulation()
    sim.add(m=1)
    add_ring(sim, 0.9, 1.1, tau, shape=None, radius=radius, dispersion=2.2 * radius)
    sim.integrator, sim.dt = "leapfrog", orbit / 500
    model = ringplug.attach(sim, CellSearch(), HardSpheres(0.5), RadialProfiles(0.8, 1.2, 100))
    variances, context = [], model.context(RadialProfiles)
    for orbits in 3, 7:
        data = model.run(orbits * orbit, orbit, record=())
        variances.append(epicycles_of(context, context.particles[1:]).guiding_radius.var())
    found = np.diff(variances)[0] / (6 * 4 * orbit) / radius**2
    depths = 0.1, 0.3, 0.5
    sheet = [Sheet(tau=each, engine="fast").run().summary["viscosity"] for each in depths]
    # Its edges thin out as it spreads.
    local = (
        np.interp(data.optical_depth, [0, *depths, 1], [0, *sheet, 1.21])
        * data.annulus.values**-1.5
    )
    print(found, sheet[-1], thinned := np.average(local, weights=data.annulus_count))
    assert found == pytest.approx(sheet[-1], rel=0.15)
    assert found == pytest.approx(thinned, rel=0.05)


@pytest.mark.parametrize("engine", ["rebound", "fast"])
def test_overstability_saturates_at_7_1(engine):
    waves, still = (Overstability(omega_z=x, engine=engine).run().summary for x in (3.6, 1))
    print(waves, still)
    assert waves["amplitude"] == pytest.approx(7.1, abs=1)
    assert still["amplitude"] < 0.5
