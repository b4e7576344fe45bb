"""Ending grains at an age."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import TIME, Array, Call, Context, Field, Particles, SetupError, Sim, jit, parameter

BIRTH = Field("birth_time", np.nan, dimension=TIME, help="at which a source has launched it")


class RemoveOld(ringplug.Operator):
    """Removes the grains of every Source at an age, as sputtering would.

    It goes by the field birth_time, and takes the end of the step that is nearest to that age.
    """

    age: float = parameter(help="at which a grain ends", dimension=TIME, gt=0)

    exclusive = True
    logged_as = "age"

    def check(self, context: Context) -> None:
        if BIRTH.name not in context.fields:
            raise SetupError(
                f"{self.title} would never act, as nothing is born. Attach a Source too."
            )

    def operate(self, context: Context) -> Call:
        births = context.field(BIRTH.name)
        gone = np.zeros(len(births), dtype=np.int64)
        return Call(remove_old, self.age, births, context.fields.table, gone)


@jit
def remove_old(
    particles: Particles, sim: Sim, age: float, births: Array, table: Any, gone: NDArray[np.int64]
) -> None:
    count, latest = 0, sim.t + sim.dt_last_done / 2 - age
    for i in range(len(particles)):
        if births[i] <= latest:
            gone[count], count = i, count + 1
    ringplug.remove_particles(sim, table, gone[:count])
