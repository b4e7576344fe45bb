"""The surface density along a radius, of a ring of streamlines or a fluid grid."""

from typing import NamedTuple

import numpy as np

from ringplug import Array, Context, SetupError
from ringplug_grid import FluidGrid
from ringplug_streamlines.streamlines import in_equator, streamlines_of, tracers_of


class Cut(NamedTuple):
    edges: Array
    density: Array  # between them
    mean: float  # over all longitudes


def through_streamlines(context: Context, longitude: float) -> Cut:
    """Between two lines lies half the mass of each. The outer halves lie beyond, just as dense."""
    from scipy.interpolate import CubicSpline

    places, here, means = in_equator(context)[0], [], []
    for line in tracers_of(context):
        own = places[line][np.argsort(np.angle(places[line]))]
        angles, r = np.r_[np.angle(own), np.angle(own[0]) + 2 * np.pi], abs(np.r_[own, own[0]])
        shape = CubicSpline(angles, r, bc_type="periodic")
        here.append(shape(longitude))
        means.append(shape.integrate(0, 2 * np.pi) / (2 * np.pi))
    wires = np.array(streamlines_of(context).masses) / (2 * np.pi * np.array(means))
    shares, edges = (np.r_[0, wires] + np.r_[wires, 0]) / 2, _with_rims(np.sort(here))
    return Cut(edges, shares / np.diff(edges), wires.sum() / np.ptp(_with_rims(np.array(means))))


def _with_rims(radii: Array) -> Array:
    return np.r_[1.5 * radii[0] - 0.5 * radii[1], radii, 1.5 * radii[-1] - 0.5 * radii[-2]]


def through_grid(context: Context, grid: FluidGrid, longitude: float, distance: float) -> Cut:
    """``longitude`` is from the moon's. ``distance`` is the frame's radius, if it has none."""
    own = context.of(grid)
    mesh, radius = grid.mesh(own), grid.frame(own).radius or distance
    if longitude and not radius:
        raise SetupError("Occultation: in a shearing sheet, a longitude needs distance too.")
    column = radius * longitude / mesh.dy + (mesh.columns - 1) / 2
    if not 0 <= column <= mesh.columns - 1:
        raise SetupError(
            "Occultation: that longitude is off the grid, which reaches "
            f"{np.degrees(mesh.columns * mesh.dy / 2 / radius):.3g}° either side of its moon."
        )
    weights = np.maximum(1 - abs(np.arange(mesh.columns) - column), 0)
    edges = radius + (np.arange(mesh.rows + 1) - mesh.rows / 2) * mesh.dx
    return Cut(edges, own.state("fluid")[0] @ weights, grid.surface_density)
