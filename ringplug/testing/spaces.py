"""Trying a plugin in the spaces with images, on a cluster that is relabelled and shifted."""

from collections.abc import Callable, Sequence

import numpy as np
import pytest
import rebound
from numpy.linalg import norm

from ringplug.catalogue.registry import installed
from ringplug.kernels.compiled import Array
from ringplug.model.facts import Contacts, Gravity, stating_method
from ringplug.model.roles import CollisionRule, CollisionSearch, Plugin
from ringplug.model.space import Kind, Space
from ringplug.testing.comparing import states_by_id
from ringplug.testing.subjects import attach_only, draws, is_for_contacts, without_first

Maker = Callable[[rebound.Simulation], Sequence[Plugin]]

_STEPS = 10
_MASS_COLUMN = 6
#: The spaces with images, in which no particle is a central body.
BOXES: tuple[Kind, ...] = ("box", "sheet", "eccentric box", "open cell")
_SIDE, _Q = 24.0, 0.25


# x, y, z, vx and the mass of spheres of radius 1/2. The second and third touch and close. None
# is near the planes x = 0 and y = 0, which a shift by half the box takes to its walls.
_CLUSTER = np.array(
    [
        (-1.1, 1.2, 0.3, 0.0, 2.0),
        (-0.3990, -0.2985, 0.0, 0.01, 3.0),
        (0.3990, 0.2985, 0.0, -0.01, 1.0),
        (1.4, -1.0, -0.2, 0.002, 1.5),
        (-1.6, -1.5, 0.1, -0.003, 2.5),
        (1.2, 1.7, 0.4, 0.001, 1.2),
        (2.9, 0.6, -0.1, 0.0, 1.8),
    ]
)
_SWAPPED = [-1, *range(1, len(_CLUSTER) - 1), 0]
_MASS = 1e-3  # the unit of those, so that their gravity is gentle


def check_in(kind: Kind, make: Maker, dt: float, tolerance: float) -> None:
    """Fail if the first plugin singles the first sphere out, or its pairs mind the walls."""
    effect, plugin = _effect_in(kind, make, dt)
    allowed, swapped = tolerance * norm(effect) + 1e-12, _effect_in(kind, make, dt, swapped=True)[0]
    assert norm(swapped[_SWAPPED] - effect) <= allowed, (
        f"In the space {kind!r}, what {plugin.title} does depends on which sphere comes first. "
        "If it takes that for a star or a planet, give it needs = ('central body',)."
    )
    between_pairs = any(stating_method(type(plugin), each) for each in (Gravity, Contacts))
    if between_pairs or "momentum" in plugin.conserves:
        shifted = _effect_in(kind, make, dt, shifted=True)[0]
        # Which of two a merger keeps may depend on how the search has listed them.
        other_heir = shifted[1, _MASS_COLUMN] * effect[1, _MASS_COLUMN] < 0
        assert other_heir or norm(shifted - effect) <= allowed, (
            f"In the space {kind!r}, what {plugin.title} does changes when a wall runs between "
            "the spheres. Take their nearest images, or list where it works in its 'spaces'."
        )


def _effect_in(kind: Kind, make: Maker, dt: float, **changes: bool) -> tuple[Array, Plugin]:
    ends = []
    for alone in (False, True):
        sim, boundary = _cluster_in(kind, dt, **changes)
        count, plugins = sim.N, list(make(sim))
        searched = sim.collision != "none" or any(isinstance(x, CollisionSearch) for x in plugins)
        if isinstance(plugins[0], CollisionRule) and not searched:
            plugins.append(installed().plugins["CellSearch"].kind())
        model = attach_only(sim, *(without_first(sim, plugins) if alone else plugins), *boundary)
        model.run(_STEPS * dt, record=(), progress=False)
        ends.append(states_by_id(model, count))
        if not alone:
            space = model.context(Plugin).space
            if draws(model) and not is_for_contacts(plugins[0]):
                pytest.skip("it draws random numbers, so no two runs can be compared")
    return _within_the_box(np.nan_to_num(ends[0] - ends[1]), space, sim.t), plugins[0]


def _cluster_in(
    kind: Kind, dt: float, *, swapped: bool = False, shifted: bool = False
) -> tuple[rebound.Simulation, list[Plugin]]:
    """Return a few spheres of like masses in a space, and its boundary if that is a plugin.

    ``swapped`` exchanges the first and the last. ``shifted`` moves them all by half the box, with
    the flow, so that the walls run between them. Neither changes the physics.
    """
    sim, boundary = rebound.Simulation(), []
    sim.integrator, sim.gravity, sim.dt, sim.rand_seed = "sei", "none", dt, 1
    sim.root_size, sim.boundary, sim.N_ghost_x, sim.N_ghost_y = _SIDE, "shear", 1, 1
    width, shear = _SIDE, -1.5 * 0.1
    if kind == "box":
        sim.integrator, sim.boundary, sim.N_ghost_z, shear = "leapfrog", "periodic", 1, 0.0
    else:
        sim.OMEGA = 0.1
    if kind == "eccentric box":
        sim.boundary, boundary = "none", [installed().plugins["EccentricBox"].kind(_Q)]
        width, shear = _SIDE * (1 - _Q), (shear + 2 * _Q * sim.OMEGA) / (1 - _Q)
    if kind == "open cell":
        sim.N_ghost_y = 0
        boundary = [installed().plugins["OpenCell"].kind(1e-9, 0.5, _MASS, 0.1)]
    rows = _CLUSTER[_SWAPPED] if swapped else _CLUSTER
    for x, y, z, vx, mass in rows:
        if shifted:
            x -= np.sign(x) * width / 2
            y -= np.sign(y) * _SIDE / 2 * (kind != "open cell")
        sim.add(m=_MASS * mass, r=0.5, x=x, y=y, z=z, vx=vx, vy=shear * x)
    return sim, boundary


def _within_the_box(changes: Array, space: Space, t: float) -> Array:
    """Return changes of state without the jumps of those that have gone through a wall."""
    cos, sin = np.cos(space.frequency * t), np.sin(space.frequency * t)
    place = 1 - space.q * cos, space.shear * t + space.sway * sin, 0
    velocity = space.q * space.frequency * sin, space.shear + space.sway * space.frequency * cos, 0
    next_image = _SIDE * np.array([*place, *velocity, 0, 0])
    changes = changes - np.rint(changes[:, :1] / next_image[0]) * next_image
    changes[:, 1:3] -= _SIDE * np.rint(changes[:, 1:3] / _SIDE)
    return changes
