"""Stating facts, asking for them, and being refused by what one declares."""

from typing import NamedTuple

import pytest

import ringplug
from tests.support import two_bodies


class Wind(NamedTuple):
    speed: float


class Fan(ringplug.Plugin):
    speed: float = ringplug.parameter(help="that it adds")

    @ringplug.states(Wind)
    def blow(self, context):
        before = context.ask(Wind) or Wind(0)
        return Wind(2 * before.speed + self.speed) if self.speed else None


class Wall(ringplug.Boundary):
    def space(self, context):
        return context.space._replace(periodic_x=1, periodic_y=1, shear=2)

    def operate(self, context):
        return ringplug.Call(lambda particles, sim: setattr(particles[1], "z", 0))


class Lift(ringplug.Operator):
    def operate(self, context):
        return ringplug.Call(lambda particles, sim: setattr(particles[1], "z", 1))


def declaring(**members):
    return type("Picky", (ringplug.Plugin,), {"__module__": __name__, **members})()


def walled():
    sim = two_bodies("leapfrog")
    sim.root_size, sim.gravity = 10, "none"
    return sim


@pytest.mark.parametrize(
    ("speeds", "wind"), [((0,), None), ((1, 5), Wind(7)), ((5, 0, 1), Wind(11))]
)
def test_each_plugin_amends_the_fact_of_those_before_it(speeds, wind):
    model = ringplug.attach(two_bodies(), *map(Fan, speeds))
    assert model.context(Fan).ask(Wind) == wind


def test_a_fact_of_the_wrong_class_is_named():
    class Muddled(Fan):
        def blow(self, context):
            return 3.0

    with pytest.raises(ringplug.SetupError, match=r"Muddled\.blow must return a Wind"):
        ringplug.attach(two_bodies(), Muddled(1)).context(Fan).ask(Wind)


def test_a_boundary_gives_the_space_and_acts_last():
    model = ringplug.attach(walled(), Wall(), Lift())
    space = model.context(Lift).space
    assert (space.kind, space.sheared, space.omega) == ("sheet", True, 0)
    assert [type(each) for each in space] == list(ringplug.Space.__annotations__.values())
    assert model.run(1).z[-1, 1] == 0
    assert [row.role for row in model.describe().rows] == ["operator", "boundary"]


@pytest.mark.parametrize(
    ("setting", "value"), [("gravity", "basic"), ("collision", "direct"), ("boundary", "periodic")]
)
def test_rebound_may_not_act_among_images_that_it_does_not_know(setting, value):
    sim = walled()
    setattr(sim, setting, value)
    with pytest.raises(ringplug.SetupError, match=f"images of Wall. Set sim.{setting} to 'none'"):
        ringplug.attach(sim, Wall())


@pytest.mark.parametrize(
    ("plugins", "message"),
    [
        ([Wall(), Wall()], "both want to be the boundary"),
        ([declaring(spaces=("sheet",))], "Picky cannot work in open space.*as add_sheet does"),
        ([declaring(spaces=("open",)), Wall()], "Picky cannot work in a periodic sheet"),
        ([declaring(spaces=("shet",))], "Did you mean 'sheet'"),
        ([declaring(needs="planet")], "Choose from: central body"),
        ([declaring(needs=("turning frame",)), Wall()], "Picky needs a frame that turns"),
        ([declaring(needs=("shear",))], "Picky needs a sheared box"),
        ([declaring(needs=("gravity",))], "Picky needs gravity"),
        ([declaring(needs=("contacts",))], "Picky needs contacts"),
    ],
)
def test_what_a_plugin_declares_is_held_against_the_model(plugins, message):
    with pytest.raises(ringplug.SetupError, match=message):
        ringplug.attach(walled(), *plugins)


def test_an_older_plugin_may_mean_something_else_by_those_names():
    ringplug.attach(walled(), declaring(needs=lambda self: 1, spaces=lambda self: 2), Wall())


@pytest.mark.parametrize(
    ("masses", "boundary", "index"),
    [
        ((1, 1, 1), [], 0),
        ((0, 1, 1), [], None),
        ((1, 1, 1), [Wall()], None),
        ((1, 1), [Wall()], None),
        ((10, 10, 1, 1), [Wall()], 0),
    ],
)
def test_in_a_box_only_a_dominant_first_particle_is_central(masses, boundary, index):
    sim = walled()
    del sim.particles
    for x, mass in enumerate(masses):
        sim.add(m=mass, x=x)
    body = ringplug.attach(sim, Lift(), *boundary).context(Lift).central_body
    assert (body and body.index) == index
