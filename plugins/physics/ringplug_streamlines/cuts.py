"""The surface density along a radius, of a ring of streamlines."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ringplug import Array
from ringplug_spaces import RadialCut


def cut_through(
    lines: Sequence[NDArray[Any]],
    heights: Sequence[Array],
    masses: Sequence[float],
    longitude: float,
) -> RadialCut:
    """Return the density along a radius, given each streamline's tracers as x + iy.

    Between two lines lies half the mass of each. The outer halves lie beyond, just as dense.
    """
    from scipy.interpolate import CubicSpline

    here, means, warp = [], [], []
    for line, z in zip(lines, heights, strict=True):
        order = np.argsort(np.angle(line))
        own = line[order]
        angles, r = np.r_[np.angle(own), np.angle(own[0]) + 2 * np.pi], abs(np.r_[own, own[0]])
        shape = CubicSpline(angles, r, bc_type="periodic")
        warp.append(
            np.any(z) and CubicSpline(angles, z[[*order, order[0]]], bc_type="periodic")(longitude)
        )
        here.append(shape(longitude))
        means.append(shape.integrate(0, 2 * np.pi) / (2 * np.pi))
    wires = np.array(masses) / (2 * np.pi * np.array(means))
    shares, edges = (np.r_[0, wires] + np.r_[wires, 0]) / 2, _with_rims(np.sort(here))
    mean = wires.sum() / np.ptp(_with_rims(np.array(means)))
    lifted = _with_rims(np.array(warp, dtype=float)[np.argsort(here)]) if np.any(warp) else None
    return RadialCut(edges, shares / np.diff(edges), mean, True, lifted)


def _with_rims(radii: Array) -> Array:
    return np.r_[1.5 * radii[0] - 0.5 * radii[1], radii, 1.5 * radii[-1] - 0.5 * radii[-2]]
