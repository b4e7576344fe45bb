"""The resonance that a wave comes from, and the phase that a wave gains on its way from there."""

import re
from math import inf
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array, ParameterError
from ringplug_planets import SATURN, URANUS, Planet, resonance

G = 6.6743e-20 * 1e7  # in km/s² for 1 g/cm²
_NAME = re.compile(r"\s*(?P<moon>\D+?)\s*(?P<first>-?\d+)\s*:\s*(?P<second>\d+)\s*")


class Site(NamedTuple):
    """m is negative at an outer resonance."""

    planet: Planet
    m: int
    radius: float  # km
    bending: bool
    name: str = ""
    forcing: float | None = None  # km/s²

    def detuning(self, r: Any) -> Any:
        """κ² − m²(Ω − Ω_p)², with ν for κ in a bending wave."""
        slip = self.m * (
            self.planet.frequencies(r).omega - self.planet.frequencies(self.radius).omega
        )
        return self.natural(r) ** 2 - (self.natural(self.radius) + slip) ** 2

    def natural(self, r: Any) -> Any:
        return self.planet.frequencies(r)[2 if self.bending else 1]

    @property
    def slope(self) -> float:
        """Of the detuning. Times the radius, it is about 3 (m − 1) Ω²."""
        step = 1e-5 * self.radius
        return float(self.detuning(self.radius + step) - self.detuning(self.radius - step)) / (
            2 * step
        )

    @property
    def direction(self) -> int:
        """1 if the wave runs outwards."""
        return 1 if (self.slope > 0) != self.bending else -1

    def distance(self, r: Array) -> Array:
        """Along the wave, stretched so that it is in proportion to ξ, whose phase is ξ²/2."""
        offsets = (r - self.radius)[:, None] * [0.5, 1]
        middle, end = self.detuning(self.radius + offsets).T
        phase = offsets[:, 1] * (4 * middle + end) / 6  # by Simpson's rule
        return np.asarray(
            self.direction * np.sign(offsets[:, 1]) * np.sqrt(abs(2 * phase / self.slope))
        )

    def scale(self, surface_density: Any) -> Any:
        """ξ for each km, at a surface density in g/cm²."""
        return np.sqrt(abs(self.slope) / (2 * np.pi * G * surface_density))

    def viscosity(self, surface_density: float, damping: float) -> float:
        """In cm²/s, if the amplitude falls as exp(−damping ξ³)."""
        share = 1 / 3 if self.bending else 7 / 9
        frequency = self.natural(self.radius)
        gravity = 2 * np.pi * G * surface_density
        return float(1e10 * damping * gravity / (share * frequency * self.scale(surface_density)))


def planet_named(planet: Planet | str) -> Planet:
    known = {each.name.casefold(): each for each in (SATURN, URANUS)}
    if found := planet if isinstance(planet, Planet) else known.get(str(planet).casefold()):
        return found
    raise ParameterError(
        f"The planet must be Saturn or Uranus, not {planet!r}. For another, give a "
        "ringplug_planets.Planet in Python."
    )


def site_named(name: str, planet: Planet, bending: bool) -> Site:
    """As in "Atlas 5:4", "Pan 10:11" for an outer one, or "Iapetus -1:0"."""
    if not (parts := _NAME.fullmatch(name.replace("−", "-"))):
        raise ParameterError(f'Name a resonance as in "Atlas 5:4", not {name!r}.')
    known = {each.name.casefold(): each.name for each in planet.moons}
    moon = planet.moon(known.get(parts["moon"].casefold(), parts["moon"]))
    first, second = int(parts["first"]), int(parts["second"])
    outer = 0 < first < second
    m = second - 1 if outer else second + 1
    p = (1 if first >= m and not outer else -1) if bending else 0
    kind: Any = ("outer" if outer else "inner") + (" vertical" if bending else "")
    found = (
        resonance(planet, moon, m, first - m - p, kind, p)
        if first != second and m < 10**4
        else None
    )
    if found is None:
        raise ParameterError(f"{planet.name} has no resonance {name} outside its surface.")
    forcing = found.forcing if 0 < found.forcing < inf else None
    return Site(planet, -m if outer else m, found.radius, bending, found.name, forcing)
