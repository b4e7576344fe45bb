"""Removing the particles that leave a system, or fall to its middle."""

import ringplug
from ringplug import (
    LENGTH,
    MASS,
    Array,
    Body,
    Call,
    Context,
    Measurement,
    Particles,
    Sim,
    Space,
    parameter,
)
from ringplug.vectors import dot, position_of, subtract
from ringplug_spaces.images import across_images


class RemoveDistant(ringplug.Operator, ringplug.Diagnostic):
    """Removes particles beyond a distance from one, and records the mass that they took.

    That is mass_ejected. With ``nearest`` it removes those within that too, as mass_fallen. A
    fixed step that is too long for their orbits would trap them in resonances with itself.
    """

    distance: float = parameter(help="from the central body", dimension=LENGTH, gt=0)
    body: int | str | None = ringplug.body_parameter(default=None)
    nearest: float = parameter(0.0, help="the least distance", dimension=LENGTH, ge=0)

    exclusive = True
    logged_as = "distance"

    def check(self, context: Context) -> None:
        if self.nearest >= self.distance:
            raise ringplug.SetupError(f"{self.title}: nearest must be less than distance.")
        if context.space.kind != "open":
            context.require_central_body()

    def operate(self, context: Context) -> Call:
        removed = context.state("fallen"), context.state("ejected")
        box = context.space if context.space.has_images else None
        return Call(remove_distant, self.nearest, self.distance, context.body(), box, *removed)

    def measure(self, context: Context) -> dict[str, Measurement]:
        ejected = Measurement(context.state("ejected")[0], "mass removed far away so far", MASS)
        fallen = Measurement(context.state("fallen")[0], "mass removed near by so far", MASS)
        return {"mass_ejected": ejected} | ({"mass_fallen": fallen} if self.nearest else {})


@ringplug.jit
def remove_distant(
    particles: Particles,
    sim: Sim,
    nearest: float,
    distance: float,
    body: Body,
    box: Space | None,
    fallen: Array,
    ejected: Array,
) -> None:
    own = ringplug.index_of(particles, body)
    centre = position_of(particles[own])
    for i in range(len(particles) - 1, -1, -1):
        p = particles[i]
        apart = across_images(box, sim, subtract(position_of(p), centre))[0]
        far = dot(apart, apart) > distance**2
        if far or (dot(apart, apart) < nearest**2 and i != own):
            (ejected if far else fallen)[0] += p.m
            ringplug.remove_particle(sim, i)
