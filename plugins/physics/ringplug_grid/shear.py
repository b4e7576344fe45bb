"""Density that diffuses in a fixed shear, and is scattered as it passes the moon at y = 0.

∂Σ/∂t − (3/2) Ω x ∂Σ/∂y = D ∇²Σ
"""

from math import ceil
from typing import Any, NamedTuple

from ringplug import Array, in_parallel, jit
from ringplug_grid.bands import rows_in
from ringplug_grid.diffusion import diffuse_explicitly
from ringplug_grid.mesh import Mesh, refuse_endless
from ringplug_grid.scattering import Scattering
from ringplug_grid.sliding import shift_of, slide_density

#: Rows of scratch space.
LINES = 3
_STABLE = 1 / 3  # of D dt (1/dx² + 1/dy²); at a half the shortest waves would not decay


class Shear(NamedTuple):
    diffusivity: float
    scattering: Scattering | None  # None without a massive moon
    arriving: Array  # at the moon, by row
    leaving: Array
    padded: Array
    lines: Array


@jit
def advance_shear(fluid: Array, mesh: Mesh, moons: Any, duration: float, shear: Shear) -> float:
    """Return the net density that entered, summed over cells."""
    density, per_x, per_y = fluid[0], shear.diffusivity / mesh.dx**2, shear.diffusivity / mesh.dy**2
    refuse_endless(duration * (per_x + per_y))
    steps = max(ceil(duration * (per_x + per_y) / _STABLE), 1)
    step, entered = duration / steps, 0.0
    for done in range(steps + 1):
        slid = step if 0 < done < steps else step / 2
        entered += _slide(density, mesh, slid, shear, shear.scattering)
        if done < steps:
            diffuse_explicitly(density, (step * per_x, step * per_y), shear.padded, mesh.bands)
    return entered


@jit
def _slide(
    density: Array, mesh: Mesh, duration: float, shear: Shear, scattering: Scattering | None
) -> float:
    bands, whole = mesh.bands, scattering is None
    in_parallel(bands.team, _slide_upstream, bands.number, density, mesh, duration, shear, whole)
    entered = bands.by_row.sum()
    if scattering is None:
        return float(entered - shear.arriving.sum())
    shear.leaving[:] = 0
    for k in range(len(scattering.share)):
        arriving = shear.arriving[scattering.source[k]]
        shear.leaving[scattering.target[k]] += scattering.share[k] * arriving
    in_parallel(bands.team, _slide_downstream, bands.number, density, mesh, duration, shear)
    return float(entered - bands.by_row.sum())


@jit
def _slide_upstream(
    band: int, thread: int, density: Array, mesh: Mesh, duration: float, shear: Shear, whole: bool
) -> None:
    for row in rows_in(mesh.bands, band):
        shift = shift_of(mesh, row, duration)
        upstream = density[row] if whole else _half(density[row], shift < 0)
        shear.arriving[row] = slide_density(upstream, shift, mesh.inflow[row], shear.lines[thread])
        mesh.bands.by_row[row] = abs(shift) * mesh.inflow[row]


@jit
def _slide_downstream(
    band: int, thread: int, density: Array, mesh: Mesh, duration: float, shear: Shear
) -> None:
    for row in rows_in(mesh.bands, band):
        shift = shift_of(mesh, row, duration)
        downstream, inflow = _half(density[row], shift > 0), shear.leaving[row] / abs(shift)
        mesh.bands.by_row[row] = slide_density(downstream, shift, inflow, shear.lines[thread])


@jit
def _half(row: Array, ahead: bool) -> Array:
    return row[len(row) // 2 :] if ahead else row[: len(row) // 2]
