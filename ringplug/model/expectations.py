"""What a function that has set particles up expects of the model that comes later."""

import warnings
from collections.abc import Callable, Sequence

import rebound

from ringplug.bridge.layout import notes_on
from ringplug.model.roles import Plugin

Condition = Callable[[rebound.Simulation, Sequence[Plugin]], bool]
_NOTE = "what ringplug expects"


def expect(sim: rebound.Simulation, met: Condition, otherwise: str) -> None:
    """For a function that sets particles up: warn if they are then run without what they need.

    `attach` and ``model.run`` call ``met(sim, plugins)``. The first time that it is false, they
    warn with the text ``otherwise``. A copy of the simulation, or a checkpoint, does not keep it.
    """
    notes_on(sim).setdefault(_NOTE, {})[otherwise] = met


def warn_of_the_unmet(sim: rebound.Simulation, plugins: Sequence[Plugin]) -> None:
    pending = notes_on(sim).get(_NOTE, {})
    for text, met in list(pending.items()):
        if not met(sim, plugins):
            del pending[text]
            warnings.warn(text, stacklevel=3)


def forget_expectations(sim: rebound.Simulation) -> None:
    notes_on(sim).pop(_NOTE, None)
