import sys

import numpy as np
import pytest
import rebound

import ringplug
from ringplug.bridge import layout
from tests.support import Drag, Stir, two_bodies


@ringplug.jit
def note_contact(particles, sim, contact, log, count):
    log[count[0]] = (
        float(contact.i),
        float(contact.j),
        contact.ghost_x,
        contact.ghost_y,
        contact.ghost_vy,
    )
    count[0] += 1
    return ringplug.KEEP_BOTH


class ContactLog(ringplug.CollisionRule, ringplug.Diagnostic):
    def collide(self, context):
        log = context.state("log", np.zeros((1000, 5)))
        return ringplug.Call(note_contact, log, context.state("count", 0))

    def measure(self, context):
        log = context.state("log")[: context.state("count")[0]]
        return {"contacts": ringplug.Measurement(log, "contacts", dims=("contact", "column"))}


def crowded_sheet(search):
    sim = rebound.Simulation()
    sim.integrator, sim.OMEGA, sim.dt, sim.rand_seed = "sei", 1.0, 0.01, 1
    sim.gravity, sim.collision, sim.boundary, sim.root_size = "none", search, "shear", 10.0
    sim.N_ghost_x = sim.N_ghost_y = 1
    for x, y in np.random.default_rng(0).uniform(-5, 5, (40, 2)):
        sim.add(m=1, r=0.5 + (3 if sim.N == 7 else sim.N % 2), x=x, y=y, vy=-1.5 * x)
    return sim


@pytest.mark.parametrize("search", ["direct", "tree"])
def test_a_rule_gets_once_each_contact_that_a_python_callback_gets(search):
    expected, sim = [], crowded_sheet("direct")

    def resolve(_, c):
        expected.append([c.p1, c.p2, c.gb.x, c.gb.y, c.gb.vy])
        return 0

    sim.collision_resolve = resolve
    sim.steps(1)
    data = ringplug.attach(crowded_sheet(search), ContactLog()).run(0.01)
    assert any(row[4] for row in expected)
    found = [
        row if row[0] < row[1] else [row[1], row[0], *-row[2:]] for row in data.contacts[-1].values
    ]
    assert sorted(map(list, found)) == sorted(row for row in expected if row[0] < row[1])


def test_no_python_runs_inside_a_step():
    sim = two_bodies()
    ringplug.attach(sim, Drag(), Stir())
    sim.steps(1)

    def python_calls(steps):
        calls = []
        sys.setprofile(lambda frame, event, _: calls.append(event))
        sim.steps(steps)
        sys.setprofile(None)
        return len(calls)

    assert python_calls(1000) == python_calls(1)


def test_a_rebound_with_another_layout_is_refused():
    with pytest.raises(ImportError, match=r"does not lay out Simulation\.testparticle_type"):
        layout._fields(rebound.Simulation, "i8", "testparticle_type")
