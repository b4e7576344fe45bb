"""Three-vectors as tuples, which compiled code keeps in registers."""

from ringplug.kernels.vectors import (
    Axes,
    Vector,
    back_from,
    cross,
    dot,
    norm,
    onto,
    plus,
    position_of,
    row_of,
    scaled,
    set_row,
    velocity_of,
)

__all__ = [
    "Axes",
    "Vector",
    "back_from",
    "cross",
    "dot",
    "norm",
    "onto",
    "plus",
    "position_of",
    "row_of",
    "scaled",
    "set_row",
    "velocity_of",
]
