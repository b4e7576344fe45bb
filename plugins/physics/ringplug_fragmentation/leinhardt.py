"""The outcomes of Leinhardt & Stewart (2012), for bodies that gravity holds together."""

from math import acos, pi, sin, sqrt
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import MASS, Array, Context, jit, parameter
from ringplug_fragmentation.cgs import DENSITY, cgs_unit
from ringplug_fragmentation.impact import (
    FRAGMENTS,
    PROJECTILE,
    TARGET,
    USUAL_FRAGMENTS,
    Impact,
    Result,
    merged,
)
from ringplug_fragmentation.log import Log, log_of
from ringplug_fragmentation.resolve import Rule
from ringplug_fragmentation.rules import (
    BODY_HELP,
    DEFAULT_LIMIT,
    LIMIT_HELP,
    STAR_HELP,
    FragmentingRule,
    faster_than_parameter,
)

_SUPERCATASTROPHIC = 1.8  # Q / Q*
_SIZE_SLOPE = 2.85  # β: the number of bodies above a radius goes as its power −β
_SECOND_REMNANT = (3 - _SIZE_SLOPE) / (2 * _SIZE_SLOPE)  # of the debris
_MOST_FRAGMENTS = 1000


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

    M and μ are the pair's total and reduced mass, γ their mass ratio, and M_lr the largest remnant.
    R_C1 is the radius of M at the density ρ₁ of water, and μ_α the reduced mass of the parts that
    meet. Impacts merge below the escape speed of one sphere with that interacting mass.
    A grazing impact that does not erode the target is a graze-and-merge below
    the speed of Kokubo & Genda (2010), and otherwise a hit-and-run, in which the part of the target
    that it meets may disrupt the projectile. The kth heaviest product has the mass

        M_slr (k/2)^(−3/β),  with β = 2.85 and M_slr = (M − M_lr)(3 − β) / 2β, or M_lr if less

    Most of the debris is then too fine for min_fragment_mass or max_fragments. It is shared among
    equal fragments, no heavier than any other product, and logged as collision_unresolved_mass.
    Raise max_fragments to hundreds to resolve more than the two remnants. sim.units must be set.
    """

    min_fragment_mass: float = parameter(help="no fragment is lighter", dimension=MASS, gt=0)
    c_star: float = parameter(1.9, help="1.9 for planets, 5 for small bodies", gt=0)
    mu_bar: float = parameter(0.37, help="velocity exponent of the coupling", ge=1 / 3, le=2 / 3)
    restitution: float = parameter(0.3, help="of a hit-and-run, and of the fragments", gt=0, le=1)
    max_fragments: int = parameter(
        USUAL_FRAGMENTS, help="from one collision", ge=1, le=_MOST_FRAGMENTS
    )
    max_particles: int = parameter(DEFAULT_LIMIT, help=LIMIT_HELP, ge=1)
    star_absorbs: bool = parameter(True, help=STAR_HELP)
    body: int | str | None = ringplug.body_parameter(BODY_HELP, default=None)
    faster_than: float = faster_than_parameter()

    leaves_debris = True
    references = (
        ringplug.Reference(
            "Leinhardt, Z. M. & Stewart, S. T.",
            2012,
            "Collisions between gravity-dominated bodies. I. Outcome regimes and scaling laws",
            "The Astrophysical Journal 745, 79",
        ),
        ringplug.Reference(
            "Kokubo, E. & Genda, H.",
            2010,
            "Formation of terrestrial planets from protoplanets under a realistic accretion "
            "condition",
            "The Astrophysical Journal Letters 714, L21",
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
        return leinhardt_stewart, (scaling, log_of(context))


@jit
def leinhardt_stewart(
    impact: Impact, masses: Array, scaling: Scaling, log: Log
) -> tuple[Result, float]:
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
        if impact.speed < impact.escape_speed * _parting_ratio(target, projectile, b):
            masses[TARGET] = total
            return Result.GRAZE_AND_MERGE, 0.0
        masses[TARGET] = target
        opposing = _opposing_mass(target, big, small, depth)
        left = _largest_remnant(_severity(projectile, opposing, impact, scaling)) * (
            projectile + opposing
        )
        log.unresolved[log.length[0]] = _break_up(projectile, left, PROJECTILE, masses, scaling)
        return Result.HIT_AND_RUN, scaling.restitution
    log.unresolved[log.length[0]] = _break_up(total, remnant, TARGET, masses, scaling)
    if severity > _SUPERCATASTROPHIC:
        return Result.SUPERCATASTROPHIC, scaling.restitution
    return Result.ACCRETE if masses[TARGET] >= target else Result.ERODE, scaling.restitution


@jit
def _escape_ratio(share: float, big: float, small: float) -> float:
    """The escape speed of one sphere with that share of both, over their mutual one."""
    return sqrt(share * (big + small) / np.cbrt(share * (big**3 + small**3)))


@jit
def _parting_ratio(target: float, projectile: float, b: float) -> float:
    """The speed above which two that graze do not fall back, over their escape speed."""
    contrast, directness = ((target - projectile) / (target + projectile)) ** 2, (1 - b) ** 2.5
    return (2.43 * contrast + 1.86) * directness - 0.0408 * contrast + 1.08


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
def _break_up(mass: float, remnant: float, place: int, masses: Array, scaling: Scaling) -> float:
    """Share the mass among the remnant and the fragments, and return how much is unresolved."""
    debris, bodies = max(mass - remnant, 0.0), scaling.max_fragments + 1
    masses[place] = mass
    if debris < scaling.min_mass:  # it stays with the remnant
        return debris
    second, left, made = min(_SECOND_REMNANT * debris, remnant), mass, 0
    while True:
        own = second * ((made + 1) / 2) ** (-3 / _SIZE_SLOPE) if made else remnant
        lumps = _lumps(left - own, bodies - made - 1, scaling)
        # The lumps that carry all the finer debris must not outweigh a body that is resolved.
        if own < scaling.min_mass or left - own > lumps * own:
            break
        masses[FRAGMENTS + made - 1 if made else place] = own
        left, made = left - own, made + 1
    lumps = max(_lumps(left, bodies - made, scaling), 1)
    for k in range(made, made + lumps):
        masses[FRAGMENTS + k - 1 if k else place] = left / lumps
    return left


@jit
def _lumps(mass: float, room: int, scaling: Scaling) -> int:
    return int(min(mass / scaling.min_mass, room))
