"""What the diagnostics of a sheared box need of the model."""

from typing import Any

from ringplug import Context, SetupError

#: Those that can have images along both x and y.
SHEARED_SPACES: tuple[Any, ...] = ("box", "sheet", "eccentric box")


def totals_of(context: Context) -> Any:
    """Return the record of what the contacts have carried and dissipated."""
    contacts = context.contacts
    if contacts is None or contacts.totals is None:
        raise SetupError(
            f"{context.plugin.title} needs contacts that keep count of what they carry, as the "
            "viscosity comes from that. Attach HardSpheres or SoftSpheres."
        )
    return contacts.totals


def require_images_in_the_plane(context: Context) -> None:
    if not (context.space.periodic_x and context.space.periodic_y):
        raise SetupError(
            f"{context.plugin.title} needs images in x and y. Set sim.N_ghost_x and sim.N_ghost_y "
            "to 1, or take a boundary that has both."
        )
