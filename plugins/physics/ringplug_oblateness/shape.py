"""What the gravity of any body's figure tells the rings and moons about it."""

import warnings
from abc import abstractmethod
from dataclasses import replace
from typing import Any, Self

import numpy as np

import ringplug
from ringplug import Array, CentralBody, Context, Frequencies, SetupError, Space
from ringplug.vectors import Vector
from ringplug_orbits import epicycles_of

_FEWEST, _SAMPLE = 30, 10_000  # particles of a ring
_ROUND, _NOTICEABLE = 1e-5, 0.01  # an eccentricity, and a share of the precession


class Shape(ringplug.Force):
    """The gravity of a body, less that of a point. A subclass declares ``body`` and ``pole``."""

    exclusive = True
    velocity_dependent = False
    needs = ("central body",)

    @abstractmethod
    def frequencies(self, gm: Any, a: Any) -> Frequencies:
        """Return Ω, κ and ν of a circular orbit in the equator, in the mean over longitudes."""

    def at(self, t: float) -> Self:
        """Return the shape as it is at that time, which differs only if it grows."""
        return self

    def closed_orbits(self, gm: float, r: Array, longitude: Array, t: float) -> tuple[Array, Array]:
        """Return the radial and azimuthal velocity that leaves no free eccentricity."""
        return np.zeros_like(r), r * self.frequencies(gm, r).omega

    def check(self, context: Context) -> None:
        if context.space.omega and np.any(pole_of(self)[:2]):
            raise SetupError(
                f"{self.title}: a tilted pole would have to turn with the frame. Leave it along z, "
                "or use an integrator whose frame does not turn."
            )
        if context.body_index() >= context.sim.N_active:
            raise SetupError(
                f"{self.title}: its body is a test particle, which pulls on no other. Add it among "
                "the first sim.N_active particles."
            )
        if (other := attached_shape(context)) and type(other) is not type(self):
            raise SetupError(
                f"{other.title} and {self.title} both give the shape of one body, so its "
                "flattening would count twice. Attach only one of them."
            )
        if _is_verlet(context) and context.kept.get("step") != context.sim.dt:
            context.kept["step"] = context.sim.dt
            _warn_of_the_steps_precession(context)

    @ringplug.states(CentralBody)
    def _central_body(self, context: Context) -> CentralBody | None:
        body, now = context.central_body, self.at(context.sim.t)
        return body and replace(body, pole=pole_of(self), frequencies=now.frequencies)


def _is_verlet(context: Context) -> bool:
    name = context.integrator
    return name == "VelocityVerlet" or (name == "leapfrog" and context.sim.integrator.order == 2)


def _warn_of_the_steps_precession(context: Context) -> None:
    """Such a step turns a periapse back at Ω³ dt² / 4, which shows if a ring has one in common."""
    members = context.particles[context.ring.members][:_SAMPLE]
    if len(members) < _FEWEST or context.space.kind != "open":
        return
    ring, body = epicycles_of(context, members), context.require_central_body()
    gm, a = context.sim.G * context.particles.m[body.index], np.nanmedian(ring.guiding_radius)
    omega, kappa, _ = body.frequencies(gm, a)
    own = ring.guiding_radius / ring.r - 1 - 1j * ring.radial_speed / (ring.guiding_radius * kappa)
    common = abs(np.nanmean(own * np.exp(1j * ring.longitude)))
    if not (common > max(np.nanmean(ring.e) / 2, _ROUND) and omega > kappa):
        return
    if (share := omega**3 * context.sim.dt**2 / 4 / (omega - kappa)) > _NOTICEABLE:
        shorter = abs(context.sim.dt) * (_NOTICEABLE / share) ** 0.5
        warnings.warn(
            f"The step of {context.integrator} takes {share:.1%} off the precession of this "
            f"eccentric ring. Attach WisdomHolman, or set sim.dt to {0.9 * shorter:.2g} or less.",
            stacklevel=2,
        )


def attached_shape(context: Context) -> Shape | None:
    """Return the shape that is attached to a plugin's central body, if any is."""
    shapes = context.find_all(Shape)
    return next((x for x in shapes if context.of(x).body_index() == context.body_index()), None)


def pole_of(shape: Shape) -> Vector:
    return dict(shape)["pole"]


def box_of(context: Context) -> Space | None:
    """Return the space if it has images, for `across_images`."""
    return context.space if context.space.has_images else None
