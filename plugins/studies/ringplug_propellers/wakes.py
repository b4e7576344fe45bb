"""The wavelength and amplitude of a wake, from a streamline of the fluid."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ringplug_grid import SHEAR

if TYPE_CHECKING:
    import xarray

# The stretch that is fitted, in expected wavelengths behind the moon. Nearer, the moon still pulls.
# Further on, the streamlines beside a gap run into each other.
FIRST, LAST = 0.5, 2.5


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
