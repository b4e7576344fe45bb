"""The scenario of Yasui (2014), Chapter 2."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import pydantic
import rebound

import ringplug
from ringplug import LENGTH, TIME, Engine, Expected, Model, parameter
from ringplug_collisions import HardSpheres, Spheres, choice
from ringplug_planets import AtSaturn
from ringplug_sheet import theory
from ringplug_sheet.builder import MAX_PARTICLES, WAVELENGTHS, add_sheet
from ringplug_sheet.figures import flux_figure, particles_figure, settling_figure
from ringplug_spaces import YASUI_2014
from ringplug_stresses import PhaseFlux, SheetStatistics, time_average

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_ORBIT = 2 * math.pi
_FEWEST_PARTICLES = 1000
_MAX_R_H = 3
_RECORDS = 100
# Soft spheres are made for impacts at so many times the dispersion of a dilute ring, or at least at
# so many RΩ. Softer ones would bear the impacts, but lower the viscosity by 5%.
_FASTEST, _LEAST_FASTEST = 8, 28
# Wakes run into each other at about √(νΩ), and press single contacts as 5 to 8 times that would.
_FASTEST_IN_WAKES = 10
_VISCOSITIES = ("viscosity", "viscosity_local", "viscosity_nonlocal", "viscosity_gravity")
_OTHER_MEANS = ("c_x", "c_y", "c_z", "spin_z", "spin_energy_ratio", "toomre_q", "tau_physical")


class Sheet(ringplug.Scenario):
    """The viscosity of a dense ring of equal, spinning, self-gravitating spheres.

    Units are the particles' radius R and the orbital frequency Ω. The summary holds means over
    the orbits after settling, the viscosities with their standard errors. Without gravity it
    has no toomre_q or pitch_angle (in degrees). With a distance, it also has r_h, and the
    period, surface density, viscosities and dispersions in the units that end their names.

    lasting_contacts is the share of hard impacts between spheres that rest on each other. Soft
    contacts divide each step further, and have friction in place of eps_t.

    With q, the box is that of an eccentric ring, and tau is its value at the mean width. It always
    has the fast engine. The flux of angular momentum, over 3ΩΣ/2, then takes the place of the
    viscosities. At q = 0 it is the sum of their three parts.
    """

    command = "sheet"
    warm_settings = ({"engine": "fast", "r_h": 0.8}, {"r_h": 0.8}, {"q": 0.5})
    references = (YASUI_2014,)

    tau: float = parameter(0.5, help="optical depth", ge=1e-5, le=100)
    r_h: float = parameter(
        0.0, help="mutual Hill radius over 2R; 0 for no gravity", ge=0, le=_MAX_R_H
    )
    n: int | None = parameter(
        None,
        help="particles; by default enough for 4 critical wavelengths, and 1000 or more",
        ge=2,
        le=MAX_PARTICLES,
    )
    eps_n: float | Literal["bridges"] = parameter(0.5, help="normal restitution, from 0 to 1")
    eps_t: float = parameter(1.0, help="tangential restitution; 1 is smooth", ge=-1, le=1)
    settle: float | None = parameter(
        None, help="orbits before measuring; by default 10, or 2/tau if that is more", ge=0
    )
    orbits: float | None = parameter(
        None, help="orbits of measuring; by default twice the default of settle", gt=0
    )
    steps_per_orbit: int = parameter(1000, help="time steps in an orbit", ge=1)
    seed: int = parameter(0, help="of the initial state", ge=0)
    engine: Engine = parameter("rebound", help="REBOUND's tree, or cells and a mesh")
    unit_speed: float = parameter(
        0.0195,
        help="RΩ in cm/s, for Bridges' law; 1 m at 100,000 km from Saturn",
        ge=1e-9,
        le=1e9,
        dimension=LENGTH / TIME,
        unit="cm/s",
    )
    distance: float | None = AtSaturn.parameter(
        "km", "from Saturn's centre, in km, in place of r_h and unit_speed"
    )
    density: float | None = AtSaturn.parameter(
        "g/cm3", "of a particle at that distance, in g/cm³; by default 0.9"
    )
    radius: float | None = AtSaturn.parameter(
        "m", "of a particle at that distance, in m; by default 1"
    )
    contacts: choice.Contacts = choice.contacts_parameter()
    friction: float = choice.friction_parameter()
    stiffness: float = choice.stiffness_parameter()
    q: float = parameter(
        0.0, help="a de/da of the streamlines, for an eccentric box", ge=0, le=0.98
    )
    aspect: float = parameter(1.0, help="the box's radial width over its length", ge=1e-4, le=1e4)

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if place := self._place():
            self.decide("distance", r_h=place.r_h, unit_speed=place.radius * place.omega)
        if self.r_h > _MAX_R_H:
            raise ValueError(f"r_h would be {self.r_h:.3g} there, and the limit is {_MAX_R_H}.")
        if self.q:
            self.decide("as REBOUND's images do not breathe, q", engine="fast")
        choice.check_contacts(self.contacts, self.friction, self.stiffness)
        if self.contacts == "soft" and self.eps_t != 1:
            raise ValueError("eps_t is for hard contacts. Give soft ones friction.")
        orbits = sum(self._orbits())
        steps = orbits * self.steps_per_orbit * self._spheres()[1]
        ringplug.check_size(f"{orbits:.3g} orbits", steps, "steps")
        if self._particles() > MAX_PARTICLES:
            raise ValueError(
                f"four critical wavelengths need {self._particles():,} particles, and the limit "
                f"is {MAX_PARTICLES:,}. Give a smaller n."
            )
        # Impacts come at about the dilute dispersion, even in wakes, which move as a whole.
        fewest = math.ceil(2 * _ORBIT * theory.dilute_dispersion(self.r_h))
        if self.steps_per_orbit < fewest:
            raise ValueError(
                "the step is too long for the collision speeds: spheres would pass into each "
                f"other. steps_per_orbit must be at least {fewest}, and should be ten times that."
            )
        return self

    def build(self) -> Model:
        (spheres, parts), sim = self._spheres(), rebound.Simulation()
        engine = add_sheet(
            sim,
            self.tau,
            self.r_h,
            self._particles(),
            steps_per_orbit=self.steps_per_orbit * parts,
            engine=self.engine,
            seed=self.seed,
            contacts=self.contacts,
            aspect=self.aspect,
            q=self.q,
        )
        statistics = SheetStatistics(stride=math.ceil(self.steps_per_orbit * parts / 25))
        return ringplug.attach(sim, *engine, spheres, statistics, *[PhaseFlux()] * bool(self.q))

    def plan(self) -> ringplug.Plan:
        settling, measuring, between = self._steps()
        dt = _ORBIT / self.steps_per_orbit
        return ringplug.Plan(until=(settling + measuring) * dt, every=between * dt)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        settling, _, between = self._steps()
        # A record holds the means since the one before it.
        from_settled = data.isel(time=slice(settling // between, None))
        late = from_settled.isel(time=slice(1, None))
        summary: dict[str, Any] = {}
        for name in _VISCOSITIES:
            average = (None, None) if self.q else time_average(late[name])
            summary[name], summary[f"{name}_error"] = average
        summary["viscosity_formula"] = None if self.q else theory.viscosity(self.tau, self.r_h)
        flux = late.flux if self.q else sum(late[name] for name in _VISCOSITIES[1:])
        summary["flux"], summary["flux_error"] = time_average(flux)
        summary |= {name: float(late[name].values.mean()) for name in _OTHER_MEANS}
        summary["pitch_angle"] = math.degrees(float(late.pitch_angle.median()))
        if not self.r_h:
            summary["toomre_q"] = summary["pitch_angle"] = None
        summary["mean_overlap"] = (
            choice.mean_by_impact(from_settled, "mean_overlap")
            if self.contacts == "hard"
            else float(late.mean_overlap.mean())
        )
        summary |= choice.on_lasting_contacts(from_settled)
        place = self._place()
        return summary | (self._in_cgs(summary, place) if place else {})

    def expected(self) -> dict[str, Expected]:
        source = "Eq. 2.13, a fit for eps_n=bridges eps_t=0.5"
        if self.q:
            return {}
        return {"viscosity": Expected(theory.viscosity(self.tau, self.r_h), source)}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"τ = {self.tau:g}, $r_h$ = {self.r_h:g}, N = {model.sim.N:,}"
        settled = self._steps()[0] * _ORBIT / self.steps_per_orbit
        title += f", q = {self.q:g}" if self.q else ""
        late = data.where(data.time > settled * (1 + 1e-9), drop=True)
        return {
            "particles": particles_figure(model.sim, title),
            "settling": settling_figure(data, settled, title, model.sim),
            **({"flux": flux_figure(late, self.q, title)} if self.q else {}),
        }

    def _spheres(self) -> tuple[Spheres, int]:
        """And into how many parts they divide a step."""
        law: dict[str, Any] = {"eps_n": self.eps_n, "bridges_speed": 1 / self.unit_speed}
        if self.contacts == "hard":
            return HardSpheres(eps_t=self.eps_t, **law), 1
        speed = max(
            _FASTEST * theory.dilute_dispersion(self.r_h),
            _FASTEST_IN_WAKES * math.sqrt(theory.viscosity(self.tau, self.r_h)),
            _LEAST_FASTEST,
        )
        step = _ORBIT / self.steps_per_orbit
        return choice.soft_contacts(speed, self.stiffness, step, friction=self.friction, **law)

    def _place(self) -> AtSaturn | None:
        return AtSaturn.given_in(self, 1.0)

    def _in_cgs(self, summary: dict[str, Any], place: AtSaturn) -> dict[str, float]:
        speed = self.unit_speed
        viscosities = [name for name in summary if name.startswith(("viscosity", "flux"))]
        return {
            "r_h": place.r_h,
            "period_hours": _ORBIT / place.omega / 3600,
            "surface_density_g_cm2": self.tau * place.mass / (math.pi * place.radius**2),
            **{
                f"{name}_cm2_s": summary[name] and summary[name] * speed * place.radius
                for name in viscosities
            },
            **{f"c_{axis}_cm_s": summary[f"c_{axis}"] * speed for axis in "xyz"},
        }

    def _particles(self) -> int:
        surface_density = theory.particle_gm(self.r_h) * self.tau / math.pi
        side = WAVELENGTHS * theory.critical_wavelength(1, surface_density, 1)
        area = side**2 * max(self.aspect, 1 / self.aspect)
        return self.n or max(_FEWEST_PARTICLES, math.ceil(self.tau * area / math.pi) + 1)

    def _orbits(self) -> tuple[float, float]:
        relaxation = max(10, 2 / self.tau)
        return relaxation if self.settle is None else self.settle, self.orbits or 2 * relaxation

    def _steps(self) -> tuple[int, int, int]:
        """Of settling, of measuring, and between records, which divides the other two."""
        settle, orbits = self._orbits()
        settling, measuring = (
            round(settle * self.steps_per_orbit),
            max(round(orbits * self.steps_per_orbit), 1),
        )
        between = max(min((settling + measuring) // _RECORDS, measuring // 8), 1)
        while measuring % between:
            between -= 1
        between = max(between, measuring // 1000)
        if self.q:  # only a whole orbit has the mean
            between = self.steps_per_orbit * max(between // self.steps_per_orbit, 1)
        return (
            between * math.ceil(settling / between),
            between * math.ceil(measuring / between),
            between,
        )
