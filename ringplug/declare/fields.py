"""The declaration of per-particle data."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from ringplug.declare.errors import ParameterError, suggestion
from ringplug.declare.units import NUMBER, Dimension

#: What every particle has in REBOUND.
PARTICLE_COLUMNS = "x y z vx vy vz ax ay az m r"
_RESERVED = frozenset({*PARTICLE_COLUMNS.split(), "time", "particle"})


class Combine(IntEnum):
    """How a field's values combine when two particles merge."""

    KEEP = 0
    SUM = 1
    MEAN = 2
    VOLUME = 3


@dataclass(frozen=True)
class Field:
    """A column of numbers. It holds integers if ``default``, a new particle's value, is one.

    ``combine`` says what a merger makes of two values, and so how one splits among fragments:
    "keep" the survivor's, their "sum", their "mean" by mass, or "volume" for a length whose
    cube adds up, such as a radius. A ``vector`` has three components along the simulation's axes,
    and ``sim.rotate`` turns it with the particles.
    """

    name: str
    default: float = 0.0
    components: int = 1
    combine: Literal["keep", "sum", "mean", "volume"] = "keep"
    dimension: Dimension = NUMBER
    help: str = ""
    vector: bool = False

    def __post_init__(self) -> None:
        if not self.name.isidentifier() or self.name in _RESERVED:
            taken = ", ".join(sorted(_RESERVED))
            raise ParameterError(f"A field's name must be an identifier, and none of {taken}.")
        if self.components < 1:
            raise ParameterError(f"Field {self.name!r} needs at least one component.")
        if self.vector and (self.components != 3 or self.dtype == np.int64):
            raise ParameterError(f"Field {self.name!r} needs three floats to be a vector.")
        if self.combine.upper() not in Combine.__members__:
            known = map(str.lower, Combine.__members__)
            raise ParameterError(f"Field {self.name!r}: combine. {suggestion(self.combine, known)}")
        if self.dtype == np.int64 and self.combine != "keep":
            raise ParameterError(f"Field {self.name!r} needs a float default to be combined.")

    @property
    def dtype(self) -> type[np.int64 | np.float64]:
        return np.int64 if isinstance(self.default, int | np.integer) else np.float64

    def matches(self, other: "Field") -> bool:
        """Tell whether both describe the same column. Only help and vector may differ."""
        same_default = np.array_equal(self.default, other.default, equal_nan=True)
        return same_default and all(
            getattr(self, name) == getattr(other, name)
            for name in ("name", "dtype", "components", "combine", "dimension")
        )


ID = Field("id", default=0, help="a number that no other particle of the model has had")
