import numpy as np
import pytest
import rebound

import ringplug
from ringplug.plugins import CellSearch, HardSpheres, RadialProfiles
from ringplug.scenarios import Overstability, Sheet, SmallBodyRing
from ringplug_orbits import epicycles_of
from ringplug_rings import add_ring
from tests.plugins.studies.small_bodies.test_small_body_ring import highest_eccentricities

pytestmark = pytest.mark.paper


def test_without_collisions_the_eccentricities_are_those_of_ias15():
    ring = {"inner": 2.06, "outer": 2.1, "tau": 1.2e-3, "rotations": 1500}
    radius, exact = highest_eccentricities(SmallBodyRing(**ring), "ias15")
    errors = []
    for steps in 100, 400:
        e = highest_eccentricities(SmallBodyRing(**ring, steps_per_rotation=steps), "leapfrog")[1]
        errors.append(np.median(abs(e / exact - 1)[exact > exact.max() / 2]))
        assert np.sqrt(np.mean(e**2) / np.mean(exact**2)) == pytest.approx(1, abs=0.02)
        assert np.average(radius, weights=e**2) == pytest.approx(
            np.average(radius, weights=exact**2), abs=3e-4
        )
    print(errors)
    assert errors[1] < errors[0] / 3 < 0.03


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
