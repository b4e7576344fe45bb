"""The nested ellipses of an eccentric ring, whose periapses are in line."""

from typing import NamedTuple

import numpy as np

from ringplug import Array


class Ellipses(NamedTuple):
    """Each is r = p / (1 + e cos f) for its guiding radius p, and e is linear in p."""

    inner: float  # these two are guiding radii
    outer: float
    inner_e: float
    slope: float

    def e(self, guiding: Array) -> Array:
        return self.inner_e + self.slope * (guiding - self.inner)

    def true_anomaly(self, guiding: Array, mean_anomaly: Array) -> Array:
        e, eccentric = self.e(guiding), mean_anomaly.copy()
        for _ in range(6 if e.any() else 0):  # Newton's method
            eccentric -= (eccentric - e * np.sin(eccentric) - mean_anomaly) / (
                1 - e * np.cos(eccentric)
            )
        beta = e / (1 + np.sqrt(1 - e * e))
        true = eccentric + 2 * np.arctan2(beta * np.sin(eccentric), 1 - beta * np.cos(eccentric))
        return np.asarray(true)

    def guiding_radius(self, place: Array) -> Array:
        """Return that of the ellipse through x + iy, with x towards the periapse."""
        at_zero = self.inner_e - self.slope * self.inner
        return np.asarray((abs(place) + at_zero * place.real) / (1 - self.slope * place.real))


def ellipses_between(inner: float, outer: float, e: float, e_prime: float) -> Ellipses:
    """Return those between two semimajor axes, with e and a de/da in the middle."""
    half = e_prime * (outer - inner) / (outer + inner)
    first, last = inner * (1 - (e - half) ** 2), outer * (1 - (e + half) ** 2)
    return Ellipses(first, last, e - half, 2 * half / (last - first))
