"""The two gaps behind a moonlet that is too small to keep a whole ring of gap open."""

import math
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, TIME, Model, parameter
from ringplug_grid import FluidGrid
from ringplug_planets import SATURN, Moon
from ringplug_profiles import RingMaps
from ringplug_propellers.a_ring import CM, SURFACE_DENSITY, VISCOSITY_HELP, orbiting, period_of
from ringplug_propellers.figures import comparison_figure, density_figure
from ringplug_propellers.spheres import (
    Kind,
    Spheres,
    folded,
    kind_parameter,
    mapped,
    sphere_parameter,
)

if TYPE_CHECKING:
    import xarray

_WIDTH = 24  # Hill radii
_COLUMNS = 400
_REFILLED = 0.8  # of the ring's density
_STEPS_PER_ORBIT = 4
_SPHERES_STEPS = 600
_MAX_ORBITS = 1e5
_RECORDS = 20


class Propeller(ringplug.Scenario):
    """A moonlet scatters the ring that drifts past it, and viscosity fills the two gaps again.

    The summary is in km. gap_length is how far behind the moonlet the gap's deepest point is back
    at 80% of the ring's density, or null if that is beyond the grid. gap_offset is the gap's
    distance from the moonlet's orbit, half way there. viscous_length is Ω h³ / ν, with the Hill
    radius h.

    With model=particles, the ring is a patch of spheres at an optical depth of 0.5, which bounce
    off a moonlet of 0.9 h. A grid with their viscosity runs beside them, and its values are
    grid_gap_length and grid_gap_offset.
    """

    command = "propeller"

    hill_radius: float = parameter(
        0.15, help="the moonlet's, in km", ge=1e-3, le=5, dimension=LENGTH, unit="km"
    )
    viscosity: float = parameter(
        100.0, help=VISCOSITY_HELP, ge=1e-3, le=1e7, dimension=LENGTH**2 / TIME, unit="cm2/s"
    )
    distance: float = parameter(
        130_000.0, help="from Saturn's centre, in km", ge=6.1e4, le=2e5, dimension=LENGTH, unit="km"
    )
    length: float | None = parameter(
        None,
        help="of the grid, in km; by default 8 viscous lengths, or for particles 4",
        ge=1e-3,
        le=1e5,
        dimension=LENGTH,
        unit="km",
    )
    orbits: float | None = parameter(
        None, help="length of the run; by default 4 h² / ν, or half that", gt=0, le=_MAX_ORBITS
    )
    resolution: int = parameter(8, help="cells across a Hill radius", ge=2, le=64)
    model: Kind = kind_parameter()
    sphere: float | None = sphere_parameter("an eighth of the Hill radius")

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if self.model == "grid":
            self.decide("model=grid", sphere=None)
        else:
            self.decide("model=particles", viscosity=self._spheres(1.0).viscosity / CM**2)
            self._spheres(self._length()).check()
        if self._viscous_length() < 4 * self.hill_radius:
            raise ValueError(
                "the ring is so viscous that the gaps would close within the moonlet's own "
                "reach. Raise hill_radius, or lower viscosity."
            )
        if self._orbits() > _MAX_ORBITS:
            raise ValueError(
                f"the gaps need {self._orbits():.3g} orbits to form, and the limit is "
                f"{_MAX_ORBITS:,.0f}. Lower hill_radius, or raise viscosity."
            )
        return self

    def build(self) -> Model:
        length = self._length()
        grid = FluidGrid(
            length,
            _WIDTH * self.hill_radius,
            self.hill_radius / self.resolution,
            length / _COLUMNS,
            flow="shear",
            moons=(1,) if self.model == "grid" else (0,),
            surface_density=SURFACE_DENSITY,
            viscosity=self.viscosity * CM**2,
        )
        if self.model == "grid":
            return ringplug.attach(orbiting(self._moonlet(), _STEPS_PER_ORBIT), grid)
        maps = RingMaps(2 * _WIDTH, _COLUMNS // 4, lags=0)
        return self._spheres(length).attach(_SPHERES_STEPS, maps, grid)

    def plan(self) -> ringplug.Plan:
        until = self._orbits() * period_of(self._moonlet())
        return ringplug.Plan(until, until / (_RECORDS if self.model == "grid" else 5 * _RECORDS))

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        gaps = _gap(data.grid_density[-1] / SURFACE_DENSITY)
        if self.model == "particles":
            gaps = _gap(_settled(data)) | {f"grid_{name}": value for name, value in gaps.items()}
        return gaps | {
            "viscous_length": self._viscous_length(),
            "mass_error": float(abs(data.mass_error).max()),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        title = f"A propeller, h = {self.hill_radius:g} km, ν = {self.viscosity:.4g} cm²/s"
        density = data.grid_density[-1] / SURFACE_DENSITY
        if self.model == "particles":
            maps = {
                f"spheres of {self._spheres(1.0).radius:.3g} km": _settled(data),
                "the grid": density,
            }
            return {"density": comparison_figure(maps, title, (np.inf, 8 * self.hill_radius))}
        return {"density": density_figure(density, title, (np.inf, 8 * self.hill_radius))}

    def _spheres(self, length: float) -> Spheres:
        moonlet, h = self._moonlet().changed(radius=0.9 * self.hill_radius), self.hill_radius
        return Spheres(moonlet, self.sphere or h / 8, length, _WIDTH * h)

    def _length(self) -> float:
        if self.model == "grid":
            return self.length or 8 * self._viscous_length()
        width = _WIDTH * self.hill_radius  # of which the cell is a whole number
        return width * math.ceil((self.length or 4 * self._viscous_length()) / width)

    def _omega(self) -> float:
        return math.sqrt(SATURN.gm / self.distance**3)

    def _moonlet(self) -> Moon:
        gm = 3 * self._omega() ** 2 * self.hill_radius**3
        return Moon("moonlet", gm, math.degrees(self._omega()) * 86400)

    def _viscous_length(self) -> float:
        return self._omega() * self.hill_radius**3 / (self.viscosity * CM**2)

    def _orbits(self) -> float:
        lengths = 4 if self.model == "grid" else 2
        return self.orbits or lengths * self._viscous_length() / self.hill_radius / (2 * math.pi)


def _settled(data: "xarray.Dataset") -> "xarray.DataArray":
    """Return the spheres' density in the mean over the run's last half, and over both gaps."""
    return folded(mapped(data)[len(data.time) // 2 :].mean("time"))


def _gap(whole: "xarray.DataArray") -> dict[str, float | None]:
    outer = whole.sel(grid_x=slice(0, None), grid_y=slice(None, 0))
    density = outer.values[:, ::-1].astype(float)
    behind, depth = -outer.grid_y.values[::-1], density.min(axis=0)
    length = offset = None
    if depth[0] < _REFILLED < depth[-1]:
        end = int(np.argmax(depth > _REFILLED))
        length = float(np.interp(_REFILLED, depth[end - 1 : end + 1], behind[end - 1 : end + 1]))
        offset = float(outer.grid_x[density[:, end // 2].argmin()])
    return {"gap_length": length, "gap_offset": offset}
