"""The plugin: its parameters, its refusals and its records."""

from dataclasses import replace
from functools import partial
from math import log, pi, sqrt
from typing import Any, Literal, Self

import numpy as np
import pydantic
from numpy.typing import NDArray

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    TIME,
    Array,
    Call,
    Context,
    Measurement,
    Particles,
    Rebuild,
    SetupError,
    Sim,
    jit,
    parameter,
)
from ringplug_collisions.references import BRIDGES_1984, SCHWARTZ_2012, ZHANG_2017
from ringplug_collisions.soft.batches import Memory, Sums
from ringplug_collisions.soft.contacts import (
    Contacts,
    Totals,
    contact_forces,
    memory_of,
    new_contacts,
    totals_of,
)
from ringplug_collisions.soft.law import (
    LONGEST_STEP,
    SLIP_INERTIA,
    Law,
    cohesive_force,
    damped_pace,
    damping_for,
)
from ringplug_collisions.spheres import (
    SPIN,
    Restitution,
    Spheres,
    bridges_law,
    bridges_speed_parameter,
)

PRESSURE = MASS / LENGTH / TIME**2
_ENERGY = MASS * (LENGTH / TIME) ** 2
_LEAST_RESTITUTION = 0.01
_HERTZ_PACE = 4.03  # the fastest rate in an impact, times its duration
_DEEP = 0.1  # of the smaller radius
_SKIN = 0.2  # of the median radius


class SoftSpheres(Spheres, ringplug.Force, ringplug.Monitor):
    """Spheres that overlap a little, and push, rub and stick for as long as they touch.

        linear:  F = k δ + 2 b √(m k) δ̇,  with k such that every impact lasts contact_time
        hertz:   F = K δ^(3/2) + √5 b √(m K) δ^(1/4) δ̇,  K = 2 E √R / 3 (1 − ν²)
        b = −ln ε_n / √(π² + ln² ε_n),  for the overlap δ and the reduced mass m and radius R

    F may pull at the end of an impact, so that its restitution is exactly ε_n. "bridges" is
    ε_n = min(0.32 (v / 1 cm/s)^−0.234, 1), for the fastest approach of that contact.

    A tangential spring and dashpot turn with the contact, and slide at friction times the normal
    spring's force F_n. The spring is 2k/7, or Mindlin's 8 G* √(R δ). With L = shape R, springs
    resist rolling up to a torque of rolling L F_n, and twisting up to twisting friction L F_n.
    Cohesion pulls with 4 L² times its value. The field ``spin`` is that of HardSpheres.

    It finds its own contacts, so sim.collision stays "none". A step too long for the stiffness is
    refused; soft_spheres_for chooses both.
    """

    law: Literal["linear", "hertz"] = parameter("linear", help="of the normal force")
    contact_time: float | None = parameter(
        None, help="of an impact, for the linear law", dimension=TIME, gt=0
    )
    young: float | None = parameter(
        None, help="Young's modulus, for Hertz's law", dimension=PRESSURE, gt=0
    )
    poisson: float = parameter(0.25, help="Poisson's ratio, for Hertz's law", gt=-1, le=0.5)
    eps_n: float | Literal["bridges"] = parameter(
        0.5, help="normal restitution: from 0.01 to 1, or 'bridges'"
    )
    friction: float = parameter(0.0, help="Coulomb's coefficient; 0 is smooth", ge=0)
    rolling: float = parameter(0.0, help="coefficient of rolling friction; pkdgrav has 1.05", ge=0)
    twisting: float = parameter(0.0, help="coefficient of twisting friction; pkdgrav has 1.3", ge=0)
    cohesion: float = parameter(0.0, help="between grains", dimension=PRESSURE, ge=0)
    shape: float = parameter(0.5, help="β: a contact's size, over the reduced radius", gt=0, le=1)
    bridges_speed: float | None = bridges_speed_parameter()

    exclusive = True
    spaces = ringplug.SPACES
    integrators = ("leapfrog", "sei")
    conserves = ("mass", "momentum")
    needs_particles = False
    references = (SCHWARTZ_2012, ZHANG_2017, BRIDGES_1984)

    @pydantic.field_validator("eps_n")
    @classmethod
    def _in_range(cls, eps_n: Any) -> Any:
        if isinstance(eps_n, float) and not _LEAST_RESTITUTION <= eps_n <= 1:
            raise ValueError(f"must be from {_LEAST_RESTITUTION} to 1")
        return eps_n

    @pydantic.model_validator(mode="after")
    def _complete(self) -> Self:
        needed = "contact_time" if self.law == "linear" else "young"
        unused = "young" if self.law == "linear" else "contact_time"
        if getattr(self, needed) is None or getattr(self, unused) is not None:
            raise ValueError(
                f"law='{self.law}' needs {needed}, and takes no {unused}. soft_spheres_for, in "
                "ringplug_collisions, chooses it from the speed of impacts."
            )
        if self.twisting and not self.friction:
            raise ValueError("twisting is in proportion to friction, so give that too.")
        return self

    def declare_fields(self) -> list[ringplug.Field]:
        return [SPIN]

    def check(self, context: Context) -> None:
        sim = context.sim
        rivals = [*map(context.find, (ringplug.CollisionRule, ringplug.CollisionSearch))]
        names = [each.title for each in rivals if each]
        if names or sim.collision != "none":
            raise SetupError(
                "SoftSpheres finds and resolves its own contacts. Set sim.collision to 'none'"
                + (f", and leave out {' and '.join(names)}." if names else ".")
            )
        if context.integrator == "leapfrog" and sim.integrator.order != 2:
            raise SetupError(
                "A leapfrog of higher order steps backwards in time, which SoftSpheres cannot. "
                "Set sim.integrator.order to 2."
            )
        for name in ("coefficient_of_restitution", "minimum_collision_velocity"):
            if context.is_set(name):
                raise SetupError(f"SoftSpheres would ignore sim.{name}. Unset it, and give eps_n.")
        if self.cohesion and _has_tokens_that_matter(context):
            raise SetupError(
                "The cohesion of SoftSpheres acts on real masses, and those of this ring are only "
                "tokens. Give add_ring a density, or use add_physical_sheet."
            )
        if 0 <= sim.N_targets < sim.N:
            raise SetupError("Among SoftSpheres every pair can touch. Leave sim.N_targets unset.")
        pace = max(self._least_pace(), totals_of(context).rate_to_the_tenth ** 0.1)
        if sim.dt * pace > LONGEST_STEP * (1 - 1e-9):
            raise SetupError(
                f"sim.dt = {sim.dt:.3g} is too long for the stiffness of SoftSpheres. Set it below "
                f"{0.99 * LONGEST_STEP / pace:.3g}, and to {LONGEST_STEP / pace / 3:.3g} for "
                "restitution within 0.005. Or soften the spheres."
            )

    def force(self, context: Context) -> Call:
        return Call(contact_forces, self._contacts(context, memory_of(context)), False)

    def monitor(self, context: Context) -> Call:
        least = self._least_pace() ** 10
        return Call(watch_contacts, totals_of(context), least, context.state("warned", False))

    def measure(self, context: Context) -> dict[str, Measurement]:
        sums, totals = self._look(context), totals_of(context)
        return {
            "impacts": Measurement(int(totals.impacts), "contacts that have begun so far"),
            "contacts_per_sphere": Measurement(
                2 * sums.contacts / max(context.sim.N, 1), "on average"
            ),
            "mean_overlap": Measurement(
                sums.depths / max(sums.contacts, 1), "of the contacts, in radii of the smaller"
            ),
            "max_overlap": Measurement(sums.deepest, "in radii of the smaller"),
            "elastic_energy": Measurement(
                sums.pressed + sums.stretched, "in the springs, less that of cohesion", _ENERGY
            ),
            "dissipated": Measurement(
                -totals.work - sums.work - sums.stretched, "energy lost so far", _ENERGY
            ),
            "contact_stress": Measurement(
                sums.stress.copy(),
                "times the volume: the sum of separation times force, positive in compression",
                _ENERGY,
                ("separation_axis", "force_axis"),
            ),
        }

    def totals(self, context: Context) -> Totals:
        return totals_of(context)

    def on_rotate(self, context: Context, matrix: Array) -> None:
        memory = memory_of(context)
        for vectors in (memory.slide, memory.rubbed, memory.turn, memory.braked):
            vectors[:] = matrix @ vectors

    @ringplug.states(ringplug.Contacts)
    def _contacts_made(self, context: Context) -> ringplug.Contacts:
        binding = partial(_binding, self._law(context)) if self.cohesion else None
        return replace(super()._contacts_made(context), binding=binding)

    def fewest_steps(self) -> float:
        """Return how many steps an impact needs, to be safe from a refusal of the step."""
        pace = (
            self._least_pace() * self.contact_time
            if self.contact_time
            else _HERTZ_PACE * self._damping_factor()
        )
        return 1.1 * pace / LONGEST_STEP

    def _least_pace(self) -> float:
        """Return the rate that a step must resolve, whatever the speeds. Hertz's law has none."""
        return self._damping_factor() * self._frequency()

    def _damping_factor(self) -> float:
        """Return the factor by which the dashpot raises the rate that a step must resolve."""
        return float(_plain(damped_pace)(_plain(damping_for)(self._nominal_restitution())))

    def _frequency(self) -> float:
        return sqrt(pi**2 + log(self._nominal_restitution()) ** 2) / (self.contact_time or np.inf)

    def _nominal_restitution(self) -> float:
        """Return the ε_n that sets the spring. Under Bridges' law that is an elastic impact's."""
        return 1.0 if self.eps_n == "bridges" else self.eps_n

    def _law(self, context: Context) -> Law:
        if self.young is None:
            modulus, shear = self._frequency() ** 2, SLIP_INERTIA
        else:
            modulus = 2 * self.young / (3 * (1 - self.poisson**2))
            shear = 3 * (1 - self.poisson) / (2 - self.poisson)
        restitution = (
            bridges_law(context, self.bridges_speed)
            if self.eps_n == "bridges"
            else Restitution(self.eps_n)
        )
        grip = self.friction, self.rolling, self.twisting, self.cohesion, self.shape
        stages = bool(self.friction or self.rolling), bool(self.rolling or self.twisting)
        return Law(self.law == "hertz", modulus, shear, restitution, *grip, *stages)

    def _contacts(self, context: Context, memory: np.recarray) -> Contacts:
        radii = context.particles.r[context.particles.r > 0]
        skin = _SKIN * float(np.median(radii)) if len(radii) else 0
        return new_contacts(context, self._law(context), skin, memory)

    def _look(self, context: Context) -> Sums:
        """Return the sums over the contacts as they are now, and change no state."""
        stored, batches = memory_of(context), 0
        while True:
            memory = Memory.zeros(max(batches, len(stored)), 2)
            memory[: len(stored)] = stored
            contacts = self._contacts(context, memory)._replace(needed=np.zeros(1, dtype=np.int64))
            try:
                context.run(Call(contact_forces, contacts, True))
            except Rebuild:
                batches = max(batches, int(contacts.needed[0]))
            else:
                return contacts.sums


def _has_tokens_that_matter(context: Context) -> bool:
    """Tell whether masses are tokens. Those of a sheet without units are its unit of mass."""
    ring, has_units = context.ring, context.sim.units["mass"] is not None
    return bool((ring.token_masses & (ring.test_particles | has_units)).any())


def _binding(law: Law, a: Particles, b: Particles) -> Array:
    """Return the depth of the well that cohesion and the spring make, for pairs of spheres."""
    radius, mass = a.r * b.r / (a.r + b.r), a.m * b.m / (a.m + b.m)
    pull = _plain(cohesive_force)(law, radius)
    if law.hertz:
        return np.asarray(0.6 * pull * (pull / (law.modulus * np.sqrt(radius))) ** (2 / 3))
    return np.asarray(pull**2 / (2 * mass * law.modulus))


def _plain(function: Any) -> Any:
    return Call(function).interpreted().kernel


@jit
def watch_contacts(
    particles: Particles, sim: Sim, totals: Totals, least: float, warned: NDArray[np.bool_]
) -> None:
    """Check the step once it is done, so that a refused run can go on with a shorter one."""
    if max(totals.rate_to_the_tenth, least) * sim.dt**10 > LONGEST_STEP**10:
        raise Rebuild  # for the check, which can put the numbers in its message
    if totals.deepest > _DEEP and not warned[0]:
        warned[0] = True
        raise UserWarning(
            "two spheres overlap by over a tenth of the smaller's radius, so they are too soft for "
            "these speeds or this weight. Lower contact_time or raise young, and lower sim.dt. "
            "In a scenario that has a stiffness, raise that."
        )
