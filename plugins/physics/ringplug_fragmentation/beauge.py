"""Rebound, cratering and shattering, as in Section 3.2 of Beaugé et al. (1994)."""

from math import pi
from typing import Any, NamedTuple

from ringplug import MASS, Array, Context, body_parameter, jit, parameter
from ringplug_drag import BEAUGE_1994
from ringplug_fragmentation.cgs import PRESSURE, SPEED, cgs_unit
from ringplug_fragmentation.impact import FRAGMENTS, PROJECTILE, TARGET, Impact, Result, merged
from ringplug_fragmentation.resolve import Rule
from ringplug_fragmentation.rules import (
    BODY_HELP,
    DEFAULT_LIMIT,
    LIMIT_HELP,
    STAR_HELP,
    FragmentingRule,
    faster_than_parameter,
)


class Material(NamedTuple):
    min_mass: float
    strength: float
    crater_speed: float
    cm_per_s: float
    ejecta: float
    escape_exponent: float
    restitution: float
    crater_restitution: float
    crater_share: float
    max_loss: float
    size_exponent: float


class BeaugeAarseth(FragmentingRule):
    """Merging, rebound, cratering and shattering, after Beaugé, Aarseth & Ferraz-Mello.

    1. The bodies merge if restitution times their normal speed is below the escape speed v_esc.
    2. A body shatters if E = m₁m₂v² / 2(m₁ + m₂) is over its strength S times its volume.
       It loses c_ej K m_other v² v_esc^−2.25 as four fragments, and the two cores merge.
    3. Otherwise, above the cratering speed, crater_share of that law's mass passes to the larger.
    4. Otherwise they rebound. So they do if no fragment would reach the minimum mass.

    The paper only cites its model. This is a reconstruction from a later copy of the authors'
    program, and may differ from it. Defaults are in cgs, so sim.units must be set.
    """

    min_fragment_mass: float = parameter(help="no fragment is lighter", dimension=MASS, gt=0)
    strength: float | None = parameter(
        None, help="S; by default 3e7 erg/cm³", dimension=PRESSURE, gt=0
    )
    crater_speed: float | None = parameter(
        None, help="V_c; by default 55 m/s", dimension=SPEED, gt=0
    )
    mass_per_energy: float = parameter(1e-7, help="K, excavated, in g/erg", gt=0)
    ejecta_coefficient: float = parameter(3e6, help="c_ej, in cgs", gt=0)
    escape_exponent: float = parameter(2.25, help="of the ejecta's speeds", gt=0, le=10)
    restitution: float = parameter(0.7, help="of a rebound", gt=0, le=1)
    crater_restitution: float = parameter(0.5, help="of a rebound that leaves a crater", gt=0, le=1)
    crater_share: float = parameter(0.05, help="of the ejecta law, that a crater moves", ge=0, le=1)
    max_loss: float = parameter(0.9, help="the most of its mass that a body loses", gt=0, lt=1)
    size_exponent: float = parameter(1.24, help="of the largest fragment's share", gt=0, le=10)
    max_particles: int = parameter(DEFAULT_LIMIT, help=LIMIT_HELP, ge=1)
    star_absorbs: bool = parameter(True, help=STAR_HELP)
    body: int | str | None = body_parameter(BODY_HELP, default=None)
    faster_than: float = faster_than_parameter()

    references = (BEAUGE_1994,)

    def rule(self, context: Context) -> tuple[Rule, tuple[Any, ...]]:
        cm_per_s = cgs_unit(context, self.title, SPEED)
        material = Material(
            min_mass=self.min_fragment_mass,
            strength=self.strength or 3e7 * cgs_unit(context, self.title, PRESSURE),
            crater_speed=self.crater_speed or 5.5e3 * cm_per_s,
            cm_per_s=cm_per_s,
            ejecta=self.ejecta_coefficient * self.mass_per_energy,
            escape_exponent=self.escape_exponent,
            restitution=self.restitution,
            crater_restitution=self.crater_restitution,
            crater_share=self.crater_share,
            max_loss=self.max_loss,
            size_exponent=self.size_exponent,
        )
        return beauge_aarseth, (material,)


@jit
def beauge_aarseth(impact: Impact, masses: Array, material: Material) -> tuple[Result, float]:
    if material.restitution * impact.normal_speed < impact.escape_speed:
        return merged(impact, masses)
    bodies = impact.target_mass, impact.projectile_mass
    radii = impact.target_radius, impact.projectile_radius
    energy = bodies[0] * bodies[1] / (bodies[0] + bodies[1]) * impact.speed**2 / 2  # Eq. 12
    ejecta_per_mass = material.ejecta * (impact.speed / material.cm_per_s) ** 2
    ejecta_per_mass /= (impact.escape_speed / material.cm_per_s) ** material.escape_exponent
    shattered = False
    for k in range(2):
        resistance = material.strength * 4 / 3 * pi * radii[k] ** 3 / energy
        if resistance < 1:
            shattered = True
            escaping = min(ejecta_per_mass * bodies[1 - k], material.max_loss * bodies[k])
            beta = 2 * resistance**material.size_exponent
            _split(escaping, beta, material.min_mass, masses[FRAGMENTS + 4 * k :])
    core = bodies[0] + bodies[1] - masses.sum()
    if masses.any() and core >= material.min_mass:
        masses[TARGET] = core
        return Result.SHATTER, material.restitution
    masses[:] = 0
    masses[TARGET], masses[PROJECTILE] = bodies
    if shattered or impact.normal_speed <= material.crater_speed:
        return Result.REBOUND, material.restitution
    moved = material.crater_share * ejecta_per_mass * (bodies[0] - bodies[1])
    moved = max(min(moved, material.max_loss * bodies[1], bodies[1] - material.min_mass), 0.0)
    masses[TARGET] += moved
    masses[PROJECTILE] -= moved
    return Result.CRATER, material.crater_restitution


@jit
def _split(mass: float, beta: float, min_mass: float, fragments: Array) -> None:
    """Into four, or into fewer equal ones if the smallest of four would be too light."""
    beta = max(beta, 1.0)
    if mass * (3 - beta) / 8 >= min_mass:
        fragments[0], fragments[1] = mass * beta / 4, mass / 4
        fragments[2] = fragments[3] = mass * (3 - beta) / 8
    else:
        count = min(int(mass / min_mass), 4)
        fragments[:count] = mass / max(count, 1)
