"""The three schemes in vectorised NumPy, for a moon at rest at the origin.

Each function takes and returns whole planes, indexed by x and y.
"""

import numpy as np

from ringplug_grid.incompressible import COURANT as UPWIND_COURANT
from ringplug_grid.transport import COURANT
from ringplug_grid.viscosity import STABLE


def centres(mesh):
    x = (np.arange(mesh.rows) + 0.5 - mesh.rows / 2) * mesh.dx
    return x[:, None], (np.arange(mesh.columns) + 0.5 - mesh.columns / 2) * mesh.dy


def pull(mesh, gm, radius):
    x, y = centres(mesh)
    scale = -gm / np.maximum(x * x + y * y, radius**2) ** 1.5
    return np.array([scale * x, scale * y])


def padded(planes, x=0, y=0):
    return np.pad(planes, [(0, 0)] * (planes.ndim - 2) + [(x, x), (y, y)], mode="edge")


def primitives(fluid, mesh):
    return np.array([fluid[0], *fluid[1:] / np.where(fluid[0] > mesh.vacuum, fluid[0], np.inf)])


def slopes(cells, mesh):
    """Along y, of all but the first and last cell."""
    back, ahead = cells[..., 1:-1] - cells[..., :-2], cells[..., 2:] - cells[..., 1:-1]
    size = np.minimum(2 * np.minimum(abs(back), abs(ahead)), abs(back + ahead) / 2)
    slope = np.where(back * ahead > 0, np.copysign(size, back), 0)
    relative = slope[0] / np.maximum(cells[0, :, 1:-1], mesh.vacuum)
    slope[1:] *= 1 - abs(relative) / 2
    return slope, relative


def slide(fluid, mesh, duration):
    shift = -1.5 * mesh.omega * centres(mesh)[0] * duration / mesh.dy
    whole, part = np.floor(shift).astype(int), shift % 1
    cells = primitives(fluid, mesh)
    slope = slopes(padded(cells, y=1), mesh)[0]
    front = cells + (1 - part) / 2 * slope
    front[0] *= part
    front[1:] *= front[0]
    cells[1:] *= cells[0]
    inflow = np.zeros((len(fluid), mesh.rows, 1))
    inflow[0, :, 0] = mesh.inflow
    result = 0
    for pieces, offset, share in ((cells - front, whole, 1 - part), (front, whole + 1, part)):
        source = np.arange(mesh.columns) - offset
        inside = np.take_along_axis(pieces, source.clip(0, mesh.columns - 1)[None], axis=2)
        result = result + np.where((source >= 0) & (source < mesh.columns), inside, share * inflow)
    return result


def sweep(fluid, mesh, ratio, c):
    """Along the last axis, to which the last plane's momentum belongs."""
    cells = padded(primitives(fluid, mesh), y=2)
    slope, relative = slopes(cells, mesh)
    (density, w, u), (rise, dw, du) = cells[..., 1:-1], slope
    crowded = np.minimum(density - ratio / 2 * (u * rise + density * du), 1.25 * density)
    middle = np.array(
        [
            np.maximum(crowded, abs(rise) / 2),
            w - ratio / 2 * u * dw,
            u - ratio / 2 * (u * du + c * c * relative),
        ]
    )
    left, right = (middle + slope / 2)[..., :-1], (middle - slope / 2)[..., 1:]
    slow = np.minimum(np.minimum(left[2], right[2]) - c, 0)
    fast = np.maximum(np.maximum(left[2], right[2]) + c, 1e-300)
    states = [np.array([each[0], *each[0] * each[1:]]) for each in (left, right)]
    fluxes = [state * each[2] for state, each in zip(states, (left, right), strict=True)]
    for flux, state in zip(fluxes, states, strict=True):
        flux[2] += c * c * state[0]
    share = fast / (fast - slow)
    flux = share * fluxes[0] + (1 - share) * fluxes[1] + share * slow * (states[1] - states[0])
    return fluid - ratio * np.diff(flux)


def flipped(fluid):
    return fluid[[0, 2, 1]].swapaxes(1, 2)


def stress_divergence(cells, mesh, through, along):
    """Of the stress on the faces across the last axis, for ν = 1."""
    density, w, u = cells
    a, b = density[1:-1, :-1], density[1:-1, 1:]
    mean = 2 * a * b / np.maximum(a + b, mesh.vacuum)
    du_dn, dw_dn = (np.diff(each[1:-1]) / through for each in (u, w))
    du_dt, dw_dt = ((each[2:] - each[:-2]) / (2 * along) for each in (u, w))
    du_dt, dw_dt = ((each[:, 1:] + each[:, :-1]) / 2 for each in (du_dt, dw_dt))
    stress = mean * [0 * mean, dw_dn + du_dt - 1.5 * mesh.omega, (4 * du_dn - 2 * dw_dt) / 3]
    return np.diff(stress) / through


def hill_turn(fluid, mesh, duration, gravity, viscosity, c):
    cos, sin = np.cos(mesh.omega * duration / 2), np.sin(mesh.omega * duration / 2)

    def epicycle(fluid):
        u, w = fluid[1:] * (fluid[0] > mesh.vacuum)
        return np.array([fluid[0], cos * u + 2 * sin * w, cos * w - sin * u / 2])

    fluid = epicycle(slide(fluid, mesh, duration / 2))
    fluid[1:] += duration / 2 * fluid[0] * gravity
    left = duration
    while left > 0:
        speeds = abs(primitives(fluid, mesh)[1:]).max(axis=(1, 2)) / [mesh.dx, mesh.dy]
        rate = (speeds.max() + c / min(mesh.dx, mesh.dy)) / (2 * COURANT)
        step = left / np.ceil(left * max(rate, viscosity * (mesh.dx**-2 + mesh.dy**-2) / STABLE))
        fluid = flipped(sweep(flipped(fluid), mesh, step / 2 / mesh.dx, c))
        fluid = sweep(fluid, mesh, step / 2 / mesh.dy, c)
        cells = padded(primitives(fluid, mesh), 1, 1)
        fluid += step * viscosity * stress_divergence(cells, mesh, mesh.dy, mesh.dx)
        fluid += (
            step * viscosity * flipped(stress_divergence(flipped(cells), mesh, mesh.dx, mesh.dy))
        )
        fluid = sweep(fluid, mesh, step / 2 / mesh.dy, c)
        fluid = flipped(sweep(flipped(fluid), mesh, step / 2 / mesh.dx, c))
        left -= step
    fluid[1:] += duration / 2 * fluid[0] * gravity
    return slide(epicycle(fluid), mesh, duration / 2)


def laplacian(values, mesh):
    return (
        np.diff(padded(values, x=1), 2, axis=-2) / mesh.dx**2
        + np.diff(padded(values, y=1), 2) / mesh.dy**2
    )


def shear_step(fluid, mesh, duration, diffusivity):
    steps = int(np.ceil(3 * duration * diffusivity * (mesh.dx**-2 + mesh.dy**-2)))
    fluid = slide(fluid, mesh, duration / steps / 2)
    for done in range(1, steps + 1):
        fluid = fluid + duration / steps * diffusivity * laplacian(fluid, mesh)
        fluid = slide(fluid, mesh, duration / steps / (2 if done == steps else 1))
    return fluid


def gauss_seidel(old, mesh, spread):
    diagonal = 1 + 2 * spread * (mesh.dx**-2 + mesh.dy**-2)
    black, new = np.indices(old.shape[-2:]).sum(axis=0) % 2 == 1, old.copy()
    for _ in range(int(np.ceil(np.log(1e-13) / np.log(1 - 1 / diagonal)))):
        for colour in (~black, black):
            new += colour * (old - new + spread * laplacian(new, mesh)) / diagonal
    return old + spread * laplacian(new, mesh)


def incompressible_step(fluid, mesh, duration, gravity, diffusivity):
    def upwind(before, after, speed):
        return speed * np.where(speed > 0, before, after)

    shear = -1.5 * mesh.omega * centres(mesh)[0]
    while duration > 0:
        rate = (abs(fluid[1]) / mesh.dx + abs(fluid[2] + shear) / mesh.dy).max() / UPWIND_COURANT
        step = duration / np.ceil(duration * rate)
        fluid = gauss_seidel(
            fluid + step * np.array([0 * fluid[0], *gravity]), mesh, step * diffusivity
        )
        in_x, in_y = padded(fluid, x=1), padded(fluid, y=1)
        for end, entering in ((0, shear[:, 0] > 0), (-1, shear[:, 0] < 0)):
            in_y[:, entering, end] = np.outer([1, 0, 0], mesh.inflow[entering])
        flux_x = upwind(in_x[0, :-1], in_x[0, 1:], (in_x[1, :-1] + in_x[1, 1:]) / 2)
        flux_y = upwind(
            in_y[0, :, :-1], in_y[0, :, 1:], shear + (in_y[2, :, :-1] + in_y[2, :, 1:]) / 2
        )
        by_x, by_y = np.diff(in_x[1:], axis=1) / mesh.dx, np.diff(in_y[1:]) / mesh.dy
        carried = upwind(by_x[:, :-1], by_x[:, 1:], fluid[1])
        carried += upwind(by_y[..., :-1], by_y[..., 1:], fluid[2] + shear)
        carried[1] -= 1.5 * mesh.omega * fluid[1]
        leaving = np.diff(flux_x, axis=0) / mesh.dx + np.diff(flux_y) / mesh.dy
        fluid = fluid - step * np.array([leaving, *carried])
        duration -= step
    return fluid
