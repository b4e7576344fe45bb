"""Eccentric ringlets of Saturn and Uranus, and the masses that make them precess as a whole."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite import hermroots

from ringplug import Array
from ringplug_planets import SATURN, URANUS, Planet
from ringplug_streamlines import theory


class RealRinglet(NamedTuple):
    name: str
    planet: Planet
    a: float  # km
    e: float
    width: float  # km, on average
    e_prime: float
    precession: float  # degrees a day
    source: str

    def streamlines(self, count: int) -> tuple[Array, Array, Array]:
        """Return each line's a, e and Gm, for one e′ and one rate (Goldreich & Tremaine 1979).

        Line j then has e_j (rate − ϖ̇_j) = e′ H(e′) / (π a² Ω) Σ Gm_k / (a_j − a_k). On the zeros of
        Hermite's polynomial equal masses nearly solve that, and they sample the ring's profile,
        which is half an ellipse. Of the solutions, this is the one whose masses are most alike.
        """
        offsets = hermroots([0] * count + [1]) / np.sqrt(2 * count) * self.width / 2
        a, e = self.a + offsets, self.e + self.e_prime * offsets / self.a
        omega, kappa, _ = self.planet.frequencies(a)
        own = omega - kappa - (omega - kappa).mean()
        apart = offsets[:, None] - offsets + np.diag(np.full(count, np.inf))
        coupling = (
            self.e_prime * theory.gravity_factor(self.e_prime) / (np.pi * self.a**2 * omega.mean())
        )
        scale = abs(e * own).max() * self.width
        # The unknowns are each mass's excess over the mean, that mean, and the rate.
        excess = self.width / apart
        common = np.c_[excess.sum(axis=1), -e / self.e]
        rest = np.eye(count) - common @ np.linalg.pinv(common)
        wanted = -e * own * self.width / scale
        excesses = np.linalg.pinv(rest @ excess, 1e-9) @ rest @ wanted if count > 2 else 0 * a
        mean = (np.linalg.pinv(common) @ (wanted - excess @ excesses))[0]
        return a, e, (mean + excesses) * scale / coupling


_SATURN, _URANUS = "Nicholson et al. (2014)", "French et al. (2020)"
RINGLETS = {
    "maxwell": RealRinglet(
        "Maxwell ringlet", SATURN, 87_509.8, 4.40e-4, 59.07, 0.662, 14.694, _SATURN
    ),
    "titan": RealRinglet(
        "Titan ringlet",
        SATURN,
        77_878.7,
        2.86e-4,
        23.08,
        0.425,
        22.575,
        f"{_SATURN}, with Titan's pull",
    ),
    "epsilon": RealRinglet("ε ring", URANUS, 51_149.47, 7.934e-3, 58.1, 0.626, 1.36327, _URANUS),
    "alpha": RealRinglet("α ring", URANUS, 44_718.67, 7.60e-4, 7.15, 0.475, 2.18544, _URANUS),
    "beta": RealRinglet("β ring", URANUS, 45_661.25, 4.41e-4, 8.15, 0.370, 2.03088, _URANUS),
}
