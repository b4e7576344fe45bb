"""The steady linear density wave from an inner Lindblad resonance, in a cold uniform ring.

Streamlines are displaced by Re[W exp(im(θ − θ_moon))]. In the tight-winding limit

    D W + 2πiGσ dW/dr = f,  D = κ² − m²(Ω − Ω_p)²

with the forcing f (Goldreich & Tremaine 1978). Units are G = M = 1, and the resonance is at r = 1.
"""

import math
from typing import NamedTuple

import numpy as np

from ringplug import Array
from ringplug_planets import laplace_coefficient

_POINTS = 20_000


class Wave(NamedTuple):
    m: int
    surface_density: float
    moon_mass: float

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
        """ν_bulk − (2/3) ν_shear, for the amplitude to fall as exp(−(x / length)³)."""
        return 6 * self.group_speed * self.first_wavelength**4 / (16 * math.pi**2 * length**3)

    def density(self, edges: tuple[float, float], damping_length: float) -> tuple[Array, Array]:
        """Radii, and σ over its mean along the moon's longitude."""
        r, step = np.linspace(*edges, _POINTS + 2, retstep=True)
        r, gravity = r[1:-1], 2 * math.pi * self.surface_density
        # A ring with edges pulls towards its middle, which adds to κ².
        own = 2 * self.surface_density * (edges[1] - edges[0]) / ((1 - edges[0]) * (edges[1] - 1))
        wavenumber = (self.detuning(r) + own) / gravity
        damping = 3 * np.maximum(r - 1, 0) ** 2 / damping_length**3
        rate, source = 1j * wavenumber - damping, -1j * self._forcing() / gravity
        growth = np.exp((np.cumsum(rate) - rate / 2) * step)
        start = -source / rate[0] * (1 - (rate[1] - rate[0]) / (step * rate[0] ** 2))  # far inside
        displacement = growth * (start + source * (np.cumsum(1 / growth) - 0.5 / growth) * step)
        return r, 1 - (rate * displacement + source).real

    def recovered_density(self, crests: Array) -> float:
        """As from an observed wave: the phase, ∫ D dr / 2πGσ, gains 2π from crest to crest."""
        r = np.linspace(crests[0], crests[-1], _POINTS)
        integrals = np.interp(crests, r, np.cumsum(self.detuning(r)) * (r[1] - r[0]))
        return float(np.polyfit(np.arange(len(crests)), integrals, 1)[0] / (2 * math.pi) ** 2)

    def _forcing(self) -> float:
        alpha = self.pattern_speed ** (2 / 3)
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
