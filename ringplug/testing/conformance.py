"""What any plugin must satisfy."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pytest
import rebound
from numpy.lib.recfunctions import structured_to_unstructured
from numpy.testing import assert_array_equal
from numpy.typing import NDArray

from ringplug.bridge.layout import particle_view
from ringplug.declare.errors import SetupError
from ringplug.handle import Model, attach, resume
from ringplug.kernels.pool import sharing_every_loop
from ringplug.model.expectations import forget_expectations
from ringplug.model.roles import CollisionRule, CollisionSearch, Integrator, Plugin
from ringplug.runs.snapshot import capture, parameters_of
from ringplug.testing.modes import Mode, integrator_modes

_STOCK_INTEGRATORS = ("ias15", "whfast", "mercurius", "trace", "bs", "leapfrog")
_STATE = ("x", "y", "z", "vx", "vy", "vz", "m", "r")


class Conformance:
    """Subclass this, under a name that starts with Test, and define `plugins`."""

    #: How many steps each check takes.
    steps: ClassVar[int] = 200
    #: How well conserved quantities must be kept, relative to their size.
    conservation_tolerance: ClassVar[float] = 1e-9
    #: How closely integrators must agree on what the plugin does, relative to all that it does.
    integrator_tolerance: ClassVar[float] = 0.05
    #: How closely compiled and interpreted kernels must agree, relative to the state.
    round_off: ClassVar[float] = 1e-10

    def plugins(self, sim: rebound.Simulation) -> Sequence[Plugin]:
        """The plugin under test, and after it any that it needs. You may add to ``sim`` here."""
        raise NotImplementedError("Define plugins(self, sim) in your subclass.")

    def simulation(self) -> rebound.Simulation:
        """A star and three planets. Override this if the plugin needs something else."""
        sim = rebound.Simulation()
        sim.add(m=1.0)
        sim.add(m=1e-5, a=1.0, e=0.05, inc=0.1, f=0.3)
        sim.add(m=2e-5, a=1.7, e=0.1, inc=0.05, omega=2.0)
        sim.add(m=1e-5, a=2.9, e=0.02, inc=0.02, Omega=1.0, f=4.0)
        sim.move_to_com()
        sim.dt = 0.02
        return sim

    def newcomer(self, sim: rebound.Simulation) -> rebound.Particle:
        """A particle to add in mid-run."""
        return rebound.Particle(simulation=sim, primary=sim.particles[0], a=4.0, f=1.0)

    def energy(self, model: Model) -> float:
        """Override this to add the plugin's potential, if it claims to conserve energy."""
        return float(model.sim.energy())

    def modes(self) -> Sequence[Mode]:
        """Those to try. JANUS's integers hold only coordinates below 900, unless it is rescaled."""
        large = np.abs(_state(self.simulation())[:, :6]).max(initial=0) > 100
        return [each for each in integrator_modes() if not (large and each.integrator == "janus")]

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        if "integrator" in metafunc.fixturenames:
            metafunc.parametrize("integrator", self._claimed_integrators())

    def test_parameters_survive_a_checkpoint(self, tmp_path: Path) -> None:
        model = self._model()
        model.run(self._time(model, 0.01), output=tmp_path / "run", progress=False)
        resumed = self._resume(tmp_path / "run", model)
        assert [type(each) for each in resumed.plugins] == [type(each) for each in model.plugins]
        assert list(map(parameters_of, resumed.plugins)) == list(map(parameters_of, model.plugins))

    def test_resume_equals_an_unbroken_run(self, tmp_path: Path) -> None:
        unbroken, broken = self._model(), self._model()
        half, end = self._time(unbroken, 0.5), self._time(unbroken, 1.0)
        every = half - unbroken.sim.t
        expected = unbroken.run(end, every, progress=False)
        broken.run(half, every, tmp_path / "run", progress=False)
        resumed = self._resume(tmp_path / "run", broken)
        assert resumed.run(end, progress=False).identical(expected)
        _assert_same(resumed, unbroken)

    def test_a_copy_goes_the_same_way(self) -> None:
        model = self._model()
        half, end = self._time(model, 0.5), self._time(model, 1.0)
        model.run(half, progress=False)
        twin = model.copy()
        for each in (model, twin):
            each.run(end, progress=False)
        _assert_same(twin, model)

    def test_threads_change_no_bit(self) -> None:
        alone, together = self._model(threads=1), self._model(threads=3)
        with sharing_every_loop():
            for model in (alone, together):
                model.run(self._time(model, 0.3), progress=False)
        _assert_same(together, alone)

    def test_compiled_equals_plain_python(self) -> None:
        compiled, plain = self._model(), self._model(compiled=False)
        for model in (compiled, plain):
            model.run(self._time(model, 0.1), progress=False)
        expected = _everything(plain)
        for name, values in _everything(compiled).items():
            scale = np.abs(expected[name][np.isfinite(expected[name])]).max(initial=0.0)
            np.testing.assert_allclose(
                values, expected[name], rtol=0, atol=self.round_off * scale, err_msg=name
            )

    def test_declared_conservation_laws_hold(self) -> None:
        model = self._model()
        if not (laws := model.plugins[0].conserves):
            pytest.skip("it declares none")
        before = self._totals(model)
        model.run(self._time(model, 1.0), progress=False)
        after = self._totals(model)
        for law in laws:
            (total, scale), (later, _) = before[law], after[law]
            assert np.max(np.abs(later - total)) <= self.conservation_tolerance * scale, law

    def test_particles_may_come_and_go(self) -> None:
        model = self._model()
        sim, times = model.sim, [self._time(model, share) for share in (0.1, 0.2, 0.3)]
        model.run(times[0], progress=False)
        before = {name: values.copy() for name, values in model.fields.items()}
        last = sim.N - 1
        sim.add(self.newcomer(sim))
        sim.remove(last)
        for name, values in before.items():
            assert_array_equal(model.fields[name][:last], values[:last], err_msg=name)
        assert model.fields["id"][last] not in before["id"]
        sim.integrate(times[1])
        sim.remove(sim.N - 1)
        model.run(times[2], progress=False)
        assert sim.t == times[2]
        assert np.isfinite(_state(sim)).all()

    def test_it_works_under_each_integrator_that_it_claims(self, integrator: str | None) -> None:
        """What the plugin changes must be the same as under the simulation's own integrator."""
        if integrator is None:
            pytest.skip("it brings its own")
        reference, effect = self._effect(None), self._effect(Mode(integrator, {}))
        assert np.linalg.norm(effect - reference) <= self.integrator_tolerance * np.linalg.norm(
            reference
        )

    def test_it_agrees_or_is_refused_under_every_mode(self) -> None:
        """Each of `integrator_modes` must be within the tolerance, or get there as steps shrink."""
        if self._claimed_integrators() == [None]:
            pytest.skip("it brings its own")
        reference, wrong = self._effect(None), {}
        allowed = self.integrator_tolerance * np.linalg.norm(reference)
        for mode in self.modes():
            errors: list[float] = []
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error", UserWarning)
                    while len(errors) < 3 and (not errors or errors[-1] > allowed):
                        effect = self._effect(mode, refinement=2 ** len(errors))
                        errors.append(float(np.linalg.norm(effect - reference)))
            except (SetupError, UserWarning):  # it has said that it cannot
                continue
            if not (errors[-1] <= allowed or errors[-1] < errors[0] / 3):
                wrong[str(mode)] = errors[-1] / (np.linalg.norm(reference) or 1)
        assert not wrong, f"relative errors that do not fall with the step: {wrong}"

    def _claimed_integrators(self) -> Sequence[str | None]:
        plugins = self.plugins(self.simulation())
        if any(isinstance(each, Integrator) for each in plugins):
            return [None]
        claimed = plugins[0].integrators
        # A claim may also name an integrator plugin, which is enrolled with that plugin attached.
        return _STOCK_INTEGRATORS if claimed is None else [n for n in claimed if n.islower()]

    def _effect(self, mode: Mode | None, refinement: int = 1) -> NDArray[np.float64]:
        ends = []
        for first in (0, 1):  # with the plugin, and without
            sim = self.simulation()
            integrators = mode.apply(sim) if mode else []
            plugins = self.plugins(sim)
            if any(isinstance(each, CollisionSearch) for each in integrators):
                sim.collision = "none"
            if first and isinstance(plugins[0], CollisionRule | CollisionSearch):
                sim.collision = "none"
                plugins = [
                    plugins[0],
                    *(p for p in plugins[1:] if not isinstance(p, CollisionRule)),
                ]
                if any(isinstance(each, CollisionSearch) for each in integrators):
                    sim.N_targets = 0
            sim.dt /= refinement
            model = _attach_only(sim, *plugins[first:], *integrators)
            # The records keep an adaptive integrator's steps short enough for an operator.
            every = 4 * sim.dt if model.sim.integrator in ("ias15", "bs") else None
            model.run(self._time(model, 1.0), every, record=(), progress=False)
            ends.append(dict(zip(model.fields["id"].tolist(), _state(sim), strict=True)))
        return np.array([ends[0][key] - ends[1].get(key, 0.0) for key in ends[0]])

    def _model(self, **options: Any) -> Model:
        sim = self.simulation()
        return _attach_only(sim, *self.plugins(sim), **options)

    def _time(self, model: Model, share: float) -> float:
        """The time after that share of the steps."""
        return float(model.sim.t + max(round(share * self.steps), 1) * self.simulation().dt)

    def _resume(self, folder: Path, model: Model) -> Model:
        """By class wherever that can be, so that the parameters come from the checkpoint."""
        given = [p if any(callable(value) for _, value in p) else type(p) for p in model.plugins]
        return resume(folder, *given)

    def _totals(self, model: Model) -> dict[str, tuple[Any, float]]:
        """Each conserved quantity, and a size to compare its changes with."""
        state = _state(model.sim)
        position, velocity, mass = state[:, :3], state[:, 3:6], state[:, 6:7]
        terms = {
            "mass": mass,
            "momentum": mass * velocity,
            "angular_momentum": mass * np.cross(position, velocity),
            "energy": np.array([self.energy(model)]),
        }
        return {law: (each.sum(axis=0), np.abs(each).sum()) for law, each in terms.items()}


def _attach_only(sim: rebound.Simulation, *plugins: Plugin, **options: Any) -> Model:
    """A check leaves plugins out on purpose, whatever the particles were set up for."""
    forget_expectations(sim)
    return attach(sim, *plugins, **options)


def _state(sim: rebound.Simulation) -> NDArray[np.float64]:
    particles = particle_view(sim)
    return np.column_stack([particles[name] for name in _STATE])


def _everything(model: Model) -> dict[str, NDArray[Any]]:
    arrays = capture(model._assembly).arrays
    return {"particles": _state(model.sim)} | {
        name: structured_to_unstructured(each) if each.dtype.names else each.astype(float)
        for name, each in arrays.items()
    }


def _assert_same(model: Model, other: Model) -> None:
    expected = _everything(other)
    for name, values in _everything(model).items():
        assert_array_equal(values, expected[name], err_msg=name)
