"""What scenarios share that offer both kinds of sphere."""

from math import ceil, pi
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ringplug import parameter
from ringplug_collisions.soft.plugin import SoftSpheres

if TYPE_CHECKING:
    import xarray

Contacts = Literal["hard", "soft"]

_OVERLAP = 0.08  # in radii, of an elastic impact at the fastest speed that is expected
_STEPS = 15  # in an impact
_MANY = 0.1  # of all impacts


def contacts_parameter() -> Any:
    return parameter("hard", help="HardSpheres, or SoftSpheres with shorter steps")


def friction_parameter() -> Any:
    return parameter(0.0, help="Coulomb's coefficient, for soft contacts", ge=0, le=10)


def stiffness_parameter() -> Any:
    help = "of soft contacts: 2 halves their duration and overlap, and doubles the steps"
    return parameter(1.0, help=help, ge=0.1, le=100)


def check_contacts(contacts: Contacts, friction: float, stiffness: float) -> None:
    if contacts == "hard" and (friction or stiffness != 1):
        raise ValueError("friction and stiffness are for contacts=soft.")


def soft_contacts(
    speed: float, stiffness: float, step: float, **others: Any
) -> tuple[SoftSpheres, int]:
    """For impacts at up to ``speed`` radii in unit time. Also into how many to divide ``step``."""
    duration = pi * _OVERLAP / (speed * stiffness)
    spheres = SoftSpheres(contact_time=duration, **others)
    return spheres, ceil(step * max(_STEPS, spheres.fewest_steps()) / duration)


def mean_by_impact(data: "xarray.Dataset", name: str) -> float:
    """From the first record to the last, of what `HardSpheres` records as a mean so far."""
    impacts = data.impacts.values[[0, -1]]
    sums = impacts * data[name].values[[0, -1]]
    return float(np.diff(sums)[0] / max(np.diff(impacts)[0], 1))


def on_lasting_contacts(data: "xarray.Dataset") -> dict[str, Any]:
    """Entries of a summary: the share of hard impacts that were such, and advice if it is large."""
    share = mean_by_impact(data, "lifted") if "lifted" in data else None
    if share is None or share < _MANY:
        return {"lasting_contacts": share, "advice": None}
    advice = f"{share:.0%} of impacts are lasting contacts; check with contacts=soft (SoftSpheres)"
    return {"lasting_contacts": share, "advice": advice}
