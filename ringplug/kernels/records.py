"""Named numbers that kernels change in place, declared once for NumPy and for the reader."""

from typing import Annotated, Any, ClassVar, Self, get_args, get_origin

import numpy as np

from ringplug.kernels.compiled import zeros_on_a_line


class Record:
    """A base for the layout of a NumPy record, which also serves as its type in annotations.

        class Tally(ringplug.Record):
            hits: int
            energy: float
            by_axis: Annotated[Array, (3,)]

    A member is a float, an int, a bool, or an array of floats with its shape. After the shape may
    come another type for the elements.
    """

    dtype: ClassVar[np.dtype[Any]]

    def __init_subclass__(cls) -> None:
        members = []
        for name, hint in cls.__annotations__.items():
            if get_origin(hint) is Annotated:
                _, shape, *element = get_args(hint)
                hint = element[0] if element else float, shape
            members.append((name, hint))
        cls.dtype = np.dtype(members)

    @classmethod
    def zero(cls) -> Self:
        """Return one record of zeros. For one that is checkpointed, use ``context.record``."""
        record: Self = cls.zeros(1)[0]
        return record

    @classmethod
    def zeros(cls, *shape: int) -> Any:
        """Return an array of records of zeros."""
        return zeros_on_a_line(shape, cls.dtype).view(np.recarray)
