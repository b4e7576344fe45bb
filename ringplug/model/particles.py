"""Particles from columns of numbers."""

from collections.abc import Mapping

import numpy as np
import rebound
from numpy.typing import ArrayLike

from ringplug.bridge.adding import COLUMNS, add_rows
from ringplug.declare.errors import ParameterError, suggestion


def add_particles(sim: rebound.Simulation, source: Mapping[str, ArrayLike]) -> None:
    """Add a particle for each row of the columns x, y, z, vx, vy, vz, m and r, in one pass.

    A column may be one number for all, and is 0 if left out. If a row is bad, nothing is added.
    """
    if unknown := [name for name in source if name not in COLUMNS]:
        hint = suggestion(unknown[0], COLUMNS)
        raise ParameterError(f"add_particles: there is no column {unknown[0]!r}. {hint}")
    columns = np.broadcast_arrays(*(np.atleast_1d(source.get(name, 0.0)) for name in COLUMNS))
    rows = np.stack(columns, axis=1, dtype=float)
    if len(bad := np.argwhere(~np.isfinite(rows))):
        raise ParameterError(f"add_particles: {COLUMNS[bad[0, 1]]}[{bad[0, 0]}] is not finite.")
    add_rows(sim, rows)
