"""Grains from Enceladus, after Horányi, Burns & Hamilton (1992)."""

from math import ceil, pi, radians, sqrt
from typing import TYPE_CHECKING, Any, Self

import pydantic

import ringplug
from ringplug import LENGTH, TIME, Model, parameter
from ringplug_dust import Lorentz, Radiation, Source
from ringplug_dust_ring.figures import grains_in, history_figure, ring_figure
from ringplug_integrators import Hybrid, WisdomHolman
from ringplug_material import Grains
from ringplug_planets import SATURN, YEAR, Planet
from ringplug_profiles import Apsides, RadialProfiles
from ringplug_spaces import RemoveDistant, RemoveLanded

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_Given = dict[str, Any]

# In km, s and kg.
_MICRON, _ICE, _AU = 1e-9, 1e12, 149_597_870.7
_START, _ORBIT = 238_000.0, 118_400.0
_SUN: _Given = {"distance": 9.54 * _AU}
_SEASONS: _Given = {"e": 0.054, "obliquity": radians(26.73)}
_FIELD: _Given = {"field": 21e-6, "radius": SATURN.radius, "period": 10.56 * 3600}
_PLUME: _Given = {
    "speed": (0.25, 0.6),
    "direction": (0, 0, -1),
    "cone": (0, 25),
    "size_exponent": 4.0,
}
_SUPPLY = 5.0  # kg/s
_RECORDS = 200


class DustRing(ringplug.Scenario):
    """Ice grains leave Enceladus, and sunlight makes those of one size very eccentric.

    Oblateness turns a grain's periapse forwards, and the Lorentz force on a negative grain turns
    it back. Where the two nearly cancel, light pumps the eccentricity for years on end.

    The plume at the south pole supplies 5 kg/s, with dN/ds ∝ s⁻⁴. Saturn has its seasons and its
    shadow, and grains end on it or on Enceladus. There is no plasma drag, sputtering or solar tide.
    With idealised there is one grain, which starts on a circle at 238,000 km, about a Saturn with
    only J2, under a Sun that circles in the equator, and with no drag or shadow.

    An eccentricity is that of a grain's least and greatest distances, and max_e the highest.
    max_e_years is when that was first reached, within 0.1%, and max_e_grain the grain's size.
    """

    command = "dust-ring"
    references = (
        ringplug.Reference(
            "Horányi, M., Burns, J. A. & Hamilton, D. P.",
            1992,
            "The dynamics of Saturn's E ring particles",
            "Icarus 97, 248",
        ),
    )

    grain: float = parameter(1.0, help="radius", dimension=LENGTH, unit="um", ge=0.1, le=1e4)
    potential: float = parameter(-5.0, help="of the grains", unit="V", ge=-100, le=100)
    years: float = parameter(8.0, help="the run's length", dimension=TIME, unit="yr", gt=0)
    idealised: bool = parameter(False, help="whether it is one grain in the simplest model")
    shadow: bool | None = parameter(
        None, help="whether Saturn casts one; by default unless idealised"
    )
    spread: float = parameter(2.0, help="the factor by which sizes range either way", ge=1, le=10)
    n: int = parameter(1500, help="particles launched over the run", ge=1, le=1_000_000)
    steps_per_orbit: int = parameter(100, help="time steps in an orbit of Enceladus", ge=30)
    seed: int = parameter(0, help="of the launches", ge=0)

    @pydantic.model_validator(mode="after")
    def _feasible(self) -> Self:
        ringplug.check_size(f"years = {self.years:.3g}", self.years * YEAR / self._step(), "steps")
        return self

    def build(self) -> Model:
        saturn = Planet("Saturn", SATURN.gm, SATURN.radius, 0.01629) if self.idealised else SATURN
        sim, size = saturn.simulation(), self.grain * _MICRON
        sim.dt, sim.particles[0].r = self._step(), saturn.radius
        shadows = (0,) * (not self.idealised if self.shadow is None else self.shadow)
        shared = saturn.oblateness(), Lorentz(self.potential, **_FIELD), RemoveLanded()
        if self.idealised:
            sim.add(r=size, x=_START, vy=_START * self._circular_rate(saturn))
            light = Radiation(shadows=shadows, drag=False, **_SUN)
            return ringplug.attach(
                sim, WisdomHolman(), *shared, Grains(size, _ICE), light, Apsides()
            )
        saturn.add_moon(sim, "Enceladus")
        rate, sizes = self.n / (self.years * YEAR), (size / self.spread, size * self.spread)
        return ringplug.attach(
            sim,
            Hybrid(collisions=False),
            *shared,
            Radiation(shadows=shadows, **_SUN, **_SEASONS),
            Source(
                sizes,
                _ICE,
                rate=rate,
                body=1,
                even_sizes=True,
                mass=_SUPPLY / rate,
                seed=self.seed,
                **_PLUME,
            ),
            RemoveLanded(body=1),
            RemoveDistant(100 * _START),
            Apsides(),
            RadialProfiles(saturn.radius, 2 * _START, bins=40, modes=1),
        )

    def plan(self) -> ringplug.Plan:
        steps = ceil(self.years * YEAR / self._step())
        times = steps * self._step(), ceil(steps / _RECORDS) * self._step()
        weights = ("grain_weight",) * (not self.idealised)
        return ringplug.Plan(*times, ("x", "y", "z", "r", "nearest", "farthest", *weights))

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        grains = grains_in(data)
        e = grains.e.fillna(0).values
        grain = e.max(axis=0).argmax() if e.size else None
        return {
            "max_e": float(e.max(initial=0)),
            "max_e_years": float(data.time[(e >= 0.999 * e.max(initial=0)).any(axis=1).argmax()])
            / YEAR,
            "max_e_grain": None if grain is None else float(grains.radius[grain]) / _MICRON,
            "grains": int((model.context(Apsides).particles.m == 0).sum()),
            "landed": int((data.event_cause == "surface").sum()),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        about = "" if self.idealised else "about "
        title = f"Grains of {about}{self.grain:g} µm at {self.potential:g} V"
        if self.idealised:
            return {"eccentricity": history_figure(data, title)}
        return {"ring": ring_figure(data, title)}

    def _circular_rate(self, saturn: Planet) -> float:
        """Return that of a circle under gravity and the Lorentz force together."""
        from scipy.constants import epsilon_0

        charge = 3 * epsilon_0 * self.potential / (1e3 * (self.grain * 1e-6) ** 2)  # over the mass
        half = charge * _FIELD["field"] * (saturn.radius / _START) ** 3 / 2
        spin, omega = 2 * pi / _FIELD["period"], saturn.frequencies(_START).omega
        if (square := half**2 + omega**2 - 2 * half * spin) < 0:
            raise ringplug.ParameterError("The field would throw that grain out. Lower potential.")
        return float(half + sqrt(square))

    def _step(self) -> float:
        return _ORBIT / self.steps_per_orbit
