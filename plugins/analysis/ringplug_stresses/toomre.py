"""Toomre's measure of how near a sheet is to clumping."""

from typing import Any


def toomre_q(G: Any, surface_density: Any, omega: Any, radial_dispersion: Any) -> Any:
    """Return Toomre's Q. Below about 2, a sheet has self-gravity wakes."""
    return radial_dispersion * omega / (3.36 * G * surface_density)
