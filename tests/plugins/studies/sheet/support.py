"""Sheets to test on, and their gravity summed the slow way."""

import warnings

import numpy as np
import rebound

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug_sheet import add_sheet


def sheet(*arguments, **options):
    """A simulation and its engine, in a box that may be small."""
    sim = rebound.Simulation()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The box is only")
        return sim, add_sheet(sim, *arguments, **options)


def with_wakes(n, tau=0.5, r_h=0.82, orbits=4.3):
    sim, engine = sheet(tau, r_h, n, engine="fast", steps_per_orbit=200)
    model = ringplug.attach(sim, *engine, ringplug.plugins.HardSpheres(0.5))
    sim.integrate(2 * np.pi * orbits)
    model.detach()
    return sim


def periodic_sum(sim, targets, rings=4, q=0.0):
    """Each target's acceleration, from images centred on it.

    Beyond them the sheet is uniform, and gives only a tide.
    """
    p, omega = particle_view(sim), sim.OMEGA * (sim.boundary == "shear" or q > 0)
    width, length = sim.root_size * sim.N_root_x, sim.root_size * sim.N_root_y
    slid = width * (2 * q * np.sin(omega * sim.t) - 1.5 * omega * sim.t)
    shift, width = (
        (slid + length / 2) % length - length / 2,
        width * (1 - q * np.cos(omega * sim.t)),
    )
    across, along = np.indices((2 * rings + 1,) * 2).reshape(2, -1, 1) - rings
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    cos, sin = np.cos(angles), np.sin(angles)
    inverse_edge = np.maximum(abs(cos) / width, abs(sin - shift / width * cos) / length) / (
        rings + 0.5
    )
    directions = np.array([cos, sin, 0 * cos])
    tide = np.eye(3) * inverse_edge.sum() - 3 * (directions * inverse_edge) @ directions.T
    tide *= angles[1] / (width * length)
    results = []
    for i in targets:
        dx, dy, dz = p.x - p.x[i], p.y - p.y[i], p.z - p.z[i]
        turns = np.rint(dx / width)
        dx, dy = dx - turns * width, dy - turns * shift
        dy -= length * np.rint((dy - shift / width * dx) / length)
        tail = tide @ (np.array([dx, dy, dz]) @ p.m)
        dx, dy = dx + across * width, dy + across * shift + along * length
        r2 = dx * dx + dy * dy + dz * dz
        pull = p.m / np.where(r2 > 0, r2 + sim.softening**2, np.inf) ** 1.5
        results.append(tail + [(pull * each).sum() for each in (dx, dy, dz)])
    return sim.G * np.array(results)


def tree_accelerations(sim):
    twin = rebound.Simulation()
    for particle in sim.particles:
        twin.add(particle)
    for name in ("t", "G", "OMEGA", "root_size", "boundary", "N_ghost_x", "N_ghost_y"):
        setattr(twin, name, getattr(sim, name))
    twin.integrator, twin.gravity, twin.opening_angle2, twin.dt = "leapfrog", "tree", 0.5, 1e-30
    twin.steps(1)
    p = particle_view(twin)
    return np.column_stack([p.ax, p.ay, p.az])


def median_error(accelerations, exact):
    return np.median(np.linalg.norm(accelerations - exact, axis=1) / np.linalg.norm(exact, axis=1))
