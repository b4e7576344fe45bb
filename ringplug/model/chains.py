"""Collision rules in a chain, and the books that the bridge keeps for them."""

from collections.abc import Sequence
from itertools import combinations

from ringplug.bridge.needs import StagedCall
from ringplug.bridge.tables import Stage
from ringplug.declare.errors import SetupError
from ringplug.kernels.records import Record
from ringplug.model.facts import Contacts, stating_method
from ringplug.model.fields import Fields
from ringplug.model.roles import CollisionRule, CollisionSearch, Plugin


class Books(Record):
    """The totals of `Contacts`, where no plugin states any."""

    dissipated: float
    transport: float


def check_chain(plugins: Sequence[Plugin]) -> None:
    """Refuse a rule that would never get a contact that it could act on."""
    rules = [each for each in plugins if isinstance(each, CollisionRule)]
    for first, second in combinations(rules, 2):
        if first.passes_on == "none":
            reason = "removes one of every pair"
        elif first.passes_on == "parting" and second.needs_approach:
            reason = "leaves every pair parting"
        else:
            continue
        raise SetupError(
            f"{second.title} would never get a contact to act on, as {first.title} comes before it "
            f"and {reason}. Give the first a condition, as in Merge(slower_than=...) or a "
            "fragmenting rule's faster_than, or attach the one with a condition first."
        )


def with_duties(staged: StagedCall, plugin: Plugin, fields: Fields) -> StagedCall:
    """Return a rule's call with what the bridge must do after it, and what it must leave alone."""
    if staged.stage is not Stage.COLLIDE or not isinstance(plugin, CollisionRule):
        return staged
    silent = None, stating_method(CollisionSearch, Contacts)
    own = sum(1 << index for index, name in enumerate(fields) if name in plugin.sets_fields)
    return staged._replace(audited=stating_method(type(plugin), Contacts) in silent, own_fields=own)
