"""A kernel that adds particles can set their fields."""

import numpy as np
import pytest

import ringplug
from ringplug import Call, Field
from ringplug.model.sources import SPARE_ROWS
from tests.support import two_bodies


@ringplug.jit
def launch(particles, sim, count, size, spin, age):
    age[:] += 1  # the spare rows too
    for k in range(count):
        new = ringplug.add_particle(sim, (2.0 + k, 0.0, 0.0), (0.0, 0.1, 0.0), 0.0, 0.0)
        size[new], spin[new, 2] = 2.0 + k, sim.steps_done
        if k == 1:  # one that was only just added
            ringplug.remove_particle(sim, new - 1)


class Source(ringplug.Operator):
    count: int = ringplug.parameter(help="in each step")
    announced: int = ringplug.parameter(0, help="to make_room")

    def declare_fields(self):
        return [Field("size", 9.0), Field("spin", 7.0, components=3), Field("age")]

    def operate(self, context):
        arguments = map(context.field, ("size", "spin", "age"))
        call = Call(launch, self.count, *arguments)
        context.make_room(self.announced)
        return call


def with_source(*settings, integrator="leapfrog", **options):
    sim = two_bodies(integrator)
    sim.N_active = 1
    return ringplug.attach(sim, Source(*settings), **options)


@pytest.mark.parametrize(
    ("count", "announced", "options"),
    [
        (3, 0, {}),
        (3, 0, {"compiled": False}),
        (3, 0, {"integrator": "mercurius"}),
        (SPARE_ROWS, 0, {}),
        (5 * SPARE_ROWS, 5 * SPARE_ROWS, {}),
    ],
)
def test_every_new_particle_keeps_what_it_was_given(count, announced, options):
    model, steps = with_source(count, announced, **options), 5
    model.sim.steps(steps)
    born = np.repeat(np.arange(steps), count - 1)
    fields = {name: values[2:] for name, values in model.fields.items()}
    np.testing.assert_array_equal(fields["size"], np.tile(np.arange(3, count + 2), steps))
    np.testing.assert_array_equal(fields["spin"], np.c_[np.full((len(born), 2), 7), born])
    np.testing.assert_array_equal(fields["age"], steps - 1 - born)
    np.testing.assert_array_equal(fields["id"], 2 + np.arange(len(born)))


def test_more_than_there_is_room_for_is_an_error_with_the_remedy():
    with pytest.raises(ringplug.SetupError, match=r"context\.make_room"):
        with_source(10 * SPARE_ROWS).run(1)


@ringplug.jit
def chip(particles, sim, contact, kind):
    particles[contact.i].m /= 2
    mass = particles[contact.i].m
    kind[ringplug.add_particle(sim, (5.0, 0.0, 0.0), (0.0, 0.0, 0.0), mass, 0.0)] = 2
    return ringplug.KEEP_BOTH


class Chip(ringplug.CollisionRule):
    def declare_fields(self):
        return [Field("kind", 0), Field("charge", combine="sum")]

    def collide(self, context):
        return Call(chip, context.field("kind"))


def test_a_fragment_inherits_only_the_fields_that_its_rule_leaves_alone():
    sim = two_bodies("leapfrog", m=0.1, r=1.0)
    sim.collision, sim.particles[0].r, sim.particles[1].vx = "direct", 1.0, -1.0
    model = ringplug.attach(sim, Chip())
    model.fields["kind"], model.fields["charge"] = [1, 1], [4.0, 4.0]
    sim.steps(1)
    assert (model.fields["kind"][2], model.fields["charge"][2]) == (2, 2.0)
