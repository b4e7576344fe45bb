"""An annulus of equal planetesimals about the Sun."""

from math import pi
from typing import Any

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, MASS, SetupError, parameter


class _Annulus(ringplug.Declared):
    inner: float = parameter(help="edge", dimension=LENGTH, gt=0)
    outer: float = parameter(help="edge", dimension=LENGTH, gt=0)
    n: int = parameter(help="number of bodies", ge=1, le=2_000_000)
    mass: float = parameter(help="of all together", dimension=MASS, gt=0)
    density: float = parameter(help="of a body", dimension=MASS / LENGTH**3, gt=0)
    e: float | None = parameter(help="rms eccentricity", ge=0, le=0.2)
    seed: int = parameter(help="of the orbits", ge=0)

    @classmethod
    def label(cls) -> str:
        return "add_annulus"


@ringplug.blames_extremes
def add_annulus(
    sim: rebound.Simulation,
    inner: Any,
    outer: Any,
    n: int,
    mass: Any,
    density: Any,
    *,
    e: float | None = None,
    seed: int = 0,
) -> None:
    """Add ``n`` equal bodies of a total ``mass`` about the first particle, evenly over the area.

    Their eccentricities follow Rayleigh's law with an rms of ``e``, which is by default two mutual
    Hill radii, and their inclinations with half of that.
    """
    ring, random = (
        _Annulus(inner, outer, n, mass, density, e, seed).converted(sim),
        np.random.default_rng(seed),
    )
    if not (sim.N and sim.particles[0].m > 0):
        raise SetupError("add_annulus needs a star. Add it as the first particle.")
    if ring.inner >= ring.outer:
        raise ringplug.ParameterError("add_annulus: inner must be less than outer.")
    each = ring.mass / n
    rms = 2 * np.cbrt(2 * each / (3 * sim.particles[0].m)) if ring.e is None else ring.e
    columns = {
        "m": each,
        "r": np.cbrt(each / (4 / 3 * pi * ring.density)),
        "a": np.sqrt(random.uniform(ring.inner**2, ring.outer**2, n)),
        "e": np.minimum(random.rayleigh(rms / np.sqrt(2), n), 0.9),
        "inc": random.rayleigh(rms / np.sqrt(8), n),
    }
    angles = dict(zip(("Omega", "omega", "M"), random.uniform(0, 2 * pi, (3, n)), strict=True))
    ringplug.add_particles(sim, columns | angles, primary=0)
