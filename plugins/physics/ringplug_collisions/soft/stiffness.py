"""The softest spheres, and the longest step, that bear a given speed of impact."""

from math import pi
from typing import Any, Literal

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, TIME, SetupError, parameter
from ringplug_collisions.soft.plugin import SoftSpheres

_HERTZ_DURATION = 2.9433  # of an elastic impact, in its greatest overlap over its speed
_ADHESIVE_PULL = 6 * pi  # over γR, which is twice the pull that breaks a contact


class _Wanted(ringplug.Declared):
    speed: float = parameter(help="of the fastest impact", dimension=LENGTH / TIME, gt=0)
    overlap: float = parameter(help="allowed, in radii of the smaller sphere", gt=0, le=0.1)
    steps: int = parameter(help="in the shortest impact", ge=10)
    law: Literal["linear", "hertz", "jkr"] = parameter(help="of the normal force")

    @classmethod
    def label(cls) -> str:
        return "soft_spheres_for"


def soft_spheres_for(
    sim: rebound.Simulation,
    speed: Any,
    overlap: float = 0.01,
    *,
    steps: int = 30,
    law: Literal["linear", "hertz", "jkr"] = "linear",
    **others: Any,
) -> tuple[SoftSpheres, float]:
    """Return `SoftSpheres` for the particles of ``sim``, and the step to give it as ``sim.dt``.

    No impact at ``speed`` is deeper than ``overlap`` times the smaller radius, or takes fewer than
    ``steps``, with the pull of any cohesion or surface energy. Any ``others`` are parameters of the
    spheres, such as those and ``friction``. With ``young`` or ``contact_time`` among them, as for a
    real material, it chooses only the step.
    """
    wanted = _Wanted(speed, overlap, steps, law).converted(sim)
    masses, radii = np.zeros((2, sim.N))
    sim.serialize_particle_data(m=masses, r=radii)
    masses, radii = masses[radii > 0], radii[radii > 0]
    stiffness = {"contact_time" if law == "linear" else "young": 1.0}
    surface = SoftSpheres(law, **stiffness | others).converted(sim)
    if not len(radii) or ((law != "linear" or surface.cohesion) and not masses.all()):
        raise SetupError(
            "soft_spheres_for goes by the spheres' radii, and but for the plain linear law by "
            "their masses. "
            "Add the particles first, with those."
        )
    # On a wall, a pull does the work that a faster impact would bring.
    pulls = 4 * surface.cohesion * (surface.shape * radii) ** 2
    pulls += _ADHESIVE_PULL * (surface.surface_energy or 0) * radii
    gains = 2 * pulls * overlap * radii / masses if pulls.any() else 0 * radii
    speeds = np.sqrt(wanted.speed**2 + gains)
    if law == "linear":
        duration = (pi * overlap * radii / speeds).min()
        spheres = SoftSpheres(**{"contact_time": duration} | others)
        duration = spheres.converted(sim).contact_time or duration
        return spheres, duration / max(steps, spheres.fewest_steps())
    # For E* = 1, δ = (15 m v² / 16 √R)^(2/5). It is deepest on a wall, and briefest between twins.
    on_a_wall = 15 / 16 * masses * speeds**2 / np.sqrt(radii)
    modulus = (on_a_wall / (overlap * radii) ** 2.5).max()
    if "young" in others:
        modulus = (surface.young or 0) / (2 * (1 - surface.poisson**2))
    duration = _HERTZ_DURATION * ((on_a_wall / modulus / np.sqrt(2)) ** 0.4 / speeds).min()
    spheres = SoftSpheres(law, **{"young": 2 * (1 - surface.poisson**2) * modulus} | others)
    return spheres, duration / max(steps, spheres.fewest_steps())
