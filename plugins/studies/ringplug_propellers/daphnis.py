"""The scenario of the report's Results, D."""

import math
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic

import ringplug
from ringplug import LENGTH, TIME, Expected, Model, parameter
from ringplug_grid import Flow, FluidGrid, fluid_of
from ringplug_integrators import JAYAGODA_2022
from ringplug_planets import SATURN
from ringplug_profiles import RingMaps
from ringplug_propellers.a_ring import CM, SURFACE_DENSITY, VISCOSITY_HELP, orbiting, period_of
from ringplug_propellers.figures import comparison_figure, density_animation, density_figure
from ringplug_propellers.spheres import Kind, Spheres, kind_parameter, mapped, sphere_parameter
from ringplug_propellers.wakes import FIRST, LAST, Parcels, coherent_wake, parcels_of, wake_at

if TYPE_CHECKING:
    import xarray

DISTANCES = (25.0, 30.0, 40.0)  # km
KEELER_GAP = (136_487.0, 136_522.0)  # km
_COARSEST = DISTANCES[1] - DISTANCES[0]
_STEPS_PER_ORBIT = 32
_FROM_THE_EDGE = (18.0, 25.0, 40.0)  # km
_SPHERE, _SPHERES_STEPS = 0.3, 400
_PATCH = {"length": 2040.0, "width": 120.0, "orbits": 4.0}
_CLOSE_UP = (700.0, 60.0)  # km


class Daphnis(ringplug.Scenario):
    """The wakes that Daphnis raises on the edges of the Keeler gap.

    The summary gives, in km, the wavelength and radial amplitude of the outer wake at three
    distances from the moon's orbit, or null where there is no wave. Its flicker is the rms change
    of the density there in the last half orbit, over the wake's own rms.

    With model=particles, the ring is a smaller patch of spheres at an optical depth of 0.5, and a
    grid with their viscosity and dispersion runs beside them. The amplitude is then that of the
    epicycle which they share in the first wavelength behind the moon. damping is the share of it
    that is lost by the second. Without collisions the spheres are cold, and never touch.
    """

    command = "daphnis"
    references = (JAYAGODA_2022,)

    cell: float | None = parameter(
        None,
        help="in km; by default 1, or the report's 4 for flow=incompressible",
        gt=0,
        dimension=LENGTH,
        unit="km",
    )
    length: float = parameter(
        3200.0, help="along the orbit, in km", gt=0, le=1e5, dimension=LENGTH, unit="km"
    )
    width: float = parameter(
        400.0, help="in radius, in km", gt=0, le=1e4, dimension=LENGTH, unit="km"
    )
    orbits: float = parameter(8.0, help="length of the run", gt=0, le=1000)
    flow: Flow = parameter("hill", help="which equations; incompressible is the report's")
    moon_e: float = parameter(0.0, help="eccentricity; the real one is 3.3e-5", ge=0, le=0.1)
    viscosity: float = parameter(
        50.0, help=VISCOSITY_HELP, ge=0, le=1e7, dimension=LENGTH**2 / TIME, unit="cm2/s"
    )
    sound_speed: float = parameter(
        0.3, help="in cm/s, for flow=hill", ge=0, le=1000, dimension=LENGTH / TIME, unit="cm/s"
    )
    animate: bool = parameter(False, help="whether to make an animation too")
    model: Kind = kind_parameter()
    sphere: float | None = sphere_parameter(f"{_SPHERE:g}")
    collisions: bool = parameter(True, help="whether those spheres collide")

    @pydantic.model_validator(mode="after")
    def _resolved(self) -> Self:
        if self.cell and self.cell > _COARSEST:
            raise ValueError(
                f"a cell of {self.cell:g} km is too coarse for the wake, whose parts at 25 and "
                f"30 km would share it. The most is {_COARSEST:g}, and 1 resolves the wake well."
            )
        if self.model == "grid":
            self.decide("model=grid", sphere=None, collisions=True)
            return self
        self.decide("", **{k: v for k, v in _PATCH.items() if k not in self.model_fields_set})
        spheres = self._spheres()
        spheres.check()
        own = {"viscosity": spheres.viscosity / CM**2, "sound_speed": spheres.sound_speed / CM}
        self.decide("model=particles", flow="hill", moon_e=0.0, animate=False, **own)
        return self

    def build(self) -> Model:
        moon, spheres = SATURN.spherical().moon("Daphnis").changed(e=self.moon_e), self._spheres()
        grid = FluidGrid(
            self.length,
            self.width,
            self.cell or (4 if self.flow == "incompressible" else 1),
            flow=self.flow,
            moons=(1,) if self.model == "grid" else (0,),
            surface_density=SURFACE_DENSITY,
            gap=spheres.gap,
            viscosity=self.viscosity * CM**2,
            sound_speed=self.sound_speed * CM if self.flow == "hill" else 0,
        )
        if self.model == "grid":
            return ringplug.attach(orbiting(moon, _STEPS_PER_ORBIT), grid)
        maps = RingMaps(math.ceil(self.width), math.ceil(self.length / 5), lags=0)
        return spheres.attach(
            _SPHERES_STEPS if self.collisions else _SPHERES_STEPS // 4, maps, grid
        )

    def plan(self) -> ringplug.Plan:
        # The records fall so that the last two are half an orbit apart, or nearly.
        records = math.ceil(self.orbits * 2) * (4 if self.animate else 1)
        return ringplug.Plan(self.orbits * _period(), self.orbits * _period() / records)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        if self.model == "particles":
            return self._compared(model)
        fluid, orbits = fluid_of(model), model.sim.t / _period()
        wakes = [wake_at(fluid, 2 * math.pi / _period(), each, orbits) for each in DISTANCES]
        return {
            "distance": list(DISTANCES),
            "wavelength": [wake and wake.wavelength for wake in wakes],
            "amplitude": [wake and wake.amplitude for wake in wakes],
            "flicker": _flicker(data.grid_density),
            "mass_error": float(abs(data.mass_error).max()),
        }

    def expected(self) -> dict[str, Expected]:
        if self.flow != "hill" or self.moon_e:
            return {}
        if self.model == "particles":
            free = Expected([2.94, 1.33, 0.496], "test particles in Hill's equations")
            return {} if self.collisions else {"amplitude": free}
        # A far encounter leaves an epicycle of 2.24 GM / (Ω x)².
        strength = 2.24 * SATURN.moon("Daphnis").gm * (_period() / (2 * math.pi)) ** 2
        return {
            "wavelength": Expected([3 * math.pi * x for x in DISTANCES], "3π times the distance"),
            "amplitude": Expected([strength / x**2 for x in DISTANCES], "linear theory"),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        title = f"Daphnis in the Keeler gap, flow = {self.flow}, e = {self.moon_e:g}"
        density, windows = data.grid_density / SURFACE_DENSITY, ((np.inf, np.inf), _CLOSE_UP)
        if self.model == "particles":
            title = f"Daphnis in the Keeler gap, at ν = {self.viscosity:.2g} cm²/s"
            late = mapped(data)[-2:].mean("time")
            maps = {f"spheres of {self._spheres().radius:g} km": late, "the grid": density[-1]}
            return {"density": comparison_figure(maps, title, _CLOSE_UP)}
        drawn: dict[str, Any] = {"density": density_figure(density[-1], title, *windows)}
        if self.animate:
            drawn["animation"] = density_animation(density, title, _period(), _CLOSE_UP)
        return drawn

    def _spheres(self) -> Spheres:
        planet = SATURN.spherical()
        moon, a = planet.moon("Daphnis"), planet.semimajor_axis("Daphnis")
        gap = KEELER_GAP[0] - a, KEELER_GAP[1] - a
        return Spheres(moon, self.sphere or _SPHERE, self.length, self.width, gap, self.collisions)

    def _compared(self, model: Model) -> dict[str, Any]:
        omega, ring = self._spheres().omega, model.context(FluidGrid).particles[1:]
        spheres = Parcels(ring.x, ring.y, ring.vx / omega, ring.vy / omega + 1.5 * ring.x, ring.m)
        summary: dict[str, Any] = {"distance": list(_FROM_THE_EDGE), "viscosity": self.viscosity}
        waves = min(model.sim.t / _period() - FIRST, LAST)  # that have had time to form
        for name, parcels in ("", spheres), ("grid_", parcels_of(fluid_of(model), omega)):
            first, second = (
                [
                    coherent_wake(parcels, x, start, 1) if start + 1 <= waves else None
                    for x in _FROM_THE_EDGE
                ]
                for start in (FIRST, FIRST + 1)
            )
            summary[f"{name}amplitude"] = first
            summary[f"{name}damping"] = [
                a and b and 1 - b / a for a, b in zip(first, second, strict=True)
            ]
        return summary


def _period() -> float:
    return period_of(SATURN.spherical().moon("Daphnis"))


def _flicker(density: "xarray.DataArray") -> float | None:
    earlier = density.sel(time=float(density.time[-1]) - _period() / 2, method="nearest")
    wake = {
        "grid_x": slice(DISTANCES[0], DISTANCES[-1]),
        "grid_y": slice(-LAST * 3 * math.pi * DISTANCES[0], 0),
    }
    now, before = (each.sel(wake).values.astype(float) for each in (density[-1], earlier))
    contrast = np.linalg.norm(now - SURFACE_DENSITY)
    return float(np.linalg.norm(now - before) / contrast) if contrast else None
