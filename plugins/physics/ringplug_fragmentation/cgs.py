"""The constants of the impact laws are measured in cgs."""

import warnings

from rebound.units import lengths_SI, masses_SI, times_SI

from ringplug import LENGTH, MASS, TIME, Context, Dimension, SetupError


def cgs_unit(context: Context, user: str, dimension: Dimension) -> float:
    """Return the cgs unit of a dimension, in the simulation's units."""
    names = context.sim.units
    if names["length"] is None:
        raise SetupError(f"{user} has constants in cgs. Set sim.units before adding particles.")
    if "masses checked" not in context.kept:
        context.kept["masses checked"] = True
        if context.ring.token_masses.any():
            warnings.warn(
                f"{user} goes by real masses, and those of this ring are only tokens. Give "
                "add_ring a density, or use add_physical_sheet.",
                stacklevel=2,
            )
    return float(
        (1e-2 / lengths_SI[names["length"]]) ** dimension.length
        * (1 / times_SI[names["time"]]) ** dimension.time
        * (1e-3 / masses_SI[names["mass"]]) ** dimension.mass
    )


SPEED = LENGTH / TIME
DENSITY = MASS / LENGTH**3
PRESSURE = MASS / LENGTH / TIME**2
