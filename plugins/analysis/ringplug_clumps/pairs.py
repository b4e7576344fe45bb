"""Pairs of bodies that orbit each other."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ringplug
from ringplug import LENGTH, MASS, NUMBER, Array, Context, Measurement, Model, parameter
from ringplug_clumps.groups import relative_motion


class BoundPair(NamedTuple):
    """Two bodies by their ids, the heavier first, with their orbit in the inertial frame."""

    primary: int
    secondary: int
    primary_mass: float
    secondary_mass: float
    a: float
    e: float
    inclination: float  # from the z axis, in radians


_COLUMNS = {
    "primary": ("id of the heavier body; -1 if none", NUMBER),
    "secondary": ("id of the lighter body; -1 if none", NUMBER),
    "primary_mass": ("mass of the heavier body", MASS),
    "secondary_mass": ("mass of the lighter body", MASS),
    "a": ("semimajor axis of their orbit", LENGTH),
    "e": ("its eccentricity", NUMBER),
    "inclination": ("its inclination to the x-y plane, in radians", NUMBER),
}
_DOMINANCE = 10
_NO_PAIR = BoundPair(-1, -1, *[np.nan] * 5)


class BoundPairs(ringplug.Diagnostic):
    """Finds the binaries among the heaviest bodies, and records their orbits.

    Two bodies of mass M in all are a pair if their orbit about each other is an ellipse whose
    apocentre Q is within their Hill radius against the frame and all the other bodies:

        M > 3 Ω² Q³ / G + 3 Σ m_k min(Q / d_k, 1)³,  for a body k at the distance d_k

    A body is in one pair at most, that with the greatest binding energy. In open space, a first
    body that is ten times as heavy as each of several others is their star, and is in no pair.
    Places in the records that no pair fills have NaN. ringplug_clumps.bound_pairs_of lists all.
    """

    among: int = parameter(300, help="how many of the heaviest bodies to look at", ge=2, le=3000)
    kept: int = parameter(10, help="pairs in each record, from the heaviest down", ge=1, le=1500)

    headline = ("bound_pairs",)
    exclusive = True
    needs = ("gravity",)

    def on_attach(self, context: Context) -> None:
        masses, in_the_open = context.particles.m, context.space.kind == "open"
        is_star = np.count_nonzero(masses) > 2 and masses[0] > _DOMINANCE * masses[1:].max()
        context.state("star", context.fields["id"][0] if in_the_open and is_star else -1)

    def measure(self, context: Context) -> dict[str, Measurement]:
        pairs = self.find(context)
        columns = zip(*[*pairs, *[_NO_PAIR] * self.kept][: self.kept], strict=True)
        return {"bound_pairs": Measurement(len(pairs), "number of bound pairs")} | {
            f"pair_{name}": Measurement(np.array(values), *described, ("pair",))
            for (name, described), values in zip(_COLUMNS.items(), columns, strict=True)
        }

    def find(self, context: Context) -> list[BoundPair]:
        """Return the pairs, from the heaviest down."""
        G, omega, gravity = context.sim.G, context.space.omega, context.gravity
        chosen = np.argsort(-context.particles.m, kind="stable")[: self.among]
        masses, ids = context.particles.m[chosen], context.fields["id"][chosen]
        pulling = masses * (chosen < (gravity.pulling if gravity else 0))
        i, j = np.triu_indices(len(chosen), 1)
        apart, velocity = relative_motion(context, np.c_[chosen[i], chosen[j]])
        velocity += np.cross([0, 0, omega], apart)
        distances = np.zeros((len(chosen),) * 2)
        distances[i, j] = distances[j, i] = np.linalg.norm(apart, axis=1)
        a, e, inclination = _orbits(G * (pulling[i] + pulling[j]), apart, velocity)

        free = ids != context.state("star")[0]
        bound = np.flatnonzero((a > 0) & (e < 1) & free[i] & free[j])
        binding = masses[i[bound]] * masses[j[bound]] / a[bound]
        pairs = []
        for k in bound[np.lexsort((a[bound], -binding))]:
            own, reach = [i[k], j[k]], a[k] * (1 + e[k])
            if free[own].all() and _is_apart(own, reach, pulling, distances, omega**2 / G):
                free[own] = False
                orbit = float(a[k]), float(e[k]), float(inclination[k])
                pairs.append(BoundPair(*ids[own].tolist(), *masses[own].tolist(), *orbit))  # type: ignore[call-arg]
        return sorted(pairs, key=lambda each: -each.primary_mass - each.secondary_mass)


def bound_pairs_of(model: Model) -> list[BoundPair]:
    """Return all the pairs that the model's `BoundPairs` finds now, from the heaviest down."""
    context = model.context(BoundPairs)
    return list(context.plugin.find(context))


def _orbits(gm: Array, apart: Array, velocity: Array) -> tuple[Array, Array, Array]:
    turning = np.cross(apart, velocity)
    with np.errstate(divide="ignore", invalid="ignore"):
        a = 1 / (2 / np.linalg.norm(apart, axis=1) - (velocity**2).sum(axis=1) / gm)
        e = np.sqrt(np.maximum(1 - (turning**2).sum(axis=1) / (gm * a), 0))
    return a, e, np.arctan2(np.hypot(turning[:, 0], turning[:, 1]), turning[:, 2])


def _is_apart(
    own: list[int], reach: float, masses: Array, distances: NDArray[np.float64], frame: float
) -> bool:
    """Tell whether a pair's own gravity outweighs the tides on it. ``frame`` is Ω²/G."""
    nearness = reach / np.maximum(distances[own[0]], reach)
    nearness[own] = 0
    return bool(masses[own].sum() > 3 * (frame * reach**3 + masses @ nearness**3))
