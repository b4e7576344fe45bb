"""The friction angle of a packing, from a test that has nothing to do with gravity or spin."""

from math import pi
from typing import Any

import numpy as np

import ringplug
from ringplug import Array
from ringplug_collisions import SoftSpheres
from ringplug_rubble import theory
from ringplug_rubble.packing import packed_cube, periodic_cube
from ringplug_rubble.pile import as_gravel

_GRAINS = 1500
_OVERLAP = 1e-3  # as in a pile, in radii of the smaller
_STEP = 1 / 12  # of an impact
_STEPS = 3000  # of pressing, and then of shearing
#: The difference between the greatest and the least principal strain that counts as failure.
FAILURE_STRAIN = 0.05


def friction_angle(
    size_ratio: float = 1.5, exponent: float = 3.0, *, seed: int = 0, **surface: Any
) -> float:
    """In degrees, for the packing and the ``surface`` of `add_pile`, without cohesion.

    A periodic cube of such grains is sheared slowly under a constant pressure, which takes some
    seconds. The angle is the one that its mean stress needs at strains from 4 to 6%.
    """
    sim = periodic_cube(1)
    sim.boundary, sim.dt, sim.OMEGA = "shear", _STEP, 0
    for (x, y, z), r in zip(*packed_cube(_GRAINS, size_ratio, exponent, seed), strict=True):
        sim.add(m=r**3, r=r, x=x, y=y, z=z)
    surface = as_gravel(surface) | {"cohesion": 0}
    model = ringplug.attach(sim, SoftSpheres(contact_time=1, **surface))
    _press_on(model, _STEPS)
    sim.t, sim.OMEGA = 0, 0.8 * FAILURE_STRAIN / (1.5 * _STEPS * _STEP)
    particles = model.context(SoftSpheres).particles
    particles.vy -= 1.5 * sim.OMEGA * particles.x
    _press_on(model, _STEPS)
    return theory.angle_for(_press_on(model, _STEPS // 2))


def _press_on(model: ringplug.Model, steps: int) -> Array:
    """The spheres swell or shrink to keep the pressure. Return the mean stress."""
    context, stresses = model.context(SoftSpheres), []
    radii = context.particles.r
    # Five contacts for each sphere, of the stiffness m π² / 2, each at a distance of 2 r.
    wanted = 2.5 * pi**2 * _OVERLAP * (radii**5).sum()
    for _ in range(steps // 20):
        model.sim.steps(20)
        stresses.append(context.plugin.measure(context)["contact_stress"].value)
        context.particles.r *= 1 + 0.1 * _OVERLAP * np.clip(
            1 - np.trace(stresses[-1]) / wanted, -3, 1
        )
    return np.asarray(np.mean(stresses, axis=0))
