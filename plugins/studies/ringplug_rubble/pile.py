"""Adding a settled rubble pile to a simulation."""

import warnings
from math import pi, sqrt
from typing import Any

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Model, ParameterError, SetupError, parameter
from ringplug_clumps import clump_of
from ringplug_collisions import MOMENT_OF_INERTIA, SoftSpheres, soft_spheres_for
from ringplug_gravity import TreeGravity, expect_gravity
from ringplug_placing import power_law_radii
from ringplug_rubble.packing import FILLING, packed_ellipsoid
from ringplug_rubble.settling import Quench

FEWEST_GRAINS, MOST_GRAINS = 30, 1_000_000
#: After Zhang et al. (2017).
GRAVEL = {"friction": 1.0, "rolling": 1.05, "twisting": 1.3}
_OVERLAP, _STEPS = 0.08, 15  # of the fastest impact
_STIFFNESS = {"contact_time", "young"}
_COARSEST = 1e-4  # rounding of a place, in radii of a grain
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


@ringplug.blames_extremes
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
    spheres: SoftSpheres | None = None,
    seed: int = 0,
    progress: bool = True,
    **surface: Any,
) -> list[ringplug.Plugin]:
    """Add ``n`` grains that are at rest under their own weight, and return the plugins for them.

    ``axes`` is a radius, or the semi-axes along x, y and z. Radii follow n(R) ∝ R^−exponent over
    ``size_ratio``, at one density. ``spin`` is inertial, also under SEI, and is given after the
    pile has settled. ``surface`` are parameters of `SoftSpheres`, such as ``law`` or ``cohesion``.
    Friction, rolling and twisting are 1, 1.05 and 1.3, as for gravel, or all 0 with friction=0.

    The spheres are stiff enough for impacts at ``speed``, and at least at the escape speed. For a
    further pile, give the ``spheres`` of the first. It sets the step, and sim.gravity = "none" for
    `TreeGravity`. The integrator becomes leapfrog, unless it is SEI.
    """
    for name, vector in {"position": position, "velocity": velocity, "spin": spin}.items():
        if np.shape(vector) != (3,):
            raise ParameterError(f"add_pile: {name} must be (x, y, z) (got {vector}).")
    if np.shape(axes) not in ((), (3,)):
        raise ParameterError(f"add_pile: axes must be one radius or three (got {axes}).")
    given = _Pile(mass, axes, n, size_ratio, exponent, position, velocity, spin, speed, seed)
    pile = given.converted(sim)
    semi_axes = np.broadcast_to(pile.axes, 3).astype(float)
    _check(sim, pile, semi_axes)
    surface = _surface_of(spheres and spheres.converted(sim), surface)
    stand_in: dict[str, Any] = surface | {"law": "linear", "contact_time": 1}
    cohesion = SoftSpheres(**stand_in).converted(sim).cohesion  # a mistake shows before the work
    radius = float(np.cbrt(semi_axes.prod()))
    natural = natural_speed(sim.G, pile.mass, radius, cohesion)

    places, radii = packed_ellipsoid(semi_axes, pile.n, pile.size_ratio, pile.exponent, pile.seed)
    masses, alone = pile.mass * radii**3 / (radii**3).sum(), _empty_like(sim)
    _add_grains(alone, masses, radii, places, 0 * places)
    fastest = max(pile.speed or 0, natural)
    chosen, alone.dt = soft_spheres_for(alone, fastest, _OVERLAP, steps=_STEPS, **surface)
    if spheres:
        alone.dt *= _relative_duration(spheres.converted(sim), chosen)
    longest = _LONGEST_SETTLING * radius / natural
    cause = f"add_pile: settling spheres that bear a speed of {fastest:.3g}"
    remedy = f"The pile's escape speed is {natural:.3g}. Check the unit of speed."
    ringplug.check_size(cause, longest / alone.dt, "steps", remedy=remedy)
    gravity = TreeGravity(0 if sim.N + pile.n <= _ALL_PAIRS else 0.3, stride=_STRIDE)
    model = ringplug.attach(alone, spheres or chosen, gravity, Quench(_AT_REST * natural))
    # Where cohesion dwarfs gravity, the gaps of the packing would take for ever to close.
    for G in (max(natural**2 * radius / (8 * pile.mass), sim.G), sim.G):
        alone.G = G
        _settle(model, semi_axes, longest, progress)
    _warn_of_a_slump(model, semi_axes)

    alone.serialize_particle_data(xyz=places, r=radii)
    places -= np.average(places, axis=0, weights=masses)
    frame = np.array([0, 0, ringplug.space_of(sim).omega])
    turning = np.cross(_without_own_spins(masses, radii, places, pile.spin) - frame, places)
    _add_grains(sim, masses, radii, places + pile.position, turning + pile.velocity)
    sim.gravity, sim.dt = "none", min(alone.dt, sim.dt if spheres else np.inf)
    if not frame.any():
        sim.integrator = "leapfrog"
    expect_gravity(sim, "add_pile")
    return [spheres or chosen, gravity]


def as_gravel(surface: dict[str, Any]) -> dict[str, Any]:
    """In whatever it leaves out, unless it is smooth."""
    return surface if surface.get("friction") == 0 else GRAVEL | surface


def natural_speed(G: float, mass: float, radius: float, cohesion: float) -> float:
    """The escape speed, or more if cohesion holds the pile against a faster spin."""
    return sqrt(2 * G * mass / radius + cohesion * 4 / 3 * pi * radius**3 / mass)


def _check(sim: rebound.Simulation, pile: _Pile, axes: Array) -> None:
    if not sim.G > 0 or sim.N_active < sim.N + pile.n:
        raise SetupError(
            "add_pile needs the grains' gravity to hold the pile. sim.G must be positive, and "
            "sim.N_active unset; make test particles massless."
        )
    if not (axes > 0).all():
        raise ParameterError(f"add_pile: axes must be positive (got {pile.axes}).")
    radii = power_law_radii(pile.n, 1, pile.size_ratio, pile.exponent)
    largest = radii[0] * np.cbrt(FILLING * axes.prod() / (radii**3).sum())
    if largest > axes.min() / 2:
        raise ParameterError(
            f"add_pile: the largest grain's radius would be {largest:.3g}, which is over half the "
            "shortest semi-axis. Raise n, or lower size_ratio."
        )
    if np.spacing(np.abs(pile.position).max()) > _COARSEST * largest / pile.size_ratio:
        raise ParameterError(
            "add_pile: that far from the origin, rounding is as large as the grains' overlap. Put "
            "the pile near the origin, and the other bodies far from it."
        )


def _surface_of(spheres: SoftSpheres | None, surface: dict[str, Any]) -> dict[str, Any]:
    if spheres and surface:
        raise ParameterError(f"add_pile: give either spheres or {min(surface)}.")
    if chosen := surface.keys() & _STIFFNESS:
        raise ParameterError(f"add_pile chooses {min(chosen)} itself. Give speed in its place.")
    if spheres:
        return {name: value for name, value in spheres if name not in _STIFFNESS}
    return as_gravel(surface)


def _relative_duration(given: SoftSpheres, needed: SoftSpheres) -> float:
    """Of an impact. Its overlap is in the same proportion."""
    ratio = (
        (needed.young / given.young) ** 0.4
        if needed.young and given.young
        else (given.contact_time or 0) / (needed.contact_time or 1)
    )
    if ratio > 1.5:
        raise ParameterError(
            f"add_pile: those spheres are too soft for this pile, and would overlap {ratio:.2g} "
            "times too much. Add this pile first, or give the first that much more speed."
        )
    return float(ratio)


def _empty_like(sim: rebound.Simulation) -> rebound.Simulation:
    empty = rebound.Simulation()
    if sim.units["length"]:
        empty.units = tuple(sim.units.values())
    empty.G, empty.integrator, empty.gravity = sim.G, "leapfrog", "none"
    return empty


def _without_own_spins(masses: Array, radii: Array, places: Array, spin: Triple) -> Array:
    """The faster turn that has the same angular momentum, as the grains begin with no spin."""
    moments = (masses * places.T) @ places
    inertia, own = np.trace(moments) * np.eye(3) - moments, MOMENT_OF_INERTIA * masses @ radii**2
    return np.asarray(spin + np.linalg.solve(inertia, own * np.array(spin)))


def _add_grains(
    sim: rebound.Simulation, masses: Array, radii: Array, places: Array, velocities: Array
) -> None:
    for m, r, (x, y, z), (vx, vy, vz) in zip(masses, radii, places, velocities, strict=True):
        sim.add(m=m, r=r, x=x, y=y, z=z, vx=vx, vy=vy, vz=vz)


def _settle(model: Model, axes: Array, longest: float, progress: bool) -> None:
    """It has shrunk a little in any round before, so it is first scaled to its volume."""
    sim, context = model.sim, model.context(SoftSpheres)
    scale = np.cbrt(axes.prod() / clump_of(context, np.arange(sim.N)).axes.prod())
    for name in "xyzr":
        context.particles[name] *= scale
    model.run(sim.t + longest, longest, record=(), progress=progress)


def _warn_of_a_slump(model: Model, axes: Array) -> None:
    context = model.context(SoftSpheres)
    settled = clump_of(context, np.arange(model.sim.N)).axes
    # The cut itself is rough by a part of a grain.
    if (abs(settled - np.sort(axes)[::-1]) > 0.05 * settled + context.particles.r.mean() / 2).any():
        warnings.warn(
            f"add_pile: friction could not hold that shape, and the semi-axes are now "
            f"{', '.join(f'{each:.3g}' for each in settled)}. Raise friction, rolling or cohesion.",
            stacklevel=3,
        )
