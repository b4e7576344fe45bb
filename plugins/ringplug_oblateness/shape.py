"""What the gravity of any body's figure tells the rings and moons about it."""

from abc import abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

import ringplug
from ringplug import Array, Context, SetupError
from ringplug.vectors import Vector


class Frequencies(NamedTuple):
    """Ω, κ and ν: of the orbit, and of radial and vertical oscillations about it."""

    omega: Any  # of the orbit
    kappa: Any  # of radial oscillations
    nu: Any  # of vertical oscillations


class Shape(ringplug.Force):
    """The gravity of a body, less that of a point. A subclass declares ``body`` and ``pole``."""

    exclusive = True
    velocity_dependent = False

    @abstractmethod
    def frequencies(self, gm: Any, a: Any) -> Frequencies:
        """Ω, κ and ν of a circular orbit in the equator, in the mean over longitudes."""

    def at(self, t: float) -> Self:
        """As it is at that time, if it grows."""
        return self

    def closed_orbits(self, gm: float, r: Array, longitude: Array, t: float) -> tuple[Array, Array]:
        """The radial and azimuthal velocity that leaves a particle no free eccentricity."""
        return np.zeros_like(r), r * self.frequencies(gm, r).omega

    def check(self, context: Context) -> None:
        context.require_central_body()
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


def attached_shape(context: Context) -> Shape | None:
    """That of a plugin's central body."""
    shapes = context.find_all(Shape)
    return next((x for x in shapes if context.of(x).body_index() == context.body_index()), None)


def pole_of(shape: Shape) -> Vector:
    return dict(shape)["pole"]
