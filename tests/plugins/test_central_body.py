"""A planet that is not the first particle, and is tilted, must act as the upright first one."""

import numpy as np
import pytest
import rebound
from scipy.spatial.transform import Rotation

import ringplug
from ringplug.plugins import (
    AccumulatedForcing,
    CustomOutcome,
    Epicyclic,
    EvenTracers,
    FluidGrid,
    Merge,
    MoonTracks,
    Oblateness,
    OrbitalElements,
    PrescribedMoons,
    RemoveDistant,
    RingProfile,
    StokesDrag,
    StreamlineElements,
    StreamlineFluxes,
    StreamlineGravity,
    StreamlineShapes,
    StreamlineViscosity,
    SwarmCensus,
    WisdomHolman,
)
from ringplug_streamlines import add_streamlines
from tests.support import state

TILT, NODE = 0.6, np.array([-np.sin(1), np.cos(1), 0])
TURN = Rotation.from_rotvec(TILT * NODE)
POLE = tuple(3 * TURN.apply([0, 0, 1]))
PLACE, DRIFT = np.array([7.0, -4, 2]), np.array([0.1, 0.2, -0.3])


def system(moved):
    """The moved planet comes after two bystanders, of which the first is soon removed."""
    sim, turn = rebound.Simulation(), TURN if moved else Rotation.identity()
    for x in [40, 50] if moved else []:
        sim.add(x=x)
    place, drift = PLACE * moved, DRIFT * moved
    orbits = [((0, 0, 0), (0, 0, 0)), ((2, 0, 0), (0, 0.71, 0)), ((0, 1.3, 0.1), (-0.9, 0, 0.05))]
    for mass, name, (r, v) in zip((1, 1e-6, 0), ("planet", "moon", "grain"), orbits, strict=True):
        (x, y, z), (vx, vy, vz) = place + turn.apply(r), drift + turn.apply(v)
        sim.add(m=mass, name=name, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    sim.integrator, sim.dt = "leapfrog", 0.005
    return sim


def ring(sim, shape, where, moon):
    lines = add_streamlines(sim, [1, 1.02], 1e-7, e=0.01, tracers=31, planet=shape, orbits="exact")
    forces = StreamlineGravity(), StreamlineViscosity(1e-6), EvenTracers(1.0001)
    return [lines, *forces, StreamlineElements(), StreamlineShapes(1), StreamlineFluxes(8)]


STUDIES = {
    "drag": lambda sim, shape, where, moon: [
        StokesDrag(0.01, 0.9, exempt=("moon",), pole=shape.pole, **where),
        OrbitalElements(pole=shape.pole, **where),
    ],
    "moons": lambda sim, shape, where, moon: [
        PrescribedMoons(1e-4, 0.2, e=0.1, **where),
        AccumulatedForcing(1, 2, 5, **where),
        RingProfile(1, 1.5, 3, **where),
        MoonTracks((moon,), **where),
        SwarmCensus(1e-6, 0.1, first=moon, **where),
    ],
    "streamlines": ring,
    "grid": lambda sim, shape, where, moon: [
        FluidGrid(
            1, 0.5, 0.025, moons=(moon,), surface_density=1e-2, sound_speed=0.01, pull=True, **where
        )
    ],
}


def studied(study, moved, *integrator):
    sim, where = system(moved), {"body": "planet"} if moved else {}
    shape = Oblateness(0.01, -1e-3, radius=0.5, **where | ({"pole": POLE} if moved else {}))
    plugins = STUDIES[study](sim, shape, where, 3 if moved else 1)
    model = ringplug.attach(sim, shape, *plugins, *integrator)
    model.run(0.5, record=())
    if moved:
        sim.remove(0)
    data = model.copy().run(1, record=()).isel(time=-1)
    model.run(1, record=())
    seen = state(sim)[int(moved) :] - state(sim)[int(moved)]
    if moved:
        seen = np.c_[TURN.inv().apply(seen[:, :3]), TURN.inv().apply(seen[:, 3:])]
    return seen, data.isel(particle=slice(int(moved), None), missing_dims="ignore")


@pytest.mark.parametrize("study", STUDIES)
def test_the_motion_and_the_records_are_the_same(study):
    (upright, expected), (moved, found) = studied(study, False), studied(study, True)
    np.testing.assert_allclose(moved, upright, atol=1e-10)
    assert len(expected) >= 2
    for name, values in expected.items():
        if name not in ("max_e", "mass_error"):  # a bystander's, and round-off
            scale = np.nanmax(abs(values))
            np.testing.assert_allclose(found[name], values, atol=1e-6 * scale, err_msg=name)


def test_saturn_beside_the_sun_turns_a_moons_node_about_its_own_pole():
    sim = rebound.Simulation()
    sim.units = ("km", "s", "kg")
    sim.add(m=1.989e30)
    sim.add(m=5.683e26, a=1.4335e9, name="Saturn")
    sim.add(m=1.898e27, a=7.785e8, name="Jupiter")
    saturn = Oblateness(j2=0.0163, radius="60330 km", body="Saturn", pole=POLE)
    omega, _, nu = saturn.converted(sim).frequencies(sim.G * 5.683e26, 185_540.0)
    sim.add(m=0)
    moon, planet = sim.particles[3], sim.particles[1]
    moon.xyz = planet.xyz + TURN.apply([185_540, 0, 0])
    moon.vxyz = planet.vxyz + TURN.apply([0, np.cos(0.01), np.sin(0.01)]) * 185_540 * omega
    jupiter = Oblateness(j2=0.0147, radius="71492 km", body=2)
    data = ringplug.attach(sim, jupiter, saturn).run(100 / omega, 1 / omega)
    apart = data.isel(particle=3) - data.isel(particle=1)
    spin = TURN.inv().apply(
        np.cross(np.c_[apart.x, apart.y, apart.z], np.c_[apart.vx, apart.vy, apart.vz])
    )
    rate = np.polyfit(data.time, np.unwrap(np.arctan2(spin[:, 1], spin[:, 0])), 1)[0]
    assert rate == pytest.approx(omega - nu, rel=2e-3)


@pytest.mark.parametrize("shape", [{"pole": POLE}, {"body": 1}])
def test_an_integrator_absorbs_only_the_upright_first_body(shape):
    def end(*integrator):
        sim = rebound.Simulation()
        sim.add(m=1)
        sim.add(m=0.05, a=2, f=1)
        sim.add(a=0.8, inc=0.1)
        sim.dt = 0.002
        plugins = (
            Oblateness(0.05, radius=0.5, **shape),
            PrescribedMoons(1e-3, 0.1, body=shape.get("body", 0)),
        )
        ringplug.attach(sim, *plugins, *integrator).run(3)
        return state(sim)

    np.testing.assert_allclose(end(WisdomHolman()), end(), atol=2e-6)


def test_the_sun_is_not_in_the_disc_of_a_planet():
    sim = system(False)
    model = ringplug.attach(sim, StokesDrag(1.0, body="moon"))
    assert model.fields["feels_drag"].tolist() == [0, 1, 1]


def test_distances_and_the_log_count_from_the_body():
    sim = system(True)
    sim.collision, sim.particles["planet"].r = "direct", 1.4
    sim.particles["grain"].m = 1e-9
    sim.particles["grain"].vxyz = DRIFT
    rule = CustomOutcome(print, body="planet")  # which the planet never asks
    data = ringplug.attach(sim, rule, RemoveDistant(3, body="planet")).run(0.1)
    assert [p.name for p in sim.particles] == ["planet", "moon"]
    assert abs(data.collision_x.values) < 1e-8


@pytest.mark.parametrize(
    ("plugins", "message"),
    [
        (
            [Oblateness(radius=1, body="Planet")],
            "no particle is named 'Planet'. Did you mean 'planet'",
        ),
        ([Oblateness(radius=1, body=9)], "no particle 9"),
        ([RingProfile(1, 2, body="grain")], "RingProfile needs a central body"),
        ([Oblateness(radius=1), Oblateness(radius=2, body="planet")], "twice to one body"),
        ([PrescribedMoons(1, 1), AccumulatedForcing(1, 2, 3, body=1)], "the same body="),
        ([StokesDrag(1.0), StokesDrag(1.0, body=1)], "attached twice"),
    ],
)
def test_a_wrong_body_is_named(plugins, message):
    with pytest.raises(ringplug.SetupError, match=message):
        ringplug.attach(system(False), *plugins)


def test_other_mistakes():
    with pytest.raises(ringplug.ParameterError, match="pole must be a direction"):
        Oblateness(radius=1, pole=(0, 0, 0))
    sim = system(False)
    sim.N_active = 1
    with pytest.raises(ringplug.SetupError, match="is a test particle"):
        ringplug.attach(sim, Oblateness(radius=1, body="moon"))


def test_a_force_does_not_pass_to_another_when_its_body_is_gone():
    sim = system(False)
    ringplug.attach(sim, Oblateness(0.01, radius=0.5))
    sim.remove(0)
    with pytest.raises(RuntimeError, match=r"Oblateness.*has been removed"):
        sim.integrate(1)


def test_a_rule_needs_no_central_body():
    sim = rebound.Simulation()
    sim.collision = "direct"
    ringplug.attach(sim, Merge())
    for m, x in ((1, 0), (2, 0.1), (1, 9)):
        sim.add(m=m, x=x, r=0.1)
    sim.integrate(0.01)
    assert [p.m for p in sim.particles] == [3, 1]


@pytest.mark.filterwarnings("ignore:At least one test particle")  # before we hear of the moon
@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize("integrator", [[], [Epicyclic("exact")]], ids=["ias15", "Epicyclic"])
def test_a_moon_pulls_on_streamlines_that_came_before_it(integrator, late):
    def end(moon_first):
        sim, moon = rebound.Simulation(), {"m": 1e-5, "x": 1.5, "vy": 0.8}
        sim.add(m=1)
        sim.dt = 0.01
        if moon_first:
            sim.add(**moon)
        lines = add_streamlines(sim, [1, 1.05], 1e-15, tracers=5, orbits="exact")
        if not (moon_first or late):
            sim.add(**moon)
        model = ringplug.attach(sim, lines, *integrator)
        if late and not moon_first:
            sim.add(**moon)
        sim.integrate(5)
        return state(sim)[model.fields["streamline"] >= 0]

    np.testing.assert_allclose(end(False), end(True), atol=1e-12)
