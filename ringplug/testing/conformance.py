"""What any plugin must satisfy."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
import pytest
import rebound
from numpy.linalg import norm
from numpy.testing import assert_array_equal

from ringplug.bridge.layout import particle_view
from ringplug.declare.errors import RingplugError, SetupError
from ringplug.declare.parameters import parts_of
from ringplug.handle import Model, resume
from ringplug.kernels.compiled import Array
from ringplug.kernels.pool import sharing_every_loop
from ringplug.model.facts import first_dominates
from ringplug.model.roles import CollisionRule, CollisionSearch, Force, Integrator, Plugin
from ringplug.model.space import Kind, space_of
from ringplug.runs.snapshot import parameters_of
from ringplug.testing.comparing import assert_same, everything, state_of, states_by_id, totals_of
from ringplug.testing.modes import Mode, integrator_modes
from ringplug.testing.spaces import BOXES, check_in
from ringplug.testing.stages import CountContacts, stage_a_contact
from ringplug.testing.subjects import attach_only, draws, is_for_contacts, without_first

_STOCK_INTEGRATORS = ("ias15", "whfast", "mercurius", "trace", "bs", "leapfrog")
_WITHOUT_A_STAR = ("ias15", "bs", "leapfrog", "janus", "Euler", "VelocityVerlet")
_ADVICE = (
    "An operator must scale with sim.dt_last_done, and a force that reads velocities must leave "
    "velocity_dependent true. If an integrator does not suit the plugin, list the others in its "
    "'integrators'; if it does not suit the simulation, override modes()."
)
_UNSTORED = "Keep what must last in context.state, and draw from context.random."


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
        """Return the plugin under test, and after it any that it needs. You may add to ``sim``."""
        raise NotImplementedError("Define plugins(self, sim) in your subclass.")

    def simulation(self) -> rebound.Simulation:
        """Return a star and three planets. For a rule or a search, a fourth runs into the first."""
        sim = rebound.Simulation()
        sim.add(m=1.0)
        sim.add(m=1e-5, a=1.0, e=0.05, inc=0.1, f=0.3)
        sim.add(m=2e-5, a=1.7, e=0.1, inc=0.05, omega=2.0)
        sim.add(m=1e-5, a=2.9, e=0.02, inc=0.02, Omega=1.0, f=4.0)
        sim.move_to_com()
        sim.dt = 0.02
        return sim

    def newcomer(self, sim: rebound.Simulation) -> rebound.Particle:
        """Return a particle to add in mid-run."""
        return rebound.Particle(simulation=sim, primary=sim.particles[0], a=4.0, f=1.0)

    def energy(self, model: Model) -> float:
        """Override this to add the plugin's potential, if it claims to conserve energy."""
        return float(model.sim.energy())

    def modes(self) -> Sequence[Mode]:
        """Return the modes to try. There are none for a frame that turns, which only SEI has."""
        sim = self.simulation()
        if space_of(sim).omega:
            return []
        # JANUS's integers hold only coordinates below 900, unless it is rescaled.
        large = np.abs(state_of(sim)[:, :6]).max(initial=0) > 100
        modes = [each for each in integrator_modes() if _suits(each.integrator, sim)]
        return [each for each in modes if not (large and each.integrator == "janus")]

    def spaces(self) -> Sequence[Kind]:
        """Return the spaces with images to try it in, among a few spheres of like masses."""
        return BOXES

    def pytest_generate_tests(self, metafunc: pytest.Metafunc) -> None:
        if "integrator" in metafunc.fixturenames:
            metafunc.parametrize("integrator", self._claimed_integrators())

    def test_parameters_survive_a_checkpoint(self, tmp_path: Path) -> None:
        model = self._model()
        model.run(self._time(model, 0.01), output=tmp_path / "run", progress=False)
        before, after = (
            [(type(plugin), parameters_of(plugin)) for plugin in each.plugins]
            for each in (model, self._resume(tmp_path / "run", model))
        )
        assert after == before, f"A checkpoint has changed {before} into {after}."

    def test_resume_equals_an_unbroken_run(self, tmp_path: Path) -> None:
        unbroken, broken = self._model(), self._model()
        half, end = self._time(unbroken, 0.5), self._time(unbroken, 1.0)
        every = half - unbroken.sim.t
        expected = unbroken.run(end, every, progress=False)
        broken.run(half, every, tmp_path / "run", progress=False)
        resumed = self._resume(tmp_path / "run", broken)
        records = resumed.run(end, progress=False)
        assert_same(resumed, unbroken, f"A resumed run is not the unbroken one. {_UNSTORED}")
        assert records.identical(expected), f"A resumed run has other records. {_UNSTORED}"

    def test_a_copy_goes_the_same_way(self) -> None:
        model = self._model()
        half, end = self._time(model, 0.5), self._time(model, 1.0)
        model.run(half, progress=False)
        twin = model.copy()
        for each in (model, twin):
            each.run(end, progress=False)
        assert_same(twin, model, f"A copy has gone another way. {_UNSTORED}")

    def test_threads_change_no_bit(self) -> None:
        alone, together = self._model(threads=1), self._model(threads=3)
        with sharing_every_loop():
            for model in (alone, together):
                model.run(self._time(model, 0.3), progress=False)
        advice = "Let each block write only to places of its own."
        assert_same(together, alone, f"Three threads give other bits than one. {advice}")

    def test_compiled_equals_plain_python(self) -> None:
        compiled, plain = self._model(), self._model(compiled=False)
        for model in (compiled, plain):
            model.run(self._time(model, 0.1), progress=False)
        expected = everything(plain)
        for name, values in everything(compiled).items():
            scale = np.abs(expected[name][np.isfinite(expected[name])]).max(initial=0.0)
            message = f"The compiled kernels and plain Python differ in {name}."
            np.testing.assert_allclose(
                values, expected[name], rtol=0, atol=self.round_off * scale, err_msg=message
            )

    def test_it_acts(self) -> None:
        """The other checks say nothing of a force that is not felt, or a rule that never acts."""
        sim, plugins = self._set_up()
        if isinstance(plugins[0], Force):
            assert self._effect(None).any(), (
                f"{plugins[0].title} has moved nothing, so it was not tried. Let simulation() put "
                "particles within its reach."
            )
            return
        if not is_for_contacts(plugins[0]):
            pytest.skip("it is no force, collision rule or search")
        others = [each for each in plugins if not isinstance(each, CollisionRule)]
        model = attach_only(sim, *others, CountContacts())
        self._run(model)
        assert model.context(CountContacts).state("count")[0], (
            f"No contact happened in {self.steps} steps, so {plugins[0].title} was not tried. Let "
            "simulation() give two bodies radii, and send them into each other."
        )

    def test_declared_conservation_laws_hold(self) -> None:
        model = self._model()
        if not (laws := model.plugins[0].conserves):
            pytest.skip("it declares none")
        before = totals_of(model, self.energy(model))
        self._run(model)
        after = totals_of(model, self.energy(model))
        for law in laws:
            (total, scale), (later, _) = before[law], after[law]
            change = np.max(np.abs(later - total))
            assert change <= self.conservation_tolerance * scale, (
                f"{model.plugins[0].title} declares that it conserves {law}, which changed by "
                f"{change / (scale or 1):.3g} of its size. conservation_tolerance is "
                f"{self.conservation_tolerance:g}."
            )

    def test_particles_may_come_and_go(self) -> None:
        model = self._model()
        sim = model.sim
        model.run(self._time(model, 0.1), progress=False)
        before = {name: values.copy() for name, values in model.fields.items()}
        last = sim.N - 1
        sim.add(self.newcomer(sim))
        sim.remove(last)
        for name, values in before.items():
            message = f"The field {name!r} has not stayed with its particles."
            assert_array_equal(model.fields[name][:last], values[:last], err_msg=message)
        assert model.fields["id"][last] not in before["id"], "A new particle has an old id."
        sim.integrate(self._time(model, 0.1))
        another = self.newcomer(sim)
        another.m += sim.particles[last - 1].m if last < sim.N_active else 0
        sim.remove(sim.N - 1)
        sim.add(another)
        twin = model.copy()
        for each in (sim, twin.sim):
            each.steps(2)
        advice = "A call that holds indices or copies needs context.follow_particles()."
        assert_same(model, twin, f"It has not noticed that a particle was replaced. {advice}")
        sim.remove(sim.N - 1)
        end = self._time(model, 0.1)
        stopped = model.run(end, progress=False).attrs.get("stopped")
        assert sim.t == end, f"After a removal, the run has ended early: {stopped}."
        assert np.isfinite(state_of(sim)).all(), "After a removal, a particle is not finite."

    def test_it_works_under_each_integrator_that_it_claims(self, integrator: str | None) -> None:
        """What the plugin changes must be the same as under the simulation's own integrator."""
        if integrator is None:
            pytest.skip("it brings its own")
        reference, allowed = self._reference()
        # A contact is found up to a step late, so its effect converges only as the step shrinks.
        tries = 3 if is_for_contacts(self._set_up()[1][0]) else 1
        errors = self._errors(Mode(integrator, {}), reference, allowed, tries)
        assert errors[-1] <= allowed, (
            f"Under {integrator}, what it does is off by {errors[-1] / (norm(reference) or 1):.3g} "
            f"of the whole, and integrator_tolerance is {self.integrator_tolerance:g}. {_ADVICE}"
        )

    def test_it_agrees_or_is_refused_under_every_mode(self) -> None:
        """Each of `integrator_modes` must be within the tolerance, or get there as steps shrink."""
        if self._claimed_integrators() == [None]:
            pytest.skip("it brings its own")
        claimed = self._set_up()[1][0].integrators
        modes = [each for each in self.modes() if claimed is None or each.integrator in claimed]
        if not modes:
            pytest.skip("none of the modes suits it or its simulation")
        (reference, allowed), wrong, refusals = self._reference(), {}, []
        for mode in modes:
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error", UserWarning)
                    errors = self._errors(mode, reference, allowed, tries=3)
            except (SetupError, UserWarning) as refusal:  # it has said that it cannot
                refusals.append(refusal)
                continue
            if not (errors[-1] <= allowed or errors[-1] < errors[0] / 3):
                wrong[str(mode)] = float(errors[-1] / (norm(reference) or 1))
        assert len(refusals) < len(modes), f"Every mode refuses it, as in: {refusals[0]}"
        assert not wrong, (
            f"It has relative errors that do not fall with the step: {wrong}. {_ADVICE}"
        )

    def test_it_is_right_or_refused_in_every_space(self) -> None:
        """No sphere may be special for being first, and none that pull may mind the walls."""
        refusals, dt = [], min(self.simulation().dt, 0.02)
        for kind in self.spaces():
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("error", UserWarning)
                    check_in(kind, self.plugins, dt, self.integrator_tolerance)
            except (RingplugError, UserWarning) as refusal:
                refusals.append(str(refusal))
        if len(refusals) == len(self.spaces()):
            pytest.skip(f"it works in no space with images. {' '.join(refusals[:1])}")

    def _set_up(self, mode: Mode | None = None) -> tuple[rebound.Simulation, list[Plugin]]:
        sim = self.simulation()
        sim.rand_seed = 1  # by which REBOUND shuffles its contacts
        integrators = mode.apply(sim) if mode else []
        plugins = list(self.plugins(sim))
        usual = type(self).simulation is Conformance.simulation
        if usual and is_for_contacts(plugins[0]) and not state_of(sim)[:, -1].any():
            stage_a_contact(sim)
            if not any(isinstance(each, CollisionSearch) for each in plugins):
                sim.collision = "direct" if sim.collision == "none" else sim.collision
        if any(isinstance(each, CollisionSearch) for each in integrators):
            sim.collision = "none"
        return sim, [*plugins, *integrators]

    def _claimed_integrators(self) -> Sequence[str | None]:
        sim, plugins = self._set_up()
        if any(isinstance(each, Integrator) for each in plugins):
            return [None]
        if (claimed := plugins[0].integrators) is None:
            suited = [each for each in _STOCK_INTEGRATORS if _suits(each, self.simulation())]
            return ["sei"] if space_of(sim).omega else suited
        # A claim may also name an integrator plugin, which is enrolled with that plugin attached.
        return [name for name in claimed if name.islower()]

    def _reference(self) -> tuple[Array, float]:
        """Return the effect under the simulation's own integrator, and the error allowed."""
        refinement = 8 if is_for_contacts(self._set_up()[1][0]) else 1  # to find it in time
        reference, scatter = self._effect(None, refinement), 0.0
        if draws(self._model()):
            scatter = float(norm(self._effect(None, refinement, other_numbers=True) - reference))
        if scatter > (allowed := self.integrator_tolerance * float(norm(reference))):
            pytest.skip("what it does is random, and other steps draw other numbers")
        round_off = self.round_off * float(norm(state_of(self.simulation())))
        return reference, allowed + 2 * scatter + round_off

    def _errors(self, mode: Mode, reference: Array, allowed: float, tries: int) -> list[float]:
        """Return the errors with ever shorter steps, until one is allowed."""
        errors: list[float] = []
        while len(errors) < tries and (not errors or errors[-1] > allowed):
            errors.append(float(norm(self._effect(mode, 2 ** len(errors)) - reference)))
        return errors

    def _effect(self, mode: Mode | None, refinement: int = 1, other_numbers: bool = False) -> Array:
        """Return how the first particles end up, less how they would have without the plugin."""
        ends = []
        for alone in (False, True):
            sim, plugins = self._set_up(mode)
            sim.dt, count = sim.dt / refinement, sim.N
            model = attach_only(sim, *(without_first(sim, plugins) if alone else plugins))
            if other_numbers and not alone:
                generator: Any = model._assembly.memories[0].generator
                generator.bit_generator.advance(2**64)
            self._run(model)
            ends.append(states_by_id(model, count))
        return np.nan_to_num(ends[0] - ends[1])

    def _run(self, model: Model) -> None:
        # The records keep an adaptive integrator's steps short enough for an operator.
        every = 4 * model.sim.dt if model.sim.integrator in ("ias15", "bs") else None
        with warnings.catch_warnings():
            if model.sim.gravity == "none":  # without any force, IAS15 measures its error as 0/0
                warnings.filterwarnings("ignore", "At least 10 predictor corrector loops")
            model.run(self._time(model, 1.0), every, record=(), progress=False)

    def _model(self, **options: Any) -> Model:
        sim, plugins = self._set_up()
        return attach_only(sim, *plugins, **options)

    def _time(self, model: Model, share: float) -> float:
        """Return the time after that share of the steps."""
        return float(model.sim.t + max(round(share * self.steps), 1) * self.simulation().dt)

    def _resume(self, folder: Path, model: Model) -> Model:
        """Resume by class wherever that can be, so that the parameters come from the checkpoint."""
        given = [p if any(callable(value) for _, value in p) else type(p) for p in model.plugins]
        parts = [type(part) for each in model.plugins for part in parts_of(each).values()]
        return resume(folder, *given, *parts)  # type: ignore[arg-type]


def _suits(integrator: str, sim: rebound.Simulation) -> bool:
    """Tell whether it follows the same motion. Most drift about the first particle."""
    has_a_star = sim.gravity != "none" and first_dominates(particle_view(sim).m)
    return has_a_star or integrator in _WITHOUT_A_STAR
