"""Refusals of what REBOUND, as the simulation has it set, cannot do for a plugin."""

import math
import warnings
from collections.abc import Sequence

import rebound

from ringplug.bridge.connection import Connection
from ringplug.bridge.layout import Slot, particle_view, sim_view
from ringplug.bridge.needs import StagedCall
from ringplug.bridge.schemes import HYBRID_INTEGRATORS, TRACE_WIDE_BINARY, options_of
from ringplug.bridge.tables import Stage
from ringplug.declare.errors import SetupError
from ringplug.model.context import Context
from ringplug.model.needs import check_needs
from ringplug.model.roles import CollisionRule, CollisionSearch, Force, Integrator, Plugin

_OWN_BUSINESS: dict[type[Plugin], tuple[str, ...]] = {
    Integrator: ("softening", "testparticle_type"),
    CollisionRule: ("coefficient_of_restitution", "minimum_collision_velocity"),
}
_VARIATIONAL_INTEGRATORS = ("ias15", "bs", "whfast")
_JOINS_STEPS = (
    "whfast512 takes many steps at once, with no pause for {}. Set "
    "sim.integrator.concatenate_steps to 1, or use whfast."
)


def check_fit(plugin: Plugin, context: Context, connection: Connection) -> None:
    sim, integrator = context.sim, context.integrator
    check_needs(plugin, context)
    if plugin.integrators is not None and integrator not in plugin.integrators:
        raise SetupError(
            f"{plugin.title} cannot work under {integrator}. "
            f"Use one of: {', '.join(plugin.integrators)}."
        )
    if isinstance(plugin, Integrator) and connection.replaces_integrator:
        if sim.integrator != "none":
            raise SetupError(
                f"sim.integrator was set to {sim.integrator} while {plugin.title} is the "
                "integrator. Detach the model first, or set it back to 'none'."
            )
    elif isinstance(plugin, Force) and integrator == "whfast512":
        raise SetupError(f"whfast512 would ignore the force {plugin.title}. Use whfast.")
    if (
        isinstance(plugin, Force)
        and sim.gravity == "custom"
        and str(sim.integrator) not in HYBRID_INTEGRATORS
    ):
        raise SetupError(
            f"With sim.gravity = 'custom', REBOUND would ignore the force {plugin.title}. Set "
            "sim.gravity to 'basic', or to 'none' with your gravity as a force."
        )
    if integrator == "trace" and options_of(sim).get("coordinates") == TRACE_WIDE_BINARY:
        raise SetupError(
            f"{plugin.title} cannot work in TRACE's wide-binary coordinates. Use its default "
            "ones, or ias15."
        )
    if isinstance(plugin, CollisionRule):
        _check_collision_rule(plugin, context, connection)
    if isinstance(plugin, CollisionSearch) and sim.collision != "none":
        raise SetupError(
            f"{plugin.title} and sim.collision = '{sim.collision}' both want to be the collision "
            "search. Set sim.collision to 'none', or leave the plugin out."
        )
    plugin.check(context)
    _warn_of_unheeded_settings(plugin, context)


def _check_collision_rule(rule: CollisionRule, context: Context, connection: Connection) -> None:
    sim, integrator = context.sim, context.integrator
    if connection.slots.foreign(Slot.COLLISION):
        raise SetupError(
            f"{rule.title} and sim.collision_resolve both want to be the collision rule. "
            "Use only one of them."
        )
    if sim.collision == "none" and not context.find(CollisionSearch):
        raise SetupError(
            f"{rule.title} would never act, as nothing searches for collisions. Set "
            "sim.collision to 'direct' or 'tree', or attach a search."
        )
    if integrator not in HYBRID_INTEGRATORS:
        return
    if sim.collision not in ("none", "direct", *(["line"] if integrator == "trace" else [])):
        raise SetupError(
            f"{integrator} cannot search for {rule.title} with sim.collision = "
            f"'{sim.collision}'. Use 'direct'."
        )
    if sim_view(sim).N_targets >= 0 and not sim.steps_done:
        raise SetupError(
            f"{integrator} overwrites sim.N_targets, so {rule.title} would act on every pair. "
            "Leave it unset, or use another integrator."
        )


def _warn_of_unheeded_settings(plugin: Plugin, context: Context) -> None:
    told = context.kept.setdefault("unheeded settings", set())
    for role, names in _OWN_BUSINESS.items():
        for name in names if isinstance(plugin, role) else ():
            heeded = (each for other in context.find_all(role) for each in other.heeds)
            if context.is_set(name) and name not in {*heeded, *told}:
                told.add(name)
                warnings.warn(
                    f"sim.{name} is set, and {plugin.title} does not say that it heeds it. Unset "
                    f"it, or if the plugin does, list it in the class attribute 'heeds'.",
                    stacklevel=2,
                )


def check_calls(calls: Sequence[StagedCall], connection: Connection) -> None:
    """These concern only a plugin that has something to do in a step."""
    sim = connection.sim
    if any(each.stage is Stage.STEP for each in calls):
        calls = [each for each in calls if each.stage is Stage.STEP]
    elif calls and options_of(sim).get("concatenate_steps", 1) != 1:
        raise SetupError(_JOINS_STEPS.format(calls[0].title))
    for stage, _, title, *_ in calls if sim.N_var else ():
        if stage in (Stage.STEP, Stage.OPERATE):
            raise SetupError(
                f"{title} would leave the variational particles out, so they and MEGNO would be "
                "wrong. Only forces act on them, under ias15, bs or whfast."
            )
        orders = {sim.var_config[index].order for index in range(sim.N_var_config)}
        if stage is Stage.FORCE and (
            orders != {1} or str(sim.integrator) not in _VARIATIONAL_INTEGRATORS
        ):
            raise SetupError(
                f"{title} can act only on variational particles of first order, such as MEGNO's, "
                "and only under ias15, bs or whfast."
            )


def check_run(sim: rebound.Simulation) -> None:
    """What ``Model.run`` needs beyond what the plugins do."""
    if not (math.isfinite(sim.dt) and sim.dt):
        raise SetupError(f"sim.dt must be finite and not zero (got {sim.dt}).")
    if options_of(sim).get("concatenate_steps", 1) != 1:
        raise SetupError(_JOINS_STEPS.format("records"))
    # sim.integrate has a warning for this, which its steps alone have not.
    masses = particle_view(sim).m[min(sim.N_active, sim.N) :]
    if masses.any() and not (masses[0] or sim.testparticle_type or sim.testparticle_hidewarnings):
        warnings.warn(
            "A body with a mass comes after massless test particles, and so pulls on nothing. Add "
            "it before them, or raise sim.N_active, or set sim.testparticle_hidewarnings.",
            stacklevel=3,
        )
