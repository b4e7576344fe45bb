import numpy as np
import pytest

from ringplug.scenarios import Libration, Ringlet
from ringplug_streamlines import theory

pytestmark = pytest.mark.paper


EXACT = [{"integrator": "whfast"}, {"drift": "exact"}]


@pytest.mark.parametrize("motion", EXACT, ids=str)
def test_it_confines_under_exact_motion_too(motion):
    summary = Ringlet(**motion).run().summary
    print(summary)
    assert summary["outcome"] == "self-confining"
    assert summary["width_ratio"] == pytest.approx(5.25, abs=0.02)
    assert summary["q"] == pytest.approx(0.874, abs=0.002)


@pytest.mark.parametrize("lines", [3, 5, 14])
def test_a_resolved_ringlet_loses_its_eccentricity_faster_than_equation_29(lines):
    data = Ringlet(streamlines=lines, particles=61, duration=5e5).run().data
    ratio = decay_over_equation_29(data, 1e-13)
    print(f"\n{lines} streamlines: {ratio:.2f}")
    assert ratio == pytest.approx(full_dissipation(lines), rel=0.17)


@pytest.mark.parametrize("change", [{"gravity": False, "j2": 0}, {"eccentricity": 0}], ids=str)
def test_without_gravity_or_eccentricity_it_keeps_spreading(change):
    summary = Ringlet(particles=61, **change).run().summary
    print("\n", summary)
    assert summary["outcome"] == "spreading"
    # Δa² grows by its first value in each viscous time, and the summary is of the last fifth.
    free = np.sqrt(1 + 0.9 * summary["time"] / theory.viscous_time(1e-4, 1e-13))
    assert summary["width_ratio"] == pytest.approx(free, rel=0.01)


@pytest.mark.parametrize("mass", [2e-10, 2e-9])
def test_the_exact_drift_librates_as_whfast_does(mass):
    exact, whfast = (Libration(mass, motion=each).run().summary for each in ("exact", "whfast"))
    for name in ("e_prime", "period"):
        assert exact[name] == pytest.approx(whfast[name], rel=0.01)


def decay_over_equation_29(data, viscosity):
    late = data.isel(time=slice(-data.sizes["time"] // 3, None))
    e, times = np.sqrt((late.e**2).mean("line")).values, late.time.values - late.time.values[0]
    expected = theory.damped_eccentricity(times, e[0], viscosity)
    return np.polyfit(times, e, 1)[0] / np.polyfit(times, expected, 1)[0]


def full_dissipation(lines):
    """Over Eq. 26, which leaves out the stress of Eq. 7 and counts the mass beyond the edges."""
    radial = 7 / 3 * (1 / np.sqrt(1 - 0.75) - 1)
    return (1 + radial / 2) * (lines - 1) / lines


@pytest.mark.parametrize("integrator", ["epicyclic", "whfast"])
def test_eccentricity_decays_as_in_equation_29(integrator):
    data = (
        Ringlet(shear_viscosity=1e-12, particles=61, integrator=integrator, duration=15e4)
        .run()
        .data
    )
    ratio = decay_over_equation_29(data, 1e-12)
    print(f"\n{integrator}: e falls {ratio:.3f} times as fast as in Eq. 29")
    assert ratio == pytest.approx(full_dissipation(2), rel=0.05)
