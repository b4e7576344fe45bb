"""What a picture of a run needs to know that its records do not say."""

import json
from itertools import zip_longest

from ringplug.model.assembly import Assembly
from ringplug.model.roles import Diagnostic
from ringplug.model.space import space_of
from ringplug.runs.labels import Labels


def scene_of(assembly: Assembly, labels: Labels) -> dict[str, str | float]:
    """Return the kind of space, G, and each diagnostic's first headline before any second one."""
    space, lists = space_of(assembly.sim), []
    for position, (plugin, context) in enumerate(assembly.contexts()):
        space, own = context.space, labels.get(str(position), {})
        if isinstance(plugin, Diagnostic):
            chosen = own if plugin.headline is None else plugin.headline
            known = labels.get("events", {}) | own
            lists.append([known[name] for name in chosen if name in known])
    # Diagnostics come last in a list of plugins, after the physics that also keeps its books.
    names = [name for rank in zip_longest(*lists[::-1]) for name in rank if name]
    return {"space": space.kind, "G": assembly.sim.G, "headline": json.dumps(names)}
