import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import AccumulatedForcing, RingProfile, WisdomHolman
from ringplug_planets import SATURN, Moon, Planet, laplace_coefficient, resonance

SPHERE = SATURN.spherical()


@given(
    st.sampled_from([0.5, 1.5]),
    st.integers(0, 8),
    st.floats(0.1, 0.9) | st.floats(1.1, 4),
    st.integers(0, 2),
)
def test_a_laplace_coefficient_is_its_integral(s, m, alpha, derivative):
    angle = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    square, slope = 1 - 2 * alpha * np.cos(angle) + alpha**2, 2 * (alpha - np.cos(angle))
    kernel = [
        square**-s,
        -s * slope * square ** (-s - 1),
        s * ((s + 1) * slope**2 - 2 * square) * square ** (-s - 2),
    ][derivative]
    expected = 2 * np.mean(kernel * np.cos(m * angle))
    assert laplace_coefficient(s, m, alpha, derivative) == pytest.approx(
        expected, rel=1e-8, abs=1e-11
    )


@pytest.mark.parametrize(
    ("planet", "moon", "m", "k", "name", "radius"),
    [
        (SATURN, "Mimas", 2, 0, "Mimas 2:1", 117_553.6),
        (SPHERE, "Mimas", 2, 0, "Mimas 2:1", 116_882),
        (SATURN, "Mimas", 4, 1, "Mimas 5:3", 132_297.9),
        (SATURN, "Prometheus", 6, 0, "Prometheus 6:5", 123_577.6),
        (SATURN, SATURN.moon("Janus").changed(mean_motion=518.2389), 2, 0, "Janus 2:1", 96_248),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_known_radii(planet, moon, m, k, name, radius):
    assert resonance(planet, moon, m, k)[:2] == (name, pytest.approx(radius, abs=1))


@pytest.mark.parametrize(
    ("kind", "periods"),
    [
        ("inner", 2 / 4),
        ("outer", 4 / 4),
        ("corotation", 3 / 4),
        ("inner vertical", 2 / 5),
        ("outer vertical", 4 / 5),
    ],
)
def test_about_a_sphere_the_periods_are_commensurate(kind, periods):
    found = resonance(SPHERE, "Rhea", 3, 1, kind)
    assert found.radius / SPHERE.semimajor_axis("Rhea") == pytest.approx(
        periods ** (2 / 3), rel=1e-5
    )


def test_torques_near_a_moon_have_their_classical_limit():
    """Goldreich & Tremaine (1980): ∓(4/3) m² Σ r⁴Ω²μ² [2K₀(2/3) + K₁(2/3)]²."""
    from scipy.special import k0, k1

    moon = SPHERE.moon("Pan").changed(e=0)
    a = SPHERE.semimajor_axis(moon)
    limit = 4 / 3 * 300**2 * a * moon.gm**2 / SPHERE.gm * (2 * k0(2 / 3) + k1(2 / 3)) ** 2
    torques = [resonance(SPHERE, moon, 300, kind=kind).torque for kind in ("inner", "outer")]
    assert torques == pytest.approx([-limit, limit], rel=0.02)


def test_the_corotation_potential_is_that_of_the_disturbing_function():
    moon, m = SPHERE.moon("Mimas").changed(e=1e-4), 3
    found, a = resonance(SPHERE, moon, m, 1, "corotation"), SPHERE.semimajor_axis(moon)
    alpha = found.radius / a
    b, slope = (laplace_coefficient(0.5, m, alpha, order) for order in (0, 1))
    potential = moon.gm / a * moon.e * ((m + 0.5) * b + alpha * slope / 2)
    assert found.forcing == pytest.approx(m * potential / found.radius, rel=1e-6)
    omega = found.pattern_speed
    assert found.torque == pytest.approx(-2 * m * (np.pi * potential / omega) ** 2, rel=1e-6)


@pytest.mark.parametrize(("m", "k", "kind"), [(2, 0, "inner"), (4, 1, "inner"), (1, 0, "outer")])
def test_the_forcing_is_what_a_particle_and_the_map_feel(m, k, kind):
    moon = SATURN.moon("Mimas").changed(e=0.05 * k)
    found, sim = resonance(SATURN, moon, m, k, kind), SATURN.simulation()
    SATURN.add_ring(sim, found.radius)
    sim.dt, until = 1000, 1e8 if k else 3e7
    records = RingProfile(0, 1), AccumulatedForcing(found.radius, 1e6, 2)
    data = ringplug.attach(
        sim, WisdomHolman(), SATURN.oblateness(), SATURN.prescribed(moon), *records
    ).run(until)
    expected = found.forcing * until / (2 * SATURN.frequencies(found.radius).kappa * found.radius)
    assert [data.max_e[-1], data.forced_e[-1, 0]] == pytest.approx([expected, expected], rel=0.03)


def test_the_vertical_forcing_is_what_a_particle_feels_from_a_real_moon():
    moon, sim = SPHERE.moon("Mimas").changed(gm=25, e=0, inclination=2), SPHERE.simulation()
    found = resonance(SPHERE, moon, 4, kind="inner vertical")
    sim.add(m=moon.gm / sim.G, a=SPHERE.semimajor_axis(moon), inc=np.radians(2))
    # The two feel the resonance in opposite phase, and the same secular precession.
    for longitude in (0, np.pi / 3):
        sim.add(primary=sim.particles[0], a=found.radius, f=longitude)
    sim.integrate(2e7)
    first, second = (sim.particles[k].orbit(primary=sim.particles[0]) for k in (2, 3))
    tilt = abs(first.inc * np.exp(1j * first.Omega) - second.inc * np.exp(1j * second.Omega)) / 2
    rate = found.forcing / (2 * SPHERE.frequencies(found.radius).nu * found.radius)
    assert tilt == pytest.approx(rate * 2e7, rel=0.03)


def test_another_planet_is_given_in_the_same_way():
    uranus = Planet(
        "Uranus", 5.794e6, 25_559, j2=3.51e-3, moons=(Moon("Cordelia", 0.003, 1074.52),)
    )
    assert uranus.semimajor_axis("Cordelia") == pytest.approx(49_752, abs=10)
    assert resonance(uranus, "Cordelia", 2, 2) is None
    with pytest.raises(ringplug.ParameterError, match=r"no moon 'Mimas'\. It has: Cordelia"):
        resonance(uranus, "Mimas", 2)


@pytest.mark.parametrize("given", [{"m": 0}, {"m": 2, "kind": "up"}, {"m": 2, "p": 1}])
def test_a_resonance_that_makes_no_sense_is_refused(given):
    with pytest.raises(ringplug.ParameterError):
        resonance(SATURN, "Mimas", **given)
