"""What the sheet looks like from above, in numbers."""

import numpy as np

from ringplug import Context, Particles, Space
from ringplug_profiles import Screen, blocked_rays
from ringplug_spaces import Images

_SKEWERS_PER_PARTICLE = 4
_PARTICLES_PER_PIXEL = 4


def physical_optical_depth(context: Context, images: Images) -> float:
    """Return −ln of the share of a regular grid of vertical skewers that pierce no particle."""
    particles, (width, length, _) = context.particles, images.periods
    pitch = np.sqrt(width * length / (_SKEWERS_PER_PARTICLE * len(particles)))
    shape = int(np.ceil(width / pitch)), int(np.ceil(length / pitch))
    spheres = np.c_[particles.x, particles.y, particles.z, particles.r]
    screen = Screen(-width / 2, -length / 2, width, length, images)
    pierced = blocked_rays(context, spheres, screen, shape, (0.0, 0.0, 1.0))
    return np.inf if pierced.all() else float(-np.log(1 - pierced.mean()))


def pitch_angle(particles: Particles, box: Space, shift: float) -> float:
    """Return the wakes' angle from the orbital direction, in radians; positive if they trail.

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
