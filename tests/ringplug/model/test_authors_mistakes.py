"""What a plugin's author may get wrong is caught early, and told briefly."""

import traceback

import numpy as np
import pytest
import xarray

import ringplug
from ringplug import Call, Measurement, SetupError
from tests.support import head_on, state, two_bodies


@ringplug.jit
def helper_with_typo(p, rate):
    return rate * p.vxx


def column(particles, sim, rate):
    particles.ax[:] -= particles.xx


def of_one_particle(particles, sim, rate):
    particles[0].ax += particles[0].mas


def field(particles, sim, rate):
    particles[0].ax += particles[0].charge


def parameter(particles, sim, rate):
    particles.ax[:] -= stiffness * particles.x  # noqa: F821


def argument(particles, sim, rate):
    particles.ax[:] -= rat * particles.x  # noqa: F821


def setting(particles, sim, rate):
    particles.ax[:] -= sim.softning


def library(particles, sim, rate):
    particles.ax[:] -= np.sqrtt(rate)


def nested(particles, sim, rate):
    particles[0].ax -= helper_with_typo(particles[0], rate)


def wrong_type(particles, sim, rate):
    particles[0].ax -= rate[0]


class Spring(ringplug.Force):
    kernel: object = ringplug.parameter(help="with a mistake")
    stiffness: float = ringplug.parameter(1.0, help="that is not passed on")

    def declare_fields(self):
        return [ringplug.Field("charge")]

    def force(self, context):
        return Call(self.kernel, 1.0)


@pytest.mark.parametrize("compiled", [True, False])
@pytest.mark.parametrize(
    ("kernel", "line", "advice"),
    [
        (column, "particles.xx", "no 'xx'. Did you mean 'x'"),
        (of_one_particle, "particles[0].mas", "no 'mas'"),
        (field, "particles[0].charge", "context.field('charge')"),
        (parameter, "stiffness * particles.x", "self.stiffness"),
        (argument, "rat * particles.x", "no 'rat'. Did you mean 'rate'"),
        (setting, "sim.softning", "Did you mean 'softening'"),
        (library, "np.sqrtt(rate)", "Did you mean 'sqrt'"),
        (nested, "p.vxx", "Did you mean 'vx'"),
        (wrong_type, "rate[0]", "float"),
    ],
)
def test_a_typo_is_told_in_40_lines_with_its_line_and_the_nearest_name(
    kernel, line, advice, compiled
):
    if kernel is nested and not compiled:
        kernel = helper_in_python
    with pytest.raises((SetupError, AttributeError, NameError, TypeError)) as caught:
        ringplug.attach(two_bodies(), Spring(ringplug.jit(kernel)), compiled=compiled).run(1)
    shown = "".join(traceback.format_exception(caught.value))
    assert len(shown.splitlines()) <= 40
    assert "Spring" in shown
    assert line in shown
    assert advice in shown


def helper_in_python(particles, sim, rate):
    helper_with_typo.py_func(particles[0], rate)


def test_so_is_one_in_a_decorated_function():
    @ringplug.force(compiled=True)
    def wind(particles, t):
        particles.ax[:] -= particles.vxx

    with pytest.raises(SetupError, match=r"(?s)wind cannot.*Did you mean 'vx'.*-= particles\.vxx"):
        ringplug.attach(two_bodies(), wind)


def idle(particles, sim, *contact):
    pass


class Forgetful(ringplug.Operator):
    def operate(self, context):
        Call(idle)


class ForgetfulInOneBranch(ringplug.Monitor):
    def monitor(self, context):
        if context.sim.N > 5:
            return Call(idle)
        Call(idle)


class WorksInTheMethod(ringplug.Force):
    def force(self, context):
        context.particles.ax[:] += 1


class ReturnsTheKernel(ringplug.Force):
    def force(self, context):
        return idle


class NoStep(ringplug.Integrator):
    def step(self, context):
        return None


class Timeless(ringplug.Integrator):
    def step(self, context):
        return Call(idle)


class NoFields(ringplug.Plugin):
    def declare_fields(self):
        ringplug.Field("forgotten")


class Silent(ringplug.Diagnostic):
    def measure(self, context):
        Measurement(1, "forgotten")


@pytest.mark.parametrize(
    "plugin",
    [
        Forgetful(),
        ForgetfulInOneBranch(),
        WorksInTheMethod(),
        ReturnsTheKernel(),
        NoStep(),
        NoFields(),
        Silent(),
    ],
    ids=lambda plugin: plugin.title,
)
def test_a_forgotten_return_is_refused_before_the_first_step(plugin):
    sim = two_bodies()
    with pytest.raises(SetupError, match=rf"{plugin.title}\.\w+ must return"):
        ringplug.attach(sim, plugin).run(1)
    assert sim.steps_done == 0


def test_an_integrator_must_advance_the_time():
    with pytest.raises(SetupError, match=r"must advance sim\.t"):
        ringplug.attach(two_bodies(), Timeless()).run(1)


def test_a_plugin_may_be_idle_on_purpose():
    class Idle(ringplug.Force, ringplug.Operator, ringplug.Monitor):
        def force(self, context):
            return Call(idle) if Call(idle).compiled else None

        def operate(self, context):
            if context.sim.N > 5:
                return Call(idle)

        def monitor(self, context):
            """Nothing to watch."""

    rows = ringplug.attach(two_bodies(), Idle()).describe().rows
    assert [row.runs_as for row in rows] == ["idle"] * 3


def swallow(particles, sim, contact, answers):
    particles[contact.i].m += particles[contact.j].m
    if answers:
        return ringplug.REMOVE_J


class Swallow(ringplug.CollisionRule):
    answers: bool = ringplug.parameter(help="whether its kernel returns")

    def collide(self, context):
        return Call(COMPILED_SWALLOW, self.answers)


COMPILED_SWALLOW = ringplug.jit(swallow)


@pytest.mark.parametrize("compiled", [True, False])
def test_a_rule_that_makes_mass_must_say_who_goes(compiled):
    model = ringplug.attach(head_on(), Swallow(True), compiled=compiled)
    model.run(2)
    assert [p.m for p in model.sim.particles] == [4]
    with pytest.raises(SetupError, match="must return KEEP_BOTH"):
        ringplug.attach(head_on(), Swallow(False), compiled=compiled).run(2)


@pytest.mark.parametrize("change", [lambda sim: sim.remove(1), lambda sim: sim.add(x=9)])
@pytest.mark.parametrize("integrator", ["whfast", "ias15", "mercurius", "trace", "janus"])
def test_a_force_that_adds_or_removes_is_stopped_and_the_orbits_are_whole(integrator, change):
    sim = two_bodies(integrator)
    sim.add(a=2, f=1)

    @ringplug.force
    def sink(particles, t):
        if t > 1.1 and sim.N == 3:
            change(sim)

    model = ringplug.attach(sim, sink)
    with pytest.raises(SetupError, match="may not add or remove") as caught:
        model.run(3, every=0.5)
    assert "sink" in caught.value.__notes__[-1]
    assert model.fields["id"].tolist() == [0, 1, 2]
    assert [p.a for p in sim.particles[1:]] == pytest.approx([1, 2], rel=1e-6)
    assert model.results.sizes["time"] == 3
    assert np.isfinite(state(sim)).all()


class Records(ringplug.Diagnostic):
    name: str = ringplug.parameter(help="of the variable")
    length: int = ringplug.parameter(2, help="of its axis")
    axis: str = ringplug.parameter("bin", help="name of that")

    def measure(self, context):
        return {self.name: Measurement(np.full(self.length, self.length), "it", dims=(self.axis,))}


def test_a_name_that_netcdf_cannot_hold_is_told_at_the_start_and_nothing_is_lost(tmp_path):
    model = ringplug.attach(two_bodies(), Records("dE/dt", axis="m/s"), Records("dE_dt"))
    with pytest.warns(UserWarning, match="netCDF cannot hold the name"):
        model.run(1, output=tmp_path)
    assert ringplug.load(tmp_path)["dE/dt"].dims == ("time", "m/s")
    with xarray.open_dataset(tmp_path / "results.nc") as stored:
        assert (stored.dE_dt_.dims, stored.dE_dt.dims) == (("time", "m_s"), ("time", "bin"))


@pytest.mark.parametrize("axis", ["time", "particle"])
def test_an_axis_that_cannot_be_stored_is_refused_before_the_first_step(axis):
    sim = two_bodies()
    with pytest.raises(SetupError, match="Records records 'it' on axes that do not fit"):
        ringplug.attach(sim, Records("it", 5, axis)).run(1)
    assert sim.steps_done == 0


def test_diagnostics_with_one_name_are_all_recorded(tmp_path):
    plugins = Records("a", 2), Records("a", 3), Records("a", 2), Records("x"), Records("id")
    data = ringplug.attach(two_bodies(), *plugins).run(1, output=tmp_path).isel(time=-1)
    assert {
        name: (each.dims, each.size) for name, each in data.items() if "a" in name or "_" in name
    } == {
        "a": (("bin",), 2),
        "Records_a": (("Records_bin",), 3),
        "Records2_a": (("bin",), 2),
        "Records_x": (("bin",), 2),
        "Records_id": (("bin",), 2),
    }


def plain(rate):
    return rate


@ringplug.jit
def silent(rate, scale=1.0):
    rate *= scale


def without_jit(particles, sim, rate):
    particles[0].ax -= plain(rate)


def lost_result(particles, sim, rate):
    particles[0].ax -= silent(rate)


def keyword(particles, sim, rate):
    silent(rate, scael=2.0)


def too_few(particles, sim, rate):
    silent()


def exception(particles, sim, rate):
    raise ringplug.Stopp("early")


def method(particles, sim, rate):
    particles[0].ax -= particles.x.meen()


def key(particles, sim, rate):
    particles[0].ax -= particles["vxx"][0]


def whole_column(particles, sim, rate):
    particles.ax += rate


def no_arguments(particles, sim):
    pass


@pytest.mark.parametrize(
    ("kernel", "line", "advice"),
    [
        (without_jit, "plain(rate)", "@ringplug.jit"),
        (lost_result, "silent(rate)", "silent returns nothing"),
        (keyword, "scael=2.0", "Did you mean 'scale'"),
        (too_few, "silent()", "missing a required argument: 'rate'"),
        (exception, "raise ringplug.Stopp", "Did you mean 'Stop'"),
        (method, "x.meen()", "Did you mean 'mean'"),
        (key, 'particles["vxx"]', "Did you mean 'vx'"),
        (whole_column, "particles.ax += rate", "particles.ax[:]"),
        (no_arguments, "def no_arguments", "the 1 in its Call"),
    ],
)
def test_other_slips_are_told_with_their_line(kernel, line, advice):
    with pytest.raises(SetupError, match="Spring") as caught:
        ringplug.attach(two_bodies(), Spring(ringplug.jit(kernel)))
    assert line in str(caught.value)
    assert advice in str(caught.value)


def test_a_forgotten_return_is_seen_beside_one_of_none():
    class Sometimes(ringplug.Force):
        def force(self, context):
            if context.sim.N > 2:
                return None
            Call(idle)

    with pytest.raises(SetupError, match="returned nothing"):
        ringplug.attach(two_bodies(), Sometimes())


def test_a_removal_that_is_not_returned_is_refused():
    def shatter(particles, sim, contact):
        if particles[contact.i].m > 5:
            return ringplug.KEEP_BOTH
        ringplug.REMOVE_BOTH  # noqa: B018

    class Shatter(ringplug.CollisionRule):
        def collide(self, context):
            return Call(shatter)

    with pytest.raises(SetupError, match="Write 'return REMOVE_BOTH'"):
        ringplug.attach(head_on(), Shatter())


def test_a_method_of_a_role_that_is_not_taken_costs_a_warning():
    class Mute(ringplug.Plugin):
        def measure(self, context):
            return {}

    with pytest.warns(UserWarning, match=r"Mute\.measure is never called.*Diagnostic"):
        ringplug.attach(two_bodies(), Mute())


class Reports(ringplug.Diagnostic):
    value: float = ringplug.parameter(help="of q")
    since: float = ringplug.parameter(0.0, help="the first time of it")
    widens: float = ringplug.parameter(9.0, help="the time when it gets an axis")

    def measure(self, context):
        if context.sim.t >= self.widens:
            return {"q": Measurement([self.value], "q", dims=("bin",))}
        return {"q": Measurement(self.value, "q")} if context.sim.t >= self.since else {}


def test_a_name_stays_with_whatever_recorded_it_first(tmp_path):
    ringplug.attach(two_bodies(), Reports(1, since=1), Reports(2)).run(1, 1, tmp_path / "run")
    model = ringplug.resume(tmp_path / "run", Reports, Reports)
    model.fields.add(ringplug.Field("q", default=3.0))
    model.run(2)
    data = ringplug.load(tmp_path / "run")
    np.testing.assert_array_equal(data.q, [2, 2, 2])
    np.testing.assert_array_equal(data.Reports_q, [np.nan, 1, 1])
    np.testing.assert_array_equal(data.field_q[:, 0], [np.nan, np.nan, 3])


def test_a_variable_that_changes_its_axes_is_stopped_before_it_spoils_the_records(tmp_path):
    with pytest.raises(SetupError, match="Keep its axes"):
        ringplug.attach(two_bodies(), Reports(1, widens=2)).run(3, 1, tmp_path / "run")
    assert ringplug.load(tmp_path / "run").q.values.tolist() == [1, 1]
