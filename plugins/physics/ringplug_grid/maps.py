"""Reading and setting the fluid of a model, and laying its particles on the same cells."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ringplug import LENGTH, MASS, TIME, Context, Model, ParameterError
from ringplug_grid.grid import FluidGrid, in_frame

if TYPE_CHECKING:
    import xarray


def fluid_of(model: Model) -> "xarray.Dataset":
    """A copy of the maps as they are now, in full precision, named as in the results."""
    import xarray

    grid, context = _grid_of(model)
    maps = grid.current_maps(context, np.float64)
    names = [model.sim.units[kind] or kind[0].upper() for kind in ("length", "time", "mass")]
    return xarray.Dataset(
        {
            name: (
                each.dims,
                each.value,
                {"long_name": each.help, "units": each.dimension.spelt(*names)},
            )
            for name, each in maps
        }
    )


def set_fluid(model: Model, density: Any, u: Any = 0.0, w: Any = 0.0) -> None:
    """Replace the fluid. Each value is one number, or an array by x and y, or a quantity.

    ``u`` and ``w`` are the velocity relative to the shear. What flows in at the ends stays as it
    was, and mass_error starts again from zero.
    """
    grid, context = _grid_of(model)
    fluid = context.state("fluid")
    speed = LENGTH / TIME
    given = ("density", density, MASS / LENGTH**2), ("u", u, speed), ("w", w, speed)
    planes = []
    for name, value, dimension in given:
        numbers = context.convert(name, value, dimension)
        try:
            planes.append(np.broadcast_to(np.asarray(numbers, dtype=float), fluid[0].shape))
        except (TypeError, ValueError):
            raise ParameterError(f"{name} must be numbers of shape {fluid[0].shape}.") from None
    if not (np.isfinite(planes).all() and planes[0].min() >= 0):
        raise ParameterError("The fluid must be finite, and its density not negative.")
    if grid.flow == "shear" and np.any(planes[1:]):
        raise ParameterError("flow='shear' has no velocity but the shear.")
    fluid[:] = planes[: len(fluid)]
    if grid.flow == "hill":
        fluid[1:] *= fluid[0]
    context.state("expected")[0] = fluid[0].sum()


def deposit(model: Model, masses: Any = None) -> "xarray.DataArray":
    """The surface density of the model's particles on its grid, by clouds of one cell's size.

    ``masses`` is one for all or one for each particle, so that test particles can stand for a
    ring. The planet and the grid's moons are left out.
    """
    grid, context = _grid_of(model)
    mesh, frame, particles = grid.mesh(context), grid.frame(context), context.particles
    weights = particles.m if masses is None else context.convert("masses", masses, MASS)
    if np.shape(weights) not in ((), particles.shape):
        raise ParameterError(f"masses must be one number, or {len(particles)} of them.")
    chosen = ~np.isin(context.fields["id"], grid.moons)
    chosen[context.body_index()] &= not frame.radius
    x, y, *_ = in_frame(context, frame, particles[chosen])
    weights = np.broadcast_to(weights, particles.shape)[chosen] / (mesh.dx * mesh.dy)
    places = np.array([x / mesh.dx + (mesh.rows - 1) / 2, y / mesh.dy + (mesh.columns - 1) / 2])
    shape, density = (mesh.rows, mesh.columns), fluid_of(model).grid_density * 0
    for corner in np.ndindex(2, 2):
        cells = np.floor(places) + np.array(corner)[:, None]
        shares = weights * (1 - abs(places - cells)).prod(axis=0)
        edges = [np.arange(count + 1) - 0.5 for count in shape]
        density += np.histogramdd(cells.T, bins=edges, weights=shares)[0]
    return density


def _grid_of(model: Model) -> tuple[FluidGrid, Context]:
    context = model.context(FluidGrid)
    return context.plugin, context
