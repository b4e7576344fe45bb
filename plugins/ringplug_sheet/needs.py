"""What the diagnostics of a sheet need of the model."""

from ringplug import Context, SetupError
from ringplug_collisions import Spheres
from ringplug_neighbours import Geometry, sheet_geometry_of


def spheres_of(context: Context) -> Spheres:
    if (spheres := context.find(Spheres)) is None:
        raise SetupError(
            f"{context.plugin.title} needs HardSpheres or SoftSpheres. Attach one too, as the "
            "viscosity comes from its impacts."
        )
    return spheres


def sheared_box_of(context: Context) -> Geometry:
    box = sheet_geometry_of(context)
    if not (context.sim.OMEGA > 0 and box.sheared):
        raise SetupError(f"{context.plugin.title} needs sim.OMEGA and the shear boundary.")
    return box
