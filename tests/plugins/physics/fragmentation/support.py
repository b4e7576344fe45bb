"""Planetesimals that are about to meet, 1 au from the Sun. All is in SI."""

import numpy as np
import rebound

import ringplug
from ringplug.plugins import Hybrid

AU, SUN, DENSITY = 1.496e11, 1.989e30, 2000.0
ENGINES = ["trace", "mercurius", "ias15", "Hybrid"]


def radius_of(mass):
    return np.cbrt(3 * mass / (4 * np.pi * DENSITY))


def escape_speed(first, second):
    return np.sqrt(2 * 6.674e-11 * (first + second) / (radius_of(first) + radius_of(second)))


def with_a_target(mass):
    sim = rebound.Simulation()
    sim.units = ("m", "s", "kg")
    sim.add(m=SUN)
    sim.add(m=mass, r=radius_of(mass), a=AU)
    sim.rand_seed = 1
    return sim


def aim(sim, mass, speed, b=0.0, side=1, gap=0.5):
    """Add a projectile that would hit the target at about that speed and impact parameter."""
    target = sim.particles[1]
    touch = target.r + radius_of(mass)
    along, across = side * touch * (np.sqrt(1 - b * b) + gap), touch * b
    fall = escape_speed(target.m, mass) ** 2 * (1 - touch / np.hypot(along, across))
    sim.add(
        m=mass, r=radius_of(mass), x=target.x + along, y=target.y + across,
        vx=target.vx - side * np.sqrt(speed**2 - fall), vy=target.vy,
    )  # fmt: skip
    sim.dt = 1.2 * touch / speed


def under(engine, sim, *plugins):
    if engine == "Hybrid":
        return ringplug.attach(sim, Hybrid(), *plugins)
    sim.integrator, sim.collision = engine, "direct"
    if engine == "ias15":
        sim.dt /= 20
    return ringplug.attach(sim, *plugins)
