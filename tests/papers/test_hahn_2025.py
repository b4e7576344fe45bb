import numpy as np
import pytest

from ringplug.scenarios import Ringlet
from ringplug_streamlines import theory
from tests.papers.hahn_2025 import NOMINAL, assert_follows_the_authors_program

pytestmark = pytest.mark.paper


def test_the_nominal_ringlet_confines_as_in_the_authors_program():
    outcome = Ringlet(fluxes=True).run()
    assert_follows_the_authors_program(outcome.data, list(NOMINAL))
    summary = outcome.summary
    print(summary)
    assert summary["outcome"] == "self-confining"
    assert summary["width_ratio"] == pytest.approx(5.52, abs=0.05)
    assert summary["e_prime"] == pytest.approx(0.880, abs=0.005)
    assert summary["twist"] == pytest.approx(-0.023, abs=0.004)
    assert summary["viscous_luminosity"] == pytest.approx(0.006, abs=0.0005)
    assert summary["gravity_luminosity"] == pytest.approx(-0.006, abs=0.0005)


EXACT = [{"integrator": "whfast"}, {"drift": "exact"}]


@pytest.mark.parametrize("motion", EXACT, ids=str)
def test_it_confines_under_exact_motion_too(motion):
    summary = Ringlet(**motion).run().summary
    print(summary)
    assert summary["outcome"] == "self-confining"
    assert summary["width_ratio"] == pytest.approx(5.25, abs=0.02)
    assert summary["q"] == pytest.approx(0.874, abs=0.002)


def test_q_is_the_same_for_2_to_14_streamlines_and_the_edges_are_sharp(figures):
    q = {}
    for lines in (2, 3, 5, 14):
        outcome = Ringlet(streamlines=lines, particles=61, duration=5e5, fluxes=True).run()
        sigma = outcome.data.surface_density[-1].sel(anomaly=[-np.pi, 0], method="nearest")
        edge = float((sigma[[0, -1]] / sigma.mean("face")).min())
        decay = decay_over_equation_29(outcome.data, 1e-13), full_dissipation(lines)
        print(
            f"\n{lines}: edge σ {edge:.2f}, decay {np.round(decay, 2)}", outcome.summary, flush=True
        )
        assert outcome.summary["outcome"] == "self-confining"
        assert edge > 0.6
        q[lines] = outcome.summary["q"]
    outcome.figures()["profiles"].savefig(figures / "ringlet-profiles.png")
    assert q == pytest.approx(dict.fromkeys(q, 0.880), abs=0.005)


@pytest.mark.parametrize("change", [{"gravity": False, "j2": 0}, {"eccentricity": 0}], ids=str)
def test_without_gravity_or_eccentricity_it_keeps_spreading(change):
    summary = Ringlet(particles=61, **change).run().summary
    print("\n", summary)
    assert summary["outcome"] == "spreading"
    # Δa² grows by its first value in each viscous time, and the summary is of the last fifth.
    free = np.sqrt(1 + 0.9 * summary["time"] / theory.viscous_time(1e-4, 1e-13))
    assert summary["width_ratio"] == pytest.approx(free, rel=0.01)


def libration(mass, width, e, motion):
    """The centre and period of a small libration of e′, each over its theoretical value."""
    equilibrium = float(theory.equilibrium_gradient(mass, width, e, 0.01, 0.5))
    period, centre = theory.libration_period(mass, width, equilibrium), equilibrium
    for _ in range(2):  # the second time from near the centre that the first has found
        options = {"particles": 31, "duration": 4 * period} | motion
        data = Ringlet(mass, width, e, centre + 0.01, 0, **options).run().data
        path = data.e_prime.values + 1j * data.twist.values
        centre = (path.real.max() + path.real.min()) / 2
    turning = np.polyfit(data.time, np.unwrap(np.angle(path - centre)), 1)[0]
    return centre / equilibrium, 2 * np.pi / abs(turning) / period


@pytest.mark.parametrize(
    ("mass", "width", "e"),
    [
        (m * scale**3, 5e-4 * scale, 0.0025 * scale)
        for scale in (1, 2)
        for m in (2e-10, 6e-10, 2e-9)
    ],
)
def test_equilibria_and_librations_follow_equations_c14_and_c16(mass, width, e):
    whfast, exact, paper = (libration(mass, width, e, each) for each in (*EXACT, {}))
    print(f"\nm = {mass:g}, Δa = {width:g}:", *np.round([whfast, exact, paper], 3))
    assert whfast == pytest.approx((1, 1), abs=0.06)
    assert exact == pytest.approx(whfast, abs=0.01)
    assert paper[1] == pytest.approx(1, abs=0.06)  # its centre is shifted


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
