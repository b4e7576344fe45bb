"""The surface density along a radius, of a fluid on a grid."""

import numpy as np

from ringplug import Array, SetupError
from ringplug_grid.mesh import Mesh
from ringplug_spaces import RadialCut


def cut_across(
    mesh: Mesh, density: Array, mean: float, radius: float, longitude: float
) -> RadialCut:
    """Return the density at a longitude from the moon's, if the grid's middle is at ``radius``."""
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
    return RadialCut(edges, density @ weights, mean, clear_beyond=False)
