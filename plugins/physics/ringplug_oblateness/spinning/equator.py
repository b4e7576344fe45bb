"""The potential in a spinning body's equator, by azimuthal harmonic, and the orbits in it."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from ringplug import Array, Frequencies

_NEAREST = 0.95  # the body's reach over the least radius
_DEGREE, _LONGITUDES, _HARMONICS, _TABLE = 56, 512, 16, 8192
_LINEAR = 0.05  # a response larger than this, in radii, is in a resonance
_NEGLIGIBLE = 1e-9


class Equator:
    """Φ = −(GM/r) Σ f_m(u) cos mψ, at the angle ψ from the long axis, with u = reach / r.

    The f_m are smooth, so Chebyshev's series gives their derivatives. All is NaN near the body.
    """

    def __init__(self, potential: Callable[[Array], Array], reach: float) -> None:
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        r = reach / (_NEAREST * (nodes + 1) / 2)
        flat = r[:, None] * np.exp(2j * np.pi * np.arange(_LONGITUDES) / _LONGITUDES)
        values = -r[:, None] * potential(np.stack([flat.real, flat.imag, 0 * flat.real], -1))
        harmonics = np.fft.rfft(values).real[:, : _HARMONICS + 1] / _LONGITUDES
        harmonics[:, 1:] *= 2
        series, at = chebyshev.chebfit(nodes, harmonics, _DEGREE), np.linspace(-1, 1, _TABLE)
        self._reach, self._u = reach, _NEAREST * (at + 1) / 2
        self._f, slope, curve = (
            chebyshev.chebval(at, chebyshev.chebder(series, k)) * (at + 1) ** k for k in range(3)
        )
        self._pull = self._f + slope  # inwards, over GM/r²
        self._kappa2 = self._f[0] - slope[0] - curve[0]  # over GM/r³

    def frequencies(self, gm: Any, a: Any) -> Frequencies:
        omega2, kappa2 = (gm / a**3 * self._at(a, each) for each in (self._pull[0], self._kappa2))
        return Frequencies(omega2**0.5, kappa2**0.5, (2 * omega2 - kappa2) ** 0.5)

    def closed_orbits(self, gm: float, spin: float, r: Array, angle: Array) -> tuple[Array, Array]:
        """Add up the linear responses to the harmonics (Binney & Tremaine 2008, Section 3.3.3)."""
        omega, kappa, _ = self.frequencies(gm, r)
        slip, (outwards, radial_speed, momentum) = omega - spin, np.zeros((3, len(r)))
        resonant = np.zeros(len(r), dtype=bool)
        within_reach = self._u <= self._reach / r.min()
        for m in np.flatnonzero(abs(self._pull[1:, within_reach]).max(axis=1) > _NEGLIGIBLE) + 1:
            spare = gm / r * self._at(r, self._f[m]) / slip  # of angular momentum
            pull = gm / r**2 * self._at(r, self._pull[m])
            size = (2 * omega * spare / r - pull) / (kappa**2 - (m * slip) ** 2)
            linear = np.maximum(abs(size), abs(spare) / (r * omega)) < _LINEAR * r
            wave = np.exp(1j * m * angle) * linear
            outwards += size * wave.real
            radial_speed -= m * slip * size * wave.imag
            momentum += spare * wave.real
            resonant |= ~linear
        if resonant.any():
            warnings.warn(
                f"{resonant.sum():,} particles are in a resonance with the body's spin, where no "
                "orbit is nearly a circle. They start without that resonance's response.",
                stacklevel=4,
            )
        mean = r - outwards
        return radial_speed, (mean**2 * self.frequencies(gm, mean).omega + momentum) / r

    def _at(self, r: Any, table: Array) -> Any:
        """Interpolate an evenly spaced table, which is four times as fast as np.interp."""
        place = np.asarray(self._reach / self._u[1] / r)
        within = (place >= 0) & (place < _TABLE - 1)
        row = np.where(within, place, 0).astype(int)
        return np.where(within, table[row] + (place - row) * np.diff(table)[row], np.nan)[()]
