"""How a function that sets particles up says that they are a ring."""

import numpy as np
import rebound
from numpy.typing import NDArray

from ringplug.model.assembly import assembly_on
from ringplug.model.ring import Mark, Ring, marks_on, ring_among


def mark_ring(
    sim: rebound.Simulation, first: int, token_density: float | None = None, body: int | None = None
) -> None:
    """State that the particles from the index ``first`` on are members of a ring.

    Give ``token_density`` if their masses are not real, but that times their volumes, and the index
    of any ``body`` that they go round. A model's copies and checkpoints keep the mark.
    """
    ids = _ids(sim).tolist()
    if ids[first:]:
        density, centre = (
            token_density and float(token_density),
            None if body is None else ids[body],
        )
        marks_on(sim).append(Mark(ids[first], ids[-1] + 1, density, centre))


def ring_of(sim: rebound.Simulation) -> Ring:
    """Return the ring that builders have made so far. A plugin asks for ``context.ring``."""
    return ring_among(sim, _ids(sim), None)


def _ids(sim: rebound.Simulation) -> NDArray[np.int64]:
    """Return the particles' ids, which before there is a model are going to be their indices."""
    assembly = assembly_on(sim)
    return assembly.fields["id"] if assembly else np.arange(sim.N)
