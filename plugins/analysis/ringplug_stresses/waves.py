"""Axisymmetric waves in a sheet."""

import numpy as np

import ringplug
from ringplug import LENGTH, TIME, Context, Measurement, parameter
from ringplug_spaces import images_now
from ringplug_stresses.needs import SHEARED_SPACES, require_images_in_the_plane

_SPEED = LENGTH / TIME


class RadialWaves(ringplug.Diagnostic):
    """Records a sheet's optical depth and radial velocity across the box, and their waves.

        wave_amplitude = |2 Σ m u_x exp(−2πi x / wavelength)| / Σ m

    The wavelengths are the box's width over 1, 2, 3 and so on. All values are of the moment. Waves
    swing about once in an orbit, so record several times in each.
    """

    bins: int = parameter(100, help="across the box", ge=1, le=100_000)
    waves: int = parameter(16, help="how many wavelengths", ge=1, le=10_000)

    headline = ("strip_tau", "wave_amplitude", "wavelength")
    exclusive = True
    spaces = SHEARED_SPACES

    def check(self, context: Context) -> None:
        require_images_in_the_plane(context)

    def measure(self, context: Context) -> dict[str, Measurement]:
        particles, images = context.particles, images_now(context)
        width, length, _ = images.periods
        share, mass = (particles.x / width + 0.5) % 1, particles.m
        momentum = mass * (particles.vx - images.widening * particles.x / width)
        covered, weight, moving = (
            np.histogram(share, self.bins, (0, 1), weights=each)[0]
            for each in (np.pi * particles.r**2, mass, momentum)
        )
        numbers, turn = np.arange(1, self.waves + 1), np.exp(-2j * np.pi * share)
        amplitudes = [2 * abs(momentum @ turn**k) / mass.sum() for k in numbers]
        middles = width * ((np.arange(self.bins) + 0.5) / self.bins - 0.5)
        speed, across, each = moving / np.where(weight, weight, np.nan), ("strip",), ("wave",)
        return {
            "strip_x": Measurement(middles, "middle of the bin", LENGTH, across),
            "strip_tau": Measurement(
                covered * self.bins / (width * length), "optical depth", dims=across
            ),
            "strip_vx": Measurement(speed, "mean radial velocity", _SPEED, across),
            "wavelength": Measurement(width / numbers, "radial", LENGTH, each),
            "wave_amplitude": Measurement(amplitudes, "of the radial velocity", _SPEED, each),
        }
