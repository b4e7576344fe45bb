"""REBOUND's own settings: each is decided on, and the decisions hold."""

import ctypes
import math

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge.settings import WATCHED
from ringplug.plugins import (
    BeaugeAarseth,
    CellSearch,
    CustomOutcome,
    Encke,
    Epicyclic,
    HardSpheres,
    Hybrid,
    Merge,
    Oblateness,
    PrescribedMoons,
    RemoveDistant,
    VelocityVerlet,
    WisdomHolman,
)
from ringplug.testing import Mode
from ringplug_fragmentation import Result
from tests.matrix import tables
from tests.matrix.integrators import Damping, planets
from tests.matrix.settings import NO_BEARING, SETTINGS
from tests.support import Drag, Stick, head_on, state, two_bodies

DECIDED = [name for each in SETTINGS for name in each.fields.split()]


def test_every_field_of_the_simulation_is_decided_on_once():
    decided = DECIDED + [name for names in NO_BEARING.values() for name in names.split()]
    if not hasattr(rebound.Simulation, "simulationarchive_version"):  # it went after 5.2.2
        decided.remove("simulationarchive_version")
    assert sorted(decided) == sorted(name for name, _ in rebound.Simulation._fields_)
    assert set(WATCHED) <= set(DECIDED)


def test_the_manual_has_these_tables():
    for path in tables.PAGES:
        assert tables.page(path) == path.read_text(), "Run: make docs"


def test_every_setting_that_is_a_number_survives_a_copy_and_a_resume(tmp_path):
    plain = (ctypes.c_int, ctypes.c_double, ctypes.c_size_t, ctypes.c_int64)
    names = [n for n, kind in rebound.Simulation._fields_ if n in DECIDED and kind in plain]
    names = [name for name in names if name not in ("N_var", "_calculate_megno", "_N_odes")]
    sim = planets()
    for name in names:
        setattr(sim, name, 2)
    model = ringplug.attach(sim)
    model.run(sim.t, output=tmp_path)
    assert len(names) > 30
    for twin in (model.copy(), ringplug.resume(tmp_path)):
        assert {n: getattr(twin.sim, n) for n in names} == dict.fromkeys(names, 2)


def semi_active(kind, softening):
    sim = rebound.Simulation()
    sim.add(m=1)
    for k in range(4):
        sim.add(m=1e-3, a=1 + 0.6 * k, e=0.02, f=k)
    sim.N_active, sim.testparticle_type, sim.softening, sim.dt = 2, kind, softening, 0.002
    sim.testparticle_hidewarnings = 1
    return sim


@pytest.mark.parametrize(("kind", "softening"), [(0, 0), (1, 0), (0, 0.1)])
@pytest.mark.parametrize(
    "integrator", [VelocityVerlet(), Encke(), WisdomHolman(), Hybrid()], ids=lambda p: p.title
)
def test_an_integrator_has_rebounds_gravity_or_names_what_it_lacks(integrator, kind, softening):
    sim, stock = semi_active(kind, softening), semi_active(kind, softening)
    setting = "testparticle_type" if kind else "softening" if softening else None
    needs_the_tree = isinstance(integrator, WisdomHolman)
    if setting and (setting not in integrator.heeds or needs_the_tree):
        with pytest.raises(ringplug.SetupError, match=f"{integrator.title}.*sim.{setting}"):
            ringplug.attach(sim, integrator)
        return
    ringplug.attach(sim, integrator).run(5)
    stock.integrate(5)
    np.testing.assert_allclose(state(sim), state(stock), atol=2e-5)  # each setting is worth 1e-2


@pytest.mark.parametrize("integrator", [VelocityVerlet(), Epicyclic("exact"), Hybrid()], ids=str)
def test_a_setting_that_changes_after_attach_is_noticed(integrator):
    sim = two_bodies()
    ringplug.attach(sim, integrator)
    sim.integrate(1)
    sim.root_size, sim.boundary, sim.N_ghost_x = 10, "periodic", 1
    with pytest.raises(RuntimeError, match="N_ghost_x"):
        sim.integrate(2)


def test_a_plugin_that_does_not_say_it_heeds_a_setting_costs_a_warning():
    sim = head_on()
    sim.coefficient_of_restitution = lambda pointer, speed: 0.9
    with pytest.warns(UserWarning, match="coefficient_of_restitution is set, and Stick") as caught:
        ringplug.attach(sim, Stick()).run(2)
    assert len(caught) == 1


def test_a_prescribed_moon_is_softened_as_a_real_one():
    sim = two_bodies("leapfrog", e=0)
    sim.gravity, sim.softening, sim.dt = "none", 0.5, 1e-9
    sim.particles[1].vy = 0
    ringplug.attach(sim, PrescribedMoons(1e-12, mean_motion=2**-1.5)).run(sim.dt)
    pull = 1 / (1 + 0.25) ** 1.5 - 2 / (4 + 0.25) ** 1.5
    assert sim.particles[1].vx / sim.dt == pytest.approx(1e-12 * pull, rel=1e-9, abs=0)


def test_a_run_warns_of_a_mass_behind_the_test_particles():
    sim = two_bodies()
    sim.N_active = 1
    sim.add(m=1e-6, a=2)
    with pytest.warns(UserWarning, match="pulls on nothing"):
        ringplug.attach(sim).run(1)


def three_in_a_row(search):
    """The outer two meet at t = 1, and what is left of them meets the target at t = 3."""
    sim = rebound.Simulation()
    sim.root_size, sim.integrator, sim.dt, sim.G = 4e3, "leapfrog", 0.01, 1e-20
    sim.add(m=10, y=500)
    sim.add(m=1, r=0.1, x=3)
    sim.add(m=1, r=0.1, vx=1)
    sim.add(m=1, r=0.1, x=1, y=0.05)
    sim.collision = search if isinstance(search, str) else "none"
    sim.N_targets = 2
    return ringplug.attach(sim, Merge(), *[search] * (not isinstance(search, str)))


@pytest.mark.parametrize(
    "search", ["direct", "tree", "line", "linetree", CellSearch(), Hybrid()], ids=str
)
def test_only_targets_collide_whatever_the_search(search):
    data = three_in_a_row(search).run(4)
    assert data.collision_time.values == pytest.approx([2.8], abs=0.011)


def test_the_hybrid_integrators_would_overwrite_n_targets():
    sim = head_on()
    sim.integrator, sim.N_targets = "mercurius", 1
    with pytest.raises(ringplug.SetupError, match=r"overwrites sim\.N_targets"):
        ringplug.attach(sim, Merge())


def test_what_mercurius_leaves_in_n_targets_does_not_blind_hybrid():
    model = three_in_a_row("direct")
    model.detach()
    sim = model.sim
    sim.integrator, sim.collision = "mercurius", "none"
    sim.steps(1)
    assert len(ringplug.attach(sim, Hybrid(), Merge()).run(2).collision_time) == 1


def spheres(**settings):
    sim = head_on()
    sim.dt = 0.007
    sim.particles[1].y = 0.1
    for name, value in settings.items():
        setattr(sim, name, value)
    return sim


@pytest.mark.parametrize("least", [0, 1000])
def test_hard_spheres_take_rebounds_restitution_and_keep_its_sums(least):
    def law(pointer, speed):
        return 1 / (1 - speed)  # the speed is negative

    ours, stock = (
        spheres(coefficient_of_restitution=law, minimum_collision_velocity=least) for _ in range(2)
    )
    stock.collision_resolve = "hardsphere"
    twin = ringplug.attach(ours, HardSpheres()).copy().sim
    for sim in (ours, stock, twin):
        sim.integrate(2)
        np.testing.assert_allclose(state(sim), state(ours), atol=1e-12)
        assert (sim.collisions_plog, sim.collisions_log_n) == pytest.approx(
            (ours.collisions_plog, 1)
        )


@pytest.mark.parametrize("rule", [HardSpheres(0.5), CustomOutcome(print)], ids=lambda p: p.title)
def test_two_restitutions_are_refused(rule):
    with pytest.raises(ringplug.SetupError, match="coefficient_of_restitution"):
        ringplug.attach(spheres(coefficient_of_restitution=lambda *_: 0.9), rule)


def split(impact, masses):
    masses[:4] = np.array([0.5, 0, 0.3, 0.2]) * (impact.target_mass + impact.projectile_mass)
    return Result.SHATTER, 0.9


def colliding(active, kind, order):
    """A pair that breaks at t = 0.05 among test particles. The second may be one itself."""
    sim = rebound.Simulation()
    bodies = {
        "target": {"m": 2e-6, "r": 1e-3, "x": 1, "vy": 1},
        "projectile": {"m": 1e-6, "r": 1e-3, "x": 1.03, "y": 5e-4, "vx": -0.56, "vy": 1},
        "grain": {"m": 0, "x": 1.01, "z": 0.02, "vy": 1},
        "far": {"m": 0, "x": -2, "vy": -0.7},
    }
    sim.add(m=1)
    for name in order:
        sim.add(**bodies[name], name=name)
    sim.dt, sim.rand_seed, sim.track_energy_offset, sim.testparticle_type = 5e-4, 1, 1, kind
    if active:
        sim.N_active = active
    return sim


ENGINES = {
    "ias15": (Mode("ias15", {}), "line"),
    "whfast": (Mode("whfast", {"safe_mode": 0}), "line"),
    "mercurius": (Mode("mercurius", {"safe_mode": 0}), "direct"),
    "trace": (Mode("trace", {}), "line"),
    "Hybrid": (Mode("Hybrid", {}), "none"),
}


def broken(engine, *setting):
    sim, (mode, search) = colliding(*setting), ENGINES[engine]
    sim.collision, energy = search, sim.energy()
    model = ringplug.attach(sim, *mode.apply(sim), CustomOutcome(split))
    data = model.run(0.5, every=0.25)
    assert data.collision_fragments.values.tolist() == [2]
    return model, data, sim.energy() / energy - 1


@pytest.mark.parametrize("engine", ENGINES)
def test_fragments_of_a_body_that_pulled_pull(engine):
    """Massless test particles change nothing, so it must go as with N_active unset."""
    order = "target", "projectile", "grain", "far"
    (model, data, error), (_, expected, _) = (
        broken(engine, 3, 0, order),
        broken(engine, 0, 0, order),
    )
    assert model.sim.N_active == 4
    assert model.fields["id"].tolist() == [0, 1, 5, 6, 3, 4]
    assert [each.name for each in model.sim.particles[4:]] == ["grain", "far"]
    for name in ("x", "y", "z", "vx", "vy", "vz"):
        np.testing.assert_allclose(data[name], expected[name], atol=2e-8)  # not pulling: 1e-4
    assert abs(error) < 3e-5  # the collision took 5e-2


@pytest.mark.parametrize("engine", ENGINES)
def test_so_do_those_of_its_impact_with_a_test_particle(engine):
    model, data, error = broken(engine, 2, 1, ("target", "grain", "projectile", "far"))
    assert (model.sim.N_active, model.fields["id"].tolist()) == (4, [0, 1, 5, 6, 2, 4])
    momentum = (data.m * data.vx).sum("particle")
    assert float(momentum[-1]) == pytest.approx(float(momentum[0]), rel=1e-9, abs=0)
    assert abs(error) < 3e-5


def test_a_test_particle_that_a_rule_lets_swallow_a_planet_pulls():
    sim = head_on()
    sim.add(x=50)
    sim.add(m=2, r=0.1, x=-3, vx=3)
    sim.remove(1)
    sim.N_active, sim.testparticle_hidewarnings = 1, 1
    sim.collision = "none"

    def last_takes_first(particles, sim, contacts):
        if particles[-1].x > particles[0].x - 0.2 and len(particles) == 3:
            contacts[0].i, contacts[0].j = 2, 0
            ringplug.resolve_contacts(sim, contacts)

    class Search(ringplug.CollisionSearch):
        def search(self, context):
            return ringplug.Call(last_takes_first, ringplug.new_contacts(1))

    ringplug.attach(sim, Search(), Stick()).run(2)
    assert (sim.N_active, [p.m for p in sim.particles]) == (1, [3, 0])


def test_bounces_and_escapes_are_booked():
    sim = spheres(track_energy_offset=1, gravity="basic", G=1e-3, dt=1e-3)
    energy = sim.energy()
    ringplug.attach(sim, HardSpheres(0.2), RemoveDistant(3)).run(10)
    assert sim.N == 1
    assert sim.energy() == pytest.approx(energy, rel=1e-6)


@pytest.mark.parametrize("resolver", [None, "merge"])
def test_a_merger_under_hybrid_is_booked_once(resolver):
    sim = colliding(0, 0, ("target", "projectile"))
    energy = sim.energy()
    if resolver:
        sim.collision_resolve = resolver
    ringplug.attach(sim, Hybrid(), *[Merge()] * (not resolver)).run(0.5)
    assert sim.N == 2
    assert sim.energy() == pytest.approx(energy, rel=3e-5)


@pytest.mark.parametrize(
    "rule", [HardSpheres(), BeaugeAarseth(1e-9), Merge()], ids=lambda p: p.title
)
def test_backwards_only_a_merger_is_allowed(rule):
    sim = rebound.Simulation()
    sim.units = ("m", "s", "kg")
    sim.integrator, sim.collision, sim.dt = "leapfrog", "line", 0.3
    sim.add(m=10, y=50)
    sim.add(m=1, r=0.01, x=-1, vx=-1)
    sim.add(m=1, r=0.01, x=1, vx=1)
    model = ringplug.attach(sim, rule)
    if rule.title == "Merge":
        assert model.run(-2).collision_time.values == pytest.approx([-0.99], abs=1e-6)
    else:
        with pytest.raises(ringplug.SetupError, match="backwards in time"):
            model.run(-2)


SHAPE = Oblateness(j2=0.05, radius=0.5)


@pytest.mark.parametrize("integrator", ["ias15", "bs", "whfast"])
def test_variational_particles_feel_the_forces(integrator):
    def run(shift, varied):
        sim = planets()
        sim.integrator, sim.dt = integrator, 0.01
        if integrator == "bs":
            sim.integrator.eps_abs = sim.integrator.eps_rel = 1e-12
        sim.particles[1].x += shift
        variation = sim.add_variation() if varied else None
        if varied:
            variation.particles[1].x = 1
        ringplug.attach(sim, SHAPE, Drag(rate=0.01)).run(10)
        particles = (variation or sim).particles
        return np.subtract(particles[1].xyz, particles[0].xyz)

    slope = (run(1e-6, False) - run(-1e-6, False)) / 2e-6
    np.testing.assert_allclose(run(0, True), slope, atol=2e-4 * abs(slope).max())


def test_megno_of_a_regular_orbit_about_an_oblate_planet_is_the_same_under_whfast_and_ias15():
    found = []
    for integrator in ("whfast", "ias15"):
        sim = two_bodies(integrator, dt=0.02, inc=0.3)
        sim.init_megno(seed=1)
        ringplug.attach(sim, SHAPE).run(600)
        found.append(sim.megno())
    assert found[0] == pytest.approx(found[1], abs=2e-3)
    assert found[1] == pytest.approx(2, abs=0.1)


@ringplug.force
def noise(particles, t):
    particles.ax[1] += 1e-6 * NOISE.normal()


NOISE = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("integrator", "plugin"),
    [("whfast", Damping()), ("whfast", WisdomHolman()), ("leapfrog", SHAPE), ("whfast", noise)],
)
def test_what_variational_particles_cannot_follow_is_refused(integrator, plugin):
    sim = two_bodies(integrator)
    sim.init_megno(seed=1)
    with pytest.raises(ringplug.SetupError, match="variational particles"):
        ringplug.attach(sim, plugin).run(1)


def test_variational_particles_are_refused_at_a_collision_with_nothing_changed():
    sim = head_on()
    sim.integrator, sim.gravity = "ias15", "basic"
    sim.init_megno(seed=1)
    with pytest.raises(ringplug.SetupError, match="through a collision"):
        ringplug.attach(sim, Merge()).run(2)
    assert [p.m for p in sim.particles] == [1, 3]


def follow_x(ode, rate, y, t):
    rate[0] = ode.contents.r.contents.particles[1].x - y[0]


def with_ode(*plugins):
    sim = two_bodies("bs", dt=1e-3, e=0)
    ode = sim.create_ode(length=1, needs_nbody=True)
    ode.derivatives, ode.y[0] = follow_x, 0.5
    return ringplug.attach(sim, *plugins), ode


def test_an_ode_goes_on_under_an_integrator_plugin_and_in_a_copy():
    model, ode = with_ode(WisdomHolman())
    model.run(1)
    twin = model.copy()
    for each in (model, twin):
        each.run(2)
    assert ode.y[0] == pytest.approx((math.cos(2) + math.sin(2)) / 2, abs=1e-3)
    assert twin.sim._odes[0].contents.y[0] == ode.y[0]


def test_a_resumed_run_asks_for_its_odes_and_gives_them_their_values(tmp_path):
    first, _kept = with_ode()
    first.run(1, output=tmp_path)
    with pytest.warns(UserWarning, match="ODEs again"):
        model = ringplug.resume(tmp_path)
    with pytest.raises(ringplug.SetupError, match="create_ode"):
        model.run(2)
    ode = model.sim.create_ode(length=1, needs_nbody=True)
    ode.derivatives = follow_x
    model.run(2)
    assert ode.y[0] == pytest.approx((math.cos(2) + math.sin(2)) / 2, abs=1e-7)


def test_a_switching_function_is_kept_or_asked_for(tmp_path):
    kind = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p, ctypes.c_double, ctypes.c_double)
    own = kind(lambda sim, distance, reach: 1.0)
    stock = rebound.clibrebound.reb_integrator_mercurius_L_C4
    for name, function in (("stock", stock), ("own", own)):
        sim, address = two_bodies("mercurius"), ctypes.cast(function, ctypes.c_void_p).value
        sim.integrator.L = address
        model = ringplug.attach(sim)
        model.run(1, output=tmp_path / name)
        assert address == model.copy().sim.integrator.L
    assert (
        ctypes.cast(stock, ctypes.c_void_p).value
        == ringplug.resume(tmp_path / "stock").sim.integrator.L
    )
    with pytest.warns(UserWarning, match=r"model\.sim\.integrator\.L"):
        ringplug.resume(tmp_path / "own")


def test_resume_recalls_the_users_own_archive(tmp_path):
    sim = two_bodies()
    sim.save_to_file(str(tmp_path / "own.bin"), interval=1)
    ringplug.attach(sim).run(1, output=tmp_path / "run")
    with pytest.warns(UserWarning, match="save_to_file"):
        assert ringplug.resume(tmp_path / "run").run(2).time[-1] == 2


def test_the_exact_drift_softens_the_planet_too():
    sim, stock = semi_active(0, 0.1), semi_active(0, 0.1)
    ringplug.attach(sim, Epicyclic("exact")).run(5)
    stock.integrate(5)
    np.testing.assert_allclose(state(sim), state(stock), atol=2e-5)


@pytest.mark.parametrize("engine", ENGINES)
def test_the_heavier_survives_and_pulls_though_it_was_a_test_particle(engine):
    sim, (mode, search) = colliding(2, 1, ("projectile", "far", "target")), ENGINES[engine]
    sim.collision, before = search, np.array(sim.com().vxyz)
    ringplug.attach(sim, *mode.apply(sim), Merge()).run(0.5)
    assert (sim.N_active, [each.name for each in sim.particles[1:]]) == (2, ["target", "far"])
    assert sim.com().vxyz == pytest.approx(before, rel=1e-8, abs=1e-20)


@pytest.mark.filterwarnings("ignore:Particles were modified")  # SABA does not say so
@pytest.mark.parametrize("integrator", ["whfast", "saba", "mercurius"])
def test_an_escape_from_an_unsynchronised_integrator_is_right_or_costs_a_warning(integrator):
    def escape(*plugins, **options):
        sim = planets()
        sim.add(m=1e-3, x=3, vx=2)
        sim.boundary, sim.root_size, sim.dt = "open", 8, 0.01
        Mode(integrator, options).apply(sim)
        ringplug.attach(sim, Oblateness(1e-3, radius=0.1), *plugins).run(2)
        return state(sim)

    expected = escape()
    assert len(expected) == 3
    np.testing.assert_allclose(escape(RemoveDistant(99), safe_mode=0), expected, atol=1e-9)
    with pytest.warns(RuntimeWarning, match="not synchronised"):
        escape(safe_mode=0)


def test_prescribed_orbits_stay_as_they_were_when_the_planet_gains_mass():
    model = ringplug.attach(two_bodies(), PrescribedMoons(1e-3, mean_motion=0.3))
    model.sim.particles[0].m *= 1.01
    twin = model.copy()
    for each in (model, twin):
        each.run(10)
    np.testing.assert_array_equal(state(twin.sim), state(model.sim))


def test_a_state_that_is_not_finite_is_told_even_after_one_step():
    def coinciding():
        sim = rebound.Simulation()
        sim.integrator, sim.dt = "leapfrog", 1
        for side in (-1, 1):
            sim.add(m=1e-30, x=1.5 * side, vx=-side)
        return ringplug.attach(sim)

    with pytest.raises(FloatingPointError):
        coinciding().run(2)
    with pytest.raises(RuntimeError, match="not finite"):
        coinciding().sim.integrate(2)
