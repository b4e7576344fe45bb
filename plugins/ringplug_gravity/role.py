"""What the plugins that take the place of REBOUND's gravity have in common."""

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
