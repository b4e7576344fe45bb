"""Setting a simulation up as a shearing sheet of particles."""

import warnings
from math import pi, sqrt
from typing import Any

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Engine, ParameterError, SetupError, parameter
from ringplug_collisions.choice import Contacts
from ringplug_gravity import SheetGravity
from ringplug_neighbours import CellSearch
from ringplug_sheet import theory
from ringplug_sheet.placement import power_law_radii, scatter

MAX_PARTICLES = 2_000_000
#: The box should hold this many critical wavelengths (Salo 1995).
WAVELENGTHS = 4
_PACKING = 0.25  # of the first layer; random placing jams at 0.38
_OPENING_ANGLE2 = 0.5
_GRAVITY_PER_ORBIT = 1000  # at least, among soft spheres
_LEAST_HILL_RATIO = 1e-6


class _Common(ringplug.Declared):
    n: int = parameter(help="number of particles", ge=2, le=MAX_PARTICLES)
    radius: float = parameter(help="of the particles, or the smallest", dimension=LENGTH, gt=0)
    size_ratio: float = parameter(help="largest radius over smallest", ge=1, le=1e4)
    exponent: float = parameter(help="q of the sizes' power law", ge=-10, le=10)
    steps_per_orbit: int = parameter(help="time steps in an orbit", ge=1)
    engine: Engine = parameter(help="who finds collisions and gravity")
    seed: int = parameter(help="of the random places and velocities", ge=0)
    contacts: Contacts = parameter(help="the kind of sphere")

    def radii(self) -> Array:
        return power_law_radii(self.n, self.radius, self.radius * self.size_ratio, self.exponent)


class _Scaled(_Common):
    tau: float = parameter(help="optical depth", gt=0)
    r_h: float = parameter(help="Hill ratio", ge=0)
    omega: float = parameter(help="orbital frequency", dimension=TIME**-1, gt=0)

    @classmethod
    def label(cls) -> str:
        return "add_sheet"


class _Physical(_Common):
    planet_mass: float = parameter(help="mass of the planet", dimension=MASS, gt=0)
    distance: float = parameter(help="from the planet's centre", dimension=LENGTH, gt=0)
    surface_density: float = parameter(help="of the ring", dimension=MASS / LENGTH**2, gt=0)
    particle_density: float = parameter(help="of a particle", dimension=MASS / LENGTH**3, gt=0)

    @classmethod
    def label(cls) -> str:
        return "add_physical_sheet"


def add_sheet(
    sim: rebound.Simulation,
    tau: float,
    r_h: float,
    n: int,
    *,
    radius: Any = 1.0,
    omega: Any = 1.0,
    size_ratio: float = 1.0,
    exponent: float = 3.0,
    steps_per_orbit: int = 1000,
    engine: Engine = "rebound",
    seed: int = 0,
    contacts: Contacts = "hard",
) -> list[ringplug.Plugin]:
    """Fill an empty simulation with ``n`` particles in a square, and return the engine's plugins.

    ``tau`` is the optical depth, and ``r_h`` the Hill ratio of Eq. 2.5, or 0 for no gravity.
    With a ``size_ratio``, radii follow n(R) ∝ R^−exponent from ``radius`` up, at one density.
    It sets SEI, the shear boundary and the step. ``engine="rebound"`` also sets REBOUND's tree
    for gravity and collisions, and has no plugins. "fast" has `CellSearch` and `SheetGravity`.
    ``contacts="soft"`` is for `SoftSpheres`: it sets no collision search, and the fast engine
    holds gravity for up to a thousandth of an orbit.
    """
    sheet = _Scaled(
        n=n,
        radius=radius,
        size_ratio=size_ratio,
        exponent=exponent,
        steps_per_orbit=steps_per_orbit,
        engine=engine,
        seed=seed,
        contacts=contacts,
        tau=tau,
        r_h=r_h,
        omega=omega,
    ).converted(sim)
    return _build(sim, sheet, sheet.tau, sheet.r_h, sheet.omega)


def add_physical_sheet(
    sim: rebound.Simulation,
    planet_mass: Any,
    distance: Any,
    surface_density: Any,
    particle_density: Any,
    radius: Any,
    n: int,
    *,
    size_ratio: float = 1.0,
    exponent: float = 3.0,
    steps_per_orbit: int = 1000,
    engine: Engine = "rebound",
    seed: int = 0,
    contacts: Contacts = "hard",
) -> list[ringplug.Plugin]:
    """`add_sheet` from physical quantities, which are converted through ``sim.units``."""
    sheet = _Physical(
        n=n,
        radius=radius,
        size_ratio=size_ratio,
        exponent=exponent,
        steps_per_orbit=steps_per_orbit,
        engine=engine,
        seed=seed,
        contacts=contacts,
        planet_mass=planet_mass,
        distance=distance,
        surface_density=surface_density,
        particle_density=particle_density,
    ).converted(sim)
    radii = sheet.radii()
    tau = (
        0.75 * sheet.surface_density / sheet.particle_density * (radii**2).sum() / (radii**3).sum()
    )
    r_h = theory.hill_ratio(sheet.particle_density, sheet.distance, sheet.planet_mass)
    return _build(sim, sheet, tau, r_h, sqrt(sim.G * sheet.planet_mass / sheet.distance**3))


def _build(
    sim: rebound.Simulation, sheet: _Common, tau: float, r_h: float, omega: float
) -> list[ringplug.Plugin]:
    if sim.N or sim.t:
        raise SetupError(f"{sheet.label()} needs an empty simulation at t = 0.")
    if 0 < r_h < _LEAST_HILL_RATIO:
        raise ParameterError(
            f"{sheet.label()}: r_h = {r_h:.3g} is too small to count. Give 0 for no gravity."
        )
    radii = sheet.radii()
    side = sqrt(pi * (radii**2).sum() / tau)
    thickness = max(4 / 3 * pi * (radii**3).sum() / (_PACKING * side**2), 2 * radii.mean())
    _check_room(sheet, tau, side, thickness, radii[0])
    # Without gravity only the ratios of the masses matter.
    masses = (
        theory.particle_gm(r_h) * omega**2 * radii**3 / sim.G
        if r_h
        else (radii / sheet.radius) ** 3
    )
    if r_h:
        _warn_of_a_small_box(
            sheet, side / theory.critical_wavelength(sim.G, masses.sum() / side**2, omega)
        )

    random = np.random.default_rng(sheet.seed)
    centres = scatter(radii, side, thickness, random)
    speed = theory.dilute_dispersion(r_h) * omega * (radii**3).sum() / (radii**2).sum()
    velocities = random.normal(size=centres.shape) * speed * np.array([1, 0.5, 0.5])
    # The centre of mass would otherwise keep an epicycle of its own for ever.
    velocities -= np.average(velocities, axis=0, weights=masses)
    centres[:, 2] -= np.average(centres[:, 2], weights=masses)
    velocities[:, 1] -= 1.5 * omega * centres[:, 0]

    sim.integrator, sim.OMEGA, sim.dt = "sei", omega, 2 * pi / omega / sheet.steps_per_orbit
    sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = side, "shear", 1, 1
    sim.rand_seed = sheet.seed % 2**32
    for (x, y, z), (vx, vy, vz), m, r in zip(centres, velocities, masses, radii, strict=True):
        sim.add(x=x, y=y, z=z, vx=vx, vy=vy, vz=vz, m=m, r=r)
    return _engine(sim, sheet, bool(r_h))


def _engine(sim: rebound.Simulation, sheet: _Common, gravity: bool) -> list[ringplug.Plugin]:
    hard = sheet.contacts == "hard"
    sim.collision = sim.gravity = "none"
    if sheet.engine == "rebound":
        sim.collision, sim.gravity = ("tree" if each else "none" for each in (hard, gravity))
        sim.opening_angle2 = _OPENING_ANGLE2
        return []
    stride = 1 if hard else max(sheet.steps_per_orbit // _GRAVITY_PER_ORBIT, 1)
    return [
        *([CellSearch(seed=sheet.seed)] if hard else []),
        *([SheetGravity(stride=stride)] if gravity else []),
    ]


def _check_room(sheet: _Common, tau: float, side: float, thickness: float, largest: float) -> None:
    # REBOUND's box is as tall as it is wide, and wraps what leaves it at the top.
    if thickness + 2 * largest > 0.8 * side and tau > 1:
        raise ParameterError(
            f"{sheet.label()}: tau = {tau:.3g} is too high to place {sheet.n} particles without "
            "overlap: their layer would be as thick as the box is wide. Lower tau, or raise n."
        )
    if side < 10 * largest:
        raise ParameterError(
            f"{sheet.label()}: the box, {side:.3g} wide, is too small for particles of radius "
            f"{largest:.3g}. It needs five diameters: raise n."
        )


def _warn_of_a_small_box(sheet: _Common, wavelengths: float) -> None:
    if wavelengths < WAVELENGTHS:
        needed = sheet.n * (WAVELENGTHS / wavelengths) ** 2 + 1
        warnings.warn(
            f"The box is only {wavelengths:.2g} critical wavelengths wide, which distorts the "
            f"wakes. {WAVELENGTHS} would need n = {needed:.0f}.",
            stacklevel=4,
        )
