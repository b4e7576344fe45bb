"""Removing the particles that leave a system, fall to its middle, or land on a body."""

from math import asinh, atan2, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray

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
from ringplug.vectors import Vector, cross, dot, norm, position_of, subtract, velocity_of
from ringplug_spaces.images import across_images


class RemoveDistant(ringplug.Operator, ringplug.Diagnostic):
    """Removes particles beyond a distance from one, and records the mass that they took.

    That is mass_ejected. With ``nearest`` it removes those within that too, as mass_fallen. A
    fixed step that is too long for their orbits would trap them in resonances with itself. In open
    space that includes any whose orbit has taken them within it and out again during the step.
    """

    distance: float = parameter(help="from the central body", dimension=LENGTH, gt=0)
    body: int | str | None = ringplug.body_parameter(default=None)
    nearest: float = parameter(0.0, help="the least distance", dimension=LENGTH, ge=0)
    heaviest: float | None = parameter(
        None, help="any body of more mass stays, as a star may have to", dimension=MASS, ge=0
    )

    headline = ("mass_ejected",)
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
        heaviest = np.inf if self.heaviest is None else self.heaviest
        limits = self.nearest, self.distance, heaviest, context.space.kind == "open"
        work = context.fields.table, np.zeros(len(context.field("id")), dtype=np.int64)
        return Call(remove_distant, *limits, context.body(), box, *removed, *work)

    def measure(self, context: Context) -> dict[str, Measurement]:
        ejected = Measurement(context.state("ejected")[0], "mass removed far away so far", MASS)
        fallen = Measurement(context.state("fallen")[0], "mass removed near by so far", MASS)
        return {"mass_ejected": ejected} | ({"mass_fallen": fallen} if self.nearest else {})


class RemoveLanded(ringplug.Operator):
    """Removes the particles that have hit a body's surface, which is a sphere of its radius r.

    That includes any whose orbit about it has taken them in and out again during the step. The
    body does not gain their mass. Attach one for each body; RotatingBody has its own.
    """

    body: int | str = ringplug.body_parameter("the body")

    exclusive = True
    spaces = ("open",)
    logged_as = "surface"

    def check(self, context: Context) -> None:
        if not context.particles.r[context.body_index()] > 0:
            raise ringplug.SetupError(f"{self.title}: its body has no surface. Set its r.")

    def operate(self, context: Context) -> Call:
        gone = np.zeros(len(context.field("id")), dtype=np.int64)
        return Call(remove_landed, context.body(), np.zeros(1), context.fields.table, gone)


@ringplug.jit
def remove_landed(
    particles: Particles, sim: Sim, body: Body, mass: Array, table: Any, gone: NDArray[np.int64]
) -> None:
    radius = particles[ringplug.index_of(particles, body)].r
    remove_distant(
        particles, sim, radius, np.inf, np.inf, True, body, None, mass, mass, table, gone
    )


@ringplug.jit
def remove_distant(
    particles: Particles,
    sim: Sim,
    nearest: float,
    distance: float,
    heaviest: float,
    on_orbits: bool,
    body: Body,
    box: Space | None,
    fallen: Array,
    ejected: Array,
    table: Any,
    gone: NDArray[np.int64],
) -> None:
    own, count = ringplug.index_of(particles, body), 0
    centre = particles[own]
    for i in range(len(particles)):
        p = particles[i]
        apart = across_images(box, sim, subtract(position_of(p), position_of(centre)))[0]
        far, near = dot(apart, apart) > distance**2, dot(apart, apart) < nearest**2
        if nearest and on_orbits and not near:
            velocity = subtract(velocity_of(p), velocity_of(centre))
            near = _has_dived(sim.G * (centre.m + p.m), apart, velocity, nearest, sim.dt_last_done)
        if (far or near) and i != own and p.m <= heaviest:
            (fallen if near else ejected)[0] += p.m
            gone[count], count = i, count + 1
    ringplug.remove_particles(sim, table, gone[:count])


@ringplug.jit
def _has_dived(gm: float, place: Vector, velocity: Vector, nearest: float, dt: float) -> bool:
    """Tell whether an orbit has passed a periapse within ``nearest`` during the last step."""
    h2, speed2 = dot(cross(place, velocity), cross(place, velocity)), dot(velocity, velocity)
    # The speed at that distance, less its part across the radius, must leave a real radial one.
    if not gm > 0 or h2 > nearest * (2 * gm + nearest * speed2):
        return False
    r, outwards = norm(place), dot(place, velocity) * np.sign(dt)
    binding = 2 * gm / r - speed2
    if h2 > nearest * (2 * gm - nearest * binding):
        return False
    root = sqrt(abs(binding))
    if abs(binding) * r < 1e-6 * gm:  # Barker's equation
        return bool(0 <= outwards * (h2 + outwards**2 / 3) / (2 * gm * gm) <= abs(dt))
    if binding > 0:
        anomaly = atan2(outwards * root, gm - binding * r) % (2 * np.pi)
    else:
        anomaly = asinh(outwards * root / sqrt(gm * gm - binding * h2))
    return bool(0 <= (gm * anomaly / root - outwards) / binding <= abs(dt))
