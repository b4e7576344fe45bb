"""Positions and velocities from orbital elements, with REBOUND's conventions, for whole columns."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ringplug.kernels.compiled import Array

#: Raises for the first row where a condition holds.
Refuse = Callable[[Any, str], None]

_MOST_STEPS = 100


def relative_state(given: Mapping[str, Array], gm: Array, t: float, refuse: Refuse) -> Array:
    """Rows of x, y, z, vx, vy and vz."""
    given = _without_pal(given, refuse)
    zero = np.zeros_like(gm)
    e, inc, node = (given.get(name, zero) for name in ("e", "inc", "Omega"))
    a = (
        given["a"]
        if "a" in given
        else np.sign(given["P"]) * np.cbrt(gm * (given["P"] / (2 * np.pi)) ** 2)
    )
    refuse(e < 0, "e must not be negative")
    refuse(~(a * (1 - e) > 0), "an orbit needs a > 0 with e < 1, or a < 0 with e > 1")
    sense = np.where(np.cos(inc) > 0, 1, -1)  # longitudes run against a retrograde orbit
    periapse = sense * (given["pomega"] - node) if "pomega" in given else given.get("omega", zero)
    if "theta" in given or "l" in given:
        name, anomaly = ("theta", "f") if "theta" in given else ("l", "M")
        given[anomaly] = sense * (given[name] - node) - periapse
    if "T" in given:
        given["M"] = np.sqrt(gm / abs(a) ** 3) * (t - given["T"])
    if "M" in given:
        given["E"] = _solve_kepler(e, given["M"])
    f = _true_anomaly(e, given["E"]) if "E" in given else given.get("f", zero)
    refuse(e * np.cos(f) <= -1, "the anomaly is beyond the asymptote of its hyperbola")
    latus, turn = a * (1 - e * e), np.exp(1j * (periapse + f))
    place = latus / (1 + e * np.cos(f)) * turn
    velocity = 1j * np.sqrt(gm / latus) * (turn + e * np.exp(1j * periapse))
    parts = []
    for each in place, velocity:
        flat = (each.real + 1j * each.imag * np.cos(inc)) * np.exp(1j * node)
        parts += [flat.real, flat.imag, each.imag * np.sin(inc)]
    return np.column_stack(parts)


def _without_pal(given: Mapping[str, Array], refuse: Refuse) -> dict[str, Array]:
    """Pál's (2009) longitudes run the same way at any inclination."""
    if not given.keys() & {"h", "k", "ix", "iy"}:
        return dict(given)
    zero = 0 * next(iter(given.values()))
    h, k, ix, iy, longitude = (given.get(name, zero) for name in ("h", "k", "ix", "iy", "l"))
    refuse(np.hypot(ix, iy) > 2, "ix² + iy² must be at most 4")
    node, periapse = np.arctan2(iy, ix), np.arctan2(h, k)
    return {name: given[name] for name in given.keys() & {"a", "P"}} | {
        "e": np.hypot(h, k),
        "inc": 2 * np.arcsin(np.hypot(ix, iy) / 2),
        "Omega": node,
        "omega": periapse - node,
        "M": longitude - periapse,
    }


def _solve_kepler(e: Array, mean: Array) -> Array:
    """By Newton's method, from a start beyond the root, from where it cannot overshoot."""
    solved = np.empty_like(mean)
    for sign, sine, cosine in (1, np.sin, np.cos), (-1, np.sinh, np.cosh):
        rows = np.flatnonzero(sign * (1 - e) > 0)
        own, wanted = e[rows], mean[rows]
        if sign > 0:
            wanted = (wanted + np.pi) % (2 * np.pi) - np.pi
        beyond = (
            np.minimum(abs(wanted) + own, np.pi)
            if sign > 0
            else np.arcsinh(abs(wanted) / (own - 1))
        )
        anomaly, open_rows = np.sign(wanted) * beyond, np.arange(len(rows))
        for _ in range(_MOST_STEPS):
            x, k = anomaly[open_rows], own[open_rows]
            step = (x - k * sine(x) - sign * wanted[open_rows]) / (1 - k * cosine(x))
            anomaly[open_rows] -= step
            open_rows = open_rows[abs(step) > 1e-13]
        solved[rows] = anomaly
    return solved


def _true_anomaly(e: Array, anomaly: Array) -> Array:
    half = np.where(e < 1, np.tan(anomaly / 2), np.tanh(anomaly / 2))
    return np.asarray(2 * np.arctan(np.sqrt((1 + e) / abs(1 - e)) * half))
