"""The wavelength and amplitude of a wake, from a streamline of a fluid or from particles."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ringplug import Array
from ringplug_grid import SHEAR

if TYPE_CHECKING:
    import xarray

# The stretch that is fitted, in expected wavelengths behind the moon. Nearer, the moon still pulls.
# Further on, the streamlines beside a gap run into each other.
FIRST, LAST = 0.5, 2.5
_ABOVE_NOISE = 3


class Wake(NamedTuple):
    wavelength: float
    amplitude: float


def wake_at(fluid: "xarray.Dataset", omega: float, distance: float, orbits: float) -> Wake | None:
    """Return the wake of the streamline that comes in at x = ``distance`` > 0, after so long.

    It is None if there is no whole wave to be seen yet, or no room for one.
    """
    from scipy.integrate import solve_ivp
    from scipy.interpolate import RegularGridInterpolator
    from scipy.optimize import minimize_scalar

    x, y, expected = fluid.grid_x.values, fluid.grid_y.values, 3 * np.pi * distance
    last = min(LAST, orbits - FIRST, y[-1] / expected)
    if "grid_u" not in fluid or last < FIRST + 1 or 1.2 * distance > x[-1]:
        return None
    velocity = np.stack([fluid.grid_u, fluid.grid_w], axis=-1)
    velocity_at = RegularGridInterpolator((x, y), velocity, bounds_error=False, fill_value=0.0)

    def tilt(along: float, out: np.ndarray) -> float:
        u, w = velocity_at((out[0], along))
        # Without the Coriolis force a streamline can come to a halt.
        return float(u / min(w - SHEAR * omega * out[0], -0.1 * omega * distance))

    behind = -expected * np.linspace(FIRST, last, 100)
    span, longest = (min(y[-1], 2 * expected), behind[-1]), expected / 40
    path = solve_ivp(tilt, span, [distance], t_eval=behind, max_step=longest).y[0]

    def fit(wavelength: float) -> tuple[float, float]:
        phase = 2 * np.pi * behind / wavelength
        terms = np.c_[np.cos(phase), np.sin(phase), np.ones_like(phase), phase]
        factors = np.linalg.lstsq(terms, path)[0]
        return float(np.std(terms @ factors - path)), float(np.hypot(*factors[:2]))

    best = minimize_scalar(lambda each: fit(each)[0], bounds=(0.6 * expected, 1.6 * expected)).x
    misfit, amplitude = fit(best)
    is_a_wave = misfit < 0.3 * amplitude and 0.61 < best / expected < 1.59
    return Wake(float(best), amplitude) if is_a_wave else None


class Parcels(NamedTuple):
    """Spheres, or the cells of a fluid, with their velocities over Ω relative to the shear."""

    x: Array
    y: Array
    u: Array
    w: Array
    mass: Array


def parcels_of(fluid: "xarray.Dataset", omega: float) -> Parcels:
    x, y = np.meshgrid(fluid.grid_x, fluid.grid_y, indexing="ij")
    maps = x, y, fluid.grid_u / omega, fluid.grid_w / omega, fluid.grid_density
    return Parcels(*map(np.ravel, maps))


def coherent_wake(parcels: Parcels, distance: float, first: float, band: float) -> float | None:
    """Return the amplitude of the epicycle that the parcels from x = ``distance`` have in common.

    They are those within ``band`` of it, in one wavelength from ``first`` wavelengths behind the
    moon. It is None where the parcels' own scatter could give as much.
    """
    epicycle, guiding = parcels.u + 2j * parcels.w, parcels.x + 2 * parcels.w
    # The moon keeps the Jacobi constant, and so moves the guiding centre out as it raises the wave.
    before = np.sqrt(np.maximum(guiding**2 - 4 / 3 * abs(epicycle) ** 2, 0))
    turns = -(parcels.y - 2 * parcels.u) / (3 * np.pi * np.where(guiding > 0, guiding, np.inf))
    weights = parcels.mass * np.maximum(1 - abs(before - distance) / band, 0)
    weights = weights * ((first < turns) & (turns < first + 1))
    if not weights.any():
        return None
    turned, weights = epicycle * np.exp(2j * np.pi * turns), weights / weights.sum()
    mean = weights @ turned
    noise = np.sqrt(weights**2 @ abs(turned - mean) ** 2)
    return (
        float(abs(mean)) if abs(mean) > _ABOVE_NOISE * noise and (weights > 0).sum() > 2 else None
    )
