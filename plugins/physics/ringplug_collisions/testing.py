"""The test kit for a contact law. It needs pytest."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
import rebound

import ringplug
import ringplug.testing
from ringplug import Array, Call, Particles, Sim, jit
from ringplug_collisions.soft.law import ContactLaw, Touch
from ringplug_collisions.soft.plugin import SoftSpheres

_POINTS = 2000  # of each stretch of a path
_SLOWLY = 1e-6
_REDUCED = 0.5  # the mass and the radius of a pair


class LawConformance(ringplug.testing.Conformance):
    """Subclass this, under a name that starts with Test, and define `law`.

    It holds `SoftSpheres` with that law to all that any plugin must satisfy, and checks the law's
    energy. The spheres have a mass and a radius of 1, so choose its parameters for those.
    """

    #: The speed of their impacts, which must not take them deeper than a tenth of a radius.
    speed: ClassVar[float] = 0.01
    #: The step, of which an impact should take 30 or more.
    step: ClassVar[float] = 0.01
    #: How well energies must add up, relative to the greatest.
    energy_tolerance: ClassVar[float] = 0.02

    def law(self) -> ContactLaw:
        """Return the law under test."""
        raise NotImplementedError("Define law(self) in your subclass.")

    def plugins(self, sim: rebound.Simulation) -> Sequence[ringplug.Plugin]:
        return [SoftSpheres(self.law(), eps_n=1)]

    def simulation(self) -> rebound.Simulation:
        """Return two spheres that meet head on within a few steps, and one far off."""
        sim = rebound.Simulation()
        sim.integrator, sim.gravity, sim.dt = "leapfrog", "none", self.step
        sim.OMEGA = 1e-6 * self.speed  # for SEI
        sim.add(m=1, r=1, vx=self.speed / 2)
        sim.add(m=1, r=1, x=2 + 2.3 * self.speed * self.step, vx=-self.speed / 2)
        sim.add(m=1, r=1, y=9)
        return sim

    def newcomer(self, sim: rebound.Simulation) -> rebound.Particle:
        return rebound.Particle(m=1, r=1, z=9)

    def spaces(self) -> Sequence[Any]:
        """Return none, as the spheres see to the images, and a law never meets them."""
        return ()

    def test_an_impact_makes_no_energy_and_its_books_add_up(self) -> None:
        model, start = self._model(), self.speed**2 / 4
        data = model.run(5 * self.steps * self.step, self.step, record=["vx"], progress=False)
        kinetic, stored = (data.vx.values**2).sum(axis=1) / 2, data.elastic_energy.values
        allowed = self.energy_tolerance * max(kinetic.max(), abs(stored).max())
        assert data.impacts[-1], "The spheres have not met."
        assert (kinetic + stored).max() <= start + allowed, (
            f"An impact has raised the energy to {(kinetic + stored).max() / start:.3g} times what "
            "it was. See that the force is the slope of the energy, or else that step is short."
        )
        assert abs(kinetic + stored + data.dissipated.values - start)[-1] <= allowed, (
            "The energies of motion, of the contact and of its losses do not add up. If the law "
            "loses energy, it must not be declared elastic."
        )

    def test_no_path_gets_more_work_out_than_it_has_put_in(self) -> None:
        """Along random loadings and unloadings, the stored energy grows by at most the work."""
        law, random = self.law(), np.random.default_rng(0)
        model = self._model()
        data = model.run(self.steps * self.step, record=(), progress=False)
        context, deepest = model.context(SoftSpheres), float(data.peak_overlap.max())
        press, reach = law.press(context), law.reach(context)
        gap = reach.kernel(_REDUCED, *reach.arguments) if reach else 0.0
        for _ in range(10):
            turns = [1e-9 * deepest, *random.uniform(0, deepest, 4), -0.999 * gap]
            path = np.interp(np.arange(5 * _POINTS + 1) / _POINTS, range(6), turns)
            fast, slow = np.zeros((2, len(path), 4))
            for speed, answers in ((self.speed, fast), (_SLOWLY * self.speed, slow)):
                given = speed, path, np.zeros(law.memory_size), answers
                context.run(Call(follow_path, press.kernel, press.arguments, *given))
                self._check_energy(law, path, *answers.T[:2])
            self._check_rates(law, path, fast, slow)

    def _check_energy(self, law: ContactLaw, path: Array, force: Array, energy: Array) -> None:
        work = np.r_[0, np.cumsum(np.diff(path) * (force[1:] + force[:-1]) / 2)]
        lost, allowed = work - (energy - energy[0]), self.energy_tolerance * np.ptp(energy)
        assert np.isfinite(lost).all(), "Its force or its energy is not finite."
        assert (np.maximum.accumulate(lost) - lost).max() <= allowed, (
            f"{law.title} makes energy: its energy has risen by more than the work done on it, or "
            "has fallen by less than the work that it has done."
        )
        assert not law.elastic or lost.max() <= allowed, (
            f"{law.title} is declared elastic, and loses energy."
        )

    def _check_rates(self, law: ContactLaw, path: Array, fast: Array, slow: Array) -> None:
        viscous_rate = abs(fast[:, 0] - slow[:, 0]).max() / self.speed / _REDUCED
        assert viscous_rate <= 1.1 * fast[:, 3].max() ** 0.1, (
            f"The force of {law.title} changes with the speed faster than it says, so too long a "
            "step would go unnoticed. Give spring its viscosity."
        )
        slopes, stiffness = np.diff(slow[:, 0]) / np.diff(path), slow[:, 2]
        steeper = slopes > 1.1 * np.maximum(stiffness[1:], stiffness[:-1])
        # A force may jump at the turns of the path.
        assert steeper.mean() < 0.01, (
            f"The force of {law.title} is steeper than the stiffness that it gives, so too long a "
            "step would go unnoticed."
        )


@jit
def follow_path(
    particles: Particles,
    sim: Sim,
    press: Any,
    arguments: tuple[Any, ...],
    speed: float,
    path: Array,
    memory: Array,
    answers: Array,
) -> None:
    """Fill in the force, energy, stiffness and rate of unit spheres that move along a path."""
    for k in range(len(path)):
        way = path[k] - path[k - 1] if k else 0.0
        touch = Touch(path[k], np.copysign(speed, way), _REDUCED, _REDUCED, abs(way) / speed)
        response = press(touch, memory, *arguments)
        answers[k, 0], answers[k, 1], answers[k, 2] = response[0], response[1], response[2]
        answers[k, 3] = response.rate_to_the_tenth
