"""Wherever a quantity is taken, so is its text."""

import json

import astropy.units as u
import numpy as np
import pytest
import rebound

import ringplug
from ringplug.catalogue.registry import installed
from ringplug.cli import main
from ringplug.declare.parameters import dimension_of, unit_of
from ringplug.declare.units import dimension_in
from ringplug.plugins import HardSpheres, Oblateness, PrescribedMoons, StokesDrag
from ringplug.scenarios import CoOrbitals
from ringplug.sweeps.jobs import job_of
from ringplug.sweeps.tables import read_cases
from ringplug_planets import SATURN, Moon, Planet
from ringplug_sheet import add_sheet
from ringplug_sheet.figures import particles_figure, settling_figure


def in_si_units():
    sim = rebound.Simulation()
    sim.units = ("m", "s", "kg")
    sim.add(m=5.683e26)
    sim.add(a=1.2e8)
    return sim


@pytest.mark.parametrize(
    ("plugin", "name", "expected"),
    [
        (lambda: Oblateness(radius="60330 km"), "radius", 6.033e7),
        (lambda: Oblateness(radius=" 6.033e4km "), "radius", 6.033e7),
        (lambda: Oblateness(radius="1 earthRad"), "radius", 6.3781e6),
        (lambda: Oblateness("1.5 %", radius=1), "j2", 0.015),
        (lambda: StokesDrag("2 / h"), "coefficient", 2 / 3600),
        (lambda: StokesDrag("2 1/h"), "coefficient", 2 / 3600),
        (lambda: StokesDrag(radius="1 m", gas_constant="3 cm2 s-1"), "gas_constant", 3e-4),
        (lambda: PrescribedMoons(("1 kg", 2000 * u.g), 1e-5), "mass", (1, 2)),
        (lambda: PrescribedMoons(1, "360 deg/day"), "mean_motion", 2 * np.pi / 86400),
        (lambda: PrescribedMoons(1, 1e-5, longitude="90 deg"), "longitude", np.pi / 2),
    ],
)
def test_a_plugin_takes_it(plugin, name, expected):
    found = dict(ringplug.attach(in_si_units(), plugin()).plugins[0])[name]
    assert found == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 kg", "must be in units of length, not kg"),
        ("-3 km", "must be greater than 0"),
        ("1e999 km", "finite"),
        ("3 kmm", "does not know, 'kmm'.*Did you mean"),
        ("3 km**999999999", "does not know"),
        ("3 __import__('os').getcwd()", "valid number"),
        ("3 open('x', 'w')", "does not know"),
        ("km", "valid number"),
    ],
)
def test_bad_text_is_an_error_that_names_the_parameter(text, message):
    with pytest.raises(ringplug.ParameterError, match=f"radius.*{message}"):
        Oblateness(radius=text)


def test_a_name_that_looks_like_a_quantity_stays_a_name():
    assert Oblateness(radius=1, body="2 m").body == "2 m"
    assert HardSpheres("bridges").eps_n == "bridges"


def test_runs_fields_and_resume_take_it(tmp_path, capsys):
    model = ringplug.attach(in_si_units())
    model.fields.add(ringplug.Field("size", dimension=ringplug.LENGTH))
    model.fields["size"] = ["1 km", "2 cm"]
    data = model.run("1 h", "30 min", tmp_path)
    assert (data.time.values.tolist(), data["size"][0].values.tolist()) == (
        [0, 1800, 3600],
        [1e3, 0.02],
    )
    assert main(["resume", str(tmp_path), "--until", "2 h", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["time"] == 7200


def test_a_planets_data_take_it():
    assert Moon("it", "1e9 m3/s2", "1 deg/h", inclination=2 * u.deg) == Moon(
        "it", 1, 24, inclination=2
    )
    sims = SATURN.simulation(), SATURN.simulation()
    for sim, a, radii in zip(sims, (2e5, "2e8 m"), ([1e5], [1e8] * u.m), strict=True):
        SATURN.add_moon(sim, "Mimas", a=a)
        SATURN.add_ring(sim, radii)
    assert [p.xyz for p in sims[0].particles] == [p.xyz for p in sims[1].particles]


def test_every_declared_unit_has_its_declared_dimension_and_none_is_only_in_the_help():
    kinds = [
        each.kind for each in installed().scenarios.values() if each.distribution == "ringplug"
    ]
    for name, field in (
        item for kind in (*kinds, Moon, Planet) for item in kind.model_fields.items()
    ):
        if unit := unit_of(field):
            # A volt is no unit of the simulation's, so it stays a plain number.
            assert (dimension_in(u.Unit(unit)) or ringplug.NUMBER) == dimension_of(field), name
        else:
            words = set(field.description.replace(",", " ").replace(";", " ").split())
            assert name != "years"
            assert not words & {"km", "au", "years", "cm/s", "cm²/s"}, name


SHORT = ["years=1 d", "n=0"]


def test_a_scenario_takes_it_in_python_on_the_command_line_and_in_sweeps(tmp_path, capsys):
    assert CoOrbitals(separation="50000 m") == CoOrbitals(separation=5e6 * u.cm) == CoOrbitals()
    assert main(["run", "co-orbitals", *SHORT, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["time"] == pytest.approx(86400, rel=0.02)
    assert main(["run", "co-orbitals", "separation=3 kg"]) == 2
    assert "separation must be in km" in capsys.readouterr().err
    (tmp_path / "cases.csv").write_text("separation\n20000 m\n30\n")
    sweep = [
        "sweep",
        "co-orbitals",
        *SHORT,
        "--workers",
        "1",
        "--json",
        "--output",
        str(tmp_path / "all"),
    ]
    for given, ran in (("separation=lin:1e4 m:30 km:3", 3), (f"--table={tmp_path}/cases.csv", 0)):
        assert main([*sweep, given]) == 0
        assert json.loads(capsys.readouterr().out)["ran"] == ran  # they are the same cases


def test_a_number_before_a_unit_is_read_as_the_tables_others_are(tmp_path):
    def read(*rows):
        (tmp_path / "t.csv").write_text("\n".join(["separation;years;note", *rows]))
        with pytest.warns(UserWarning, match="carried through"):
            return read_cases(tmp_path / "t.csv", job_of("co-orbitals"))

    (row,) = read("2500,5\xa0m;1,500 yr;1,5 km")
    assert row == ({"separation": 2.5005, "years": 1.5}, {"note": "1,5 km"})
    (tmp_path / "t.csv").write_text("separation\n2,5 km\n1.500 m\n")
    with pytest.raises(ringplug.ParameterError, match=r"line 3: 1\.500 may be 1500 or"):
        read_cases(tmp_path / "t.csv", job_of("co-orbitals"))


def test_one_unit_after_a_list_is_refused(tmp_path, capsys):
    assert main(["sweep", "co-orbitals", "separation=1,2 m", "--output", str(tmp_path)]) == 2
    assert "give every value its unit" in capsys.readouterr().err


def test_a_scenario_whose_dimension_has_no_unit_is_stored_with_its_quantity(tmp_path):
    class Fall(ringplug.Scenario):
        command = "fall"
        duration: float = ringplug.parameter(help="of the run", dimension=ringplug.TIME)

        def build(self):
            return ringplug.attach(in_si_units())

        def plan(self):
            return ringplug.Plan(self.duration, self.duration)

        def summarize(self, model, data):
            return {}

    assert Fall("2 min").run(tmp_path).summary["time"] == 120
    assert ringplug.resume(tmp_path).metadata["scenario"]["parameters"] == {"duration": "2.0 min"}


@pytest.mark.parametrize(
    ("units", "label", "unit"), [(("m", "s", "kg"), "(m)", 1), (None, "/ R", 2.5)]
)
def test_a_sheets_figures_are_in_the_units_that_they_name(units, label, unit):
    sim = rebound.Simulation()
    if units:
        sim.units = units
    plugins = add_sheet(sim, tau=0.3, r_h=0, n=50, radius="250 cm" if units else 2.5, omega=0.01)
    axes = particles_figure(sim, "").axes[0]
    assert label in axes.get_xlabel()
    assert axes.get_xlim()[1] == pytest.approx(sim.root_size / 2 / unit)
    model = ringplug.attach(sim, *plugins, HardSpheres(), ringplug.plugins.SheetStatistics())
    data = model.run(200 * np.pi, record=())
    for given, time, speed in ((sim, 1, 0.025), (None, 200 * np.pi, 1)):
        axes = settling_figure(data, 0, "", given).axes[1]
        assert ("orbits" if given else data.time.units) in axes.get_xlabel()
        assert axes.lines[0].get_xydata()[-1] == pytest.approx([time, float(data.c_x[-1]) / speed])


class Ruler(ringplug.Diagnostic):
    size: float = ringplug.parameter("3 km", help="its", dimension=ringplug.LENGTH, ge=1, le=1e4)

    def declare_fields(self):
        return [ringplug.Field("height", default="5 m", dimension=ringplug.LENGTH)]

    def measure(self, context):
        return {
            "length": ringplug.Measurement(self.size, "bare", ringplug.LENGTH),
            "mile": ringplug.Measurement(1609 * u.m, "converted", ringplug.LENGTH),
            "heat": ringplug.Measurement(80 * u.K, "with no unit in REBOUND"),
        }


def test_defaults_bounds_and_measurements_go_by_the_simulations_units():
    data = ringplug.attach(SATURN.simulation(), Ruler()).run(0).isel(time=0, particle=0)
    assert [data.length, data.height, data.mile] == pytest.approx([3, 0.005, 1.609])
    assert (data.mile.units, data.heat, data.heat.units) == ("km", 80, "K")
    assert Ruler("20 km").converted(SATURN.simulation()).size == 20
    with pytest.raises(ringplug.ParameterError, match="greater than or equal to 1"):
        ringplug.attach(SATURN.simulation(), Ruler("5 m"))


def test_a_planets_plugins_suit_a_simulation_in_other_units():
    ends = []
    for units, km in ((("km", "s", "kg"), 1), (("au", "yr", "msun"), u.km.to(u.au))):
        sim = rebound.Simulation()
        sim.units = units
        sim.add(m=SATURN.gm * km**3 / sim.G * (1 if km == 1 else u.yr.to(u.s) ** 2))
        sim.add(a=1.2e5 * km, e=0.01)
        ringplug.attach(sim, SATURN.oblateness(), SATURN.prescribed("Titan")).run("2 d")
        ends.append(np.array(sim.particles[1].xyz) / km)
    assert ends[1] == pytest.approx(ends[0], abs=0.05)  # Titan moves it by tens of km


def test_a_moon_starts_at_an_angle_in_degrees():
    sim = SATURN.simulation()
    SATURN.add_moon(sim, "Mimas", longitude="90 deg")
    assert np.arctan2(sim.particles[1].y, sim.particles[1].x) == pytest.approx(np.pi / 2)


@pytest.mark.parametrize("time", ["myr", "gyr", "kyr", "day"])
def test_a_unit_of_the_results_means_to_astropy_what_it_does_to_rebound(time):
    sim = rebound.Simulation()
    sim.units = ("au", time, "msun")
    sim.add(m=1)
    model = ringplug.attach(sim)
    assert u.Unit(model.run(0).time.units).to("s") == pytest.approx(rebound.units.times_SI[time])
    with pytest.raises(ringplug.ParameterError, match="Write 'Myr'"):
        model.run("1 myr")
