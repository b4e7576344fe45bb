"""Yasui (2014): the viscosity of dense rings, and accretion onto moonlets."""

from ringplug import Paper
from ringplug_papers.drawing import no_computation
from ringplug_papers.yasui_2014 import accretion, aggregates, viscosity
from ringplug_spaces import YASUI_2014

PAPER = Paper(
    "yasui-2014",
    YASUI_2014,
    [
        no_computation("Fig. 1.1", "Saturn's rings.", "a photograph by Cassini"),
        no_computation("Fig. 1.2", "A propeller.", "a photograph by Cassini"),
        *viscosity.EXHIBITS,
        no_computation("Table 3.1", "The symbols of Chapter 3.", "a list of definitions"),
        *accretion.EXHIBITS,
        *aggregates.EXHIBITS,
    ],
)
