"""The central body of a plugin: any one particle, followed as others come and go, and its pole."""

import math
from typing import Any, NamedTuple

import numpy as np
import pydantic
import rebound
from numpy.typing import NDArray

from ringplug.bridge.layout import Particles
from ringplug.declare.errors import SetupError, suggestion
from ringplug.declare.parameters import Declared, parameter
from ringplug.kernels.compiled import jit
from ringplug.kernels.vectors import Axes, Vector

#: In place of an id: whichever particle is the first.
THE_FIRST = -1
Z_AXIS = (0.0, 0.0, 1.0)
_UPRIGHT = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), Z_AXIS)
_REMOVED = "The central body has been removed from the simulation."


def body_parameter(help: str = "the central body", *, default: int | None = 0) -> Any:
    """Declare ``body: int | str``, for `Context.body`. None is whichever particle is first."""
    otherwise = "; by default whichever is first" if default is None else ""
    declared = parameter(default, help=f"{help}, by its index at attach or its name{otherwise}")
    declared.metadata.append(_NamesABody())
    return declared


def pole_parameter(help: str) -> Any:
    """Declare ``pole: Vector``, for `Context.body`."""
    declared = parameter(Z_AXIS, help=f"{help}, as (x, y, z) of any length")
    declared.metadata.append(pydantic.AfterValidator(_direction))
    return declared


def _direction(pole: Vector) -> Vector:
    if not any(pole):
        raise ValueError("must be a direction")
    return pole


class _NamesABody:
    """An older plugin may mean something else by ``body``."""


def has_body(plugin: Declared) -> bool:
    declared = type(plugin).model_fields.get("body")
    return declared is not None and any(isinstance(each, _NamesABody) for each in declared.metadata)


def names_a_body(plugin: Declared) -> bool:
    """Tell whether its ``body`` has been chosen, and is not just the first by default."""
    return has_body(plugin) and dict(plugin)["body"] != type(plugin).model_fields["body"].default


class Body(NamedTuple):
    """A kernel may take this as an argument, and find the particle with `index_of`."""

    id: int
    ids: NDArray[np.int64]  # of all the particles
    last_index: NDArray[np.int64]
    #: Two directions in its equator, and its pole: x, y and z, turned about the line of nodes.
    axes: Axes

    @property
    def tilted(self) -> bool:
        return self.axes != _UPRIGHT

    def index_among(self, particles: Particles) -> int:
        """`index_of`, for plain Python."""
        if self.id == THE_FIRST:
            return 0
        found = np.flatnonzero(self.ids[: len(particles)] == self.id)
        if not len(found):
            raise SetupError(_REMOVED)
        return int(found[0])

    def view(self, particles: Particles, chosen: Particles = None) -> Particles:
        """A copy of the particles, or of some, as seen from this one and on its axes."""
        seen = (particles if chosen is None else chosen).copy()
        centre = particles[self.index_among(particles)]
        for names in (("x", "y", "z"), ("vx", "vy", "vz")):
            vectors = np.array([seen[name] - centre[name] for name in names])
            turned = np.array(self.axes) @ vectors if self.tilted else vectors
            seen[names[0]], seen[names[1]], seen[names[2]] = turned
        return seen


@jit
def index_of(particles: Particles, body: Body) -> int:
    """For kernels: where the body is among the particles now."""
    index = body.last_index[0]
    if body.id == THE_FIRST or (index < len(particles) and body.ids[index] == body.id):
        return int(index)
    for index in range(len(particles)):
        if body.ids[index] == body.id:
            body.last_index[0] = index
            return index
    raise SetupError(_REMOVED)


def find_particle(sim: rebound.Simulation, which: int | str, user: str) -> int:
    """The index of a particle that is given by index or by name. ``user`` is for the error."""
    if isinstance(which, str):
        names = [particle.name for particle in sim.particles]
        if names.count(which) == 1:
            return names.index(which)
        if which in names:
            raise SetupError(f"{user}: several particles are named {which!r}. Give an index.")
        hint = suggestion(which, filter(None, names)) if any(names) else "None has a name."
        raise SetupError(f"{user}: no particle is named {which!r}. {hint}")
    if not -sim.N <= which < sim.N:
        raise SetupError(f"{user}: there is no particle {which}. Add it before attaching.")
    return which % sim.N


def axes_about(pole: Vector) -> Axes:
    """Two unit vectors in the equator of that pole, and the pole itself."""
    x, y, z = (each / math.hypot(*_direction(pole)) for each in pole)
    if not (across := math.hypot(x, y)):
        return _UPRIGHT if z > 0 else ((1.0, 0.0, 0.0), (0.0, -1.0, 0.0), (0.0, 0.0, -1.0))
    c, s, dip = x / across, y / across, 1 - z
    return (1 - dip * c * c, -dip * c * s, -x), (-dip * c * s, 1 - dip * s * s, -y), (x, y, z)
