"""The plugin under test, which comes first among those that are attached, and doing without it."""

from collections.abc import Sequence
from typing import Any

import rebound

from ringplug.handle import Model, attach
from ringplug.model.expectations import forget_expectations
from ringplug.model.roles import CollisionRule, CollisionSearch, Integrator, Plugin


def draws(model: Model) -> bool:
    return model._assembly.memories[0].generator is not None


def is_for_contacts(plugin: Plugin) -> bool:
    return isinstance(plugin, CollisionRule | CollisionSearch) and not isinstance(
        plugin, Integrator
    )


def without_first(sim: rebound.Simulation, plugins: Sequence[Plugin]) -> list[Plugin]:
    """Return the other plugins. Without a rule or a search, turn all contacts off."""
    if not is_for_contacts(plugins[0]):
        return list(plugins[1:])
    sim.collision = "none"
    if any(isinstance(each, CollisionSearch) and isinstance(each, Integrator) for each in plugins):
        sim.N_targets = 0
    return [each for each in plugins[1:] if not is_for_contacts(each)]


def attach_only(sim: rebound.Simulation, *plugins: Plugin, **options: Any) -> Model:
    """Attach just these, whatever a builder has set the particles up for."""
    forget_expectations(sim)
    return attach(sim, *plugins, **options)
