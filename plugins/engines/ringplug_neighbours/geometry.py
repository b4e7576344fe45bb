"""The space, by the names that it was first released under. New code asks for ``context.space``."""

from ringplug import Context, SetupError, Space

Geometry = Space


def geometry_of(context: Context) -> Space:
    """Return ``context.space``."""
    return context.space


def sheet_geometry_of(context: Context) -> Space:
    """Return ``context.space``, and refuse one that has not images in x and y alone."""
    space = context.space
    if not (space.periodic_x and space.periodic_y) or space.periodic_z:
        raise SetupError(
            f"{context.plugin.title} needs a periodic sheet. Set sim.root_size, sim.boundary = "
            "'shear', and sim.N_ghost_x and sim.N_ghost_y to 1, and leave sim.N_ghost_z at 0; "
            "add_sheet does all that."
        )
    return space
