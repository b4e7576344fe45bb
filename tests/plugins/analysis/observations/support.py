"""Waves from the closed form, written out apart from the fit's own model."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter
from scipy.special import fresnel

from ringplug_observations.reading.profiles import as_profile
from ringplug_planets import SATURN

G = 6.6743e-8


def noise(random, count, kind):
    white = random.normal(size=count + 200)
    coloured = {
        "white": white,
        "blurred": gaussian_filter1d(white, 1.5),
        "red": lfilter([1], [1, -0.9], white),
    }[kind][200:]
    return coloured / coloured.std()


def synthetic(sigma, viscosity, m, radius, amplitude, bending=False, step=0.04):
    """Radii in km and the relative density, out to where the wave has died."""
    omega, r = SATURN.frequencies(radius).omega, radius * 1e5
    detuning, gravity = 3 * (m - 1) * omega**2, 2 * np.pi * G * sigma
    if m == 1:  # only the planet's bulge detunes it, and a bending wave then runs outwards too
        detuning = 10.5 * SATURN.j2 * (SATURN.radius / radius * omega) ** 2
    length = ((3 if bending else 9 / 7) / (omega * viscosity)) ** (1 / 3)
    length *= (r * gravity**3 / detuning) ** (1 / 6)
    xi = np.arange(-6, 2 * length + 4, step)
    s, c = fresnel(xi / np.sqrt(np.pi))
    integral = np.sqrt(np.pi) * (c + 0.5 + 1j * (s + 0.5))
    wave = 1j * amplitude * (1 - 1j * xi * np.exp(-0.5j * xi**2) * integral)
    # The phase ξ²/2 is the integral of the wavenumber, which is the detuning over 2πGσ.
    x = np.linspace(-2, 2, 4001) * xi[-1] / np.sqrt(detuning * r / gravity)
    rates = np.array(SATURN.frequencies(radius * (1 + x)))
    natural, slip = rates[2 if bending else 1], m * (rates[0] - omega)
    phase = cumulative_trapezoid(natural**2 - (natural[2000] + slip) ** 2, x * r, initial=0)
    along = np.sign(x) * np.sqrt(2 * abs(phase - phase[2000]) / gravity)
    x = np.interp(-xi if bending and m != 1 else xi, along, x)
    return radius * (1 + x), 1 + wave.real * np.exp(-((np.maximum(xi, 0) / length) ** 3))


def viscosity_for(length, sigma, m, radius):
    omega = SATURN.frequencies(radius).omega
    root = np.sqrt(radius * 1e5 * (2 * np.pi * G * sigma) ** 3 / (3 * (m - 1) * omega**2))
    return 9 / (7 * omega * length**3) * root


def random_wave(seed, kind, strength=1.0):
    """A profile, the arguments of its fit, and the true σ and ν."""
    random = np.random.default_rng(seed)
    sigma, m = 10 ** random.uniform(0, 1.8), int(random.integers(3, 30))
    radius = random.uniform(1e5, 1.35e5)
    viscosity = viscosity_for(random.uniform(6, 11), sigma, m, radius)
    amplitude = strength * 0.01 * np.exp(2j * np.pi * random.random())
    r, density = synthetic(sigma, viscosity, m, radius, amplitude)
    trend = 0.5 * (1 + random.uniform(-0.1, 0.1) * np.linspace(-1, 1, len(r)))
    depth = trend * density + 0.02 * noise(random, len(r), kind)
    told = radius + random.normal() * 0.005 * np.ptp(r)
    return as_profile({"radius": r, "optical_depth": depth}), (m, told), (sigma, viscosity)
