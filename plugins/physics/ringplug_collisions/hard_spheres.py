"""The collision rule for ring particles."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Call,
    Context,
    Measurement,
    Particles,
    Record,
    Sim,
    parameter,
)
from ringplug_collisions.impact import Surface, Totals, bounce
from ringplug_collisions.lifting import new_lifts
from ringplug_collisions.references import BRIDGES_1984
from ringplug_collisions.rounds import bounce_all, new_rounds
from ringplug_collisions.spheres import (
    SPIN,
    Recent,
    Restitution,
    Spheres,
    bridges_law,
    bridges_speed_parameter,
    recent_overlaps,
)
from ringplug_spaces import YASUI_2014

_SPELL_STEPS, _SPELL_LIFTS = 25, 300


class Spell(Record):
    """The totals at the start of a spell of steps, and how many in a row have been too deep."""

    steps: float
    impacts: float
    lifted: float
    overlap: float
    deep: float


class HardSpheres(Spheres, ringplug.CollisionRule, ringplug.Monitor):
    """Inelastic spheres with surface friction and spin.

        u′_n = −ε_n u_n,  u′_t = ε_t u_t,  for the relative velocity u of the points that touch

    "bridges" is ε_n = min(0.32 (v / 1 cm/s)^−0.234, 1). A function of the normal speed runs in
    Python, unless it is marked with ringplug.jit. The field ``spin`` is the angular velocity in
    the inertial frame, on the simulation's axes, so under SEI its components turn at −Ω.

    Spheres at rest on each other would sink together, a little with every step. So if one of two
    has just collided, overlap beyond what the last step's approach explains, and beyond the
    tolerated overlap, is taken out by moving them apart. That is paid for with the energy that
    impacts have lost in the same step, and keeps the centre of mass, momentum and angular
    momentum. If the excess is over three times the tolerated overlap, ε_n is 1, and the ε_t of
    rough spheres −1. A lone impact is never altered. ``lifted`` is the share of such lasting
    contacts; if it is large, use SoftSpheres.

    As under REBOUND's "hardsphere", sim.coefficient_of_restitution is ε_n if eps_n is left out,
    and an impact changes the normal velocity by at least the overlap times
    sim.minimum_collision_velocity.
    """

    eps_n: float | Literal["bridges"] | Callable[[float], float] = parameter(
        0.5, help="normal restitution: from 0 to 1, 'bridges', or a function of speed"
    )
    eps_t: float = parameter(1.0, help="tangential restitution; 1 is smooth", ge=-1, le=1)
    bridges_speed: float | None = bridges_speed_parameter()
    tolerated_overlap: float = parameter(
        0.01, help="of resting spheres, in radii of the smaller; 2 or more allows any", ge=0
    )

    conserves = ("mass", "momentum")
    heeds = ("coefficient_of_restitution", "minimum_collision_velocity")
    needs_approach = True
    needs_particles = False
    references = (YASUI_2014, BRIDGES_1984)

    @pydantic.field_validator("eps_n")
    @classmethod
    def _in_range(cls, eps_n: Any) -> Any:
        if isinstance(eps_n, float) and not 0 <= eps_n <= 1:
            raise ValueError("must be from 0 to 1")
        return eps_n

    @property
    def passes_on(self) -> Literal["any", "parting", "none"]:
        return "parting"

    def declare_fields(self) -> list[ringplug.Field]:
        return [
            SPIN,
            ringplug.Field(
                "last_impact", default=-np.inf, dimension=TIME, help="time of the last impact"
            ),
        ]

    def check(self, context: Context) -> None:
        # As state, since a restored plugin has every parameter given.
        given = context.state("eps_n given", "eps_n" in self.model_fields_set)[0]
        if given and context.is_set("coefficient_of_restitution"):
            raise ringplug.SetupError(
                "HardSpheres has eps_n, and sim.coefficient_of_restitution is set too. Give only "
                "one of them."
            )

    def collide(self, context: Context) -> Call:
        function = self.eps_n if callable(self.eps_n) else None
        fields = context.field("spin"), context.field("last_impact")
        rotating = bool(context.space.omega)
        sums = new_lifts(context), self.totals(context), context.record("recent", Recent)
        call = Call(bounce, self._surface(context), function, rotating, *fields, *sums, True)
        return call if function is None or Call(function).compiled else call.interpreted()

    def collide_all(self, context: Context) -> Call | None:
        one = self.collide(context)
        if not one.compiled or context.is_set("coefficient_of_restitution"):
            return None
        return Call(bounce_all, new_rounds(context), *one.arguments[:-1])

    def monitor(self, context: Context) -> Call:
        swept = bool(context.contacts and context.contacts.swept)
        spell = context.record("spell", Spell)
        warned = context.state("warned", False)
        return Call(warn_of_long_steps, self.totals(context), swept, spell, warned)

    def measure(self, context: Context) -> dict[str, Measurement]:
        totals = self.totals(context)
        impacts, recent = max(totals.impacts, 1), context.record("recent", Recent)
        lifted = Measurement(
            recent.lifted / max(recent.contacts, 1), "that share since the last record"
        )
        return {
            "impacts": Measurement(int(totals.impacts), "impacts so far"),
            "mean_overlap": Measurement(
                totals.overlap / impacts,
                "mean overlap at impact so far, before any lift, in radii of the smaller",
            ),
            "lifted": Measurement(
                totals.lifted / impacts,
                "share of impacts so far that were lasting contacts; see SoftSpheres",
            ),
            "recent_lifted": lifted,
            "dissipated": Measurement(
                totals.dissipated, "energy of translation lost so far", MASS * (LENGTH / TIME) ** 2
            ),
        } | recent_overlaps(context)

    def totals(self, context: Context) -> Totals:
        return context.record("totals", Totals)

    def _surface(self, context: Context) -> Surface:
        if self.eps_n == "bridges":
            law = bridges_law(context, self.bridges_speed)
        elif callable(self.eps_n) or context.is_set("coefficient_of_restitution"):
            law = Restitution(np.nan)
        else:
            law = Restitution(self.eps_n)
        return Surface(law, self.eps_t, self.tolerated_overlap)


@ringplug.jit
def warn_of_long_steps(
    particles: Particles,
    sim: Sim,
    totals: Totals,
    swept: bool,
    spell: Spell,
    warned: NDArray[np.bool_],
) -> None:
    if not (warned[0] or swept) and totals.too_fast > 0.05 * totals.impacts:
        warned[0] = True
        raise UserWarning(
            "the step is too long for the collision speeds. In over 5% of impacts the spheres "
            "move by half the sum of their radii in a step, and others are missed. Lower sim.dt, "
            "or use a swept search."
        )
    # Spheres that were placed in each other part within some five spells. A pile stays too deep.
    spell.steps += 1
    if spell.steps >= _SPELL_STEPS and totals.lifted - spell.lifted >= _SPELL_LIFTS:
        deep = totals.overlap - spell.overlap > 0.2 * (totals.impacts - spell.impacts)
        spell.steps, spell.deep = 0, spell.deep + 1 if deep else 0
        spell.impacts, spell.lifted, spell.overlap = totals.impacts, totals.lifted, totals.overlap
    if not warned[0] and spell.deep >= 8:
        warned[0] = True
        raise UserWarning(
            "the step is too long to bear the weight of a pile. The spheres overlap by over a "
            "fifth of a radius on average, so clumps are too dense. Lower sim.dt, or use "
            "SoftSpheres."
        )
