"""Laying a ring of streamlines into a simulation."""

from typing import Any, Literal

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, MASS, Array, ParameterError, SetupError, parameter
from ringplug_oblateness import Oblateness, Shape, expect_shape, harmonics_near
from ringplug_streamlines.bulge import bulge_of
from ringplug_streamlines.geometry import TURN
from ringplug_streamlines.orbits import Polar, epicyclic_orbit, exact_orbit
from ringplug_streamlines.streamlines import MIN_STREAMLINES, MIN_TRACERS, Streamlines

MAX_TRACERS = 1_000_000
MAX_ECCENTRICITY = 0.5  # where Eq. A9 sends the apoapse to infinity

Orbits = Literal["epicyclic", "exact"]


class _Ring(ringplug.Declared):
    a: tuple[float, ...] = parameter(help="semimajor axes", dimension=LENGTH)
    mass: float | tuple[float, ...] = parameter(help="mass", dimension=MASS)
    e: float | tuple[float, ...] = parameter(help="eccentricities")
    periapse: float | tuple[float, ...] = parameter(help="longitudes of periapse")
    tracers: int = parameter(help="tracers on each streamline", ge=MIN_TRACERS)
    orbits: Orbits = parameter(help="the motion that the integrator will follow")

    @classmethod
    def label(cls) -> str:
        return "add_streamlines"

    def each(self, name: str) -> Array:
        values = np.array(getattr(self, name))
        if values.shape not in ((), (len(self.a),)):
            self.refuse(f"{name} must be one number, or one for each of the {len(self.a)} in a")
        return np.broadcast_to(values, len(self.a))

    def refuse(self, reason: str) -> None:
        raise ParameterError(f"{self.label()}: {reason}.")


@ringplug.blames_extremes
def add_streamlines(
    sim: rebound.Simulation,
    a: Any,
    mass: Any,
    *,
    e: Any = 0.0,
    periapse: Any = 0.0,
    tracers: int = 241,
    planet: Shape | None = None,
    orbits: Orbits = "epicyclic",
    self_gravity: bool = True,
    body: int | str | None = None,
) -> Streamlines:
    """Add closed streamlines around a planet, and return the plugin to attach.

    ``a`` lists their semimajor axes, from the innermost. ``mass`` is the whole ring's, shared
    equally, or a list; ``e`` and ``periapse`` are one value or a list. Quantities are converted
    through ``sim.units``. ``planet`` is the `Oblateness` or `RotatingBody` that you will attach,
    which gives the pole, and the ``body`` unless that is named: by default the first particle. Use
    ``orbits="epicyclic"`` under the paper's drift, and "exact" under any other: the two
    shapes differ by e², which can be a narrow ringlet's whole width. With ``self_gravity``,
    speeds are set to balance the mean pull of the other streamlines.

    The tracers are test particles, and REBOUND is quickest if you add any moons first.
    """
    ring = _Ring(a=a, mass=mass, e=e, periapse=periapse, tracers=tracers, orbits=orbits)
    ring = ring.converted(sim)
    axes, eccentricities, periapses = ring.each("a"), ring.each("e"), ring.each("periapse")
    masses = ring.each("mass") / (len(axes) if np.ndim(ring.mass) == 0 else 1)
    _check(ring, axes, eccentricities, masses)
    shape = planet.converted(sim).at(sim.t) if planet else Oblateness(radius=axes[0])
    settings = dict(shape)
    body = settings["body"] if body is None else body
    index = ringplug.find_particle(sim, body, ring.label()) if sim.N else 0
    if sim.N == 0 or not sim.particles[index].m > 0:
        raise SetupError("add_streamlines needs a planet. Add it first, with a positive mass.")
    if planet and index != ringplug.find_particle(sim, settings["body"], ring.label()):
        ring.refuse("body and planet.body must be the same particle")
    centre = sim.particles[index].copy()
    gm = sim.G * centre.m
    states = []
    with np.errstate(invalid="ignore"):
        for line, (axis, eccentricity) in enumerate(zip(axes, eccentricities, strict=True)):
            near = harmonics_near(shape, axis)
            if ring.orbits == "exact":
                orbit = exact_orbit(near.equatorial_potential(gm), axis, eccentricity, ring.tracers)
            else:
                orbit = epicyclic_orbit(gm, bulge_of(near), axis, eccentricity, ring.tracers)
            pull = _mean_pull(line, axes, eccentricities * np.exp(1j * periapses), masses)
            states.append(_cartesian(orbit, periapses[line], sim.G * pull * self_gravity))
    if not np.isfinite(states).all():
        ring.refuse("there are no such orbits: the ring is too massive, or the planet too oblate")
    plugin = Streamlines(masses=tuple(masses), tracers=ring.tracers, first=sim.N, body=index)
    sim.N_active = min(sim.N_active, sim.N)
    equator = np.array(ringplug.axes_about(settings["pole"])[:2])
    flat = np.concatenate(states)
    places, velocities = centre.xyz + flat[:, :2] @ equator, centre.vxyz + flat[:, 2:] @ equator
    for (x, y, z), (vx, vy, vz) in zip(places, velocities, strict=True):
        sim.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)
    expect_shape(sim, shape, ring.label())
    return plugin


def _check(ring: _Ring, axes: Array, eccentricities: Array, masses: Array) -> None:
    if len(axes) < MIN_STREAMLINES:
        ring.refuse(f"a must list at least {MIN_STREAMLINES} streamlines")
    if len(axes) * ring.tracers > MAX_TRACERS:
        ring.refuse(f"{len(axes) * ring.tracers:,} tracers are over the limit of {MAX_TRACERS:,}")
    if not (np.diff(axes, prepend=0) > 0).all():
        ring.refuse("a must be positive and increase from each streamline to the next")
    if not (masses > 0).all():
        ring.refuse("mass must be greater than 0")
    if not ((eccentricities >= 0) & (eccentricities < MAX_ECCENTRICITY)).all():
        ring.refuse(f"e must be at least 0 and less than {MAX_ECCENTRICITY}")
    displacement = axes * eccentricities * np.exp(1j * ring.each("periapse"))
    if (abs(np.diff(displacement)) >= np.diff(axes)).any():
        ring.refuse("the streamlines cross at the start: e or periapse changes too fast with a")


def _mean_pull(line: int, axes: Array, eccentricity_vectors: Any, masses: Array) -> float:
    """Outwards, per unit G. Over a turn, 1/(Δa (1 − q cos φ)) averages to 1/(Δa √(1 − q²))."""
    others = np.arange(len(axes)) != line
    distance = axes[others] - axes[line]
    displacement = axes * eccentricity_vectors
    q = abs(displacement[others] - displacement[line]) / distance
    density = masses[others] / (TURN * axes[others])
    return float(np.sum(2 * density / (distance * np.sqrt(1 - q * q))))


def _cartesian(orbit: Polar, periapse: float, outward_pull: float) -> Array:
    tangential_speed = np.sqrt(orbit.tangential_speed**2 - orbit.r * outward_pull)
    direction = np.exp(1j * (orbit.anomaly + periapse))
    position = orbit.r * direction
    velocity = (orbit.radial_speed + 1j * tangential_speed) * direction
    return np.column_stack([position.real, position.imag, velocity.real, velocity.imag])
