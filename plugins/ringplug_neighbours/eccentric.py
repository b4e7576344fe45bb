"""The boundary of the eccentric shearing box."""

import ringplug
from ringplug import Call, Context, Particles, SetupError, Sim, jit
from ringplug.vectors import add, position_of, velocity_of
from ringplug_neighbours.geometry import (
    Breathing,
    Geometry,
    images_at,
    is_within,
    nearest_image,
    sheet_geometry_of,
)


class EccentricBox(Breathing, ringplug.Operator):
    """The boundary of a sheet in an eccentric ring, which breathes and shears with the streamlines.

        Δx = W (1 − q cos Ωt),  Δy = W (2q sin Ωt − 3Ωt/2)

    That is where the next box outwards is, for the mean width W, and it moves at their rates. So
    the box is narrowest at t = 0. Hill's equations are unchanged. It takes the place of REBOUND's
    boundary, whose images cannot breathe: sim.boundary, sim.collision and sim.gravity are "none",
    and CellSearch or SoftSpheres finds the contacts. add_sheet(..., q=) sets all that up.
    """

    exclusive = True
    integrators = ("sei",)
    conserves = ("mass",)
    references = (
        ringplug.Reference(
            "Mosqueira, I.",
            1996,
            "Local simulations of perturbed dense planetary rings",
            "Icarus 122, 128",
        ),
    )

    def check(self, context: Context) -> None:
        sim = context.sim
        for name in ("boundary", "collision", "gravity"):
            if getattr(sim, name) != "none":
                raise SetupError(
                    f"REBOUND's {name} knows nothing of the images of EccentricBox. Set sim.{name} "
                    f"to 'none'{', and attach CellSearch' if name == 'collision' else ''}."
                )
        if min(sim.N_ghost_x, sim.N_ghost_y) < 1 or sim.N_ghost_z or not sim.OMEGA > 0:
            raise SetupError(
                "EccentricBox needs sim.OMEGA, and images in x and y. Set sim.N_ghost_x and "
                "sim.N_ghost_y to 1, and leave sim.N_ghost_z at 0."
            )

    def operate(self, context: Context) -> Call:
        return Call(wrap_into_box, sheet_geometry_of(context))


@jit
def wrap_into_box(particles: Particles, sim: Sim, geometry: Geometry) -> None:
    images = images_at(geometry, sim, sim.t)
    for i in range(len(particles)):
        p = particles[i]
        if not is_within(position_of(p), images.periods, 0.0):
            (p.x, p.y, p.z), slide = nearest_image(images, position_of(p))
            p.vx, p.vy, p.vz = add(velocity_of(p), slide)
