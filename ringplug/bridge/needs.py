"""Which parts of the bridge a model needs, given its calls and the simulation's settings."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import rebound

from ringplug.bridge import (
    contacts,
    dispatch,
    ledger,
    looking,
    shared_step,
    stock,
    swept,
    variations,
)
from ringplug.bridge.layout import Slot, sim_view
from ringplug.bridge.schemes import (
    HYBRID_INTEGRATORS,
    NO_KICKS,
    SCHEDULED_INTEGRATORS,
    Kicks,
    hides_particles,
    kicks_of,
)
from ringplug.bridge.slots import Slots
from ringplug.bridge.tables import MANY_PARTICLES, Helper, Stage
from ringplug.kernels.compiled import Call

Kernel = Callable[..., Any]


class StagedCall(NamedTuple):
    stage: Stage
    position: int  # of its plugin in the attach call
    title: str
    call: Call
    looks: bool  # at the particles between steps
    declared: tuple[str, ...]  # its plugin's parameters and the fields, for hints
    sweeps: bool  # a search of the whole step
    last: bool  # of its stage, whatever its position
    has_fields: bool = False  # among its arguments
    is_source: bool = False  # it has those, and adds particles
    audited: bool = False  # a rule that keeps no books of its own
    own_fields: int = 0  # a bit for each field that a rule sees to itself
    only_fields: bool = False  # an operator that leaves the particles alone
    at_start: bool = False  # a monitor that runs before the first step too


class Needs(NamedTuple):
    dispatchers: dict[Slot, Kernel]
    helpers: dict[Helper, Kernel]
    kicks: Kicks


def needs_of(
    sim: rebound.Simulation,
    calls: Sequence[StagedCall],
    slots: Slots,
    *,
    has_fields: bool,
    drags: bool,
    logs: bool,
    threaded: bool,
) -> Needs:
    """``drags`` says whether a force depends on velocities, ``threaded`` if any has the team."""
    stages, name = {each.stage for each in calls}, str(sim.integrator)
    forces = bool(stages & {Stage.PREPARE, Stage.FORCE})
    looks = any(each.looks for each in calls)
    scheduled = forces and name in SCHEDULED_INTEGRATORS and Stage.STEP not in stages
    kicks = kicks_of(sim) if scheduled else NO_KICKS
    dispatchers: dict[Slot, Kernel] = {
        Slot.HEARTBEAT: dispatch.on_heartbeat,
        Slot.WILL_REMOVE: dispatch.on_will_remove,
        Slot.REMOVED: dispatch.on_removed,
    }
    helpers: dict[Helper, Kernel] = {}
    if Stage.STEP in stages:
        dispatchers[Slot.STEP] = dispatch.on_step
        if hidden := Stage.SYNCHRONIZE in stages:
            dispatchers[Slot.SYNCHRONIZE] = dispatch.on_synchronize
        # A script that was written for REBOUND's integrators expects them to be synchronised.
        looks |= bool(slots.foreign(Slot.HEARTBEAT) or sim._N_odes)
        looks |= sim.collision != "none" or sim.boundary != "none"
    else:
        hidden = hides_particles(sim)
        misses_contacts = name == "trace" and Stage.COLLIDE in stages
        # WHFast's plain step has one kick, which `on_stock_forces` knows by its time.
        plain = name == "whfast" and len(kicks.each) == 2 and not sim._calculate_megno
        counted = scheduled and not plain
        if threaded and _can_share_step(sim):
            dispatchers[Slot.STEP] = shared_step.on_shared_step
            helpers[Helper.SURVEY] = shared_step.survey
        elif (
            hidden
            or counted
            or misses_contacts
            or (sim.extras and sim._N_odes)
            or slots.holds(Slot.STEP)
        ):
            dispatchers[Slot.STEP] = stock.on_stock_step
            dispatchers[Slot.SYNCHRONIZE] = stock.on_stock_synchronize
    if hidden and looks:
        helpers |= {Helper.LOOK: looking.look, Helper.SETTLE: looking.settle}
    if forces:
        dispatchers[Slot.FORCES] = stock.on_stock_forces if scheduled else dispatch.on_forces
        if drags and name in ("whfast", "saba") and len(kicks.each) > 2:
            helpers[Helper.FRESH_VELOCITIES] = stock.fresh_velocities
            helpers[Helper.OLD_VELOCITIES] = stock.old_velocities
        if sim.N_var:
            helpers[Helper.VARY] = variations.vary_forces
        if sim._calculate_megno and name == "whfast":
            helpers[Helper.MEGNO] = variations.add_forces_to_megno
    if any(each.has_fields and each.stage >= Stage.OPERATE for each in calls):
        dispatchers[Slot.ADDED] = dispatch.on_added
    if Stage.OPERATE in stages or (sim.boundary in ("periodic", "shear") and not hidden):
        dispatchers[Slot.POST_STEP] = dispatch.on_post_step
    if logs:
        helpers[Helper.LOG] = ledger.log_event
    if any(each.audited for each in calls) or (logs and slots.foreign(Slot.COLLISION)):
        helpers[Helper.AUDIT] = ledger.audit
    if has_fields or logs or stages & {Stage.STEP, Stage.SEARCH, Stage.COLLIDE}:
        dispatchers[Slot.COLLISION] = _contact_dispatcher(sim, calls)
    return Needs(dispatchers, helpers, kicks)


def _can_share_step(sim: rebound.Simulation) -> bool:
    """Tell whether the step is a large one of leapfrog or SEI, without REBOUND's own engines."""
    second_order = sim.integrator == "leapfrog" and sim.integrator.order == 2
    return bool(
        sim.N >= MANY_PARTICLES
        and (second_order or sim.integrator == "sei")
        and sim.gravity in ("none", "basic")
        and sim.collision == "none"
        and not (sim.N_var or sim._N_odes)
    )


def takes_all_at_once(sim: rebound.Simulation, calls: Sequence[StagedCall]) -> bool:
    """Tell whether a rule may get a step's contacts all at once, as nothing must come between."""
    rules = [each for each in calls if each.stage is Stage.COLLIDE]
    searches = [each for each in calls if each.stage is Stage.SEARCH and not each.sweeps]
    return bool(
        sim.N >= MANY_PARTICLES
        and len(rules) == len(searches) == 1
        and not rules[0].audited
        and str(sim.integrator) not in HYBRID_INTEGRATORS
        and not (sim.track_energy_offset or sim.N_var or sim_view(sim).N_targets >= 0)
    )


def _contact_dispatcher(sim: rebound.Simulation, calls: Sequence[StagedCall]) -> Kernel:
    if not any(each.stage is Stage.COLLIDE for each in calls):
        careful = sim.track_energy_offset and sim.collision == "none"
    elif sim.collision in ("line", "linetree") or any(each.sweeps for each in calls):
        return swept.on_swept_contact
    elif any(each.stage is Stage.COLLIDE_ALL for each in calls):
        return contacts.on_many_contacts
    else:
        careful = (
            str(sim.integrator) in HYBRID_INTEGRATORS
            or sim_view(sim).N_active >= 0
            or sim.track_energy_offset
            or sim.N_var
            or sim.extras
        )
    return contacts.on_contact_with_care if careful else contacts.on_contact
