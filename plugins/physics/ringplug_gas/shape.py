"""What a disc has beyond its power laws, as a table over the logarithm of the radius."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ringplug import Array, CentralBody, SetupError, jit

_DECADES = 3  # on either side of the reference radius
_STEP = 5e-4  # in the logarithm


class Table(NamedTuple):
    first: float  # ln(r / r₀) of the first row
    per_step: float
    factors: Array  # the logarithm of the shape
    slopes: Array
    faster: Array  # Ω² over Kepler's, which an oblate body raises


def tabulate(
    radius: float,
    shape: tuple[float, ...] | Callable[[float], float] | None,
    radii: tuple[float, ...] | None,
    body: CentralBody | None,
    gm: float,
) -> Table:
    logs = _STEP * np.arange(-(count := round(_DECADES * np.log(10) / _STEP)), count + 1)
    r, faster = radius * np.exp(logs), np.ones(len(logs))
    if body:
        outside = np.maximum(r, 1.01 * max(body.surface))
        with np.errstate(invalid="ignore"):
            omega = body.frequencies(gm, outside).omega
        faster = np.nan_to_num(omega**2 * outside**3 / gm, nan=1).round(14)
    if shape is None and (faster == 1).all():
        return Table(0.0, 1.0, np.zeros(2), np.zeros(2), np.ones(2))
    factors = _log_of_shape(r, shape, radii)
    return Table(logs[0], 1 / _STEP, factors, np.gradient(factors, _STEP), faster)


def _log_of_shape(
    r: Array,
    shape: tuple[float, ...] | Callable[[float], float] | None,
    radii: tuple[float, ...] | None,
) -> Array:
    if shape is None:
        return np.zeros(len(r))
    places = r if callable(shape) else np.array(radii)
    with np.errstate(under="ignore"):
        values = np.array([*map(shape, r)] if callable(shape) else shape, dtype=float)
    if not (good := (values > 0) & np.isfinite(values)).all():
        raise SetupError(
            f"GasDisc: shape must be positive and finite, and is {values[~good][0]:g} at "
            f"r = {places[~good][0]:.4g}. For an empty gap give a small factor, such as 1e-6."
        )
    if callable(shape):
        return np.asarray(np.log(values))
    if not (places[0] > 0 and (np.diff(np.log(places)) > 2 * _STEP).all()):
        raise SetupError("GasDisc: shape_radii must be positive, and rise by 0.1% or more.")
    from scipy.interpolate import PchipInterpolator

    curve = PchipInterpolator(np.log(places), np.log(values))
    return np.asarray(curve(np.log(np.clip(r, places[0], places[-1]))))


@jit
def look_up(table: Table, logarithm: float) -> tuple[float, float, float]:
    """Return the shape's logarithm and slope, and Ω² over Kepler's. The ends hold beyond."""
    place = (logarithm - table.first) * table.per_step
    within = min(max(place, 0.0), len(table.factors) - 1.0) if place == place else 0.0
    row = np.uint64(min(within, len(table.factors) - 2.0))
    share = within - row
    slope = _between(table.slopes, row, share) if place == within else 0.0
    return _between(table.factors, row, share), slope, _between(table.faster, row, share)


@jit
def _between(values: Array, row: np.uint64, share: float) -> float:
    return float(values[row] + share * (values[row + np.uint64(1)] - values[row]))
