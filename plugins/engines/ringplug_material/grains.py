"""The fact of the material, and the plugin that gives it to particles without mass."""

from dataclasses import replace
from math import pi
from typing import Any, NamedTuple

import numpy as np

import ringplug
from ringplug import LENGTH, MASS, Array, Context, Field, jit, parameter

_DENSITY = MASS / LENGTH**3
_RADIUS = Field(
    "grain_radius", combine="volume", dimension=LENGTH, help="of a particle without mass; 0 for r"
)
_GRAIN_DENSITY = Field(
    "grain_density", combine="mean", dimension=_DENSITY, help="of a particle without mass"
)
_SPHERE = 4 / 3 * pi


class Material(NamedTuple):
    """The fact of each particle's size and density. A kernel passes it to `size_and_density`."""

    radii: Array  # these two are the fields
    densities: Array
    enlarged: float  # r over a body's true radius
    token_density: float  # of masses that are only tokens, or 0


class Grains(ringplug.Plugin):
    """The size and density of particles without mass, for drag and whatever else asks.

    A body with a mass has them from m and r, and without r it is a point that nothing catches.
    One without mass, or with only a token of one, has them in the fields ``grain_radius`` and
    ``grain_density``, which begin as these parameters. With no such radius, it has r.
    """

    radius: float | None = parameter(None, help="of a new particle", dimension=LENGTH, gt=0)
    density: float | None = parameter(None, help="of a new particle", dimension=_DENSITY, gt=0)
    enlarged: float = parameter(
        1.0, help="the factor by which r is above the true radius, to hasten collisions", gt=0
    )

    exclusive = True

    def declare_fields(self) -> list[Field]:
        return [
            replace(_RADIUS, default=self.radius or 0.0),
            replace(_GRAIN_DENSITY, default=self.density or 0.0),
        ]

    @ringplug.states(Material)
    def _material(self, context: Context) -> Material:
        return _from_fields(context, self.enlarged)


def material_of(context: Context) -> Material:
    """Return the fact, or without `Grains` that of m, r and the two fields, which it adds."""
    return context.ask(Material) or _from_fields(context, 1.0)


def _from_fields(context: Context, enlarged: float) -> Material:
    for field in (_RADIUS, _GRAIN_DENSITY):
        if field.name not in context.fields:
            context.fields.add(field)
    fields = context.field(_RADIUS.name), context.field(_GRAIN_DENSITY.name)
    return Material(*fields, enlarged, float(context.ring.token_density or 0))


@jit
def size_and_density(material: Material, particle: Any, index: int) -> tuple[float, float]:
    """Return a particle's true radius and its density, which is NaN if it has been given none."""
    size, volume = particle.r / material.enlarged, _SPHERE * particle.r**3
    is_token = abs(particle.m - material.token_density * volume) < particle.m / 2
    if particle.m > 0 and not is_token:
        return size, particle.m / volume * material.enlarged**3
    size, density = material.radii[index] or size, material.densities[index]
    return size, density if size > 0 and density > 0 else np.nan
