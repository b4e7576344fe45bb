"""The plugin: its parameters, its refusals and its records."""

import warnings
from contextlib import suppress
from dataclasses import replace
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
from ringplug_collisions.soft.batches import Sums
from ringplug_collisions.soft.contacts import (
    contact_forces,
    new_contacts,
    totals_of,
)
from ringplug_collisions.soft.forces import (
    LONGEST_STEP,
    Law,
    damped_pace,
    damping_for,
)
from ringplug_collisions.soft.history import Totals
from ringplug_collisions.soft.law import ContactLaw
from ringplug_collisions.soft.laws import PRESSURE, SURFACE_ENERGY, HertzLaw, JKRLaw, LinearLaw
from ringplug_collisions.soft.patches import Room, copied_state, lasting_state
from ringplug_collisions.soft.pressing import no_reach
from ringplug_collisions.soft.wells import wells_of
from ringplug_collisions.spheres import (
    SPIN,
    Restitution,
    Spheres,
    bridges_law,
    bridges_speed_parameter,
    recent_overlaps,
)

_ENERGY = MASS * (LENGTH / TIME) ** 2
_LEAST_RESTITUTION = 0.01
_HERTZ_PACE = 4.03  # the fastest rate in an impact, times its duration
_DEEP = 0.1  # of the smaller radius
_CRUSHED = 0.5  # likewise
_LAWS: dict[str, tuple[type[ContactLaw], tuple[str, ...]]] = {
    "linear": (LinearLaw, ("contact_time",)),
    "hertz": (HertzLaw, ("young", "poisson")),
    "jkr": (JKRLaw, ("young", "poisson", "surface_energy")),
}
_MADE = 0.1  # of the energy of motion and of the springs


class SoftSpheres(Spheres, ringplug.Force, ringplug.Monitor):
    """Spheres that overlap a little, and push, rub and stick for as long as they touch.

        linear:  F = k δ + 2 b √(m k) δ̇,  with k such that every impact lasts contact_time
        hertz:   F = K δ^(3/2) + √5 b √(m K) δ^(1/4) δ̇,  K = 2 E √R / 3 (1 − ν²)
        jkr:     Hertz's with the adhesion of the surface_energy; see JKRLaw
        b = −ln ε_n / √(π² + ln² ε_n),  for the overlap δ and the reduced mass m and radius R

    The law may be any ContactLaw, which then gets such a dashpot too.
    F may pull at the end of an impact, so that its restitution is exactly ε_n. "bridges" is
    ε_n = min(0.32 (v / 1 cm/s)^−0.234, 1), for the fastest approach of that contact.

    A tangential spring and dashpot turn with the contact, and slide at friction times the normal
    spring's force F_n. The spring is 2k/7, or Mindlin's 8 G* √(R δ), and keeps its force as it
    stiffens. With L = shape R, springs
    resist rolling up to a torque of rolling L F_n, and twisting up to twisting friction L F_n.
    Cohesion pulls with 4 L² times its value. The field ``spin`` is that of HardSpheres.

    It finds its own contacts, so sim.collision stays "none". A step too long for the stiffness is
    refused; soft_spheres_for chooses both.
    """

    law: Literal["linear", "hertz", "jkr"] | pydantic.InstanceOf[ContactLaw] = parameter(
        "linear", help="of the normal force: one of those names, or a ContactLaw"
    )
    contact_time: float | None = parameter(
        None, help="of an impact, for the linear law", dimension=TIME, gt=0
    )
    young: float | None = parameter(
        None, help="Young's modulus, for hertz and jkr", dimension=PRESSURE, gt=0
    )
    poisson: float = parameter(0.25, help="Poisson's ratio, for hertz and jkr", gt=-1, le=0.5)
    eps_n: float | Literal["bridges"] = parameter(
        0.5, help="normal restitution: from 0.01 to 1, or 'bridges'"
    )
    friction: float = parameter(0.0, help="Coulomb's coefficient; 0 is smooth", ge=0)
    rolling: float = parameter(0.0, help="coefficient of rolling friction; pkdgrav has 1.05", ge=0)
    twisting: float = parameter(0.0, help="coefficient of twisting friction; pkdgrav has 1.3", ge=0)
    cohesion: float = parameter(0.0, help="between grains", dimension=PRESSURE, ge=0)
    shape: float = parameter(0.5, help="β: a contact's size, over the reduced radius", gt=0, le=1)
    bridges_speed: float | None = bridges_speed_parameter()
    surface_energy: float | None = parameter(
        None, help="of each surface, for jkr", dimension=SURFACE_ENERGY, gt=0
    )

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
        needed = _LAWS[self.law][1] if isinstance(self.law, str) else ()
        law = f"law='{self.law}'" if needed else "a ContactLaw has its own parameters, and so it"
        for name in ("contact_time", "young", "surface_energy"):
            if name in needed and getattr(self, name) is None:
                raise ValueError(
                    f"{law} needs {name}. soft_spheres_for, in ringplug_collisions, chooses the "
                    "stiffness from the speed of impacts."
                )
            if name not in needed and getattr(self, name) is not None:
                raise ValueError(f"{law} takes no {name}.")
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
        if self._sticks(context) and _has_tokens_that_matter(context):
            raise SetupError(
                "The cohesion or adhesion of SoftSpheres acts on real masses, and those of this "
                "ring are only tokens. Give add_ring a density, or use add_physical_sheet."
            )
        if 0 <= sim.N_targets < sim.N:
            raise SetupError("Among SoftSpheres every pair can touch. Leave sim.N_targets unset.")
        pace = max(self._least_pace(), totals_of(context).rate_to_the_tenth ** 0.1)
        if self._sticks(context) and not context.restored:  # a stored run must open as it is
            pace = max(pace, self._pace_of_sticking(context))
        if sim.dt * pace > LONGEST_STEP * (1 - 1e-9):
            raise SetupError(
                f"sim.dt = {sim.dt:.3g} is too long for the stiffness of SoftSpheres. Set it below "
                f"{0.99 * LONGEST_STEP / pace:.3g}, and to {LONGEST_STEP / pace / 3:.3g} for "
                "restitution within 0.005. Or soften the spheres."
            )

    def force(self, context: Context) -> Call:
        store, room = lasting_state(context), context.kept.setdefault("room", Room.zero())
        given = self._law(context), self.contact_law.memory_size, totals_of(context), store, room
        return Call(contact_forces, new_contacts(context, *given), False)

    def monitor(self, context: Context) -> Call:
        least = self._least_pace() ** 10
        return Call(watch_contacts, totals_of(context), least, context.state("warned", False))

    def measure(self, context: Context) -> dict[str, Measurement]:
        sums, totals = self._look(context), totals_of(context)
        dissipated = -totals.work - sums.work - sums.stretched
        _warn_if_energy_was_made(context, dissipated, abs(sums.pressed) + abs(sums.stretched))
        return {
            "impacts": Measurement(int(totals.impacts), "contacts that have begun so far"),
            "contacts_per_sphere": Measurement(
                2 * sums.touching / max(context.sim.N, 1), "on average"
            ),
            "mean_overlap": Measurement(
                sums.depths / max(sums.touching, 1), "of the contacts now, in radii of the smaller"
            ),
            "max_overlap": Measurement(
                sums.deepest, "of the contacts now, in radii of the smaller"
            ),
            "elastic_energy": Measurement(
                sums.pressed + sums.stretched, "in the springs, less that of cohesion", _ENERGY
            ),
            "dissipated": Measurement(dissipated, "energy lost so far", _ENERGY),
            "contact_stress": Measurement(
                sums.stress.copy(),
                "times the volume: the sum of separation times force, positive in compression",
                _ENERGY,
                ("separation_axis", "force_axis"),
            ),
        } | recent_overlaps(context)

    def totals(self, context: Context) -> Totals:
        return totals_of(context)

    def on_rotate(self, context: Context, matrix: Array) -> None:
        memory = context.state("memory").view(np.recarray)
        for vectors in (memory.slide, memory.rubbed, memory.turn, memory.braked):
            vectors[:] = matrix @ vectors

    @ringplug.states(ringplug.Contacts)
    def _contacts_made(self, context: Context) -> ringplug.Contacts:
        def binding(a: Particles, b: Particles) -> Array:
            return wells_of(context, self._law(context), self.contact_law.memory_size, a, b).binding

        found = super()._contacts_made(context)
        return replace(found, binding=binding if self._sticks(context) else None)

    @property
    def contact_law(self) -> ContactLaw:
        """The law, also if it was given by its name."""
        if not isinstance(self.law, str):
            return self.law
        kind, names = _LAWS[self.law]
        return kind(**{name: getattr(self, name) for name in names})

    def fewest_steps(self) -> float:
        """Return how many steps an impact needs, to be safe from a refusal of the step."""
        pace = (
            self._least_pace() * law.contact_time
            if isinstance(law := self.contact_law, LinearLaw)
            else _HERTZ_PACE * self._damping_factor()
        )
        return 1.1 * pace / LONGEST_STEP

    def _least_pace(self) -> float:
        """Return the rate that a step must resolve, whatever the speeds. Hertz's law has none."""
        return self._damping_factor() * self.contact_law.steady_rate(self.nominal_restitution())

    def _pace_of_sticking(self, context: Context) -> float:
        """Return the rate at which the lightest sphere falls into a twin, or into the largest."""
        spheres = context.particles[(context.particles.r > 0) & (context.particles.m > 0)]
        if len(spheres) < 2:
            return 0.0
        a = spheres[[spheres.m.argmin()] * 2]
        b = spheres[[spheres.m.argpartition(1)[1], spheres.r.argmax()]]
        wells = wells_of(context, self._law(context), self.contact_law.memory_size, a, b)
        if (depth := wells.depth.max() / a.r[0]) > _CRUSHED:
            raise SetupError(
                f"SoftSpheres are too soft for their cohesion or adhesion, which would pull the "
                f"lightest {depth:.2g} of its radius or more into another. Stiffen them, or let "
                "soft_spheres_for choose."
            )
        return float(wells.rate.max() * self._damping_factor())

    def _sticks(self, context: Context) -> bool:
        return bool(self.cohesion or self.contact_law.reach(context))

    def _damping_factor(self) -> float:
        """Return the factor by which the dashpot raises the rate that a step must resolve."""
        return float(_plain(damped_pace)(_plain(damping_for)(self.nominal_restitution())))

    def nominal_restitution(self) -> float:
        """Return the ε_n that sets the spring. Under Bridges' law that is an elastic impact's."""
        return 1.0 if self.eps_n == "bridges" else self.eps_n

    def _law(self, context: Context) -> Law:
        law = self.contact_law
        press, reach = law.press(context), law.reach(context)
        if not all(isinstance(x, Call) and x.compiled for x in (press, reach or press)):
            raise SetupError(
                f"{law.title}.press, and reach if it has that, must return a ringplug.Call of a "
                "function that is marked with ringplug.jit."
            )
        steady = bool(law.steady_rate(self.nominal_restitution()))
        return Law(
            press=press.kernel,
            arguments=press.arguments,
            reach=reach.kernel if reach else no_reach,
            reach_arguments=reach.arguments if reach else (),
            reaches=reach is not None,
            exponent=float(law.exponent),
            elastic=law.elastic,
            steady=steady,
            massless=0.0 if law.needs_masses or self.cohesion else 1.0,
            remembers=bool(law.memory_size or not (steady and law.elastic)),
            shear=float(law.shear_ratio() * law.exponent),
            restitution=bridges_law(context, self.bridges_speed)
            if self.eps_n == "bridges"
            else Restitution(self.eps_n),
            friction=self.friction,
            rolling=self.rolling,
            twisting=self.twisting,
            cohesion=self.cohesion,
            shape=self.shape,
            rubs=bool(self.friction or self.rolling),
            brakes=bool(self.rolling or self.twisting),
        )

    def _look(self, context: Context) -> Sums:
        """Return the sums over the contacts as they are now, and change no state."""
        law, size, room = self._law(context), self.contact_law.memory_size, Room.zero()
        while True:
            totals = context.state("totals").copy().view(Totals.dtype).view(np.recarray)[0]
            contacts = new_contacts(context, law, size, totals, copied_state(context), room)
            with suppress(Rebuild):
                context.run(Call(contact_forces, contacts, True))
                return contacts.sums


def _warn_if_energy_was_made(context: Context, dissipated: float, stored: float) -> None:
    if dissipated >= 0 or context.kept.get("warned of energy"):
        return
    particles = context.particles
    velocities = np.array([particles.vx, particles.vy, particles.vz])
    velocities -= np.average(velocities, axis=1, weights=particles.m)[:, None]
    if -dissipated > _MADE * (stored + particles.m @ (velocities**2).sum(axis=0) / 2):
        context.kept["warned of energy"] = True
        warnings.warn(
            f"SoftSpheres: the contacts have made an energy of {-dissipated:.3g}. Lower sim.dt. If "
            "the law is your own, check it with ringplug_collisions.testing.",
            stacklevel=2,
        )


def _has_tokens_that_matter(context: Context) -> bool:
    """Tell whether masses are tokens. Those of a sheet without units are its unit of mass."""
    ring, has_units = context.ring, context.sim.units["mass"] is not None
    return bool((ring.token_masses & (ring.test_particles | has_units)).any())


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
