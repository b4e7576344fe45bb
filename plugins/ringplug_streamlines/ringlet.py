"""The scenario of Hahn et al., Section 3.1."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import Expected, Model, parameter
from ringplug_oblateness import Oblateness
from ringplug_streamlines.builder import MAX_ECCENTRICITY, add_streamlines
from ringplug_streamlines.elements import StreamlineElements
from ringplug_streamlines.epicyclic import Epicyclic
from ringplug_streamlines.figures import (
    circular_luminosity,
    evolution_figure,
    fluxes_figure,
    profiles_figure,
)
from ringplug_streamlines.fluxes import StreamlineFluxes
from ringplug_streamlines.gravity import StreamlineGravity
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.spacing import EvenTracers
from ringplug_streamlines.stopping import DynamicalTimes
from ringplug_streamlines.streamlines import CROSSED, MIN_STREAMLINES, MIN_TRACERS
from ringplug_streamlines.stress import StreamlineViscosity
from ringplug_streamlines.theory import CONFINEMENT_THRESHOLD, free_spreading_rate, viscous_time

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

PLANET_RADIUS = 0.5
_RECORDS = 500
_MAX_STEPS = 1e10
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

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if self.duration / self.dt > _MAX_STEPS:
            raise ValueError(f"duration / dt is over the limit of {_MAX_STEPS:.0e} steps.")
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
        sim = rebound.Simulation()
        sim.add(m=1.0)
        sim.dt = self.dt
        planet = Oblateness(j2=self.j2, radius=PLANET_RADIUS)
        offsets = np.linspace(0, self.width, self.streamlines)
        e = self.eccentricity + self.e_prime * offsets
        ring = add_streamlines(sim, 1 + offsets, self.mass, e=e, planet=planet, **self._tracing())
        return ringplug.attach(sim, planet, ring, *self._physics(sim))

    def plan(self) -> ringplug.Plan:
        return ringplug.Plan(self.duration, self.dt * math.ceil(self.duration / self.dt / _RECORDS))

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
        return summary

    def expected(self) -> dict[str, Expected]:
        if self != type(self)():
            return {"q": Expected(CONFINEMENT_THRESHOLD, "threshold of confinement, √3/2")}
        source = "the authors' program, epi_int_lite"
        return {
            "outcome": Expected("self-confining", "Hahn et al. (2025)"),
            "width_ratio": Expected(5.52, source),
            "e_prime": Expected(0.880, source),
            "twist": Expected(-0.023, source),
            "q": Expected(0.880, source),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        unit = viscous_time(self.width, self.shear_viscosity) if self.shear_viscosity else None
        figures = {"ringlet": evolution_figure(data, unit)}
        if self.fluxes:
            figures["profiles"] = profiles_figure(data, self.mass)
        if self.fluxes and unit:
            figures["fluxes"] = fluxes_figure(data, self.mass, self.shear_viscosity, unit)
        return figures

    def _tracing(self) -> dict[str, Any]:
        """Arguments of `add_streamlines`."""
        papers = self.integrator == "epicyclic" and self.drift == "paper"
        orbits = "epicyclic" if papers else "exact"
        return {"tracers": self.particles, "orbits": orbits, "self_gravity": self.gravity}

    def _physics(
        self, sim: rebound.Simulation, viscosity: float = 1.0, time: float = 1.0
    ) -> list[ringplug.Plugin]:
        """It also sets the integrator. The others are the paper's units, in the simulation's."""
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
        viscous = viscous_time(self.width, self.shear_viscosity) if self.shear_viscosity else 0
        return DynamicalTimes(count, at_least=min(count * viscous, self.duration) * time)

    def _outcome(self, late: "xarray.Dataset") -> str:
        if late.attrs.get("stopped") == CROSSED:
            return CROSSED
        if late.sizes["time"] < 2 or late.q.mean() < _CONFINED_Q:
            return "spreading"
        time = late.time.values
        rate = np.polyfit(time - time[0], late.width.values**2, 1)[0]
        free = free_spreading_rate(self.shear_viscosity, self.streamlines)
        confined = rate < _CONFINED_SPREADING * free
        return "self-confining" if confined else "spreading"
