"""The outcomes of Leinhardt & Stewart (2012), for bodies that gravity holds together."""

from math import acos, pi, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import MASS, Array, Context, jit, parameter
from ringplug_fragmentation.cgs import DENSITY, cgs_unit
from ringplug_fragmentation.impact import (
    FRAGMENTS,
    MAX_FRAGMENTS,
    PROJECTILE,
    TARGET,
    Impact,
    Result,
    merged,
)
from ringplug_fragmentation.resolve import Rule
from ringplug_fragmentation.rules import (
    BODY_HELP,
    DEFAULT_LIMIT,
    LIMIT_HELP,
    STAR_HELP,
    FragmentingRule,
)

_SUPERCATASTROPHIC = 1.8  # Q / Q*
# The second remnant's share of the debris, (3 − β) / 2β, for a size distribution of β = 2.85.
_SECOND_REMNANT = (3 - 2.85) / (2 * 2.85)


class Scaling(NamedTuple):
    min_mass: float
    c_star: float
    mu_bar: float
    restitution: float
    max_fragments: int
    water_density: float


class LeinhardtStewart(FragmentingRule):
    """Merging, partial accretion, erosion, disruption and hit-and-run, by the universal law.

        M_lr / M = 1 − Q / 2Q*, or 0.1 (Q / 1.8Q*)^−1.5 above 1.8 Q*,  with Q = μv² / 2M
        Q* = c* (4/5) π ρ₁ G R_C1² ((1 + γ)² / 4γ)^(2/3μ̄ − 1) (μ / μ_α)^(2 − 3μ̄/2)

    Slow impacts merge. A grazing impact that does not erode the target is a hit-and-run, in which
    the part of the target that it meets may disrupt the projectile. Debris becomes equal fragments,
    none lighter than the law's second remnant or the minimum. sim.units must be set.
    """

    min_fragment_mass: float = parameter(help="no fragment is lighter", dimension=MASS, gt=0)
    c_star: float = parameter(1.9, help="1.9 for planets, 5 for small bodies", gt=0)
    mu_bar: float = parameter(0.37, help="velocity exponent of the coupling", ge=1 / 3, le=2 / 3)
    restitution: float = parameter(0.3, help="of a hit-and-run, and of the fragments", gt=0, le=1)
    max_fragments: int = parameter(MAX_FRAGMENTS, help="from one collision", ge=1, le=MAX_FRAGMENTS)
    max_particles: int = parameter(DEFAULT_LIMIT, help=LIMIT_HELP, ge=1)
    star_absorbs: bool = parameter(True, help=STAR_HELP)
    body: int | str | None = ringplug.body_parameter(BODY_HELP, default=None)

    references = (
        ringplug.Reference(
            "Leinhardt, Z. M. & Stewart, S. T.",
            2012,
            "Collisions between gravity-dominated bodies. I. Outcome regimes and scaling laws",
            "The Astrophysical Journal 745, 79",
        ),
    )

    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        water = cgs_unit(context, self.title, DENSITY)
        scaling = Scaling(
            self.min_fragment_mass,
            self.c_star,
            self.mu_bar,
            self.restitution,
            self.max_fragments,
            water,
        )
        return leinhardt_stewart, (scaling,)


@jit
def leinhardt_stewart(impact: Impact, masses: Array, scaling: Scaling) -> tuple[Result, float]:
    target, projectile = impact.target_mass, impact.projectile_mass
    big, small, total = impact.target_radius, impact.projectile_radius, target + projectile
    b = sqrt(max(1 - (impact.normal_speed / impact.speed) ** 2, 0.0))
    depth = max(min((big + small) * (1 - b), 2 * small), 1e-9 * small)  # of the overlapping part
    alpha = (3 * small - depth) * depth**2 / (4 * small**3) if small else 1.0
    interacting = target + alpha * projectile
    if impact.speed < impact.escape_speed * _escape_ratio(interacting / total, big, small):
        return merged(impact, masses)

    obliquity = (interacting / (alpha * total)) ** (2 - 1.5 * scaling.mu_bar)
    severity = _severity(target, projectile, impact, scaling) / obliquity
    remnant = _largest_remnant(severity) * total
    if b > big / (big + small) and remnant >= target:
        masses[TARGET] = target
        opposing = _opposing_mass(target, big, small, depth)
        left = _largest_remnant(_severity(projectile, opposing, impact, scaling)) * (
            projectile + opposing
        )
        _break_up(projectile, left, PROJECTILE, masses, scaling)
        return Result.HIT_AND_RUN, scaling.restitution
    _break_up(total, remnant, TARGET, masses, scaling)
    if severity > _SUPERCATASTROPHIC:
        return Result.SUPERCATASTROPHIC, scaling.restitution
    return Result.ACCRETE if masses[TARGET] >= target else Result.ERODE, scaling.restitution


@jit
def _escape_ratio(share: float, big: float, small: float) -> float:
    """The escape speed of one sphere with that share of both, over their mutual one."""
    return sqrt(share * (big + small) / np.cbrt(share * (big**3 + small**3)))


@jit
def _severity(first: float, second: float, impact: Impact, scaling: Scaling) -> float:
    """Q / Q* for a head-on impact of two masses."""
    total = first + second
    radius = np.cbrt(3 * total / (4 * pi * scaling.water_density))
    threshold = scaling.c_star * 0.8 * pi * scaling.water_density * impact.G * radius**2
    threshold *= (total**2 / (4 * first * second)) ** (2 / (3 * scaling.mu_bar) - 1)
    return first * second / total**2 * impact.speed**2 / 2 / threshold


@jit
def _largest_remnant(severity: float) -> float:
    if severity < _SUPERCATASTROPHIC:
        return 1 - severity / 2
    return 0.1 * (severity / _SUPERCATASTROPHIC) ** -1.5


@jit
def _opposing_mass(target: float, big: float, small: float, depth: float) -> float:
    """The part of the target in the projectile's path: its cross-section there, times the chord."""
    angle = 2 * acos((depth - small) / small)
    area = small**2 * (pi - (angle - sin(angle)) / 2)
    chord = 2 * sqrt(max(big**2 - (big - depth / 2) ** 2, 0.0))
    return target * min(max(area * chord / (4 / 3 * pi * big**3), 1e-30), 1.0)


@jit
def _break_up(mass: float, remnant: float, place: int, masses: Array, scaling: Scaling) -> None:
    """Debris too light to make one fragment stays with the remnant."""
    debris = mass - max(remnant, scaling.min_mass)
    masses[place] = mass
    if debris >= scaling.min_mass:
        count = min(
            int(debris / max(_SECOND_REMNANT * debris, scaling.min_mass)), scaling.max_fragments
        )
        masses[place] = mass - debris
        masses[FRAGMENTS : FRAGMENTS + count] = debris / count
