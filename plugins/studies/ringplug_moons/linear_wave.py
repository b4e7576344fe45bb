"""The steady linear wave from an inner resonance, in a cold uniform ring.

Streamlines are displaced by Re[W exp(im(θ − θ_moon))]. In the tight-winding limit

    D W + 2πiGσ dW/dr = f,  D = κ² − m²(Ω − Ω_p)²

with the forcing f (Goldreich & Tremaine 1978). Units are G = M = 1, and the resonance is at r = 1.
The heights of a bending wave follow the same equation, with ν for κ and −dW/dr for dW/dr, so that
it runs inwards (Shu, Cuzzi & Lissauer 1983).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ringplug import Array
from ringplug_planets import laplace_coefficient

_POINTS = 20_000


class Wave(NamedTuple):
    m: int
    surface_density: float
    moon_mass: float
    inclination: float = 0.0  # of the moon, for the bending wave of its (m + 1) : (m − 1)

    @property
    def heading(self) -> int:
        return -1 if self.inclination else 1

    @property
    def mean_motion(self) -> float:
        """The moon's."""
        return (self.m - 1) / (self.m + 1) if self.inclination else self.pattern_speed

    @property
    def pattern_speed(self) -> float:
        return (self.m - 1) / self.m

    @property
    def first_wavelength(self) -> float:
        return math.sqrt(8 * math.pi**2 * self.surface_density / (3 * (self.m - 1)))

    @property
    def group_speed(self) -> float:
        return math.pi * self.surface_density

    @property
    def amplitude(self) -> float:
        """Of σ over its mean at the resonance, were it not for the wave's own winding."""
        return self._forcing() / (2 * math.pi * self.surface_density)

    def detuning(self, r: Array) -> Array:
        return np.asarray(r**-3 - (self.m * (r**-1.5 - self.pattern_speed)) ** 2)

    def viscosity_to_damp(self, length: float) -> float:
        """ν_bulk − (2/3) ν_shear, or ν_shear if it bends, for a fall as exp(−(x / length)³)."""
        return 6 * self.group_speed * self.first_wavelength**4 / (16 * math.pi**2 * length**3)

    def density(self, edges: tuple[float, float], damping_length: float) -> tuple[Array, Array]:
        """Radii, and σ over its mean along the moon's longitude."""
        r, _, gradient = self._solve(edges, damping_length)
        return r, 1 - gradient.real

    def height(self, edges: tuple[float, float], damping_length: float) -> tuple[Array, Array]:
        """Return radii, and heights at the longitude Ω_p t, if the moon rose through 0 at t = 0."""
        r, displacement, _ = self._solve(edges, damping_length)
        return r[::-1], (1j * displacement[::-1]).real

    def _solve(self, edges: tuple[float, float], damping_length: float) -> tuple[Array, Any, Any]:
        """Return radii along the wave's way, W, and its gradient along that."""
        first, last = edges[:: self.heading]
        r, step = np.linspace(first, last, _POINTS + 2, retstep=True)
        r, step, gravity = r[1:-1], abs(step), 2 * math.pi * self.surface_density
        # A ring with edges pulls towards its middle, which adds to κ² and takes from ν².
        own = 2 * self.surface_density * (edges[1] - edges[0]) / ((1 - edges[0]) * (edges[1] - 1))
        wavenumber = (self.detuning(r) + self.heading * own) / gravity
        damping = 3 * np.maximum(self.heading * (r - 1), 0) ** 2 / damping_length**3
        rate, source = 1j * wavenumber - damping, -1j * self._forcing() / gravity
        growth = np.exp((np.cumsum(rate) - rate / 2) * step)
        start = -source / rate[0] * (1 - (rate[1] - rate[0]) / (step * rate[0] ** 2))  # far before
        displacement = growth * (start + source * (np.cumsum(1 / growth) - 0.5 / growth) * step)
        return r, displacement, rate * displacement + source

    def recovered_density(self, crests: Array) -> float:
        """As from an observed wave: the phase, ∫ D dr / 2πGσ, gains 2π from crest to crest."""
        crests = np.sort(crests)
        r = np.linspace(crests[0], crests[-1], _POINTS)
        integrals = np.interp(crests, r, np.cumsum(abs(self.detuning(r))) * (r[1] - r[0]))
        return float(np.polyfit(np.arange(len(crests)), integrals, 1)[0] / (2 * math.pi) ** 2)

    def crests(self, r: Array, values: Array) -> Array:
        """Return those of a profile of the density or the height, from the resonance on."""
        if not self.inclination:
            return crests_of(r, values)
        return 2 - crests_of(2 - r[::-1], 1 + values[::-1] / (abs(values).max() or 1))

    def _forcing(self) -> float:
        alpha = self.mean_motion ** (2 / 3)
        if self.inclination:
            pull = self.moon_mass * alpha**2 * laplace_coefficient(1.5, self.m, alpha)
            return float(pull * math.sin(self.inclination) / 2)
        b, slope = (laplace_coefficient(0.5, self.m, alpha, order) for order in (0, 1))
        return float(self.moon_mass * alpha * (alpha * slope + 2 * self.m * b))


def crests_of(r: Array, density: Array) -> Array:
    """The maxima above the mean beyond the resonance, each by a parabola through three points."""
    middle = density[1:-1]
    tops = (middle > density[:-2]) & (middle >= density[2:]) & (middle > 1) & (r[1:-1] > 1)
    fits = [
        (r[k + 1], np.polyfit(r[k : k + 3] - r[k + 1], density[k : k + 3], 2))
        for k in np.flatnonzero(tops)
    ]
    return np.array([at - fit[1] / (2 * fit[0]) for at, fit in fits])
