"""The builder, the diagnostics and the scenario."""

import astropy.constants as constants
import astropy.units as u
import numpy as np
import pytest
import rebound
from hypothesis import given, settings
from hypothesis import strategies as st

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.declare.parameters import as_data
from ringplug.plugins import CellSearch, HardSpheres, SheetStatistics
from ringplug.scenarios import Sheet
from ringplug.sweeps.jobs import job_of
from ringplug_sheet import add_physical_sheet, add_sheet, theory
from ringplug_stresses import time_average
from ringplug_stresses.structure import pitch_angle
from tests.papers.yasui_2014 import TABLE, assert_gives_the_row
from tests.plugins.studies.sheet.support import sheet

BOX = ringplug.space_of(rebound.Simulation())._replace(width=100, length=100)


@settings(max_examples=20)
@given(st.floats(0.01, 2), st.sampled_from([1, 3, 6]), st.integers(0, 1000))
def test_a_sheet_has_its_optical_depth_and_no_overlaps(tau, size_ratio, seed):
    sim = sheet(tau, 0.7, 800, size_ratio=size_ratio, seed=seed)[0]
    p, side = particle_view(sim), sim.root_size
    assert np.pi * (p.r**2).sum() / side**2 == pytest.approx(tau)
    assert np.cbrt(2 * p.m / 3) / (2 * p.r) == pytest.approx(np.full(800, 0.7))
    dx, dy = ((each[:, None] - each + side / 2) % side - side / 2 for each in (p.x, p.y))
    gaps = np.sqrt(dx**2 + dy**2 + (p.z[:, None] - p.z) ** 2) - p.r[:, None] - p.r
    assert gaps[np.triu_indices(800, 1)].min() > 0


def test_a_power_law_has_the_equivalent_radius_of_appendix_d():
    radii = particle_view(sheet(0.1, 0, 20_000, radius=30, size_ratio=500 / 30)[0]).r
    assert (radii**3).sum() / (radii**2).sum() == pytest.approx(167, rel=0.01)


@pytest.mark.filterwarnings("error")
def test_a_box_that_rounds_to_four_wavelengths_is_not_called_too_small():
    assert Sheet(tau=0.5, r_h=0.82, n=4390, engine="fast").build().sim.N == 4390  # 4,402 make four


def test_physical_quantities_give_the_theses_ring():
    sim = rebound.Simulation()
    sim.units = ("m", "s", "kg")
    planet, density, sigma = 5.7e29 * u.g, 0.9 * u.g / u.cm**3, 60 * u.g / u.cm**2
    with pytest.warns(UserWarning, match=r"only 1\.9 critical wavelengths.*n = 4399"):
        add_physical_sheet(sim, planet, 1e10 * u.cm, sigma, density, radius=1 * u.m, n=1000)
    assert pytest.approx(1.95e-4, rel=2e-3) == sim.OMEGA
    assert particle_view(sim).m.sum() / sim.root_size**2 == pytest.approx(600)
    assert sim.particles[0].m == pytest.approx(900 * 4 / 3 * np.pi)
    r_h = float(theory.hill_ratio(density, 1e10 * u.cm, planet))
    assert r_h == pytest.approx(0.82, abs=0.003)
    nu = theory.disk_viscosity(constants.G, sigma, sim.OMEGA / u.s) / (u.m**2 * sim.OMEGA / u.s)
    assert float(nu) == pytest.approx(theory.scaled_disk_viscosity(0.5, r_h), rel=1e-3)


def test_the_formula_has_its_three_regimes():
    assert theory.viscosity(0.1, 0) == pytest.approx(0.14)
    assert theory.viscosity(0.5, 0.82) == pytest.approx(21.8, abs=0.05)
    assert theory.viscosity(1, 1) == pytest.approx(30 * 144 / np.pi**2)


def scattered(x, y, r=1.0):
    return np.rec.fromarrays([x, y, np.full(len(x), r), np.ones(len(x))], names="x,y,r,m")


@pytest.mark.parametrize("tau", [0.1, 1.0])
def test_independent_discs_have_the_physical_depth_of_poisson_statistics(tau):
    sim = sheet(0.3, 0, 20_000, engine="fast")[0]
    discs, side = particle_view(sim), sim.root_size
    discs.x, discs.y = np.random.default_rng(0).uniform(-side / 2, side / 2, (2, sim.N))
    discs.r, sim.t = np.sqrt(tau / 0.3), 0.4
    model = ringplug.attach(sim, CellSearch(), HardSpheres(), SheetStatistics())
    assert model.run(0.4, record=()).tau_physical[0] == pytest.approx(tau, rel=0.03)


@pytest.mark.parametrize("shift", [0.0, 30.0, -45.0])
def test_the_pitch_angle_of_a_plane_wave(shift):
    random = np.random.default_rng(0)
    x, y = random.uniform(-50, 50, (2, 20_000))
    ky = 2 * np.pi * 2 / 100
    kx = (2 * np.pi * 5 - ky * shift) / 100
    kept = random.random(len(x)) < 0.5 + 0.5 * np.cos(kx * x + ky * y)
    angle = pitch_angle(scattered(x[kept], y[kept]), BOX, shift)
    assert angle == pytest.approx(np.arctan(ky / kx), abs=0.03)


def test_the_error_bar_allows_for_correlated_records():
    random = np.random.default_rng(0)
    averages = [time_average(np.repeat(random.normal(size=40), 5)) for _ in range(300)]
    values, errors = np.transpose(averages)
    assert np.sqrt(np.mean(errors**2)) == pytest.approx(values.std(), rel=0.12)


@pytest.mark.parametrize("row", [row for row in TABLE if not row.r_h], ids=str)
def test_the_fast_engine_gives_the_dense_ring_table_without_gravity(row):
    assert_gives_the_row(row, "fast")


@pytest.mark.slow
def test_the_engines_agree_on_wakes_and_the_parts_add_up():
    options = {"tau": 0.6, "r_h": 0.6, "n": 400, "settle": 4, "orbits": 12, "steps_per_orbit": 200}
    with pytest.warns(UserWarning, match="critical wavelengths"):
        stock, fast = (
            Sheet(engine=engine, **options).run().summary for engine in ("rebound", "fast")
        )
    for name in ("viscosity", "c_x", "c_z", "tau_physical"):
        assert fast[name] == pytest.approx(stock[name], rel=0.15)
    parts = fast["viscosity_local"] + fast["viscosity_nonlocal"] + fast["viscosity_gravity"]
    assert parts == pytest.approx(fast["viscosity"], rel=0.03)
    assert fast["viscosity_gravity"] > 3 * fast["viscosity_gravity_error"]


def test_a_run_of_one_step_has_a_summary_and_figures(tmp_path):
    outcome = Sheet(n=100, settle=0, orbits=1e-9).run(tmp_path)
    assert (outcome.summary["steps"], outcome.summary["toomre_q"]) == (1, None)
    assert [path.name for path in outcome.figure_files] == ["particles.png", "settling.png"]


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"tau": 8, "n": 300}, "tau = 8 is too high to place 300 particles"),
        ({"eps_n": 1.1}, "eps_n must be from 0 to 1"),
        ({"eps_t": 2}, "eps_t must be less than or equal to 1"),
        ({"steps_per_orbit": 10}, "the step is too long for the collision speeds"),
        ({"n": 5}, "too small for spheres"),
        ({"n": 10**8}, "n must be less than or equal to 2000000"),
        ({"r_h": 2, "tau": 1}, "the limit is 2,000,000"),
        ({"orbits": 1e300}, "over the limit"),
    ],
)
def test_what_cannot_be_run_is_named(parameters, message):
    with pytest.raises(ringplug.ParameterError, match=message):
        Sheet(**parameters).build()


def test_a_sheet_needs_an_empty_simulation():
    with pytest.raises(ringplug.SetupError, match="needs an empty simulation"):
        add_sheet(sheet(0.1, 0, 50)[0], 0.1, 0, 50)


def test_a_sheet_at_saturn_is_the_one_of_its_hill_ratio_in_physical_units():
    small = {"tau": 0.1, "n": 100, "settle": 0, "orbits": 0.5, "eps_n": "bridges", "engine": "fast"}
    placed = Sheet(distance=100_000, density="900 kg/m3", radius=2, **small).run().summary
    assert placed["r_h"] == pytest.approx(0.82, abs=0.002)  # Eq. 2.5
    omega = np.sqrt(37_931_206 / 1e15)
    assert placed["period_hours"] == pytest.approx(2 * np.pi / omega / 3600, rel=1e-4)
    assert placed["surface_density_g_cm2"] == pytest.approx(4 / 3 * 0.9 * 200 * 0.1)
    scaled = Sheet(r_h=placed["r_h"], unit_speed=200 * omega, **small).run().summary
    assert placed["viscosity_cm2_s"] == pytest.approx(scaled["viscosity"] * 4e4 * omega, rel=0.01)
    assert placed["c_z_cm_s"] == pytest.approx(scaled["c_z"] * 200 * omega, rel=0.01)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"distance": 1e5, "r_h": 0}, "distance makes r_h 0.821"),
        ({"distance": 1e5, "unit_speed": 1}, "distance makes unit_speed"),
        ({"density": 0.5}, "density needs distance"),
        ({"distance": 1e6}, "r_h would be 8.2"),
        ({"distance": 1000}, "distance"),
    ],
)
def test_a_place_that_does_not_fit_is_refused(given, cause):
    with pytest.raises(ringplug.ParameterError, match=cause):
        Sheet(**given)


def test_a_sheet_at_saturn_is_stored_and_swept_as_any_other():
    sheet = Sheet(distance=1e5)
    assert Sheet(**as_data(sheet)) == sheet
    assert job_of(sheet).complete({"distance": 1.2e5})["r_h"] == pytest.approx(1.2 * sheet.r_h)
