"""A planet and its moons as data, in km and seconds."""

import cmath
import math
from typing import Any, Self

import numpy as np
import rebound

import ringplug
from ringplug import LENGTH, TIME, Frequencies, ParameterError, SetupError, parameter
from ringplug.vectors import Vector
from ringplug_oblateness import Oblateness, expect_shape
from ringplug_satellites import PrescribedMoons, radius_of_period

DEGREE_A_DAY = math.radians(1) / 86400
YEAR = 365.25 * 86400
_UNITS = {"length": "km", "time": "s", "mass": "kg"}


class Moon(ringplug.Declared):
    """A moon, given by its mean motion as that is what is observed. Its orbit's size follows."""

    name: str = parameter(help="its name")
    gm: float = parameter(help="GM, in km³/s²", ge=0, dimension=LENGTH**3 / TIME**2, unit="km3/s2")
    mean_motion: float = parameter(
        help="in degrees a day", gt=0, dimension=TIME**-1, unit="deg/day"
    )
    e: float = parameter(0.0, help="eccentricity", ge=0, le=0.9)
    radius: float = parameter(0.0, help="its own, in km", ge=0, dimension=LENGTH, unit="km")
    inclination: float = parameter(0.0, help="to the equator, in degrees", ge=0, le=30, unit="deg")
    distance: float | None = parameter(
        None,
        help="in km; for Planet.spherical, in place of the derived one",
        gt=0,
        dimension=LENGTH,
        unit="km",
    )

    def changed(self, **values: Any) -> Self:
        return type(self)(**dict(self) | values)


class _Start(ringplug.Declared):
    radii: float | tuple[float, ...] = parameter(
        (), help="from the planet", dimension=LENGTH, unit="km"
    )
    longitude: float = parameter(0.0, help="in radians")

    @classmethod
    def label(cls) -> str:
        return "Planet"


def _in_km(radii: Any) -> Any:
    """Return radii in km, which bare numbers are already."""
    first = radii[0] if isinstance(radii, list | tuple) and radii else radii
    has_unit = isinstance(first, str) or hasattr(first, "unit")
    return np.array(_Start(radii).radii)[()] if has_unit else radii


class Planet(ringplug.Declared):
    """A planet and its moons. ``gm`` is in km³/s² and ``radius`` in km, or give quantities.

    Where a method takes a moon, that is a `Moon` or the name of one of this planet's.
    """

    name: str = parameter(help="its name")
    gm: float = parameter(help="GM, in km³/s²", gt=0, dimension=LENGTH**3 / TIME**2, unit="km3/s2")
    radius: float = parameter(
        help="reference radius of the harmonics, in km", gt=0, dimension=LENGTH, unit="km"
    )
    j2: float = parameter(0.0, help="second zonal harmonic")
    j4: float = parameter(0.0, help="fourth zonal harmonic")
    j6: float = parameter(0.0, help="sixth zonal harmonic")
    moons: tuple[Moon, ...] = parameter((), help="its moons")

    def moon(self, moon: Moon | str) -> Moon:
        if isinstance(moon, Moon):
            return moon
        known = {each.name: each for each in self.moons}
        if moon not in known:
            raise ParameterError(f"{self.name} has no moon {moon!r}. It has: {', '.join(known)}.")
        return known[moon]

    def oblateness(self, body: int | str = 0, pole: Vector = (0.0, 0.0, 1.0)) -> Oblateness:
        return Oblateness(self.j2, self.j4, self.j6, self.radius, body, pole).given_in(**_UNITS)

    def frequencies(self, radius: Any) -> Frequencies:
        return self.oblateness().frequencies(self.gm, _in_km(radius))

    def semimajor_axis(self, moon: Moon | str) -> float:
        moon = self.moon(moon)
        rate = moon.mean_motion * DEGREE_A_DAY
        return float(radius_of_period(self.oblateness(), self.gm + moon.gm, rate))

    def spherical(self) -> Self:
        """Return the planet without oblateness. Its moons keep their distances."""
        moons = []
        for moon in self.moons:
            a = moon.distance or self.semimajor_axis(moon)
            rate = math.sqrt((self.gm + moon.gm) / a**3)
            moons.append(moon.changed(mean_motion=rate / DEGREE_A_DAY))
        return type(self)(self.name, self.gm, self.radius, moons=tuple(moons))

    def simulation(self) -> rebound.Simulation:
        """Return a simulation in km, s and kg, with the planet alone."""
        sim = rebound.Simulation()
        sim.units = tuple(_UNITS.values())
        sim.add(m=self.gm / sim.G)
        return sim

    def prescribed(self, *moons: Moon | str, body: int | str = 0) -> PrescribedMoons:
        """Return the force of these moons, or of all. Each starts on x, at periapse and node."""
        chosen, G = [self.moon(each) for each in moons or self.moons], self.simulation().G
        return PrescribedMoons(
            mass=tuple(each.gm / G for each in chosen),
            mean_motion=tuple(each.mean_motion * DEGREE_A_DAY for each in chosen),
            e=tuple(each.e for each in chosen),
            radius=tuple(each.radius for each in chosen),
            body=body,
            inclination=tuple(math.radians(each.inclination) for each in chosen),
        ).given_in(**_UNITS)

    def add_moon(
        self,
        sim: rebound.Simulation,
        moon: Moon | str,
        *,
        a: Any = None,
        longitude: float = 0.0,
    ) -> None:
        """Add a moon as a real body, at its periapse and its node. Add moons before the ring."""
        moon = self.moon(moon)
        if sim.N_active < sim.N:
            raise SetupError(f"Add {moon.name} before the ring's test particles.")
        longitude = _Start(longitude=longitude).longitude
        a = _in_km(a) or self.semimajor_axis(moon)
        h = a * a * self.frequencies(a).omega * math.sqrt((1 + moon.gm / self.gm) * (1 - moon.e**2))
        tilt = math.radians(moon.inclination)
        _add(sim, [(a * (1 - moon.e), longitude, h)], tilt, m=moon.gm / sim.G, r=moon.radius)

    def add_ring(self, sim: rebound.Simulation, radii: Any, seed: int = 0) -> None:
        """Add test particles on circular orbits, at random longitudes."""
        radii = np.array(_in_km(radii), dtype=float, ndmin=1)
        if not (np.isfinite(radii) & (radii >= self.radius)).all():
            raise ParameterError(f"add_ring: radii must be outside {self.name}, and in km.")
        longitudes, massive = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(radii)), sim.N
        _add(sim, zip(radii, longitudes, radii**2 * self.frequencies(radii).omega, strict=True))
        sim.N_active = min(sim.N_active, massive)
        ringplug.mark_ring(sim, massive)
        expect_shape(sim, self.oblateness(), "add_ring")


def _add(sim: rebound.Simulation, apses: Any, tilt: float = 0.0, **body: float) -> None:
    """Add bodies at their apses, each given by a distance, a longitude and an angular momentum."""
    if sim.units != _UNITS or not sim.N:
        raise SetupError("A Planet's data are in km, s and kg. Start from its simulation().")
    centre = sim.particles[0].copy()
    for distance, longitude, h in apses:
        place, velocity = cmath.rect(distance, longitude), 1j * cmath.rect(h / distance, longitude)
        velocity, rise = velocity * math.cos(tilt), h / distance * math.sin(tilt)
        sim.add(
            x=centre.x + place.real, y=centre.y + place.imag, z=centre.z,
            vx=centre.vx + velocity.real, vy=centre.vy + velocity.imag, vz=centre.vz + rise,
            **body,
        )  # fmt: skip
