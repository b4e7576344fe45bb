"""The names under which measurements are recorded, when several sources want the same one."""

import dataclasses
import itertools
from collections.abc import Mapping

import numpy as np

from ringplug.model.roles import Measurement

PARTICLE_AXIS = "particle"

#: For each source, from its own names to those in the results. They hold for the whole run.
Labels = dict[str, dict[str, str]]


def labelled(
    measured: Mapping[str, Measurement],
    found: Mapping[str, Measurement],
    labels: Labels,
    source: str,
    title: str,
) -> dict[str, Measurement]:
    """A variable or axis whose name is taken gets the title in front. This adds to ``labels``."""
    own, theirs = labels.setdefault(source, {}), _axes_of(found)
    taken = {*found, *theirs, PARTICLE_AXIS}
    taken.update(*(each.values() for each in labels.values()))
    logs = {dim for each in measured.values() if each.events for dim in each.dims[:1]}
    clashes = {name for name in measured if name in taken} | {
        dim
        for dim, length in _axes_of(measured).items()
        if dim != PARTICLE_AXIS and dim in taken and (theirs.get(dim) != length or dim in logs)
    }
    clashes -= own.keys()
    prefixes = (title if n == 1 else f"{title}{n}" for n in itertools.count(1))
    prefix = next(each for each in prefixes if not {f"{each}_{name}" for name in clashes} & taken)
    own |= {name: f"{prefix}_{name}" for name in clashes}
    own |= {name: name for name in (*measured, *logs) if name not in own}
    return {
        own[name]: dataclasses.replace(
            each,
            dims=tuple(dim if dim == PARTICLE_AXIS else own.get(dim, dim) for dim in each.dims),
        )
        for name, each in measured.items()
    }


def _axes_of(measured: Mapping[str, Measurement]) -> dict[str, int]:
    return {
        dim: length
        for each in measured.values()
        for dim, length in zip(each.dims, np.shape(each.value), strict=True)
    }
