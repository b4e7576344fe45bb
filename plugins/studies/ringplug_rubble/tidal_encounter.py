"""A pile passes a planet and breaks into a chain, as Shoemaker-Levy 9 did."""

from math import acos, pi, sqrt, tan
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pydantic
import rebound

import ringplug
from ringplug import LENGTH, MASS, TIME, Model, parameter
from ringplug_clumps import Clumps, clumps_of
from ringplug_rubble import theory
from ringplug_rubble.body import HOUR, G, RubbleBody, density_parameter, radius_parameter
from ringplug_rubble.figures import draw_grains
from ringplug_rubble.references import ASPHAUG_1996, HOLSAPPLE_2006

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_START = 2  # times the Roche distance of a fluid, where the tide is 2% of the pile's gravity
_ROCHE = 2.455
_FRAGMENT = 0.01  # of the pile's mass
_RECORDS = 200
_SHOWN = 5  # clumps, each by itself


class TidalEncounter(ringplug.Scenario, RubbleBody):
    """A rubble pile passes a planet on a parabola, is torn apart, and gathers into a chain.

    The defaults are Shoemaker-Levy 9 at Jupiter in 1992. Units are SI, and pericentre is at t = 0.
    The planet is a point, and the last particle. fragments counts the clumps with 1% of the mass or
    more, and largest and in_fragments are shares of the mass. tidal_limit_km is the distance inside
    which a sphere without cohesion fails, for the friction_angle (in degrees) that a shear cell of
    the same grains gives. A passing pile must come closer than that to break.
    """

    command = "tidal-encounter"
    references = (ASPHAUG_1996, HOLSAPPLE_2006)

    radius: float = radius_parameter(750.0)
    density: float = density_parameter(400.0)
    n: int = parameter(2000, help="grains", ge=100, le=1_000_000)
    friction: float = parameter(0.5, help="between grains", ge=0, le=10)
    rolling: float = parameter(0.0, help="friction; that of twisting is in proportion", ge=0, le=10)
    planet_mass: float = parameter(
        1.89813e27, help="in kg", dimension=MASS, unit="kg", gt=0, le=1e33
    )
    pericentre: float = parameter(
        95_000.0, help="from the planet's centre, in km", dimension=LENGTH, unit="km", gt=0, le=1e8
    )
    hours: float = parameter(24.0, help="after pericentre", dimension=TIME, unit="h", gt=0, le=1e5)

    @pydantic.model_validator(mode="after")
    def _small(self) -> Self:
        if self.mass > 1e-3 * self.planet_mass or not 1e-6 <= self.radius / self.pericentre <= 100:
            raise ValueError(
                "the pile must have under a thousandth of the planet's mass, and a radius from "
                "1e-9 to 0.1 times the pericentre."
            )
        return self

    def build(self) -> Model:
        sim, plugins = self.new_pile()
        (place, velocity), sim.t = self._planet(), self._start()
        sim.add(rebound.Particle(m=self.planet_mass, **place, **velocity))
        return ringplug.attach(sim, *plugins, Clumps())

    def plan(self) -> ringplug.Plan:
        until = self.hours * HOUR
        return ringplug.Plan(until, (until - self._start()) / _RECORDS)

    def summarize(self, model: Model, data: "xarray.Dataset") -> dict[str, Any]:
        shares = np.array([each.mass for each in clumps_of(model)]) / self.mass
        angle = self.friction_angle()
        return {
            "fragments": int((shares >= _FRAGMENT).sum()),
            "largest": float(shares.max(initial=0)),
            "in_fragments": float(shares[shares >= _FRAGMENT].sum()),
            "chain_length_km": float(np.ptp(_along_the_chain(model)[:, 0])) / 1000,
            "friction_angle": angle,
            "tidal_limit_km": theory.tidal_limit(G, self.density, angle, G * self.planet_mass)
            / 1000,
            "max_overlap": float(data.peak_overlap.max()),
        }

    def draw(self, model: Model, data: "xarray.Dataset") -> dict[str, "Figure"]:
        title = f"R = {self.radius:g} m, ρ = {self.density:g} kg/m³, q = {self.pericentre:,.0f} km"
        figure, (axes,) = ringplug.new_figure(title, panel=(7.5, 3.8))
        shares = data.clump_mass.values.T / self.mass
        axes.stackplot(data.time / HOUR, shares, edgecolor="white", linewidth=0.2)
        axes.set(xlabel="hours from pericentre", ylabel="share of the mass, by clump", ylim=(0, 1))
        axes.margins(x=0)
        return {"chain": _chain_figure(model, f"{title}, after {self.hours:g} h"), "clumps": figure}

    def _anomaly(self) -> float:
        """At the start."""
        roche = _ROCHE * np.cbrt(self.planet_mass / (4 / 3 * pi * self.density))
        return -acos(2 / max(_START * roche / (1000 * self.pericentre), 2) - 1)

    def _start(self) -> float:
        """By Barker's equation."""
        half = tan(self._anomaly() / 2)
        return sqrt(2 * (1000 * self.pericentre) ** 3 / (G * self.planet_mass)) * (
            half + half**3 / 3
        )

    def _planet(self) -> tuple[dict[str, float], dict[str, float]]:
        """As seen from the pile."""
        anomaly, latus = self._anomaly(), 2000 * self.pericentre
        place = -latus / (1 + np.cos(anomaly)) * np.exp(1j * anomaly)
        velocity = -1j * sqrt(G * self.planet_mass / latus) * (1 + np.exp(1j * anomaly))
        return {"x": place.real, "y": place.imag}, {"vx": velocity.real, "vy": velocity.imag}


def _along_the_chain(model: Model) -> ringplug.Array:
    """The grains' places, turned about z so that x is their longest extent."""
    grains = model.context(Clumps).particles[:-1]
    flat = grains.x + 1j * grains.y
    flat -= flat.mean()
    flat *= np.exp(-0.5j * np.angle((flat**2).sum()))
    return np.c_[flat.real, flat.imag, grains.z]


def _chain_figure(model: Model, title: str) -> "Figure":
    from matplotlib import colormaps

    places, radii = _along_the_chain(model) / 1000, model.context(Clumps).particles.r[:-1] / 1000
    clumps, colours = clumps_of(model), np.tile([0.6, 0.6, 0.6, 1], (len(radii), 1))
    for rank, clump in enumerate(clumps):
        colours[clump.members] = colormaps["tab10"](rank % 10)
    figure, panels = ringplug.new_figure(title, 2, _SHOWN, panel=(2.3, 2.5))
    cells = panels[0].get_gridspec()
    for axes in [*panels[:_SHOWN], *panels[_SHOWN + len(clumps) :]]:
        axes.remove()
    chain = figure.add_subplot(cells[0, :], xlabel="along the chain (km)", ylabel="across (km)")
    chain.scatter(places[:, 0], places[:, 1], s=2, c=colours, linewidths=0)
    chain.set_aspect("equal", "datalim")
    reach = 1.3 * max((each.axes[0] for each in clumps[:_SHOWN]), default=0) / 1000
    for axes, clump in zip(panels[_SHOWN:], clumps, strict=False):
        own = places[clump.members]
        draw_grains(axes, own - own.mean(axis=0), radii[clump.members], colours[clump.members])
        share = clump.mass / model.context(Clumps).particles.m[:-1].sum()
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="km", title=f"{share:.0%}")
    return figure
