"""Rings as streamlines: closed wires of mass, each followed by massless tracer particles."""

import ringplug
from ringplug_streamlines import theory
from ringplug_streamlines.builder import add_streamlines
from ringplug_streamlines.elements import StreamlineElements
from ringplug_streamlines.epicyclic import Epicyclic
from ringplug_streamlines.figures import survey_figure
from ringplug_streamlines.fluxes import StreamlineFluxes
from ringplug_streamlines.gravity import StreamlineGravity
from ringplug_streamlines.libration import Libration
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.ringlet import Ringlet
from ringplug_streamlines.shapes import StreamlineShapes
from ringplug_streamlines.spacing import EvenTracers
from ringplug_streamlines.stopping import DynamicalTimes
from ringplug_streamlines.streamlines import Streamlines
from ringplug_streamlines.stress import StreamlinePressure, StreamlineViscosity

__all__ = [
    "HAHN_2025",
    "DynamicalTimes",
    "Epicyclic",
    "EvenTracers",
    "Libration",
    "Ringlet",
    "StreamlineElements",
    "StreamlineFluxes",
    "StreamlineGravity",
    "StreamlinePressure",
    "StreamlineShapes",
    "StreamlineViscosity",
    "Streamlines",
    "add_streamlines",
    "survey_figure",
    "theory",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [
        Streamlines,
        StreamlineGravity,
        StreamlineViscosity,
        StreamlinePressure,
        StreamlineElements,
        StreamlineShapes,
        StreamlineFluxes,
        DynamicalTimes,
        EvenTracers,
        Epicyclic,
    ]


@ringplug.hookimpl
def ringplug_scenarios() -> list[type[ringplug.Scenario]]:
    return [Libration]  # ringplug_observations offers Ringlet, with real ringlets added
