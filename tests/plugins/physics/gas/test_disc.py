import astropy.units as u
import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import ringplug
from ringplug import ParameterError, SetupError
from ringplug.plugins import DiscTides, GasDisc, Oblateness, ReboundxEffect
from ringplug_gas import gas_now
from tests.support import accelerations

NEBULA = {"surface_density": "1700 g/cm2", "temperature": 280 * u.K, "radius": "1 au"}


def sun(units=("m", "s", "kg")):
    sim = rebound.Simulation()
    sim.units = ("au", "yr", "msun")
    sim.add(m=1)
    sim.convert_particle_units(*units)
    return sim


def star():
    sim = rebound.Simulation()
    sim.add(m=1)
    return sim


def gas(sim, places, *plugins):
    return gas_now(ringplug.attach(sim, *plugins).context(GasDisc), places)


@pytest.mark.parametrize("units", [("m", "s", "kg"), ("au", "yr", "msun"), ("cm", "day", "g")])
def test_the_minimum_mass_nebula_at_1_au(units):
    sim = sun(units)
    metre, second = 1 / rebound.units.lengths_SI[units[0]], 1 / rebound.units.times_SI[units[1]]
    au = u.au.to(u.m) * metre
    found, kepler = (
        gas(sim, [au, 0, 0], GasDisc(**NEBULA)),
        np.sqrt(sim.G * sim.particles[0].m / au),
    )
    assert found.sound_speed * second / metre == pytest.approx(997.5, rel=1e-4)
    assert (kepler - found.velocity[0, 1]) * second / metre == pytest.approx(54.28, rel=1.5e-3)
    density = found.density * metre**3 * rebound.units.masses_SI[units[2]]
    assert density == pytest.approx(17000 / (np.sqrt(2 * np.pi) * 0.03349 * 1.496e11), rel=2e-4)
    assert found.free_path / metre == pytest.approx(2.34 * 1.6605e-27 / (density * 2e-19), rel=1e-4)


def bump(r):
    return 1 + 2 * np.exp(-(((r - 1.2) / 0.1) ** 2))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.7, 1.6), st.floats(-0.1, 0.1), st.floats(-2, 0.5), st.floats(-1, 0))
def test_its_own_pressure_holds_it_in_its_orbit_about_any_pole(r, z, p, q):
    pole = np.array([2.0, -1, 2]) / 3
    out = np.cross(pole, [0, 0, 1]) / np.hypot(*pole[:2])
    disc = GasDisc(1e-4, None, 1, p, q, aspect_ratio=0.05, shape=bump, pole=tuple(pole))
    found = gas(star(), [each * out + z * pole for each in r + np.array([-2e-3, 0, 2e-3])], disc)
    pressure, velocity = found.density * found.sound_speed**2, found.velocity[1]
    push = -(found.sound_speed[1] ** 2) * np.log(pressure[2] / pressure[0]) / 4e-3
    assert velocity @ velocity / r + push == pytest.approx(r / (r * r + z * z) ** 1.5, abs=2e-5)
    assert_allclose(velocity, np.linalg.norm(velocity) * np.cross(pole, out), atol=1e-14)
    assert found.surface_density[1] == pytest.approx(1e-4 * r**p * bump(r), rel=1e-4)


def test_its_layers_add_up_to_a_surface_density_that_fades():
    sim, heights = star(), np.linspace(-1, 1, 2001)
    sim.t = 3
    found = gas(
        sim,
        np.c_[0 * heights, 0 * heights + 2, heights],
        GasDisc(1e-4, radius=1, aspect_ratio=0.05, lifetime=6),
    )
    assert np.trapezoid(found.density, heights) == pytest.approx(1e-4 * 2**-1.5 * np.exp(-0.5))


def test_a_table_is_the_function_that_it_samples():
    radii, places = np.linspace(0.8, 1.6, 401), np.c_[np.linspace(0.5, 2, 40), np.zeros((40, 2))]
    plain = {"surface_density": 1e-4, "radius": 1, "aspect_ratio": 0.05}
    table = gas(star(), places, GasDisc(**plain, shape=bump(radii), shape_radii=radii))
    function = gas(star(), places, GasDisc(**plain, shape=bump))
    assert_allclose(table.density, function.density, rtol=1e-4)
    assert_allclose(table.velocity, function.velocity, atol=5e-5)


def test_it_goes_round_an_oblate_planet_that_is_not_the_first():
    sim = star()
    sim.add(m=1e-3, a=100)
    planet = Oblateness(0.02, radius=0.5, body=1, pole=(1, 0, 0))
    found = gas(sim, [0, 1, 0], planet, GasDisc(1e-9, radius=1, aspect_ratio=0.01, body=1))
    assert found.velocity[0] == pytest.approx([0, 0, np.sqrt(1e-3 * (1.0075 - 3.25e-4))], rel=1e-6)


def test_in_a_frame_it_is_the_shear_with_a_headwind():
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA = "sei", 2.0
    found = gas(
        sim, [[0, 0, 0], [0.3, 7, 0], [0, 0, 5]], GasDisc(1e-4, radius=100, aspect_ratio=0.05)
    )
    assert_allclose(found.velocity[:2, 1], -1.625 * 0.05**2 * 200 - np.array([0, 0.9]))
    assert found.density[2] / found.density[0] == pytest.approx(np.exp(-0.5))


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"temperature": 1e5}, SetupError, "temperature = 100000 K gives H/r"),
        ({"temperature": "-3 K"}, ParameterError, "temperature"),
        ({"temperature": "3 km"}, ParameterError, "temperature"),
        ({"temperature": None}, ParameterError, "either temperature or aspect_ratio"),
        ({"surface_density": 1700}, SetupError, "surface_density gives Toomre's Q"),
        ({"surface_density": 0}, ParameterError, "surface_density"),
        ({"shape": lambda r: 2 - r}, SetupError, "shape must be positive"),
        ({"shape": (1, 1e-6), "shape_radii": (1, 1.005)}, SetupError, "its shape falls so steeply"),
        ({"shape": (1, 2), "shape_radii": (2, 1)}, SetupError, "shape_radii must"),
        ({"shape": (1, 2, 3), "shape_radii": (1, 2)}, ParameterError, "of one length"),
        ({"shape": (1, 2)}, ParameterError, "shape_radii"),
    ],
)
def test_an_unphysical_disc_is_refused_by_name(changes, error, message):
    with pytest.raises(error, match=message):
        ringplug.attach(sun(("au", "yr", "msun")), GasDisc(**NEBULA | changes))


def test_a_temperature_needs_units():
    with pytest.raises(SetupError, match="or give aspect_ratio"):
        ringplug.attach(star(), GasDisc(1e-4, 280, 1))


def embryo(**orbit):
    sim = star()
    sim.add(m=1e-6, a=1.3, omega=1, Omega=2, E=np.pi / 2, **orbit)
    return sim


@pytest.mark.parametrize(("e", "inc"), [(0.001, 0.001), (0.05, 0.03), (0.2, 0.02)])
def test_the_tides_are_those_of_reboundx_in_its_kind_of_disc(e, inc):
    """It takes the gas at r and not at a, so the embryo is where those are one."""
    disc = GasDisc(1e-4, None, 1, -1, -0.5, aspect_ratio=0.05)
    theirs = {
        "tIm_surface_density_1": 1e-4,
        "tIm_surface_density_exponent": 1.0,
        "tIm_scale_height_1": 0.05,
        "tIm_flaring_index": 0.25,
        "ide_position": 0.01,
        "ide_width": 0.001,
    }
    found, expected = (
        accelerations(ringplug.attach(embryo(e=e, inc=inc), *plugins))[1]
        for plugins in ((disc, DiscTides()), (ReboundxEffect("type_I_migration", theirs),))
    )
    assert_allclose(found, expected, rtol=0, atol=1e-3 * np.linalg.norm(expected))


def test_a_body_that_would_open_a_gap_is_warned_of():
    sim = embryo()
    sim.particles[1].m = 1e-3
    ringplug.attach(sim, GasDisc(1e-4, radius=1, aspect_ratio=0.05), DiscTides())
    with pytest.warns(RuntimeWarning, match="would open a gap"):
        sim.integrate(0.1)
