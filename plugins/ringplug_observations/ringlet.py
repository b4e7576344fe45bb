"""The scenario ``ringlet``, with real ringlets beside the paper's."""

import math
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pydantic

import ringplug
import ringplug_streamlines
from ringplug import Expected, Model, parameter
from ringplug_observations.edges import ringlet_edges
from ringplug_observations.figures import profiles_figure
from ringplug_observations.occultation import Occultation, profile_of
from ringplug_observations.reading.profiles import read_profile
from ringplug_observations.real_ringlets import RINGLETS, RealRinglet
from ringplug_streamlines import add_streamlines

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_DAY = 86400.0
_MOST_LINES = 40


class Ringlet(ringplug_streamlines.Ringlet):
    __doc__ = f"""{ringplug_streamlines.Ringlet.__doc__}
    A preset is a real ringlet in km, s and kg, about a planet with J2, J4 and J6. It has the mass
    that self-gravity needs to keep the observed e′, and by default no viscosity, 8 streamlines of
    61 tracers, and the exact drift. The parameters keep their units. The outcome is "rigid" while
    the periapses stay within 90° of each other, or else "sheared". The summary gains mass_kg,
    width_km, surface_density in g/cm², and precession in degrees a day. precession_spread is how
    far the streamlines' rates differ, relative to that. With a profile, the simulation is drawn
    over it, at the same radius and with the same integral of optical depth.
    """

    preset: Literal["maxwell", "titan", "epsilon", "alpha", "beta"] | None = parameter(
        None, help="a ringlet of Saturn or Uranus, in place of mass, width, eccentricity and j2"
    )
    profile: str | None = parameter(None, help="the file of an occultation of that ringlet")

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        if real := self._real():
            usual = {"shear_viscosity": 0.0, "streamlines": 8, "particles": 61, "drift": "exact"}
            self.decide(
                "preset", **{k: v for k, v in usual.items() if k not in self.model_fields_set}
            )
            if self.streamlines > _MOST_LINES or self.fluxes:
                raise ValueError(
                    f"a preset takes at most {_MOST_LINES} streamlines, and no fluxes."
                )
            self.decide(
                "preset",
                mass=float(real.streamlines(self.streamlines)[2].sum() / real.planet.gm),
                width=real.width / real.a,
                eccentricity=real.e - real.e_prime * real.width / real.a / 2,
                e_prime=real.e_prime,
                j2=real.planet.j2,
            )
            if self.profile:
                self._observed(real)
        elif self.profile:
            raise ValueError("a profile needs a preset.")
        return super()._feasible()  # type: ignore[operator]

    def build(self) -> Model:
        if not (real := self._real()):
            return super().build()
        sim, planet, rate = real.planet.simulation(), real.planet.oblateness(), self._rate()
        a, e, gm = real.streamlines(self.streamlines)
        sim.dt = self.dt / rate
        ring = add_streamlines(sim, a, gm / sim.G, e=e, planet=planet, **self._tracing())
        return ringplug.attach(sim, planet, ring, *self._physics(sim, real.a**2 * rate, 1 / rate))

    def plan(self) -> ringplug.Plan:
        until, every, _ = super().plan()
        return ringplug.Plan(until / self._rate(), every / self._rate())

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        if not (real := self._real()):
            return super().summarize(model, data)
        summary = super().summarize(model, data)
        time, mass = data.time.values, self.mass * real.planet.gm / model.sim.G
        sheared = np.ptp(self._slipped(data, real), axis=1).max() > math.pi / 2
        rates = self._free_rate(real) + np.polyfit(time, self._slipped(data, real), 1)[0]
        return (
            summary
            | {
                "outcome": data.attrs.get("stopped") or ("sheared" if sheared else "rigid"),
                "mass_kg": mass,
                "width_km": real.width * summary["width_ratio"],
                "surface_density": mass / (2 * math.pi * real.a * real.width) * 1e-7,
                "precession": math.degrees(rates.mean()) * _DAY,
                "precession_spread": float(np.ptp(rates) / rates.mean()),
            }
            | (self._beside_the_data(model, real)[2] if self.profile else {})
        )

    def expected(self) -> dict[str, Expected]:
        if not (real := self._real()):
            return super().expected()
        observed = {"precession": real.precession, "e_prime": real.e_prime, "e": real.e}
        return {name: Expected(value, real.source) for name, value in observed.items()}

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        if not (real := self._real()):
            return super().draw(model, data)
        title = f"The {real.name}, with {self.streamlines} streamlines"
        figure, (apses, gradient) = ringplug.new_figure(title, 2, panel=(7.5, 2.7), sharex=True)
        years, slipped = data.time / (365.25 * _DAY), np.degrees(self._slipped(data, real))
        apart = math.degrees(np.diff(self._free_rate(real, data.a.values[0, [-1, 0]]))[0])
        apses.plot(years, slipped[:, 0] - slipped[:, -1], label="simulated")
        apses.plot(years, apart * data.time, "k:", label="without self-gravity")
        apses.set(ylabel="ϖ, inner less outer (°)", ylim=(-20, 20))
        apses.legend(frameon=False)
        gradient.plot(years, data.e_prime, label="simulated")
        gradient.axhline(real.e_prime, color="black", linestyle=":", label="observed")
        gradient.set(xlabel="years", ylabel="eccentricity gradient e′", ylim=(0, 1))
        gradient.legend(frameon=False)
        if not self.profile:
            return {"ringlet": figure}
        observed, simulated, _ = self._beside_the_data(model, real)
        shown = {"data": observed.optical_depth, "simulation": simulated.optical_depth}
        return {"ringlet": figure, "profile": profiles_figure(title, shown)}

    def _real(self) -> RealRinglet | None:
        return RINGLETS[self.preset] if self.preset else None

    def _rate(self) -> float:
        """The paper's unit of frequency."""
        real = self._real()
        return math.sqrt(real.planet.gm / real.a**3) if real else 1.0

    def _free_rate(self, real: RealRinglet, a: Any = None) -> Any:
        omega, kappa, _ = real.planet.frequencies(real.a if a is None else a)
        return omega - kappa

    def _slipped(self, data: "xarray.Dataset", real: RealRinglet) -> Any:
        """Each periapse, from that of a free orbit. They turn many times between records."""
        free = self._free_rate(real) * data.time.values[:, None]
        return np.unwrap(data.periapse.values - free, axis=0)

    def _observed(self, real: RealRinglet) -> tuple[Any, tuple[float, float]]:
        reach = real.a * real.e + real.width * (1 + real.e_prime) / 2
        profile = read_profile(str(self.profile))
        near = profile.sel(radius=slice(real.a - reach, real.a + reach))
        if "optical_depth" not in near or not near.optical_depth.notnull().any():
            raise ValueError(f"the profile has no optical depth at the {real.name}.")
        edges = ringlet_edges(profile, float(near.optical_depth.idxmax()))
        margin = real.width / 3
        window = slice(edges[0] - margin, edges[1] + margin)
        return profile.sel(radius=window), edges

    def _beside_the_data(self, model: Model, real: RealRinglet) -> tuple[Any, Any, dict[str, Any]]:
        """Seen at the true anomaly that puts its middle where the data have it."""
        observed, edges = self._observed(real)
        twin = model.copy()
        plugins, last = twin.plugins, twin.run(twin.sim.t, record=(), progress=False).isel(time=-1)
        anomaly = np.arccos(
            np.clip((real.a * (1 - real.e**2) / np.mean(edges) - 1) / real.e, -1, 1)
        )
        longitude = np.degrees(np.angle(np.exp(1j * last.periapse.values).sum()) + anomaly)
        low, high = observed.radius.values[[0, -1]]
        twin.detach()
        eye = Occultation(longitude=longitude, inner=low, outer=high, bins=1000, tau=0.01)
        simulated = profile_of(
            ringplug.attach(twin.sim, *plugins, eye).run(twin.sim.t, record=(), progress=False)
        )
        areas = [each.optical_depth.fillna(0).integrate("radius") for each in (observed, simulated)]
        simulated.optical_depth.values *= float(areas[0] / areas[1])
        simulated["elevation"] = simulated.elevation * 0 + np.nanmean(observed.get("elevation", 90))
        found = ringlet_edges(simulated, float(np.mean(edges)))
        return observed, simulated, {"edges_observed": list(edges), "edges": list(found)}
