"""The scenario of Hahn et al., Section 3.1."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import Expected, Model, parameter
from ringplug_oblateness import Oblateness
from ringplug_ringlets.figures import (
    circular_luminosity,
    evolution_figure,
    fluxes_figure,
    structure_figure,
)
from ringplug_ringlets.presets import (
    apses_figure,
    beside_the_data,
    comparison_figure,
    is_sheared,
    observed_in,
    precession_of,
)
from ringplug_ringlets.real_ringlets import RINGLETS, RealRinglet
from ringplug_streamlines import (
    CROSSED,
    HAHN_2025,
    MAX_ECCENTRICITY,
    MIN_STREAMLINES,
    MIN_TRACERS,
    DynamicalTimes,
    Epicyclic,
    EvenTracers,
    StreamlineElements,
    StreamlineFluxes,
    StreamlineGravity,
    StreamlineViscosity,
    add_streamlines,
    theory,
)

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

PLANET_RADIUS = 0.5
_RECORDS = 500
_MAX_STEPS = 1e10
_MOST_LINES = 40  # of a preset
# A ringlet counts as confined if q is near the threshold and it has all but stopped spreading.
_CONFINED_Q = 0.8
_CONFINED_SPREADING = 0.1  # of the rate of a circular ringlet


class Ringlet(ringplug.Scenario):
    """A viscous, self-gravitating eccentric ringlet that comes to confine itself.

    Units are the paper's: G, the planet's mass and the ringlet's inner radius are 1, and the
    planet's radius is 0.5. The summary holds means over the last fifth of the run. The outcome
    is "self-confining" if q is then above 0.8 and the square of the width grows at under a tenth
    of the rate of a circular ringlet, "crossed" if streamlines met, and otherwise "spreading".
    With fluxes, it has the luminosities of angular momentum, over that of the initial ringlet
    if it were circular.

    A preset is a real ringlet in km, s and kg, about a planet with J2, J4 and J6. It has the mass
    that self-gravity needs to keep the observed e′, and by default no viscosity, 8 streamlines of
    61 tracers, and the exact drift. The parameters keep their units. The outcome is "rigid" while
    the periapses stay within 90° of each other, or else "sheared". The summary gains mass_kg,
    width_km, surface_density in g/cm², and precession in degrees a day. precession_spread is how
    far the streamlines' rates differ, relative to that. With a profile, the simulation is drawn
    over it, at the same radius and with the same integral of optical depth.
    """

    command = "ringlet"
    references = (HAHN_2025,)

    mass: float = parameter(1e-10, help="of the ringlet, over the planet's", gt=0, lt=1e-3)
    width: float = parameter(1e-4, help="initial Δa, over the ringlet's radius a", ge=1e-9, le=0.5)
    eccentricity: float = parameter(
        0.01, help="initial eccentricity of the inner edge", ge=0, lt=MAX_ECCENTRICITY
    )
    e_prime: float = parameter(0.0, help="initial eccentricity gradient", gt=-1, lt=1)
    shear_viscosity: float = parameter(1e-13, help="kinematic, in a²Ω", ge=0)
    bulk_viscosity: float | None = parameter(
        None, help="kinematic bulk viscosity; the shear value if left out", ge=0
    )
    streamlines: int = parameter(2, help="number of streamlines", ge=MIN_STREAMLINES, le=1000)
    particles: int = parameter(241, help="tracers on each streamline", ge=MIN_TRACERS, le=100_000)
    j2: float = parameter(0.01, help="the planet's second zonal harmonic", ge=-0.5, le=0.5)
    integrator: Literal["epicyclic", "whfast", "ias15"] = parameter(
        "epicyclic", help="the plugin Epicyclic, or one of REBOUND's"
    )
    dt: float = parameter(0.5, help="time step; an orbit takes 2π", gt=0, le=1.5)
    duration: float = parameter(850_000.0, help="length of the run, in 1/Ω", gt=0)
    dynamical_times: float | None = parameter(
        None,
        help="end sooner, after this many of them and as many viscous times; the paper has 10",
        ge=1,
    )
    gravity: bool = parameter(True, help="whether the streamlines pull on each other")
    even_tracers: bool = parameter(False, help="whether to spread tracers out again if they bunch")
    fluxes: bool = parameter(False, help="whether to record and draw the fluxes of Section 4")
    drift: Literal["paper", "exact"] = parameter(
        "paper", help="of integrator=epicyclic; the paper's turns the periapse at a wrong rate"
    )
    preset: Literal["maxwell", "titan", "epsilon", "alpha", "beta"] | None = parameter(
        None, help="a ringlet of Saturn or Uranus, in place of mass, width, eccentricity and j2"
    )
    profile: str | None = parameter(None, help="the file of an occultation of that ringlet")

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if real := self._real():
            self._take_after(real)
        elif self.profile:
            raise ValueError("a profile needs a preset.")
        cause = f"duration = {self.duration:.3g} with dt = {self.dt:.3g}"
        ringplug.check_size(cause, self.duration / self.dt, "steps", _MAX_STEPS)
        if self.eccentricity + self.e_prime * self.width < 0:
            raise ValueError("e_prime would give the outer edge a negative eccentricity.")
        bulk = self.shear_viscosity if self.bulk_viscosity is None else self.bulk_viscosity
        spacing = self.width / (self.streamlines - 1)
        if 2 * (4 / 3 * self.shear_viscosity + bulk) * self.dt > spacing**2:
            raise ValueError(
                "shear_viscosity and bulk_viscosity would diffuse across a streamline within one "
                "step, which is unstable. Lower them or dt."
            )
        return self

    def build(self) -> Model:
        if real := self._real():
            sim, planet, radius = real.planet.simulation(), real.planet.oblateness(), real.a
            a, e, gm = real.streamlines(self.streamlines)
            mass: Any = gm / sim.G
        else:
            sim, planet, radius = rebound.Simulation(), Oblateness(self.j2, radius=PLANET_RADIUS), 1
            sim.add(m=1.0)
            offsets = np.linspace(0, self.width, self.streamlines)
            a, e, mass = 1 + offsets, self.eccentricity + self.e_prime * offsets, self.mass
        rate = self._rate()
        sim.dt = self.dt / rate
        papers = self.integrator == "epicyclic" and self.drift == "paper"
        ring = add_streamlines(
            sim,
            a,
            mass,
            e=e,
            tracers=self.particles,
            planet=planet,
            orbits="epicyclic" if papers else "exact",
            self_gravity=self.gravity,
        )
        return ringplug.attach(sim, planet, ring, *self._physics(sim, radius**2 * rate, 1 / rate))

    def plan(self) -> ringplug.Plan:
        every = self.dt * math.ceil(self.duration / self.dt / _RECORDS)
        return ringplug.Plan(self.duration / self._rate(), every / self._rate())

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        late = data.isel(time=data.time.values >= 0.8 * data.time.values[-1])
        summary = {
            "outcome": self._outcome(late),
            "width_ratio": float(late.width.mean() / data.width[0]),
            **{name: float(late[name].mean()) for name in ("e", "e_prime", "twist", "q")},
        }
        if self.dynamical_times:
            summary["dynamical_time"] = float(data.dynamical_time[-1])
        if self.fluxes and self.shear_viscosity:
            circular = circular_luminosity(data, self.mass, self.shear_viscosity)
            for cause in ("viscous", "gravity"):
                luminosity = late[f"{cause}_angular_momentum_luminosity"] / circular
                summary[f"{cause}_luminosity"] = float(luminosity.mean())
        real = self._real()
        return summary | self._in_real_units(real, model, data, summary) if real else summary

    def expected(self) -> dict[str, Expected]:
        if real := self._real():
            observed = {"precession": real.precession, "e_prime": real.e_prime, "e": real.e}
            return {name: Expected(value, real.source) for name, value in observed.items()}
        if self != type(self)():
            return {"q": Expected(theory.CONFINEMENT_THRESHOLD, "threshold of confinement, √3/2")}
        source = "the authors' program, epi_int_lite"
        return {
            "outcome": Expected("self-confining", "Hahn et al. (2025)"),
            "width_ratio": Expected(5.52, source),
            "e_prime": Expected(0.880, source),
            "twist": Expected(-0.023, source),
            "q": Expected(0.880, source),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        if real := self._real():
            title = f"The {real.name}, with {self.streamlines} streamlines"
            figures = {"ringlet": apses_figure(title, real, data)}
            if self.profile:
                figures["profile"] = comparison_figure(title, real, self.profile, model)
            return figures
        unit = (
            theory.viscous_time(self.width, self.shear_viscosity) if self.shear_viscosity else None
        )
        figures = {"ringlet": evolution_figure(data, unit)}
        if self.fluxes:
            figures["profiles"] = structure_figure(data, self.mass)
        if self.fluxes and unit:
            figures["fluxes"] = fluxes_figure(data, self.mass, self.shear_viscosity, unit)
        return figures

    def _real(self) -> RealRinglet | None:
        return RINGLETS[self.preset] if self.preset else None

    def _rate(self) -> float:
        """Return the paper's unit of frequency."""
        real = self._real()
        return math.sqrt(real.planet.gm / real.a**3) if real else 1.0

    def _take_after(self, real: RealRinglet) -> None:
        usual = {"shear_viscosity": 0.0, "streamlines": 8, "particles": 61, "drift": "exact"}
        self.decide("preset", **{k: v for k, v in usual.items() if k not in self.model_fields_set})
        if self.streamlines > _MOST_LINES or self.fluxes:
            raise ValueError(f"a preset takes at most {_MOST_LINES} streamlines, and no fluxes.")
        self.decide(
            "preset",
            mass=float(real.streamlines(self.streamlines)[2].sum() / real.planet.gm),
            width=real.width / real.a,
            eccentricity=real.e - real.e_prime * real.width / real.a / 2,
            e_prime=real.e_prime,
            j2=real.planet.j2,
        )
        if self.profile:
            observed_in(real, self.profile)  # a wrong file shows before the run

    def _in_real_units(
        self, real: RealRinglet, model: Model, data: "xarray.Dataset", summary: dict[str, Any]
    ) -> dict[str, Any]:
        mass = self.mass * real.planet.gm / model.sim.G
        shape = "sheared" if is_sheared(real, data) else "rigid"
        return {
            "outcome": data.attrs.get("stopped") or shape,
            "mass_kg": mass,
            "width_km": real.width * summary["width_ratio"],
            "surface_density": mass / (2 * math.pi * real.a * real.width) * 1e-7,
            **precession_of(real, data),
            **(beside_the_data(real, self.profile, model)[2] if self.profile else {}),
        }

    def _physics(
        self, sim: rebound.Simulation, viscosity: float, time: float
    ) -> list[ringplug.Plugin]:
        """Set the integrator, and return the plugins, given the paper's units of ν and time."""
        if self.integrator == "whfast":
            sim.integrator = "whfast"
            sim.integrator.safe_mode = 0
            # Uncorrected, each tracer's e is off by as much as the ringlet's width, by its phase.
            sim.integrator.corrector = 11
        bulk = self.bulk_viscosity and self.bulk_viscosity * viscosity
        return [
            *([StreamlineGravity()] if self.gravity else []),
            StreamlineViscosity(shear=self.shear_viscosity * viscosity, bulk=bulk),
            StreamlineElements(),
            *([Epicyclic(self.drift)] if self.integrator == "epicyclic" else []),
            *([EvenTracers()] if self.even_tracers else []),
            *([StreamlineFluxes()] if self.fluxes else []),
            *([self._stopping_rule(self.dynamical_times, time)] if self.dynamical_times else []),
        ]

    def _stopping_rule(self, count: float, time: float) -> DynamicalTimes:
        viscous = (
            theory.viscous_time(self.width, self.shear_viscosity) if self.shear_viscosity else 0
        )
        return DynamicalTimes(count, at_least=min(count * viscous, self.duration) * time)

    def _outcome(self, late: "xarray.Dataset") -> str:
        if late.attrs.get("stopped") == CROSSED:
            return CROSSED
        if late.sizes["time"] < 2 or late.q.mean() < _CONFINED_Q:
            return "spreading"
        time = late.time.values
        rate = np.polyfit(time - time[0], late.width.values**2, 1)[0]
        free = theory.free_spreading_rate(self.shear_viscosity, self.streamlines)
        confined = free > 0 and rate < _CONFINED_SPREADING * free  # or a libration would decide
        return "self-confining" if confined else "spreading"
