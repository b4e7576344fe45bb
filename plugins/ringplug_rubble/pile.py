"""Adding a settled rubble pile to a simulation."""

import warnings
from math import pi, sqrt
from typing import Any, Literal

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Model, ParameterError, SetupError, parameter
from ringplug_collisions import SoftSpheres, soft_spheres_for
from ringplug_gravity import TreeGravity
from ringplug_rubble.clumps import describe
from ringplug_rubble.packing import FILLING, packed_ellipsoid
from ringplug_rubble.settling import Quench
from ringplug_sheet.placement import power_law_radii

FEWEST_GRAINS, MOST_GRAINS = 30, 1_000_000
#: After Zhang et al. (2017).
GRAVEL = {"friction": 1.0, "rolling": 1.05, "twisting": 1.3}
OVERLAP, STEPS_IN_AN_IMPACT = 0.08, 15
_STRIDE = 20
# Up to this many grains all pairs are summed. A tree's error puts a torque on a pile.
_ALL_PAIRS = 3000
_AT_REST = 1e-4  # of the escape speed
_LONGEST_SETTLING = 10  # in radii over the escape speed

Triple = tuple[float, float, float]


class _Pile(ringplug.Declared):
    mass: float = parameter(help="of the pile", dimension=MASS, gt=0)
    axes: float | Triple = parameter(help="its radius, or semi-axes", dimension=LENGTH)
    n: int = parameter(help="number of grains", ge=FEWEST_GRAINS, le=MOST_GRAINS)
    size_ratio: float = parameter(help="largest radius over smallest", ge=1, le=30)
    exponent: float = parameter(help="q of the sizes' power law", ge=-10, le=10)
    position: Triple = parameter(help="of its centre", dimension=LENGTH)
    velocity: Triple = parameter(help="of its centre", dimension=LENGTH / TIME)
    spin: Triple = parameter(help="its angular velocity", dimension=TIME**-1)
    speed: float | None = parameter(help="of the fastest impact", dimension=LENGTH / TIME, gt=0)
    seed: int = parameter(help="of the packing", ge=0)

    @classmethod
    def label(cls) -> str:
        return "add_pile"


def add_pile(
    sim: rebound.Simulation,
    mass: Any,
    axes: Any,
    n: int,
    *,
    size_ratio: float = 1.5,
    exponent: float = 3.0,
    position: Any = (0, 0, 0),
    velocity: Any = (0, 0, 0),
    spin: Any = (0, 0, 0),
    speed: Any = None,
    law: Literal["linear", "hertz"] = "linear",
    seed: int = 0,
    progress: bool = True,
    **surface: Any,
) -> list[ringplug.Plugin]:
    """Add ``n`` grains that are at rest under their own weight, and return the plugins for them.

    ``axes`` is a radius, or the semi-axes along x, y and z. Radii follow n(R) ∝ R^−exponent over
    ``size_ratio``, at one density. ``surface`` are parameters of `SoftSpheres`. Without any of
    friction, rolling and twisting, those are 1, 1.05 and 1.3, as for gravel.

    The spheres are stiff enough for impacts at ``speed``, which is by default the escape speed. It
    sets the step for them, and sim.gravity = "none" for `TreeGravity`. The integrator becomes
    leapfrog, unless it is SEI. For several piles, attach the plugins of the one with the shortest
    step, and set that step. The pile settles without its ``spin``, and the grains' own is 0.
    """
    given = _Pile(mass, axes, n, size_ratio, exponent, position, velocity, spin, speed, seed)
    pile = given.converted(sim)
    semi_axes = np.broadcast_to(pile.axes, 3).astype(float)
    _check_shape(pile, semi_axes)
    if not sim.G > 0:
        raise SetupError("add_pile needs gravity to hold the pile, and sim.G is not positive.")
    if chosen := surface.keys() & {"contact_time", "young"}:
        raise ParameterError(f"add_pile chooses {min(chosen)} itself. Give speed in its place.")
    surface = as_gravel(surface)
    cohesion = SoftSpheres(contact_time=1, **surface).converted(sim).cohesion
    places, radii = packed_ellipsoid(semi_axes, pile.n, pile.size_ratio, pile.exponent, pile.seed)
    masses = pile.mass * radii**3 / (radii**3).sum()

    alone = rebound.Simulation()
    if sim.units["length"]:
        alone.units = tuple(sim.units.values())
    alone.G, alone.integrator, alone.gravity = sim.G, "leapfrog", "none"
    _add_grains(alone, masses, radii, places, 0 * places)
    radius = float(np.cbrt(semi_axes.prod()))
    escape = sqrt(2 * sim.G * pile.mass / radius)
    fastest = max(pile.speed or 0, natural_speed(sim.G, pile.mass, radius, cohesion))
    spheres, alone.dt = soft_spheres_for(
        alone, fastest, OVERLAP, steps=STEPS_IN_AN_IMPACT, law=law, **surface
    )
    gravity = TreeGravity(0 if pile.n <= _ALL_PAIRS else 0.3, stride=_STRIDE)
    model = ringplug.attach(alone, spheres, gravity, Quench(_AT_REST * escape))
    _settle(model, semi_axes, _LONGEST_SETTLING * radius / escape, progress)

    alone.serialize_particle_data(xyz=places, r=radii)
    places -= np.average(places, axis=0, weights=masses)
    _add_grains(
        sim, masses, radii, places + pile.position, np.cross(pile.spin, places) + pile.velocity
    )
    sim.gravity, sim.dt = "none", alone.dt
    if sim.integrator != "sei":
        sim.integrator = "leapfrog"
    return [spheres, gravity]


def as_gravel(surface: dict[str, Any]) -> dict[str, Any]:
    """Unless it has any friction of its own."""
    return surface if surface.keys() & GRAVEL.keys() else GRAVEL | surface


def natural_speed(G: float, mass: float, radius: float, cohesion: float) -> float:
    """The escape speed, or more if cohesion holds the pile against a faster spin."""
    return sqrt(2 * G * mass / radius + cohesion * 4 / 3 * pi * radius**3 / mass)


def _check_shape(pile: _Pile, axes: Array) -> None:
    if not (axes > 0).all():
        raise ParameterError(f"add_pile: axes must be positive (got {pile.axes}).")
    radii = power_law_radii(pile.n, 1, pile.size_ratio, pile.exponent)
    largest = radii[0] * np.cbrt(FILLING * axes.prod() / (radii**3).sum())
    if largest > axes.min() / 2:
        raise ParameterError(
            f"add_pile: the largest grain's radius would be {largest:.3g}, which is over half the "
            "shortest semi-axis. Raise n, or lower size_ratio."
        )


def _add_grains(
    sim: rebound.Simulation, masses: Array, radii: Array, places: Array, velocities: Array
) -> None:
    for m, r, (x, y, z), (vx, vy, vz) in zip(masses, radii, places, velocities, strict=True):
        sim.add(m=m, r=r, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)


def _settle(model: Model, axes: Array, longest: float, progress: bool) -> None:
    """Twice, as the pile shrinks a little and is then scaled to its volume."""
    sim, context = model.sim, model.context(SoftSpheres)
    for _ in range(2):
        scale = np.cbrt(axes.prod() / describe(context, np.arange(sim.N)).axes.prod())
        for name in "xyzr":
            context.particles[name] *= scale
        model.run(sim.t + longest, longest, record=(), progress=progress)
    settled = describe(context, np.arange(sim.N)).axes
    # The cut itself is rough by a part of a grain.
    if (abs(settled - np.sort(axes)[::-1]) > 0.05 * settled + context.particles.r.mean() / 2).any():
        warnings.warn(
            f"add_pile: friction could not hold that shape, and the semi-axes are now "
            f"{', '.join(f'{each:.3g}' for each in settled)}. Raise friction, rolling or cohesion.",
            stacklevel=3,
        )
