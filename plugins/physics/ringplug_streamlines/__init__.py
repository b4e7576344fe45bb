"""Rings as streamlines: closed wires of mass, each followed by massless tracer particles."""

from importlib import import_module
from typing import Any

import ringplug
from ringplug_streamlines import theory
from ringplug_streamlines.builder import MAX_ECCENTRICITY, add_streamlines
from ringplug_streamlines.elements import StreamlineElements
from ringplug_streamlines.epicyclic import Epicyclic
from ringplug_streamlines.figures import survey_figure
from ringplug_streamlines.fluxes import StreamlineFluxes
from ringplug_streamlines.gravity import StreamlineGravity
from ringplug_streamlines.references import HAHN_2025
from ringplug_streamlines.shapes import StreamlineShapes
from ringplug_streamlines.spacing import EvenTracers
from ringplug_streamlines.stopping import DynamicalTimes
from ringplug_streamlines.streamlines import CROSSED, MIN_STREAMLINES, MIN_TRACERS, Streamlines
from ringplug_streamlines.stress import StreamlinePressure, StreamlineViscosity

__all__ = [
    "CROSSED",
    "HAHN_2025",
    "MAX_ECCENTRICITY",
    "MIN_STREAMLINES",
    "MIN_TRACERS",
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


def __getattr__(name: str) -> Any:
    """Find what was released in this package, and has since moved up to its own layer."""
    if name in ("Libration", "Ringlet"):
        return getattr(import_module("ringplug_ringlets"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
