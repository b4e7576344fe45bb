"""A steady spin-up, as the YORP effect gives over ages."""

from typing import Any

import numpy as np

import ringplug
from ringplug import TIME, Array, Call, Context, Particles, Sim, jit, parameter
from ringplug.vectors import plus, position_of, scaled
from ringplug_collisions import MOMENT_OF_INERTIA


class SpinRamp(ringplug.Operator):
    """Spins all particles up as one rigid body, about the z axis through their centre of mass.

        dv/dt = α ẑ × r,  and α ẑ is added to each sphere's own spin

    For a pile to pass through states of equilibrium, α must be far below Gρ.
    """

    acceleration: float = parameter(help="α, of the angular velocity", dimension=TIME**-2)
    swelling: float | None = parameter(
        None, help="the share by which the moment of inertia grows before the run stops", gt=0
    )

    spaces = ("open",)
    integrators = ("leapfrog",)
    conserves = ("mass", "momentum")

    def check(self, context: Context) -> None:
        if "spin" not in context.fields or not context.particles.m.any():
            raise ringplug.SetupError(
                "SpinRamp needs spheres with masses and spins. Attach HardSpheres or SoftSpheres."
            )
        if context.particles.m.max() > 0.99 * context.particles.m.sum():
            raise ringplug.SetupError(
                "SpinRamp turns all particles as one body, and would speed up the pile's orbit "
                "about the heaviest. Leave that body out."
            )

    def operate(self, context: Context) -> Call:
        first = context.state("first inertia", np.zeros(1))
        limit = 1 + (self.swelling or np.inf)
        return Call(spin_faster, self.acceleration, context.field("spin"), first, limit)


@jit
def spin_faster(
    particles: Particles, sim: Sim, acceleration: float, spin: Array, first: Any, limit: float
) -> None:
    mass, centre, inertia = 0.0, (0.0, 0.0, 0.0), 0.0
    for p in particles:
        mass, centre = mass + p.m, plus(centre, p.m, position_of(p))
    gain, centre = acceleration * sim.dt_last_done, scaled(1 / mass, centre)
    for i in range(len(particles)):
        p = particles[i]
        x, y = p.x - centre[0], p.y - centre[1]
        p.vx, p.vy, spin[i, 2] = p.vx - gain * y, p.vy + gain * x, spin[i, 2] + gain
        inertia += p.m * (x * x + y * y + MOMENT_OF_INERTIA * p.r**2)
    first[0] = first[0] or inertia
    if inertia > limit * first[0]:
        raise ringplug.Stop("failed")
