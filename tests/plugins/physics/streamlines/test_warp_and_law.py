from math import pi

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge.layout import particle_view
from ringplug.plugins import StreamlineFluxes, StreamlineGravity, StreamlineViscosity
from ringplug_streamlines import add_streamlines
from tests.support import accelerations

RADII, MASSES, TRACERS = np.array([1, 1.002, 1.003, 1.006]), np.array([1, 2, 1, 3]) * 1e-9, 61
DENSITIES = MASSES / (2 * pi * RADII)
SIGMAS = (DENSITIES[1:] + DENSITIES[:-1]) / 2 / np.diff(RADII)


def ring(*plugins, heights=(0, 0, 0, 0), rates=(0, 0, 0, 0)):
    sim = rebound.Simulation()
    sim.add(m=1)
    lines = add_streamlines(sim, RADII, MASSES, tracers=TRACERS, orbits="exact", self_gravity=False)
    tracers = particle_view(sim)[1:]
    lobe = np.cos(2 * np.arctan2(tracers.y, tracers.x))
    tracers.z, tracers.vz = np.repeat(heights, TRACERS) * lobe, np.repeat(rates, TRACERS) * lobe
    return ringplug.attach(sim, lines, *plugins), tracers.copy(), lobe


def test_wires_at_different_heights_pull_as_numpy_has_it():
    heights = np.array([0, 1e-3, -5e-4, 2e-3])
    model, tracers, lobe = ring(StreamlineGravity(), heights=heights)
    across = RADII - np.repeat(RADII, TRACERS)[:, None]
    up = heights * lobe[:, None] - tracers.z[:, None]
    scale = 2 * DENSITIES / np.where(across, across**2 + up**2, np.inf)
    found = accelerations(model)[1:]
    outwards = (found[:, 0] * tracers.x + found[:, 1] * tracers.y) / np.repeat(RADII, TRACERS)
    np.testing.assert_allclose(found[:, 2], (scale * up).sum(1), atol=1e-10)
    np.testing.assert_allclose(outwards, (scale * across).sum(1), atol=1e-10)
    assert abs(found[:, 2]).max() > 1e-7


def test_viscosity_evens_vertical_speeds_out_and_keeps_their_momentum():
    rates = np.array([1e-4, 0, -2e-4, 1e-4])
    model, _, lobe = ring(StreamlineViscosity(1e-7), rates=rates)
    pushes = (accelerations(model)[1:, 2] * lobe).reshape(4, -1).mean(1) * 2
    flux = -1e-7 * SIGMAS * np.diff(rates) / np.diff(RADII) * pi * (RADII[1:] + RADII[:-1])
    np.testing.assert_allclose(pushes * MASSES, -np.diff(np.r_[0, flux, 0]), rtol=1e-3)


@pytest.mark.parametrize(
    "law",
    [
        {"law": lambda sigma: (sigma / 1e-7) ** 2},
        {"law": (1, 4), "surface_densities": (1e-7, 2e-7)},
    ],
    ids=["function", "table"],
)
def test_a_law_sets_the_torque_at_each_face(law):
    plain, lawful = (
        ring(StreamlineViscosity(1e-9, **each), StreamlineFluxes())[0] for each in ({}, law)
    )
    torques = []
    for model in plain, lawful:
        p, pull = particle_view(model.sim)[1:], accelerations(model)[1:]
        each = (p.x * pull[:, 1] - p.y * pull[:, 0]).reshape(4, -1).mean(1) * MASSES
        torques.append(np.cumsum(each)[:-1])
    np.testing.assert_allclose(torques[1] / torques[0], (SIGMAS / 1e-7) ** 2, rtol=0.02)
    recorded = lawful.run(0).viscous_angular_momentum_luminosity[0]
    np.testing.assert_allclose(recorded, -torques[1], rtol=0.02)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ({"law": (1, 2)}, "surface_densities goes with"),
        ({"law": (1, 2), "surface_densities": (2, 1)}, "that rise"),
        ({"law": lambda sigma: sigma - 1e-7}, "must be a positive number"),
    ],
)
def test_a_bad_law_is_named(law, message):
    with pytest.raises(ringplug.RingplugError, match=message):
        ring(StreamlineViscosity(1e-9, **law))
