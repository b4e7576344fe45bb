"""What all the particles pull on each: by a direct sum, a tree, or a mesh."""

import ringplug
from ringplug_gravity.cell import CellGravity
from ringplug_gravity.changeover import Changeover, far_share
from ringplug_gravity.direct import (
    DirectSum,
    Points,
    far_pair,
    new_direct_sum,
    point_of,
    sum_directly,
)
from ringplug_gravity.mesh.solver import (
    MeshSolver,
    SheetGravity,
    gravitational_stress,
    new_mesh_solver,
    stress_of,
)
from ringplug_gravity.open_space import TreeGravity
from ringplug_gravity.pairs import pull_across
from ringplug_gravity.role import SelfGravity, expect_gravity
from ringplug_gravity.stride import held
from ringplug_gravity.tree import set_body
from ringplug_gravity.walk import Walker, new_walker, tree_pulls

__all__ = [
    "CellGravity",
    "Changeover",
    "DirectSum",
    "MeshSolver",
    "Points",
    "SelfGravity",
    "SheetGravity",
    "TreeGravity",
    "Walker",
    "expect_gravity",
    "far_pair",
    "far_share",
    "gravitational_stress",
    "held",
    "new_direct_sum",
    "new_mesh_solver",
    "new_walker",
    "point_of",
    "pull_across",
    "set_body",
    "stress_of",
    "sum_directly",
    "tree_pulls",
]


@ringplug.hookimpl
def ringplug_plugins() -> list[type[ringplug.Plugin]]:
    return [SheetGravity, TreeGravity, CellGravity]
