"""The role of being the gravity between the particles, in place of REBOUND's."""

from functools import partial
from typing import ClassVar

import rebound

import ringplug
from ringplug import Call, Context, Gravity, SetupError


class SelfGravity(ringplug.Force):
    """A force that is all the gravity between the particles, so that there can be only one.

    It states the fact `ringplug.Gravity`. A subclass lists its ``spaces``, and gives its kernel to
    `held` if it may be held over several steps.
    """

    #: Whether it leaves out the first particle's pairs under an integrator that absorbs them.
    spares_absorbed: ClassVar[bool] = False
    #: Whether it heeds the fact `Changeover`, and so can give the distant pull under `Hybrid`.
    spares_close: ClassVar[bool] = False

    def stress(self, context: Context) -> Call | None:
        """Return a call whose kernel gives Σ Δx F_y over all pairs and images.

        That is the angular momentum which gravity carries outwards. With None, Newton's law is
        summed for it, which can be done in a sheet.
        """
        return None

    def check(self, context: Context) -> None:
        if context.sim.gravity != "none":
            raise SetupError(
                f"{self.title} and sim.gravity = '{context.sim.gravity}' would count gravity "
                "twice. Set sim.gravity to 'none'."
            )
        for other in context.find_all(SelfGravity):
            if type(other) is not type(self):
                raise SetupError(
                    f"{self.title} and {other.title} would count gravity twice. Attach only one."
                )

    def instead(self, context: Context) -> str:
        kinds = (getattr(ringplug.plugins, name) for name in dir(ringplug.plugins))
        fitting = [
            kind.label()
            for kind in kinds
            if issubclass(kind, SelfGravity)
            and context.space.kind in (kind.spaces or ())
            and context.integrator in (kind.integrators or [context.integrator])
        ]
        if fitting:
            return f"Use {' or '.join(fitting)} in its place."
        if context.space == ringplug.space_of(context.sim):
            return "Leave it out, and set sim.gravity to 'basic'."
        return "No gravity that is installed works there, so leave it out."

    @ringplug.states(Gravity)
    def _acts(self, context: Context) -> Gravity | None:
        stress, sim = partial(self.stress, context), context.sim
        spares = self.spares_absorbed, self.spares_close
        return Gravity(self.title, sim.N_active, stress, *spares) if sim.G else None


def require_all_to_pull(context: Context, user: str) -> None:
    """Refuse a mass that comes after sim.N_active, for a sum that would count it."""
    if (gravity := context.gravity) and context.particles.m[gravity.pulling :].any():
        raise SetupError(
            f"Under {user} every mass pulls. Leave sim.N_active unset, and make test particles "
            "massless."
        )


def expect_gravity(sim: rebound.Simulation, builder: str) -> None:
    """Warn if a simulation is run without gravity, after a builder has left that to a plugin."""
    ringplug.expect(
        sim,
        lambda sim, found: sim.gravity != "none" or any(isinstance(x, SelfGravity) for x in found),
        f"{builder} has left gravity to a plugin that it returned, and that is not attached. "
        "Attach all that it returns, or derive your own gravity from SelfGravity.",
    )
