"""From plugins to the calls of a step, with the checks that they fit each other."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import combinations

from ringplug.bridge.needs import StagedCall
from ringplug.bridge.tables import Stage
from ringplug.declare.errors import SetupError
from ringplug.model.answers import answer_of
from ringplug.model.body import has_body
from ringplug.model.chains import with_duties
from ringplug.model.context import Context
from ringplug.model.needs import check_declarations
from ringplug.model.roles import (
    ROLES,
    Boundary,
    CollisionRule,
    CollisionSearch,
    Diagnostic,
    Force,
    Integrator,
    Monitor,
    Operator,
    Plugin,
    Preparation,
)

STAGES: dict[Stage, tuple[type[Plugin], str]] = {
    Stage.STEP: (Integrator, "step"),
    Stage.PREPARE: (Preparation, "prepare"),
    Stage.FORCE: (Force, "force"),
    Stage.SYNCHRONIZE: (Integrator, "synchronize"),
    Stage.OPERATE: (Operator, "operate"),
    Stage.SEARCH: (CollisionSearch, "search"),
    Stage.COLLIDE: (CollisionRule, "collide"),
    Stage.COLLIDE_ALL: (CollisionRule, "collide_all"),
    Stage.MONITOR: (Monitor, "monitor"),
}
_EXCLUSIVE_ROLES = (Integrator, Boundary, CollisionSearch)


def check_plugins(plugins: Sequence[object]) -> None:
    """What can be told without a simulation."""
    for plugin in plugins:
        if isinstance(plugin, type) and issubclass(plugin, Plugin):
            raise SetupError(f"Attach an instance, {plugin.label()}(...), and not the class.")
        if not isinstance(plugin, Plugin):
            hint = " Decorate it with @ringplug.force." if callable(plugin) else ""
            raise SetupError(f"{plugin!r} is not a plugin.{hint}")
        if plugin.is_part:
            raise SetupError(
                f"{plugin.title} is a part of another plugin. Give it to that as a parameter, as "
                "in SoftSpheres(law=...), and attach that."
            )
        _warn_of_roles_not_taken(plugin)
        check_declarations(plugin)
    for first, second in combinations([each for each in plugins if isinstance(each, Plugin)], 2):
        for role in _EXCLUSIVE_ROLES:
            if isinstance(first, role) and isinstance(second, role):
                raise SetupError(
                    f"{first.title} and {second.title} both want to be the {ROLES[role]}. "
                    "Attach only one of them."
                )
        if first is second or (_are_rivals(first, second) and not has_body(first)):
            raise SetupError(f"{first.title} is attached twice. Attach it once.")


def _warn_of_roles_not_taken(plugin: Plugin) -> None:
    methods: list[tuple[type[Plugin], str]] = [*STAGES.values(), (Diagnostic, "measure")]
    for role, method in methods:
        code = getattr(getattr(type(plugin), method, None), "__code__", None)
        takes = code.co_varnames[: code.co_argcount] if code else ()
        if takes == ("self", "context") and not isinstance(plugin, role):
            warnings.warn(
                f"{plugin.title}.{method} is never called, as the class does not derive from "
                f"ringplug.{role.__name__}.",
                stacklevel=2,
            )


def check_bodies(contexts: Sequence[Context]) -> None:
    for first, second in combinations([each for each in contexts if has_body(each.plugin)], 2):
        if _are_rivals(first.plugin, second.plugin) and first.body_index() == second.body_index():
            raise SetupError(f"{first.plugin.title} is attached twice to one body. Attach it once.")


def _are_rivals(first: Plugin, second: Plugin) -> bool:
    return first.exclusive and type(first) is type(second)


def calls_of(plugin: Plugin, position: int, context: Context) -> Iterator[StagedCall]:
    declared = (*type(plugin).model_fields, *context.fields)
    for stage, (role, method) in STAGES.items():
        if stage is Stage.COLLIDE_ALL and not _speaks_for(plugin, method, "collide"):
            continue
        if isinstance(plugin, role) and (call := answer_of(plugin, method, context)):
            looks = role in (Operator, CollisionSearch, CollisionRule) or (
                role is Monitor and isinstance(plugin, Monitor) and plugin.needs_particles
            )
            sweeps = isinstance(plugin, CollisionSearch) and plugin.sweeps
            last = role is Operator and isinstance(plugin, Boundary)
            staged = StagedCall(stage, position, plugin.title, call, looks, declared, sweeps, last)
            if isinstance(plugin, Operator) and _speaks_for(plugin, "only_fields", "operate"):
                staged = staged._replace(only_fields=plugin.only_fields)
            if stage is Stage.MONITOR and isinstance(plugin, Monitor):
                staged = staged._replace(at_start=plugin.at_start)
            yield with_duties(staged, plugin, context.fields)


def _speaks_for(plugin: Plugin, claim: str, method: str) -> bool:
    """Tell whether no subclass has replaced the method since an attribute was defined for it."""
    owner = next((kind for kind in type(plugin).__mro__ if {claim, method} & {*vars(kind)}), object)
    return claim in vars(owner)
