"""Setting a simulation up as a shearing sheet of particles."""

import warnings
from fractions import Fraction
from math import ceil, pi, sqrt
from typing import Any

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, Array, Engine, ParameterError, SetupError, parameter
from ringplug_collisions import choice
from ringplug_gravity import SheetGravity, expect_gravity
from ringplug_neighbours import CellSearch
from ringplug_placing import layer_thickness, power_law_radii, scatter_in_layer
from ringplug_sheet import theory
from ringplug_spaces import EccentricBox

MAX_PARTICLES = 2_000_000
#: The box should hold this many critical wavelengths (Salo 1995).
WAVELENGTHS = 4
_OPENING_ANGLE2 = 0.5
_GRAVITY_PER_ORBIT = 1000  # at least, among soft spheres
_LEAST_HILL_RATIO = 1e-6
_MOST_CUBES = 20  # along a box's shorter side
_HEADROOM = 48  # radii, for the height of a narrow box under REBOUND's tree


class _Common(ringplug.Declared):
    n: int = parameter(help="number of particles", ge=2, le=MAX_PARTICLES)
    radius: float = parameter(help="of the particles, or the smallest", dimension=LENGTH, gt=0)
    size_ratio: float = parameter(help="largest radius over smallest", ge=1, le=1e4)
    exponent: float = parameter(help="q of the sizes' power law", ge=-10, le=10)
    steps_per_orbit: int = parameter(help="time steps in an orbit", ge=1)
    engine: Engine = parameter(help="who finds collisions and gravity")
    seed: int = parameter(help="of the random places and velocities", ge=0)
    contacts: choice.Contacts = parameter(help="the kind of sphere")
    aspect: float = parameter(help="the box's radial width over its length", ge=1e-4, le=1e4)
    vertical: float = parameter(help="the vertical frequency over Ω", gt=0, le=100)
    q: float = parameter(help="the streamlines' a de/da", ge=0, lt=1)

    def cubes(self) -> tuple[int, int]:
        """REBOUND's box is a whole number of cubes along x and along y."""
        ratio = Fraction(max(self.aspect, 1 / self.aspect)).limit_denominator(_MOST_CUBES)
        if abs(ratio / max(self.aspect, 1 / self.aspect) - 1) > 1e-9:
            raise ParameterError(
                f"{self.label()}: aspect must be a ratio of whole numbers, the smaller at most "
                f"{_MOST_CUBES} (got {self.aspect:g})."
            )
        longer, shorter = ratio.as_integer_ratio()
        return (longer, shorter) if self.aspect > 1 else (shorter, longer)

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


@ringplug.blames_extremes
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
    contacts: choice.Contacts = "hard",
    aspect: float = 1.0,
    vertical: float = 1.0,
    q: float = 0.0,
) -> list[ringplug.Plugin]:
    """Fill an empty simulation with ``n`` particles in a box, and return the engine's plugins.

    ``tau`` is the optical depth, and ``r_h`` the Hill ratio of Eq. 2.5, or 0 for no gravity.
    With a ``size_ratio``, radii follow n(R) ∝ R^−exponent from ``radius`` up, at one density.
    It sets SEI, the shear boundary and the step. ``engine="rebound"`` also sets REBOUND's tree
    for gravity and collisions, and has no plugins. "fast" has `CellSearch` and `SheetGravity`.
    ``contacts="soft"`` is for `SoftSpheres`: it sets no collision search, and the fast engine
    holds gravity for up to a thousandth of an orbit.

    ``aspect`` is the box's radial width over its length, and ``vertical`` is Ω_z / Ω. With ``q`` it
    is an `EccentricBox`, at its narrowest, and ``tau`` is that at its mean width. That needs the
    fast engine.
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
        aspect=aspect,
        vertical=vertical,
        q=q,
        tau=tau,
        r_h=r_h,
        omega=omega,
    ).converted(sim)
    return _build(sim, sheet, sheet.tau, sheet.r_h, sheet.omega)


@ringplug.blames_extremes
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
    contacts: choice.Contacts = "hard",
    aspect: float = 1.0,
    vertical: float = 1.0,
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
        aspect=aspect,
        vertical=vertical,
        q=0.0,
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
    if sheet.q and sheet.engine != "fast":
        raise ParameterError(
            f"{sheet.label()}: with q, engine must be 'fast', as REBOUND's images do not breathe."
        )
    radii, (across, along) = sheet.radii(), sheet.cubes()
    cube = sqrt(pi * (radii**2).sum() / tau / (across * along))
    width, length = cube * across * (1 - sheet.q), cube * along
    thickness, shortest = layer_thickness(radii, width * length), min(width, length)
    # REBOUND wraps what leaves its box at the top, and each empty cube slows its tree.
    layers = max(across, along)
    if sheet.engine == "rebound":
        layers = min(layers, ceil(max(_HEADROOM * radii[0], 3 * thickness, shortest) / cube))
    _check_room(sheet, tau, shortest, layers * cube, thickness, radii[0])
    # Without gravity only the ratios of the masses matter.
    masses = (
        theory.particle_gm(r_h) * omega**2 * radii**3 / sim.G
        if r_h
        else (radii / sheet.radius) ** 3
    )
    if r_h:
        surface_density = masses.sum() / (cube**2 * across * along)  # at the mean width
        wavelength = theory.critical_wavelength(sim.G, surface_density, omega)
        _warn_of_a_small_box(sheet, cube * min(across, along) / wavelength)

    random = np.random.default_rng(sheet.seed)
    centres = scatter_in_layer(radii, np.array([width, length, thickness]), random)
    speed = theory.dilute_dispersion(r_h) * omega * (radii**3).sum() / (radii**2).sum()
    velocities = random.normal(size=centres.shape) * speed * np.array([1, 0.5, 0.5])
    # The centre of mass would otherwise keep an epicycle of its own for ever.
    velocities -= np.average(velocities, axis=0, weights=masses)
    centres[:, 2] -= np.average(centres[:, 2], weights=masses)
    velocities[:, 1] -= (1.5 - 2 * sheet.q) / (1 - sheet.q) * omega * centres[:, 0]

    sim.integrator, sim.OMEGA, sim.dt = "sei", omega, 2 * pi / omega / sheet.steps_per_orbit
    if sheet.vertical != 1:
        sim.OMEGAZ = sheet.vertical * omega
    sim.root_size, sim.N_root_x, sim.N_root_y, sim.N_root_z = cube, across, along, layers
    sim.boundary, sim.rand_seed = "none" if sheet.q else "shear", sheet.seed % 2**32
    sim.N_ghost_x = sim.N_ghost_y = 1
    if r_h and sheet.engine == "rebound":  # the tree's gravity must reach as far along as across
        sim.N_ghost_x, sim.N_ghost_y = ceil(along / across), ceil(across / along)
    columns = *centres.T, *velocities.T, masses, radii
    ringplug.add_particles(
        sim, dict(zip(("x", "y", "z", "vx", "vy", "vz", "m", "r"), columns, strict=True))
    )
    ringplug.mark_ring(sim, 0, None if r_h else 1 / (4 / 3 * pi * sheet.radius**3))
    return _engine(sim, sheet, bool(r_h))


def _engine(sim: rebound.Simulation, sheet: _Common, gravity: bool) -> list[ringplug.Plugin]:
    hard = sheet.contacts == "hard"
    sim.collision = sim.gravity = "none"
    if sheet.engine == "rebound":
        sim.collision, sim.gravity = ("tree" if each else "none" for each in (hard, gravity))
        sim.opening_angle2 = _OPENING_ANGLE2
        return []
    if gravity:
        expect_gravity(sim, sheet.label())
    if sheet.q:
        ringplug.expect(
            sim,
            lambda sim, found: any(isinstance(each, EccentricBox) for each in found),
            "With q, the sheet has no boundary but the EccentricBox that add_sheet returned. "
            "Attach all that it returns.",
        )
    stride = 1 if hard else max(sheet.steps_per_orbit // _GRAVITY_PER_ORBIT, 1)
    return [
        *([EccentricBox(sheet.q)] if sheet.q else []),
        *([CellSearch(seed=sheet.seed)] if hard else []),
        *([SheetGravity(stride=stride)] if gravity else []),
    ]


def _check_room(
    sheet: _Common, tau: float, shortest: float, height: float, thickness: float, largest: float
) -> None:
    if thickness + 2 * largest > 0.8 * height and tau > 1:
        raise ParameterError(
            f"{sheet.label()}: tau = {tau:.3g} is too high to place {sheet.n} particles without "
            "overlap: their layer would be as thick as the box is wide. Lower tau, or raise n."
        )
    if height < 10 * largest or shortest < 4.5 * largest:
        raise ParameterError(
            f"{sheet.label()}: the box, {shortest:.3g} across, is too small for spheres of radius "
            f"{largest:.3g}. It needs five diameters one way, and 2.25 the other: raise n."
        )


def _warn_of_a_small_box(sheet: _Common, wavelengths: float) -> None:
    if round(wavelengths, 1) < WAVELENGTHS:
        needed = sheet.n * (WAVELENGTHS / wavelengths) ** 2 + 1
        warnings.warn(
            f"The box is only {wavelengths:.2g} critical wavelengths wide, which distorts the "
            f"wakes. {WAVELENGTHS} would need n = {needed:.0f}.",
            stacklevel=4,
        )
