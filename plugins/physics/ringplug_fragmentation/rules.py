"""What the outcome rules have in common, and the two simplest."""

from abc import abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Literal

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Call, Context, Particles, Sim, jit, parameter
from ringplug_fragmentation.impact import USUAL_FRAGMENTS, merged
from ringplug_fragmentation.log import Logging, log_of
from ringplug_fragmentation.products import new_products
from ringplug_fragmentation.resolve import Conditions, Rule, Surroundings, resolve

TOO_MANY = "too many particles"
DEFAULT_LIMIT = 10_000
LIMIT_HELP = "the run stops cleanly if fragments take the count above this"
STAR_HELP = "whether the central body absorbs whatever hits it"
BODY_HELP = "the central body, from which the log counts"


def faster_than_parameter() -> Any:
    help = "slower impacts are left to the next rule, unless the central body absorbs them"
    return parameter(0.0, help=help, dimension=LENGTH / TIME, ge=0)


class OutcomeRule(Logging):
    """It resolves collisions by a rule for the products' masses, and logs each one."""

    conserves: ClassVar = ("mass", "momentum")
    heeds: ClassVar = ("coefficient_of_restitution", "minimum_collision_velocity")
    logged_as = "impact"
    sets_fields = ("spin",)

    @abstractmethod
    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        """Return ``rule(impact, masses, *settings)`` and its settings."""

    @abstractmethod
    def conditions(self) -> Conditions:
        """Return which impacts it takes."""

    def collide(self, context: Context) -> Call:
        rule, settings = self.rule(context)
        products = new_products(getattr(self, "max_fragments", USUAL_FRAGMENTS))
        given = self.conditions(), self._surroundings(context), products, log_of(context)
        call = Call(resolve, rule, settings, *given)
        return call if Call(rule).compiled else call.interpreted()

    def _surroundings(self, context: Context) -> Surroundings:
        spin = context.field("spin") if "spin" in context.fields else np.zeros((0, 3))
        if spin.shape[1:] != (3,) or spin.dtype != float:  # a script's own, which is no vector
            spin = np.zeros((0, 3))
        all_pull = bool(context.gravity and context.gravity.pulling > context.sim.N_active)
        star = self._has_star(context), context.body()
        return Surroundings(*star, context.space.omega, all_pull, spin)

    def _has_star(self, context: Context) -> bool:
        """Tell whether a body is named, or dominated open space at attach. A moonlet is no star."""
        body, named = context.central_body, dict(self).get("body") is not None
        dominates = body is not None and body.dominant and context.space.kind == "open"
        return bool(context.state("has a star", named or dominates)[0])


class FragmentingRule(OutcomeRule, ringplug.Monitor):
    """Its subclasses declare ``max_particles``, ``star_absorbs``, ``body`` and ``faster_than``."""

    needs_approach = True

    @property
    def passes_on(self) -> Literal["any", "parting", "none"]:
        return "any" if dict(self)["faster_than"] else "parting"

    def conditions(self) -> Conditions:
        return Conditions(
            dict(self)["faster_than"], np.inf, False, False, dict(self)["star_absorbs"]
        )

    def check(self, context: Context) -> None:
        others = [x for x in context.find_all(ringplug.CollisionRule) if not isinstance(x, Logging)]
        for name in self.heeds:
            if context.is_set(name) and not any(name in each.heeds for each in others):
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

    With slower_than or if_bound, the pairs that fail a condition are left to the next rule. Two are
    bound if they are within their mutual Hill radius r_H and their Jacobi energy is negative:

        v²/2 − GM/r − 3Ω²x²/2 + Ω²z²/2 + 9Ω²r_H²/2 < 0,  with r_H³ = GM / 3Ω²

    Ω is that of the frame, or else of a circle about the central body, or else 0. The pair's
    angular momentum goes into the field ``spin`` if there is one, and is otherwise logged.

    The heavier keeps its id. Each collision is logged in the results, along the axis "collision".
    Unless body names one, there is a central body only in open space, if the first particle is ten
    times as heavy as all but a companion. Without one, the log counts from the origin.
    """

    body: int | str | None = ringplug.body_parameter(BODY_HELP, default=None)
    slower_than: float | None = parameter(
        None, help="only pairs with a lower relative speed merge", dimension=LENGTH / TIME, gt=0
    )
    if_bound: bool = parameter(False, help="whether only pairs that gravity binds merge")

    @property
    def passes_on(self) -> Literal["any", "parting", "none"]:
        return "none" if self.slower_than is None and not self.if_bound else "any"

    def check(self, context: Context) -> None:
        if self.if_bound and not (context.gravity and context.gravity.pulling > 1):
            raise ringplug.SetupError(
                "Merge(if_bound=True) would merge no pair, as the particles do not pull on each "
                "other. Give them masses and gravity, or use slower_than."
            )

    def conditions(self) -> Conditions:
        return Conditions(0.0, self.slower_than or np.inf, self.if_bound, True, False)

    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        return merged, ()


class CustomOutcome(FragmentingRule):
    """Collisions by a rule of your own: ``function(impact, masses)`` returns (Result, restitution).

    It writes the target's new mass to masses[0], the projectile's to masses[1] (0 if it is gone),
    and up to 40 fragments' after those. Two survivors rebound with that restitution, and fragments
    leave with that share of the impact's speed at infinity. ringplug places the products, keeps
    momentum, creates no energy and logs the collision. To leave the pair to the next rule, return
    PASS. That, Impact and Result are in ringplug_fragmentation.
    The function runs in Python, unless it is marked with ringplug.jit.
    """

    function: Callable[..., Any] = parameter(help="chooses the products' masses")
    max_particles: int = parameter(DEFAULT_LIMIT, help=LIMIT_HELP, ge=1)
    star_absorbs: bool = parameter(True, help=STAR_HELP)
    body: int | str | None = ringplug.body_parameter(BODY_HELP, default=None)
    faster_than: float = faster_than_parameter()

    @property
    def passes_on(self) -> Literal["any", "parting", "none"]:
        return "any"

    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        return self.function, ()
