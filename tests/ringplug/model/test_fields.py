import numpy as np
import pytest
import rebound
from hypothesis import given
from hypothesis import strategies as st

import ringplug
from ringplug import Field
from tests.support import Stick, Stir, head_on, two_bodies

ACTIONS = st.tuples(
    st.sampled_from(["add", "remove", "escape", "merge", "step"]), st.integers(0, 99)
)


class Crowd:
    """Particles far apart, each marked by its z, which no step or merger changes."""

    def __init__(self):
        self.sim = sim = rebound.Simulation()
        sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", 1.0
        sim.root_size, sim.boundary = 2000.0, "open"
        sim.collision, sim.collision_resolve = "direct", "merge"
        sim.add(m=1, z=-500)
        self.fields = ringplug.attach(sim).fields
        self.fields.add(Field("mark", default=np.nan))[0] = -500
        self.fields.add(Field("triple", default=-1, components=3))[0] = -500
        self.fields.add(Field("parts", default=1.0, combine="sum"))
        self.marks = 0

    def add(self, choice):
        self.marks += 1
        self.sim.add(m=1, z=self.marks, r=0.1)
        self.fields["mark"][-1] = self.fields["triple"][-1] = self.marks

    def remove(self, choice):
        self.sim.remove(1 + choice % (self.sim.N - 1))

    def escape(self, choice):
        self.sim.particles[1 + choice % (self.sim.N - 1)].vx = 5000
        self.step(choice)

    def merge(self, choice):
        # The newcomer comes and goes without anyone looking at the fields.
        self.sim.add(m=1, z=self.sim.particles[1 + choice % (self.sim.N - 1)].z, r=0.1)
        self.step(choice)

    def step(self, choice):
        self.sim.steps(1)


@given(st.lists(ACTIONS, max_size=40))
def test_every_field_stays_with_its_particle(actions):
    crowd = Crowd()
    for action, choice in actions:
        getattr(crowd, action if crowd.sim.N > 1 else "add")(choice)
    marks = [round(particle.z) for particle in crowd.sim.particles]
    assert crowd.fields["mark"].tolist() == marks
    assert crowd.fields["triple"].tolist() == [[mark] * 3 for mark in marks]
    assert crowd.fields["parts"].tolist() == [particle.m for particle in crowd.sim.particles]
    assert (np.diff(crowd.fields["id"]) > 0).all()


@pytest.mark.parametrize("resolver", ["merge", "python", "plugin"])
def test_fields_combine_in_a_merger_whoever_resolves_it(resolver):
    def absorb(pointer, contact):
        pointer.contents.particles[contact.p2].m += pointer.contents.particles[contact.p1].m
        return 1

    sim = head_on(masses=(1.0, 3.0))
    if resolver != "plugin":
        sim.collision_resolve = absorb if resolver == "python" else resolver
    fields = ringplug.attach(sim, *[Stick()] * (resolver == "plugin")).fields
    for rule in ("keep", "sum", "mean", "volume"):
        fields.add(Field(rule, combine=rule))[:] = 3.0, 4.0
    sim.integrate(2)
    assert sim.N == 1
    assert fields["keep"][0] == 3 + fields["id"][0]
    assert (fields["sum"][0], fields["mean"][0]) == (7, 3.75)
    assert fields["volume"][0] == pytest.approx(91 ** (1 / 3))


def test_with_no_resolver_a_collision_still_halts_rebound():
    sim = head_on()
    ringplug.attach(sim).fields.add(Field("parts", combine="sum"))
    with pytest.raises(rebound.Collision):
        sim.integrate(2)


def test_kernels_follow_a_field_that_grows_in_mid_integration():
    sim = two_bodies()
    sim.heartbeat = lambda pointer: pointer.contents.add(a=2 + pointer.contents.N)
    model = ringplug.attach(sim, Stir())
    sim.steps(40)
    assert model.fields["id"].tolist() == list(range(43))
    assert (model.fields["heat"][1:-1] > 0).all()
    assert model.fields["heat"][-1] == 0


def test_removing_all_particles_at_once_is_noticed():
    sim = two_bodies()
    model = ringplug.attach(sim)
    del sim.particles
    sim.add(m=1)
    with pytest.raises(ringplug.SetupError, match=r"del sim\.particles"):
        model.fields["id"]


def test_mistakes_with_fields_are_named():
    fields = ringplug.attach(two_bodies(), Stir()).fields
    with pytest.raises(KeyError, match="Did you mean 'heat'"):
        fields["haet"] = 1
    with pytest.raises(ValueError, match="read-only"):
        fields["id"][0] = 5
    with pytest.raises(ringplug.SetupError, match="already declared"):
        fields.add(Field("heat", components=3))
    with pytest.raises(ringplug.ParameterError, match="identifier"):
        Field("vx")
    with pytest.raises(ringplug.ParameterError, match="float default"):
        Field("count", default=0, combine="sum")


def test_a_merger_counts_even_if_the_survivor_is_too_heavy_to_show_it():
    sim = head_on(masses=(1e27, 1.0))
    sim.collision_resolve = "merge"
    fields = ringplug.attach(sim).fields
    fields.add(Field("parts", default=1.0, combine="sum"))
    sim.integrate(2)
    assert fields["parts"].tolist() == [2]


def test_a_field_added_between_runs_is_recorded_from_then_on(tmp_path):
    model = ringplug.attach(two_bodies())
    model.metadata["count"] = np.int64(3)
    model.run(1, every=1, output=tmp_path)
    model.fields.add(Field("late", default=1.0))
    np.testing.assert_array_equal(model.run(2).late[:, 0], [np.nan, np.nan, 1])


@ringplug.jit
def cull(particles, sim, table, doomed):
    if sim.steps_done == 0:
        ringplug.remove_particles(sim, table, doomed)


class Cull(ringplug.Operator):
    doomed: tuple[int, ...] = ringplug.parameter(help="indices")

    def operate(self, context):
        return ringplug.Call(cull, context.fields.table, np.array(self.doomed, dtype=np.int64))


@given(doomed=st.sets(st.integers(0, 11), max_size=10), active=st.integers(1, 13))
def test_many_particles_can_be_removed_in_one_pass(doomed, active):
    sim = rebound.Simulation()
    sim.integrator, sim.gravity = "leapfrog", "none"
    for index in range(12):
        sim.add(m=1, r=index)
    if active < 13:
        sim.N_active = active
    model = ringplug.attach(sim, Cull(sorted(doomed)))
    model.fields.add(ringplug.Field("pair", components=2))[:] = np.arange(24).reshape(12, 2)
    sim.steps(1)
    left = sorted(set(range(12)) - doomed)
    assert [p.r for p in sim.particles] == model.fields["id"].tolist() == left
    assert model.fields["pair"].tolist() == [[2 * each, 2 * each + 1] for each in left]
    assert min(sim.N_active, sim.N) == sum(each < active for each in left)
