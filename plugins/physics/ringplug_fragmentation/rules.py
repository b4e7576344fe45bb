"""What the outcome rules have in common, and the two simplest."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import ringplug
from ringplug import Call, Context, Measurement, Particles, Sim, jit, parameter
from ringplug_fragmentation.impact import USUAL_FRAGMENTS, merged
from ringplug_fragmentation.log import drain, log_of
from ringplug_fragmentation.products import new_products
from ringplug_fragmentation.resolve import Exceptions, Rule, resolve

TOO_MANY = "too many particles"
DEFAULT_LIMIT = 10_000
LIMIT_HELP = "the run stops cleanly if fragments take the count above this"
STAR_HELP = "whether the central body absorbs whatever hits it"
BODY_HELP = "the central body, from which the log counts"


class OutcomeRule(ringplug.CollisionRule, ringplug.Diagnostic):
    """It resolves collisions by a rule for the products' masses, and logs each one."""

    conserves: ClassVar = ("mass", "momentum")
    heeds: ClassVar = ("coefficient_of_restitution", "minimum_collision_velocity")

    @abstractmethod
    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        """``rule(impact, masses, *settings)`` and its settings."""

    def collide(self, context: Context) -> Call:
        rule, settings = self.rule(context)
        absorbs = getattr(self, "star_absorbs", True)
        exceptions = Exceptions(rule is merged, absorbs, self._has_star(context), context.body())
        products = new_products(getattr(self, "max_fragments", USUAL_FRAGMENTS))
        call = Call(resolve, rule, settings, exceptions, products, log_of(context))
        return call if Call(rule).compiled else call.interpreted()

    def measure(self, context: Context) -> dict[str, Measurement]:
        return drain(context)

    def _has_star(self, context: Context) -> bool:
        """Tell whether a body is named, or dominated open space at attach. A moonlet is no star."""
        body, named = context.central_body, dict(self).get("body") is not None
        dominates = body is not None and body.dominant and context.space.kind == "open"
        return bool(context.state("has a star", named or dominates)[0])


class FragmentingRule(OutcomeRule, ringplug.Monitor):
    """Its subclasses declare ``max_particles``, ``star_absorbs`` and ``body`` last."""

    def check(self, context: Context) -> None:
        for name in self.heeds:
            if context.is_set(name):
                raise ringplug.SetupError(
                    f"{self.title} has a restitution of its own, and would ignore sim.{name}. "
                    "Leave that unset, or use HardSpheres."
                )

    def monitor(self, context: Context) -> Call:
        return Call(
            stop_a_cascade,
            dict(self)["max_particles"],
            context.fields.next_id,
            context.state("known ids", context.fields.next_id),
        )


@jit
def stop_a_cascade(particles: Particles, sim: Sim, limit: int, next_id: Any, known: Any) -> None:
    grew, known[0] = next_id[0] > known[0], next_id[0]
    if grew and len(particles) > limit:
        raise ringplug.Stop(TOO_MANY)


class Merge(OutcomeRule):
    """Bodies that touch become one, with their mass, momentum and volume.

    The heavier keeps its id. Each collision is logged in the results, along the axis "collision".
    Unless body names one, there is a central body only in open space, if the first particle is ten
    times as heavy as all but a companion. Without one, the log counts from the origin.
    """

    body: int | str | None = ringplug.body_parameter(BODY_HELP, default=None)

    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        return merged, ()


class CustomOutcome(FragmentingRule):
    """Collisions by a rule of your own: ``function(impact, masses)`` returns (Result, restitution).

    It writes the target's new mass to masses[0], the projectile's to masses[1] (0 if it is gone),
    and up to 40 fragments' after those. Two survivors rebound with that restitution, and fragments
    leave with that share of the impact's speed at infinity. ringplug places the products, keeps
    momentum, creates no energy and logs the collision. Impact and Result are in
    ringplug_fragmentation. The function runs in Python, unless it is marked with ringplug.jit.
    """

    function: Callable[..., Any] = parameter(help="chooses the products' masses")
    max_particles: int = parameter(DEFAULT_LIMIT, help=LIMIT_HELP, ge=1)
    star_absorbs: bool = parameter(True, help=STAR_HELP)
    body: int | str | None = ringplug.body_parameter(BODY_HELP, default=None)

    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        return self.function, ()
