"""What scenarios share that offer both kinds of sphere."""

from math import ceil, pi
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ringplug import parameter
from ringplug_collisions.soft.plugin import SoftSpheres

if TYPE_CHECKING:
    import xarray

__all__ = [
    "Contacts",
    "check_contacts",
    "contacts_parameter",
    "friction_parameter",
    "mean_by_impact",
    "on_lasting_contacts",
    "soft_contacts",
    "stiffness_parameter",
]

Contacts = Literal["hard", "soft"]

_OVERLAP = 0.08  # in radii, of an elastic impact at the fastest speed that is expected
_STEPS = 15  # in an impact
_MANY = 0.1  # of all impacts


def contacts_parameter() -> Any:
    """Declare a scenario's choice between hard and soft spheres."""
    return parameter("hard", help="HardSpheres, or SoftSpheres with shorter steps")


def friction_parameter() -> Any:
    """Declare a scenario's friction between soft spheres."""
    return parameter(0.0, help="Coulomb's coefficient, for soft contacts", ge=0, le=10)


def stiffness_parameter() -> Any:
    """Declare a scenario's factor on the stiffness of soft spheres."""
    help = "of soft contacts: 2 halves their duration and overlap, and doubles the steps"
    return parameter(1.0, help=help, ge=0.1, le=100)


def check_contacts(contacts: Contacts, friction: float, stiffness: float) -> None:
    """Refuse, in a scenario's validator, what only soft spheres have if they are hard."""
    if contacts == "hard" and (friction or stiffness != 1):
        raise ValueError("friction and stiffness are for contacts=soft.")


def soft_contacts(
    speed: float, stiffness: float, step: float, **others: Any
) -> tuple[SoftSpheres, int]:
    """Return spheres for impacts at ``speed`` radii in unit time, and the parts of a ``step``."""
    duration = pi * _OVERLAP / (speed * stiffness)
    spheres = SoftSpheres(contact_time=duration, **others)
    return spheres, ceil(step * max(_STEPS, spheres.fewest_steps()) / duration)


def mean_by_impact(data: "xarray.Dataset", name: str) -> float:
    """Return the mean over these records of what `HardSpheres` records as a mean so far."""
    impacts = data.impacts.values[[0, -1]]
    sums = impacts * data[name].values[[0, -1]]
    return float(np.diff(sums)[0] / max(np.diff(impacts)[0], 1))


def on_lasting_contacts(data: "xarray.Dataset") -> dict[str, Any]:
    """Return, for a summary, the share of hard impacts that lasted, and advice if it is large."""
    share = mean_by_impact(data, "lifted") if "lifted" in data else None
    if share is None or share < _MANY:
        return {"lasting_contacts": share, "advice": None}
    advice = f"{share:.0%} of impacts are lasting contacts; check with contacts=soft (SoftSpheres)"
    return {"lasting_contacts": share, "advice": advice}
