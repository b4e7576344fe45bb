"""Three-vectors as tuples, which compiled code keeps in registers."""

from ringplug.kernels.vectors import (
    Axes,
    Vector,
    add,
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
    subtract,
    velocity_of,
)

__all__ = [
    "Axes",
    "Vector",
    "add",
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
    "subtract",
    "velocity_of",
]
