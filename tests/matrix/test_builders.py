"""Particles that were set up for a plugin are not run without it in silence."""

import gc
import weakref

import pytest
import rebound

import ringplug
from ringplug.plugins import EccentricBox, Oblateness, OpenCell
from ringplug_gravity import SelfGravity
from ringplug_moonlets import add_open_cell
from ringplug_planets import SATURN
from ringplug_rings import add_ring
from ringplug_rubble import add_pile
from ringplug_sheet import add_sheet
from ringplug_streamlines import add_streamlines

FLAT = Oblateness(0.01, radius=0.5)


def sheet(sim):
    return add_sheet(sim, 0.05, 0.5, 100, engine="fast")


def eccentric_sheet(sim):
    return add_sheet(sim, 0.05, 0, 100, engine="fast", q=0.3)


def cell(sim):
    return add_open_cell(sim, size_ratio=0.3, width=10, engine="fast")


def pile(sim):
    return add_pile(sim, 1, 1, 30, progress=False)


def ring(sim, shape=FLAT):
    sim.add(m=1)
    add_ring(sim, 1, 1.1, 1e-3, shape=shape, n=20)
    return [shape]


def streamlines(sim):
    sim.add(m=1)
    return [FLAT, add_streamlines(sim, [1, 1.001], 1e-10, tracers=31, planet=FLAT)]


def particles_at_saturn(sim):
    sim.units = ("km", "s", "kg")
    sim.add(m=SATURN.gm / sim.G)
    SATURN.add_ring(sim, [1e5])
    return [SATURN.oblateness()]


@pytest.mark.parametrize(
    ("build", "kind", "message"),
    [
        (sheet, SelfGravity, "add_sheet has left gravity to"),
        (eccentric_sheet, EccentricBox, "no boundary but the EccentricBox"),
        (cell, SelfGravity, "add_open_cell has left gravity to"),
        (cell, OpenCell, "open only with the OpenCell"),
        (pile, SelfGravity, "add_pile has left gravity to"),
        (ring, Oblateness, "add_ring has made orbits for a body with Oblateness"),
        (streamlines, Oblateness, "add_streamlines has made orbits"),
        (particles_at_saturn, Oblateness, "add_ring has made orbits"),
    ],
)
def test_a_plugin_that_is_left_out_is_named_once(build, kind, message):
    plugins = build(sim := rebound.Simulation())
    assert any(isinstance(each, kind) for each in plugins)
    with pytest.warns(UserWarning, match="Attach") as told:
        ringplug.attach(sim).detach()
    assert sum(message in str(each.message) for each in told) == 1
    assert told[0].filename == __file__
    ringplug.attach(sim)


def test_nothing_is_missed_under_rebounds_own_gravity_or_about_a_sphere():
    sheet(sim := rebound.Simulation())
    sim.gravity = "tree"
    assert not ringplug.attach(sim).plugins
    ring(sim := rebound.Simulation(), Oblateness(radius=0.5))
    assert not ringplug.attach(sim).plugins


@pytest.mark.parametrize("attached", [False, True])
def test_a_moon_that_comes_after_a_ring_is_not_left_idle(attached):
    ring(sim := rebound.Simulation(), None)
    model = ringplug.attach(sim) if attached else None
    sim.add(m=1e-9, a=2, primary=sim.particles[0])
    with pytest.warns(UserWarning, match="Add it before the ring"):
        model.run(0.1) if attached else ringplug.attach(sim)


def test_an_expectation_belongs_to_its_simulation_and_goes_with_it():
    def never(sim, plugins):
        return False

    sim, alive = rebound.Simulation(), weakref.ref(never)
    ringplug.expect(sim, never, "unmet")
    ringplug.attach(rebound.Simulation())
    del sim, never
    gc.collect()
    assert alive() is None
