"""A moon of one paper, launching a spiral density wave in the streamlines of another."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import Array, Engine, Expected, Model, parameter
from ringplug_moons.linear_wave import Wave
from ringplug_moons.real_wave import RealWave, eye_on, fitted_density
from ringplug_moons.references import GOLDREICH_1978
from ringplug_moons.ring_runs import ENGINE_HELP, engine_for, evenly
from ringplug_observations import profiles_figure
from ringplug_satellites import PrescribedMoons
from ringplug_streamlines import (
    StreamlineGravity,
    StreamlineShapes,
    StreamlineViscosity,
    add_streamlines,
)

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_INNER_EDGE = -1.0  # in first wavelengths from the resonance
_OUTER_EDGE = 3.0 / 1.9  # in damping lengths: the wave must die before it can return from there
_SHEAR_OVER_BULK = 0.1  # above 1.5, the ring would be overstable
_BULK_IF_BENT = 5  # over the shear. With less, short waves in the plane grow by their own gravity
_TRACERS_AN_ARM = 12
_DT = 0.375
_CRESTS = 4
_RECORDS = 50


class DensityWave(ringplug.Scenario):
    """A spiral density wave from a moon's resonance, in a viscous self-gravitating ring.

    Units are G, the planet's mass and the radius of the resonance. The ring's viscosity gives
    the wave its damping length, and it is wide enough for the wave to die. The summary has the
    first four crests along the moon's longitude, beside linear theory's, and the surface density
    that their spacing gives. The contrast is the highest density over the mean.

    For a nonlinear wave try moon_mass=3e-6 streamlines=120. More would clump in the crests.
    surface_density_fitted comes from an Occultation of the last state, through fit_density_wave.

    With an inclination, the moon is put at its vertical resonance (m + 1) : (m − 1), and the ring
    carries a bending wave inwards. The crests are then those of the height, the contrast is the
    steepest slope, and the fit is fit_bending_wave's.

    With a resonance and a profile, it fits the real wave, and simulates the one with the same m,
    amplitude and damping. A real wave takes years to cross its ring, so the simulated ring is
    heavier, which stretches the wave and leaves its shape. The summary gains the fit, and
    real_surface_density_recovered, which is the simulation's fit at the real scale, in g/cm².
    real_amplitude_theory is what the moon's mass gives.
    """

    command = "density-wave"
    references = (GOLDREICH_1978,)

    surface_density: float = parameter(1e-5, help="of the ring", ge=1e-9, le=2e-5)
    moon_mass: float = parameter(
        2e-7, help="linear up to about surface_density / 20", gt=0, le=1e-3
    )
    m: int = parameter(2, help="number of arms; the resonance is m : m − 1", ge=2, le=10)
    streamlines: int = parameter(240, help="number of streamlines", ge=60, le=2000)
    crossings: float = parameter(
        1.25, help="length of the run, in times for the wave to cross the ring", gt=0, le=100
    )
    engine: Engine = parameter("fast", help=ENGINE_HELP)
    damping: float = parameter(
        1.9, help="in first wavelengths, where the amplitude has fallen by e", ge=1, le=6
    )
    continuum: bool = parameter(False, help="that of StreamlineGravity, which suits short waves")
    resonance: str | None = parameter(None, help='an inner one of a moon of Saturn: "Atlas 5:4"')
    profile: str | None = parameter(None, help="the file of a profile with that resonance's wave")
    inclination: float = parameter(
        0.0, help="of the moon, in degrees, for a bending wave", ge=0, le=30, unit="deg"
    )

    @pydantic.model_validator(mode="after")
    def _stable(self) -> Self:
        if (self.resonance is None) != (self.profile is None):
            raise ValueError("give both resonance and profile, or neither.")
        if self.inclination and (self.m % 2 or self.resonance):
            raise ValueError(
                "a bending wave needs an even m, or a density wave would start at the same radius. "
                "It cannot be laid beside a real profile."
            )
        if self._real:
            likeness = self._real.likeness()
            usual = {"continuum": True, "streamlines": min(round(60 * likeness["damping"]), 400)}
            self.decide("", **{k: v for k, v in usual.items() if k not in self.model_fields_set})
            self.decide("the profile", **likeness)
        inner, outer = self._edges()
        most = int(
            0.75 * (outer - inner) / ((math.pi**2 + 4 * self.continuum) * self.surface_density)
        )
        if self.streamlines > most:
            raise ValueError(
                f"over {most} streamlines would clump under their own gravity. Take fewer, or a "
                "lower surface_density."
            )
        return self

    def build(self) -> Model:
        wave, (inner, outer) = self._wave(), self._edges()
        sim = rebound.Simulation()
        sim.add(m=1.0)
        sim.dt = _DT
        a = evenly(inner, outer, self.streamlines)
        masses = 2 * math.pi * a * (a[1] - a[0]) * self.surface_density
        ring = add_streamlines(sim, a, masses, tracers=_TRACERS_AN_ARM * self.m + 1, orbits="exact")
        damping = wave.viscosity_to_damp(self.damping * wave.first_wavelength)
        bulk = damping / (1 - 2 / 3 * _SHEAR_OVER_BULK)
        viscosities = (
            (damping, _BULK_IF_BENT * damping)
            if self.inclination
            else (_SHEAR_OVER_BULK * bulk, bulk)
        )
        moon: dict[str, Any] = {
            "ramp": 0.1 * self._crossing_time(),
            "inclination": wave.inclination,
        }
        return ringplug.attach(
            sim,
            *engine_for(sim, self.engine),
            PrescribedMoons(self.moon_mass, wave.mean_motion, **moon),
            ring,
            StreamlineGravity(self.continuum),
            StreamlineViscosity(*viscosities),
            StreamlineShapes(self.m, bool(self.inclination)),
            eye_on(wave, (inner, outer), self._real.longitude() if self._real else 0.0),
        )

    def plan(self) -> ringplug.Plan:
        every = _DT * math.ceil(self.crossings * self._crossing_time() / _RECORDS / _DT)
        return ringplug.Plan(_RECORDS * every, every)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        r, density = self._profile(data.isel(time=-1))
        crests = self._wave().crests(r, density)[:_CRESTS]
        whole, fitted = len(crests) == _CRESTS, fitted_density(data, self.m, bool(self.inclination))
        shown = np.gradient(density, r) if self.inclination else density
        return {
            "surface_density": self.surface_density,
            "surface_density_recovered": self._wave().recovered_density(crests) if whole else None,
            "crests": crests.tolist(),
            "crests_theory": self._wave().crests(*self._theory())[:_CRESTS].tolist(),
            "contrast": float(shown.max()),
            "trough": float(shown.min()),
            "stopped": data.attrs.get("stopped") or None,
            "surface_density_fitted": fitted,
            **(self._real.summary(fitted and fitted / self.surface_density) if self._real else {}),
        }

    def expected(self) -> dict[str, Expected]:
        known = Expected(self.surface_density, "what was put in")
        return {"surface_density_recovered": known, "surface_density_fitted": known}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        kind, label = ("bending", "height") if self.inclination else ("density", "σ / mean")
        origin = "pattern" if self.inclination else "moon"
        title = f"A {kind} wave with {self.m} arms, from a moon of mass {self.moon_mass:g}"
        figure, (cut, above) = ringplug.new_figure(title, 2, 1, panel=(8.5, 3.4), sharex=True)
        last = data.isel(time=-1)
        cut.plot(
            *self._theory(), color="grey", linestyle="--", linewidth=0.9, label="linear theory"
        )
        cut.plot(*self._profile(last), ".-", markersize=3, linewidth=0.9, label="streamlines")
        cut.set_ylabel(f"{label}, at the {origin}'s longitude")
        cut.legend(frameon=False, loc="upper left")
        longitudes = np.linspace(0, 360, 181)
        r, density = np.swapaxes(
            [self._profile(last, math.radians(each)) for each in longitudes], 0, 1
        )
        low, high = np.percentile(density, (0.2, 99.8))
        image = above.pcolormesh(
            r,
            longitudes[:, None] + 0 * r,
            density,
            vmin=low,
            vmax=high,
            cmap="gray",
            shading="gouraud",
        )
        figure.colorbar(image, label=label)
        above.set(xlabel="radius", ylabel=f"longitude from the {origin} (°)")
        if not self._real:
            return {"wave": figure}
        fit, simulated = self._real.fit, self._real.stretched(data, self.surface_density)
        shown = {"data": fit.data, "linear theory": fit.curve, "simulation": simulated}
        return {"wave": figure, "fit": fit.figure(), "comparison": profiles_figure(str(fit), shown)}

    @cached_property
    def _real(self) -> RealWave | None:
        return RealWave(self.resonance, self.profile) if self.resonance and self.profile else None

    def _profile(self, record: "xarray.Dataset", longitude: float = 0.0) -> tuple[Array, Array]:
        """Return the density between streamlines, or their heights, at a longitude from Ω_p t."""
        angle = self.m * (longitude + self._wave().pattern_speed * float(record.time))
        mean = record.shape_radius.values
        if self.inclination:
            return mean, record.shape_cos.values * math.cos(
                angle
            ) + record.shape_sin.values * math.sin(angle)
        r = (
            mean
            + record.shape_cos.values * math.cos(angle)
            + record.shape_sin.values * math.sin(angle)
        )
        return (r[1:] + r[:-1]) / 2, np.diff(mean) / np.diff(r)

    def _theory(self) -> tuple[Array, Array]:
        wave = self._wave()
        profile = wave.height if self.inclination else wave.density
        return profile(self._edges(), self.damping * wave.first_wavelength)

    def _wave(self) -> Wave:
        return Wave(self.m, self.surface_density, self.moon_mass, math.radians(self.inclination))

    def _edges(self) -> tuple[float, float]:
        length = self._wave().first_wavelength * self._wave().heading
        ends = 1 + _INNER_EDGE * length, 1 + _OUTER_EDGE * self.damping * length
        return min(ends), max(ends)

    def _crossing_time(self) -> float:
        inner, outer = self._edges()
        return (outer - inner) / self._wave().group_speed
