"""The boundary of the eccentric shearing box."""

import ringplug
from ringplug import Call, Context, SetupError, Space, parameter
from ringplug_spaces.images import wrap_into_box


class EccentricBox(ringplug.Boundary):
    """The boundary of a sheet in an eccentric ring, which breathes and shears with the streamlines.

        Δx = W (1 − q cos Ωt),  Δy = W (2q sin Ωt − 3Ωt/2)

    That is where the next box outwards is, for the mean width W, and it moves at their rates. So
    the box is narrowest at t = 0. Hill's equations are unchanged. It takes the place of REBOUND's
    boundary, whose images cannot breathe: sim.boundary, sim.collision and sim.gravity are "none",
    and CellSearch or SoftSpheres finds the contacts. add_sheet(..., q=) sets all that up.
    """

    q: float = parameter(help="the streamlines' a de/da", ge=0, lt=1)

    exclusive = True
    needs = ("turning frame",)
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
        if min(sim.N_ghost_x, sim.N_ghost_y) < 1 or sim.N_ghost_z:
            raise SetupError(
                "EccentricBox has images in x and y. Set sim.N_ghost_x and sim.N_ghost_y to 1, and "
                "leave sim.N_ghost_z at 0."
            )

    def space(self, context: Context) -> Space:
        omega = context.sim.OMEGA
        return context.space._replace(
            periodic_x=True,
            periodic_y=True,
            shear=-1.5 * omega,
            q=self.q,
            sway=2 * self.q,
            frequency=omega,
        )

    def operate(self, context: Context) -> Call:
        return Call(wrap_into_box, context.space)
