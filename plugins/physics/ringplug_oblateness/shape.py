"""What the gravity of any body's figure tells the rings and moons about it."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, Self

import numpy as np

import ringplug
from ringplug import Array, CentralBody, Context, Frequencies, SetupError, Space
from ringplug.vectors import Vector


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

    @ringplug.states(CentralBody)
    def _central_body(self, context: Context) -> CentralBody | None:
        body, now = context.central_body, self.at(context.sim.t)
        return body and replace(body, pole=pole_of(self), frequencies=now.frequencies)


def attached_shape(context: Context) -> Shape | None:
    """Return the shape that is attached to a plugin's central body, if any is."""
    shapes = context.find_all(Shape)
    return next((x for x in shapes if context.of(x).body_index() == context.body_index()), None)


def pole_of(shape: Shape) -> Vector:
    return dict(shape)["pole"]


def box_of(context: Context) -> Space | None:
    """Return the space if it has images, for `across_images`."""
    return context.space if context.space.has_images else None
