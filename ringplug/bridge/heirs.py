"""A body that takes mass from one that pulled must pull too, whatever ``sim.N_active`` is.

Only the first particles pull, so such an heir is moved up to join them.
"""

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.bridge.extras import copy_parameters
from ringplug.bridge.kernel_api import KEEP_BOTH, REMOVE_I, REMOVE_J
from ringplug.bridge.layout import CONTACT, PARTICLE, particle_view, records_at, sim_view
from ringplug.bridge.schemes import MercuriusState, hybrid_state


class Heirs:
    """``columns`` gives the fields' arrays, of which the first is the ids."""

    def __init__(
        self, sim: rebound.Simulation, control: Any, columns: Callable[[], Sequence[NDArray[Any]]]
    ) -> None:
        self._sim = sim
        self._control = control
        self._columns = columns
        self._waiting: set[int] = set()

    def inherit(self, event: Any) -> None:
        """After a rule has had its say, and before the search removes anybody."""
        sim, ids, masses = self._sim, self._columns()[0], particle_view(self._sim).m
        pair, new = (int(event.i), int(event.j)), range(event.first_new, sim.N)
        gone = event.outcome & REMOVE_I, event.outcome & REMOVE_J
        losses = [
            mass - (0.0 if removed else masses[index])
            for index, mass, removed in zip(pair, (event.mass_i, event.mass_j), gone, strict=True)
        ]
        if sim.extras:
            copy_parameters(sim, pair[int(losses[1] > losses[0])], new)
        if any(
            (loss > 0 or removed) and (index < sim.N_active or ids[index] in self._waiting)
            for index, loss, removed in zip(pair, losses, gone, strict=True)
        ):
            heirs = [*new, *(index for index, loss in zip(pair, losses, strict=True) if loss < 0)]
            self._waiting |= {int(ids[index]) for index in heirs if index >= sim.N_active}
            self._control.promotions = bool(self._waiting)
        # A plugin's search holds indices, so its heirs wait for the end of the step. REBOUND's
        # may be in the middle of an encounter, which goes on with them.
        if self._waiting and sim.collision != "none":
            self._promote_during_search([i for i, out in zip(pair, gone, strict=True) if out])
            event.outcome = KEEP_BOTH

    def promote(self) -> NDArray[np.intp]:
        """Return the former index of each particle."""
        sim, active = self._sim, min(self._sim.N_active, self._sim.N)
        heir = np.isin(self._columns()[0][active : sim.N], list(self._waiting))
        order = np.r_[:active, active + np.argsort(~heir, kind="stable")]
        whole = np.dtype((np.void, PARTICLE.itemsize))
        memory = (ctypes.c_char * (whole.itemsize * sim.N)).from_address(
            int(sim_view(sim).particles)
        )
        for rows in (np.frombuffer(memory, whole), *self._columns()):
            rows[active : sim.N] = rows[order[active:]]
        sim.N_active, sim.did_modify_particles = active + int(heir.sum()), True
        self._waiting.clear()
        self._control.promotions = False
        self._control.stale |= self._control.follows_particles
        return order

    def _promote_during_search(self, removed: list[int]) -> None:
        sim, count = self._sim, self._sim.N
        for index in sorted(removed, reverse=True):
            rebound.clibrebound.reb_simulation_remove_particle(
                ctypes.byref(sim), ctypes.c_size_t(index)
            )
        order = self.promote()
        present = np.full(count + 1, -1)  # the last is for contacts that were struck out already
        present[np.delete(np.arange(count), removed)[order]] = np.arange(sim.N)
        pending = records_at(sim.collisions, CONTACT, sim.N_collisions)
        pending.i, pending.j = present[pending.i], present[pending.j]
        struck = (pending.i < 0) | (pending.j < 0)
        pending.i[struck] = pending.j[struck] = -1
        if sim._map:
            _reorder_encounter(sim, order)


def _reorder_encounter(sim: rebound.Simulation, order: NDArray[np.intp]) -> None:
    state, members = hybrid_state(sim), np.ctypeslib.as_array(sim._map, (sim._N_map,))
    members[:] = np.sort(np.argsort(order)[members])
    state.active_in_encounter = int((members < sim.N_active).sum())
    if isinstance(state, MercuriusState):
        reaches = np.ctypeslib.as_array(state.reaches, (sim.N,))
        reaches[:] = reaches[order]
    else:
        close = np.ctypeslib.as_array(state.close_pairs, (sim.N, sim.N))
        close[:] = (np.triu(close, 1) + np.triu(close, 1).T)[np.ix_(order, order)]
