"""What the sheet looks like from above, in numbers."""

import numpy as np

from ringplug import Particles
from ringplug_neighbours import Geometry

_SKEWERS_PER_PARTICLE = 4
_PARTICLES_PER_PIXEL = 4


def physical_optical_depth(particles: Particles, box: Geometry, shift: float) -> float:
    """−ln of the share of vertical skewers that pierce no particle, on a regular grid of them."""
    pitch = np.sqrt(box.width * box.length / (_SKEWERS_PER_PARTICLE * len(particles)))
    columns, rows = (int(np.ceil(side / pitch)) for side in (box.width, box.length))
    dx, dy = box.width / columns, box.length / rows
    turns = np.array([[-1], [0], [1]])
    x, y = particles.x + turns * box.width, particles.y + turns * shift
    r = np.broadcast_to(particles.r, x.shape)
    near = abs(x) < box.width / 2 + r
    x, y, r = (x[near] + box.width / 2) / dx - 0.5, y[near] / dy, r[near]
    pierced = np.zeros((columns, rows), dtype=bool)
    reaches = np.rint(r / min(dx, dy)).astype(int)
    for reach in np.unique(reaches):
        xs, ys, rs = (each[reaches == reach, None] for each in (x, y, r))
        row = np.rint(ys).astype(int) + np.arange(-reach, reach + 1)
        for step in range(-reach, reach + 1):
            column = np.broadcast_to(np.rint(xs).astype(int) + step, row.shape)
            hit = ((column - xs) * dx) ** 2 + ((row - ys) * dy) ** 2 < rs**2
            hit &= (column >= 0) & (column < columns)
            pierced[column[hit], row[hit] % rows] = True
    return np.inf if pierced.all() else float(-np.log(1 - pierced.mean()))


def pitch_angle(particles: Particles, box: Geometry, shift: float) -> float:
    """The angle of the wakes from the orbital direction, in radians; positive if they trail.

    It is the mean direction of the wavevectors, weighted by the power of the surface density.
    Noise has no direction, and cancels. Without wakes the angle means nothing.
    """
    pixel = np.sqrt(_PARTICLES_PER_PIXEL * box.width * box.length / len(particles))
    columns, rows = (max(round(side / pixel), 2) for side in (box.width, box.length))
    slope = shift / box.width
    unsheared = (
        (particles.x / box.width) % 1,
        ((particles.y - slope * particles.x) / box.length) % 1,
    )
    mass = np.histogram2d(*unsheared, (columns, rows), [(0, 1), (0, 1)], weights=particles.m)[0]
    power = abs(np.fft.fft2(mass)) ** 2
    ky = np.fft.fftfreq(rows, box.length / rows)
    k = np.fft.fftfreq(columns, box.width / columns)[:, None] - slope * ky + 1j * ky
    resolved = (abs(k) > 0) & (abs(k) < 0.5 / (pixel * np.hypot(1, slope)))
    return float(np.angle((power[resolved] * np.exp(2j * np.angle(k[resolved]))).sum()) / 2)
