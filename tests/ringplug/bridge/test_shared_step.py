"""The step that the bridge shares among threads, against REBOUND's own."""

import numpy as np
import pytest
import rebound
from numpy.testing import assert_allclose, assert_array_equal

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.bridge.tables import MANY_PARTICLES
from ringplug.kernels import pool
from tests.support import Drag, Stir, state

SIDE = 30.0


@ringplug.jit
def look_on(particles, sim, team):
    pass


class Threaded(ringplug.Monitor):
    """It only asks for the team, as any fast engine does."""

    def monitor(self, context):
        return ringplug.Call(look_on, context.team)


def swarm(integrator="leapfrog", boundary="none", pulling=0, n=MANY_PARTICLES + 77, omega=0.3):
    sim, random = rebound.Simulation(), np.random.default_rng(0)
    columns = dict(zip("xyz", SIDE * random.uniform(-0.5, 0.5, (3, n)), strict=True))
    columns |= dict(zip(("vx", "vy", "vz"), 3 * random.normal(size=(3, n)), strict=True))
    ringplug.add_particles(sim, columns | {"m": 5.0 * (np.arange(n) < pulling)})
    sim.integrator, sim.dt, sim.t, sim.gravity = integrator, 0.05, 3.0, "none"
    if integrator == "sei":
        sim.OMEGA, sim.OMEGAZ = omega, 0.7
    if boundary != "none":
        sim.root_size, sim.N_root_y, sim.boundary = SIDE, 2, boundary
    if pulling:
        sim.gravity, sim.N_active, sim.softening, sim.G = "basic", pulling, 2.0, 1.7
    return sim


def is_shared(model):
    return bool(model._assembly.connection.control.shares_step)


@pytest.mark.parametrize("others", [(), (Drag(0.1),), (Stir(),), (Drag(0.1), Stir())], ids=repr)
@pytest.mark.parametrize(
    "setting",
    [
        ("leapfrog", "none", 0),
        ("leapfrog", "periodic", 0),
        ("leapfrog", "none", 3),
        ("sei", "shear", 0),
        ("sei", "shear", 1),
        ("sei", "none", 0),
    ],
    ids=str,
)
def test_it_is_rebounds_step_but_for_round_off(setting, others):
    ours, stock = (ringplug.attach(swarm(*setting), *x, *others) for x in ([Threaded()], []))
    for model in (ours, stock):
        model.sim.steps(40)
        model.sim.integrate(model.sim.t + 0.123)
    assert is_shared(ours)
    assert not is_shared(stock)
    assert (ours.sim.t, ours.sim.boundary) == (stock.sim.t, stock.sim.boundary)
    assert ours.sim.dt_last_done == stock.sim.dt_last_done
    assert_allclose(state(ours.sim), state(stock.sim), rtol=0, atol=1e-11)
    assert_allclose(particle_view(ours.sim).ax, particle_view(stock.sim).ax, rtol=0, atol=1e-11)


@pytest.mark.parametrize("omega", [-0.3, 1e-9, 40])
def test_it_follows_any_frame_and_goes_backwards(omega):
    ours, stock = (
        ringplug.attach(swarm("sei", omega=omega), Threaded()).sim,
        swarm("sei", omega=omega),
    )
    start = state(ours)
    for sim in (ours, stock):
        sim.steps(10)
    if omega != 1e-9:  # where REBOUND divides its round-off by Ω
        assert_allclose(state(ours), state(stock), rtol=1e-10, atol=1e-10)
    ours.dt *= -1
    ours.steps(10)
    assert_allclose(state(ours), start, rtol=0, atol=1e-9)


def test_an_epicycle_keeps_its_energy_over_many_steps():
    sim = ringplug.attach(swarm("sei"), Threaded()).sim

    def energies():
        x, _, z, vx, vy, vz = state(sim).T
        return vx**2 + 4 * (vy + 1.5 * sim.OMEGA * x) ** 2 + vz**2 + (sim.OMEGAZ * z) ** 2

    before = energies()
    sim.steps(5000)
    assert abs(np.mean(energies() / before) - 1) < 1e-13


def test_no_bit_depends_on_the_threads_or_a_resume(tmp_path):
    ends = []
    for threads in (1, 3):
        model = ringplug.attach(swarm("sei", "shear", 2), Threaded(), Drag(), threads=threads)
        with pool.sharing_every_loop():
            if threads > 1:
                model.run(3.5, output=tmp_path, record=(), progress=False)
                model = ringplug.resume(tmp_path, Threaded, Drag)
            else:
                model.run(3.5, record=(), progress=False)
            model.sim.steps(10)
        ends.append(state(model.sim))
    assert_array_equal(*ends)


@pytest.mark.filterwarnings("ignore:You have to reset function pointers")
def test_callbacks_and_archives_see_what_they_would_under_rebound(tmp_path):
    def watched(name, *plugins):
        sim, seen = swarm("sei", "shear"), []
        sim.heartbeat = lambda _: seen.append((sim.boundary, abs(state(sim)[:, 0]).max()))
        sim.post_timestep_modifications = lambda _: seen.append(
            (sim.boundary, abs(state(sim)[:, 0]).max())
        )
        ringplug.attach(sim, *plugins)
        sim.save_to_file(str(tmp_path / name), step=2)
        sim.steps(4)
        return *zip(*seen, strict=True), rebound.Simulation(str(tmp_path / name))

    (boundaries, widths, stored), (_, expected, twin) = watched("a", Threaded()), watched("b")
    assert set(boundaries) == {stored.boundary} == {"shear"}
    assert max(widths) > SIDE / 2
    assert_allclose(widths, expected, rtol=1e-13)
    assert_allclose(state(stored), state(twin), atol=1e-12)


@pytest.mark.parametrize(
    "change",
    [
        lambda sim: setattr(sim.integrator, "order", 4),
        lambda sim: setattr(sim, "integrator", "whfast"),
        lambda sim: setattr(sim, "gravity", "compensated"),
        lambda sim: setattr(sim, "N_active", 40),
        lambda sim: [sim.remove(sim.N - 1) for _ in range(100)],
    ],
)
def test_what_it_does_not_cover_goes_back_to_rebound(change):
    ours, stock = (ringplug.attach(swarm(pulling=1), *x, Drag()).sim for x in ([Threaded()], []))
    for sim in (ours, stock):
        sim.steps(3)
    particle_view(ours)[:] = particle_view(stock)
    for sim in (ours, stock):
        change(sim)
        sim.steps(3)
    assert_array_equal(state(ours), state(stock))


def test_it_begins_as_soon_as_there_are_enough_particles():
    model = ringplug.attach(swarm(n=MANY_PARTICLES - 2), Threaded())
    for shared in (False, True):
        model.sim.add(x=1)
        model.sim.steps(1)
        assert is_shared(model) == shared


@ringplug.jit
def spoil(particles, sim, after):
    particles[4000].ay += np.nan if sim.t > after else 0.0


class Spoil(ringplug.Force):
    def force(self, context):
        return ringplug.Call(spoil, 3.2)


def test_a_force_that_is_not_finite_is_named_and_spoils_no_particle():
    model = ringplug.attach(swarm("sei", "shear"), Threaded(), Drag(), Spoil())
    with pytest.raises(FloatingPointError, match="Spoil stopped"):
        model.run(4, record=(), progress=False)
    assert np.isfinite(state(model.sim)).all()
    assert (model.sim.boundary, model.sim.t) == ("shear", pytest.approx(3.25))


@pytest.mark.parametrize(("vx", "message"), [(np.nan, "not finite"), (1e12, "over 10,000 times")])
def test_a_state_that_has_blown_up_stops_the_run(vx, message):
    sim = ringplug.attach(swarm(boundary="periodic"), Threaded()).sim
    sim.particles[17].vx = vx
    with pytest.raises(RuntimeError, match=message):
        sim.steps(3)
    assert sim.boundary == "periodic"


@ringplug.jit
def throw_out(particles, sim):
    particles[9].x = 0.7 * SIDE


class Idle(ringplug.Operator):
    only_fields = True

    def operate(self, context):
        return ringplug.Call(look_on, context.team)


class Thrower(Idle):
    def operate(self, context):
        return ringplug.Call(throw_out)


def test_a_subclass_does_not_inherit_the_promise_to_leave_particles_alone():
    sim = ringplug.attach(swarm(boundary="periodic"), Threaded(), Thrower()).sim
    sim.steps(1)
    assert sim.particles[9].x == pytest.approx(-0.3 * SIDE)
