"""What the plugins that take the place of REBOUND's gravity have in common."""

import rebound

import ringplug
from ringplug import Context, SetupError


class SelfGravity(ringplug.Force):
    """A force that is all the gravity between the particles, so that there can be only one."""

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


def expect_gravity(sim: rebound.Simulation, builder: str) -> None:
    """Of one that has turned REBOUND's off, and returns a plugin for it."""
    ringplug.expect(
        sim,
        lambda sim, found: sim.gravity != "none" or any(isinstance(x, SelfGravity) for x in found),
        f"{builder} has left gravity to a plugin that it returned, and that is not attached. "
        "Attach all that it returns, unless a force of your own does that job.",
    )
