import json
import warnings

import astropy.units as u
import numpy as np
import pytest
import rebound
from astropy.table import MaskedColumn, QTable, Table

import ringplug
from ringplug.scenarios import CoOrbitals
from ringplug.sweeps.cases import cases_of
from ringplug.sweeps.jobs import job_of
from ringplug_observations import read_profile

FORMATS = ["ascii.ecsv", "fits", "votable", "ascii.ipac", "ascii.mrt"]
# An invented asteroid, in au and degrees.
A, E, INC, NODE, PERI, MEAN = 2.6, 0.1, 12.0, 80.0, 70.0, 40.0
SINCE = MEAN / 360 * 365.2568983 * A**1.5  # days from the perihelion


def sun():
    sim = rebound.Simulation()
    sim.units, sim.t = ("km", "s", "kg"), 1e6
    sim.add(m=(u.au**3 / u.day**2).to("km3/s2", 0.01720209895**2) / sim.G)
    return sim


def asteroid():
    sim = sun()
    angles = dict(
        zip(("inc", "Omega", "omega", "M"), np.radians([INC, NODE, PERI, MEAN]), strict=True)
    )
    sim.add(a=u.au.to("km", A), e=E, **angles)
    return sim.particles[1].copy()


def added(tmp_path, text):
    """Return the simulation, and all that was said."""
    (path := tmp_path / "saved.txt").write_text(text)
    ringplug.attach(sim := sun())
    with warnings.catch_warnings(record=True, action="always") as said:
        ringplug.add_particles(sim, path, primary=0)
    return sim, " ".join(str(each.message) for each in said)


def horizons(units, header, body):
    stars = "*" * 79
    return (
        f"{stars}\nTarget body name: 9 Rock (A900 AA)     {{source: JPL#1}}\n"
        "Initial elements (au, days, deg.):\n   EC= .5    QR= 1.    TP= 2450000.5\n"
        f"Output units    : {units}\n{stars}\n{header}\n{stars}\n$$SOE\n{body}\n$$EOE\n{stars}\n"
    )


DATE = "2460000.500000000 = A.D. 2023-Feb-25 00:00:00.0000 TDB "
ROCK, ANGLES = asteroid(), f"{INC},{NODE},{PERI}"
SAVED = {
    "small-body database": f'full_name,a,e,i,om,w,ma,H\n"  9 Rock",{A},{E},{ANGLES},{MEAN},9',
    "its comets": f"e,q,i,om,w,tp,epoch\n{E},{A * (1 - E)},{ANGLES},{2460000.5 - SINCE},2460000.5",
    "Horizons, elements": horizons(
        "AU-D, deg, Julian day number (Tp)",
        "JDTDB\n   EC    QR   IN\n   OM    W    Tp\n   N     MA   TA\n   A     AD   PR",
        f"{DATE}\n EC= {E:E} QR= 2.34E+00 IN= {INC:E}\n OM= {NODE:E} W = {PERI:E} Tp=  2459830.3\n"
        f" N = 2.3E-01 MA= {MEAN:E} TA= 4.8E+01\n A = {A:E} AD= 2.86E+00 PR= 1.5E+03",
    ),
    "Horizons, elements as CSV": horizons(
        "KM-S, deg, Julian day number (Tp)",
        "  JDTDB,  Calendar Date (TDB),  EC,  QR,  IN,  OM,  W,  Tp,  N,  MA,  TA,  A,  AD,  PR,",
        f"2460000.5, A.D. 2023-Feb-25 00:00:00.0000, {E}, 3.5E+08, {INC}, {NODE}, {PERI}, "
        f"2459830.3, 2.7E-06, {MEAN}, 48, {u.au.to('km', A)}, 4.2E+08, 1.3E+08,",
    ),
    "Horizons, vectors": horizons(
        "KM-S",
        "JDTDB\n   X     Y     Z\n   VX    VY    VZ\n   LT    RG    RR",
        f"{DATE}\n X ={ROCK.x: .15E} Y ={ROCK.y: .15E} Z ={ROCK.z: .15E}\n"
        f" VX={ROCK.vx: .15E} VY={ROCK.vy: .15E} VZ={ROCK.vz: .15E}\n LT= 1.2E+03 RG= 4. RR= 1.",
    ),
    "MPCORB.DAT": "MINOR PLANET CENTER ORBIT DATABASE\n\nDes'n     H     G   Epoch     M\n-----\n"
    f"00009    9.50  0.15 K232P {MEAN:9.5f}  {PERI:9.5f}  {NODE:9.5f}  {INC:9.5f}  {E:9.7f}"
    f"  0.23510000 {A:11.7f}  0 MPO000000".ljust(229)
    + "(9) Rock",
    "the MPC's names": f"a,e,i,Node,Peri,M,Epoch\n{A},{E},{INC},{NODE},{PERI},{MEAN},2460000.5",
}
SAVED["Horizons, from its API"] = json.dumps({"result": SAVED["Horizons, vectors"]})


@pytest.mark.parametrize("name", SAVED)
def test_a_catalogues_file_puts_a_body_in_its_place(name, tmp_path):
    sim, said = added(tmp_path, SAVED[name])
    np.testing.assert_allclose(sim.particles[1].xyz, ROCK.xyz, rtol=1e-7)
    np.testing.assert_allclose(sim.particles[1].vxyz, ROCK.vxyz, rtol=1e-7)
    assert ("'QR', 'Tp', 'N', 'TA', 'AD', 'PR'" in said) if "elements" in name else not said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a [au],e,raan,arg_peri,mean_anom\n1,0.1,1,2,3", "'raan', 'arg_peri', 'mean_anom'"),
        ("a,e,i,om,w,ma\n1,0.1,0.1,1,2,3", "taken as degrees"),
        ("a,e,i,om,w,ma,epoch\n1,0.1,9,1,2,3,2460000.5\n1,0.1,9,1,2,3,2450000.5", "their epoch"),
    ],
)
def test_a_doubtful_orbit_is_never_silent(text, message, tmp_path):
    assert message in added(tmp_path, text)[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (SAVED["Horizons, vectors"].partition(" VY=")[0], "truncated"),
        (horizons("KM-S", "JDTDB", f"{DATE}\n 1.0 2.0 3.0"), "with their labels"),
        ("e,q,i,om,w,tp\n0.9,1,10,20,30,2460000.5", "needs its epoch"),
        ("# %ECSV 1.0\n# ---\n# datatype: [\na\n1", "cannot be read as ECSV"),
        ('<VOTABLE><FITS><STREAM href="other.fits"/></FITS></VOTABLE>', "refers to other data"),
    ],
    ids=range(5),
)
def test_a_file_that_cannot_be_read_for_sure_is_refused(text, message, tmp_path):
    with pytest.raises(ringplug.ParameterError, match=message):
        added(tmp_path, text)


@pytest.mark.parametrize("kind", FORMATS)
def test_astropys_formats_keep_their_units(kind, tmp_path):
    path, sim = tmp_path / "table", sun()
    QTable({"a": [2.6, 3.5] * u.au, "e": [0.1, 0.2], "inc": [1.5, 3] * u.deg}).write(
        path, format=kind
    )
    ringplug.add_particles(sim, path, primary=0)
    found = sim.particles[2].a, sim.particles[2].e, sim.particles[2].inc
    assert found == pytest.approx((u.au.to("km", 3.5), 0.2, np.radians(3)))

    depths = MaskedColumn([0.5, 0, 0.25], mask=[0, 1, 0])
    table = Table({"radius": [8.7e7, 8.8e7, 8.9e7] * u.m, "tau": depths})
    table.write(path, format=kind, overwrite=True)
    profile = read_profile(path)
    np.testing.assert_array_equal(
        [profile.radius, profile.optical_depth], [[87e3, 88e3, 89e3], [0.5, np.nan, 0.25]]
    )

    QTable({"separation": [5e4, 6e4] * u.m}).write(path, format=kind, overwrite=True)
    cases = cases_of(job_of(CoOrbitals), {}, path)
    assert [CoOrbitals(**each.parameters).separation for each in cases] == [50, 60]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding_gives_the_same_text(encoding, tmp_path):
    (path := tmp_path / "t.csv").write_bytes("name;x [µm]\nRhéa;1,5\n".encode(encoding))
    with warnings.catch_warnings(record=True, action="always") as said:
        table = ringplug.read_table(path, lambda title: title == "name")
    assert (table.texts(0), table.units[1], len(said)) == (["Rhéa"], "µm", encoding == "cp1252")
