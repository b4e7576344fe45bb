"""The role of a contact law, which gives the force along the line of centres of soft spheres."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import ringplug
from ringplug import Call, Context, jit
from ringplug_collisions.spheres import MOMENT_OF_INERTIA

#: The share of the reduced mass that resists slip at the surface, which is 2/7.
SLIP_INERTIA = MOMENT_OF_INERTIA / (1 + MOMENT_OF_INERTIA)


class Touch(NamedTuple):
    """Two spheres in contact, in the simulation's units."""

    overlap: float  # negative only within a law's reach
    approach: float  # the rate at which the overlap grows
    radius: float  # reduced
    mass: float  # reduced
    elapsed: float  # since the law was last asked, or since the first touch


class Response(NamedTuple):
    """What a law answers. `spring` makes one from the first three, which suits most laws."""

    force: float  # positive if it pushes the spheres apart
    energy: float  # that the contact has stored, and would give back
    stiffness: float  # the steepest slope of the force over the overlap, at rest
    load: float  # what presses the surfaces together, for friction
    compression: float  # the part of the energy that only grows with the overlap, for the dashpot
    rate_to_the_tenth: float  # ω¹⁰ of the fastest motion to come; a root would be slow


@jit
def spring(
    touch: Touch, force: float, energy: float, stiffness: float, viscosity: float = 0.0
) -> Response:
    """Return the `Response` of a contact with this force, stored energy and stiffness.

    ``viscosity`` is the slope of the force over the speed of approach, which limits the step too.
    """
    rate2 = max(stiffness / touch.mass, (viscosity / touch.mass) ** 2)
    return Response(force, energy, stiffness, max(force, 0.0), max(energy, 0.0), rate2**5)


class ContactLaw(ringplug.Part):
    """The normal force between soft spheres, for ``SoftSpheres(law=...)``.

    The spheres add a dashpot for their eps_n, friction, and cohesion. With eps_n=1, a head-on
    impact loses only what the law itself takes.
    """

    #: How many numbers each contact remembers for it. They begin as zeros.
    memory_size: ClassVar[int] = 0
    #: The power of the overlap that the force goes with, roughly. It scales the other springs.
    exponent: ClassVar[float] = 1.0
    #: Whether the force is just the slope of the energy, so that its work need not be counted.
    elastic: ClassVar[bool] = False
    #: If false, spheres without mass may touch, and count as of mass 1.
    needs_masses: ClassVar[bool] = True

    @abstractmethod
    def press(self, context: Context) -> Call:
        """Return ``kernel(touch, memory, *arguments)``, a `jit` function that gives a `Response`.

        It may change nothing but ``memory``, the contact's own array.
        """

    def reach(self, context: Context) -> Call | None:
        """Return ``kernel(radius, *arguments)``, if contacts hold while the spheres are apart.

        That gives the widest gap for a reduced radius, and must not fall as the radius grows.
        """
        return None

    def shear_ratio(self) -> float:
        """Return the stiffness of the tangential spring over that of the normal one."""
        return SLIP_INERTIA

    def steady_rate(self, eps_n: float) -> float:
        """Return the frequency of its contacts if that is always the same, and otherwise 0."""
        return 0.0
