"""A patch of spheres about a moon, beside a grid that has their viscosity."""

import math
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, parameter
from ringplug_collisions import HardSpheres
from ringplug_grid import FluidGrid
from ringplug_planets import Moon
from ringplug_profiles import RingMaps
from ringplug_propellers.a_ring import SURFACE_DENSITY, period_of
from ringplug_rings import Patch

if TYPE_CHECKING:
    import xarray

Kind = Literal["grid", "particles"]

TAU, RESTITUTION = 0.5, 0.5
#: What a sheet of such spheres has, in R and Ω. A test holds them to `ringplug run sheet`.
VISCOSITY, RADIAL_DISPERSION, VERTICAL_DISPERSION = 0.83, 2.19, 1.47
MAX_SPHERES = 1_000_000


def kind_parameter() -> Any:
    return parameter("grid", help="a fluid alone, or colliding spheres with that fluid beside them")


def sphere_parameter(default: str) -> Any:
    text = f"radius for model=particles, in km; by default {default}"
    return parameter(None, help=text, gt=0, dimension=LENGTH, unit="km")


class Spheres(NamedTuple):
    """Smooth hard spheres that do not pull, in km and seconds."""

    moon: Moon
    radius: float
    length: float
    width: float
    gap: tuple[float, float] | None = None
    collide: bool = True

    @property
    def omega(self) -> float:
        return 2 * math.pi / period_of(self.moon)

    @property
    def viscosity(self) -> float:
        return VISCOSITY * self.radius**2 * self.omega * self.collide

    @property
    def sound_speed(self) -> float:
        return RADIAL_DISPERSION * self.radius * self.omega * self.collide

    def check(self) -> None:
        count = TAU * self.length * self.width / (math.pi * self.radius**2)
        ringplug.check_size(
            f"sphere = {self.radius:.3g} km", count, "spheres", MAX_SPHERES, "Raise it."
        )

    def attach(self, steps_per_orbit: int, maps: RingMaps, grid: FluidGrid) -> ringplug.Model:
        sim = rebound.Simulation()
        sim.units, warmth = ("km", "s", "kg"), math.sqrt(2) * self.radius * self.collide
        cell = Patch(
            self.omega,
            self.width,
            self.length,
            TAU,
            self.radius,
            0.75 * SURFACE_DENSITY / (TAU * self.radius),
            thickness=VERTICAL_DISPERSION * warmth,
            swing=RADIAL_DISPERSION * warmth,
            gap=self.gap,
            moon_mass=self.moon.gm / sim.G,
            moon_radius=self.moon.radius,
            self_gravity=False,
            steps_per_orbit=steps_per_orbit,
            contacts="hard" if self.collide else None,
        ).fill(sim)
        return ringplug.attach(sim, *cell, *[HardSpheres(RESTITUTION)] * self.collide, maps, grid)


def mapped(data: "xarray.Dataset") -> "xarray.DataArray":
    """Return the spheres' maps of the density over the unperturbed one, on a grid's axes."""
    return (data.map_tau / TAU).rename(map_x="grid_x", map_y="grid_y")


def folded(density: "xarray.DataArray") -> "xarray.DataArray":
    """Return the mean of a map and of the same turned by half a circle, as a moonlet's is."""
    return density.copy(data=(density.values + np.flip(density.values)) / 2)
