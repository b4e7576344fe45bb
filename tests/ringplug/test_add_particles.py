import astropy.units as u
import numpy as np
import pandas as pd
import pytest
import rebound
from astropy.table import QTable, Table
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug.plugins import StokesDrag
from tests.support import state

PLANETS = {"m": [1e-3, 3e-4], "a": [5.2, 9.5], "e": [0.05, 0.06], "inc": [0.02, 0.04]}


def sun(units=("au", "yr", "msun")):
    sim = rebound.Simulation()
    sim.units, sim.t = units, 3.0
    sim.add(m=1, x=0.1, vy=-0.2, name="Sun")
    return sim


def by_rebound(columns, primary=None):
    sim = sun()
    for row in zip(*columns.values(), strict=True):
        sim.add(primary=primary and sim.particles[0], **dict(zip(columns, row, strict=True)))
    return state(sim)


@given(
    st.integers(0, 10**6),
    st.sampled_from("aP"),
    st.sampled_from(["omega", "pomega"]),
    st.sampled_from(["f", "M", "E", "l", "theta", "T"]),
    st.sampled_from([None, "Sun"]),
)
def test_orbits_are_those_of_sim_add(seed, size, periapse, anomaly, primary):
    random, n = np.random.default_rng(seed), 8
    e = np.r_[random.random(n - 3), 0.9999, *random.uniform(1.01, 4, 2)]
    columns = {"m": random.random(n) / 100, size: np.sign(1 - e) * random.uniform(1, 5, n), "e": e}
    columns |= {"inc": random.uniform(0, np.pi, n), "Omega": random.uniform(-1, 1, n) * (e < 1)}
    columns |= {name: random.uniform(-3, 3, n) / (1 + 4 * (e > 1)) for name in (periapse, anomaly)}
    ringplug.add_particles(sim := sun(), columns, primary)
    np.testing.assert_allclose(state(sim), by_rebound(columns, primary), rtol=1e-8, atol=1e-9)


def test_pals_coordinates_too():
    columns = {
        "a": [1, 2],
        "h": [0.1, 0],
        "k": [0.2, 0],
        "ix": [0.3, 1.5],
        "iy": [-0.1, 1],
        "l": [1, 2],
    }
    ringplug.add_particles(sim := sun(), columns)
    np.testing.assert_allclose(state(sim), by_rebound(columns), atol=1e-12)


IN_KM = (np.array(PLANETS["a"]) * u.au).to(u.km)
SOURCES = {
    "a DataFrame": pd.DataFrame(PLANETS),
    "a title with a unit": pd.DataFrame(PLANETS)
    .drop(columns="a")
    .assign(**{"A [km]": IN_KM.value}),
    "quantities": PLANETS | {"a": IN_KM, "inc": (PLANETS["inc"] * u.rad).to(u.deg)},
    "texts": PLANETS | {"a": ["5.2 au", "9.5 au"]},
    "a Table": Table(PLANETS | {"a": IN_KM}),
    "a QTable": QTable(PLANETS | {"a": IN_KM}),
    "records": pd.DataFrame(PLANETS).to_records(index=False),
    "CSV": "m,a,e,inc\n1e-3,5.2,0.05,0.02\n3e-4,9.5,0.06,0.04\n",
    "savetxt": "# mass A E INC\n1e-3 5.2 0.05 0.02\n3e-4 9.5 0.06 0.04\n",
    "a row of units": "M;a;e;i\nMsun;AU;-;mrad\n0,001;5,2;0,05;20\n0,0003;9,5;0,06;40\n",
    "a header's units": "m [Msun]  a (au)  e  inc [mrad]\n1d-3 5.2 0.05 20\n3d-4 9.5 0.06 40\n",
}


@pytest.mark.parametrize("name", SOURCES)
def test_every_kind_of_source_gives_the_same(name, tmp_path):
    if isinstance(source := SOURCES[name], str):
        (source := tmp_path / "planets.txt").write_text(SOURCES[name])
    ringplug.add_particles(sim := sun(), source)
    np.testing.assert_allclose(state(sim), by_rebound(PLANETS), rtol=1e-4, atol=1e-9)


def test_a_whole_system_may_begin_with_its_star(tmp_path):
    (tmp_path / "s.csv").write_text("name,m,a\nSun,1,\nJupiter,1e-3,5.2\n,0,7\n2004 XR,0,9\n")
    ringplug.add_particles(sim := rebound.Simulation(), tmp_path / "s.csv")
    sim.add(a=20, name="late")
    for each in sim, sim.copy():
        assert [p.name for p in each.particles] == ["Sun", "Jupiter", None, "2004 XR", "late"]
        assert each.particles["Jupiter"].a == pytest.approx(5.2)
    sim.remove("Jupiter")
    assert sim.particles["2004 XR"].index == 2


def test_cartesian_rows_are_relative_to_the_primary():
    ringplug.add_particles(sim := sun(), {"X": [1, 2], "vy": 3, "M": 0.5}, primary=0)
    np.testing.assert_allclose(state(sim)[1:, [0, 4]], [[1.1, 2.8], [2.1, 2.8]])
    assert sim.particles[2].m == 0.5


def test_other_columns_become_fields_or_are_listed():
    columns = PLANETS | {"albedo": [0.1, 0.5], "depth [km]": [1.5e8, 0], "kind": ["gas", "ice"]}
    with pytest.warns(UserWarning, match="left out: 'albedo', 'depth', 'kind'. Attach"):
        ringplug.add_particles(sun(), columns)
    model = ringplug.attach(sun(), StokesDrag(coefficient=1e-3))
    with pytest.warns(UserWarning, match="left out: 'kind'.$"):
        ringplug.add_particles(model.sim, columns)
    model.sim.remove(1)
    np.testing.assert_array_equal(model.fields["albedo"], [np.nan, 0.5])
    assert model.run(3.1).depth.units == "au"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,e\n1,0\n2,1.5\n", "line 3: an orbit needs a > 0 with e < 1"),
        ("a,e\n1,0\n2,\n", "line 3: e is blank"),
        ("a,e\n1,0\n2,high\n", "line 3: e must be a number"),
        ("a,m\n1,0\n\n2,-1\n", "line 4: m must not be negative"),
        ("a,inc\n1,0\n2,17\n", r"line 3: inc is over 2π.*inc \[deg\]"),
        ("a,e,f\n-1,2,3\n", "line 2: the anomaly is beyond"),
        ("a,OMEGA\n1,0\n", "may be Omega, the node, or omega"),
        ("a,f,M\n1,0,1\n", "only one of f and M"),
        ("a,x\n1,0\n", "only one of a and x"),
        ("a,A\n1,2\n", "only one of a and A"),
        ("a [kg]\n1\n", "a must be in units of length"),
        ("a [furlongs]\n1\n", "unit that astropy does not know"),
        ("m,e\n1,0\n", "needs columns of positions"),
        ("x y z\n1 2 3\n4 5\n", "line 3: it has 2 cells.*truncated"),
        ("x,y\n", "no particles"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_added(text, message, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(ringplug.ParameterError, match=message):
        ringplug.add_particles(sim := sun(), tmp_path / "t.csv")
    assert sim.N == 1


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"x": [1, np.inf]}, "row 1 .*x is blank, or not finite"),
        ({"x": [1, 2], "y": [1]}, "equally long"),
        (pd.DataFrame({"x": [1, "two"]}), "row 1 .*must be a number"),
        (Table({"x": np.ma.array([1, 2], mask=[0, 1])}), "row 1"),
        ({"x": [1, 60]}, "row 1 .*outside the simulation's box"),
        ([1, 2], "needs a file"),
    ],
)
def test_so_is_one_in_memory(source, message):
    sim = sun()
    sim.root_size, sim.boundary = 100, "open"
    with pytest.raises(ringplug.ParameterError, match=message):
        ringplug.add_particles(sim, source)
    assert sim.N == 1


def test_capitals_that_may_hide_the_mass_are_pointed_out():
    with pytest.warns(UserWarning, match="M is taken as the mean anomaly"):
        ringplug.add_particles(sun(), {"A": 1, "E": 0.1, "M": 1e-3})
