"""Points on one closed streamline, evenly spaced in time."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ringplug import Array
from ringplug_streamlines.bulge import Bulge, epicyclic_frequencies
from ringplug_streamlines.geometry import TURN

_QUADRATURE_POINTS = 8192


class Polar(NamedTuple):
    r: Array
    anomaly: Array  # the longitude from periapse
    radial_speed: Array
    tangential_speed: Array


def epicyclic_orbit(gm: float, bulge: Bulge, a: float, e: float, count: int) -> Polar:
    """Eq. A9 without the precession over one turn, so that the curve closes."""
    omega, kappa = epicyclic_frequencies(gm, bulge, np.array(a))
    mean_anomaly = TURN * np.arange(count) / count
    r = a / np.sqrt(1 + 2 * e * np.cos(mean_anomaly))
    return Polar(
        r=r,
        anomaly=mean_anomaly + 2 * e * omega / kappa * np.sin(mean_anomaly),
        radial_speed=e * a * kappa * np.sin(mean_anomaly) * (r / a) ** 3,
        tangential_speed=a * a * omega / r,
    )


def exact_orbit(potential: Polynomial, a: float, e: float, count: int) -> Polar:
    """The true orbit between a(1 − e) and a(1 + e), again without its precession.

    With u = 1/r, v_r² is a polynomial in u that vanishes at both apses. Dividing those two
    roots out leaves a smooth Q(u), and u = middle + half cos ψ gives dθ/dψ = h/√Q.
    """
    far, near = 1 / (a * (1 + e)), 1 / (a * (1 - e))
    quotient, remainder = divmod(-2 * potential, Polynomial.fromroots([far, near]))
    h = np.sqrt(remainder.coef[1] / (far + near))
    smooth = h * h - quotient
    middle, half = (near + far) / 2, (near - far) / 2

    edges = np.linspace(0, TURN, _QUADRATURE_POINTS + 1)
    u = middle + half * np.cos((edges[1:] + edges[:-1]) / 2)
    turning = h / np.sqrt(smooth(u))
    angle, time = (np.cumsum([0, *rate]) * edges[1] for rate in (turning, turning / u**2))
    phase = time / time[-1]
    anomaly = angle - phase * (angle[-1] - TURN)

    psi = np.interp(np.arange(count) / count, phase, edges)
    u = middle + half * np.cos(psi)
    return Polar(
        r=1 / u,
        anomaly=np.interp(psi, edges, anomaly),
        radial_speed=half * np.sin(psi) * np.sqrt(smooth(u)),
        tangential_speed=h * u,
    )
